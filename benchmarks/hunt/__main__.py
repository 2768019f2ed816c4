"""Draws devices near their limits, runs each as a user would, and counts the wrong verdicts.

    python benchmarks/hunt [--draws 500] [--first 0] [--keep FOLDER]

A draw's number is its seed. The command exits 1 if a verdict is wrong, or if too few good devices pass.
"""

import argparse
import os
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

from runs import run

LEAST_PASSING = 0.95  # of the good devices that have no slip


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
    pool = ProcessPoolExecutor(options.workers, get_context("spawn"))
    with tempfile.TemporaryDirectory() as scratch, pool:
        root = (options.keep or Path(scratch)).resolve()
        for number, draw, verdict, open_kinds in pool.map(partial(run, root=root), numbers):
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
