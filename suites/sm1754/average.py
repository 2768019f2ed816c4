"""The three methods of clause 2.4 for the highest RMS level in 1 MHz and 1 ms, and the choice among them."""

import math
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pytest_uwb.api import (
    MHz,
    Piece,
    Span,
    Spectrum,
    Sweep,
    ZeroSpan,
    kHz,
    max_hold_until_stable,
    ms,
    peak_prescan,
    remeasure_highest_points,
    us,
)
from pytest_uwb.api.formulas import NOISE_BANDWIDTH, exceeds, from_db, to_db

from .emission import Emission
from .radiometer import subtract_floor_where_needed
from .rayleigh import rayleigh_test
from .scatter import with_highest_averaged
from .sequence import in_zero_span

SAMPLE_STEP_S = 0.97 * us  # about 1/RBW, and in step with no round pulse rate
MIN_SAMPLES = 400  # in a millisecond: older analysers have 401 points
NEAR_LIMIT_DB = 3.0  # further under it, the scatter of an unwanted emission does not matter
SEGMENT_HZ = 1 * MHz  # of 2.4.4


def average_density(emission: Emission, span: Span, limit_dbm: float = math.inf) -> Spectrum:
    """Return the average density in dBm/MHz, by the method that the mode names or else by the one that suits."""
    named = next((method for method in emission.mode.methods if method.startswith("2.4.")), None)
    if named == "2.4.3":
        return by_zero_span(emission, span, limit_dbm)
    if named == "2.4.4":
        return by_power_integration(emission, span)
    swept = max_hold_until_stable(emission.bench, span, emission.rms_sweep()).within(span)
    if not named and swept.lacks_rms:
        return _without_rms_detector(emission, span, limit_dbm)
    if not named and not swept.pieces:
        return swept + _from_recorded_samples(emission.on(emission.bench.recordings()), span, limit_dbm)
    return by_rms_detector(emission, swept, limit_dbm)


def _without_rms_detector(emission: Emission, span: Span, limit_dbm: float) -> Spectrum:
    """2.4.4 is far quicker than 2.4.3, so it is used where it holds."""
    if not _why_not_noise_like(emission, span):
        integrated = by_power_integration(emission, span)
        if _can_pass(integrated):
            return integrated
    return by_zero_span(emission, span, limit_dbm)


def _from_recorded_samples(emission: Emission, span: Span, limit_dbm: float) -> Spectrum:
    """A recording for 2.4.4 that is in doubt still shows its value, where there is none for 2.4.3."""
    integrated = by_power_integration(emission, span)
    if _can_pass(integrated):
        return integrated
    return by_zero_span(emission, span, limit_dbm).filled(integrated.within)


def _can_pass(spectrum: Spectrum) -> bool:
    return bool(spectrum.pieces) and not any(piece.reads_low for piece in spectrum.pieces)


# 2.4.2: with an RMS detector. Its settings are `Emission.rms_sweep`.


def by_rms_detector(emission: Emission, swept: Spectrum, limit_dbm: float) -> Spectrum:
    """Return the density of 2.4.2 in dBm/MHz from its sweep, without the measuring system's noise (2.6)."""
    swept = swept.noting(method="2.4.2")
    swept += remeasure_highest_points(emission, swept, 1 * ms)  # ours: a line or burst between two points reads low
    return subtract_floor_where_needed(emission.bench, swept, limit_dbm)


# 2.4.3: in zero span.


def by_zero_span(emission: Emission, span: Span, limit_dbm: float, rbw_hz: float = 1 * MHz) -> Spectrum:
    """Return the density of 2.4.3 in dBm per RBW. Formula 1 is the mean power of the samples of one millisecond.

    The text takes a single millisecond, which could miss the burst. Here it slides over a whole repetition time.
    """
    period_s = emission.sweep_period_s or 0.0
    settings = ZeroSpan(
        rbw_hz=rbw_hz,
        detector="sample",
        duration_s=period_s + ms,
        min_duration_s=period_s + ms if period_s > ms else ms,
        dwell_s=SAMPLE_STEP_S,
        max_dwell_s=max(2 / rbw_hz, ms / MIN_SAMPLES),
        figure="window",
        window_s=1 * ms,
    )
    readings = in_zero_span(emission, span, settings, limit_dbm)
    if not (_is_over(readings, limit_dbm - NEAR_LIMIT_DB) or span.overlap(emission.band)):
        return readings.noting(method="2.4.3")

    # Ours: the scatter of one sweep must neither raise the result nor end the measurement as a failure.
    averaged = with_highest_averaged(emission.bench, readings)
    if _is_over(readings, limit_dbm) and not _is_over(averaged, limit_dbm):
        averaged = with_highest_averaged(emission.bench, in_zero_span(emission, span, settings, math.inf))
    return averaged.noting(method="2.4.3")


def _is_over(spectrum: Spectrum, level_dbm: float) -> bool:
    return any(piece.level_dbm.max() > level_dbm for piece in spectrum.pieces)


# 2.4.4: by power integration.


def by_power_integration(emission: Emission, span: Span) -> Spectrum:
    """Return the density of 2.4.4 in dBm/MHz. It is in doubt unless the emission is steady and like noise."""
    settings = Sweep(rbw_hz=10 * kHz, detector="sample", step=1 / 6, max_step=0.5)  # 600 points in 1 MHz
    samples = emission.bench.measure(span, settings)
    # A sum over less than a segment would have to guess the rest.
    whole = [piece for piece in samples.pieces if not exceeds(SEGMENT_HZ, piece.settings.span.width)]
    density = Spectrum(tuple(map(_formula_2, whole)), samples.gaps)
    if whole and (why := _why_not_noise_like(emission, span)):
        return density.doubting([f"2.4.4 holds only for steady noise-like emissions: {why}"])
    return density


def _formula_2(piece: Piece) -> Piece:
    """Return P = 10·log(Sp / (k·RBW) · mean power) for each segment. The last one overlaps its neighbour."""
    points = len(piece.reading)
    in_segment = min(round(SEGMENT_HZ * piece.settings.points / piece.settings.span.width), points)
    starts = np.unique(np.minimum(np.arange(0, points, in_segment), points - in_segment))
    centres_hz = sliding_window_view(piece.frequency_hz, in_segment)[starts].mean(axis=1)
    means_mw = sliding_window_view(from_db(piece.reading), in_segment)[starts].mean(axis=1)
    # Samples of noise that lie less than an RBW apart are not independent.
    scatter_db = float(to_db(1 + np.sqrt(piece.rbw_hz / SEGMENT_HZ)))
    piece = replace(piece, frequency_hz=centres_hz, reading=to_db(means_mw), added_uncertainty_db=2 * scatter_db)
    widening_db = float(to_db(SEGMENT_HZ / (NOISE_BANDWIDTH * piece.rbw_hz)))
    return piece.plus("from the noise bandwidth to 1 MHz (formula 2)", "2.4.4", widening_db).noting(method="2.4.4")


def _why_not_noise_like(emission: Emission, span: Span) -> str:
    """Return why the emission is not shown to be steady and like noise, or nothing if it is."""
    mode = emission.mode
    if (mode.duty_cycle or 1.0) < 1 and (mode.repetition_time_s or math.inf) > ms:
        return "the mode comes in bursts"
    peaks = peak_prescan(emission, span, 1 * MHz).within(span)
    if not peaks.pieces:
        return f"the Rayleigh test {peaks.gaps[0].reason}"
    outcome = rayleigh_test(emission, peaks.highest()[0])
    return "" if outcome.is_noise_like else outcome.reason
