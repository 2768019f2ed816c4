"""One filter's output over time, reduced to a trace's points."""

import math
from collections.abc import Iterator

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.receiver.bank import Bank
from pytest_uwb.receiver.quasi_peak import deflections

RATE_RBWS = 32  # frames in 1/RBW: straight lines between them miss an impulse's crest by under 0.02 dB


def detect(bank: Bank, detector: str, edges_s: Floats) -> Floats:
    """The power in mW of each point, which lasts from one edge to the next."""
    middles_s = (edges_s[:-1] + edges_s[1:]) / 2
    if detector == "quasi-peak":
        times_s, powers = zip(*((time_s, power[0]) for time_s, power in deflections(bank)), strict=True)
        period_s = bank.timeline.duration_s if bank.timeline.periodic else math.inf
        return np.asarray(np.interp(middles_s % period_s, times_s, powers))
    found = np.zeros(len(middles_s))
    for times_s, power in _stretches(bank, edges_s[0], edges_s[-1]):
        if detector == "sample":
            low, high = np.searchsorted(middles_s, times_s[[0, -1]])
            found[low:high] = np.interp(middles_s[low:high], times_s, power)
            continue
        # With the edges among the times, each piece between two times belongs to one point.
        low, high = np.searchsorted(edges_s, times_s[[0, -1]])
        cuts_s = np.insert(times_s, np.searchsorted(times_s, edges_s[low:high]), edges_s[low:high])
        power = np.interp(cuts_s, times_s, power)
        points = np.searchsorted(edges_s, cuts_s[:-1], side="right") - 1
        inside = (points >= 0) & (points < len(found))
        if detector == "peak":
            np.maximum.at(found, points[inside], np.maximum(power[:-1], power[1:])[inside])
        else:
            np.add.at(found, points[inside], ((power[:-1] + power[1:]) / 2 * np.diff(cuts_s))[inside])
    return found / np.diff(edges_s) if detector == "rms" else found


def _stretches(bank: Bank, start_s: float, stop_s: float) -> Iterator[tuple[Floats, Floats]]:
    """Times and powers. Each stretch begins with the last frame of the one before."""
    for first, power in bank.blocks(math.floor(start_s / bank.hop_s), math.ceil(stop_s / bank.hop_s) + 1, overlap=1):
        yield np.arange(first, first + power.shape[1] - 1) * bank.hop_s, power[0, 1:].astype(np.float64)
