"""The formulas of EN 303 883-1 annex B, and their like in EN 301 091-1 and TS 103 052."""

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


def power_density_to_eirp_dbm(watts_per_m2: float, distance_m: float) -> float:
    """EN 301 091-1 annex D: the same density all over the sphere."""
    return 10 * math.log10(watts_per_m2 * 4 * math.pi * distance_m**2) + 30


def mean_field_dbuv(fields_uv_per_m: Floats) -> float:
    """TS 103 052 4.4.1: a receiver's sensitivity in dBµV/m, from the fields that it needs in eight directions."""
    if len(fields_uv_per_m) != 8 or min(fields_uv_per_m) <= 0:
        raise ValueError("expected eight positive field strengths, one for every 45°")
    return -10 * math.log10(float(np.mean(np.asarray(fields_uv_per_m, dtype=np.float64) ** -2)))


def far_field_m(frequency_hz: float, size_m: float) -> float:
    """2d²/λ."""
    return 2 * size_m**2 * frequency_hz / LIGHT_M_PER_S


def reflection(vswr: Floats) -> Floats:
    """Formula B.6."""
    return (vswr - 1) / (vswr + 1)


def mismatch_loss_db(vswr: Floats) -> Floats:
    """Formula B.7."""
    return -10 * np.log10(1 - reflection(vswr) ** 2)


def range_ratio(frequency_hz: Floats, distance_m: float, sizes_m: float) -> Floats:
    """The range length over (d1 + d2)² / λ. The far field starts at 2 (formula B.3)."""
    return distance_m * LIGHT_M_PER_S / (frequency_hz * sizes_m**2)
