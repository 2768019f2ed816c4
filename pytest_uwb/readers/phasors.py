"""Calibration data with its phase: a complex antenna factor, and S-parameters."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pytest_uwb.arrays import Floats
from pytest_uwb.errors import InputError
from pytest_uwb.readers.files import read_file
from pytest_uwb.readers.select import pick
from pytest_uwb.span import Span


@dataclass(frozen=True, eq=False)
class Response:
    """Interpolated in dB and in unwrapped phase, and constant beyond its ends."""

    frequency_hz: Floats
    db: Floats
    radians: Floats

    @property
    def span(self) -> Span:
        return Span(float(self.frequency_hz[0]), float(self.frequency_hz[-1]))

    def __call__(self, frequency_hz: Floats) -> NDArray[Any]:
        db, radians = (np.interp(frequency_hz, self.frequency_hz, y) for y in (self.db, self.radians))
        return np.asarray(10 ** (db / 20) * np.exp(1j * radians))


def read_antenna_factor(path: Path) -> Response:
    """A table of frequency, dB/m and phase. The phase is in degrees unless its heading says rad."""
    found = read_file(path)
    if len(found) != 2:
        raise InputError("a complex antenna factor needs three columns: frequency, dB/m and phase", path)
    size, phase = (pick([column], path, None, None) for column in found)
    if size.y_unit not in (None, "dB", "dB/m"):
        raise InputError(f"the second column is in {size.y_unit}, but an antenna factor is in dB/m", path)
    in_radians = "rad" in f"{phase.name} {phase.y_unit}".lower().replace("grad", "")
    return _response(size.x, size.y, phase.y if in_radians else np.radians(phase.y), path)


def read_network(path: Path, *required: str) -> dict[str, Response]:
    """Return the S-parameters of a Touchstone file, by name."""
    found = {one.name: _response(one.x, one.y, one.radians, path) for one in read_file(path) if one.radians is not None}
    if missing := [name for name in required if name not in found]:
        raise InputError(f"expected a Touchstone file with {' and '.join(missing)}", path)
    return found


def _response(frequency_hz: Floats, db: Floats, radians: Floats, path: Path) -> Response:
    if len(frequency_hz) < 2 or np.diff(frequency_hz).min() <= 0:
        raise InputError("complex data needs at least two frequencies, and each of them once", path)
    return Response(frequency_hz, db, np.unwrap(radians))
