"""Turns the sheets of an xlsx workbook into lines of text, for the readers of text."""

import io
import warnings
import zipfile
from collections.abc import Iterable
from pathlib import Path

from pytest_uwb.errors import InputError

MAX_UNPACKED_BYTES = 64 * 2**20
MAX_CELLS = 1_000_000


def is_workbook(data: bytes) -> bool:
    """Return whether a file starts as an .xlsx or .xls file does."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def sheets(data: bytes, path: Path) -> dict[str, str]:
    """Tab-separated text for each sheet, a line for each row. Formulae give the value saved with them."""
    _check_archive(data, path)
    try:
        import openpyxl
    except ImportError:
        cause = "reading xlsx needs openpyxl: pip install 'pytest-uwb[xlsx]', or save the sheet as CSV"
        raise InputError(cause, path) from None
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            found = {}
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs state too few rows
                found[sheet.title] = _text(sheet.iter_rows(values_only=True), path)
            return found
    except InputError:
        raise
    except Exception as error:  # a damaged workbook raises errors of many kinds
        raise InputError(f"the workbook is damaged: {error}", path) from error


def _check_archive(data: bytes, path: Path) -> None:
    if not data.startswith(b"PK"):
        raise InputError("this is an old or encrypted Office file: save it as xlsx or CSV", path)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
        raise InputError(f"the workbook or archive is damaged or cut short: {error}", path) from None
    if not any(member.filename == "xl/workbook.xml" for member in members):
        raise InputError("this is an archive, but not an xlsx workbook: unpack it, or save it as xlsx or CSV", path)
    if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
        raise InputError(f"the workbook is too large: the limit is {MAX_UNPACKED_BYTES:,} bytes unpacked", path)


def _text(rows: Iterable[tuple[object, ...]], path: Path) -> str:
    lines = []
    cells = 0
    for row in rows:
        cells += len(row) or 1
        if cells > MAX_CELLS:
            raise InputError(f"the workbook is too large: the limit is {MAX_CELLS:,} cells on a sheet", path)
        lines.append("\t".join("" if cell is None else " ".join(str(cell).split()) for cell in row))
    return "\n".join([*lines, ""])
