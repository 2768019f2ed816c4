"""The density of unwanted emissions, which clauses 7.3 and 7.4 measure alike."""

from dataclasses import replace

from pytest_uwb.api import (
    Limit,
    Mask,
    MHz,
    Span,
    Spectrum,
    Sweep,
    fill_gaps_from_recordings,
    kHz,
    max_hold_until_stable,
    mean_spectrum,
    remeasure_highest_points,
)
from pytest_uwb.api.formulas import to_db

from . import site
from .radar import Radar
from .scanning import while_beam_passes

WIDEST_RBW_HZ = {100 * kHz: 120 * kHz}  # table 3, by the limit's own bandwidth


def unwanted_density(radar: Radar, mask: Mask, is_mean: bool) -> Spectrum:
    """Return the e.i.r.p. density over a mask, in each limit's bandwidth (7.3.2, 7.3.3 and 7.4.3).

    With `is_mean`, the limit is for the mean over the repetition time. Otherwise the standard sets no averaging time.
    """
    parts = [(limit, span) for limit in mask.limits for span, _ in radar.bench.split_by_path(limit.span)]
    spectrum = Spectrum()
    for limit, span in reversed(parts):  # downwards, from the path on which the beam was found
        spectrum = _density(radar, limit, span, mask, is_mean) + spectrum
    return radar.check_paths(spectrum).each(site.check_oscillator)


def _density(radar: Radar, limit: Limit, span: Span, mask: Mask, is_mean: bool) -> Spectrum:
    sweep = radar.mean_sweep(limit.per_hz or 1 * MHz)
    density = _recorded(radar.on(radar.bench.recordings(within=span)), span, sweep, mask, is_mean)
    density = density.filled(lambda gap: radar.bench.follow_up().measure(gap, sweep).within(gap))
    highest = remeasure_highest_points(radar, density, limit_dbm=limit.dbm)
    if radar.is_scanning:
        density = while_beam_passes(radar, density, limit.dbm, is_mean)
    return radar.bench.substitute(density + highest, "B.1")


def _recorded(radar: Radar, span: Span, sweep: Sweep, mask: Mask, is_mean: bool) -> Spectrum:
    """Return what recordings show of a span: first those with the prescribed settings, then the others."""
    if sweep.rbw_hz in WIDEST_RBW_HZ:
        sweep = replace(sweep, rbw_range_hz=(sweep.rbw_hz, WIDEST_RBW_HZ[sweep.rbw_hz]))
    density = mean_spectrum(radar, span, sweep).within(span)
    any_dwell = replace(sweep, hold=True, min_dwell_s=0.0)
    if is_mean:
        density = density.filled(lambda gap: _mean_bounds(max_hold_until_stable(radar.bench, gap, any_dwell), sweep))
        return fill_gaps_from_recordings(radar, density, replace(sweep, hold=True), mask)
    density = density.filled(lambda gap: max_hold_until_stable(radar.bench, gap, any_dwell))
    return fill_gaps_from_recordings(radar, density, any_dwell, mask)


def _mean_bounds(held: Spectrum, sweep: Sweep) -> Spectrum:
    """Return the bounds of the mean, from a max hold of averages that are shorter than a repetition."""
    lowest = [
        piece.plus("the most that max hold can have added", "7.3.4", float(to_db(dwell_s / sweep.period_s)))
        for piece in held.pieces
        if (dwell_s := piece.settings.dwell_s) and sweep.period_s
    ]
    why = "each point averages less than the repetition time, so max hold gives an upper bound"
    return held.noting(reads_high=why) + Spectrum(tuple(lowest)).as_lower_bound("max hold is taken off in full")
