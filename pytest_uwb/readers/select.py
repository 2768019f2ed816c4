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


class _Column(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def y_unit(self) -> str | None: ...


Named = TypeVar("Named", bound=_Column)


def pick(series: list[Series], path: Path, column: str | None, frequency_unit: str | None) -> Series:
    """The series that `column` names or numbers, with x in Hz or s and ascending."""
    chosen = _with_unit(choose(series, path, column), path, frequency_unit)
    # Reversed first, so that the two sides of a repeated frequency stay on their sides.
    step = -1 if chosen.x[0] > chosen.x[-1] else 1
    x, y = chosen.x[::step], chosen.y[::step]
    order = np.argsort(x, kind="stable")
    return replace(chosen, x=x[order], y=y[order])


def choose(series: list[Named], path: Path, column: str | None) -> Named:
    """The trace, column or channel that `column` names or numbers."""
    listing = ", ".join(
        f"{number} = {one.name}" + (f" [{one.y_unit}]" if one.y_unit else "") for number, one in enumerate(series, 1)
    )
    if column is None:
        if len(series) == 1:
            return series[0]
        raise InputError(f"the file has {len(series)} traces or columns ({listing}): state `column:`", path)
    wanted = str(column).strip()
    name, unit = split_heading(wanted)
    matches = (
        [one for one in series if one.name.lower() == wanted.lower()]
        or [one for one in series if fold(one.name) == fold(name) and unit in (None, one.y_unit)]
        or [one for one in series if fold(one.name) == fold(name) and one.y_unit is None]
    )
    if len(matches) > 1 and re.fullmatch(r"(?i)s\d\d", wanted):  # its magnitude, not its phase
        matches = [one for one in matches if one.y_unit == "dB"] or matches
    if re.fullmatch(r"[0-9]{1,6}", wanted) and 1 <= int(wanted) <= len(series):
        numbered = series[int(wanted) - 1]
        matches = [numbered, *(one for one in matches if one is not numbered)]
    if len(matches) == 1:
        return matches[0]
    problem = "fits more than one trace or column" if matches else "is not among the traces or columns with data"
    raise InputError(f"`column: {wanted}` {problem}: {listing}", path)


def _with_unit(series: Series, path: Path, frequency_unit: str | None) -> Series:
    if series.pattern:
        raise InputError("this is a pattern over directions, but values over frequency are needed here", path)
    if frequency_unit is not None:
        stated = axis_unit(frequency_unit)
        if not stated or stated[0] != "Hz":
            raise InputError(f"`frequency_unit: {frequency_unit}` is not one of Hz, kHz, MHz and GHz", path)
        if series.x_unit is None:
            series = replace(series, x=scaled(series.x, frequency_unit)[0], x_unit="Hz")
        elif stated != axis_unit(series.x_unit_as_written or series.x_unit):
            written = series.x_unit_as_written or series.x_unit
            raise InputError(f"`frequency_unit: {frequency_unit}` contradicts the file, which says {written}", path)
    if series.x_unit is None:
        span = f"{series.x.min():g} to {series.x.max():g}"
        cause = f"the file does not give the unit of its frequencies ({span}): state `frequency_unit:`"
        raise InputError(f"{cause} as Hz, kHz, MHz or GHz", path)
    # A sweep of full span may start a little below zero, but never ends there.
    if series.x_unit == "Hz" and not (series.x.max() < _HIGHEST_HZ and series.x.min() > -0.1 * series.x.max()):
        span = f"{series.x.min():g} to {series.x.max():g} Hz"
        raise InputError(f"{span} are not radio frequencies: check the unit and the order of the columns", path)
    if len(series.x) > 2 and np.ptp(series.x) == 0:
        raise InputError("every row has the same frequency or time: a zero-span trace needs a time axis", path)
    return series
