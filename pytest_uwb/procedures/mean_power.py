"""The whole power of an emission, by an analyser's channel power or by a power meter."""

import math
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from pytest_uwb.arrays import to_db
from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.requests.power_meter import Power
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.measurands.noise_floor import without_floor_dbm
from pytest_uwb.measurands.spectrum import channel_power_dbm
from pytest_uwb.procedures.emission import Emission
from pytest_uwb.procedures.references import stands_out
from pytest_uwb.span import Span, hertz, seconds
from pytest_uwb.tolerances import ALIKE_RATIO

NEGLIGIBLE_HOLD_DB = 0.05  # max hold that can have added no more than this counts as clear-write
SLOPE_POINTS = 51  # at which a path's corrections are compared across a power meter's span


def mean_spectrum(emission: Emission[Any], span: Span, sweep: Sweep) -> Spectrum:
    """Return an RMS sweep in clear-write. A recording with the same settings in max hold is accepted too."""
    bench = emission.bench
    spectrum = bench.measure(span, sweep).filled(lambda gap: bench.recordings().measure(gap, replace(sweep, hold=True)))
    if sweep.period_s is None:
        return spectrum.noting(warning="the averaging time is not checked: the mode does not state repetition_time")
    return spectrum


def channel_power(emission: Emission[Any], spectrum: Spectrum, span: Span, clause: str) -> Spectrum:
    """Return the power in a span of a mean spectrum, in dBm, as the highest point plus what the rest adds."""
    inside = spectrum.within(span).whole()
    top, at = inside.highest()
    total_dbm = channel_power_dbm(*inside.stitched(), top.rbw_hz, span.low, span.high)
    piece = top.point(at, span).citing(*inside.pieces).noting(method=clause)
    piece = piece.plus(f"from this point to the channel power in {span}", clause, total_dbm - float(piece.level_dbm[0]))
    piece = piece.doubting(doubt for other in inside.pieces for doubt in other.doubts)
    for reason in (reason for other in inside.pieces if other.covers for reason in other.reads_low):
        piece = piece.noting(reads_low=reason)

    in_max_hold = [other for other in inside.pieces if other.settings.trace_mode == "max-hold"]
    if not in_max_hold:
        return Spectrum((piece,))
    added_db = max(_most_added_by_hold_db(other, emission.repetition_time_s) for other in in_max_hold)
    why = "max hold instead of clear-write: an upper bound"
    if added_db < NEGLIGIBLE_HOLD_DB:
        return Spectrum((piece.noting(warning=why),))
    least = Spectrum((piece.plus("the most that max hold can have added", clause, -added_db),))
    return Spectrum((piece.noting(reads_high=why),)) + least.as_lower_bound("max hold is taken off in full")


def _most_added_by_hold_db(piece: Piece, period_s: float) -> float:
    """A point that dwells for a part of a repetition more holds, at worst, one more whole burst."""
    periods = (piece.settings.dwell_s or 0.0) / period_s
    bursts = math.ceil(periods - (ALIKE_RATIO - 1))
    return float(to_db(bursts / periods))


def least_mean_dbm(emission: Emission[Any], span: Span) -> float:
    """Return the least mean power that an RMS sweep shows in a span, without the noise. Minus infinity if none does."""
    least_dbm = -math.inf
    for piece in mean_spectrum(emission, span, emission.mean_sweep()).within(span).pieces:
        if piece.reads_high or len(piece.reading) < 2:
            continue
        floor_dbm = np.nan_to_num(emission.bench.floor(piece), nan=-np.inf)
        own_dbm = np.where(stands_out(emission.bench, piece), without_floor_dbm(piece.level_dbm, floor_dbm), -np.inf)
        total_dbm = channel_power_dbm(piece.frequency_hz, own_dbm, piece.rbw_hz, span.low, span.high)
        least_dbm = max(least_dbm, total_dbm - _most_added_by_hold_db(piece, emission.repetition_time_s))
    return least_dbm


def mean_in_recordings(emission: Emission[Any], span: Span, clause: str) -> Spectrum:
    """Return the mean power in dBm that each recorded RMS trace shows in a span, for `judge.failures`.

    A trace may hold only a part of the emission, so its sum is a lower bound. It is in doubt as far as the dwell time
    or max hold can have raised it.
    """
    recorded = emission.on(emission.bench.recordings())
    traces = mean_spectrum(recorded, span, recorded.mean_sweep()).within(span)
    sums = (_own_sum(emission, piece, clause) for piece in traces.pieces if len(piece.reading) > 1)
    found = Spectrum.join(_with_averaging_checked(piece, emission.mode.repetition_time_s) for piece in sums if piece)
    return found.noting(method=clause, reads_low="the sum of one RMS trace is a lower bound")


def _own_sum(emission: Emission[Any], piece: Piece, clause: str) -> Piece | None:
    """Return a trace's power without its noise. Where that is not known, only the declared band is summed."""
    floor_dbm, band, span = emission.bench.floor(piece), emission.band, piece.span
    is_in_band = (piece.frequency_hz >= band.low) & (piece.frequency_hz <= band.high)
    is_own = np.where(np.isnan(floor_dbm), is_in_band, stands_out(emission.bench, piece))
    own_dbm = np.where(is_own, without_floor_dbm(piece.level_dbm, np.nan_to_num(floor_dbm, nan=-np.inf)), -np.inf)
    if not np.isfinite(own_dbm).any():
        return None
    at = int(np.argmax(own_dbm))
    total_dbm = channel_power_dbm(piece.frequency_hz, own_dbm, piece.rbw_hz, span.low, span.high)
    return piece.point(at).plus(f"from this point to the power in {span}", clause, total_dbm - piece.level_dbm[at])


def _with_averaging_checked(total: Piece, period_s: float | None) -> Spectrum:
    if period_s is None:
        why = "the trace's sum is over the limit, but the mode does not state repetition_time to check its averaging"
        return Spectrum((total.doubting([why]),))
    if not total.settings.dwell_s:
        return Spectrum((total.doubting(["the trace's sum is over the limit, but it does not state its sweep time"]),))
    added_db = _most_added_by_hold_db(total, period_s)
    least = total.plus("the most that a part of a repetition can have added", total.method, -added_db)
    return Spectrum((least, total.doubting(["a point of the trace does not average whole repetitions"])))


def meter_power(emission: Emission[Any], span: Span, detector: Literal["rms", "peak"]) -> Piece:
    """Return a power meter's reading over a whole repetition, in dBm.

    A meter cannot tell frequencies apart, so the slope of the path over the span goes into the uncertainty.
    """
    piece = emission.bench.measure_one(span, Power(detector=detector, duration_s=emission.repetition_time_s))
    across_hz = np.linspace(span.low, span.high, SLOPE_POINTS)
    across_db = sum((term.db(across_hz) for term in piece.corrections), np.zeros_like(across_hz))
    piece = replace(piece, added_uncertainty_db=float(np.abs(across_db - piece.correction_db[0]).max()))
    piece = piece.noting(warning="a power meter also counts the path's noise and all else that it passes")
    if detector == "rms":
        return piece
    return piece.noting(reads_low=_why_meter_is_slow(emission, piece))


def _why_meter_is_slow(emission: Emission[Any], piece: Piece) -> str:
    """Return why a peak meter's video filter may not follow the signal, or nothing if it does."""
    mode = emission.mode
    width_s = mode.pulse_width_s or mode.burst_s
    if mode.signal in ("impulse", "ofdm", None) and not mode.pulse_width_s:
        return "the signal may change faster than the meter's video filter, which reads it low"
    if not width_s:
        is_pulsed = mode.signal in ("pulsed", "pn-ask")
        return "the mode does not state pulse_width, so the meter may be too slow for it" if is_pulsed else ""
    stated_hz = (emission.bench.declared.instruments["power_meter"].video_bandwidth_hz, piece.settings.vbw_hz)
    video_hz = min(filter(None, stated_hz), default=None)
    if video_hz is None:
        return "the bench file does not state the power meter's video_bandwidth"
    if width_s < 2 / video_hz:
        return f"a {hertz(video_hz)} video filter reads a {seconds(width_s)} pulse low"
    return ""
