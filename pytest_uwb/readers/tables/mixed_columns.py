"""A table whose headed columns hold text or analyser settings beside the numbers."""

import re
from dataclasses import dataclass
from pathlib import Path

from pytest_uwb.readers.text.analyser_settings import DETECTOR, FILTER_TYPE, VBW
from pytest_uwb.readers.text.dialect import Dialect, detect
from pytest_uwb.readers.text.header import RBW, fold
from pytest_uwb.readers.text.headings import Heading, is_axis
from pytest_uwb.readers.text.rows import Line
from pytest_uwb.readers.text.units import known_unit, split_heading

_HEADER_LINES = 300
_SAMPLED_ROWS = 1000
_SETTING = re.compile(f"{RBW}|{VBW}|{DETECTOR}|{FILTER_TYPE}|bandwidth|tracemode")

Settings = tuple[tuple[str, str], ...]  # keys and values, as a header would have them


@dataclass(frozen=True)
class MixedTable:
    """The headings of a table, and the first row under them."""

    lines: list[str]  # of the whole file
    separator: str
    heading_index: int  # in `lines`
    written: list[str]  # the headings as they stand in the file
    headings: list[Heading]
    axis: int  # the cell of the frequencies
    first_row: list[str]

    @property
    def setting_cells(self) -> list[int]:
        """The cells that give a setting for each row, such as the RBW."""
        return [cell for cell, heading in enumerate(self.headings) if _is_setting(heading)]

    @property
    def text_cells(self) -> list[int]:
        """The cells that hold neither a number nor a unit. One damaged number does not make a column text."""
        cells = enumerate(self.first_row[: len(self.headings)])
        texts = [cell for cell, text in cells if text and not _is_number(text) and not known_unit(text)]
        below = map(Dialect(self.separator).cells, self.lines[self.heading_index + 1 :][:_SAMPLED_ROWS])
        rows = [row for row in below if len(row) > self.axis and _is_number(row[self.axis])]
        return [cell for cell in texts if sum(_is_number("".join(row[cell:][:1])) for row in rows) < len(rows) / 2]

    def rows(self) -> list[Line]:
        """Return the lines under the headings that are not empty."""
        dialect = Dialect(self.separator)
        numbered = enumerate(self.lines[self.heading_index + 1 :], self.heading_index + 2)
        return [Line(number, text, cells) for number, text in numbered if (cells := dialect.cells(text))]

    def is_row(self, line: Line) -> bool:
        """Return whether the line has a number where the frequencies stand."""
        return len(line.cells) > self.axis and _is_number(line.cells[self.axis])

    def settings_of(self, line: Line) -> Settings:
        """Return the settings that a row states."""
        cells = [cell for cell in self.setting_cells if cell < len(line.cells)]
        return tuple((re.sub("(?i)^bandwidth", "RBW", self.written[cell]), line.cells[cell]) for cell in cells)

    def number_dialect(self, path: Path) -> Dialect:
        """Return how the table writes its numbers."""
        numbers = [self.separator.join(filter(_is_number, line.cells)) for line in self.rows()]
        found = detect(numbers, path)
        return Dialect(self.separator, found.decimal, found.grouping)


def find_table(lines: list[str]) -> MixedTable | None:
    """Return the first table that heads a column as its frequencies, or None if there is none."""
    for index, line in enumerate(lines[:_HEADER_LINES]):
        separator = next((mark for mark in ";\t,|" if mark in line), None)
        if separator and re.search(r"(?i)fr[eé]?q|hz", line) and (table := _table_at(lines, index, separator)):
            return table
    return None


def _table_at(lines: list[str], index: int, separator: str) -> MixedTable | None:
    """Return the table whose headings are the line at `index`, or None if that line heads none."""
    dialect = Dialect(separator)
    written = dialect.cells(lines[index].lstrip("#!% "))
    headings = [Heading(*split_heading(cell)) for cell in written]
    axis = next((cell for cell, one in enumerate(headings) if is_axis(one) and not _is_setting(one)), None)
    if axis is None or any(map(_is_number, written)):
        return None
    # A row of units may stand between the headings and the first row.
    below = list(filter(None, map(dialect.cells, lines[index + 1 : index + 6])))
    for row in below[:2]:
        if len(row) > max(axis, 1) and _is_number(row[axis]):
            return MixedTable(lines, separator, index, written, headings, axis, row)
    return None


def _is_setting(heading: Heading) -> bool:
    return bool(_SETTING.fullmatch(fold(heading.name)))


def _is_number(cell: str) -> bool:
    match = re.fullmatch(r"[-+]?(?:\d[\d.,' ]*|[.,]\d+)(?:[eE][-+]?\d+)?\s*(\D.*)?", cell)
    return bool(match and (not match[1] or known_unit(match[1])))
