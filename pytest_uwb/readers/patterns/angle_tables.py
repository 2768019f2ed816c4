"""Tables of levels over theta and phi: Satimo's export, CST's ASCII export, HFSS's reports, and plain ones."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pytest_uwb.arrays import Floats, from_db
from pytest_uwb.errors import InputError
from pytest_uwb.readers.patterns.pattern import Pattern, is_blank, numbers_in, row_of
from pytest_uwb.readers.text.dialect import NUMBER, Dialect
from pytest_uwb.readers.text.units import axis_unit, split_heading

_HEADER_LINES = 50
_MAX_DB = 300.0
_MAX_RADIANS = 2 * np.pi + 1e-3
_THETA, _PHI, _FREQUENCY = ("theta", "θ"), ("phi", "φ"), ("freq",)
_FREQUENCY_ABOVE = re.compile(r"(?i)frequency\W*?(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)\W*([kMG]?Hz)")
# HFSS puts the values of the other sweeps into a heading: dB(GainTotal) [] - Freq='6.5GHz' Phi='90deg'.
_SWEPT = re.compile(rf"(\w+)='({NUMBER})\s*(\w*)'")
_NO_LEVEL = re.compile(r"phase|ax(ial|\.)\s*ratio|\bc?ang_?(deg|rad)")
_TOTAL = re.compile(r"total|abs\((dir|gain|grlz|realized|e\s*\)|v\s*\))")
_FIELD = re.compile(r"[\[(]\s*([mµuk]?)v(/m)?\s*[\])]")
_FIELD_FACTORS = {"": 1.0, "m": 1e-3, "µ": 1e-6, "u": 1e-6, "k": 1e3}
_PART = re.compile(r"real(?!i[sz])|imag|\b(re|im)\s*\(")
_VARIATIONS = "the table holds several variations of the design: export one"
_RATIO = re.compile(r"\[\s*\]|linear")


@dataclass(frozen=True, eq=False)
class _Column:
    name: str  # in lower case, without the values of other sweeps
    values: Floats
    swept: dict[str, tuple[float, str]]  # the value and the unit of each sweep that the heading names


def read(lines: list[str], path: Path) -> list[Pattern] | None:
    """Return a pattern for each frequency in the table, or None if no line heads columns as theta and phi."""
    first = next((index for index, line in enumerate(lines[:_HEADER_LINES]) if _is_heading(line)), None)
    if first is None:
        return None
    columns = _columns(lines, first, path)
    theta, phi, frequency = (_take(columns, names) for names in (_THETA, _PHI, _FREQUENCY))
    if frequency and _is_constant(theta) and _is_constant(phi):
        return None  # the gain in one direction, over frequency
    levels = _without_dimensions([column for column in columns if not _NO_LEVEL.search(column.name)], path)
    above_hz = _frequency_above(lines[:first], path)
    in_degrees = _is_in_degrees([angle for angle in (theta, phi) if angle])

    parts = []
    for swept, group in _by_sweep(levels, path):
        power, unit, polarisations = _power(group, path, first + 1)
        angles = [_degrees(own, swept.get(name), in_degrees, path) for own, name in ((theta, "theta"), (phi, "phi"))]
        frequency_hz = _frequencies(frequency, swept.get("freq"), above_hz, path)
        parts.append(np.stack(np.broadcast_arrays(frequency_hz, *angles, power), axis=1))
    return [
        Pattern(rows[:, 1], rows[:, 2], rows[:, 3], unit, frequency_hz, polarisations)
        for frequency_hz, rows in _by_frequency(np.concatenate(parts))
    ]


def _is_constant(column: _Column | None) -> bool:
    return column is not None and not np.ptp(column.values)


def _frequency_above(header: list[str], path: Path) -> Floats:
    """Return the frequency in Hz that the lines above the table state, or NaN."""
    stated = _FREQUENCY_ABOVE.search("\n".join(header))
    if stated is None:
        return np.array(np.nan)
    return _hertz(np.array(float(stated[1].replace(",", "."))), stated[2], path)


def _headings(line: str) -> tuple[str | None, list[str]]:
    """Return the separator and the headings, in lower case."""
    separator = next((mark for mark in "\t;|," if mark in line), None)
    text = line.strip().lstrip("#%/> ").lower()
    if separator or '"' in text:
        return separator, Dialect(separator).cells(text)
    # CST's headings hold spaces, and each ends with its unit in brackets.
    by_units = re.split(r"(?<=\])\s*(?=\S)", text)
    return None, by_units if len(by_units) > 2 else re.split(r"\s+(?![\s(\[])", text)


def _is_heading(line: str) -> bool:
    if not re.search("(?i)theta|θ", line):
        return False
    names = _headings(line)[1]
    in_columns = [any(name.startswith(angle) for name in names) for angle in (_THETA, _PHI)]
    if all(in_columns):
        return len(names) > 2 and not any(numbers_in(name, None) for name in names)
    return any(in_columns) and any(key in ("theta", "phi") for key, _, _ in _SWEPT.findall(" ".join(names)))


def _columns(lines: list[str], first: int, path: Path) -> list[_Column]:
    separator, headings = _headings(lines[first])
    numbered = [(number, line) for number, line in enumerate(lines[first + 1 :], first + 2) if not is_blank(line)]
    if separator and _ends_with_remarks(headings, [line for _, line in numbered], separator):
        headings = headings[:-1]
        numbered = [(number, separator.join(line.split(separator)[: len(headings)])) for number, line in numbered]
    rows = [row_of(line, number, len(headings), path, separator) for number, line in numbered]
    if not rows:
        raise InputError("the pattern has no rows", path, first + 1)
    columns = []
    for heading, values in zip(headings, np.array(rows).T, strict=True):
        swept = {key: (float(value), unit) for key, value, unit in _SWEPT.findall(heading)}
        columns.append(_Column(heading.partition(" - ")[0] if swept else heading, values, swept))
    return columns


def _ends_with_remarks(headings: list[str], lines: list[str], separator: str) -> bool:
    """Return whether the last column names no level and holds no number."""
    if "db" in headings[-1] or _FIELD.search(headings[-1]) or _PART.search(headings[-1]):
        return False
    last_cells = ("".join(line.split(separator)[len(headings) - 1 :][:1]) for line in lines)
    return not any(numbers_in(cell, None) for cell in last_cells)


def _take(columns: list[_Column], names: tuple[str, ...]) -> _Column | None:
    """Remove the first column that has one of these names, and return it."""
    found = next((column for column in columns if column.name.startswith(names)), None)
    if found:
        columns.remove(found)
    return found


def _without_dimensions(columns: list[_Column], path: Path) -> list[_Column]:
    """HFSS lists the dimensions of the design beside the results."""
    dimensions = [column for column in columns if re.search(r"\[(mm|cm|um|mil|meter|in|deg)\]$", column.name)]
    if any(np.ptp(column.values) for column in dimensions):
        raise InputError(_VARIATIONS, path)
    return [column for column in columns if column not in dimensions]


def _by_sweep(levels: list[_Column], path: Path) -> list[tuple[dict[str, tuple[float, str]], list[_Column]]]:
    """Return the columns that belong together, for each angle and frequency that the headings name."""
    groups: dict[str, list[_Column]] = {}
    for column in levels:
        groups.setdefault(repr(column.swept), []).append(column)
    others = {item for column in levels for item in column.swept.items() if item[0] not in ("theta", "phi", "freq")}
    if len(others) > len(dict(others)):
        raise InputError(_VARIATIONS, path)
    if len({tuple(column.name for column in group) for group in groups.values()}) > 1:
        raise InputError("the table does not hold the same quantities for every angle: export one quantity", path)
    return [(group[0].swept, group) for group in groups.values()] or [({}, [])]


def _is_in_degrees(angles: list[_Column]) -> bool:
    names = " ".join(angle.name for angle in angles)
    return bool(re.search("deg|°|grad", names)) or any(np.abs(angle.values).max() > _MAX_RADIANS for angle in angles)


def _degrees(column: _Column | None, swept: tuple[float, str] | None, in_degrees: bool, path: Path) -> Floats:
    if column:
        return column.values if in_degrees else np.degrees(column.values)
    if swept is None:
        raise InputError("a column of levels names no angle: export the pattern over theta and phi", path)
    value, unit = swept
    return np.array([np.degrees(value) if unit == "rad" else value])


def _frequencies(column: _Column | None, swept: tuple[float, str] | None, above_hz: Floats, path: Path) -> Floats:
    if column:
        return _hertz(column.values, split_heading(column.name)[1], path)
    return _hertz(np.array(swept[0]), swept[1], path) if swept else above_hz


def _hertz(values: Floats, unit: str | None, path: Path) -> Floats:
    axis = axis_unit(unit or "")
    if axis is None or axis[0] != "Hz":
        raise InputError("the pattern's frequency has no unit: head it as in 'Frequency (GHz)'", path)
    return np.round(values * axis[1], 3)


def _by_frequency(table: Floats) -> list[tuple[float | None, Floats]]:
    if np.isnan(table[:, 0]).any():
        return [(None, table)]
    return [(float(frequency_hz), table[table[:, 0] == frequency_hz]) for frequency_hz in np.unique(table[:, 0])]


def _power(levels: list[_Column], path: Path, line: int) -> tuple[Floats, str, int]:
    """Return the power of both polarisations, its unit, and how many polarisations the columns hold."""
    totals = [column for column in levels if _TOTAL.search(column.name) and not _PART.search(column.name)]
    levels = totals[:1] or levels
    names = [column.name for column in levels]
    if len(levels) in (2, 4) and all(map(_PART.search, names)):
        return np.sum([_field(column) ** 2 for column in levels], axis=0), "dB", len(levels) // 2
    power, unit = _sum_of_levels(levels, path, line)
    return power, unit, 2 if totals else len(levels)


def _sum_of_levels(levels: list[_Column], path: Path, line: int) -> tuple[Floats, str]:
    """Return the summed power of one or two columns of levels, and their unit."""
    names = [column.name for column in levels]
    powers = [power for column in levels if (power := _linear_power(column)) is not None]
    has_mixed_units = len({"db" in name for name in names}) > 1
    if len(levels) not in (1, 2) or len(powers) != len(levels) or has_mixed_units:
        cause = (
            "after theta and phi belong the fields' real and imaginary parts, a total, or one or two levels in dB, "
            f"dBm/MHz or V/m; the columns are {', '.join(names)[:200] or 'missing'}"
        )
        raise InputError(cause, path, line)
    unit = "dBm/MHz" if all("dbm/mhz" in name for name in names) else "dB"
    return np.sum(powers, axis=0), unit


def _field(column: _Column) -> Floats:
    stated = _FIELD.search(column.name)
    return column.values * (_FIELD_FACTORS[stated[1]] if stated else 1.0)


def _linear_power(column: _Column) -> Floats | None:
    """Return the column as a power, or None if its heading does not say what it holds."""
    if "db" in column.name:
        return from_db(column.values) if column.values.max() < _MAX_DB else None
    if column.values.min() < 0:
        return None
    if _FIELD.search(column.name):
        return _field(column) ** 2
    is_gain = re.search("gain|dir|grlz", column.name) or re.match(r"abs\(", column.name)
    return column.values if is_gain and _RATIO.search(column.name) else None
