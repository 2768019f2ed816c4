"""A pattern on a grid of directions, and its mean over the sphere."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pytest_uwb.arrays import Floats
from pytest_uwb.errors import NotMeasured

SAME_ANGLE_DEG = 0.05  # files round their angles by this much
# A grid with more directions than this allows for a file's rows is not built, since it could fill the memory.
MAX_DIRECTIONS_PER_ROW = 4
SPARE_DIRECTIONS = 1000


@dataclass(frozen=True, eq=False)
class Sphere:
    """Linear power by ring, azimuth and perhaps frequency. The rings run from the zenith in even steps."""

    power: Floats
    is_half: bool = False  # the last ring is the horizon, not the nadir

    @classmethod
    def of(cls, theta_deg: Floats, phi_deg: Floats, power: Floats) -> "Sphere":
        """Return the sphere of directions in any order. Theta counts from the zenith, to either side.

        Raises NotMeasured if the steps are uneven or the grid has holes.
        """
        return _on_grid(theta_deg, phi_deg, power)

    @property
    def elevation_deg(self) -> Floats:
        """The elevation of each ring. The horizon is at 0°."""
        return np.linspace(90, 0 if self.is_half else -90, len(self.power))

    @property
    def azimuth_deg(self) -> Floats:
        """The azimuth of each direction of a ring."""
        return np.linspace(0, 360, self.power.shape[1], endpoint=False)

    @property
    def step_deg(self) -> float:
        """The larger of the steps in elevation and in azimuth."""
        return max(float(90 - self.elevation_deg[1]), 360 / self.power.shape[1])

    @property
    def weights(self) -> Floats:
        """Each ring's share of the whole sphere. Nothing is counted below a half sphere."""
        rings = len(self.power)
        if not self.is_half:
            return ring_weights(rings)
        return np.asarray(ring_weights(2 * rings - 1)[:rings] * np.r_[np.ones(rings - 1), 0.5])

    def is_pole(self, ring: int) -> bool:
        """Return whether a ring is one single direction."""
        return bool(abs(self.elevation_deg[ring]) == 90)

    def mean(self) -> Floats:
        """Return (1/4π) ∬ EIRP · sin θ dθ dφ, in the unit of `power`. This is EN 303 883-1 formula 21, for e.i.r.p."""
        return np.asarray(np.tensordot(self.weights, self.power.mean(axis=1), axes=1))


def ring_weights(rings: int) -> Floats:
    """Return the Clenshaw-Curtis weights from pole to pole. Weights of sin θ read a narrow beam at a pole low."""
    steps = rings - 1
    orders = np.arange(1, steps // 2 + 1)
    terms = np.where(2 * orders == steps, 1, 2) / (4 * orders**2 - 1)
    weights = (1 - np.cos(2 * np.outer(np.linspace(0, math.pi, rings), orders)) @ terms) / steps
    weights[[0, -1]] /= 2
    return np.asarray(weights)


def _on_grid(theta_deg: Floats, phi_deg: Floats, power: Floats) -> Sphere:
    theta_deg = (theta_deg + 180) % 360 - 180
    phi_deg = (phi_deg + 180 * (theta_deg < 0)) % 360
    theta_deg = np.abs(theta_deg)
    is_half = bool(theta_deg.max() < 90 + SAME_ANGLE_DEG)
    at_pole = np.abs(theta_deg - 90) > 90 - SAME_ANGLE_DEG
    ring, rings = _grid_indices(theta_deg, 90 if is_half else 180, "theta")
    azimuth, azimuths = _grid_indices(np.where(at_pole, 0.0, phi_deg), 360, "phi")
    if (rings + 1) * azimuths > MAX_DIRECTIONS_PER_ROW * len(power) + SPARE_DIRECTIONS:
        raise NotMeasured("the pattern's directions do not fill a grid")

    grid = np.full((rings + 1, azimuths), np.nan)
    np.fmax.at(grid, (ring, azimuth % azimuths), power)
    grid[0] = grid[0, 0]
    if not is_half:
        grid[-1] = grid[-1, 0]
    sphere = Sphere(grid, is_half)
    holes = np.argwhere(np.isnan(grid))
    if len(holes):
        where = f"theta {90 - sphere.elevation_deg[holes[0][0]]:g}°, phi {sphere.azimuth_deg[holes[0][1]]:g}°"
        raise NotMeasured(f"the pattern lacks {len(holes)} of its grid's {grid.size} directions, the first at {where}")
    return sphere


def _grid_indices(angles_deg: Floats, whole_deg: float, name: str) -> tuple[NDArray[np.int_], int]:
    """Return each angle's index, and the number of steps in the whole."""
    steps_deg = np.diff(np.sort(angles_deg))
    steps_deg = steps_deg[steps_deg > 2 * SAME_ANGLE_DEG]
    steps = round(whole_deg / float(np.median(steps_deg))) if len(steps_deg) else 0
    index = np.round(angles_deg / whole_deg * steps)
    if steps < 2 or np.abs(index * whole_deg / steps - angles_deg).max() > SAME_ANGLE_DEG:
        raise NotMeasured(f"the pattern's {name} does not go from 0° to {whole_deg:g}° in even steps")
    return index.astype(int), steps
