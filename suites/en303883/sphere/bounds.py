"""Which directions of a scan need the full method of 5.3.2 before a limit is decided.

A scan reads the mean over a repetition. The worst millisecond lies between that and all of its energy in 1 ms.
"""

import numpy as np

from pytest_uwb.api.formulas import Floats, Sphere, from_db, to_db

from .regions import Target, is_in_region

NEGLIGIBLE_SHARE = 0.002  # of a power: under 0.01 dB
CLOSE_DB = 0.5  # a bound this near to the estimate is not worth a measurement or a warning

Direction = tuple[int, int, int]  # the indices of the polarisation, the ring and the azimuth


class Bounds:
    """The lowest, the likely and the highest density in mW/MHz, by polarisation, ring, azimuth and frequency."""

    def __init__(self, mean_mw: Floats, likely_db: float, most_db: float, is_half: bool) -> None:
        """`likely_db` and `most_db` count from `mean_mw`. With a `most_db` of 0, the likely density is exact."""
        self.grid = Sphere(np.zeros(mean_mw.shape[1:3]), is_half)
        self.likely_mw = mean_mw * from_db(likely_db)
        self.most_mw = mean_mw * from_db(max(likely_db, most_db))
        self.least_mw = mean_mw.copy() if most_db > 0 else self.likely_mw.copy()

    def sphere(self, power_mw: Floats) -> Sphere:
        """Return one of the three densities with its polarisations added."""
        return Sphere(power_mw.sum(axis=0), self.grid.is_half)

    def set_measured(self, direction: Direction, power_mw: Floats) -> None:
        """Replace the bounds in one direction by what was measured there. A pole fills its ring."""
        polarisation, ring, azimuth = direction
        azimuths = slice(None) if self.grid.is_pole(ring) else slice(azimuth, azimuth + 1)
        for each_mw in (self.least_mw, self.likely_mw, self.most_mw):
            each_mw[polarisation, ring, azimuths] = power_mw

    def _judged_mw(self, target: Target, power_mw: Floats) -> Floats:
        """Return what the limit applies to, with frequency as its last axis."""
        sphere = self.sphere(power_mw)
        if target.region is None:
            return sphere.mean()
        return np.where(is_in_region(sphere, target.region)[:, :, None], sphere.power, 0.0)

    def judged_dbm(self, target: Target, power_mw: Floats) -> float:
        """Return the value in dBm/MHz that one of the three densities gives for a target."""
        return float(to_db(self._judged_mw(target, power_mw).max()))

    def next_to_measure(self, target: Target, excess_db: float) -> Direction | None:
        """Return the direction that matters most, or None once the bounds decide the target.

        `excess_db` is what the decision rule takes off the margin.
        """
        most_mw = self._judged_mw(target, self.most_mw)
        *where, at = np.unravel_index(np.argmax(most_mw), most_mw.shape)
        failing_dbm = target.limit_dbm + excess_db
        shares = np.zeros_like(self.grid.power)
        if target.region:
            shares[tuple(where)] = 1.0
            # A failure names its direction and its level, so those must have been measured.
            failing_dbm = max(failing_dbm, self.judged_dbm(target, self.likely_mw) - CLOSE_DB)
        else:
            shares += self.grid.weights[:, None] / len(self.grid.azimuth_deg)

        passes = to_db(most_mw.max()) <= target.limit_dbm - excess_db
        fails = self.judged_dbm(target, self.least_mw) > failing_dbm
        unknown_mw = (self.most_mw[..., at] - self.least_mw[..., at]) * shares
        if passes or fails or unknown_mw.sum() <= NEGLIGIBLE_SHARE * most_mw.max():
            return None
        polarisation, ring, azimuth = map(int, np.unravel_index(np.argmax(unknown_mw), unknown_mw.shape))
        return polarisation, ring, azimuth
