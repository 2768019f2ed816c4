"""The CSV export of Siglent analysers, which Keysight's N932x and N934xC share."""

from collections.abc import Iterator
from pathlib import Path

from pytest_uwb.errors import InputError
from pytest_uwb.readers.series import Series
from pytest_uwb.readers.text.analyser_settings import with_settings
from pytest_uwb.readers.text.checks import check_count, check_markers, has_data, is_key
from pytest_uwb.readers.text.header import POINTS, Header, fold
from pytest_uwb.readers.text.rows import Block, Sheet, find, scan
from pytest_uwb.readers.text.units import level_unit, scaled


def read(lines: list[str], path: Path) -> list[Series] | None:
    """Return the traces that are not blank, or None for another layout."""
    start = find(lines, r'trace data[\s",;]*$')
    if start is None or find(lines[:start], "(#[0-9]+)?machine mod|number of points") is None:
        return None
    sheet = scan(lines, path, start)
    check_markers(sheet, "tracedata")
    # A file fetched over SCPI keeps the length prefix of its block before the first key.
    general = [[line.cells[0].lstrip("#0123456789"), *line.cells[1:]] for line in sheet.blocks[0].header]
    general = [row for row in general if fold(row[0]) not in ("tracename", "tracetype", "tracedetector")]
    return [series for block in sheet.blocks for series in _traces(sheet, block, general)]


def _traces(sheet: Sheet, block: Block, general: list[list[str]]) -> Iterator[Series]:
    """Yield the traces of one block of rows. `general` holds the settings that all blocks share."""
    common = Header(general)
    check_count(sheet, block, common.text(POINTS))
    # Blank traces are listed too, with no rows, so the last name is that of this block.
    named = [index for index, line in enumerate(block.header) if is_key(line, "tracename")]
    own = [line.cells for line in block.header[max(named, default=0) :]]
    names = next(iter(Header(own).all("tracename")), ["Trace"])
    if len(names) != len(block.layout) - 1:
        cause = f"the header names {len(names)} traces, but the rows hold {len(block.layout) - 1}"
        raise InputError(cause, sheet.path, int(block.lines[0]))
    x, x_unit = scaled(block.values[:, 0], _axis(common))
    for column, name in enumerate(names, 1):
        of_trace = [[row[0], *row[column : column + 1]] for row in own if fold(row[0]).startswith("trace")]
        header = Header.layered(general, of_trace)
        if fold(header.text("tracetype") or "") != "blank" and has_data(sheet, block, column):
            series = Series(name, x, block.values[:, column], x_unit, level_unit(header.text("yaxisunits?")))
            # A bare sweep time is left unknown: the SSA3000X does not write it in seconds.
            yield with_settings(series, header, "Hz")


def _axis(header: Header) -> str | None:
    """Siglent names no unit. A sweep is in Hz like its start and stop; the unit of a zero span stays unknown."""
    start, stop = (header.quantity(key, "Hz", "Hz") for key in ("startfrequency", "stopfrequency"))
    return header.text("xaxisunits?") or ("Hz" if stop and start != stop else None)
