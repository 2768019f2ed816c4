"""Chooses the one series of a file that the user means."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Protocol, TypeVar

import numpy as np

from pytest_uwb.errors import InputError
from pytest_uwb.readers.files import Reader, read_file
from pytest_uwb.readers.header import fold
from pytest_uwb.readers.quantities import Quantity, as_quantity
from pytest_uwb.readers.series import Series
from pytest_uwb.readers.units import axis_unit, scaled, split_heading

_SAME_DB = 0.05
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


def read_table(
    path: Path,
    quantity: Quantity,
    column: str | None = None,
    frequency_unit: str | None = None,
    readers: Sequence[Reader] = (),
) -> Series:
    """A calibration table: x in Hz and strictly rising, y in dB (a plain ratio for VSWR), loss positive."""
    series = read_file(path, readers)
    column = _natural_column(series, quantity) if column is None else column
    table = pick(series, path, column, frequency_unit)
    if table.x_unit != "Hz":
        raise InputError("a calibration table needs frequencies, but this file holds times", path)
    steps = np.diff(choose(series, path, column).x)
    in_order = bool((steps >= 0).all() or (steps <= 0).all())
    return _without_repeats(as_quantity(table, quantity, path), path, in_order)


def _natural_column(series: list[Series], quantity: Quantity) -> str | None:
    """Among the S-parameters of one or two ports, the quantity says which is meant."""
    names = [one.name.upper() for one in series if one.y_unit != "deg"]
    natural = {"loss": "S21", "gain": "S21", "vswr": "S11"}.get(quantity)
    return natural if natural in names and set(names) <= {"S11", "S21", "S12", "S22"} else None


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


def _without_repeats(table: Series, path: Path, in_order: bool) -> Series:
    """Merges repeated frequencies that agree. A pair that differs is a band switch, kept as a step 1 Hz wide."""
    x, first, counts = np.unique(table.x, return_index=True, return_counts=True)
    y = np.add.reduceat(table.y, first) / counts
    spread = np.maximum.reduceat(table.y, first) - np.minimum.reduceat(table.y, first)
    switches = np.flatnonzero(spread > _SAME_DB + 1e-9)
    room = np.diff(x, append=np.inf)
    for at in switches:
        if not in_order or counts[at] > 2 or room[at] <= 1 or (counts > 1).sum() > max(1, len(x) / 2):
            values = " and ".join(f"{value:g}" for value in table.y[first[at] :][: min(counts[at], 4)])
            raise InputError(f"{x[at] / 1e6:g} MHz is listed with different values ({values}): keep one", path)
    y[switches] = table.y[first[switches]]
    above = table.y[first[switches] + 1]
    return replace(table, x=np.insert(x, switches + 1, x[switches] + 1), y=np.insert(y, switches + 1, above))
