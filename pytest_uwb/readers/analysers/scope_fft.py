"""The spectrum that a Tektronix scope exports, with three columns of settings beside the rows."""

from dataclasses import replace
from pathlib import Path

from pytest_uwb.readers.series import Series
from pytest_uwb.readers.text.analyser_settings import with_settings
from pytest_uwb.readers.text.checks import check_count, has_data
from pytest_uwb.readers.text.dialect import Dialect
from pytest_uwb.readers.text.header import Header
from pytest_uwb.readers.text.rows import find, scan
from pytest_uwb.readers.text.units import axis_unit, level_unit, scaled

_SETTING_CELLS = 3
_SETTING_ROWS = 60


def horizontal_unit(header: Header) -> str | None:
    """Return the unit of a scope's horizontal axis, as its header states it."""
    beside_interval = (cells[1] for cells in header.all("sampleinterval") if len(cells) > 1 and cells[1])
    return header.text("horizontalunits?|xunits?") or next(beside_interval, None)


def read(lines: list[str], path: Path) -> list[Series] | None:
    """Return the spectrum, or None for another layout."""
    first = find(lines, r"record length\W.*[,;\t].*[,;\t].*\d")
    if first is None:
        return None
    separator = next(mark for mark in ";\t," if mark in lines[first])
    rows = [Dialect(separator).cells(line) for line in lines[first:]]
    header = Header(row[:_SETTING_CELLS] for row in rows[:_SETTING_ROWS] if any(row[:1]))
    unit = horizontal_unit(header)
    if (axis_unit(unit or "") or ("s",))[0] != "Hz":
        return None
    sheet = scan([""] * first + [separator.join(row[_SETTING_CELLS : _SETTING_CELLS + 2]) for row in rows], path)
    if len(sheet.blocks) > 1:
        raise sheet.stray(sheet.blocks[1].header[0])
    block = sheet.blocks[0]
    check_count(sheet, block, header.text("recordlength"))
    if not has_data(sheet, block, 1):
        return []
    x, x_unit = scaled(block.values[:, 0], unit)
    series = Series(
        header.text("source") or "FFT", x, block.values[:, 1], x_unit, level_unit(header.text("verticalunits?"))
    )
    warning = "this is a scope's FFT, whose levels depend on its window and its record length"
    return [with_settings(replace(series, warnings=(warning,)), header)]
