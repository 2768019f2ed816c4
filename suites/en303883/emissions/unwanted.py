"""Clause 5.5.3: unwanted emissions in two steps, a peak pre-scan and then the RMS power over a burst."""

import math
from dataclasses import replace

import numpy as np

from pytest_uwb.api import (
    Limit,
    Mask,
    MHz,
    Mode,
    NotMeasured,
    Piece,
    Span,
    Spectrum,
    Sweep,
    ZeroSpan,
    max_hold_until_stable,
    merged,
    peak_prescan,
    us,
)
from pytest_uwb.api.formulas import CLEAR_SNR_DB, IMPULSE_BANDWIDTH, burst_power_dbm, peak_scaling_db, to_db

from .transmitter import Transmitter

STEP_1 = "5.5.3.2"
STEP_2 = "5.5.3.3"

POINTS_IN_BURST = 10
POINTS_IN_REPETITION = 200  # where the burst's length is not declared
MAX_UNRESOLVED_POINTS = 2  # a burst that fills no more points than this may be shorter than they are
BETWEEN_POINTS_DB = 3.0  # the most that a short burst loses by falling half an RBW from the filter
LINE_DB = 3.0  # a line stands this far above the second point to one side
MAX_ZERO_SPANS = 200  # for one trace of the pre-scan
ZERO_SPANS_AFTER_FAILURE = 10  # to find the worst point
STEADY_DB = 1.0  # an RMS value this near its peak cannot be exceeded by much at a lower point
NOISE_CREST_DB = 12.0  # of noise in max hold, over its mean
SETTLED_SAMPLES = 10  # independent samples in a point, with which the filter has settled
STEADY_SAMPLES = 100  # with which noise reads its mean
LINE_WIDTH_RBWS = 4  # a stretch of the pre-scan that is no wider than this is one line
WHOLE_PERIOD_SLACK = 0.01  # of a repetition, by which a dwell time may fall short of a whole number of them
NEGLIGIBLE_DB = 0.1


def _rbw_hz(limit: Limit) -> float:
    """Both steps measure in the limit's own bandwidth: 100 kHz up to 1 GHz, and 1 MHz above."""
    return limit.per_hz or 1 * MHz


def prescan(transmitter: Transmitter, mask: Mask) -> Spectrum:
    """Return step 1: the peak detector in max hold, with a point for each RBW, over all the ranges of a mask."""
    peaks = Spectrum()
    for rbw_hz in sorted({_rbw_hz(limit) for limit in mask.limits}):
        for span in merged(limit.span for limit in mask.limits if _rbw_hz(limit) == rbw_hz):
            peaks += peak_prescan(transmitter, span, rbw_hz).within(span)
    return peaks.noting(method=STEP_1)


def rms_settings(mode: Mode, rbw_hz: float) -> ZeroSpan:
    """Return the settings of step 2: zero span, and the RMS value over the strongest burst."""
    period_s = mode.repetition_time_s or 0.0
    settings = ZeroSpan(
        detector="rms",
        rbw_hz=rbw_hz,
        figure="burst",
        duration_s=2 * period_s,
        min_duration_s=mode.burst_s or period_s,
        dwell_s=min(period_s / POINTS_IN_REPETITION, 10 * us),
    )
    if mode.burst_s:
        return replace(settings, dwell_s=mode.burst_s / POINTS_IN_BURST, max_dwell_s=mode.burst_s / 2)
    return settings


def measure_rms_where_over_limit(transmitter: Transmitter, peaks: Spectrum, limit: Limit) -> Spectrum:
    """Return the pre-scan with step 2 in place of each point that may be over a limit. The rest stays a bound."""
    peaks = peaks.within(limit.span)
    swept = (_sweep_if_many_points(transmitter, piece, limit) for piece in peaks.pieces)
    peaks = Spectrum.join([Spectrum(gaps=peaks.gaps), *swept])
    found: list[Piece] = []
    for piece in peaks.pieces:
        found += _measure_bursts(transmitter.on(transmitter.bench.on(piece.path).follow_up()), piece, limit)
        found += _recorded_bursts(transmitter.on(transmitter.bench.on(piece.path).recordings()), piece, limit)
    rest = peaks.without(piece.span for piece in found if piece.covers)
    rms = Spectrum(tuple(found)) + _recorded_lower_bounds(transmitter, limit)
    return rest.each(lambda piece: _as_upper_bound(piece, transmitter.mode, limit)) + rms.noting(method=STEP_2)


def _as_upper_bound(piece: Piece, mode: Mode, limit: Limit) -> Piece:
    if piece.settings.detector == "rms":
        return piece
    why = "a peak reading is an upper bound"
    if piece.level_dbm.max() > limit.dbm - BETWEEN_POINTS_DB:
        top = Span.at(piece.frequency_hz[np.argmax(piece.level_dbm)])
        why += f"; the RMS value needs {rms_settings(mode, _rbw_hz(limit)).needs(top)}"
    return piece.noting(reads_high=why)


# Step 2 with new measurements.


def _sweep_if_many_points(transmitter: Transmitter, piece: Piece, limit: Limit) -> Spectrum:
    """Ours: where too many points are over the limit to visit each, as under a high floor, an RMS sweep stands in.

    Held over every phase, a point that lasts half a burst lies wholly inside one at some time.
    """
    mode, rbw_hz = transmitter.mode, _rbw_hz(limit)
    dwell_s = (mode.burst_s or 0.0) / 2
    if not _has_many_points_over(piece, limit) or dwell_s < SETTLED_SAMPLES / rbw_hz or piece.doubts:
        return Spectrum((piece,))
    sweep = Sweep(
        detector="rms", rbw_hz=rbw_hz, dwell_s=dwell_s, max_step=1, hold=True, period_s=mode.repetition_time_s
    )
    rms = max_hold_until_stable(transmitter.bench.on(piece.path).follow_up(), piece.span, sweep).within(piece.span)
    if rms.gaps:
        return Spectrum((piece,))
    why = "too many points for zero span: an RMS sweep that dwells for half the declared burst stands in"
    return rms.noting(method=STEP_2, warning=why)


def _has_many_points_over(piece: Piece, limit: Limit) -> bool:
    return bool((piece.level_dbm > limit.dbm).sum() > MAX_ZERO_SPANS)


def _measure_bursts(transmitter: Transmitter, piece: Piece, limit: Limit) -> list[Piece]:
    """Return the burst power at each point that may be over the limit, the highest first (steps a to e)."""
    if piece.doubts:
        return []
    level_dbm = piece.level_dbm
    suspects = np.argsort(-level_dbm)[: int((level_dbm > limit.dbm - BETWEEN_POINTS_DB).sum())]
    # With more points over the limit than can be visited, none of this can give a pass. It can still show a failure.
    left = ZERO_SPANS_AFTER_FAILURE if _has_many_points_over(piece, limit) else MAX_ZERO_SPANS
    found = []
    for at in suspects:
        if left <= 0:
            break
        left -= 1
        try:
            rms = _measure_burst(transmitter, piece, int(at), _rbw_hz(limit))
        except NotMeasured:
            break
        if not _has_caught_peak(rms, piece, float(level_dbm[at])):
            continue  # it comes less often than declared, so the peak reading stays
        found.append(rms)
        if rms.level_dbm[0] > limit.dbm and not rms.reads_high:
            is_steady = rms.level_dbm[0] >= level_dbm[at] - STEADY_DB
            left = 0 if is_steady else min(left, ZERO_SPANS_AFTER_FAILURE)
    return found


def _measure_burst(transmitter: Transmitter, piece: Piece, at: int, rbw_hz: float) -> Piece:
    (point,) = piece.stretches(np.arange(len(piece.reading)) == at)
    tuned = point.span.nearest(piece.frequency_hz[at])
    if _is_line(piece, at):  # ours: the filter is put on the line first
        around = point.span.widened(rbw_hz / 2).overlap(piece.span) or point.span
        zoom = transmitter.bench.measure(around, transmitter.peak_sweep(rbw_hz, (rbw_hz, rbw_hz)))
        top, index = zoom.whole().highest()
        tuned = piece.span.nearest(top.frequency_hz[index])
    rms = transmitter.bench.measure_one(tuned, rms_settings(transmitter.mode, rbw_hz))
    return replace(_check_resolution(rms), span=point.span).citing(piece)


def _is_line(piece: Piece, at: int) -> bool:
    level_dbm = piece.level_dbm
    is_top = level_dbm[at] >= level_dbm[max(at - 1, 0) : at + 2].max()
    flanks_dbm = level_dbm[[max(at - 2, 0), min(at + 2, len(level_dbm) - 1)]]
    return bool(is_top and level_dbm[at] > flanks_dbm.min() + LINE_DB)


def _check_resolution(rms: Piece) -> Piece:
    level_dbm = rms.trace.level
    _, longest_points = burst_power_dbm(level_dbm)
    if longest_points <= MAX_UNRESOLVED_POINTS and level_dbm.max() > np.median(level_dbm) + CLEAR_SNR_DB:
        return rms.noting(reads_low="a burst is shorter than the trace resolves")
    return rms


def _has_caught_peak(rms: Piece, peaks: Piece, peak_dbm: float) -> bool:
    """Return whether a zero-span trace shows what the pre-scan saw, allowing for one impulse averaged over a point."""
    averaging_db = max(float(to_db(IMPULSE_BANDWIDTH * (rms.settings.dwell_s or 0.0) * rms.rbw_hz)), 0.0)
    allowed_db = NOISE_CREST_DB + averaging_db + peak_scaling_db(rms.rbw_hz, peaks.rbw_hz)
    return bool(rms.trace.level.max() + rms.correction_db[0] >= peak_dbm - allowed_db)


# Step 2 with recordings.


def _recorded_bursts(transmitter: Transmitter, piece: Piece, limit: Limit) -> list[Piece]:
    """A zero-span recording decides the line that it is tuned to. An RMS sweep gives bounds for the rest."""
    found: list[Piece] = []
    for over in piece.stretches(piece.level_dbm > limit.dbm):
        found += _recorded_zero_spans(transmitter, piece, over, _rbw_hz(limit))
        for rest in over.span.without(one.span for one in found):
            found += _recorded_sweeps(transmitter, rest, _rbw_hz(limit))
    return found


def _recorded_zero_spans(transmitter: Transmitter, peaks: Piece, over: Piece, rbw_hz: float) -> list[Piece]:
    settings = rms_settings(transmitter.mode, rbw_hz)
    tuned = transmitter.bench.measure(over.span, settings)
    if not tuned.pieces:  # the text lists the peak detector, whose mean over a burst is no less than the RMS value
        tuned = transmitter.bench.measure(over.span, replace(settings, detector="peak"))
        tuned = tuned.noting(reads_high="zero span with the peak detector is an upper bound: use the RMS detector")
    top_hz = over.frequency_hz[np.argmax(over.level_dbm)]
    found = []
    for rms in map(_check_resolution, tuned.pieces):
        nearest = np.argmin(np.abs(peaks.frequency_hz - rms.frequency_hz[0]))
        if not _has_caught_peak(rms, peaks, float(peaks.level_dbm[nearest])):
            continue
        is_on_top = abs(rms.frequency_hz[0] - top_hz) <= peaks.rbw_hz / 2
        if is_on_top and over.span.width <= LINE_WIDTH_RBWS * peaks.rbw_hz:
            found.append(replace(rms, span=over.span))
        else:
            found.append(replace(rms, span=rms.span.widened(rbw_hz / 2).overlap(over.span) or rms.span))
    return found


def _recorded_sweeps(transmitter: Transmitter, span: Span, rbw_hz: float) -> list[Piece]:
    """Ours: at most, all that an RMS sweep has averaged lies within the declared burst."""
    burst_s, period_s = transmitter.mode.burst_s, transmitter.mode.repetition_time_s
    if not (burst_s and period_s):
        return []
    sweep = Sweep(
        detector="rms", rbw_hz=rbw_hz, min_dwell_s=burst_s / POINTS_IN_BURST, hold=True, max_step=1, period_s=period_s
    )
    why = "an RMS sweep and the declared duty cycle stand in for zero span, which would decide"
    found = []
    for piece in max_hold_until_stable(transmitter.bench, span, sweep).within(span).pieces:
        dwell_s = piece.settings.dwell_s or period_s
        bursts = max(math.floor(dwell_s / period_s + WHOLE_PERIOD_SLACK), 1)
        silence_db = max(float(to_db(dwell_s / (bursts * burst_s))), 0.0)
        piece = piece.plus("from the sweep's averaging time to the declared burst", STEP_2, silence_db)
        found.append(piece.noting(reads_high=why) if silence_db > NEGLIGIBLE_DB else piece)
    return found


def _recorded_lower_bounds(transmitter: Transmitter, limit: Limit) -> Spectrum:
    """Ours: any exported RMS trace over the limit is a failure, whatever the pre-scan saw."""
    exports, rbw_hz = transmitter.bench.recordings(waveforms=False), _rbw_hz(limit)
    sweep = Sweep(
        detector="rms",
        rbw_hz=rbw_hz,
        rbw_range_hz=(1.0, rbw_hz),
        min_dwell_s=STEADY_SAMPLES / rbw_hz,
        any_trace_mode=True,
    )
    found = exports.measure(limit.span, sweep) + exports.measure(limit.span, rms_settings(transmitter.mode, rbw_hz))
    return found.as_lower_bound("an RMS recording may average the burst with silence")
