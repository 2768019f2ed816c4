"""Clause 1.11: no RMS or quasi-peak level exceeds the peak, so those are measured only where the peak is too high."""

from collections.abc import Callable
from dataclasses import replace

from pytest_uwb.api import Gap, Piece, Span, Spectrum, ZeroSpan, peak_prescan
from pytest_uwb.api.formulas import bin_edges, highest, runs

from .emission import Emission, recorded_or

BETWEEN_POINTS_DB = 3.0  # the most that a short burst loses by falling half an RBW from the filter
SPARE_RBWS = 3  # on either side of a range that is too high
TUNINGS_APART_RBWS = 0.44  # with the step of a fine sweep, no two neighbours are then a whole RBW apart
MAX_TUNED_RBWS = 1500  # the widest range that is measured in zero span
TUNINGS_AFTER_FAILURE = 10  # of the highest peaks, once one of them is over the limit


def peak_first(
    emission: Emission,
    span: Span,
    rbw_hz: float,
    limit_dbm: float,
    measure: Callable[[Span], Spectrum],
    join_rbws: float = 0.0,
) -> Spectrum:
    """Return the peak trace as an upper bound, with `measure` in its place wherever it may be over the limit.

    Two such ranges that lie less than `join_rbws` apart are measured as one.
    """
    peaks = peak_prescan(emission, span, rbw_hz).within(span)
    too_high = _ranges_over(peaks, limit_dbm - BETWEEN_POINTS_DB, SPARE_RBWS * rbw_hz, join_rbws * rbw_hz)
    undecided = [*too_high, *(gap.span for gap in peaks.gaps)]
    measured = Spectrum.join(measure(part) for one in undecided if (part := one.overlap(span)))

    why = "a peak reading is an upper bound"
    if measured.gaps:
        why += f"; the level itself {measured.gaps[0].reason}"
    left = peaks.without(piece.span for piece in measured.pieces if piece.covers)
    return measured + left.noting(method="1.11", reads_high=why)


def _ranges_over(peaks: Spectrum, threshold_dbm: float, spare_hz: float, join_hz: float) -> list[Span]:
    over = []
    for piece in peaks.pieces:
        edges_hz = bin_edges(piece.frequency_hz)
        for start, stop in runs(piece.level_dbm > threshold_dbm):
            over.append(Span(float(edges_hz[start]), float(edges_hz[stop])).widened(spare_hz))
    joined: list[Span] = []
    for span in sorted(over):
        if joined and span.low <= joined[-1].high + join_hz:
            joined[-1] = joined[-1].hull(span)
        else:
            joined.append(span)
    return joined


def in_zero_span(emission: Emission, span: Span, method: ZeroSpan, limit_dbm: float) -> Spectrum:
    """Return a range measured one frequency at a time, from its highest peak down. A reading stands for one RBW."""
    recorded = emission.bench.recordings().measure(span, method)
    found = recorded_or(recorded, lambda: _tune_to_each_peak(emission, span, method, limit_dbm))
    pieces = (replace(one, span=one.span.widened(method.rbw_hz / 2).overlap(span) or one.span) for one in found.pieces)
    return Spectrum(tuple(pieces)) + Spectrum(gaps=found.gaps)


def _tune_to_each_peak(emission: Emission, span: Span, method: ZeroSpan, limit_dbm: float) -> Spectrum:
    fine = emission.bench.measure(span, emission.peak_sweep(method.rbw_hz, (1.0, 2 * method.rbw_hz))).within(span)
    if not fine.pieces:
        return fine
    frequency_hz, level_dbm = fine.stitched()
    count, gaps = len(level_dbm), fine.gaps
    if span.width > MAX_TUNED_RBWS * method.rbw_hz:  # it cannot pass then, but its highest peaks can fail
        count = TUNINGS_AFTER_FAILURE
        gaps = (Gap(span, f"needs more than {MAX_TUNED_RBWS} filter widths to be tuned one by one"),)
    pieces: list[Piece] = []
    is_over = False
    for at in highest(frequency_hz, level_dbm, count, TUNINGS_APART_RBWS * method.rbw_hz):
        found = emission.bench.measure(span.nearest(frequency_hz[at]), method)
        if found.gaps:
            return Spectrum(tuple(pieces), (replace(found.gaps[0], span=span),))
        pieces += found.pieces
        is_over |= bool(pieces[-1].level_dbm[0] > limit_dbm)
        if is_over and len(pieces) >= TUNINGS_AFTER_FAILURE:
            break
    return Spectrum(tuple(pieces), gaps)
