"""A calibration value over frequency."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.declare.tables import Tabulated
from pytest_uwb.readers.calibration_table import read_table
from pytest_uwb.readers.files import Reader
from pytest_uwb.span import EVERYWHERE, Span


@dataclass(frozen=True, eq=False)
class Curve:
    """A table that is interpolated linearly. A path ends where its tables do, so nothing is extrapolated."""

    origin: str  # the file's name, or "constant"
    span: Span
    frequency_hz: Floats
    values: Floats
    warnings: tuple[str, ...] = ()  # about what its file states and the reader did not understand

    def __call__(self, frequency_hz: Floats) -> Floats:
        """Return the table's value at each frequency."""
        return np.asarray(np.interp(frequency_hz, self.frequency_hz, self.values))


def load_curve(declared: Tabulated, readers: Sequence[Reader] = ()) -> Curve:
    """Return the constant, or the table in the file, that a key of the bench or device file states."""
    if declared.file is None:
        return Curve("constant", EVERYWHERE, np.zeros(1), np.array([declared.constant]))
    table = read_table(declared.file, declared.quantity, declared.column, declared.frequency_unit, readers)
    warnings = tuple(f"{declared.file.name}: {text}" for text in table.warnings)
    return Curve(declared.file.name, Span(float(table.x[0]), float(table.x[-1])), table.x, table.y, warnings)
