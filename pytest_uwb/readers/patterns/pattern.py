"""What every reader of patterns returns, and the rows of numbers that they all share."""

import re
from dataclasses import dataclass
from pathlib import Path

from pytest_uwb.arrays import Floats
from pytest_uwb.errors import InputError

_LARGEST = 1e30  # instruments write more than this for "no value"


@dataclass(frozen=True, eq=False)
class Pattern:
    """The power in each direction, at one frequency. Theta counts from the zenith."""

    theta_deg: Floats
    phi_deg: Floats
    power: Floats  # linear, with the polarisations added
    unit: str  # dBm/MHz for e.i.r.p. density; dB where only the shape is known
    frequency_hz: float | None
    polarisations: int


def separator_of(line: str) -> str | None:
    """Return the mark between the cells of a line. None stands for spaces."""
    if re.fullmatch(r"\s*(\S*\d,\d\S*\s+)+[^\s,]*,?[^\s,]*\s*", line) and not re.search(r"[\t;]|,\s|,\S*,", line):
        return None  # decimal commas between spaces
    return next((mark for mark in "\t;|," if mark in line.strip()), None)


def numbers_in(line: str, separator: str | None) -> list[float]:
    """Return the cells of a line as numbers, or nothing if any cell is no number."""
    cells = line.strip().rstrip(separator).split(separator)
    try:
        row = [float(cell.strip(' "').replace(",", ".")) for cell in cells]
    except ValueError:
        return []
    return row if all(abs(value) < _LARGEST for value in row) else []


def row_of(line: str, number: int, columns: int, path: Path, separator: str | None = None) -> list[float]:
    """Return a line as a row of this many numbers, or refuse it."""
    row = numbers_in(line, separator or separator_of(line))
    if len(row) != columns:
        raise InputError(f"expected a row of {columns} numbers, found {line.strip()[:60]!r}", path, number)
    return row


def is_blank(line: str) -> bool:
    """Return whether a line holds nothing, or only a rule of dashes."""
    return not line.strip(' \t,;"-')
