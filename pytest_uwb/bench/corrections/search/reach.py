"""Whether a maximum lies within the mast's travel, or whether only a flank or a side lobe reaches into it."""

import numpy as np

from pytest_uwb.bench.corrections.search.axes import Axis
from pytest_uwb.bench.corrections.search.cuts import GRID_DEG, HALF_POWER_DB, Cut, cut_of
from pytest_uwb.bench.corrections.search.probe import Probe
from pytest_uwb.bench.scene import Position

AS_HIGH_DB = 0.5  # a level within this of the top may be on the same ridge
MAX_SHORTFALL_DB = 0.3  # by which the top beyond the end may be higher
MIN_DIRECTIVITY_DB = 6.0  # of a cut's top over its median. Less is the ripple of a small antenna
WIDEST_DEG = 90.0  # a wider lobe is no beam
MAX_ASPECT = 2.5  # a lobe that is so much wider than high may be part of the ring that a side lobe forms


def may_lie_beyond(probe: Probe, frequency_hz: float, top: Position, step_deg: float) -> float | None:
    """Return the height in metres of a mast's end beyond which the beam may point, or None if it does not."""
    height = probe.axes.height
    assert height is not None
    own = cut_of(probe, frequency_hz, top, step_deg)
    for end_deg in sorted((height.low_deg, height.high_deg), key=lambda deg: abs(deg - height.angle_deg(top))):
        end = height.moved(top, end_deg)
        at_end = cut_of(probe, frequency_hz, end, step_deg)
        if at_end.level_dbm.max() < own.level_dbm.max() - AS_HIGH_DB:
            continue
        if _crosses_a_ring(at_end) or _leaves_sideways(at_end, top):
            return end.height_m
        if _rises_on(probe, height, end, min(own.lobes()[0].width_deg, WIDEST_DEG)):
            return end.height_m
    return None


def _leaves_sideways(at_end: Cut, top: Position) -> bool:
    """Return whether a directional pattern is as high at the mast's end as at its top, but at another azimuth."""
    highest_dbm = at_end.level_dbm.max()
    is_directional = highest_dbm - np.median(at_end.level_dbm) >= MIN_DIRECTIVITY_DB
    under_top_dbm = np.interp(top.azimuth_deg or 0.0, GRID_DEG, at_end.level_dbm, period=360)
    return bool(is_directional and under_top_dbm < highest_dbm - 2 * AS_HIGH_DB)


def _crosses_a_ring(cut: Cut) -> bool:
    """Return whether a cut has two tops of the same level close together, as where it passes through a ring."""
    first, *others = cut.lobes(2 * AS_HIGH_DB)
    for other in others:
        apart_deg = abs(((other.position.azimuth_deg or 0.0) - (first.position.azimuth_deg or 0.0) + 180) % 360 - 180)
        if first.width_deg < WIDEST_DEG and first.width_deg / 4 < apart_deg < WIDEST_DEG:
            return True
    return False


def _rises_on(probe: Probe, height: Axis, end: Position, width_deg: float) -> bool:
    """Return whether the levels next to the mast's end fit no round beam whose top is about there."""
    end_deg, travel_deg = height.angle_deg(end), height.high_deg - height.low_deg
    inwards = -1 if end_deg > (height.low_deg + height.high_deg) / 2 else 1
    apart_deg = min(width_deg / 4, travel_deg / 2)
    points = [height.moved(end, end_deg + inwards * n * apart_deg) for n in range(3)]
    level_dbm = [probe.level_dbm(point) for point in points]
    if len(set(points)) < len(points) or np.ptp(level_dbm) <= MAX_SHORTFALL_DB / 2:
        return False
    inside_deg = [abs(height.angle_deg(point) - end_deg) for point in points]
    curvature, slope, _ = np.polyfit(inside_deg, level_dbm, 2)
    if curvature >= 0:
        return bool(slope < 0 and np.ptp(level_dbm) > MAX_SHORTFALL_DB)
    shortfall_db = -(slope**2) / (4 * curvature) if slope < 0 else 0.0
    vertical_width_deg = 2 * np.sqrt(-HALF_POWER_DB / curvature)
    return bool(shortfall_db > MAX_SHORTFALL_DB or width_deg > MAX_ASPECT * vertical_width_deg)
