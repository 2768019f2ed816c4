"""Reads a radiation pattern of any known layout, going by its content."""

import math
from pathlib import Path

import numpy as np

from pytest_uwb.arrays import to_db
from pytest_uwb.errors import InputError
from pytest_uwb.readers.patterns import angle_tables, far_field_sources
from pytest_uwb.readers.patterns.pattern import Pattern
from pytest_uwb.readers.series import Series
from pytest_uwb.readers.text.decoding import read_text
from pytest_uwb.readers.text.rows import split_lines
from pytest_uwb.span import hertz

_SAME_FREQUENCY = 1e-3  # relative: a frequency is often typed with four digits


def read_pattern(path: Path, frequency_hz: float | None = None) -> Pattern:
    """Return the file's pattern. Of a file with several frequencies, `frequency_hz` picks one."""
    found = _patterns(split_lines(read_text(path), path), path)
    if found is None:
        raise InputError("this is no pattern: no heading names the columns theta and phi, and then the levels", path)
    if len(found) == 1:
        return found[0]
    nearest = min(found, key=lambda pattern: abs((pattern.frequency_hz or 0) - (frequency_hz or 0)))
    if not math.isclose(nearest.frequency_hz or 0, frequency_hz or -1, rel_tol=_SAME_FREQUENCY):
        listed = ", ".join(hertz(pattern.frequency_hz or 0) for pattern in found[:20])
        raise InputError(f"the file has patterns at {listed}: state one of these as `frequency:`", path)
    return nearest


def read(lines: list[str], path: Path) -> list[Series] | None:
    """Return the level in each row, for a look at the file, or None if the file is no pattern."""
    found = _patterns(lines, path)
    if found is None:
        return None
    return [_as_series(pattern) for pattern in found]


def _as_series(pattern: Pattern) -> Series:
    where = f" at {hertz(pattern.frequency_hz)}" if pattern.frequency_hz else ""
    rows = np.arange(len(pattern.power), dtype=np.float64)
    return Series(f"pattern{where}, by row", rows, to_db(pattern.power), y_unit=pattern.unit, pattern=pattern)


def _patterns(lines: list[str], path: Path) -> list[Pattern] | None:
    for layout in (far_field_sources.read_cst, far_field_sources.read_hfss, angle_tables.read):
        if found := layout(lines, path):
            if not all(pattern.power.any() for pattern in found):
                raise InputError("the pattern is zero in every direction", path)
            return found
    return None
