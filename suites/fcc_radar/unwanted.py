"""Emissions outside the permitted range: 95.3379(a), and 15.255(d) with 15.209 and 15.35."""

from dataclasses import replace

from pytest_uwb.api import (
    Limit,
    Mask,
    MHz,
    NotMeasured,
    Span,
    Spectrum,
    fill_gaps_from_recordings,
    judge_magnetic_field,
    max_hold_until_stable,
    mean_spectrum,
    peak_prescan,
    remeasure_highest_points,
)

from .quasi_peak import quasi_peak
from .radar import Radar


def judge_unwanted(radar: Radar) -> None:
    """Record the quasi-peak levels up to 1 GHz, the averages and the peaks above, and the field below 30 MHz."""
    judge, limits = radar.judge, radar.limits
    average_mask = Mask.of(limits.unwanted)
    averages = peaks = Spectrum()
    for limit in average_mask.limits:
        for span, _ in radar.bench.split_by_path(limit.span):  # all that one path has to measure, then the next
            averages += _average(radar, span, limit)
            if limits.peak_over_average_db is not None:
                peaks += peak_prescan(radar, span, 1 * MHz).within(span)

    quasi_peak_mask = Mask.of(limits.quasi_peak)
    quasi_peaks = Spectrum.join(quasi_peak(radar, limit) for limit in quasi_peak_mask.limits)
    judge.mask(quasi_peaks, quasi_peak_mask, "Unwanted emissions, quasi-peak", quantity="quasi-peak")
    judge.mask(averages, average_mask, "Unwanted emissions, average", quantity="average")
    if limits.peak_over_average_db is not None:  # 15.35(b)
        raised = (replace(limit, dbm=limit.dbm + limits.peak_over_average_db) for limit in average_mask.limits)
        judge.mask(peaks, Mask(tuple(raised)), "Unwanted emissions, peak", quantity="peak")
    _judge_against_fundamental(radar, quasi_peaks + averages + peaks)
    if limits.magnetic_field:
        judge_magnetic_field(radar, limits.magnetic_field)


def _average(radar: Radar, span: Span, limit: Limit) -> Spectrum:
    """Return the RMS level in 1 MHz over a repetition, or over the worst 100 ms of a longer one (15.35(c))."""
    sweep, window_s = radar.mean_sweep(), radar.limits.longest_average_s
    if window_s and radar.repetition_time_s > window_s:
        sweep = replace(sweep, dwell_s=window_s, min_dwell_s=0.0, max_dwell_s=window_s, hold=True)
        average = max_hold_until_stable(radar.bench, span, sweep).within(span)
    else:
        average, window_s = mean_spectrum(radar, span, sweep).within(span), None
    average += remeasure_highest_points(radar, average, window_s, limit_dbm=limit.dbm)
    return fill_gaps_from_recordings(radar, average, replace(sweep, hold=True), Mask((limit,)))


def _judge_against_fundamental(radar: Radar, unwanted: Spectrum) -> None:
    """Record any unwanted emission that is higher than the fundamental's peak."""
    up_to_hz = radar.limits.under_fundamental_to_hz
    if up_to_hz is None:
        return
    try:
        top, at = radar.peak.highest()
    except NotMeasured as error:
        radar.judge.not_measured(f"no emission may exceed the fundamental, which {error}", quantity="fundamental")
        return
    fundamental = Limit(Span(0.0, up_to_hz), round(float(top.level_dbm[at]), 2), source="the fundamental's peak")
    if top.reads_low:
        unwanted = unwanted.noting(reads_high="the fundamental may be higher than its reading")
    radar.judge.failures(unwanted, Mask((fundamental,)), "Unwanted emissions", quantity="over the fundamental")
