"""Unwanted emissions in two steps: a peak pre-scan, then the RMS power over a burst wherever the peak is too high."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from pytest_uwb.arrays import to_db
from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.requests.analyser import SETTLING, Sweep, ZeroSpan
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.declare.device import Mode
from pytest_uwb.errors import NotMeasured
from pytest_uwb.measurands.filters import IMPULSE_BANDWIDTH, peak_scaling_db
from pytest_uwb.measurands.spectrum import bin_edges, runs
from pytest_uwb.measurands.timing import burst_power_dbm
from pytest_uwb.methods.peaks import FINE_STEP, peak_sweep
from pytest_uwb.procedures.max_hold import max_hold_until_stable as held
from pytest_uwb.readers.waveforms.captures import is_waveform
from pytest_uwb.span import Span, us

BETWEEN_POINTS_DB = 3.0  # the most that a short burst loses by falling half an RBW from the filter
MOST_POINTS = 200  # of one trace, in zero span
AFTER_A_FAILURE = 10  # more points, to find the worst
LINE_DB = 3.0  # above the points two to either side
POINTS_IN_BURST = 10
CREST_DB = 12.0  # of noise in max hold, over its mean
STEADY = 100  # independent samples in a point


def prescan(bench: Bench, span: Span, mode: Mode, rbw_hz: float) -> Spectrum:
    """A wider filter is allowed but reads higher, so of several recordings the narrowest counts."""
    sweep = replace(peak_sweep(bench, mode, rbw_hz, (rbw_hz, math.inf), step=1.0), max_step=1)
    found = held(bench, span, sweep)
    spectrum = Spectrum(gaps=found.gaps)
    for piece in found.pieces:
        narrower = [other.span for other in found.pieces if other.rbw_hz < piece.rbw_hz / 1.01]
        spectrum += Spectrum((piece,)).without(narrower)
    return spectrum


def burst_method(mode: Mode, rbw_hz: float) -> ZeroSpan:
    period_s = mode.repetition_time_s or 0.0
    dwell_s = mode.burst_s / POINTS_IN_BURST if mode.burst_s else min(period_s / 200, 10 * us)
    return ZeroSpan(
        detector="rms",
        rbw_hz=rbw_hz,
        duration_s=2 * period_s,
        min_duration_s=mode.burst_s or period_s,
        dwell_s=dwell_s,
        max_dwell_s=mode.burst_s / 2 if mode.burst_s else math.inf,
        figure="burst",
    )


def settled(bench: Bench, peaks: Spectrum, mode: Mode, limit_dbm: float, rbw_hz: float, method: str) -> Spectrum:
    """The pre-scan, with each bin that may be over the limit replaced by its RMS power. What is left stays a bound."""
    if not bench.on_file:
        peaks = sum(
            (_swept(bench, piece, mode, limit_dbm, rbw_hz, method) for piece in peaks.pieces), Spectrum(gaps=peaks.gaps)
        )
    step_two = _from_recordings if bench.on_file else _measured
    rms = Spectrum(
        tuple(one for piece in peaks.pieces for one in step_two(bench.on(piece.path), piece, mode, limit_dbm, rbw_hz))
    )
    left = peaks.without(piece.span for piece in rms.pieces if piece.covers)

    def bounded(piece: Piece) -> Piece:
        if piece.settings.detector == "rms":
            return piece
        top_hz = float(piece.frequency_hz[np.argmax(piece.level_dbm)])
        needs = burst_method(mode, rbw_hz).needs(Span(top_hz, top_hz))
        advice = f"; the RMS value needs {needs}" if piece.level_dbm.max() > limit_dbm - BETWEEN_POINTS_DB else ""
        return piece.noting(reads_high=f"a peak reading is an upper bound{advice}")

    return left.each(bounded) + rms.noting(method=method)


def _swept(bench: Bench, piece: Piece, mode: Mode, limit_dbm: float, rbw_hz: float, method: str) -> Spectrum:
    """Where too many points are over the limit to visit each, as under a high floor: an RMS sweep in their place.

    Held over every phase, a point that lasts half a burst lies wholly inside one at some time.
    """
    dwell_s = (mode.burst_s or 0.0) / 2
    if (piece.level_dbm > limit_dbm).sum() <= MOST_POINTS or dwell_s < SETTLING / rbw_hz or piece.doubts:
        return Spectrum((piece,))
    sweep = Sweep(
        detector="rms", rbw_hz=rbw_hz, dwell_s=dwell_s, max_step=1, hold=True, period_s=mode.repetition_time_s
    )
    rms = held(bench.on(piece.path), piece.span, sweep).within(piece.span)
    why = "too many points for zero span: an RMS sweep that dwells for half the declared burst stands in"
    return Spectrum((piece,)) if rms.gaps else rms.noting(method=method, warning=why)


def _measured(bench: Bench, piece: Piece, mode: Mode, limit_dbm: float, rbw_hz: float) -> list[Piece]:
    level, edges = piece.level_dbm, bin_edges(piece.frequency_hz)
    suspects = [at for at in np.argsort(-level) if level[at] > limit_dbm - BETWEEN_POINTS_DB]
    found: list[Piece] = []
    # With more points over the limit than can be visited, none of this can give a pass. It can still show a failure.
    left = 0 if piece.doubts else AFTER_A_FAILURE if (level > limit_dbm).sum() > MOST_POINTS else MOST_POINTS
    for at in suspects:
        if (left := left - 1) < 0:
            break
        flanks = level[[max(at - 2, 0), min(at + 2, len(level) - 1)]]
        is_line = level[at] >= level[max(at - 1, 0) : at + 2].max() and level[at] > flanks.min() + LINE_DB
        own = Span(float(edges[at]), float(edges[at + 1])).overlap(piece.span) or piece.span
        frequency_hz = min(max(float(piece.frequency_hz[at]), own.low), own.high)
        try:
            if is_line:
                zoom = peak_sweep(bench, mode, rbw_hz, (rbw_hz, rbw_hz), FINE_STEP)
                top, n = bench.measure(own.widened(rbw_hz / 2).overlap(piece.span) or own, zoom).whole().highest()
                frequency_hz = min(max(float(top.frequency_hz[n]), piece.span.low), piece.span.high)
            rms = _resolved(bench.measure_one(Span(frequency_hz, frequency_hz), burst_method(mode, rbw_hz)))
        except NotMeasured:
            break
        if not _holds(rms, piece, float(level[at])):  # it comes less often than declared: the peak reading stays
            continue
        found.append(replace(rms, span=own, evidence=rms.evidence + piece.evidence))
        if rms.level_dbm[0] > limit_dbm and not rms.reads_high:
            left = min(left, AFTER_A_FAILURE if rms.level_dbm[0] < level[at] - 1 else 0)
    return found


def _resolved(piece: Piece) -> Piece:
    _, longest = burst_power_dbm(piece.trace.level)
    stands_out = piece.trace.level.max() > np.median(piece.trace.level) + 10
    return piece.noting(reads_low="a burst is shorter than the trace resolves" if longest <= 2 and stands_out else "")


def _holds(rms: Piece, peaks: Piece, peak_dbm: float) -> bool:
    """Whether a zero-span trace has caught what the pre-scan saw, allowing for one impulse averaged over a point."""
    averaging_db = max(float(to_db(IMPULSE_BANDWIDTH * (rms.settings.dwell_s or 0.0) * rms.rbw_hz)), 0.0)
    allowed_db = CREST_DB + averaging_db + peak_scaling_db(rms.rbw_hz, peaks.rbw_hz)
    return bool(rms.trace.level.max() + rms.correction_db[0] >= peak_dbm - allowed_db)


def _from_recordings(bench: Bench, piece: Piece, mode: Mode, limit_dbm: float, rbw_hz: float) -> list[Piece]:
    """A zero-span recording settles the line that it is tuned to. An RMS sweep gives bounds."""
    edges, found, method = bin_edges(piece.frequency_hz), list[Piece](), burst_method(mode, rbw_hz)
    for start, stop in runs(piece.level_dbm > limit_dbm):
        over = Span(float(edges[start]), float(edges[stop])).overlap(piece.span) or piece.span
        # The text lists the peak detector. Its mean over a burst is no less than the RMS value.
        tuned = (
            bench.measure(over, method).pieces
            or bench.measure(over, replace(method, detector="peak"))
            .noting(reads_high="zero span with the peak detector is an upper bound: use the RMS detector")
            .pieces
        )
        top_hz = float(piece.frequency_hz[start + np.argmax(piece.level_dbm[start:stop])])
        for one in map(_resolved, tuned):
            if not _holds(
                one, piece, float(piece.level_dbm[np.argmin(np.abs(piece.frequency_hz - one.frequency_hz[0]))])
            ):
                continue
            on_top = abs(one.frequency_hz[0] - top_hz) <= piece.rbw_hz / 2
            own = one.span.widened(rbw_hz / 2).overlap(over) or one.span
            found.append(replace(one, span=over if on_top and over.width <= 4 * piece.rbw_hz else own))
        for rest in over.without(one.span for one in found):
            found += _from_sweep(bench, rest, mode, rbw_hz)
    return found


def _from_sweep(bench: Bench, span: Span, mode: Mode, rbw_hz: float) -> list[Piece]:
    """At most, the emission lies wholly in the declared burst."""
    burst_s, period_s = mode.burst_s, mode.repetition_time_s
    if not (burst_s and period_s):
        return []
    sweep = Sweep(
        detector="rms", rbw_hz=rbw_hz, min_dwell_s=burst_s / POINTS_IN_BURST, hold=True, max_step=1, period_s=period_s
    )
    found = []
    for piece in held(bench, span, sweep).within(span).pieces:
        dwell_s = piece.settings.dwell_s or period_s
        silence_db = max(float(to_db(dwell_s / (max(math.floor(dwell_s / period_s + 0.01), 1) * burst_s))), 0.0)
        why = "an RMS sweep and the declared duty cycle stand in for zero span, which would decide"
        piece = piece.plus("from the sweep's averaging time to the declared burst", "5.5.3.3", silence_db)
        found.append(piece.noting(reads_high=why) if silence_db > 0.1 else piece)
    return found


def recorded_bounds(bench: Bench, mode: Mode, spans: Iterable[tuple[Span, float]]) -> Spectrum:
    """Any RMS recording over the limit is a failure, whatever the pre-scan saw. Each span comes with its RBW."""
    found = Spectrum()
    if all(one.datatype or is_waveform(one.file) for one in mode.recordings):  # its pre-scan had the same samples
        return found
    for span, rbw_hz in spans:
        sweep = Sweep(detector="rms", rbw_hz=rbw_hz, rbw_range_hz=(1.0, rbw_hz), min_dwell_s=STEADY / rbw_hz)
        for method in (replace(sweep, any_trace_mode=True), burst_method(mode, rbw_hz)):
            found += bench.measure(span, method).as_lower_bound("an RMS recording may average the burst with silence")
    return found
