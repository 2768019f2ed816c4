"""Make a run's reports again from its results.json."""

import argparse
from pathlib import Path

from pytest_uwb.report.devices import device_records
from pytest_uwb.report.files import read_record, write, write_device_reports, write_page, write_summaries
from pytest_uwb.report.pdf import pdf


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="a run folder")
    parser.add_argument("--pdf", action="store_true", help="also make report.pdf (needs the extra `pdf`)")


def run(args: argparse.Namespace) -> int:
    folder: Path = args.folder
    record = read_record(folder)
    written = []
    if args.pdf:  # first, so that nothing is replaced if typst is missing
        records = [("report", record), *device_records(record)]
        written += [write(folder / f"{stem}.pdf", pdf(own)) for stem, own in records]
    written.append(write_page(record, folder / "report.html"))
    written += write_device_reports(record, folder) + write_summaries(record, folder)
    print(*written, sep="\n")
    return 0
