"""`pytest-uwb verify`: whether a run folder is as it was written."""

import argparse
from pathlib import Path

from pytest_uwb import checksums
from pytest_uwb.run import folder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the options of `verify`."""
    parser.add_argument("folder", type=Path, metavar="DIR")


def run(args: argparse.Namespace) -> int:
    """Name each file that has changed, gone or been added, and return 1 if there is one."""
    found = folder.changes(args.folder)
    if not checksums.listed(args.folder):
        found.append(f"{args.folder / checksums.SUMS} is missing, so the record is unchecked: did the run end?")
    for line in found:
        print(line)
    if not found:
        print(f"All is as written. SHA-256 of the run: {checksums.digest(args.folder / checksums.SUMS)}")
    return 1 if found else 0
