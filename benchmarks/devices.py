"""Many recorded devices: two workers against one, and 200 devices against 20. Exits 1 if a target is missed."""

import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

EXAMPLE = Path(__file__).parent.parent / "examples" / "recorded"
MIN_SPEED_UP, MAX_TIME_GROWTH, MAX_MEMORY_GROWTH = 1.6, 12, 1.5
# The process reports its own peak. The resource module is Unix's.
RUN = (
    "import pytest, resource, sys; assert pytest.main() == 0; print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"
)


def run(folder: Path, devices: int, workers: int) -> tuple[float, float]:
    """Seconds, and the peak memory of the main process in the system's unit."""
    options = [*(f"--eut={n}.yaml" for n in range(devices)), f"-n{workers}", "-q", "--uwb-out=run"]
    started = time.perf_counter()
    done = subprocess.run([sys.executable, "-c", RUN, *options], cwd=folder, check=True, capture_output=True, text=True)
    elapsed_s = time.perf_counter() - started
    shutil.rmtree(folder / "run")
    return elapsed_s, float(done.stdout.split()[-1])


def main() -> int:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(shutil.copytree(EXAMPLE, Path(name) / "devices"))
        text = (folder / "device.yaml").read_text(encoding="utf-8")
        for n in range(200):
            (folder / f"{n}.yaml").write_text(f"{text}serial: {n}\n", encoding="utf-8")
        (one_s, _), (two_s, _) = min(run(folder, 20, 1) for _ in range(2)), min(run(folder, 20, 2) for _ in range(2))
        (few_s, few), (many_s, many) = run(folder, 20, 0), run(folder, 200, 0)
    print(f"20 devices: {one_s:.1f} s on one worker, {two_s:.1f} s on two: {one_s / two_s:.2f} times as fast")
    print(
        f"one process: {few_s:.1f} s; 200 take {many_s / few_s:.1f} times that, and {many / few:.2f} times the memory"
    )
    return int(one_s / two_s < MIN_SPEED_UP or many_s / few_s > MAX_TIME_GROWTH or many / few > MAX_MEMORY_GROWTH)


if __name__ == "__main__":
    sys.exit(main())
