"""Readings bound each other. Every trace at hand counts, also one that suits no clause.

From each other trace of the same scene and path follows the least that a judged sweep must read. A sweep that reads
less has missed the signal, or is the wrong file.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import cast

import numpy as np

from pytest_uwb.arrays import Bools, Floats, from_db, to_db
from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.requests.analyser import Sweep, ZeroSpan, any_sweep, any_zero_span
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.declare.device import CARRIERS, Detector
from pytest_uwb.measurands.filters import peak_scaling_db
from pytest_uwb.measurands.noise_floor import CLEAR_SNR_DB
from pytest_uwb.procedures.prominence import prominence
from pytest_uwb.span import hertz
from pytest_uwb.tolerances import count_to_cover, exceeds

REPEAT_DB = 3.0  # by which two sweeps of one emission may differ
OVER_LIMIT_DB = 0.5  # by which the noise in another trace may raise a bound
FILTER_REACH_RBWS = 2.5  # beyond this, a filter reads nothing of a neighbour
BURST_DB = 20.0  # no noise in zero span stands this far above its own low points
LOW_QUANTILE = 0.05
HOLD_SIGMAS = 3.0  # by which max hold raises a mean of noise
AVERAGE = cast(Detector, "average")  # only an export can have this detector. It never reads more than RMS


def contradiction(bench: Bench, judged: Spectrum, limit_dbm: float) -> str:
    """Return why another trace speaks against the readings under one limit, or nothing if none does."""
    covering = [piece for piece in judged.pieces if piece.covers]
    top_dbm = max((float(piece.level_dbm.max()) for piece in covering), default=-math.inf)
    allowed_dbm = min(top_dbm + REPEAT_DB, limit_dbm + OVER_LIMIT_DB)
    for piece in covering:
        if type(piece.request.method) is not Sweep or not np.isfinite(piece.reading).any():
            continue
        # All that the clause adds to the sweep's highest reading, such as a sum over the band, it adds to a bound too.
        added_db = float(piece.level_dbm.max()) - _highest_reading(piece)
        for other, least, how in _lower_bounds(bench, piece):
            is_too_high = least + _tables_db(piece, other.frequency_hz) + added_db > allowed_dbm
            is_too_high &= ~_is_left_out(piece, other.frequency_hz, max(piece.rbw_hz, other.rbw_hz))
            if is_too_high.any() and (is_too_high := is_too_high & _is_signal(bench, other)).any():
                at = int(np.argmax(np.where(is_too_high, least, -np.inf)))
                least_dbm = float((least + _tables_db(piece, other.frequency_hz))[at]) + added_db
                return (
                    f"{_name(piece)} gives {piece.level_dbm.max():.1f} dBm, but {_name(other)} shows at least "
                    f"{least_dbm:.1f} dBm at {hertz(other.frequency_hz[at])} ({how}): one of the two is wrong"
                )
    return ""


def _tables_db(piece: Piece, frequency_hz: Floats) -> Floats:
    return sum((term.db(frequency_hz) for term in piece.path.corrections), np.zeros_like(frequency_hz))


def _is_left_out(piece: Piece, frequency_hz: Floats, rbw_hz: float) -> Bools:
    """Return where a filter reads something that the clause has taken out of a piece, such as another emission."""
    left_out_hz = piece.frequency_hz[~np.isfinite(piece.reading)]
    reach_hz = FILTER_REACH_RBWS * rbw_hz
    return np.searchsorted(left_out_hz, frequency_hz + reach_hz) > np.searchsorted(left_out_hz, frequency_hz - reach_hz)


def _highest_reading(piece: Piece) -> float:
    """Return the highest level of a piece's sweep with the path's tables only, before the clause has changed it."""
    trace = piece.trace
    is_inside = (trace.x >= piece.span.low) & (trace.x <= piece.span.high) & ~_is_left_out(piece, trace.x, piece.rbw_hz)
    own = (trace.level + _tables_db(piece, trace.x))[is_inside].max(initial=-math.inf)
    return float(max(own, (piece.reading + _tables_db(piece, piece.frequency_hz)).max()))


def _lower_bounds(bench: Bench, piece: Piece) -> Iterator[tuple[Piece, Floats, str]]:
    """Yield other traces, the least that the piece must read at each of their points, and why."""
    detector = piece.settings.detector
    if detector == "rms":
        for other in _others(bench, piece, "rms", AVERAGE):
            yield other, other.reading - _mean_loss_db(other, piece), "as the densest part of that mean"
            yield from _sum_of_narrower_points(bench, other, piece)
    elif detector == "peak":
        for other in _others(bench, piece, "rms", AVERAGE):
            yield other, other.reading - _narrowing_db(other, piece), "no peak is under its mean"
            yield from _mean_over_duty_cycle(bench, other, piece)
        for other in _others(bench, piece, "peak", "sample", "quasi-peak"):
            scaling_db = max(peak_scaling_db(piece.rbw_hz, other.rbw_hz), 0.0)
            yield other, other.reading - scaling_db, f"from its peak in {hertz(other.rbw_hz)}"


def _others(bench: Bench, piece: Piece, *detectors: Detector) -> Iterator[Piece]:
    """Yield the parts of the other traces whose filter reads nothing from beyond the piece's span."""
    for detector in detectors:
        in_time = any_zero_span(detector)
        if piece.settings.detector == "rms":
            in_time = replace(in_time, figure="window", window_s=piece.settings.dwell_s or math.inf)
        for method in (any_sweep(detector), in_time):
            for other in bench.traces_beside(piece, piece.span, method):
                if other.doubts or other.trace.unit != piece.trace.unit or other.evidence[0] in piece.evidence:
                    continue
                margin_hz = max(other.settings.span.width / other.settings.points, piece.rbw_hz / 2)
                if exceeds(other.rbw_hz, piece.rbw_hz):
                    margin_hz += FILTER_REACH_RBWS * other.rbw_hz
                if piece.span.width > 2 * margin_hz and (inside := other.within(piece.span.widened(-margin_hz))):
                    yield inside


def _narrowing_db(other: Piece, piece: Piece) -> float:
    """Return the most that a mean loses in the piece's filter, at the densest part of the other's."""
    return max(float(to_db(other.rbw_hz / piece.rbw_hz)), 0.0)


def _mean_loss_db(other: Piece, piece: Piece) -> float:
    """Return the most that a mean loses with the piece's filter and averaging time. Infinite if a time is unknown."""
    own_s, other_s = piece.settings.dwell_s, other.settings.dwell_s
    if isinstance(other.request.method, ZeroSpan) and own_s and other_s:
        other_s = max(other_s, min(own_s, other.settings.sweep_time_s or 0.0))
    if not own_s or not other_s:
        return math.inf
    return _narrowing_db(other, piece) + _averaging_db(other_s, own_s)


def _sum_of_narrower_points(bench: Bench, other: Piece, piece: Piece) -> Iterator[tuple[Piece, Floats, str]]:
    """Yield what the piece's filter collects from neighbouring points of a sweep with a narrower one."""
    dwell_s, period_s = other.settings.dwell_s, bench.mode.repetition_time_s
    if len(other.reading) < 2 or not dwell_s or not exceeds(piece.rbw_hz, other.rbw_hz):
        return
    if bench.mode.signal in CARRIERS and exceeds(period_s or math.inf, dwell_s):
        return  # a carrier that moves gives each point its power at another time
    step_hz = float(np.median(np.diff(other.frequency_hz)))
    reach = int(FILTER_REACH_RBWS * piece.rbw_hz / step_hz)
    response = 0.5 ** ((2 * np.arange(-reach, reach + 1) * step_hz / piece.rbw_hz) ** 2)
    mean_mw = np.convolve(np.pad(from_db(other.reading), reach), response / response.sum(), mode="valid")
    scatter_db = to_db(1 + HOLD_SIGMAS / math.sqrt(other.rbw_hz * dwell_s))
    total_dbm = to_db(mean_mw * piece.rbw_hz / other.rbw_hz) - scatter_db - _mean_loss_db(other, piece)
    yield other, total_dbm, f"as the sum of its points in {hertz(piece.rbw_hz)}"


def _averaging_db(dwell_s: float, window_s: float) -> float:
    """The energy of one point lies in the whole windows that cover it, so the fullest window has its share."""
    if not exceeds(dwell_s, window_s):
        return max(float(to_db(window_s / dwell_s)), 0.0)
    return float(to_db(count_to_cover(dwell_s, window_s) * window_s / dwell_s))


def _mean_over_duty_cycle(bench: Bench, mean: Piece, peak: Piece) -> Iterator[tuple[Piece, Floats, str]]:
    """Yield the least peak in the band: the mean power in the peak's filter, over the declared duty cycle."""
    mode, dwell_s = bench.mode, mean.settings.dwell_s
    inside = mode.band and mean.within(mode.band)
    if not (inside and len(inside.reading) > 1 and dwell_s and mode.repetition_time_s):
        return
    points = math.ceil(peak.rbw_hz / float(np.median(np.diff(inside.frequency_hz))))
    blocks = len(inside.reading) // points
    if not exceeds(peak.rbw_hz, 2 * mean.rbw_hz) or points < 3 or not blocks:
        return
    # The median leaves out lines, which may come from other circuits and be on all the time.
    density = np.repeat(np.median(inside.reading[: blocks * points].reshape(blocks, points), axis=1), points)
    density = np.minimum(
        np.pad(density, (0, len(inside.reading) - len(density)), constant_values=-np.inf), inside.reading
    )
    over_repetition = density - _averaging_db(dwell_s, mode.repetition_time_s)
    gain_db = float(to_db(peak.rbw_hz / mean.rbw_hz / (mode.duty_cycle or 1.0)))
    yield inside, over_repetition + gain_db, "no peak is under its mean over the declared duty cycle"


def _is_signal(bench: Bench, other: Piece) -> Bools:
    """Return where a trace shows more than its own noise, which may be higher than that of the judged sweep."""
    if not other.settings.span.width:
        level = other.trace.level
        return np.array([other.reading[0] - np.quantile(level, LOW_QUANTILE) >= BURST_DB])
    floor_dbm = bench.floor(other, measure=False) if bench.on_file else np.full_like(other.reading, np.nan)
    by_shape = prominence(bench, other).certain
    return np.where(np.isnan(floor_dbm), by_shape, other.level_dbm >= floor_dbm + CLEAR_SNR_DB)


def _name(piece: Piece) -> str:
    """Return a trace's name in a message, such as "the RMS trace in 3 MHz (rms3.dat)"."""
    detector = "RMS" if piece.settings.detector == "rms" else piece.settings.detector
    return f"the {detector} trace in {hertz(piece.rbw_hz)} ({piece.evidence[0].rpartition('/')[2]})"
