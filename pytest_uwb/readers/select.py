"""Chooses the one series of a file that the user means."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Protocol, TypeVar

import numpy as np

from pytest_uwb.errors import InputError
from pytest_uwb.readers.series import Series
from pytest_uwb.readers.text.header import fold
from pytest_uwb.readers.text.units import axis_unit, scaled, split_heading

_HIGHEST_HZ = 1e13
_MAX_SHARE_BELOW_ZERO = 0.1  # a sweep of full span may start a little below 0 Hz


class _Column(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def y_unit(self) -> str | None: ...


Named = TypeVar("Named", bound=_Column)


def pick(series: list[Series], path: Path, column: str | None, frequency_unit: str | None) -> Series:
    """Return the series that `column` names or numbers, with x in Hz or s and ascending."""
    chosen = _with_unit(choose(series, path, column), path, frequency_unit)
    # Reversed first, so that the two sides of a repeated frequency stay on their sides.
    step = -1 if chosen.x[0] > chosen.x[-1] else 1
    x, y = chosen.x[::step], chosen.y[::step]
    order = np.argsort(x, kind="stable")
    return replace(chosen, x=x[order], y=y[order])


def choose(series: list[Named], path: Path, column: str | None) -> Named:
    """Return the trace, column or channel that `column` names or numbers."""
    listing = ", ".join(f"{number} = {_label(one)}" for number, one in enumerate(series, 1))
    if column is None:
        if len(series) == 1:
            return series[0]
        raise InputError(f"the file has {len(series)} traces or columns ({listing}): state `column:`", path)
    wanted = str(column).strip()
    matches = _with_name(series, wanted)
    if re.fullmatch(r"[0-9]{1,6}", wanted) and 1 <= int(wanted) <= len(series):
        numbered = series[int(wanted) - 1]
        matches = [numbered, *(one for one in matches if one is not numbered)]
    if len(matches) == 1:
        return matches[0]
    problem = "fits more than one trace or column" if matches else "is not among the traces or columns with data"
    raise InputError(f"`column: {wanted}` {problem}: {listing}", path)


def _label(column: _Column) -> str:
    return f"{column.name} [{column.y_unit}]" if column.y_unit else column.name


def _with_name(series: list[Named], wanted: str) -> list[Named]:
    """Return the columns that have a name as it is written, or else apart from its spaces, signs and unit."""
    name, unit = split_heading(wanted)
    alike = [one for one in series if fold(one.name) == fold(name)]
    matches = (
        [one for one in series if one.name.lower() == wanted.lower()]
        or [one for one in alike if unit in (None, one.y_unit)]
        or [one for one in alike if one.y_unit is None]
    )
    return _magnitudes(matches) if re.fullmatch(r"(?i)s\d\d", wanted) else matches


def _magnitudes(columns: list[Named]) -> list[Named]:
    """The name of an S-parameter means its magnitude, not its phase."""
    return [one for one in columns if one.y_unit == "dB"] or columns


def _with_unit(series: Series, path: Path, frequency_unit: str | None) -> Series:
    if series.pattern:
        raise InputError("this is a pattern over directions, but values over frequency are needed here", path)
    if frequency_unit is not None:
        series = _in_stated_unit(series, path, frequency_unit)
    if series.x_unit is None:
        span = f"{series.x.min():g} to {series.x.max():g}"
        cause = f"the file does not give the unit of its frequencies ({span}): state `frequency_unit:`"
        raise InputError(f"{cause} as Hz, kHz, MHz or GHz", path)
    lowest, highest = series.x.min(), series.x.max()
    if series.x_unit == "Hz" and not (highest < _HIGHEST_HZ and lowest > -_MAX_SHARE_BELOW_ZERO * highest):
        span = f"{lowest:g} to {highest:g} Hz"
        raise InputError(f"{span} are not radio frequencies: check the unit and the order of the columns", path)
    if len(series.x) > 2 and np.ptp(series.x) == 0:
        raise InputError("every row has the same frequency or time: a zero-span trace needs a time axis", path)
    return series


def _in_stated_unit(series: Series, path: Path, frequency_unit: str) -> Series:
    stated = axis_unit(frequency_unit)
    if not stated or stated[0] != "Hz":
        raise InputError(f"`frequency_unit: {frequency_unit}` is not one of Hz, kHz, MHz and GHz", path)
    if series.x_unit is None:
        return replace(series, x=scaled(series.x, frequency_unit)[0], x_unit="Hz")
    written = series.x_unit_as_written or series.x_unit
    if stated != axis_unit(written):
        raise InputError(f"`frequency_unit: {frequency_unit}` contradicts the file, which says {written}", path)
    return series
