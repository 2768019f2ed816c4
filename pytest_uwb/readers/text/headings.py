"""Finds the name and unit of each column in the text above a table."""

import re
from typing import NamedTuple

from pytest_uwb.errors import InputError
from pytest_uwb.readers.text.dialect import Dialect
from pytest_uwb.readers.text.rows import Block, Line, Sheet
from pytest_uwb.readers.text.units import axis_unit, known_unit, split_heading

_FREQUENCY = re.compile(r"(?i)(f|fr?eq\w*\.?|fr[eé][qck]\w+|stimulus)( ?\d)?")
_PROSE = re.compile(r"(?i)\W*(?:(\d+)(?:st|nd|rd|th) column|column (\d+))\s*[=:]\s*(.*?)[\s,;\"]*")
_STATED = re.compile(r"(?i)\W*(?:all )?(?:freq\w*|x(?:.axis)?|horizontal)[\s_-]*(?:units?|(?:are )?in)\W+([kmg]?hz)\b")


class Heading(NamedTuple):
    """The name of a column, and its unit where the file gives one."""

    name: str
    unit: str | None


def is_axis(heading: Heading) -> bool:
    """Return whether a heading is that of frequencies or times."""
    return bool(axis_unit(heading.unit or "") or (not heading.unit and _FREQUENCY.fullmatch(heading.name)))


def headings(sheet: Sheet, block: Block) -> list[Heading]:
    """Return one heading for each column of numbers, which is empty where the file gives none."""
    found = _described(block) or _above(sheet, block) or [Heading("", None)] * len(block.layout)
    for index, ((name, unit), (_, beside)) in enumerate(zip(found, block.layout, strict=True)):
        if beside and unit and unit != beside and not (axis_unit(unit) and axis_unit(beside)):
            raise InputError(f"the heading says {unit}, but the rows say {beside}", sheet.path, int(block.lines[0]))
        found[index] = Heading(name, beside or unit)
    return _with_stated_axis_unit(found, block)


def _with_stated_axis_unit(found: list[Heading], block: Block) -> list[Heading]:
    """Give the axis the unit of a line such as 'All frequencies in MHz'."""
    stated = {known_unit(match[1]) for line in block.header if (match := _STATED.match(line.text))}
    axis = next((index for index, heading in enumerate(found) if is_axis(heading)), 0)
    if len(stated) == 1 and not found[axis].unit:
        found[axis] = Heading(found[axis].name, stated.pop())
    return found


def _described(block: Block) -> list[Heading] | None:
    """Return the headings that have a line each: '2nd column = gain [dB]'."""
    matches = (_PROSE.fullmatch(line.text) for line in block.header)
    described = {int(match[1] or match[2]): Heading(*split_heading(match[3])) for match in matches if match}
    return [described.get(cell + 1, Heading("", None)) for cell, _ in block.layout] if described else None


def _above(sheet: Sheet, block: Block) -> list[Heading] | None:
    """Return the nearest line that heads the columns, with the line of units that may stand under it."""
    lines = [line for line in block.header if re.search(r"[^\W_]", line.text)][-4:]  # not rules of dashes
    units: list[Heading] | None = None
    for distance, line in enumerate(reversed(lines)):
        if not (row := _aligned(sheet, block, line)):
            continue
        has_axis = any(map(is_axis, row))
        if has_axis and distance and has_value(sheet, block, lines[-1]):
            raise sheet.stray(lines[-1])
        if units:
            return [_joined(sheet, line, above, below) for above, below in zip(row, units, strict=True)]
        if _holds_only_units(row):
            units = [Heading("", unit) for _, unit in row]
        elif distance == 0 or has_axis:
            return _with_units_from_above(sheet, block, row, lines[: -distance - 1])
    return units


def _holds_only_units(row: list[Heading]) -> bool:
    return not any(re.search(r"\w", heading.name) for heading in row)


def _with_units_from_above(sheet: Sheet, block: Block, row: list[Heading], above: list[Line]) -> list[Heading]:
    """Of headings in two lines, the upper may hold the unit: 'Frequency, Gain (dBd)' over 'MHz, horizontal'."""
    upper = _aligned(sheet, block, above[-1]) if above and not row[0].name else None
    if not upper or not is_axis(upper[0]):
        return row
    return [Heading(own.name, own.unit or other.unit) for own, other in zip(row, upper, strict=True)]


def _joined(sheet: Sheet, line: Line, above: Heading, below: Heading) -> Heading:
    if above.unit and below.unit and above.unit != below.unit:
        raise InputError(f"one column is headed both {above.unit} and {below.unit}", sheet.path, line.number)
    return Heading(above.name, above.unit or below.unit)


def has_value(sheet: Sheet, block: Block, line: Line) -> bool:
    """Return whether a line of text has the shape of a row, with a number where the rows have their last."""
    last = block.layout[-1][0]
    return len(line.cells) == last + 1 and line.text[0] not in "#!%" and bool(sheet.dialect.number(line.cells[last]))


def _aligned(sheet: Sheet, block: Block, line: Line) -> list[Heading] | None:
    """Return the line as one heading for each column of numbers, or None if it is no line of headings."""
    text = line.text.lstrip("#!%/ ")
    if sheet.dialect.separator and len(cells := sheet.dialect.cells(text)) > 1:
        return _from_cells(sheet, block, line, cells)
    return _from_words(text, len(block.layout))


def _from_cells(sheet: Sheet, block: Block, line: Line, cells: list[str]) -> list[Heading] | None:
    wanted = [cell for cell, _ in block.layout]
    row = [Heading(*split_heading(cell)) for cell in cells]
    has_axis = any(map(is_axis, row))
    if not has_axis and any(sheet.dialect.number(cell) for cell in cells):
        return None  # a setting and its value
    if sheet.dialect.number(cells[1]) and known_unit(cells[-1]):
        return None  # 'Frequency,6.5,GHz' is one too
    if len(row) > wanted[-1]:
        return [row[cell] for cell in wanted]
    if len(row) == len(wanted) and any(unit for _, unit in block.layout):
        return row
    if has_axis:
        cause = f"{len(row)} headings stand over {wanted[-1] + 1} columns: is the decimal mark also the separator?"
        raise InputError(cause, sheet.path, line.number)
    return None


def _from_words(text: str, column_count: int) -> list[Heading] | None:
    """With spaces between the columns, a heading may itself hold spaces."""
    text = text.strip(" \t,;")
    words = Dialect(None).cells(text)
    after_units = re.split(r"(?i)(?<=[)\]])\s+|(?<=hz)\s+(?![(\[])", text)
    for cells in (re.split(r"\s{2,}|\s*[\t,;]\s*", text), after_units, _with_units_joined(words), words):
        row = [Heading(*split_heading(cell)) for cell in cells]
        only_first_is_axis = list(map(is_axis, row)) == [True] + [False] * (column_count - 1)
        if only_first_is_axis and not re.search(r"[\d:=]", row[0].name):
            return row
    return None


def _with_units_joined(words: list[str]) -> list[str]:
    cells: list[str] = []
    for word in words:
        if cells and (known_unit(word) or word[:1] in "([/" or word == "in"):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells
