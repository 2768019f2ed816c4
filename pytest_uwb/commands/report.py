"""Make a run's reports again from its results.json."""

import argparse
import importlib
import sys
from pathlib import Path

from pytest_uwb.report.devices import device_records
from pytest_uwb.report.files import read_record, write, write_device_reports, write_page, write_summaries
from pytest_uwb.report.pdf import pdf
from pytest_uwb.verdicts.record import Record


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the options of `report`."""
    parser.add_argument("folder", type=Path, metavar="DIR", help="a run folder")
    parser.add_argument("--pdf", action="store_true", help="also make report.pdf (needs the extra `pdf`)")


def run(args: argparse.Namespace) -> int:
    """Write the reports of a run folder again, and print their paths."""
    folder: Path = args.folder
    record = read_record(folder)
    _describe_measurands(record)
    written = []
    if args.pdf:  # first, so that nothing is replaced if typst is missing
        records = [("report", record), *device_records(record)]
        written += [write(folder / f"{stem}.pdf", pdf(own, _warn)) for stem, own in records]
    written.append(write_page(record, folder / "report.html"))
    written += write_device_reports(record, folder) + write_summaries(record, folder)
    print(*written, sep="\n")
    return 0


def _warn(text: str) -> None:
    print(f"Warning: {text}", file=sys.stderr)


def _describe_measurands(record: Record) -> None:
    """A record of version 0.1.0 does not describe its measurands, so the built-in suites do."""
    undescribed = [standard for eut in record.euts for standard in eut.standards if not standard.measurands]
    if not undescribed:
        return
    from pytest_uwb.run.entries import measurand_entries  # with the suites, most of a second that others do not need

    suites = importlib.import_module("pytest_uwb.suites").pytest_uwb_suites()
    measurands = measurand_entries({result.measurand for result in record.results}, suites)
    for standard in undescribed:
        standard.measurands = measurands
