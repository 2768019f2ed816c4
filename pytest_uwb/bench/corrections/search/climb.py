"""From a point on a lobe to its top, one axis at a time."""

from dataclasses import dataclass

import numpy as np

from pytest_uwb.bench.corrections.search.axes import Axis
from pytest_uwb.bench.corrections.search.probe import Probe
from pytest_uwb.bench.scene import Position

FINEST_STEP_DEG = 0.3
MIN_GAIN_DB = 0.04  # a move that gains less is not made
FLAT_DB = 0.16  # where both neighbours are within this, the top is reached
STEEP_DB = 6.0  # a neighbour that is this much lower may lie off the lobe
MAX_ROUNDS, MAX_MOVES = 4, 60
HEIGHT_SCAN_M = 0.25  # a ground reflection makes lobes of its own over the mast's travel


@dataclass
class Climb:
    """A climb with a first step in degrees. `is_resolved` turns False at a lobe too narrow for the finest step."""

    probe: Probe
    step_deg: float
    is_resolved: bool = True

    def to_top(self, position: Position) -> Position:
        """Return the top of the lobe on which a position lies."""
        motors = self.probe.axes.motors
        settled = 0  # axes in a row that are at their top
        for axis in motors * MAX_ROUNDS:
            moved = self._along(axis, position)
            settled = settled + 1 if moved == position else 1
            position = moved
            if settled == len(motors):
                break
        return position

    def over_all_heights(self, position: Position) -> Position:
        """Return a position at the best of all the mast's heights (EN 301 091-1 B.1 e), if that is clearly better."""
        axes = self.probe.axes
        if axes.height not in axes.motors or axes.height is None:
            return position
        step_deg = float(np.degrees(HEIGHT_SCAN_M / axes.height.distance_m))
        angles_deg = [*np.arange(axes.height.low_deg, axes.height.high_deg, step_deg), axes.height.high_deg]
        best = max((axes.height.moved(position, angle) for angle in angles_deg), key=self.probe.level_dbm)
        if self.probe.level_dbm(best) > self.probe.level_dbm(position) + MIN_GAIN_DB:
            return self.to_top(best)
        return position

    def _along(self, axis: Axis, position: Position) -> Position:
        """Walk uphill. Between two lower neighbours, go to the top of the parabola through the three levels."""
        level_dbm, step_deg = self.probe.level_dbm, self.step_deg
        for _ in range(MAX_MOVES):
            angle_deg = axis.angle_deg(position)
            beside = [axis.moved(position, angle_deg + side * step_deg) for side in (-1, 1)]
            drops_db = [level_dbm(position) - level_dbm(one) for one in beside]
            is_at_end = not axis.low_deg <= angle_deg - step_deg < angle_deg + step_deg <= axis.high_deg
            if min(drops_db) < -MIN_GAIN_DB:
                position = beside[int(np.argmin(drops_db))]
            elif max(drops_db) <= FLAT_DB:
                return position
            elif max(drops_db) <= STEEP_DB and not is_at_end:
                return self._vertex(axis, position, step_deg, drops_db)
            elif step_deg > FINEST_STEP_DEG:
                step_deg /= 2
            else:
                self.is_resolved &= max(drops_db) <= STEEP_DB
                return position
        self.is_resolved = False
        return position

    def _vertex(self, axis: Axis, position: Position, step_deg: float, drops_db: list[float]) -> Position:
        """Return the top of the parabola through three levels in dB, which is a beam's shape near its maximum."""
        below_db, above_db = drops_db
        gain_db = (below_db - above_db) ** 2 / (8 * (below_db + above_db))
        if gain_db < MIN_GAIN_DB:
            return position
        offset_deg = step_deg * (below_db - above_db) / (2 * (below_db + above_db))
        vertex = axis.moved(position, axis.angle_deg(position) + offset_deg)
        return max(position, vertex, key=self.probe.level_dbm)
