"""Ours, for 2.4.3: a burst has few samples, so one sweep scatters, and the highest of many sweeps reads high.

The highest frequency is therefore swept again and its readings averaged, until the highest mean is a steady one.
"""

import heapq
from dataclasses import dataclass, replace

import numpy as np

from pytest_uwb.api import Bench, NotMeasured, Piece, Spectrum, ms
from pytest_uwb.api.formulas import Floats, from_db, to_db

STEADY = 0.012  # the standard deviation of a mean that needs no more sweeps, as a share of it: 0.05 dB
MAX_SWEEPS = 200  # at one frequency
SWEEPS_PER_FREQUENCY, SPARE_SWEEPS = 4, 400  # together they limit the repeats in one range
OUTLIER_DEVIATIONS = 5.0  # a sweep that is so far over the others has met a stronger burst


@dataclass
class _Readings:
    """The sweeps at one frequency."""

    pieces: list[Piece]

    @property
    def is_steady(self) -> bool:
        """Whether their mean needs no more sweeps."""
        count = len(self.pieces)
        return count >= MAX_SWEEPS or self._deviation / np.sqrt(count) <= STEADY

    @property
    def _deviation(self) -> float:
        """The standard deviation of one sweep's worst millisecond, as a share of it."""
        samples_mw = _worst_millisecond_mw(self.pieces[0])
        return float(np.sqrt(np.sum(np.diff(samples_mw) ** 2) / 2) / samples_mw.sum())

    def mean(self) -> Piece:
        """Return the first sweep, with the mean power of all. A sweep that has met a stronger burst counts alone."""
        first, *others = self.pieces
        if not others:
            return first
        powers_mw = np.array([_unbiased_mw(piece) for piece in self.pieces])
        if powers_mw.max() > np.median(powers_mw) * (1 + OUTLIER_DEVIATIONS * self._deviation):
            return self.pieces[int(np.argmax(powers_mw))]
        label = f"from one sweep to the mean of {len(self.pieces)}"
        mean = first.plus(label, "2.4.3", float(to_db(powers_mw.mean()) - first.reading[0]))
        scatter_db = float(to_db(1 + self._deviation / np.sqrt(len(self.pieces))))
        return replace(mean.citing(*others).bounded_like(*others), added_uncertainty_db=2 * scatter_db)


def with_highest_averaged(bench: Bench, spectrum: Spectrum) -> Spectrum:
    """Return zero-span readings of the sample detector, with each that comes out highest averaged over more sweeps."""
    readings = [_Readings([piece]) for piece in spectrum.pieces]
    means = list(spectrum.pieces)
    highest_first = [(-float(piece.level_dbm[0]), at) for at, piece in enumerate(means)]
    heapq.heapify(highest_first)
    for _ in range(SPARE_SWEEPS + SWEEPS_PER_FREQUENCY * len(means) if means else 0):
        at = highest_first[0][1]
        first, own = readings[at].pieces[0], readings[at]
        if own.is_steady or first.doubts:
            break
        try:
            again = bench.on(first.path).follow_up().again(len(own.pieces))
            own.pieces.append(again.measure_one(first.request.span, first.request.method))
        except NotMeasured:  # the one sweep stands, as the text has it
            break
        means[at] = replace(own.mean(), span=first.span)
        heapq.heapreplace(highest_first, (-float(means[at].level_dbm[0]), at))
    return Spectrum(tuple(means), spectrum.gaps)


def _window_points(piece: Piece) -> int:
    step_s = piece.settings.dwell_s or float(np.diff(piece.trace.x).mean())
    return min(max(round(1 * ms / step_s), 2), len(piece.trace.level))


def _start_of_worst(samples_mw: Floats, points: int) -> int:
    so_far_mw = np.r_[0.0, np.cumsum(samples_mw)]
    return int(np.argmax(so_far_mw[points:] - so_far_mw[:-points]))


def _worst_millisecond_mw(piece: Piece) -> Floats:
    samples_mw, points = from_db(piece.trace.level), _window_points(piece)
    start = _start_of_worst(samples_mw, points)
    return samples_mw[start : start + points]


def _unbiased_mw(piece: Piece) -> float:
    """Return formula 1 for the worst millisecond. The even samples choose it for the odd ones, and the reverse.

    Samples that chose their own window would favour their own noise.
    """
    samples_mw, points = from_db(piece.trace.level), _window_points(piece)
    is_odd = np.arange(len(samples_mw)) % 2 == 1
    total_mw = 0.0
    for chooses in (is_odd, ~is_odd):
        start = _start_of_worst(samples_mw * chooses, points)
        total_mw += float((samples_mw * ~chooses)[start : start + points].sum())
    return total_mw / points
