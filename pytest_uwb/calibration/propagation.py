"""The formulas of EN 303 883-1 annex B, and their like in EN 301 091-1 and TS 103 052."""

import math

import numpy as np

from pytest_uwb.arrays import Floats

LIGHT_M_PER_S = 299_792_458.0
FREE_SPACE_DB_OHM = 20 * math.log10(120 * math.pi)  # from dBµA/m to dBµV/m in a plane wave: 51.5 dB
DBUV_TO_DBM = -90 - 10 * math.log10(50)  # across 50 Ω


def free_space_loss_db(frequency_hz: Floats, distance_m: float) -> Floats:
    """Return 20·log10(4π·d/λ), the loss between isotropic antennas (EN 303 883-1 annex B)."""
    return 20 * np.log10(4 * math.pi * distance_m * frequency_hz / LIGHT_M_PER_S)


def field_to_eirp_db(distance_m: float) -> float:
    """Return the term that turns dBµV/m at a distance into e.i.r.p. in dBm, by P = (E·d)²/30 (TS 103 052 4.3)."""
    return 20 * math.log10(distance_m) - 90 - 10 * math.log10(30)


def power_density_to_eirp_dbm(watts_per_m2: float, distance_m: float) -> float:
    """Return the e.i.r.p. P = S·4π·d² that gives a power density S at a distance d (EN 301 091-1 annex D)."""
    return 10 * math.log10(watts_per_m2 * 4 * math.pi * distance_m**2) + 30


def mean_field_dbuv(fields_uv_per_m: Floats) -> float:
    """Return a receiver's sensitivity in dBµV/m, from the fields x in µV/m that it needs in eight directions.

    E_mean = 20·log10(√(8 / Σ(1/x²))) (TS 103 052 4.4.1).
    """
    if len(fields_uv_per_m) != 8 or min(fields_uv_per_m) <= 0:
        raise ValueError("expected eight positive field strengths, one for every 45°")
    return -10 * math.log10(float(np.mean(np.asarray(fields_uv_per_m, dtype=np.float64) ** -2)))


def far_field_m(frequency_hz: float, size_m: float) -> float:
    """Return 2·d²/λ, the distance at which the far field of an aperture of size d starts (EN 301 091-1 clause 6)."""
    return 2 * size_m**2 * frequency_hz / LIGHT_M_PER_S


def reflection(vswr: Floats) -> Floats:
    """Return the reflection coefficient Γ = (VSWR − 1)/(VSWR + 1) (EN 303 883-1 formula B.6)."""
    return (vswr - 1) / (vswr + 1)


def mismatch_loss_db(vswr: Floats) -> Floats:
    """Return the mismatch loss −10·log10(1 − Γ²) (EN 303 883-1 formula B.7)."""
    return -10 * np.log10(1 - reflection(vswr) ** 2)


def range_ratio(frequency_hz: Floats, distance_m: float, sizes_m: float) -> Floats:
    """Return the range length over (d1 + d2)²/λ. The far field starts at 2 (EN 303 883-1 formula B.3)."""
    return distance_m * LIGHT_M_PER_S / (frequency_hz * sizes_m**2)
