"""Splits any export into blocks of numbers and the lines of text around them."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pytest_uwb.arrays import Floats
from pytest_uwb.errors import InputError
from pytest_uwb.readers.text.decoding import MAX_LINE_LENGTH
from pytest_uwb.readers.text.dialect import NUMBER, Dialect, detect
from pytest_uwb.readers.text.units import AXES, known_unit

MAX_ROWS = 2_000_000
MAX_TEXT_LINES = 20_000
MAX_BLOCKS = 256
NOT_A_NUMBER = 9e37  # SCPI writes 9.9e37 for infinity and 9.91e37 for "no value"

_CHUNK = 500
NO_VALUE = re.compile(r"(?i)[-+]?(nan|inf(inity)?|1\.#\w+|#[A-Z/0]+[!?]?|n/a|-{2,})")
_TYPOGRAPHY = {"\u2212": "-", "\u2013": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'", "\u200b": ""}
_TYPOGRAPHY |= {chr(code + 0xFEE0): chr(code) for code in range(33, 127)}  # full-width forms

Layout = tuple[tuple[int, str | None], ...]  # of each number in a row: its cell, and the unit written beside it


class NoData(InputError):
    """There are no rows of numbers at all."""


class Line(NamedTuple):
    """A line of a file, with its number counted from 1."""

    number: int
    text: str
    cells: list[str]


@dataclass
class Block:
    """Consecutive rows of numbers, and the text between them and the block before."""

    header: list[Line]
    layout: Layout
    values: Floats  # a row for each line, a column for each entry of the layout
    lines: NDArray[np.int64]


@dataclass
class Sheet:
    """The blocks of a file, and the text after the last."""

    path: Path
    dialect: Dialect
    blocks: list[Block] = field(default_factory=list)
    trailer: list[Line] = field(default_factory=list)

    def stray(self, line: Line) -> InputError:
        """Return the error for a line of text that stands where a row of numbers belongs."""
        return InputError(f"expected a row of numbers, found {line.text.strip()[:60]!r}", self.path, line.number)


def plain(text: str) -> str:
    """Return text with the signs and spaces of a word processor replaced by those of a keyboard."""
    return text if text.isascii() else re.sub(f"[{''.join(_TYPOGRAPHY)}]", lambda match: _TYPOGRAPHY[match[0]], text)


def split_lines(text: str, path: Path) -> list[str]:
    """Return the lines of a text, and refuse too many or too long ones."""
    lines = plain(text).split("\n", MAX_ROWS + 1)
    if len(lines) > MAX_ROWS + 1:
        raise InputError(f"the file has too many rows: the limit is {MAX_ROWS:,}", path)
    if len(longest := max(lines, key=len)) > MAX_LINE_LENGTH:
        cause = f"the line is too long: the limit is {MAX_LINE_LENGTH:,} characters, and each point needs its own row"
        raise InputError(cause, path, lines.index(longest) + 1)
    return lines


def find(lines: list[str], pattern: str) -> int | None:
    """Return the index of the first line that starts with the pattern, among those that can belong to a header."""
    search = re.compile(rf'[\s"]*(?:{pattern})', re.IGNORECASE).match
    return next((index for index, line in enumerate(lines[:2000]) if search(line)), None)


def scan(lines: list[str], path: Path, start: int = 0) -> Sheet:
    """Return every block of the file. Lines before index `start` are text, however much they look like numbers."""
    scanner = _Scanner(Sheet(path, detect(lines, path, start)))
    for index in range(start):
        scanner.add_line(index + 1, lines[index], may_be_data=False)
    for first in range(start, len(lines), _CHUNK):
        chunk = lines[first : first + _CHUNK]
        if not scanner.add_plain_rows(first + 1, chunk):
            for number, line in enumerate(chunk, first + 1):
                scanner.add_line(number, line)
    sheet = scanner.finish()
    if (numbers := sheet.blocks[-1].lines[-30:])[-1] == len(lines):
        check_last_number([sheet.dialect.cells(lines[number - 1])[-1] for number in numbers], path, len(lines))
    return sheet


class _Scanner:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.dialect, self.path = sheet, sheet.dialect, sheet.path
        self.header: list[Line] = []
        self.text: list[Line] = []  # since the last row
        self.text_lines = 0
        self.layout: Layout = ()
        self.rows: list[Floats | list[list[float]]] = []
        self.numbers: list[NDArray[np.int64] | list[int]] = []

    def add_plain_rows(self, first: int, chunk: list[str]) -> bool:
        """Add more rows of bare numbers at once, and return whether that worked. `add_line` takes all others."""
        bare = tuple((index, None) for index in range(len(self.layout)))
        if self.text or not self.layout or self.layout != bare or self.dialect.grouping:
            return False
        values = _bare_numbers(chunk, self.dialect)
        if values is None or values.shape != (len(chunk), len(bare)) or not np.isfinite(values).all():
            return False
        self.rows.append(values)
        self.numbers.append(np.arange(first, first + len(chunk)))
        return True

    def add_line(self, number: int, text: str, may_be_data: bool = True) -> None:
        if not (cells := self.dialect.cells(text)):
            return
        line = Line(number, text, cells)
        values, layout = self._row(line) if may_be_data else ([], ())
        if len(values) < 2:
            self.text.append(line)
            self.text_lines += 1
            if self.text_lines > MAX_TEXT_LINES:
                raise InputError(f"not a trace or table: over {MAX_TEXT_LINES:,} lines are not numbers", self.path)
            return
        if not self.rows or not all(map(_is_remark, self.text)):
            self._close_block()
            self.header, self.layout = self.text, layout
        elif layout != self.layout:
            cause = f"the row {text.strip()[:60]!r} does not have the columns and units of line {self.numbers[0][0]}"
            raise InputError(cause, self.path, number)
        self.text = []
        self.rows.append([values])
        self.numbers.append([number])

    def _row(self, line: Line) -> tuple[list[float], Layout]:
        values: list[float] = []
        layout: list[tuple[int, str | None]] = []
        for index, cell in enumerate(line.cells):
            if parsed := self.dialect.number(cell):
                values.append(parsed[0])
                layout.append((index, parsed[1]))
            elif values and NO_VALUE.fullmatch(cell):
                if len(values) > 1 or self.rows:
                    raise InputError(f"{cell!r} is not a measured value", self.path, line.number)
                return [], ()
            elif values and layout[-1] == (index - 1, None) and (unit := known_unit(cell)):
                layout[-1] = (index - 1, unit)
            elif cell and len(values) < 2:  # after two numbers, text is a note
                return [], ()
        for column, (index, unit) in enumerate(layout):
            if unit in AXES:  # rows may go from MHz to GHz
                base, factor = AXES[unit]
                values[column] = round(values[column] * factor, 3 if factor > 1 else 30)
                layout[column] = (index, base)
        return values, tuple(layout)

    def _close_block(self) -> None:
        if not self.rows:
            return
        block = Block(self.header, self.layout, np.concatenate(self.rows), np.concatenate(self.numbers))
        if (bad := np.abs(block.values) >= NOT_A_NUMBER).any():
            row, column = np.argwhere(bad)[0]
            cause = f"{block.values[row, column]:g} is not a measured value: instruments write it for 'no data'"
            raise InputError(cause, self.path, int(block.lines[row]))
        # A damaged first or last row must not pass for a title or a footnote.
        for line in (*self.header[-1:], *self.text[:1]):
            if self._is_damaged_row(line):
                raise self.sheet.stray(line)
        self.sheet.blocks.append(block)
        if len(self.sheet.blocks) > MAX_BLOCKS:
            raise InputError(f"the file has too many blocks of data: the limit is {MAX_BLOCKS}", self.path)
        self.rows, self.numbers = [], []

    def _is_damaged_row(self, line: Line) -> bool:
        if len(line.cells) > 1 and set(line.cells) == {"-"}:  # a row of units that gives none
            return False
        first = next(cell for cell in line.cells if cell)
        if re.fullmatch(r"[-+.,;\d\seE]+", line.text) and "--" not in line.text:
            return True
        like_a_number = re.search(r"\d", first) or NO_VALUE.fullmatch(first)
        return bool(like_a_number) and not _is_remark(line) and any(self.dialect.number(cell) for cell in line.cells)

    def finish(self) -> Sheet:
        self._close_block()
        self.sheet.trailer = self.text
        if not self.sheet.blocks:
            self._refuse_unknown_units()
            raise NoData("no data found: expected rows of at least two numbers, a frequency and a value", self.path)
        return self.sheet

    def _refuse_unknown_units(self) -> None:
        """If the last lines would be rows but for what follows their numbers, name that."""
        last_lines = self.text[-2:]
        units = [_unknown_unit(line) for line in last_lines]
        if len(units) == 2 and all(units):
            cause = f"no data found: {units[0][:20]!r} after a number is no known unit"
            raise NoData(cause, self.path, last_lines[0].number)


def _bare_numbers(lines: list[str], dialect: Dialect) -> Floats | None:
    """Return the numbers of lines that hold nothing else, or None."""
    padding = (dialect.separator or "") + " \t"
    lines = [line.rstrip(padding) for line in lines]
    if not all(lines):
        return None
    if dialect.decimal == ",":
        if any("." in line for line in lines):
            return None
        lines = [line.replace(",", ".") for line in lines]
    try:
        return np.loadtxt(lines, delimiter=dialect.separator, comments=None, ndmin=2)
    except ValueError:
        return None


def _unknown_unit(line: Line) -> str:
    """Return the first unknown unit of a line in which every cell starts with a number, or an empty text."""
    matches = [re.fullmatch(rf"{NUMBER}\s*([^\d\s.,]\D*)?", cell) for cell in line.cells]
    if len(matches) < 2 or not all(matches):
        return ""
    return next((match[1] for match in matches if match and match[1] and not known_unit(match[1])), "")


def _is_remark(line: Line) -> bool:
    """Return whether a line is a comment among the rows. One that could head another table is not."""
    text = line.text.lstrip(' \t"')
    return text.startswith(("#", "!", "%", "//")) and not re.search(r"(?i)freq|trace|hz\W*[,;\t)\]]|^#[A-Z/0]{3}", text)


def check_last_number(cells: list[str], path: Path, line: int) -> None:
    """Refuse a file with no final line break whose last number has fewer digits than the others: it was cut."""
    *before, last = (len(re.sub(r"^[-+]?\d*", "", cell)) for cell in cells)
    if len(before) >= 7 and last < min(before) and (last <= 1 or len(set(before)) == 1):
        cause = "the file seems to be cut short inside its last number: if it is whole, end it with a line break"
        raise InputError(cause, path, line)
