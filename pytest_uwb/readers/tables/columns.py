"""Plain tables: calibration data, two-column traces, and exports that head their columns."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.errors import InputError
from pytest_uwb.readers.series import Series
from pytest_uwb.readers.tables.mixed_columns import MixedTable, Settings, find_table
from pytest_uwb.readers.text.analyser_settings import with_settings
from pytest_uwb.readers.text.checks import check_count, check_ends, check_stop, has_data
from pytest_uwb.readers.text.header import POINTS, Header, fold, key_and_value, split_settings
from pytest_uwb.readers.text.headings import Heading, has_value, headings, is_axis
from pytest_uwb.readers.text.rows import MAX_BLOCKS, NO_VALUE, Block, Line, Sheet, scan
from pytest_uwb.readers.text.units import axis_unit, known_unit, level_unit, scaled, unknown_bracket

_SAME_AXIS_RATIO = 1e-4  # by which two frequency columns may differ, since each is rounded in its own unit
_RUNNING_NUMBER = re.compile("n|no|nr|num|number|index|idx|point|pt|row|item|pos|")
_REMARK = re.compile("|comments?|notes?|remarks?|date|time|timestamp|name|label|id|status|result")
_LEVEL_UNIT_KEY = "(y(axis)?|vertical|amplitude|ampl|level|power|trace|data|gain|loss|values?)?units?"
# In a title, only these are taken as the unit of the values: they differ from what a bare column is taken for.
_TITLE_UNITS = {"linear", "dBd", "dBuV", "dBmV", "dBV", "dBW", "dBuV/m", "dBm/Hz", "dBm/kHz", "dBFS", "dBc", "W", "mW"}


def read(lines: list[str], path: Path) -> list[Series]:
    """Return every column of values in the file."""
    table = find_table(lines)
    if table and (table.setting_cells or _hides_numbers(table)):
        return _read_mixed(table, path)
    return _read_numbers(lines, path)


def _text_cells(table: MixedTable) -> list[int]:
    return [cell for cell in table.text_cells if not NO_VALUE.fullmatch(table.first_row[cell])]


def _hides_numbers(table: MixedTable) -> bool:
    """Return whether a column of text stands before the frequency or its first value, and not as a note after them."""
    return len(table.first_row) > 2 and any(cell <= table.axis + 1 for cell in _text_cells(table))


def _read_mixed(table: MixedTable, path: Path) -> list[Series]:
    """Read the table without its text and its settings. Rows with different settings become different series."""
    left_out = {*_text_cells(table), *table.setting_cells}
    ignored = [table.written[cell] for cell in sorted(left_out - set(table.setting_cells))]
    warnings = tuple(
        f"the column {name!r} holds text, and is not read" for name in ignored if not _REMARK.fullmatch(fold(name))
    )

    def without_text(cells: list[str]) -> str:
        kept = [text for cell, text in enumerate(cells) if cell not in left_out]
        return table.separator.join(f'"{text}"' if table.separator in text else text for text in kept)

    rows = table.rows()
    groups = list(dict.fromkeys(table.settings_of(line) for line in rows if table.is_row(line)))
    if len(groups) > MAX_BLOCKS:
        raise InputError(f"the rows have too many different settings: the limit is {MAX_BLOCKS}", path)
    found = []
    for settings in groups:
        lines = list(table.lines)
        lines[table.heading_index] = without_text(table.written)
        for line in rows:
            if table.is_row(line) and table.settings_of(line) != settings:
                lines[line.number - 1] = ""
            elif len(line.cells) > table.axis:
                lines[line.number - 1] = without_text(line.cells)
        found += [
            _of_group(one, settings if len(groups) > 1 else (), warnings)
            for one in _read_numbers(lines, path, settings)
        ]
    return found


def _of_group(series: Series, settings: Settings, warnings: tuple[str, ...]) -> Series:
    name = " ".join([series.name, *(value for _, value in settings)])
    return replace(series, name=name, warnings=series.warnings + warnings)


def _read_numbers(lines: list[str], path: Path, settings: Settings = ()) -> list[Series]:
    sheet = scan(lines, path)
    check_ends(sheet)
    if sheet.trailer and has_value(sheet, sheet.blocks[-1], sheet.trailer[0]):
        raise sheet.stray(sheet.trailer[0])
    # Settings under the last row count too, unless the header has the same key.
    general, footer = _settings_in(sheet.blocks[0].header), _settings_in(sheet.trailer)
    found = []
    for number, block in enumerate(sheet.blocks, 1):
        columns = headings(sheet, block)
        _check_is_table(sheet, number, columns)
        # The settings above the first table hold for the rest, unless these have their own.
        own = _settings_in(block.header)
        series = _columns(sheet, block, columns, Header.layered(footer, general, own, map(list, settings)))
        found += _named_by_section(series, block, number) if len(sheet.blocks) > 1 else series
    return found


def _settings_in(lines: list[Line]) -> list[list[str]]:
    return [row for line in lines for row in split_settings(key_and_value(line.text, line.cells))]


def _check_is_table(sheet: Sheet, number: int, columns: list[Heading]) -> None:
    block = sheet.blocks[number - 1]
    if len(sheet.blocks) > 1 and not any(is_axis(column) and column.name for column in columns):
        # Without headings of its own, this is one table with a bad row in it.
        raise sheet.stray(sheet.blocks[max(number - 1, 1)].header[0])
    if len(block.values) == 1 and not any(map(is_axis, columns)):
        raise InputError("no data found: only this line holds numbers", sheet.path, int(block.lines[0]))


def _named_by_section(series: list[Series], block: Block, number: int) -> list[Series]:
    titles = (re.fullmatch(r"\[(.+)\]", line.cells[0]) for line in reversed(block.header))
    section = next((title[1] for title in titles if title), f"table {number}")
    return [replace(one, name=section if len(series) == 1 else f"{section} {one.name}") for one in series]


def _columns(sheet: Sheet, block: Block, columns: list[Heading], header: Header) -> list[Series]:
    axes = _axis_columns(block, columns)
    written = columns[axes[0]].unit or _stated_unit(header, "(horizontal|x)?units?", is_axis_unit=True)
    x, x_unit = scaled(block.values[:, axes[0]], written)
    _check_complete(sheet, block, header, x, x_unit)
    found: list[Series | None] = []
    for index, heading in enumerate(columns):
        y = block.values[:, index]
        if index in axes[1:]:
            # A later frequency column serves the values to its right. Two side by side must be the same.
            other, other_unit = scaled(y, heading.unit)
            if index - 1 not in axes:
                x, x_unit, written = other, other_unit, heading.unit
            elif x_unit != other_unit or not np.allclose(x, other, rtol=_SAME_AXIS_RATIO, atol=0):
                raise InputError("two frequency or time columns stand side by side and differ: remove one", sheet.path)
        if index in axes or (index < axes[0] and _is_running_number(y, heading)):
            continue
        series = Series(
            heading.name or f"value {len(found) + 1}", x, y, x_unit, heading.unit, x_unit_as_written=written
        )
        found.append(_completed(series, sheet, block, index, header))
    if not found:
        raise InputError("the table has frequencies or times, but no column of values", sheet.path)
    return [series for series in found if series]


def _axis_columns(block: Block, columns: list[Heading]) -> list[int]:
    """Return the columns of frequencies or times. Without a heading, it is the first that is no running number."""
    if axes := [index for index, column in enumerate(columns) if is_axis(column)]:
        return axes
    is_numbered = len(columns) > 2 and columns[0].name and _RUNNING_NUMBER.fullmatch(fold(columns[0].name))
    return [1] if is_numbered and _is_running_number(block.values[:, 0], columns[0]) else [0]


def _is_running_number(column: Floats, heading: Heading) -> bool:
    may_count = column[0] in (0, 1) or (heading.name and _RUNNING_NUMBER.fullmatch(fold(heading.name)))
    return bool(may_count and (np.diff(column) == 1).all())


def _check_complete(sheet: Sheet, block: Block, header: Header, x: Floats, x_unit: str | None) -> None:
    if (points := header.text(f"{POINTS}|recordlength")) and points.isdigit():
        check_count(sheet, block, points)
    elif x_unit == "Hz":
        check_stop(sheet, block, x, header, None)


def _completed(series: Series, sheet: Sheet, block: Block, index: int, header: Header) -> Series | None:
    """Return a column with its unit and the header's settings, or None if it is blank."""
    # A cable may lose 0 dB throughout. No receiver reads exactly 0 dBm throughout.
    is_relative = series.y_unit in ("dB", "dBi", "dB/m") or re.search(r"(?i)loss|gain|factor", series.name)
    if not has_data(sheet, block, index, zero_is_blank=not is_relative):
        return None
    unit = series.y_unit or header.text("y(axis)?units?") or _stated_unit(header, _LEVEL_UNIT_KEY) or _title_unit(sheet)
    if unit is None and is_relative and fold(header.text("y?(axis)?scale|format") or "") in ("linear", "lin", "linmag"):
        unit = "linear"
    warnings = []
    if unit is None and (text := unknown_bracket(series.name) or header.text(_LEVEL_UNIT_KEY)) and not axis_unit(text):
        warnings.append(f"'{text}' is no known unit, so the column {series.name!r} is taken to state none")
    return with_settings(replace(series, y_unit=level_unit(unit), warnings=tuple(warnings)), header)


def _stated_unit(header: Header, keys: str, is_axis_unit: bool = False) -> str | None:
    """Return the one unit of levels, or of the axis, that a line such as 'Units: MHz, dBd' gives."""
    words = [word for cells in header.all(keys) for cell in cells for word in re.split(r"[\s,;]+", cell)]
    units = {known_unit(word) or word for word in words if known_unit(word) or word.lower().startswith("db")}
    units = {unit for unit in units if bool(axis_unit(unit)) == is_axis_unit}
    return units.pop() if len(units) == 1 else None


def _title_unit(sheet: Sheet) -> str | None:
    """Return the unit of a title such as 'Antenna gain in dBd' or 'Gain (linear)'."""
    titles = [line.text for line in sheet.blocks[0].header if len(line.cells) == 1 or line.text.startswith(("#", "!"))]
    units = {
        known_unit(word) for title in titles for word in re.findall(r"(?:\bin |\bare |[(\[])([^\s()\[\],;.]+)", title)
    }
    units &= _TITLE_UNITS
    return units.pop() if len(units) == 1 else None
