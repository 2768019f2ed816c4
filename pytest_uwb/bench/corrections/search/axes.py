"""The axes that a bench can search on a path, and how finely the device's antenna makes it search them."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from pytest_uwb.bench.positioners import ROLES, is_by_hand
from pytest_uwb.bench.raw import RawBench
from pytest_uwb.bench.scene import Position
from pytest_uwb.calibration.path import CalibratedPath
from pytest_uwb.calibration.propagation import LIGHT_M_PER_S
from pytest_uwb.tolerances import count_to_cover

DEVICE_HEIGHT_M = 1.5
USUAL_DISTANCE_M = 3.0  # of a path that states none
MIN_STEP_DEG, MAX_STEP_DEG = 1.5, 30.0
UNKNOWN_SIZE_STEP_DEG = 15.0

Polarisation = Literal["horizontal", "vertical"]


@dataclass(frozen=True)
class Axis:
    """One axis of a position, in degrees as the device sees it. A mast's height is an angle of elevation too."""

    name: Literal["azimuth_deg", "elevation_deg", "height_m"]
    low_deg: float = -math.inf
    high_deg: float = math.inf
    distance_m: float = USUAL_DISTANCE_M

    def angle_deg(self, position: Position) -> float:
        """Return this axis's angle in a position."""
        value = float(getattr(position, self.name))
        return _rise_deg(value, self.distance_m) if self.name == "height_m" else value

    def moved(self, position: Position, angle_deg: float) -> Position:
        """Return a position with this axis at an angle, within its travel and rounded to what a controller takes."""
        angle_deg = min(max(float(angle_deg), self.low_deg), self.high_deg)
        if self.name == "azimuth_deg":
            return replace(position, azimuth_deg=round(round(angle_deg, 1) % 360, 1))
        if self.name == "elevation_deg":
            return replace(position, elevation_deg=round(angle_deg, 1) + 0.0)
        height_m = DEVICE_HEIGHT_M + self.distance_m * math.tan(math.radians(angle_deg))
        return replace(position, height_m=round(height_m, 2))


AZIMUTH, ELEVATION = Axis("azimuth_deg"), Axis("elevation_deg", -90.0, 90.0)


def _rise_deg(height_m: float, distance_m: float) -> float:
    return math.degrees(math.atan2(height_m - DEVICE_HEIGHT_M, distance_m))


@dataclass(frozen=True)
class Axes:
    """What the bench can move while it measures on a path."""

    bench: RawBench
    path: CalibratedPath

    @property
    def height(self) -> Axis | None:
        """The mast's height, if the bench file states its travel."""
        mast = self.bench.declared.instruments.get("mast")
        if not (mast and mast.heights_m):
            return None
        distance_m = self.path.declared.distance_m or USUAL_DISTANCE_M
        low_m, high_m = mast.heights_m
        # Whole centimetres within the travel, so that no rounding can leave it.
        low_m, high_m = math.ceil(round(100 * low_m, 6)) / 100, math.floor(round(100 * high_m, 6)) / 100
        return Axis("height_m", _rise_deg(low_m, distance_m), _rise_deg(high_m, distance_m), distance_m)

    @property
    def all(self) -> list[Axis]:
        """The azimuth, the elevation and the height, as far as the bench has them."""
        axes = [axis for axis in (AZIMUTH, ELEVATION) if self.bench.has(ROLES[axis.name])]
        return [*axes, self.height] if self.height else axes

    @property
    def motors(self) -> list[Axis]:
        """The axes that the search moves by itself. Without an analyser there is no max hold, so it moves them all."""
        if not self.bench.has("analyser"):
            return self.all
        return [axis for axis in self.all if not is_by_hand(self.bench.declared, ROLES[axis.name])]

    @property
    def needs_operator(self) -> bool:
        """Whether the operator has to seek a maximum."""
        return self.motors != self.all

    @property
    def operator_turns(self) -> bool:
        """Whether the operator turns the turntable."""
        return AZIMUTH in self.all and AZIMUTH not in self.motors

    @property
    def vertical(self) -> Axis | None:
        """The axis that is stepped from one turn to the next. With an operator, all turns are at one height."""
        upright = [axis for axis in self.motors if axis != AZIMUTH]
        return upright[0] if upright and not self.operator_turns else None

    @property
    def faces(self) -> list[int]:
        """The faces on which the device is turned, where a motor turns it and nothing else can (TS 103 052 5.2.1.2)."""
        turntable = self.bench.declared.instruments.get("turntable")
        if turntable and turntable.faces > 1 and self.all == self.motors == [AZIMUTH]:
            return list(range(1, turntable.faces + 1))
        return []

    @property
    def at_rest(self) -> Position:
        """Facing the device, at its height and in vertical polarisation, as far as the bench can set that."""
        position = Position(polarisation="vertical" if self.bench.has("mast") else None)
        if self.faces:
            position = replace(position, face=1)
        for axis in self.all:
            position = axis.moved(position, 0.0)
        return position

    def step_deg(self, frequency_hz: float) -> float:
        """Return the step in degrees that resolves the narrowest beam of the device's antenna, λ/d.

        A smaller `step` in the turntable's entry is taken instead.
        """
        size_m, turntable = self.bench.device.antenna.size_m, self.bench.declared.instruments.get("turntable")
        step_deg = math.degrees(LIGHT_M_PER_S / frequency_hz / size_m) if size_m else UNKNOWN_SIZE_STEP_DEG
        step_deg = min(max(step_deg, MIN_STEP_DEG), MAX_STEP_DEG)
        return round(min(step_deg, (turntable and turntable.step_deg) or math.inf), 1)

    def rows(self, start: Position, step_deg: float, within_deg: float = math.inf) -> list[Position]:
        """Return `start` at each step of the vertical axis, rising, and no further from it than `within_deg`."""
        axis = self.vertical
        if axis is None:
            return [replace(start, face=face) for face in self.faces] or [start]
        low_deg = max(axis.low_deg, axis.angle_deg(start) - within_deg)
        high_deg = min(axis.high_deg, axis.angle_deg(start) + within_deg)
        edges_deg = np.linspace(low_deg, high_deg, max(count_to_cover(high_deg - low_deg, step_deg), 1) + 1)
        return list(dict.fromkeys(axis.moved(start, middle) for middle in (edges_deg[1:] + edges_deg[:-1]) / 2))

    def seen_from(self, position: Position, other: "Axes") -> Position:
        """Return the position on this path that has the same direction as `position` on another path."""
        if self.height and other.height and not is_by_hand(self.bench.declared, "mast"):
            return self.height.moved(position, other.height.angle_deg(position))
        return position

    def slant_db(self, position: Position) -> float:
        """Return how much more the wave spreads to a raised or lowered antenna than over the path's distance."""
        if not (self.height and self.path.declared.distance_m) or position.height_m is None:
            return 0.0
        return -20 * math.log10(math.cos(math.radians(self.height.angle_deg(position))))


def crossed(position: Position) -> Position:
    """Return the same position in the other polarisation."""
    return replace(position, polarisation="vertical" if position.polarisation == "horizontal" else "horizontal")
