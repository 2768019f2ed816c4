"""A few draws of the hunt in benchmarks/: devices near their limits, from every source, with and without a slip."""

import subprocess
import sys
from pathlib import Path

HUNT = Path(__file__).parent.parent / "benchmarks" / "hunt"


def test_no_verdict_is_wrong():
    done = subprocess.run([sys.executable, HUNT, "--draws=12", "--workers=1"], capture_output=True, text=True)
    assert (done.returncode, "0 wrong verdicts in 12 draws" in done.stdout) == (0, True), done.stdout + done.stderr
