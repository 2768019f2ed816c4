"""The formulas of SM.1754 section 3."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pytest_uwb.arrays import Floats

Phasors = NDArray[Any]


def jitter_loss_db(frequency_hz: Floats, jitter_s: float) -> Floats:
    """3.2: averaging under Gaussian trigger jitter is a Gaussian low-pass filter."""
    return 10 / math.log(10) * (2 * math.pi * jitter_s * frequency_hz) ** 2


def jitter_cutoff_hz(jitter_s: float) -> float:
    """Where that filter has lost half the power."""
    return math.sqrt(math.log(2)) / (2 * math.pi * jitter_s)


def field_per_volt(
    factor: Phasors, antenna: Phasors, s11: Phasors, s21: Phasors, s22: Phasors, scope: Phasors, scope_s21: Phasors
) -> Phasors:
    """Formula 11: the field at the antenna over the digitised voltage. `antenna` and `scope` are reflections."""
    return np.asarray(factor * (1 - s11 * antenna) * (1 - s22 * scope) / (s21 * scope_s21))
