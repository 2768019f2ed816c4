"""A device that has been turned onto another of its faces."""

import numpy as np

from pytest_uwb.arrays import Floats


def as_the_device_sees(
    face: int, azimuth_deg: Floats | float, elevation_deg: float, tilt_deg: float
) -> tuple[Floats, Floats, Floats]:
    """Return the azimuth, the elevation and the tilt of the test antenna in the device's own axes, in degrees.

    On face 1 the device stands upright. On face 2 it lies on its side, and on face 3 its front points upwards.
    """
    azimuth, elevation = np.broadcast_arrays(np.radians(azimuth_deg), np.radians(elevation_deg))
    towards, upwards, sideways = _axes(azimuth, elevation)
    field = np.cos(np.radians(tilt_deg)) * upwards + np.sin(np.radians(tilt_deg)) * sideways
    towards, field = _turned(face, towards), _turned(face, field)

    azimuth, elevation = np.arctan2(towards[1], towards[0]), np.arcsin(np.clip(towards[2], -1, 1))
    _, upwards, sideways = _axes(azimuth, elevation)
    tilt = np.arctan2((field * sideways).sum(axis=0), (field * upwards).sum(axis=0))
    return np.degrees(azimuth), np.degrees(elevation), np.degrees(tilt)


def _axes(azimuth: Floats, elevation: Floats) -> tuple[Floats, Floats, Floats]:
    """Return three unit vectors for a direction: along it, and its vertical and horizontal polarisation."""
    cos_a, sin_a, cos_e, sin_e = np.cos(azimuth), np.sin(azimuth), np.cos(elevation), np.sin(elevation)
    return (
        np.array([cos_e * cos_a, cos_e * sin_a, sin_e]),
        np.array([-sin_e * cos_a, -sin_e * sin_a, cos_e]),
        np.array([-sin_a, cos_a, np.zeros_like(azimuth)]),
    )


def _turned(face: int, vector: Floats) -> Floats:
    x, y, z = vector
    return np.array({1: (x, y, z), 2: (x, z, -y), 3: (z, y, -x)}[face])
