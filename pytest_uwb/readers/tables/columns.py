"""Plain tables: calibration data, two-column traces, and exports that head their columns."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.errors import InputError
from pytest_uwb.readers.series import Series
from pytest_uwb.readers.text.checks import check_count, check_ends, check_stop, has_data
from pytest_uwb.readers.text.header import POINTS, Header, with_settings
from pytest_uwb.readers.text.headings import Heading, has_value, headings, is_axis
from pytest_uwb.readers.text.rows import Block, Line, Sheet, scan
from pytest_uwb.readers.text.units import level_unit, scaled


def read(lines: list[str], path: Path) -> list[Series]:
    sheet = scan(lines, path)
    check_ends(sheet)
    if sheet.trailer and has_value(sheet, sheet.blocks[-1], sheet.trailer[0]):
        raise sheet.stray(sheet.trailer[0])
    found = []
    for number, block in enumerate(sheet.blocks, 1):
        columns = headings(sheet, block)
        if len(sheet.blocks) > 1 and not any(is_axis(column) and column.name for column in columns):
            # Without headings of its own, this is one table with a bad row in it.
            raise sheet.stray(sheet.blocks[max(number - 1, 1)].header[0])
        if len(block.values) == 1 and not any(map(is_axis, columns)):
            raise InputError("no data found: only this line holds numbers", path, int(block.lines[0]))
        # The settings above the first table hold for the rest, unless these have their own.
        header = Header.layered(map(_entry, sheet.blocks[0].header), map(_entry, block.header))
        series = _columns(sheet, block, columns, header)
        if len(sheet.blocks) > 1:
            section = _section(block) or f"table {number}"
            series = [replace(one, name=section if len(series) == 1 else f"{section} {one.name}") for one in series]
        found += series
    return found


def _columns(sheet: Sheet, block: Block, columns: list[Heading], header: Header) -> list[Series]:
    axes = [index for index, column in enumerate(columns) if is_axis(column)] or [0]
    written = columns[axes[0]].unit
    x, x_unit = scaled(block.values[:, axes[0]], written)
    if (points := header.text(POINTS)) and points.isdigit():
        check_count(sheet, block, points)
    elif x_unit == "Hz":
        check_stop(sheet, block, x, header, None)
    found: list[Series] = []
    values = 0
    for index, (name, unit) in enumerate(columns):
        y = block.values[:, index]
        if index in axes[1:]:
            # A later frequency column serves the values to its right. Two side by side must be the same.
            other, other_unit = scaled(y, unit)
            if index - 1 not in axes:
                x, x_unit, written = other, other_unit, unit
            elif x_unit != other_unit or not np.allclose(x, other, rtol=1e-4, atol=0):
                raise InputError("two frequency or time columns stand side by side and differ: remove one", sheet.path)
        if index in axes or (index < axes[0] and _counts_rows(y)):
            continue
        values += 1
        # A cable may lose 0 dB throughout. No receiver reads exactly 0 dBm throughout.
        relative = unit in ("dB", "dBi", "dB/m") or re.search(r"(?i)loss|gain|factor", name)
        if has_data(sheet, block, index, zero_is_blank=not relative):
            series = Series(name or f"value {values}", x, y, x_unit, level_unit(unit or header.text("y(axis)?units?")))
            found.append(with_settings(replace(series, x_unit_as_written=written), header))
    if not values:
        raise InputError("the table has frequencies or times, but no column of values", sheet.path)
    return found


def _counts_rows(column: Floats) -> bool:
    return bool(column[0] in (0, 1) and (np.diff(column) == 1).all())


def _entry(line: Line) -> list[str]:
    """The key and value of 'RBW,1,MHz', '# RBW: 1 MHz' or 'RBW = 1 MHz'."""
    match = re.fullmatch(r"([^:=,;\t]+)[:=]\s*([^,;\t\s][^;\t]*?)[,;\s]*", line.text)
    return [match[1], match[2]] if match else line.cells


def _section(block: Block) -> str | None:
    titles = (re.fullmatch(r"\[(.+)\]", line.cells[0]) for line in reversed(block.header))
    return next((title[1] for title in titles if title), None)
