"""Chamber time, beside the time that the prescribed final sweeps need by themselves. Exits 1 if a target is missed."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

FRAME_S, MHZ = 50e-3, 1e6
MAX_HOURS, MAX_RATIO = 6.0, 1.5
SEARCH = {"HeldTurn", "PatternCut", "SweptProbe"}
RADAR = """
name: Radar with a 50 ms frame
standards: {en301091: class-1}
antenna: {size: 3 cm, beam: fixed}
modes:
  - {name: m, signal: fmcw, band: [76.1 GHz, 76.9 GHz], repetition_time: 50 ms, duty_cycle: 16 %, slope: 50 MHz/us}
simulation:
  modes:
    m:
      - type: fmcw
        band: [76.1 GHz, 76.9 GHz]
        power: 36 dBm
        ramp: 16 us
        period: 20 us
        burst: {length: 10 ms, period: 50 ms}
  antenna: {pattern: beam, exponent: 300, azimuth: 4 deg}
"""


def prescribed_s() -> tuple[float, float]:
    """Return the time of one sweep over table 5 of EN 301 091-1 with a frame at each point, and of its mixer parts.

    Above 40 GHz, TS 103 052 6.12.2 asks for a reference sweep of the same length.
    """
    out_of_band_hz = 79.5e9 - 73.5e9
    points = (1e9 - 30e6) / 100e3 + (100e9 - 1e9 - out_of_band_hz) / MHZ
    return points * FRAME_S, (100e9 - 40e9 - out_of_band_hz) / MHZ * FRAME_S


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "radar.yaml").write_text(RADAR, encoding="utf-8")
        command = [sys.executable, "-m", "pytest", "-q", "--eut=radar.yaml", "-m", "spurious", "--uwb-out=run"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        bench_s = json.loads(Path(folder, "run", "results.json").read_text(encoding="utf-8"))["bench_time_s"]
        entries = [json.loads(file.read_text(encoding="utf-8")) for file in Path(folder).glob("run/evidence/*/0*.json")]
    search_s = sum(entry.get("bench_time_s", 0.0) for entry in entries if entry["request"]["kind"] in SEARCH)
    sweep_s, reference_s = prescribed_s()
    ratio = bench_s / (sweep_s + reference_s)
    print(f"7.4 of the radar  {bench_s / 3600:.2f} h (at most {MAX_HOURS:g}), {search_s / 3600:.2f} h of it searching")
    print(f"prescribed sweeps {(sweep_s + reference_s) / 3600:.2f} h: a ratio of {ratio:.2f} (at most {MAX_RATIO})")
    print(f"  with no mixer's reference sweep {sweep_s / 3600:.2f} h: a ratio of {bench_s / sweep_s:.2f}")
    return int(bench_s > MAX_HOURS * 3600 or ratio > MAX_RATIO)


if __name__ == "__main__":
    sys.exit(main())
