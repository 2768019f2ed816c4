"""Times the reading of long exports. Exits 1 if a target is missed."""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from pytest_uwb.readers.files import read_file

POINTS = 100_001
MAX_SECONDS = 0.2
MAX_GROWTH = 12  # for ten times the points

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


def seconds(path: Path, layout: str, points: int) -> float:
    """The best of five, which is the least disturbed by other work on the machine."""
    write(path, layout, points)
    times = []
    for _ in range(5):
        start = time.perf_counter()
        (trace,) = read_file(path)
        times.append(time.perf_counter() - start)
        assert len(trace.x) == points
    return min(times)


def main() -> int:
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        for layout in LAYOUTS:
            short, long = (seconds(Path(folder, "trace"), layout, points) for points in (POINTS, 10 * POINTS))
            met = short < MAX_SECONDS and long / short <= MAX_GROWTH
            missed |= not met
            print(
                f"{layout:15} {POINTS:,} points in {short:.3f} s (target {MAX_SECONDS} s); "
                f"ten times as many take {long / short:.1f} times as long (target {MAX_GROWTH})"
                + ("" if met else "  MISSED")
            )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
