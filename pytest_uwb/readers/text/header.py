"""The keys and values above the rows of an export."""

import math
import re
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from pytest_uwb.readers.text.dialect import NUMBER
from pytest_uwb.readers.text.units import Axis, axis_unit, known_unit, split_heading

POINTS = "numberofpoints|numpoints|numberpoints|sweeppoints|tracepoints|datapoints|points"
RBW = "rbw|resbw|resolutionbandwidth|resolutionbw"

_KEY_WITH_VALUE = re.compile(r"([^:=]+)[:=]\s*(\S.*)|(\D+?)\s+([-+]?\d\S*\s*[a-zA-Z]+)|(\D*(?i:offset))\s+([-+]?\d\S*)")


def fold(text: str) -> str:
    """Return the text without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", text.lower())


class Entry(NamedTuple):
    """One key of a header, with the cells after it."""

    key: str  # folded
    unit: str | None  # that the key names, as in "RBW (kHz)"
    cells: list[str]
    as_written: str


class Header:
    """Keys and the cells after them. Keys are looked up by a pattern over their folded form."""

    def __init__(self, rows: Iterable[list[str]]) -> None:
        self.entries: list[Entry] = []
        for key, *cells in filter(None, rows):
            name, unit = split_heading(key.rstrip(": "))
            self.entries.append(Entry(fold(name), unit, cells, key.strip("#!%: ")))

    @classmethod
    def layered(cls, *layers: Iterable[list[str]]) -> "Header":
        """Return a header in which the keys of each layer replace those of the layers before."""
        merged = cls([])
        for layer in map(cls, layers):
            keys = {entry.key for entry in layer.entries}
            merged.entries = [entry for entry in merged.entries if entry.key not in keys] + layer.entries
        return merged

    def extended(self, rows: Iterable[list[str]]) -> "Header":
        """Return the header with more entries."""
        longer = Header(rows)
        longer.entries = self.entries + longer.entries
        return longer

    def all(self, pattern: str) -> list[list[str]]:
        """Return the cells of every entry whose key fits the pattern."""
        return [entry.cells for entry in self.entries if re.fullmatch(pattern, entry.key)]

    def text(self, pattern: str) -> str | None:
        """Return the first value of the keys that fit the pattern."""
        return next((cell for cells in self.all(pattern) for cell in cells if cell), None)

    def quantity(self, pattern: str, base: Axis, implied: str | None) -> float | None:
        """Return a setting in Hz or s, or None if its unit is unknown or the header gives several values."""
        found: set[float] = set()
        for entry in self.entries:
            if re.fullmatch(pattern, entry.key):
                found.update(_quantities(entry, base, implied))
        value = found.pop() if len(found) == 1 else math.nan
        return value if 0 < value < math.inf else None


def _quantities(entry: Entry, base: Axis, implied: str | None) -> Iterable[float]:
    """Yield each number of an entry in the base unit, or NaN for one that cannot be read."""
    for cell, after in zip(entry.cells, [*entry.cells[1:], ""], strict=False):
        if re.match(r"[1-9]\d{0,2},\d{3}(?!\d)", cell):  # the comma may mark thousands or decimals
            yield math.nan
        elif match := re.fullmatch(rf"({NUMBER})\s*([^\W\d]*)", cell.replace(",", ".")):
            unit = match[2] or (after if axis_unit(after) else entry.unit or implied or "")
            axis = axis_unit(unit)
            yield float(f"{float(match[1]) * axis[1]:.15g}") if axis and axis[0] == base else math.nan


def key_and_value(text: str, cells: list[str]) -> list[str]:
    """Return the key and the value of a line such as 'RBW,1,MHz', '# RBW: 1 MHz' or 'RBW = 1 MHz'."""
    match = re.fullmatch(r"([^:=,;\t]+)[:=]\s*([^,;\t\s][^;\t]*?)[,;\s]*", text)
    if match and '"' not in match[1]:  # a quoted key ends with its cell
        return [match[1], match[2]]
    if len(cells) == 1:  # the header may have another separator than the rows
        cells = [cell.strip() for cell in re.split(r"[;\t]", cells[0])]
    # The value may also begin in the key's cell and go on in the next ones, or follow the key after a space.
    first = _KEY_WITH_VALUE.fullmatch(cells[0]) if cells else None
    return [*filter(None, first.groups()), *cells[1:]] if first else cells


def split_settings(row: list[str]) -> list[list[str]]:
    """Return each key and its value, of a line that may hold several: 'Ref Level,0,dBm,Offset,10,dB'."""
    starts = [
        at
        for at in range(2, len(row) - 1)
        if re.match(r"[^\W\d]", row[at]) and not known_unit(row[at]) and re.match(NUMBER, row[at + 1])
    ]
    return [row[start:end] for start, end in pairwise([0, *starts, len(row)])]
