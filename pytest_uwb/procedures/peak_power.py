"""Peak readings, and how far a filter lowers them."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from pytest_uwb.arrays import to_db
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.declare.device import CARRIERS, Mode
from pytest_uwb.measurands.filters import chirp_loss_db, pulse_loss_db
from pytest_uwb.measurands.noise_floor import CLEAR_SNR_DB, without_floor_dbm
from pytest_uwb.procedures.emission import Emission
from pytest_uwb.procedures.max_hold import max_hold_until_stable
from pytest_uwb.procedures.mean_power import least_mean_dbm
from pytest_uwb.procedures.references import stands_out
from pytest_uwb.span import MHz, Span, hertz, seconds
from pytest_uwb.tolerances import NEGLIGIBLE_DB, exceeds

MAX_RESTORED_LOSS_DB = 1.0  # a larger loss rests too much on the declaration to be added back
WIDER_FILTER_DB = 1.0  # by which a wider filter may read more, through a pulse's edges and the path's ripple
UNDER_MEAN_DB = 0.5  # by which a peak may read under the mean over a duty cycle that is rounded
LOW_QUANTILE = 0.05
RBWS_HZ = (1 * MHz, 3 * MHz, 10 * MHz, 50 * MHz)


def peak_prescan(emission: Emission[Any], span: Span, rbw_hz: float) -> Spectrum:
    """Return a peak trace in max hold, with a point for each RBW. Of several, the narrowest filter counts."""
    sweep = replace(emission.peak_sweep(rbw_hz, (rbw_hz, math.inf), step=1.0), max_step=1)
    found = max_hold_until_stable(emission.bench, span, sweep)
    spectrum = Spectrum(gaps=found.gaps)
    for piece in found.pieces:
        narrower = [other.span for other in found.pieces if exceeds(piece.rbw_hz, other.rbw_hz)]
        spectrum += Spectrum((piece,)).without(narrower)
    return spectrum


def filter_loss_db(mode: Mode, rbw_hz: float) -> float | None:
    """Return how far under its peak power the declared signal reads in a filter. None if the mode does not tell."""
    width_s = mode.pulse_width_s
    if width_s is None and mode.signal in CARRIERS:
        width_s = mode.burst_s
    slope_hz_per_s = mode.slope_hz_per_s
    if mode.signal == "ofdm" or (mode.signal == "fmcw" and not slope_hz_per_s):
        return None
    if mode.signal not in CARRIERS and not width_s and not slope_hz_per_s:
        return None
    loss_db = 0.0
    if width_s:
        loss_db += pulse_loss_db(width_s, rbw_hz)
    if slope_hz_per_s:
        loss_db += chirp_loss_db(slope_hz_per_s, rbw_hz)
    return loss_db


def peak_power(emission: Emission[Any], span: Span, clause: str) -> Spectrum:
    """Return the peak power in dBm, from the narrowest filter that follows the signal, or else a lower bound.

    The declaration chooses that filter, so a wider one and the mean power check it.
    """
    mode = emission.mode
    rbw_hz = _narrowest_rbw_hz(mode)
    peaks = max_hold_until_stable(emission.bench, span, emission.peak_sweep(rbw_hz, (RBWS_HZ[0], math.inf)))
    peaks = peaks.each(lambda piece: _restore_loss(piece, mode, clause))
    widest = _in_widest_filter(emission, peaks, span)
    peaks = _check_with_wider_filter(emission, peaks, widest)
    exact = [piece.span for piece in peaks.pieces if not piece.reads_low]
    peaks = peaks.each(lambda piece: replace(piece, covers=_is_needed(piece, exact)))
    rbws_hz = [piece.rbw_hz for piece in (peaks + widest).pieces]
    has_wide_filter = not emission.bench.on_file or not exceeds(RBWS_HZ[-1], max(rbws_hz, default=0.0))
    return peaks + _check_with_mean(emission, peaks, span, clause, has_wide_filter)


def _is_needed(piece: Piece, exact: list[Span]) -> bool:
    return piece.covers and (not piece.reads_low or bool(piece.span.without(exact)))


def _in_widest_filter(emission: Emission[Any], peaks: Spectrum, span: Span) -> Spectrum:
    """Return the traces in the widest filter that are not among the `peaks`, if those rest on the declaration."""
    if not any(exceeds(RBWS_HZ[-1], piece.rbw_hz) and not piece.reads_low for piece in peaks.pieces):
        return Spectrum()
    known = {(piece.evidence[0], piece.rbw_hz) for piece in peaks.pieces}
    found = emission.bench.measure(span, emission.peak_sweep(RBWS_HZ[-1], (RBWS_HZ[0], math.inf))).within(span)
    return Spectrum(tuple(piece for piece in found.pieces if (piece.evidence[0], piece.rbw_hz) not in known))


def _check_with_wider_filter(emission: Emission[Any], peaks: Spectrum, widest: Spectrum) -> Spectrum:
    """If a wider filter reads more, the declared slope or pulse width is wrong, and every reading is a lower bound."""
    exact = [piece for piece in peaks.pieces if not piece.reads_low and piece.span.overlap(emission.band)]
    if not exact:
        return peaks
    narrowest_hz = min(piece.rbw_hz for piece in exact)
    narrow_dbm = max(float(piece.level_dbm.max()) for piece in exact if not exceeds(piece.rbw_hz, narrowest_hz))
    for wide in (peaks + widest).pieces:
        if not exceeds(wide.rbw_hz, narrowest_hz) or wide.level_dbm.max() <= narrow_dbm + WIDER_FILTER_DB:
            continue
        if _highest_own_dbm(emission, wide, exact) > narrow_dbm + WIDER_FILTER_DB:
            why = f"a {hertz(wide.rbw_hz)} filter reads {wide.level_dbm.max():.1f} dBm and a {hertz(narrowest_hz)} "
            why += f"filter only {narrow_dbm:.1f} dBm, so the signal is faster than its declared slope or pulse_width"
            return peaks.noting(reads_low=why) + widest.as_lower_bound(why)
    return peaks


def _highest_own_dbm(emission: Emission[Any], wide: Piece, narrow: list[Piece]) -> float:
    """Return the highest level of a wide filter's trace that is not its noise, which reads more there too.

    With no unpowered trace, that noise is at most the narrow trace's lowest level, raised by the ratio of the filters.
    """
    floor_dbm = emission.bench.floor(wide)
    most_noise_dbm = min(np.quantile(one.level_dbm, LOW_QUANTILE) + to_db(wide.rbw_hz / one.rbw_hz) for one in narrow)
    is_own = stands_out(emission.bench, wide) | (np.isnan(floor_dbm) & (wide.level_dbm > most_noise_dbm + CLEAR_SNR_DB))
    own_dbm = without_floor_dbm(wide.level_dbm, np.nan_to_num(floor_dbm, nan=-np.inf), "peak")
    return float(own_dbm[is_own].max(initial=-np.inf))


def _check_with_mean(
    emission: Emission[Any], peaks: Spectrum, span: Span, clause: str, has_wide_filter: bool
) -> Spectrum:
    """Return the mean over the duty cycle, if the peak reading is under it. Transmitters at once add only there."""
    ratio, may_be_lower = mean_to_peak_ratio(emission.mode)
    is_exact = any(piece.covers and not piece.reads_low for piece in peaks.pieces)
    if not is_exact or emission.mode.repetition_time_s is None:
        return Spectrum()
    top, at = peaks.highest()
    least_dbm = least_mean_dbm(emission, span) - float(to_db(ratio or 1.0))
    excess_db = least_dbm - float(top.level_dbm[at])
    if excess_db <= UNDER_MEAN_DB:
        return Spectrum()
    why = (
        f"the peak reading of {top.level_dbm[at]:.1f} dBm is under the mean over the duty cycle, {least_dbm:.1f} dBm: "
    )
    why += "several transmitters are on at once, or the declared duty cycle, slope or pulse_width is wrong"
    derived = top.point(at).plus("from the peak reading to the mean over the duty cycle", clause, excess_db)
    # The derived value can pass only if a wide filter has ruled out that the reading is low for another reason.
    if ratio and has_wide_filter and not may_be_lower:
        return Spectrum((derived.noting(reads_high=why),))
    return Spectrum((derived.doubting([why]),))


def _narrowest_rbw_hz(mode: Mode) -> float:
    for rbw_hz in RBWS_HZ:
        loss_db = filter_loss_db(mode, rbw_hz)
        if loss_db is not None and loss_db <= NEGLIGIBLE_DB:
            return rbw_hz
    return RBWS_HZ[-1]


def _restore_loss(piece: Piece, mode: Mode, clause: str) -> Piece:
    loss_db = filter_loss_db(mode, piece.rbw_hz)
    rbw = hertz(piece.rbw_hz)
    if loss_db is None:
        why = f"the signal may be wider or faster than the {rbw} filter, which reads it low"
        if mode.signal != "ofdm":
            why += f": the mode does not state { {'fmcw': 'slope', None: 'signal'}.get(mode.signal, 'pulse_width') }"
        return piece.noting(reads_low=why)
    if loss_db > MAX_RESTORED_LOSS_DB:
        what = f"a {seconds(mode.pulse_width_s)} pulse" if mode.pulse_width_s else "this chirp"
        return piece.noting(reads_low=f"a {rbw} filter reads {what} {loss_db:.1f} dB low, so this is a lower bound")
    return piece.plus(f"loss of the declared signal in the {rbw} filter", clause, round(loss_db, 4))


def mean_to_peak_ratio(mode: Mode) -> tuple[float | None, str]:
    """Return the mean over the peak power as the mode declares it, and why the true ratio may be smaller, if it may."""
    ratio = mode.duty_cycle
    if mode.pulse_width_s and mode.prf_hz:
        ratio = (ratio or 1.0) * mode.pulse_width_s * mode.prf_hz
        if mode.duty_cycle is None and exceeds(mode.repetition_time_s or math.inf, 1 / mode.prf_hz):
            return ratio, "the mode does not state duty_cycle, so its pulses may come in bursts"
    elif mode.pulse_width_s and exceeds(mode.burst_s or math.inf, mode.pulse_width_s):
        return ratio, "the mode does not state prf, so the pulses' share of a burst is unknown"
    if mode.signal is None:
        return ratio, "this signal may crest above its power while on"
    if mode.signal == "pn-ask" and not mode.prf_hz:
        return ratio, "about half of a pn-ask signal's chips are off"
    if mode.signal in ("impulse", "ofdm"):
        return ratio, f"an {mode.signal} signal may crest above its power while on"
    return ratio, ""
