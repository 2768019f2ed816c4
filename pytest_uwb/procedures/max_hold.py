"""Max hold until the reading is stable."""

from dataclasses import replace

import numpy as np

from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.span import Span
from pytest_uwb.tolerances import count_to_cover, exceeds

MAX_ROUNDS = 8
STRETCHES = 16  # of a trace, whose highest levels are compared between rounds
STABLE_DB = {"rms": 0.5, "peak": 1.5}  # a rise that noise alone does not cause, by detector
SLIP_CHANGE = 0.013  # by this share each round drifts less than the last, so that no two visit the same phases


def max_hold_until_stable(bench: Bench, span: Span, sweep: Sweep) -> Spectrum:
    """Return the max hold of a span. Rounds that each see a whole repetition go on until one adds nothing.

    A round has as many sweeps as formula 6 of EN 303 883-1 asks for: the sweep's `period_s` over its `dwell_s`.
    """
    if bench.on_file:
        return bench.measure(span, sweep).each(lambda piece: _check_recorded_hold(piece, sweep))
    first = bench.measure(span, _round(sweep, 0))
    return first.each(lambda piece: _hold_until_stable(bench, piece, sweep))


def _round(sweep: Sweep, number: int) -> Sweep:
    if not sweep.period_s or not sweep.dwell_s or sweep.period_s <= sweep.dwell_s:
        return sweep
    # Formula 6 counts on sweeps that drift against the bursts, so they are made to: by one dwell or less a sweep.
    # The time between sweeps is unknown and could undo that, so each round drifts the other way.
    sweeps = count_to_cover(sweep.period_s, sweep.dwell_s)
    direction = (-1) ** number
    return replace(sweep, sweeps=sweeps, slip=direction * (1 - SLIP_CHANGE * (number + 1)) / sweeps)


def _hold_until_stable(bench: Bench, piece: Piece, sweep: Sweep) -> Piece:
    stable_db = STABLE_DB.get(sweep.detector, STABLE_DB["peak"])
    starts = np.unique(np.linspace(0, len(piece.reading), STRETCHES, endpoint=False).astype(int))
    for number in range(1, MAX_ROUNDS):
        repeat = bench.on(piece.path).again(bench.scene.trial * MAX_ROUNDS + number)
        more = repeat.measure(piece.span, _round(sweep, number))
        before = piece.reading
        for other in more.pieces:
            piece = _hold(piece, other)
        if more.gaps:
            return piece.noting(reads_low=f"the max hold was cut short: {more.gaps[0].reason}")
        rise_db = np.maximum.reduceat(piece.reading, starts) - np.maximum.reduceat(before, starts)
        if rise_db.max() < stable_db:
            return piece
    return piece.noting(reads_low=f"the max hold was still rising after {MAX_ROUNDS} rounds: check repetition_time")


def _hold(piece: Piece, other: Piece) -> Piece:
    """Rounds differ in their points, so each reading goes to the nearest point of the first round."""
    nearest = np.searchsorted((piece.frequency_hz[1:] + piece.frequency_hz[:-1]) / 2, other.frequency_hz)
    reading = piece.reading.copy()
    np.maximum.at(reading, nearest, other.reading)
    return replace(piece, reading=reading).citing(other).doubting(other.doubts)


def _check_recorded_hold(piece: Piece, sweep: Sweep) -> Piece:
    watched_s = (piece.settings.dwell_s or 0.0) * piece.settings.sweeps
    if sweep.period_s and not exceeds(sweep.period_s, watched_s):
        return piece
    return piece.noting(warning="a recording cannot show that its max hold ran until it was stable")
