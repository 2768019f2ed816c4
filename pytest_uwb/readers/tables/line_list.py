"""A list of spectral lines: a receiver's signal list, or an analyser's peak or marker table."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from pytest_uwb.errors import InputError
from pytest_uwb.readers.series import Series
from pytest_uwb.readers.tables.mixed_columns import MixedTable, Settings, find_table
from pytest_uwb.readers.text.analyser_settings import detector_name, with_settings
from pytest_uwb.readers.text.dialect import Dialect
from pytest_uwb.readers.text.header import Header, fold, key_and_value
from pytest_uwb.readers.text.headings import Heading, is_axis
from pytest_uwb.readers.text.rows import NO_VALUE, NOT_A_NUMBER, Line
from pytest_uwb.readers.text.units import axis_unit, known_unit, level_unit

_LINE_NUMBER = re.compile("(sig|signal|mrk|mkr|marker|peak|spur|harmonic|emission)(no|nr|number|index|id)?")
_TITLE = re.compile(r"(?i)\W*((peak|signal|marker|spur\w*)\s*(list|table)|final[\s_]*results?)\W*")
_NO_LEVEL = re.compile(r"(?i)delta|margin|limit|\bll\d|corr|height|azimuth|angle|time|factor|loss|gain|\btrc\b|^trace$")


def read(lines: list[str], path: Path) -> list[Series] | None:
    """Return a series for each column of levels and each set of settings, or None for another layout."""
    table = find_table(lines)
    if table is None or not _is_list(table):
        return None
    dialect = table.number_dialect(path)
    headings, rows = _headings_and_rows(table)
    groups: dict[Settings, list[Line]] = {}
    for line in rows:
        groups.setdefault(_plain_settings(table.settings_of(line), dialect), []).append(line)
    general = [key_and_value(text, dialect.cells(text)) for text in lines[: table.heading_index]]
    found = []
    for settings, members in groups.items():
        header = Header.layered(general, map(list, settings))
        label = "".join(f" {value}" for _, value in settings) * (len(groups) > 1)
        for cell in _level_cells(table, headings):
            if series := _levels(members, dialect, headings, table.axis, cell, path):
                found.append(_completed(replace(series, name=series.name + label), headings[cell], header))
    return found


def _plain_settings(settings: Settings, dialect: Dialect) -> Settings:
    """Return a row's settings in one letter case, and with their numbers in plain form."""
    plain = []
    for key, text in settings:
        number = dialect.number(text)
        plain.append((key, f"{number[0]:.12g} {number[1] or ''}".strip() if number else text.upper()))
    return tuple(plain)


def _is_list(table: MixedTable) -> bool:
    is_numbered = any(_LINE_NUMBER.fullmatch(fold(heading.name)) for heading in table.headings[: table.axis])
    return is_numbered or any(map(_TITLE.fullmatch, table.lines[: table.heading_index]))


def _headings_and_rows(table: MixedTable) -> tuple[list[Heading], list[Line]]:
    headings, rows = list(table.headings), table.rows()
    if not table.is_row(rows[0]):  # a row of units
        units = [known_unit(cell) for cell in rows.pop(0).cells] + [None] * len(headings)
        headings = [Heading(name, unit or below) for (name, unit), below in zip(headings, units, strict=False)]
    if fold(headings[0].name) == "sig" and not headings[table.axis].unit:  # Keysight's signal list is in Hz
        headings[table.axis] = Heading(headings[table.axis].name, "Hz")
    return headings, rows


def _level_cells(table: MixedTable, headings: list[Heading]) -> list[int]:
    """Return the cells after the frequency that hold levels."""
    texts = [cell for cell in table.text_cells if not NO_VALUE.fullmatch(table.first_row[cell])]
    return [
        cell
        for cell, text in enumerate(table.first_row[: len(headings)])
        if cell > table.axis
        and cell not in (*texts, *table.setting_cells)
        and not (known_unit(text) or is_axis(headings[cell]) or _NO_LEVEL.search(headings[cell].name))
    ]


def _levels(
    rows: list[Line], dialect: Dialect, headings: list[Heading], axis: int, cell: int, path: Path
) -> Series | None:
    """Return the lines that have a reading in this cell. Not every line is measured with every detector."""
    frequencies, levels, units = [], [], set()
    for line in rows:
        frequency, frequency_unit = _number(line, axis, dialect, path)
        text = "".join(line.cells[cell : cell + 1])
        if not text or NO_VALUE.fullmatch(text):
            continue
        level, unit = _number(line, cell, dialect, path)
        scale = axis_unit(frequency_unit or headings[axis].unit or "")
        frequencies.append(round(frequency * (scale[1] if scale else 1), 3))
        levels.append(level)
        units.add((scale[0] if scale else None, unit or headings[cell].unit))
    if not levels:
        return None
    if len({unit for _, unit in units}) > 1:
        raise InputError(f"the column {headings[cell].name!r} changes its unit: give every row the same", path)
    x_unit = next((base for base, _ in units if base), None)
    return Series(
        headings[cell].name, np.array(frequencies), np.array(levels), x_unit, units.pop()[1], is_line_list=True
    )


def _number(line: Line, cell: int, dialect: Dialect, path: Path) -> tuple[float, str | None]:
    """Return the number in a cell, with the unit that stands in that cell or in the next."""
    text, after = [*line.cells[cell : cell + 2], "", ""][:2]
    found = dialect.number(text)
    if found is None or abs(found[0]) >= NOT_A_NUMBER:
        raise InputError(f"expected a row of the list, found {line.text.strip()[:60]!r}", path, line.number)
    return found[0], found[1] or known_unit(after)


def _completed(series: Series, heading: Heading, header: Header) -> Series:
    """Add the header's settings, and the detector that the heading names, as in 'QPD AMPL'."""
    series = with_settings(
        replace(series, y_unit=series.y_unit or level_unit(header.text("y(axis)?units?"))), header, "Hz"
    )
    written = re.sub(r"(?i)\s*\b(ampl\w*|level|reading)\b\s*", "", heading.name)
    if series.detector is None and (detector := detector_name(written)):
        return replace(series, detector=detector, detector_as_written=written)
    return series
