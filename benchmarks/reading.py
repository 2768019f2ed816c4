"""Times the reading of long exports. Exits 1 if a target is missed."""

import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

import numpy as np

POINTS = 100_001
MAX_SECONDS = 0.2
MAX_GROWTH = 12  # for ten times the points
READ = """import pathlib, sys, time
from pytest_uwb.readers.files import read_file
start = time.perf_counter()
(trace,) = read_file(pathlib.Path(sys.argv[1]))
print(len(trace.x), time.perf_counter() - start)
"""

LAYOUTS = {  # the header, and each row
    "R&S": ("Type;FSW-43;\nx-Unit;Hz;\ny-Unit;dBm;\nTrace;1;\nDetector;RMS;\nValues;{points};", "{:.6f};{:.14f};"),
    "Keysight": ("Trace\nNumber of Points,{points}\nX Axis Units,Hz\nY Axis Units,dBm\nDATA", "{:.15g},{:.15g}"),
    "decimal commas": ("Frequency [Hz];Level [dBm]", "{:.1f};{:.3f}"),
}


def write(path: Path, layout: str, points: int) -> None:
    header, row = LAYOUTS[layout]
    x, y = np.linspace(6e9, 8.5e9, points), np.random.default_rng(0).normal(-60, 3, points)
    text = "\n".join([header.format(points=points), *map(row.format, x.tolist(), y.tolist()), ""])
    path.write_text(text.replace(".", ",") if layout == "decimal commas" else text, encoding="ascii", newline="\r\n")


def seconds(path: Path, points: int) -> float:
    """In a new process, as a run reads it. A second reading would reuse the short file's memory, but not the long's."""
    read, elapsed_s = subprocess.check_output([sys.executable, "-c", READ, path]).split()
    assert int(read) == points
    return float(elapsed_s)


def timed(folder: Path, layout: str) -> tuple[float, float]:
    """The short file's best time, and the median ratio. They take turns, since a machine's speed drifts."""
    short, long = folder / "short", folder / "long"
    write(short, layout, POINTS)
    write(long, layout, 10 * POINTS)
    turns = [(seconds(short, POINTS), seconds(long, 10 * POINTS)) for _ in range(15)]
    return min(short_s for short_s, _ in turns), median(long_s / short_s for short_s, long_s in turns)


def main() -> int:
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        for layout in LAYOUTS:
            short, growth = timed(Path(folder), layout)
            met = short < MAX_SECONDS and growth <= MAX_GROWTH
            missed |= not met
            print(
                f"{layout:15} {POINTS:,} points in {short:.3f} s (target {MAX_SECONDS} s); "
                f"ten times as many take {growth:.1f} times as long (target {MAX_GROWTH})" + ("" if met else "  MISSED")
            )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
