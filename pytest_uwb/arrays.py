"""Array types and the decibel."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]


def to_db(power: ArrayLike) -> Floats:
    """Return 10·log10 of a power. Zero or less becomes −300 dB, so that results stay finite."""
    return np.asarray(10 * np.log10(np.maximum(power, 1e-30)), dtype=np.float64)


def from_db(level_db: ArrayLike) -> Floats:
    """Return the power of a level in dB, or in mW that of a level in dBm."""
    return np.asarray(10 ** (np.asarray(level_db, dtype=np.float64) / 10))
