"""Measurands of a trace over frequency."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pytest_uwb.arrays import Bools, Floats, from_db, to_db
from pytest_uwb.measurands.filters import NOISE_BANDWIDTH

LINE_DB = 6.0  # TS 103 052 6.13: a discrete line stands this far above the average around it


@dataclass(frozen=True)
class Bandwidth:
    """Where a spectrum lies a number of dB under its maximum. An edge is None if the trace ends above that level."""

    peak_hz: float
    peak_dbm: float
    threshold_dbm: float
    low_hz: float | None
    high_hz: float | None


def bandwidth(frequency_hz: Floats, level_dbm: Floats, drop_db: float) -> Bandwidth:
    """Return where a trace lies `drop_db` under its maximum.

    The outermost crossings count, so that notches and gaps between lines do not narrow the result.
    """
    top = int(np.argmax(level_dbm))
    threshold = float(level_dbm[top]) - drop_db
    above = np.flatnonzero(level_dbm >= threshold)

    def crossing(inside: int, outside: int) -> float | None:
        if not 0 <= outside < len(level_dbm):
            return None
        return float(np.interp(threshold, level_dbm[[outside, inside]], frequency_hz[[outside, inside]]))

    low, high = crossing(above[0], above[0] - 1), crossing(above[-1], above[-1] + 1)
    return Bandwidth(float(frequency_hz[top]), float(level_dbm[top]), threshold, low, high)


def bin_edges(frequency_hz: Floats) -> Floats:
    """Return the edges of a trace's bins, in Hz. Each bin reaches half-way to its neighbours."""
    if len(frequency_hz) < 2:
        return np.repeat(frequency_hz, 2)
    middles = (frequency_hz[1:] + frequency_hz[:-1]) / 2
    return np.concatenate([[2 * frequency_hz[0] - middles[0]], middles, [2 * frequency_hz[-1] - middles[-1]]])


def channel_power_dbm(frequency_hz: Floats, level_dbm: Floats, rbw_hz: float, low_hz: float, high_hz: float) -> float:
    """Return the power between two frequencies in dBm, from RMS readings in a Gaussian filter.

    power = Σ reading·bin width / (1.0645·RBW)
    """
    widths = np.diff(np.clip(bin_edges(frequency_hz), low_hz, high_hz))
    return float(to_db(np.sum(from_db(level_dbm) * widths) / (NOISE_BANDWIDTH * rbw_hz)))


def line_estimates_dbm(level_dbm: Floats) -> Floats:
    """Return what each point would read if a narrow line that it shares with its neighbours were centred on it.

    An RMS detector averages over a bin, so with one point per RBW a line reads between 0.9 and 2.8 dB low.
    """
    near = sliding_window_view(np.pad(from_db(level_dbm), 2, mode="edge"), 5)
    background = np.minimum(near[:, 0], near[:, 4])
    estimate = background + (near[:, 1:4].sum(axis=1) - 3 * background) / NOISE_BANDWIDTH
    is_top = near[:, 2] >= near.max(axis=1)
    return np.where(is_top, np.maximum(to_db(estimate), level_dbm), level_dbm)


def highest(frequency_hz: Floats, level_dbm: Floats, count: int, apart_hz: float) -> list[int]:
    """Return the indices of the highest points, none nearer than `apart_hz` to a higher one."""
    left, found = level_dbm.copy(), list[int]()
    while len(found) < count and np.isfinite(left).any():
        found.append(int(np.argmax(left)))
        left[np.abs(frequency_hz - frequency_hz[found[-1]]) <= apart_hz] = -np.inf
    return found


def envelope(level_dbm: Floats, points: int) -> Floats:
    """Return, for each point, the highest level within this many points on either side."""
    return np.asarray(sliding_window_view(np.pad(level_dbm, points, mode="edge"), 2 * points + 1).max(axis=1))


def runs(selected: Bools) -> list[tuple[int, int]]:
    """Return the start and the stop (one past the end) of each stretch of True."""
    changes = np.flatnonzero(np.diff(selected, prepend=False, append=False))
    return [(int(start), int(stop)) for start, stop in zip(changes[::2], changes[1::2], strict=True)]


def conversion_db(frequency_hz: Floats, level_dbm: Floats, rbw_hz: float, reference_hz: float) -> Floats:
    """Return the correction in dB that refers each reading to a wider bandwidth (TS 103 052 6.13).

    Noise gets 10·log10(reference / RBW), and a discrete line nothing. But no line ends under the whole power in the
    wider bandwidth, or a comb of lines would count as one line.
    """
    widening_db = to_db(reference_hz / rbw_hz)
    edges = bin_edges(frequency_hz)
    energy = np.concatenate([[0.0], np.cumsum(from_db(level_dbm) * np.diff(edges))])
    low, high = (np.clip(frequency_hz + side * reference_hz / 2, edges[0], edges[-1]) for side in (-1, 1))
    average_dbm = to_db((np.interp(high, edges, energy) - np.interp(low, edges, energy)) / (high - low))
    together_db = average_dbm + widening_db - to_db(NOISE_BANDWIDTH) - level_dbm
    # The flanks of a line are the line, and are not widened either.
    line_hz = frequency_hz[level_dbm >= average_dbm + LINE_DB]
    near = np.searchsorted(line_hz, frequency_hz + rbw_hz, "right") > np.searchsorted(line_hz, frequency_hz - rbw_hz)
    return np.where(near, np.clip(together_db, 0, widening_db), widening_db)
