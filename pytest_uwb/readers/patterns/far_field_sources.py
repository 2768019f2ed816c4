"""The complex far fields that field solvers export as sources: CST's .ffs and HFSS's .ffd."""

import re
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.errors import InputError
from pytest_uwb.readers.patterns.pattern import Pattern, is_blank, numbers_in, row_of, separator_of
from pytest_uwb.readers.text.header import fold
from pytest_uwb.readers.text.rows import MAX_ROWS, find

_Lines = list[tuple[int, str]]  # with their numbers

_ZENITH = (0.0, 0.0, 1.0)
_VALUES_FOR_A_FREQUENCY = 4  # in a .ffs file: the radiated, accepted and stimulated power, and the frequency
_FIELD_PARTS = 4  # the real and imaginary parts of E_theta and E_phi


def read_cst(lines: list[str], path: Path) -> list[Pattern] | None:
    """Return a pattern for each frequency of a .ffs file, or None for another layout."""
    if find(lines[:20], r"//\s*CST Farfield Source") is None:
        return None
    sections = _sections(lines)

    def all_of(title: str) -> list[_Lines]:
        return [rows for name, rows in sections if name.startswith(title)]

    _check_far_field(all_of("datatype"), all_of("zaxis"), path)
    powers = [row_of(text, number, 1, path)[0] for rows in all_of("radiated") for number, text in rows]
    frequencies_hz = powers[_VALUES_FOR_A_FREQUENCY - 1 :: _VALUES_FOR_A_FREQUENCY]
    sizes, tables = all_of("total"), all_of("phitheta")
    if not tables or len(tables) != len(sizes) or len(tables) != (len(frequencies_hz) or 1):
        cause = f"the file names {len(frequencies_hz)} frequencies, but holds {len(tables)} far fields: it is cut short"
        raise InputError(cause, path)
    return [
        _cst_pattern(size, rows, frequency_hz, path)
        for size, rows, frequency_hz in zip(sizes, tables, [*frequencies_hz, None], strict=False)
    ]


def _check_far_field(data_types: list[_Lines], z_axes: list[_Lines], path: Path) -> None:
    """Refuse a file that holds another kind of data, or whose theta does not count from the zenith."""
    for number, text in chain(*data_types):
        if fold(text) != "farfield":
            raise InputError(f"the data type is {text.strip()[:40]}: export it as Farfield", path, number)
    for number, text in chain(*z_axes):
        if not np.allclose(row_of(text, number, 3, path), _ZENITH):
            raise InputError("theta does not count from the model's z axis: export it with that axis", path, number)


def _sections(lines: list[str]) -> list[tuple[str, _Lines]]:
    """Return the lines under each comment, with the folded comment."""
    sections: list[tuple[str, _Lines]] = [("", [])]
    for number, line in enumerate(lines, 1):
        if line.lstrip(' \t"').startswith("//"):
            sections.append((fold(line), []))
        elif not is_blank(line):
            sections[-1][1].append((number, line))
    return sections


def _cst_pattern(size: _Lines, rows: _Lines, frequency_hz: float | None, path: Path) -> Pattern:
    if len(size) != 1:
        raise InputError("expected one line with the numbers of phi and theta samples", path)
    phi_count, theta_count = row_of(size[0][1], size[0][0], 2, path)
    values = _table(rows, round(phi_count * theta_count), 2 + _FIELD_PARTS, path)
    return Pattern(values[:, 1], values[:, 0], (values[:, 2:] ** 2).sum(axis=1), "dB", frequency_hz, polarisations=2)


def _table(rows: _Lines, count: int, columns: int, path: Path) -> Floats:
    values = np.array([row_of(text, number, columns, path) for number, text in rows])
    if len(rows) != count or not rows:
        why = "it is cut short" if len(rows) < count else "rows were added"
        raise InputError(f"the header says {count} directions, but the far field has {len(rows)}: {why}", path)
    return values


def read_hfss(lines: list[str], path: Path) -> list[Pattern] | None:
    """Return a pattern for each frequency of a .ffd file, or None for another layout."""
    head = [text for _, text in islice(_filled(lines), 3)]
    rows = [numbers_in(text, separator_of(text)) for text in head]
    if len(head) < 3 or not all(map(_is_sweep, rows[:2])):
        return None
    stated = re.fullmatch(r"(?i)\W*frequencies\W+(\d+)\W*", head[2])
    if not stated and len(rows[2]) != _FIELD_PARTS:
        return None
    (theta_from, theta_to, thetas), (phi_from, phi_to, phis) = rows[:2]
    fields = _hfss_fields(list(_filled(lines))[3 if stated else 2 :], path)
    if len(fields) != (int(stated[1]) if stated else 1):
        raise InputError(f"the file holds {len(fields)} far fields, and not as many as it says: it is cut short", path)
    patterns = []
    for frequency_hz, field_rows in fields:
        power = (_table(field_rows, round(thetas * phis), _FIELD_PARTS, path) ** 2).sum(axis=1)
        # Phi runs through all its values for each theta.
        theta_deg = np.repeat(np.linspace(theta_from, theta_to, round(thetas)), round(phis))
        phi_deg = np.tile(np.linspace(phi_from, phi_to, round(phis)), round(thetas))
        patterns.append(Pattern(theta_deg, phi_deg, power, "dB", frequency_hz, polarisations=2))
    return patterns


def _filled(lines: list[str]) -> Iterator[tuple[int, str]]:
    return ((number, line) for number, line in enumerate(lines, 1) if not is_blank(line))


def _is_sweep(row: list[float]) -> bool:
    """A sweep of an angle is its start, its stop and its number of points."""
    return len(row) == 3 and -360 <= row[0] <= row[1] <= 360 and row[2].is_integer() and 1 <= row[2] <= MAX_ROWS


def _hfss_fields(lines: _Lines, path: Path) -> list[tuple[float | None, _Lines]]:
    """Return the rows of each frequency. A file for one frequency need not name it."""
    fields: list[tuple[float | None, _Lines]] = []
    for number, text in lines:
        if stated := re.fullmatch(r'(?i)[\s"]*frequency[\s,;"]+(.*)', text):
            fields.append((row_of(stated[1], number, 1, path)[0], []))
        elif fields:
            fields[-1][1].append((number, text))
        else:
            fields.append((None, [(number, text)]))
    return fields
