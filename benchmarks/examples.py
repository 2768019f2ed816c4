"""Each example's wall time, and its report's size and rendering time. Exits 1 if a target is missed."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
MAX_WALL_S, MAX_REPORT_MB, MAX_RENDER_S = 60, 5, 10
FAILING = ("uwb-tag-failing", "radar-77ghz-cold")
RENDER = "import sys, pytest_uwb.cli; sys.exit(pytest_uwb.cli.main(['report', 'run']))"


def timed(*arguments: str, cwd: str, code: int = 0) -> float:
    started = time.perf_counter()
    done = subprocess.run([sys.executable, *arguments], cwd=cwd, capture_output=True, check=False)
    assert done.returncode == code, done.stdout.decode(errors="replace")
    return time.perf_counter() - started


def main() -> int:
    missed = False
    for example in sorted(EXAMPLES.glob("*.yaml")):
        with tempfile.TemporaryDirectory() as folder:
            wall_s = timed("-mpytest", f"--eut={example}", "--uwb-out=run", cwd=folder, code=example.stem in FAILING)
            size_mb = Path(folder, "run", "report.html").stat().st_size / 1e6
            render_s = timed("-c", RENDER, cwd=folder)
        met = wall_s < MAX_WALL_S and size_mb < MAX_REPORT_MB and render_s < MAX_RENDER_S
        missed |= not met
        print(
            f"{example.stem:18}{wall_s:5.1f} s; report {size_mb:.2f} MB in {render_s:.1f} s{'' if met else '  MISSED'}"
        )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
