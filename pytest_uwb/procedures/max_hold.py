"""Max hold until the reading is stable."""

from dataclasses import replace

import numpy as np

from pytest_uwb.assumptions import Assumption
from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.procedures.prominence import prominence
from pytest_uwb.span import MHz, Span, merged
from pytest_uwb.tolerances import count_to_cover, exceeds

MAX_ROUNDS = 8
STRETCHES = 16  # of a trace, whose highest levels are compared between rounds
STABLE_DB = {"rms": 0.5, "peak": 1.5}  # a rise that noise alone does not cause, by detector
SLIP_CHANGE = 0.013  # by this share each round drifts less than the last, so that no two visit the same phases
SURVEY_RBWS = 10  # the width of the survey's filter, in those of the sweep
MIN_SURVEYED_POINTS, MAX_SURVEYED_RBW_HZ = 3000, 1 * MHz  # a shorter sweep, or one in a wider filter, is repeated whole
MAX_REPEATED_PARTS = 10  # with more, one sweep is faster
MARGIN_RBWS = 2  # of the survey's filter, on either side of what it shows
HELD_LONG_ENOUGH = Assumption(
    "timing",
    "Each recorded max hold ran until every point had met the signal, although its file does not show that.",
    "Record with a sweep count that gives each point a whole repetition time, or attest `timing`.",
)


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
        parts = _where_it_may_rise(repeat, piece, sweep)
        more = Spectrum.join(repeat.measure(part, _round(sweep, number)) for part in parts)
        before = piece.reading
        for other in more.pieces:
            piece = _hold(piece, other)
        if more.gaps:
            return piece.noting(reads_low=f"the max hold was cut short: {more.gaps[0].reason}")
        rise_db = np.maximum.reduceat(piece.reading, starts) - np.maximum.reduceat(before, starts)
        if rise_db.max() < stable_db:
            return piece
    return piece.noting(reads_low=f"the max hold was still rising after {MAX_ROUNDS} rounds: check repetition_time")


def _where_it_may_rise(bench: Bench, piece: Piece, sweep: Sweep) -> list[Span]:
    """Return the parts of a piece that the next round repeats.

    A long peak sweep that has seen a whole repetition at each point is mostly noise. A survey in a wider filter watches
    each frequency as long again in a tenth of the time, and only what shows in either trace is repeated.
    """
    if not _is_worth_a_survey(piece, sweep):
        return [piece.span]
    wide = replace(sweep, rbw_hz=SURVEY_RBWS * piece.rbw_hz, rbw_range_hz=None, step=1.0)
    survey = bench.measure(piece.span, wide)
    if survey.gaps or any(one.doubts for one in survey.pieces):
        return [piece.span]
    seen = [part.span for one in (piece, *survey.pieces) for part in one.stretches(prominence(bench, one).possible)]
    around = merged(span.widened(MARGIN_RBWS * wide.rbw_hz) for span in seen)
    parts = [part for span in around if (part := span.overlap(piece.span))]
    if len(parts) > MAX_REPEATED_PARTS:
        return [piece.span]
    return parts


def _is_worth_a_survey(piece: Piece, sweep: Sweep) -> bool:
    sees_repetition = bool(sweep.period_s and sweep.dwell_s and sweep.dwell_s >= sweep.period_s)
    is_long = len(piece.reading) >= MIN_SURVEYED_POINTS and piece.rbw_hz <= MAX_SURVEYED_RBW_HZ
    return sweep.detector == "peak" and sees_repetition and is_long and not piece.path.has_mixer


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
    piece = piece.noting(warning="a recording cannot show that its max hold ran until it was stable")
    return piece.assuming(HELD_LONG_ENOUGH)
