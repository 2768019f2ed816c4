"""Clause 5.11.2.1, and method 2a of 5.11.2.3.3.2: the bursts in an analyser's zero span."""

import math
from dataclasses import replace

from pytest_uwb.api import MHz, NoRecordings, NotMeasured, Piece, Span, ZeroSpan, seconds

from ..emissions.transmitter import Transmitter
from .timing import MAX_POINTS, REPETITIONS_TO_SHOW, THRESHOLD_DB, Timing, bursts_over, read_bursts
from .tuning import is_part_of_signal, strongest_frequency

WIDEST_RBW_HZ = 50 * MHz  # 5.11.2.3.3.2
USUAL_RBWS_HZ = (1 * MHz, 3 * MHz, 10 * MHz, WIDEST_RBW_HZ)  # an analyser rounds other values, perhaps upwards
SHORTEST_POINT_RBWS = 0.2  # a filter cannot fill points shorter than this over its RBW
CLOSE_LOOK_REPETITIONS = 3.3  # two are then seen whole
SWEEPING_SIGNALS = ("fmcw", "stepped")


def zero_span_settings(duration_s: float, rbw_hz: float = WIDEST_RBW_HZ) -> ZeroSpan:
    """Return the analyser's settings: zero span and the peak detector, with as many points as the filter can fill."""
    return ZeroSpan(
        detector="peak",
        rbw_hz=rbw_hz,
        rbw_range_hz=(min(rbw_hz, 1 * MHz), rbw_hz),
        duration_s=duration_s,
        dwell_s=max(duration_s / MAX_POINTS, SHORTEST_POINT_RBWS / rbw_hz),
    )


def in_zero_span(transmitter: Transmitter, span: Span, window_s: float, drop_db: float = THRESHOLD_DB) -> list[Timing]:
    """Return the bursts in each recording within a span, or else in a new measurement. `window_s` is T_obs."""
    try:
        return recorded_bursts(transmitter, span, window_s, drop_db)
    except NoRecordings:
        return [measure_bursts(transmitter, span, window_s, drop_db)]


def measure_bursts(transmitter: Transmitter, span: Span, window_s: float, drop_db: float = THRESHOLD_DB) -> Timing:
    """Return an overview of two observation periods, with the bursts' lengths from a close look."""
    bench, period_s = transmitter.bench, transmitter.mode.repetition_time_s
    rbw_hz = WIDEST_RBW_HZ
    if is_part_of_signal(transmitter, span):
        rbw_hz = _rbw_within_hz(transmitter, span)
    if transmitter.mode.signal in SWEEPING_SIGNALS and span.width <= rbw_hz:
        frequency = Span.at(span.centre)  # method 2a: the whole sweep lies in the filter
    else:
        frequency = strongest_frequency(transmitter, span)

    close_s = CLOSE_LOOK_REPETITIONS * (period_s or 0.0)
    overview_s = max(2 * window_s, close_s)
    overview = read_bursts(transmitter, bench.measure_one(frequency, zero_span_settings(overview_s, rbw_hz)), drop_db)
    if period_s is None or close_s > overview_s / 2 or overview.piece.doubts:
        return overview
    close = bench.measure_one(frequency, zero_span_settings(close_s, rbw_hz))
    return with_close_look(overview, bursts_over(transmitter, close, overview.threshold_dbm))


def _rbw_within_hz(transmitter: Transmitter, span: Span) -> float:
    """Return the widest RBW that fits into a span. A sweep is timed in a filter of the span's own width."""
    if transmitter.mode.signal in SWEEPING_SIGNALS:
        return min(max(span.width, 1 * MHz), WIDEST_RBW_HZ)
    return max((rbw_hz for rbw_hz in USUAL_RBWS_HZ if rbw_hz <= span.width), default=USUAL_RBWS_HZ[0])


def with_close_look(overview: Timing, close: Timing) -> Timing:
    """Return an overview with the lengths of a close look, or that alone if the overview's points hide every pause."""
    if overview.is_continuous and len(close.bursts) and not close.is_continuous:
        return close
    piece = overview.piece.citing(close.piece).doubting(close.piece.doubts)
    frame_gap_s = max(overview.frame_gap_s, close.frame_gap_s)
    return replace(overview.with_lengths_of(close), piece=piece, frame_gap_s=frame_gap_s)


def recorded_bursts(
    transmitter: Transmitter, span: Span, window_s: float, drop_db: float = THRESHOLD_DB
) -> list[Timing]:
    """Return the bursts in each recording within a span, the longest first. Raises NoRecordings on a live bench."""
    any_settings = replace(zero_span_settings(window_s), rbw_range_hz=(1.0, math.inf), any_trace_mode=True)
    by_file: dict[tuple[str, ...], Piece] = {}  # a waveform answers with every detector, and counts once
    for detector in ("peak", "rms", "sample"):
        found = transmitter.bench.recordings().measure(span, replace(any_settings, detector=detector))
        if found.lacks(NoRecordings):
            raise NoRecordings
        for piece in found.pieces:
            by_file.setdefault(piece.evidence, piece)
    if not by_file:
        raise NotMeasured(f"needs a zero-span recording in {span}, with its RBW and its detector")
    timings = [read_bursts(transmitter, piece, drop_db) for piece in by_file.values()]
    return _with_finest_lengths([_check_points(transmitter, timing) for timing in timings])


def _check_points(transmitter: Transmitter, timing: Timing) -> Timing:
    if 2 * timing.step_s > (transmitter.mode.repetition_time_s or math.inf):
        return timing.noting(reads_high=f"points of {seconds(timing.step_s)} hide the pauses of a repetition")
    return timing


def _with_finest_lengths(recorded: list[Timing]) -> list[Timing]:
    finest = min(recorded, key=lambda timing: (bool(timing.piece.doubts), timing.step_s))
    found = []
    for timing in sorted(recorded, key=lambda timing: (bool(timing.piece.doubts), -timing.bursts.duration_s)):
        hides_every_pause = (finest.period_s or math.inf) < REPETITIONS_TO_SHOW * timing.step_s
        if timing.step_s < 2 * finest.step_s:
            found.append(timing)
        elif not (timing.is_continuous and hides_every_pause):
            found.append(with_finer_lengths(timing, finest))
    return found


def with_finer_lengths(coarse: Timing, fine: Timing) -> Timing:
    """Return a record with the lengths of a finer one, unless that has pauses within the coarse one's points."""
    step = seconds(coarse.step_s)
    if len(fine.bursts.joined(2 * coarse.step_s)) < len(fine.bursts):
        return coarse.noting(reads_high=f"points of {step} hide pauses that a closer look shows")
    warning = f"points of {step} may hide a pause; a burst as long as one of a closer look is given its length"
    return replace(coarse.with_lengths_of(fine), piece=coarse.piece.citing(fine.piece).noting(warning=warning))
