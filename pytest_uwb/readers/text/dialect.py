"""How a file separates its cells and writes its numbers."""

import csv
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pytest_uwb.errors import InputError
from pytest_uwb.readers.text.units import known_unit

NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_CELL = re.compile(rf"({NUMBER})\s*([^\d\s.,].*)?")
_NUMERIC = re.compile(r"[-+]?[.,]?[0-9][0-9.,']*(?: [0-9]{3}[0-9.,]*)*(?:[eE][-+]?[0-9]+)?(?=\s*([^\d\s.,].*)?$)")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+(?![\d{mark}eE])") for mark in ".,' "}
_SEPARATORS = (";", "\t", ",", "|", None)  # None is any white space. A comma is last but two: it may be a decimal mark
_SAMPLE = 300


@dataclass(frozen=True)
class Dialect:
    """The separator of a file's cells (None is any white space), and its decimal and thousands marks."""

    separator: str | None
    decimal: str = "."
    grouping: str = ""  # the thousands mark, where the file proves that it has one

    def cells(self, line: str) -> list[str]:
        """Return the trimmed cells of a line, without the empty ones that pad its end."""
        cells = line.split(self.separator)
        if '"' in line:
            with suppress(csv.Error):
                cells = next(csv.reader([line], delimiter=self.separator or " ", skipinitialspace=True))
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def number(self, cell: str) -> tuple[float, str | None] | None:
        """Return the number in a cell, and its unit if it has one."""
        for mark in self.grouping + "' ":
            if mark in cell and (grouped := _GROUPED[mark].match(cell)):
                cell = grouped[0].replace(mark, "") + cell[grouped.end() :]
        if self.decimal == ",":
            if "." in cell:
                return None
            cell = cell.replace(",", ".")
        if not (match := _CELL.fullmatch(cell)):
            return None
        unit = known_unit(match[2]) if match[2] else None
        return None if match[2] and not unit else (float(match[1]), unit)


def detect(lines: list[str], path: Path, start: int = 0) -> Dialect:
    """Return the dialect under which most of the lines from `start` on are rows of numbers."""
    step = max(1, (len(lines) - start) // _SAMPLE) | 1  # odd, lest it land only on the gaps of a double-spaced file
    sample = {index + 1: lines[index] for index in range(start, len(lines), step)}
    found = {
        separator: {
            number: row
            for number, line in sample.items()
            if (separator or "") in line and (row := _numeric_cells(Dialect(separator).cells(line)))
        }
        for separator in _SEPARATORS
    }
    separator = max(found, key=lambda candidate: len(found[candidate]))
    return _with_marks(separator, found[separator], path)


def _numeric_cells(cells: list[str]) -> list[str]:
    numbers = []
    for cell in filter(None, cells):
        if (match := _NUMERIC.match(cell[:80])) and (not match[1] or known_unit(match[1])):
            numbers.append(match[0])
        elif len(numbers) < 2 and not (numbers and known_unit(cell)):
            return []
    return numbers if len(numbers) > 1 else []


def _with_marks(separator: str | None, rows: dict[int, list[str]], path: Path) -> Dialect:
    """Return the dialect with the marks that the numbers show. `rows` holds the numbers of each line."""
    holding = {mark: _cells_with(mark, rows) for mark in ".,"}
    for mark, other in (".,", ",."):
        cells = holding[mark]
        if not cells or not all(_GROUPED[mark].match(cell) for _, _, cell in cells):
            continue
        if any(cell.count(mark) > 1 or other in cell for _, _, cell in cells):
            return Dialect(separator, other, mark)
        # Semicolons go with decimal commas, and every other separator with decimal points.
        unusual = (mark == ",") != (separator == ";")
        if holding[other] or (unusual and all(column == 0 for _, column, _ in cells)):
            line, _, cell = cells[0]
            cause = f"'{mark}' in {cell} may mark decimals or thousands: save the file without thousands separators"
            raise InputError(cause, path, line)
    return Dialect(separator, "," if len(holding[","]) > len(holding["."]) else ".")


def _cells_with(mark: str, rows: dict[int, list[str]]) -> list[tuple[int, int, str]]:
    """Return the line, the column and the text of each number that has a mark."""
    return [(line, column, cell) for line, row in rows.items() for column, cell in enumerate(row) if mark in cell]
