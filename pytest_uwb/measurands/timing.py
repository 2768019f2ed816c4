"""Measurands of a trace over time."""

import numpy as np

from pytest_uwb.arrays import Floats, from_db, to_db
from pytest_uwb.measurands.spectrum import runs

DEEPEST_GATE_DB = 15.0  # under the highest point: a weaker pedestal must not dilute a burst
BRIDGED_POINTS = 1


def worst_window_dbm(level_dbm: Floats, step_s: float, window_s: float) -> float:
    """The highest mean power in any window, wherever it starts. Each point is the mean over its own step."""
    time_s = np.arange(len(level_dbm) + 1) * step_s
    energy = np.concatenate([[0.0], np.cumsum(from_db(level_dbm)) * step_s])
    # The highest window has one of its two ends on a step.
    starts = np.clip(np.concatenate([time_s, time_s - window_s]), 0, max(time_s[-1] - window_s, 0))
    held = np.interp(starts + window_s, time_s, energy) - np.interp(starts, time_s, energy)
    return float(to_db(held.max() / min(window_s, time_s[-1])))


def burst_power_dbm(level_dbm: Floats) -> tuple[float, int]:
    """The mean power over the strongest burst, and the length of the longest in points.

    A burst lies above the middle, in dB, between off and on. A noisy one dips below that, so short gaps are bridged.
    """
    power, off_dbm, on_dbm = from_db(level_dbm), float(np.quantile(level_dbm, 0.02)), float(level_dbm.max())
    is_on = level_dbm >= (max((off_dbm + on_dbm) / 2, on_dbm - DEEPEST_GATE_DB) if on_dbm - off_dbm > 3 else -np.inf)
    bursts: list[tuple[int, int]] = []
    for start, stop in runs(is_on):
        if bursts and start - bursts[-1][1] <= BRIDGED_POINTS:
            start = bursts.pop()[0]
        bursts.append((start, stop))
    longest = max(stop - start for start, stop in bursts)
    # The first and last point of a burst are partly silence. A scrap of one is no burst of its own.
    inside = [power[start + 1 : stop - 1] if stop - start > 2 else power[start:stop] for start, stop in bursts]
    return float(to_db(max(part.sum() / max(len(part), longest / 4) for part in inside))), longest
