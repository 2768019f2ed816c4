"""The duty cycle over a period that no trace can resolve, such as an hour."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from pytest_uwb.api import NoFollowUp, NotMeasured, Piece, ZeroSpan, seconds
from pytest_uwb.api.formulas import burst_power_dbm, from_db

from ..emissions.transmitter import Transmitter
from .results import judge_duty_cycle, judge_time
from .timing import CHECK_THE_SET_UP, EDGE_DB, TIME_UNCERTAINTY, Timing, bursts_over

HOUR_S = 3600.0
LONGEST_TRACE_S = 300.0  # so that an interruption loses little
POINTS = 1000  # of a trace whose mean alone is used
MIN_BURST_POINTS = 3  # the first and the last point of a burst are partly silence


def judge_long_period(
    transmitter: Transmitter, quantity: str, timing: Timing, window_s: float, max_share: float, **fields: Any
) -> None:
    """Record the duty cycle over `window_s`: derived from the repetition, or else observed as energy."""
    judge = transmitter.judge
    must_observe = transmitter.limits.long_periods == "measured"
    if timing.bursts.duration_s >= window_s or timing.piece.doubts or (timing.period_s and not must_observe):
        judge_duty_cycle(judge, quantity, timing, window_s, max_share, **fields)
        return
    try:
        per_cent, piece = _observe(transmitter, timing, window_s, max_share)
    except NoFollowUp:
        why = "the limits ask for it to be observed" if must_observe else "the signal is not seen to repeat"
        judge.not_measured(f"{why}, which takes {seconds(window_s)} of zero span on a live bench", quantity=quantity)
        return
    uncertainty = TIME_UNCERTAINTY * per_cent
    judge_time(judge, quantity, per_cent, "%", piece, most=100 * max_share, uncertainty=uncertainty, **fields)


def _observe(transmitter: Transmitter, timing: Timing, window_s: float, max_share: float) -> tuple[float, Piece]:
    """Return the mean power over the whole period, in per cent of the power within a burst."""
    bench, request = transmitter.bench.follow_up(), timing.piece.request
    if type(request.method) is not ZeroSpan or timing.piece.reads_low:
        raise NoFollowUp
    settings = replace(request.method, detector="rms")
    bursts = bench.measure_one(request.span, settings)
    noise_mw = _mean_mw(bench.with_device("unpowered").measure_one(request.span, settings))
    on_mw, points = _power_while_on_mw(transmitter, timing, bursts, noise_mw)

    count = math.ceil(window_s / LONGEST_TRACE_S)
    settings = replace(settings, duration_s=window_s / count, dwell_s=window_s / count / POINTS)
    parts = [bench.again(n).measure_one(request.span, settings) for n in range(count)]
    mean_mw = float(np.mean([_mean_mw(part) for part in parts]))

    piece = parts[0].citing(bursts, *parts).bounded_like(timing.piece, bursts, *parts)
    warning = f"observed for {seconds(window_s)}, as the mean power over the power within a burst"
    piece = piece.noting(timing.piece.method, warning)
    if points < MIN_BURST_POINTS:
        piece = piece.noting(reads_high="the bursts are too short to show their own power")
    signal_mw = max(mean_mw - noise_mw, 0.0)
    strongest_mw = float(from_db(burst_power_dbm(bursts.trace.level)[0])) - noise_mw
    if signal_mw <= max_share * strongest_mw and _has_unequal_bursts(transmitter, timing, bursts):
        piece = piece.noting(reads_high="the bursts differ in strength, so their energy gives no exact on time")
    return 100 * signal_mw / on_mw, piece


def _has_unequal_bursts(transmitter: Transmitter, timing: Timing, rms: Piece) -> bool:
    """Return whether some bursts of a record are clearly weaker. A short record does not show their true share."""
    strongest_dbm = burst_power_dbm(rms.trace.level)[0] + rms.correction_db[0]
    drop_db = float(timing.piece.level_dbm[0]) - timing.threshold_dbm
    strong, every = (bursts_over(transmitter, rms, strongest_dbm - db).bursts for db in (EDGE_DB, drop_db))
    return len(strong) < len(every)


def _power_while_on_mw(transmitter: Transmitter, timing: Timing, rms: Piece, noise_mw: float) -> tuple[float, int]:
    """Return the mean reading while the transmitter is on, without the noise, and the points of the longest burst."""
    strongest_dbm, points = burst_power_dbm(rms.trace.level)
    on_mw = float(from_db(strongest_dbm)) - noise_mw

    # Weaker bursts and pauses under T_dis count as on too, and lower the mean power of the on time.
    drop_db = float(timing.piece.level_dbm[0]) - timing.threshold_dbm
    bursts = bursts_over(transmitter, rms, strongest_dbm + rms.correction_db[0] - drop_db).bursts
    if len(bursts):
        on_mw = min(on_mw, (_mean_mw(rms) - noise_mw) * bursts.duration_s / float(bursts.length_s.sum()))
    if on_mw <= 0:
        raise NotMeasured(f"the bursts do not stand above the noise in the RMS detector: {CHECK_THE_SET_UP}")
    return on_mw, points


def _mean_mw(piece: Piece) -> float:
    return float(from_db(piece.trace.level).mean())
