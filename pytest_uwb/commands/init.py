"""`pytest-uwb init`: a device file and a bench file to start from, which run as they are."""

import argparse
import json
from pathlib import Path

import pytest

from pytest_uwb.commands.sample_traces import export_traces
from pytest_uwb.commands.schemas import schemas
from pytest_uwb.errors import InputError
from pytest_uwb.plugin.embedded import run_with_extensions
from pytest_uwb.run.extensions import Extensions
from pytest_uwb.simulator.built_in import BUILT_IN

STARTERS = Path(__file__).with_name("starters")
RADAR_BENCH_HEAD = """\
# yaml-language-server: $schema=schemas/bench.schema.json
# A virtual chamber for radar. For a real one, replace each `resource` with a VISA resource name, or write
# `driver: operator` for what a person does, and put in your own calibration figures. Then run: pytest-uwb check
# Each frequency takes the first path that covers it. A mixer's `loss` is its conversion loss.
# At extreme temperatures the device is measured through the fixture path.
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the options of `init`."""
    parser.add_argument("folder", nargs="?", type=Path, default=Path(), metavar="DIR", help="default: this folder")
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument("--radar", action="store_const", const="radar", dest="kind", help="a 76-77 GHz radar")
    kind.add_argument("--recordings", action="store_const", const="recordings", dest="kind", help="exported traces")


def _radar_bench() -> dict[str, str]:
    """Return the built-in radar bench and its tables, as texts by file name."""
    bench = BUILT_IN["virtual-radar"]
    text = bench.read_text(encoding="utf-8")
    tables = {file.name: file.read_text(encoding="utf-8") for file in bench.parent.glob("*.csv") if file.name in text}
    return {"bench.yaml": RADAR_BENCH_HEAD + text.partition("\n")[2], **tables}


def run(args: argparse.Namespace) -> int:
    """Write the starter files and their schemas. Nothing is written if one of them exists already."""

    def write(config: pytest.Config, extensions: Extensions) -> int:
        files = {
            file.name: file.read_text(encoding="utf-8") for file in (STARTERS / (args.kind or "uwb")).glob("*.yaml")
        }
        files |= {
            f"schemas/{name}.json": json.dumps(schema, indent=1) + "\n" for name, schema in schemas(extensions).items()
        }
        if args.kind == "radar":
            files |= _radar_bench()
        if args.kind == "recordings":
            files |= export_traces(STARTERS / "uwb", extensions)
        if args.kind is None:  # a lab's own tables of these names stay
            tables = {f"cal/{file.name}": file for file in (STARTERS / "uwb" / "cal").iterdir()}
            files |= {
                name: file.read_text(encoding="utf-8")
                for name, file in tables.items()
                if not (args.folder / name).exists()
            }
        if taken := [name for name in files if (args.folder / name).exists()]:
            raise InputError("this file exists already, so nothing was written", args.folder / taken[0])
        try:
            for name, text in files.items():
                (args.folder / name).parent.mkdir(parents=True, exist_ok=True)
                (args.folder / name).write_text(text, encoding="utf-8", newline="\n")
        except OSError as error:
            raise InputError(f"cannot write: {error.strerror}", error.filename) from None
        print(f"Wrote {', '.join(sorted({name.partition('/')[0] for name in files}))}. Now run:")
        device = str(args.folder / "device.yaml")
        print(f'  pytest --eut="{device}"' if " " in device else f"  pytest --eut={device}")
        return 0

    return run_with_extensions(write)
