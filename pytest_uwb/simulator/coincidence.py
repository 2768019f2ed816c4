"""Signals that are on at the same moment add up to a peak above that of each."""

from collections.abc import Sequence

import numpy as np

from pytest_uwb.arrays import Bools, Floats
from pytest_uwb.simulator.emitters.emitter import Response
from pytest_uwb.simulator.emitters.train import Train
from pytest_uwb.simulator.world import Arrival

PROBES = 16  # moments that are tried for each signal in each interval
_AFTER_EDGE = 0.01  # of an on-time or interval: a signal that ends where the next starts does not meet it

Received = tuple[Arrival, Response]


def probe_times_s(train: Train | None, from_s: Floats, length_s: float) -> Floats:
    """Return moments at which a signal is on, as a row for each probe and a column for each interval.

    Where on-times overlap, the overlap begins with one of them. So it is enough to probe the start of each.
    """
    times_s = from_s + length_s * np.arange(PROBES)[:, None] / PROBES
    if train is None:
        return times_s
    return train.next_on_s(times_s) + _AFTER_EDGE * np.minimum(train.innermost.width_s, length_s)


def is_on(arrival: Arrival, train: Train | None, times_s: Floats) -> Bools:
    """Return whether a signal arrives at each of these times."""
    is_present = (times_s >= arrival.from_s) & (times_s < arrival.to_s)
    return is_present & train.is_on(times_s) if train else is_present


def envelope_peak_mw(signals: Sequence[Received], times_s: Floats) -> Floats:
    """Return the peak in mW of signals in one filter, at these times.

    Carriers beat, so their voltages add. Noise-like signals add in power to one noise-like signal.
    """
    volts, noise_mw = np.zeros((2, *times_s.shape))
    for arrival, response in signals:
        peak_mw = response.peak_mw * is_on(arrival, response.train, times_s)
        if arrival.emitter.turning:
            peak_mw = peak_mw * arrival.emitter.turning(times_s)
        if response.noise_like:
            noise_mw += peak_mw
        else:
            volts += np.sqrt(peak_mw)
    return np.asarray((volts + np.sqrt(noise_mw)) ** 2)


def summed_peak_mw(signals: Sequence[tuple[Arrival, Floats]], from_s: Floats, length_s: float) -> Floats:
    """Return the highest sum in mW of the signals' peak powers in each interval, as a power sensor reads it.

    Each signal comes with its own peak in each interval. The sensor's video filter removes the beats.
    """
    trains = [arrival.whole().train for arrival, _ in signals]
    highest_mw = np.zeros(len(from_s))
    for train, (_, own_mw) in zip(trains, signals, strict=True):
        times_s = probe_times_s(train, from_s, length_s)
        sums_mw = sum(mw * is_on(arrival, its, times_s) for its, (arrival, mw) in zip(trains, signals, strict=True))
        highest_mw = np.maximum(highest_mw, np.maximum(own_mw, (sums_mw * (times_s < from_s + length_s)).max(axis=0)))
    return highest_mw
