"""Draws devices near their limits, runs each as a user would, and counts the wrong verdicts.

    python benchmarks/hunt [--draws 500] [--first 0] [--keep FOLDER]

A draw's number is its seed. The command exits 1 if a verdict is wrong, or if too few good devices pass.
"""

import argparse
import contextlib
import io
import json
import os
import random
import sys
import tempfile
from collections import Counter
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import pytest
import yaml
from exports import draw_exports
from live import draw_live
from waveforms import draw_waveform

SOURCES = (draw_live, draw_exports, draw_live, draw_waveform)
LEAST_PASSING = 0.95  # of the good devices that have no slip
RUNS_PER_PROCESS = 25


def run(number, root):
    """Return a draw, its verdict, and the kinds of its open assumptions."""
    folder = root / str(number)
    folder.mkdir(parents=True)
    draw = SOURCES[number % len(SOURCES)](random.Random(number), folder)
    for name, content in draw.files.items():
        (folder / f"{name}.yaml").write_text(yaml.safe_dump(content, allow_unicode=True), encoding="utf-8")
    output = io.StringIO()
    with contextlib.chdir(folder), contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
        arguments = ["--eut=device.yaml", "--bench=bench.yaml", "--uwb-out=run", "-m", draw.markers]
        code = pytest.main([*arguments, "--capture=sys", "-pno:cacheprovider", "-pno:hypothesispytest"])
    (folder / "output.txt").write_text(output.getvalue(), encoding="utf-8")
    if code == pytest.ExitCode.USAGE_ERROR:
        return number, draw, "refused", set()
    record = json.loads((folder / "run" / "results.json").read_text(encoding="utf-8"))
    return number, draw, record["verdict"], {one["kind"] for one in record["assumptions"] if one["status"] == "open"}


def outcome(draw, verdict, open_kinds):
    if verdict == "pass" and not draw.is_good:
        return "named by an assumption" if draw.named_by in open_kinds else "FALSE PASS"
    if verdict == "fail" and draw.is_good:
        return "FALSE FAIL"
    return verdict if verdict in ("pass", "fail") else "undecided"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=500)
    parser.add_argument("--first", type=int, default=0, help="the number of the first draw")
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    parser.add_argument("--keep", type=Path, help="a new folder in which the files of each draw stay")
    options = parser.parse_args()

    counts = Counter()
    numbers = range(options.first, options.first + options.draws)
    pool = get_context("spawn").Pool(options.workers, maxtasksperchild=RUNS_PER_PROCESS)
    with tempfile.TemporaryDirectory() as scratch, pool:
        root = (options.keep or Path(scratch)).resolve()
        for number, draw, verdict, open_kinds in pool.imap(partial(run, root=root), numbers):
            found = outcome(draw, verdict, open_kinds)
            counts["good" if draw.is_good else "bad", "with a slip" if draw.slip else "as declared", found] += 1
            if found.isupper() or (found == "undecided" and not draw.slip):
                print(f"{number}: {found} ({verdict}): {draw.source}, {draw.kind}, {draw.excess_db:+} dB, {draw.slip}")
                sys.stdout.flush()

    for key, count in sorted(counts.items()):
        print(f"{count:4}  {', '.join(key)}")
    good = sum(count for key, count in counts.items() if key[:2] == ("good", "as declared"))
    passed = counts["good", "as declared", "pass"]
    wrong = sum(count for key, count in counts.items() if key[2].isupper())
    print(f"{wrong} wrong verdicts in {options.draws} draws; {passed} of {good} good devices with no slip pass")
    return int(wrong > 0 or passed < LEAST_PASSING * good)


if __name__ == "__main__":
    sys.exit(main())
