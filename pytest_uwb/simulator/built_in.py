"""The packaged virtual benches, by the names that `--bench` and `bench:` take."""

from pathlib import Path

BUILT_IN: dict[str, Path] = {file.stem: file for file in sorted(Path(__file__).with_name("benches").glob("*.yaml"))}
PREDICTION = BUILT_IN["prediction"]  # an ideal receiver, for a device that has only settings and levels
PREFIX = "virtual::"  # of a resource that the run itself serves
