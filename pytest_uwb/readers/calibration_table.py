"""Reads one column of a file as a calibration table."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from pytest_uwb.errors import InputError
from pytest_uwb.readers.files import Reader, read_file
from pytest_uwb.readers.select import choose, pick
from pytest_uwb.readers.series import Series
from pytest_uwb.readers.tables.quantities import Quantity, as_quantity
from pytest_uwb.tolerances import ARITHMETIC_ERROR

_SAME_DB = 0.05


def read_table(
    path: Path,
    quantity: Quantity,
    column: str | None = None,
    frequency_unit: str | None = None,
    readers: Sequence[Reader] = (),
) -> Series:
    """Return a calibration table: x in Hz and strictly rising, y in dB (a plain ratio for VSWR), loss positive."""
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


def _without_repeats(table: Series, path: Path, in_order: bool) -> Series:
    """Merges repeated frequencies that agree. A pair that differs is a band switch, kept as a step 1 Hz wide."""
    x, first, counts = np.unique(table.x, return_index=True, return_counts=True)
    y = np.add.reduceat(table.y, first) / counts
    spread = np.maximum.reduceat(table.y, first) - np.minimum.reduceat(table.y, first)
    switches = np.flatnonzero(spread > _SAME_DB + ARITHMETIC_ERROR)
    room = np.diff(x, append=np.inf)
    for at in switches:
        if not in_order or counts[at] > 2 or room[at] <= 1 or (counts > 1).sum() > max(1, len(x) / 2):
            values = " and ".join(f"{value:g}" for value in table.y[first[at] :][: min(counts[at], 4)])
            raise InputError(f"{x[at] / 1e6:g} MHz is listed with different values ({values}): keep one", path)
    y[switches] = table.y[first[switches]]
    above = table.y[first[switches] + 1]
    return replace(table, x=np.insert(x, switches + 1, x[switches] + 1), y=np.insert(y, switches + 1, above))
