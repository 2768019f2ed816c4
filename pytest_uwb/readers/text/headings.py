"""Finds the name and unit of each column in the text above a table."""

import re
from typing import NamedTuple

from pytest_uwb.errors import InputError
from pytest_uwb.readers.text.dialect import Dialect
from pytest_uwb.readers.text.rows import Block, Line, Sheet
from pytest_uwb.readers.text.units import axis_unit, known_unit, split_heading

_FREQUENCY = re.compile(r"(?i)(f|fr?eq\w*\.?|fr[eé][qck]\w+|stimulus)( ?\d)?")
_PROSE = re.compile(r"(?i)\W*(?:(\d+)(?:st|nd|rd|th) column|column (\d+))\s*[=:]\s*(.*?)[\s,;\"]*")
_STATED = re.compile(r"(?i)\W*(?:all )?(?:freq\w*|x(?:.axis)?)[\s_-]*(?:units?|(?:are )?in)\W+([kmg]?hz)\b")


class Heading(NamedTuple):
    name: str
    unit: str | None


def is_axis(heading: Heading) -> bool:
    return bool(axis_unit(heading.unit or "") or (not heading.unit and _FREQUENCY.fullmatch(heading.name)))


def headings(sheet: Sheet, block: Block) -> list[Heading]:
    """One heading for each column of numbers, empty where the file gives none."""
    found = _described(block) or _above(sheet, block) or [Heading("", None)] * len(block.layout)
    for index, ((name, unit), (_, beside)) in enumerate(zip(found, block.layout, strict=True)):
        if beside and unit and unit != beside and not (axis_unit(unit) and axis_unit(beside)):
            raise InputError(f"the heading says {unit}, but the rows say {beside}", sheet.path, int(block.lines[0]))
        found[index] = Heading(name, beside or unit)
    stated = {known_unit(match[1]) for line in block.header if (match := _STATED.match(line.text))}
    axis = next((index for index, heading in enumerate(found) if is_axis(heading)), 0)
    if len(stated) == 1 and not found[axis].unit:
        found[axis] = Heading(found[axis].name, stated.pop())
    return found


def _described(block: Block) -> list[Heading] | None:
    """Headings given a line each: '2nd column = gain [dB]'."""
    matches = (_PROSE.fullmatch(line.text) for line in block.header)
    described = {int(match[1] or match[2]): Heading(*split_heading(match[3])) for match in matches if match}
    return [described.get(cell + 1, Heading("", None)) for cell, _ in block.layout] if described else None


def _above(sheet: Sheet, block: Block) -> list[Heading] | None:
    """The nearest line that heads the columns, with the line of units that may stand under it."""
    lines = [line for line in block.header if re.search(r"[^\W_]", line.text)]  # not rules of dashes
    units: list[Heading] | None = None
    for distance, line in enumerate(reversed(lines[-4:])):
        if not (row := _aligned(sheet, block, line)):
            continue
        if any(map(is_axis, row)) and distance and has_value(sheet, block, lines[-1]):
            raise sheet.stray(lines[-1])
        if units:
            return [_joined(sheet, line, above, below) for above, below in zip(row, units, strict=True)]
        if not any(re.search(r"\w", heading.name) for heading in row):
            units = [Heading("", unit) for _, unit in row]
        elif distance == 0 or any(map(is_axis, row)):
            return row
    return units


def _joined(sheet: Sheet, line: Line, above: Heading, below: Heading) -> Heading:
    if above.unit and below.unit and above.unit != below.unit:
        raise InputError(f"one column is headed both {above.unit} and {below.unit}", sheet.path, line.number)
    return Heading(above.name, above.unit or below.unit)


def has_value(sheet: Sheet, block: Block, line: Line) -> bool:
    """Whether a line of text has the shape of a row, with a number where the rows have their last."""
    last = block.layout[-1][0]
    return len(line.cells) == last + 1 and line.text[0] not in "#!%" and bool(sheet.dialect.number(line.cells[last]))


def _aligned(sheet: Sheet, block: Block, line: Line) -> list[Heading] | None:
    text = line.text.lstrip("#!%/ ")
    wanted = [cell for cell, _ in block.layout]
    if sheet.dialect.separator and len(cells := sheet.dialect.cells(text)) > 1:
        row = [Heading(*split_heading(cell)) for cell in cells]
        if not any(map(is_axis, row)) and any(sheet.dialect.number(cell) for cell in cells):
            return None  # a setting and its value
        if any(sheet.dialect.number(cell) for cell in cells[1:2]) and known_unit(cells[-1]):
            return None  # 'Frequency,6.5,GHz' is one too
        if len(row) > wanted[-1]:
            return [row[cell] for cell in wanted]
        if len(row) == len(wanted) and any(unit for _, unit in block.layout):
            return row
        if any(map(is_axis, row)):
            cause = f"{len(row)} headings stand over {wanted[-1] + 1} columns: is the decimal mark also the separator?"
            raise InputError(cause, sheet.path, line.number)
        return None
    # With spaces between columns, a heading may itself hold spaces.
    text = text.strip(" \t,;")
    words = Dialect(None).cells(text)
    after_units = re.split(r"(?i)(?<=[)\]])\s+|(?<=hz)\s+(?![(\[])", text)
    for cells in (re.split(r"\s{2,}|\s*[\t,;]\s*", text), after_units, _with_units_joined(words), words):
        row = [Heading(*split_heading(cell)) for cell in cells]
        only_first_is_axis = list(map(is_axis, row)) == [True] + [False] * (len(wanted) - 1)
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
