"""Emissions outside the permitted range: 95.3379(a), and 15.255(d) with 15.209 and 15.35."""

import math
from dataclasses import replace

import numpy as np

from pytest_uwb.api import (
    Limit,
    Mask,
    MHz,
    NotMeasured,
    Span,
    Spectrum,
    Sweep,
    fill_gaps_from_recordings,
    judge_magnetic_field,
    max_hold_until_stable,
    mean_spectrum,
    merged,
    peak_prescan,
    remeasure_highest_points,
    seconds,
)
from pytest_uwb.api.formulas import to_db

from .quasi_peak import quasi_peak
from .radar import Radar

BETWEEN_POINTS_DB = 3.0  # the most that a line loses between two points of a sweep
PRESCAN_RBW_HZ = 10 * MHz
OVER_NOISE_DB = 6.0  # over the median of a peak scan, a point is an emission
BESIDE_LINE_HZ = 100 * MHz  # so that lines near each other share a sweep


def judge_unwanted(radar: Radar) -> None:
    """Record the quasi-peak levels up to 1 GHz, the averages and the peaks above, and the field below 30 MHz."""
    judge, limits = radar.judge, radar.limits
    fundamental = _fundamental_as_limit(radar)
    average_mask = Mask.of(limits.unwanted)
    averages = peaks = Spectrum()
    for limit in average_mask.limits:
        for span, _ in radar.bench.split_by_path(limit.span):  # all that one path has to measure, then the next
            prescan = _prescan(radar, span)  # ours
            quiet, rest = _split_off_noise(prescan, span, limit.dbm)
            averages += quiet + Spectrum.join(_average(radar, part, limit) for part in rest)
            if limits.peak_over_average_db is None:
                continue
            highest_dbm = min([limit.dbm + limits.peak_over_average_db, *(one.dbm for one in fundamental.limits)])
            quiet, rest = _split_off_noise(prescan, span, highest_dbm)
            peaks += quiet + Spectrum.join(peak_prescan(radar, part, 1 * MHz).within(part) for part in rest)

    quasi_peak_mask = Mask.of(limits.quasi_peak)
    quasi_peaks = Spectrum.join(quasi_peak(radar, limit) for limit in quasi_peak_mask.limits)
    judge.mask(quasi_peaks, quasi_peak_mask, "Unwanted emissions, quasi-peak", quantity="quasi-peak")
    judge.mask(averages, average_mask, "Unwanted emissions, average", quantity="average")
    if limits.peak_over_average_db is not None:  # 15.35(b)
        raised = (replace(limit, dbm=limit.dbm + limits.peak_over_average_db) for limit in average_mask.limits)
        judge.mask(peaks, Mask(tuple(raised)), "Unwanted emissions, peak", quantity="peak")
    _judge_against_fundamental(radar, quasi_peaks + (peaks if peaks.pieces else averages), fundamental)
    if limits.magnetic_field:
        judge_magnetic_field(radar, limits.magnetic_field)


def _prescan(radar: Radar, span: Span) -> Spectrum:
    """Return a quick peak scan. Each point must last a whole frame, so a scan in 1 MHz takes hours."""
    sweep = radar.peak_sweep(PRESCAN_RBW_HZ, (1 * MHz, math.inf), step=1.0)
    return radar.bench.follow_up().measure(span, sweep).within(span)


def _split_off_noise(prescan: Spectrum, span: Span, limit_dbm: float) -> tuple[Spectrum, list[Span]]:
    """Return the parts of a peak scan that show only noise under a limit, and the ranges that are left to measure."""
    left = [gap.span for gap in prescan.gaps]
    for piece in prescan.pieces:
        threshold_dbm = min(limit_dbm - BETWEEN_POINTS_DB, float(np.median(piece.level_dbm)) + OVER_NOISE_DB)
        is_left = (piece.level_dbm > threshold_dbm) | bool(piece.reads_low)
        left += [one.span.widened(BESIDE_LINE_HZ) for one in piece.stretches(is_left)]
    left = [part for one in merged(left) if (part := one.overlap(span))]
    return prescan.without(left).noting(reads_high="a peak scan in a wider filter is an upper bound"), left


def _average(radar: Radar, span: Span, limit: Limit) -> Spectrum:
    """Return the RMS level in 1 MHz over a repetition, or over the worst 100 ms of a longer one (15.35(c))."""
    sweep, window_s = radar.mean_sweep(), radar.limits.longest_average_s
    average = mean_spectrum(radar, span, sweep).within(span)
    if window_s and radar.repetition_time_s > window_s:
        sweep = replace(sweep, dwell_s=window_s, min_dwell_s=0.0, max_dwell_s=window_s, hold=True)
        average = _in_worst_window(radar, span, average, sweep, limit)
    else:
        average += remeasure_highest_points(radar, average, limit_dbm=limit.dbm)
    return fill_gaps_from_recordings(radar, average, replace(sweep, hold=True), Mask((limit,)))


def _in_worst_window(radar: Radar, span: Span, means: Spectrum, sweep: Sweep, limit: Limit) -> Spectrum:
    """At most, a repetition's whole energy falls into one window. Where that may be too high, measure the window."""
    window_s = sweep.max_dwell_s
    gain_db = float(to_db(radar.repetition_time_s / window_s))
    why = f"the energy of a whole repetition is taken to fall within {seconds(window_s)}"
    bound = means.each(lambda piece: piece.plus("from a repetition to its worst window", "15.35(c)", gain_db))
    high = [one for piece in bound.pieces for one in piece.stretches(piece.level_dbm > limit.dbm - BETWEEN_POINTS_DB)]
    undecided = merged([*(one.span.widened(BESIDE_LINE_HZ) for one in high), *(gap.span for gap in means.gaps)])
    parts = [part for one in undecided if (part := one.overlap(span))]
    held = Spectrum.join(max_hold_until_stable(radar.bench, part, sweep).within(part) for part in parts)
    held += remeasure_highest_points(radar, held, window_s, limit_dbm=limit.dbm)
    rest = bound.without(piece.span for piece in held.pieces if piece.covers).noting(reads_high=why)
    return held + rest + means.as_lower_bound("the mean over a whole repetition")


def _fundamental_as_limit(radar: Radar) -> Mask:
    """Return the fundamental's peak as a mask. It is empty if the limits do not ask for it, or it is not measured."""
    up_to_hz = radar.limits.under_fundamental_to_hz
    if up_to_hz is None:
        return Mask()
    try:
        top, at = radar.peak.highest()
    except NotMeasured as error:
        radar.judge.not_measured(f"no emission may exceed the fundamental, which {error}", quantity="fundamental")
        return Mask()
    return Mask((Limit(Span(0.0, up_to_hz), round(float(top.level_dbm[at]), 2), source="the fundamental's peak"),))


def _judge_against_fundamental(radar: Radar, unwanted: Spectrum, fundamental: Mask) -> None:
    """Record any unwanted emission that is higher than the fundamental's peak."""
    if not fundamental.limits:
        return
    if radar.peak.highest()[0].reads_low:
        unwanted = unwanted.noting(reads_high="the fundamental may be higher than its reading")
    radar.judge.failures(unwanted, fundamental, "Unwanted emissions", quantity="over the fundamental")
