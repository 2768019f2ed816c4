"""The tag example's wall time and bench time, and the idle plugin's cost. Exits 1 if a target is missed."""

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

EXAMPLE = Path(__file__).parent.parent / "examples" / "uwb-tag.yaml"
MAX_WALL_S, MAX_IDLE_S, MAX_BENCH_RATIO = 30, 0.03, 1.15
PERIOD_S, MHZ = 2e-3, 1e6


def timed(*options: str, cwd: str) -> float:
    started = time.perf_counter()
    subprocess.run([sys.executable, "-m", "pytest", "-q", *options], cwd=cwd, check=True, capture_output=True)
    return time.perf_counter() - started


def demanded_s(ofr_hz: float) -> tuple[float, float, float]:
    """For one mode, from the clauses' own formulas: one pass of each sweep, of the masks outside the range, and all.

    "Until stable" takes a second pass to see, which for unwanted emissions is a survey in ten times the RBW. Annex E,
    the floor under 5.2's threshold, and telling whose emissions they are each take a pass without the transmitter.
    """
    permitted_hz = 2.5e9
    prescan = permitted_hz / (3 * MHZ) * PERIOD_S
    density = permitted_hz / MHZ * 1e-3
    sweeps = math.ceil(PERIOD_S / 1e-3)  # formula 6
    mean_power = ofr_hz / MHZ * PERIOD_S
    peak = permitted_hz / (50 * MHZ) * PERIOD_S
    unwanted = (970e6 / 100e3 + (25e9 - ofr_hz) / MHZ) * PERIOD_S
    outside_hz = 26e9 - 30e6 - permitted_hz
    masks = outside_hz / MHZ * 1e-3 * sweeps + outside_hz / (50 * MHZ) * PERIOD_S
    single = prescan + mean_power + density * sweeps + peak + unwanted
    second_pass = density * sweeps + peak + unwanted / 10 + masks
    references = prescan + density + outside_hz / MHZ * 1e-3
    return single, masks, single + masks + second_pass + references


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        wall_s = timed(f"--eut={EXAMPLE}", "--uwb-out=run", cwd=folder)
        record = json.loads(Path(folder, "run", "results.json").read_text(encoding="utf-8"))
        entries = [json.loads(file.read_text(encoding="utf-8")) for file in Path(folder).glob("run/evidence/*/0*.json")]
        Path(folder, "test_nothing.py").write_text("def test_nothing(): pass\n")
        os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"  # other plugins' start-up would drown the difference
        Path(folder, "no_plugin.py").touch()  # -p searches the installed packages, so both runs must use it
        pairs = [(timed("-puwb", cwd=folder), timed("-pno_plugin", cwd=folder)) for _ in range(40)]
    idle_s = median(with_it - without for with_it, without in pairs)

    widths = [result["value"] for result in record["results"] if result["quantity"] == "width"]
    single_s, masks_s, all_s = map(sum, zip(*map(demanded_s, widths), strict=True))
    swept = [(json.dumps(entry["request"]), *entry["covers_hz"]) for entry in entries if "settings" in entry]
    twice = sum(
        a[0] == b[0] and (min(a[2], b[2]) - max(a[1], b[1]) > 1 or a == b)
        for n, a in enumerate(swept)
        for b in swept[:n]
    )
    ratio = record["bench_time_s"] / all_s
    print(f"wall time          {wall_s:.1f} s (at most {MAX_WALL_S})")
    print(f"idle plugin        {idle_s * 1e3:+.0f} ms (at most {MAX_IDLE_S * 1e3:.0f})")
    print(
        f"bench time         {record['bench_time_s']:.0f} s: {ratio:.2f} times the demand (at most {MAX_BENCH_RATIO})"
    )
    with_masks, without = (record["bench_time_s"] / time_s for time_s in (single_s + masks_s, single_s))
    print(f"                   {with_masks:.2f} times one pass of each sweep with no reference")
    print(f"                   {without:.2f} times that pass without the masks outside the operating range")
    print(f"sweeps taken twice {twice} of {len(swept)}")
    return int(wall_s > MAX_WALL_S or idle_s > MAX_IDLE_S or ratio > MAX_BENCH_RATIO or twice > 0)


if __name__ == "__main__":
    sys.exit(main())
