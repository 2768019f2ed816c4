"""The mean density in each direction, whether it was scanned or recorded, and its plot."""

from dataclasses import dataclass

import numpy as np

from pytest_uwb.api import Judge, Line, Piece, Span, hertz
from pytest_uwb.api.formulas import Floats, Sphere, is_over_without_floor, to_db

MAX_FALL_PER_STEP_DB = 12.0  # a beam that falls by more within one step is narrower than the grid


@dataclass(frozen=True)
class Pattern:
    """The mean density in each direction, both polarisations together, in mW/MHz."""

    sphere: Sphere  # by ring, azimuth and frequency
    strongest: Piece  # the reading in the strongest direction, with one point for each frequency
    floor_mw: Floats | float = 0.0
    added_by_scanning_db: float = 0.0  # of a constant pattern (A.4.3), to each direction but not to their total
    polarisation_loss_db: float = 0.0  # the most that a reading in one polarisation may lack of the two together

    def highest(self, power_mw: Floats, span: Span, limit_dbm: float, label: str, clause: str) -> Piece:
        """Return the highest of a power for each frequency, as the strongest reading with one more correction."""
        at = int(np.argmax(power_mw))
        level_dbm = to_db(power_mw)[at : at + 1]
        floor_dbm = to_db(np.broadcast_to(self.floor_mw, power_mw.shape))[at : at + 1]
        piece = self.strongest.point(at, span)
        piece = piece.plus(label, clause, float(level_dbm[0] - piece.level_dbm[0])).noting(method=clause)
        if level_dbm[0] > limit_dbm and not is_over_without_floor(level_dbm, floor_dbm, limit_dbm)[0]:
            return piece.noting(reads_high="the noise floor, not the device, may be over the limit")
        if level_dbm[0] <= limit_dbm < level_dbm[0] + self.polarisation_loss_db:
            why = f"a slanted or circular wave has up to {self.polarisation_loss_db:.0f} dB more than 5.3.2 reads of it"
            return piece.noting(reads_low=f"{why}: record the pattern in dBm/MHz, or scan it")
        return piece


def doubt_if_beam_unresolved(piece: Piece, sphere: Sphere) -> Piece:
    """Return a reading with a doubt if the grid may have missed the strongest beam's top, or made too much of it."""
    power = sphere.power.max(axis=2)
    ring, azimuth = np.unravel_index(np.argmax(power), power.shape)
    above_or_below = max(power[other].max() for other in (ring - 1, ring + 1) if 0 <= other < len(power))
    left_or_right = max(power[ring, azimuth - 1], power[ring, (azimuth + 1) % power.shape[1]])
    if to_db(power[ring, azimuth]) - to_db(min(above_or_below, left_or_right)) <= MAX_FALL_PER_STEP_DB:
        return piece
    return piece.doubting([f"the beam is narrower than steps of {sphere.step_deg:g}° resolve: lower angular_step"])


def plot_pattern(
    judge: Judge, sphere: Sphere, frequency_hz: float, at: int, unit: str, limit: Line | None = None
) -> None:
    """Plot the highest level of each ring, with a limit or else with the highest level of each azimuth.

    `at` is the index of the frequency in the sphere.
    """
    level = np.round(to_db(sphere.power[:, :, at]), 2)
    elevation_deg = sphere.elevation_deg.tolist()[::-1]
    rings = Line(label="highest by elevation", kind="trace", x=elevation_deg, y=level.max(axis=1).tolist()[::-1])
    azimuth_deg = (sphere.azimuth_deg + 180) % 360 - 180
    order = np.argsort(azimuth_deg)
    highest = level.max(axis=0)[order].tolist()
    azimuths = Line(label="highest by azimuth", kind="trace", x=azimuth_deg[order].tolist(), y=highest)
    judge.plot(f"Pattern at {hertz(frequency_hz)}", "°", unit, rings, limit or azimuths)
