"""Measurands of a trace over time."""

import numpy as np

from pytest_uwb.arrays import Floats, from_db, to_db
from pytest_uwb.measurands.spectrum import runs


def worst_window_dbm(level_dbm: Floats, step_s: float, window_s: float) -> float:
    """The highest mean power in any window, wherever it starts. Each point is the mean over its own step."""
    time_s = np.arange(len(level_dbm) + 1) * step_s
    energy = np.concatenate([[0.0], np.cumsum(from_db(level_dbm)) * step_s])
    # The highest window has one of its two ends on a step.
    starts = np.clip(np.concatenate([time_s, time_s - window_s]), 0, max(time_s[-1] - window_s, 0))
    held = np.interp(starts + window_s, time_s, energy) - np.interp(starts, time_s, energy)
    return float(to_db(held.max() / min(window_s, time_s[-1])))


def burst_power_dbm(level_dbm: Floats) -> tuple[float, int]:
    """The mean power between the half-power points of the bursts, and the length of the longest in points."""
    power = from_db(level_dbm)
    is_steady = power.min() > power.max() / 2
    bursts = [(0, len(power))] if is_steady else runs(power >= (power.max() + power.min()) / 2)
    longest = max(stop - start for start, stop in bursts)
    # The first and last point of a burst are partly silence.
    trim = 1 if longest > 2 else 0
    inside = np.concatenate([power[start + trim : stop - trim] for start, stop in bursts])
    return float(to_db(inside.mean())), longest
