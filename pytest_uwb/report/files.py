"""The record and its reports in a run folder."""

import json
from pathlib import Path

from pydantic import ValidationError

from pytest_uwb.errors import InputError
from pytest_uwb.report.devices import device_records
from pytest_uwb.report.formatting import printable
from pytest_uwb.report.html import page
from pytest_uwb.report.markdown import markdown
from pytest_uwb.report.spreadsheet import spreadsheet
from pytest_uwb.verdicts.record import Record
from pytest_uwb.verdicts.results import Result, overall


def read_record(folder: Path) -> Record:
    """Return the record of a run folder. One that is damaged, or of a later format, is bad input."""
    file = folder / "results.json"
    data = _read_json(file)
    written_as = data.get("format") if isinstance(data, dict) else None
    if not isinstance(written_as, int):
        raise InputError("not a record of pytest-uwb: it states no format", file)
    if written_as > Record.model_fields["format"].default:
        raise InputError(f"the record has format {written_as}: it needs a later version of pytest-uwb", file)
    try:
        record = Record.model_validate(data)
    except ValidationError as error:
        first = error.errors()[0]
        key = printable(".".join(map(str, first["loc"])))
        raise InputError(f"the record is damaged: {first['msg']}", file, key=key) from None
    if record.verdict == "pass" and overall(record.results) != "pass":
        raise InputError("the record is damaged: it says pass, and its results do not", file, key="verdict")
    kinds_listed = {(entry.eut, entry.kind) for entry in record.assumptions or ()}
    if any((result.eut, kind) not in kinds_listed for result in _passing(record) for kind in result.assumptions):
        raise InputError("the record is damaged: a pass rests on an assumption that it does not list", file)
    return record


def _passing(record: Record) -> list[Result]:
    return [result for result in record.results if result.verdict == "pass"]


def _read_json(file: Path) -> object:
    try:
        return json.loads(file.read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        raise InputError("not a run folder: it holds no results.json", file.parent) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", file) from None
    except json.JSONDecodeError as error:
        raise InputError(f"the record is damaged: {error.msg}", file, error.lineno) from None
    except (ValueError, RecursionError):
        raise InputError("the record is damaged: it is not JSON", file) from None


def write_summaries(record: Record, folder: Path) -> list[Path]:
    """Write results.csv and summary.md, and return their paths."""
    return [
        # Without the byte order mark, Excel reads µ and ° in the system's code page.
        write(folder / "results.csv", spreadsheet(record).encode("utf-8-sig")),
        write(folder / "summary.md", markdown(record).encode()),
    ]


def write_page(record: Record, file: Path) -> Path:
    """Write the report as an HTML page, and return its path."""
    return write(file, page(record).encode(errors="replace"))


def write_device_reports(record: Record, folder: Path) -> list[Path]:
    """Where a run has several devices, write a page for each, and return their paths."""
    return [write_page(own, folder / f"{stem}.html") for stem, own in device_records(record)]


def write(file: Path, content: bytes) -> Path:
    """Write a file and return its path. A file that cannot be written is bad input."""
    try:
        file.write_bytes(content)
    except OSError as error:  # on Windows, often the last report still open in a viewer
        raise InputError(f"cannot be written: {error.strerror}", file) from None
    return file
