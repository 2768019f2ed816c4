"""Many recorded devices: two workers against one, and 200 devices against 20. Exits 1 if a target is missed."""

import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

EXAMPLE = Path(__file__).parent.parent / "examples" / "recorded"
FULL_POINTS = 100_001
MIN_SPEED_UP, MAX_TIME_GROWTH = 1.6, 12
# The process reports its own peak, in kB. The resource module is Unix's.
RUN = "import pytest, resource; assert pytest.main() == 0; print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"
EMPTY_TESTS = "import pytest\n@pytest.mark.parametrize('n', range({}))\ndef test_nothing(n): pass\n"


def devices_in(folder: Path, full: bool) -> Path:
    """Copies of the example. `full` gives each two modes, and scans as long as an analyser can export."""
    shutil.copytree(EXAMPLE, folder)
    text = (folder / "device.yaml").read_text(encoding="utf-8")
    if full:
        text += text[text.index("  - name: ch5") :].replace("name: ch5", "name: second")
        for file in folder.glob("traces/scan-*.dat"):
            lengthen(file)
    for n in range(200):
        (folder / f"{n}.yaml").write_text(f"{text}serial: {n}\n", encoding="utf-8")
    return folder


def lengthen(file: Path) -> None:
    header, rows = re.split(r"Values;\d+;\n", file.read_text(encoding="utf-8"))
    levels = [row.split(";")[1] for row in rows.split()]
    start, stop, sweep = (float(header.split(f"{key};")[1].split(";")[0]) for key in ("Start", "Stop", "SWT"))
    header = re.sub(r"SWT;[^;]*", f"SWT;{sweep * FULL_POINTS / len(levels):.3f}", header)
    points = enumerate(np.linspace(start, stop, FULL_POINTS))
    rows = "".join(f"{hz:.0f};{levels[n * len(levels) // FULL_POINTS]};\n" for n, hz in points)
    file.write_text(f"{header}Values;{FULL_POINTS};\n{rows}", encoding="utf-8")


def pytest(folder: Path, *options: str) -> tuple[float, float, int]:
    """Seconds, the main process's peak in MB, and the number of tests."""
    started = time.perf_counter()
    done = subprocess.run([sys.executable, "-c", RUN, "-q", *options], cwd=folder, check=True, capture_output=True)
    elapsed_s, (*_, summary, peak_kb) = time.perf_counter() - started, done.stdout.decode().splitlines()
    return elapsed_s, int(peak_kb) / 1e3, sum(map(int, re.findall(r"(\d+) [a-z]", summary)))


def judge(folder: Path, devices: int, workers: int) -> tuple[float, float, int]:
    figures = pytest(folder, *(f"--eut={n}.yaml" for n in range(devices)), f"-n{workers}", "--uwb-out=run")
    shutil.rmtree(folder / "run")
    return figures


def speed_up(folder: Path) -> float:
    one_s, two_s = (min(judge(folder, 20, workers)[0] for _ in range(2)) for workers in (1, 2))
    print(f"20 {folder.name} devices: {one_s:.1f} s on one worker, {two_s:.1f} s on two: {one_s / two_s:.2f} times")
    return one_s / two_s


def empty_tests_mb(folder: Path, count: int) -> float:
    (folder / "test_empty.py").write_text(EMPTY_TESTS.format(count), encoding="utf-8")
    return pytest(folder, "test_empty.py", "--html=empty.html")[1]


def main() -> int:
    with tempfile.TemporaryDirectory() as name:
        small, full = devices_in(Path(name, "small"), False), devices_in(Path(name, "full"), True)
        speed_up(small)  # no target: starting pytest and its workers takes a third of such a run
        gain = speed_up(full)
        (few_s, few_mb, few_tests), (many_s, many_mb, many_tests) = judge(small, 20, 0), judge(small, 200, 0)
        # pytest keeps every test and its reports to the end, so flat means: as flat as empty tests.
        few_empty_mb, many_empty_mb = empty_tests_mb(small, few_tests), empty_tests_mb(small, many_tests)
    print(f"one process: 20 small devices take {few_s:.1f} s, and 200 take {many_s / few_s:.1f} times that")
    growth, least = many_mb / few_mb, many_empty_mb / few_empty_mb
    print(f"memory: {few_mb:.0f} and {many_mb:.0f} MB, or {growth:.2f} times as much")
    print(f"as many empty tests: {few_empty_mb:.0f} and {many_empty_mb:.0f} MB, or {least:.2f} times as much")
    return int(gain < MIN_SPEED_UP or many_s / few_s > MAX_TIME_GROWTH or growth > least)


if __name__ == "__main__":
    sys.exit(main())
