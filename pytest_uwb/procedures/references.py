"""References: what a trace reads with the transmitter disabled, and whether it really was disabled."""

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.spectrum import Piece


def without_transmitter_dbm(bench: Bench, piece: Piece) -> tuple[Floats, str]:
    """Return what a piece reads without the transmitter, and what a reading above that shows. NaN means not known."""
    disabled_dbm = bench.floor(piece, "tx-disabled")
    if np.isfinite(disabled_dbm).any():
        return disabled_dbm, "it goes when the transmitter is disabled"
    how = "it goes when the device is off; a tx-disabled trace could show it to be another emission"
    return bench.floor(piece), how
