"""Runs the radar example whole, in the bench's order and in plain file order. Exits 1 if a target is missed."""

import json
import subprocess
import sys
import tempfile
import time
from itertools import groupby
from pathlib import Path

EXAMPLE = Path(__file__).parent.parent / "examples" / "radar-77ghz.yaml"
MAX_WALL_S = 60
# Of six paths: to the next one and back for the band's skirts, down and up through all, and into the fixture.
MAX_SWAPS = 2 + 2 * 5 + 1
RUN = "import sys, pytest; sys.exit(pytest.main(sys.argv[1:]))"
PLAIN = f"from pytest_uwb.plugin import collection; collection.bench_order = lambda case: case.rank; {RUN}"


def run(code: str, folder: Path) -> tuple[float, float, list[float], int]:
    """The wall time, the bench time, the extreme temperatures as they were visited, and the changes of path."""
    started_s = time.perf_counter()
    command = [sys.executable, "-c", code, f"--eut={EXAMPLE.resolve()}", f"--uwb-out={folder}", "-q"]
    done = subprocess.run(command, cwd=folder.parent, capture_output=True, encoding="utf-8", errors="replace")
    wall_s = time.perf_counter() - started_s
    if done.returncode:
        sys.exit(f"the example did not pass:\n{done.stdout}{done.stderr}")
    files = sorted(folder.glob("evidence/*/[0-9]*.json"))
    requests = [json.loads(file.read_text(encoding="utf-8"))["request"] for file in files]
    powered = [one["scene"] for one in requests if one["scene"].get("state") != "unpowered"]
    temperatures = groupby(scene.get("condition", {}).get("temperature_c") for scene in powered)
    visits = [celsius for celsius, _ in temperatures if celsius is not None]
    swaps = len(list(groupby(one["path"] for one in requests))) - 1
    bench_s = json.loads((folder / "results.json").read_text(encoding="utf-8"))["bench_time_s"]
    print(
        f"{folder.name:>12}: {bench_s / 3600:5.2f} h on the bench, {len(visits)} soaks at an extreme, "
        f"{swaps} changes of path, {len(requests)} traces, {wall_s:.1f} s of wall time"
    )
    return wall_s, bench_s, visits, swaps


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        wall_s, bench_s, visits, swaps = run(RUN, Path(folder, "bench-order"))
        _, plain_s, *_ = run(PLAIN, Path(folder, "file-order"))
    print(f"The bench's order takes {bench_s / plain_s:.0%} of the bench time.")
    misses = [f"the wall time is over {MAX_WALL_S} s"] * (wall_s > MAX_WALL_S)
    misses += ["a temperature is visited twice"] * (len(visits) != len(set(visits)))
    misses += [f"the path changes more than {MAX_SWAPS} times"] * (swaps > MAX_SWAPS)
    misses += ["the order saves no bench time"] * (bench_s >= plain_s)
    for miss in misses:
        print(f"MISSED: {miss}")
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
