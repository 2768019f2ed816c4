"""The formulas of SM.1754 section 3."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pytest_uwb.arrays import Floats

Phasors = NDArray[Any]


def jitter_loss_db(frequency_hz: Floats, jitter_s: float) -> Floats:
    """Return the loss in dB of a waveform that is averaged under an RMS trigger jitter σ (SM.1754 3.2).

    The jitter acts as a Gaussian low-pass filter: loss = 10·log10(e)·(2π·σ·f)².
    """
    return 10 / math.log(10) * (2 * math.pi * jitter_s * frequency_hz) ** 2


def jitter_cutoff_hz(jitter_s: float) -> float:
    """Return the frequency at which an RMS trigger jitter loses half the power: 0.1325/σ (SM.1754 3.2)."""
    return math.sqrt(math.log(2)) / (2 * math.pi * jitter_s)


def field_per_volt(
    factor: Phasors, antenna: Phasors, s11: Phasors, s21: Phasors, s22: Phasors, scope: Phasors, scope_s21: Phasors
) -> Phasors:
    """Return the field at the antenna over the digitised voltage, in 1/m (SM.1754 formula 11).

    `factor` is the complex antenna factor, and `antenna` and `scope` are reflection coefficients.
    """
    return np.asarray(factor * (1 - s11 * antenna) * (1 - s22 * scope) / (s21 * scope_s21))
