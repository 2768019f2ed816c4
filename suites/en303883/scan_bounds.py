"""Which directions of a scan need the full method of 5.3.2 before a limit is decided.

A scan reads the mean over a repetition. The worst millisecond lies between that and all of its energy in 1 ms.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pytest_uwb.arrays import Bools, Floats, from_db, to_db
from pytest_uwb.measurands.sphere import Sphere

NEGLIGIBLE = 0.002  # of a power: under 0.01 dB
CLOSE_DB = 0.5

Direction = tuple[int, int, int]  # the polarisation, the ring and the azimuth


@dataclass(frozen=True)
class Aim:
    """A limit on the highest density towards some directions, or with none on the mean over the sphere."""

    limit_dbm: float
    towards: Callable[[Sphere], Bools] | None = None


class Bounds:
    """Powers in mW by polarisation, ring, azimuth and frequency. A pole fills its ring."""

    def __init__(self, mean_mw: Floats, likely_db: float, most_db: float, is_half: bool) -> None:
        self.is_half = is_half
        self.likely_mw, self.most_mw = (mean_mw * from_db(db) for db in (likely_db, max(likely_db, most_db)))
        self.least_mw = mean_mw.copy() if most_db > 0 else self.likely_mw.copy()

    def sphere(self, power_mw: Floats) -> Sphere:
        return Sphere(power_mw.sum(axis=0), self.is_half)

    def settle(self, direction: Direction, power_mw: Floats) -> None:
        side, ring, azimuth = direction
        is_pole = ring == 0 or (ring == len(self.most_mw[side]) - 1 and not self.is_half)
        around = slice(None) if is_pole else slice(azimuth, azimuth + 1)
        for each in (self.least_mw, self.likely_mw, self.most_mw):
            each[side, ring, around] = power_mw

    def _judged_mw(self, aim: Aim, power_mw: Floats) -> Floats:
        """What the limit applies to, with frequency as its last axis."""
        sphere = self.sphere(power_mw)
        return np.where(aim.towards(sphere)[:, :, None], sphere.power, 0.0) if aim.towards else sphere.mean()

    def figure_dbm(self, aim: Aim, power_mw: Floats) -> float:
        return float(to_db(self._judged_mw(aim, power_mw).max()))

    def undecided(self, aim: Aim, room_db: float) -> Direction | None:
        """The direction that matters most, while the bounds come within `room_db` of the limit from both sides."""
        most_mw, over_dbm = self._judged_mw(aim, self.most_mw), aim.limit_dbm + room_db
        *where, at = np.unravel_index(np.argmax(most_mw), most_mw.shape)
        grid = Sphere(np.zeros(self.most_mw.shape[1:3]), self.is_half)
        shares = grid.power
        if aim.towards:
            shares[tuple(where)] = 1.0
            # A failure names its direction and its level, so those must have been measured.
            over_dbm = max(over_dbm, self.figure_dbm(aim, self.likely_mw) - CLOSE_DB)
        else:
            shares += grid.weights[:, None] / len(grid.azimuth_deg)
        if to_db(most_mw.max()) <= aim.limit_dbm - room_db or self.figure_dbm(aim, self.least_mw) > over_dbm:
            return None
        doubt_mw = (self.most_mw[..., at] - self.least_mw[..., at]) * shares
        if doubt_mw.sum() <= NEGLIGIBLE * most_mw.max():
            return None
        side, ring, azimuth = map(int, np.unravel_index(np.argmax(doubt_mw), doubt_mw.shape))
        return side, ring, azimuth
