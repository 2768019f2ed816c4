"""Noise temperatures, the radiometer's error and the Rayleigh test: SM.1754 2.5 to 2.7."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from pytest_uwb.arrays import Floats, from_db, to_db

BOLTZMANN_MW_PER_HZ_K = 1.380649e-20
ROOM_K = 290.0
RADIOMETER_BANDWIDTH = 1.5  # of a Gaussian filter, over its 3 dB width


def chain_temperature_k(stages: Iterable[tuple[float, float]]) -> float:
    """Friis: the noise temperature at the input of stages, each a gain and a noise figure in dB."""
    total_k, ahead_db = 0.0, 0.0
    for gain_db, figure_db in stages:
        total_k += ROOM_K * (10 ** (figure_db / 10) - 1) / 10 ** (ahead_db / 10)
        ahead_db += gain_db
    return total_k


def noise_temperature_k(noise_dbm: float, bandwidth_hz: float) -> float:
    """The T of kTB."""
    return float(from_db(noise_dbm)) / (BOLTZMANN_MW_PER_HZ_K * bandwidth_hz)


def relative_deviation(rbw_hz: float, duration_s: float) -> float:
    """Formula 3: the standard deviation of a mean of noise power, as a share of it."""
    return 1 / math.sqrt(RADIOMETER_BANDWIDTH * rbw_hz * duration_s)


def difference_deviation(on: ArrayLike, off: ArrayLike, rbw_hz: float, on_s: float, off_s: float) -> Floats:
    """Formula 5, times the difference: the standard deviation of on minus off, in their linear unit."""
    shares = relative_deviation(rbw_hz, on_s), relative_deviation(rbw_hz, off_s)
    return np.asarray(np.multiply(on, shares[0]) + np.multiply(off, shares[1]), dtype=np.float64)


def rayleigh_error_db(level_dbm: Floats) -> float:
    """2.7.2: how far, at most, the samples' CCDF lies from that of noise of the same mean power, from 1 % to 99 %."""
    exceeded = np.linspace(0.01, 0.99, 99)
    expected_dbm = to_db(-np.log(exceeded) * from_db(level_dbm).mean())
    return float(np.abs(np.quantile(level_dbm, 1 - exceeded) - expected_dbm).max())
