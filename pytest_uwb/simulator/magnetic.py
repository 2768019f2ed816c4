"""The field of a small current loop, which is how a device radiates below 30 MHz."""

import math

import numpy as np

from pytest_uwb.arrays import Floats

METRES_PER_RADIAN_HZ = 299_792_458.0 / (2 * math.pi)
LOWEST_HZ = 1e3


def dipole_field(frequency_hz: Floats, distance_m: float) -> Floats:
    """Return H² in (A/m)² for each watt of e.i.r.p., in the plane of the loop. Near it, H falls by 60 dB a decade."""
    radians = distance_m * np.maximum(frequency_hz, LOWEST_HZ) / METRES_PER_RADIAN_HZ
    far_field = 1 / (4 * math.pi * distance_m**2 * 120 * math.pi)
    return np.asarray(far_field * (1 - radians**-2 + radians**-4))
