"""A scan of the sphere: Satimo's far-field export, or any table with columns of theta, phi and levels."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pytest_uwb.arrays import Floats, from_db, to_db
from pytest_uwb.errors import InputError
from pytest_uwb.readers.series import Series
from pytest_uwb.readers.text.decoding import read_text
from pytest_uwb.readers.text.rows import split_lines
from pytest_uwb.span import hertz

_HEADER_LINES = 50
_FREQUENCY = re.compile(r"(?i)frequency\W*?(\d+(?:[.,]\d+)?)\W*([kMG]?)Hz")


@dataclass(frozen=True, eq=False)
class Pattern:
    """One entry for each row of the file. Theta counts from the zenith."""

    theta_deg: Floats
    phi_deg: Floats
    power: Floats  # linear, with the polarisations added
    unit: str  # dBm/MHz for e.i.r.p. density; dB where only the shape is known
    frequency_hz: float | None
    polarisations: int


def read_pattern(path: Path) -> Pattern:
    found = _parsed(split_lines(read_text(path), path), path)
    if found is None:
        raise InputError("this is no pattern: no heading names the columns theta and phi, and then the levels", path)
    return found


def read(lines: list[str], path: Path) -> list[Series] | None:
    """The level in each row, for a look at the file."""
    found = _parsed(lines, path)
    if found is None:
        return None
    name = f"pattern{f' at {hertz(found.frequency_hz)}' if found.frequency_hz else ''}, by row"
    return [Series(name, np.arange(len(found.power), dtype=np.float64), to_db(found.power), y_unit=found.unit)]


def _parsed(lines: list[str], path: Path) -> Pattern | None:
    headings = ((first, heading) for first, line in enumerate(lines[:_HEADER_LINES]) if (heading := _heading(line)))
    found = next(headings, None)
    if found is None:
        return None
    first, (separator, names) = found
    values = _rows(lines, first + 1, separator, len(names), path)
    theta, phi = values[:, :2].T[:: 1 if names[0].startswith(("theta", "θ")) else -1]
    is_degrees = (
        re.search("deg|°", lines[first], re.I) or max(np.abs(theta).max(), np.abs(phi).max()) > 2 * np.pi + 1e-3
    )
    theta, phi = (angle if is_degrees else np.degrees(angle) for angle in (theta, phi))
    levels, names = values[:, 2:], names[2:]
    if all(re.search("real|imag", name) for name in names) and len(names) in (2, 4):
        power, unit, polarisations = (levels**2).sum(axis=1), "dB", len(names) // 2
    elif all("db" in name for name in names) and len(names) <= 2 and levels.max() < 300:
        unit = "dBm/MHz" if all("dbm/mhz" in name for name in names) else "dB"
        power, polarisations = from_db(levels).sum(axis=1), 2 if "total" in names[0] else len(names)
    else:
        cause = "after theta and phi belong the fields' real and imaginary parts, or one or two levels in dB or dBm/MHz"
        raise InputError(cause, path, first + 1)
    stated = _FREQUENCY.search("\n".join(lines[:first]))
    scale = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}[stated[2].lower()] if stated else 0.0
    frequency_hz = float(stated[1].replace(",", ".")) * scale if stated else None
    return Pattern(theta, phi, power, unit, frequency_hz, polarisations)


def _heading(line: str) -> tuple[str | None, list[str]] | None:
    """The separator and the columns' names, if the first two are the angles."""
    separator = next((mark for mark in "\t;," if mark in line), None)
    names = [name.strip(' "#').lower() for name in line.strip().split(separator)]
    is_heading = all(any(name.startswith(angle) for name in names[:2]) for angle in (("theta", "θ"), ("phi", "φ")))
    return (separator, names) if is_heading and len(names) > 2 else None


def _rows(lines: list[str], first: int, separator: str | None, columns: int, path: Path) -> Floats:
    rows = []
    for number, line in enumerate(lines[first:], first + 1):
        if not line.strip():
            continue
        try:
            row = [float(cell.strip(' "').replace(",", ".")) for cell in line.strip().split(separator)]
        except ValueError:
            row = []
        if len(row) != columns or not all(abs(value) < 1e30 for value in row):
            raise InputError(f"expected a row of {columns} numbers, found {line.strip()[:60]!r}", path, number)
        rows.append(row)
    if not rows:
        raise InputError("the pattern has no rows", path, first)
    return np.array(rows)
