"""Measurands of a trace over time."""

import numpy as np

from pytest_uwb.arrays import Floats, from_db, to_db
from pytest_uwb.measurands.spectrum import runs

DEEPEST_GATE_DB = 15.0  # under the highest point: a weaker pedestal must not dilute a burst
BRIDGED_POINTS = 1  # a noisy burst dips under the gate for this long
OFF_QUANTILE = 0.02  # of a trace's levels: the level between bursts
MIN_CONTRAST_DB = 3.0  # with less between on and off, the signal is always on
LEAST_SHARE = 0.25  # of the longest burst: a shorter one is averaged over this time


def worst_window_dbm(level_dbm: Floats, step_s: float, window_s: float) -> float:
    """Return the highest mean power in any window of a zero-span trace, in dBm. Each point is a mean over its step."""
    time_s = np.arange(len(level_dbm) + 1) * step_s
    energy = np.concatenate([[0.0], np.cumsum(from_db(level_dbm)) * step_s])
    # The highest window has one of its two ends on a step.
    starts = np.clip(np.concatenate([time_s, time_s - window_s]), 0, max(time_s[-1] - window_s, 0))
    held = np.interp(starts + window_s, time_s, energy) - np.interp(starts, time_s, energy)
    return float(to_db(held.max() / min(window_s, time_s[-1])))


def burst_power_dbm(level_dbm: Floats) -> tuple[float, int]:
    """Return the mean power over the strongest burst in dBm, and the length of the longest burst in points."""
    bursts = _bursts(level_dbm)
    longest = max(stop - start for start, stop in bursts)
    power_mw = from_db(level_dbm)
    means_mw = []
    for start, stop in bursts:
        if stop - start > 2:  # the first and the last point of a burst are partly silence
            start, stop = start + 1, stop - 1
        means_mw.append(power_mw[start:stop].sum() / max(stop - start, LEAST_SHARE * longest))
    return float(to_db(max(means_mw))), longest


def _bursts(level_dbm: Floats) -> list[tuple[int, int]]:
    """Return the start and the stop of each burst. A burst lies above the middle, in dB, between off and on."""
    off_dbm = float(np.quantile(level_dbm, OFF_QUANTILE))
    on_dbm = float(level_dbm.max())
    gate_dbm = -np.inf
    if on_dbm - off_dbm > MIN_CONTRAST_DB:
        gate_dbm = max((off_dbm + on_dbm) / 2, on_dbm - DEEPEST_GATE_DB)
    bursts: list[tuple[int, int]] = []
    for start, stop in runs(level_dbm >= gate_dbm):
        if bursts and start - bursts[-1][1] <= BRIDGED_POINTS:
            start = bursts.pop()[0]
        bursts.append((start, stop))
    return bursts
