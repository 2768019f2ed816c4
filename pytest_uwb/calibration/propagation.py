"""The formulas of EN 303 883-1 annex B."""

import math

import numpy as np

from pytest_uwb.arrays import Floats

LIGHT_M_PER_S = 299_792_458.0
DBUV_TO_DBM = -90 - 10 * math.log10(50)  # across 50 Ω


def free_space_loss_db(frequency_hz: Floats, distance_m: float) -> Floats:
    return 20 * np.log10(4 * math.pi * distance_m * frequency_hz / LIGHT_M_PER_S)


def field_to_eirp_db(distance_m: float) -> float:
    """Added to dBµV/m, this gives e.i.r.p. in dBm: P = (E·d)² / 30."""
    return 20 * math.log10(distance_m) - 90 - 10 * math.log10(30)


def reflection(vswr: Floats) -> Floats:
    """Formula B.6."""
    return (vswr - 1) / (vswr + 1)


def mismatch_loss_db(vswr: Floats) -> Floats:
    """Formula B.7."""
    return -10 * np.log10(1 - reflection(vswr) ** 2)


def range_ratio(frequency_hz: Floats, distance_m: float, sizes_m: float) -> Floats:
    """The range length over (d1 + d2)² / λ. The far field starts at 2 (formula B.3)."""
    return distance_m * LIGHT_M_PER_S / (frequency_hz * sizes_m**2)
