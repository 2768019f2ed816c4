"""Clause 1.11: no RMS or quasi-peak level exceeds the peak, so those are measured only where the peak is too high."""

from collections.abc import Callable
from dataclasses import replace

from pytest_uwb.api import Bench, Mode, Piece, Span, Spectrum, ZeroSpan
from pytest_uwb.bench.requests.request import Gap
from pytest_uwb.bench.sources.waveforms import TUNINGS_APART
from pytest_uwb.measurands.spectrum import bin_edges, highest, runs
from pytest_uwb.methods import two_step
from pytest_uwb.methods.peaks import peak_sweep

SPARE_RBWS = 3  # either side of a stretch that is too high
WIDEST_RBWS = 1500  # of a stretch in zero span
ENOUGH_TUNINGS = 10  # of the highest peaks, once one of them is over the limit


def peak_first(
    bench: Bench,
    span: Span,
    mode: Mode,
    rbw_hz: float,
    limit_dbm: float,
    follow_up: Callable[[Span], Spectrum],
    join_rbws: float = 0.0,
) -> Spectrum:
    """The peak trace as an upper bound, with `follow_up` in its place wherever it may be over the limit."""
    peaks = two_step.prescan(bench, span, mode, rbw_hz).within(span)
    stretches = _stretches(peaks, limit_dbm - two_step.BETWEEN_POINTS_DB, SPARE_RBWS * rbw_hz, join_rbws * rbw_hz)
    wanted = [part for one in [*stretches, *(gap.span for gap in peaks.gaps)] if (part := one.overlap(span))]
    found = sum(map(follow_up, wanted), Spectrum())
    left = peaks.without(piece.span for piece in found.pieces if piece.covers)
    lacking = "".join(f"; the level itself {gap.reason}" for gap in found.gaps[:1])
    return found + left.noting(method="1.11", reads_high=f"a peak reading is an upper bound{lacking}")


def _stretches(peaks: Spectrum, threshold_dbm: float, spare_hz: float, join_hz: float) -> list[Span]:
    over = []
    for piece in peaks.pieces:
        edges = bin_edges(piece.frequency_hz)
        over += [Span(float(edges[low]), float(edges[high])) for low, high in runs(piece.level_dbm > threshold_dbm)]
    joined: list[Span] = []
    for span in sorted(span.widened(spare_hz) for span in over):
        is_near = joined and span.low <= joined[-1].high + join_hz
        joined.append(joined.pop().hull(span) if is_near else span)
    return joined


def in_zero_span(
    bench: Bench, span: Span, mode: Mode, method: ZeroSpan, limit_dbm: float, most: int | None = None
) -> Spectrum:
    """A span, one frequency at a time, from its highest peak downwards. Each reading stands for one RBW."""
    found = bench.measure(span, method) if bench.on_file else _tuned(bench, span, mode, method, limit_dbm, most)
    pieces = (replace(one, span=one.span.widened(method.rbw_hz / 2).overlap(span) or one.span) for one in found.pieces)
    return Spectrum(tuple(pieces)) + Spectrum(gaps=found.gaps)


def _tuned(bench: Bench, span: Span, mode: Mode, method: ZeroSpan, limit_dbm: float, most: int | None) -> Spectrum:
    fine = bench.measure(span, peak_sweep(bench, mode, method.rbw_hz, (1.0, 2 * method.rbw_hz))).within(span)
    if not fine.pieces:
        return fine
    frequency_hz, level_dbm = fine.stitched()
    pieces, gaps, is_over = list[Piece](), fine.gaps, False
    if span.width > WIDEST_RBWS * method.rbw_hz:  # it cannot pass then, but its highest peaks can fail
        most, gaps = ENOUGH_TUNINGS, (Gap(span, f"needs more than {WIDEST_RBWS} filter widths to be tuned one by one"),)
    for at in highest(frequency_hz, level_dbm, most or len(level_dbm), TUNINGS_APART * method.rbw_hz):
        found = bench.measure(Span(*[min(max(float(frequency_hz[at]), span.low), span.high)] * 2), method)
        if found.gaps:
            return Spectrum(tuple(pieces), (Gap(span, found.gaps[0].reason),))
        pieces += found.pieces
        is_over |= bool(pieces[-1].level_dbm[0] > limit_dbm)
        if is_over and len(pieces) >= ENOUGH_TUNINGS:
            break
    return Spectrum(tuple(pieces), gaps)
