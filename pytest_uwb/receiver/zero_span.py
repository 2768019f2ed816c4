"""One filter's output over time, reduced to a trace's points."""

import math
from collections.abc import Iterator

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.receiver.filter_bank import FilterBank
from pytest_uwb.receiver.quasi_peak import meter_readings

RATE_RBWS = 32  # frames in 1/RBW: straight lines between them miss an impulse's crest by under 0.02 dB


def detect(bank: FilterBank, detector: str, edges_s: Floats) -> Floats:
    """Return the power in mW of each point. A point lasts from one of the edges to the next."""
    return {"rms": _rms, "peak": _peak, "sample": _sample, "quasi-peak": _quasi_peak}[detector](bank, edges_s)


def _rms(bank: FilterBank, edges_s: Floats) -> Floats:
    energy = np.zeros(len(edges_s) - 1)
    for points, start_mw, stop_mw, length_s in _segments(bank, edges_s):
        np.add.at(energy, points, (start_mw + stop_mw) / 2 * length_s)
    return energy / np.diff(edges_s)


def _peak(bank: FilterBank, edges_s: Floats) -> Floats:
    peak_mw = np.zeros(len(edges_s) - 1)
    for points, start_mw, stop_mw, _ in _segments(bank, edges_s):
        np.maximum.at(peak_mw, points, np.maximum(start_mw, stop_mw))
    return peak_mw


def _sample(bank: FilterBank, edges_s: Floats) -> Floats:
    middles_s = (edges_s[:-1] + edges_s[1:]) / 2
    sample_mw = np.zeros(len(middles_s))
    for times_s, power_mw in _power_over_time(bank, edges_s[0], edges_s[-1]):
        low, high = np.searchsorted(middles_s, times_s[[0, -1]])
        sample_mw[low:high] = np.interp(middles_s[low:high], times_s, power_mw)
    return sample_mw


def _quasi_peak(bank: FilterBank, edges_s: Floats) -> Floats:
    middles_s = (edges_s[:-1] + edges_s[1:]) / 2
    if bank.extent.periodic:
        middles_s %= bank.extent.duration_s
    times_s, power_mw = zip(*((time_s, power[0]) for time_s, power in meter_readings(bank)), strict=True)
    return np.asarray(np.interp(middles_s, times_s, power_mw))


def _segments(bank: FilterBank, edges_s: Floats) -> Iterator[tuple[np.ndarray, Floats, Floats, Floats]]:
    """Cut the power into straight segments that each lie in one point.

    Yield, block by block, each segment's point, its power in mW at both ends, and its length in s.
    """
    for times_s, power_mw in _power_over_time(bank, edges_s[0], edges_s[-1]):
        low, high = np.searchsorted(edges_s, times_s[[0, -1]])
        cuts_s = np.insert(times_s, np.searchsorted(times_s, edges_s[low:high]), edges_s[low:high])
        cuts_mw = np.interp(cuts_s, times_s, power_mw)
        points = np.searchsorted(edges_s, cuts_s[:-1], side="right") - 1
        inside = (points >= 0) & (points < len(edges_s) - 1)
        yield points[inside], cuts_mw[:-1][inside], cuts_mw[1:][inside], np.diff(cuts_s)[inside]


def _power_over_time(bank: FilterBank, start_s: float, stop_s: float) -> Iterator[tuple[Floats, Floats]]:
    """Yield times in s and powers in mW. Each block begins with the last frame of the one before."""
    for first, power in bank.blocks(math.floor(start_s / bank.hop_s), math.ceil(stop_s / bank.hop_s) + 1, overlap=1):
        yield np.arange(first, first + power.shape[1] - 1) * bank.hop_s, power[0, 1:].astype(np.float64)
