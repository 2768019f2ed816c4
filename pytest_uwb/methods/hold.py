"""Max hold until the reading is stable."""

import math
from dataclasses import replace

import numpy as np

from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.span import Span

MOST_ROUNDS = 8
STRETCHES = 16  # of a trace, whose highest levels are compared between rounds
# A rise that noise alone does not cause.
STABLE_DB = {"rms": 0.5, "peak": 1.5}


def held(bench: Bench, span: Span, sweep: Sweep) -> Spectrum:
    """Rounds of max hold, each long enough to see the whole repetition time at every point, until one adds nothing."""
    if bench.on_file:
        return bench.measure(span, sweep).each(lambda piece: _recorded(piece, sweep))
    first = bench.measure(span, _round(sweep, 0))
    return Spectrum(tuple(_until_stable(bench, piece, sweep) for piece in first.pieces), first.gaps)


def _round(sweep: Sweep, n: int) -> Sweep:
    if not sweep.period_s or not sweep.dwell_s or sweep.period_s <= sweep.dwell_s:
        return sweep
    # Formula 6 counts on sweeps that drift against the bursts, so they are made to: by one dwell or less a sweep.
    # The time between sweeps is unknown and could undo that, so each round drifts the other way.
    sweeps = math.ceil(sweep.period_s / sweep.dwell_s - 1e-9)
    return replace(sweep, sweeps=sweeps, slip=(-1) ** n * (1 - 0.013 * (n + 1)) / sweeps)


def _until_stable(bench: Bench, piece: Piece, sweep: Sweep) -> Piece:
    for n in range(1, MOST_ROUNDS):
        more = bench.on(piece.path).again(bench.scene.trial * MOST_ROUNDS + n).measure(piece.span, _round(sweep, n))
        before = piece.reading
        for other in more.pieces:
            piece = _highest(piece, other)
        if more.gaps:
            return piece.noting(reads_low=f"the max hold was cut short: {more.gaps[0].reason}")
        starts = np.unique(np.linspace(0, len(before), STRETCHES, endpoint=False).astype(int))
        rise_db = np.maximum.reduceat(piece.reading, starts) - np.maximum.reduceat(before, starts)
        if rise_db.max() < STABLE_DB.get(sweep.detector, STABLE_DB["peak"]):
            return piece
    return piece.noting(reads_low=f"the max hold was still rising after {MOST_ROUNDS} rounds: check repetition_time")


def _highest(piece: Piece, other: Piece) -> Piece:
    """Rounds differ in their points, so each reading goes to the nearest point of the first round."""
    nearest = np.searchsorted((piece.frequency_hz[1:] + piece.frequency_hz[:-1]) / 2, other.frequency_hz)
    reading = piece.reading.copy()
    np.maximum.at(reading, nearest, other.reading)
    return replace(piece, reading=reading, evidence=piece.evidence + other.evidence).doubting(other.doubts)


def _recorded(piece: Piece, sweep: Sweep) -> Piece:
    dwell_s = piece.settings.dwell_s
    if sweep.period_s and dwell_s and dwell_s * piece.settings.sweeps >= sweep.period_s * 0.99:
        return piece
    return piece.noting(warning="a recording cannot show that its max hold ran until it was stable")
