"""Clause 5.3.4: the peak e.i.r.p. spectral density, in dBm/50 MHz."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from pytest_uwb.api import WORST_CASE, Doubt, Emission, MHz, Piece, Span, Spectrum, Sweep, hertz, max_hold_until_stable
from pytest_uwb.api.formulas import Floats, envelope, exceeds, peak_scaling_db

GENERAL = "5.3.4.2"
SPARSE_LINES = "5.3.4.3"
MIN_RBW_HZ = 3 * MHz
REFERENCE_HZ = 50 * MHz

SAME_RESULT_DB = 0.5  # within this, two bandwidths give "the same" result (5.3.4.3)
SECOND_RBW_RATIO = 2.5  # by which the second filter of 5.3.4.3 is narrower
MIN_SECOND_RBW_RATIO = 1.5
LINE_REACH_RBWS = 1.5  # a line shows at this distance in a trace
WORST_CASE_TEXT = "formula 12 is a worst case: a trace in a 50 MHz filter would decide (note 3)"


def settings(emission: Emission[Any]) -> Sweep:
    """Return the settings of clause 5.3.4.2: peak detector, max hold, and the widest RBW from 3 to 50 MHz."""
    return emission.peak_sweep(REFERENCE_HZ, accepted_hz=(MIN_RBW_HZ, REFERENCE_HZ))


def peak_density(emission: Emission[Any], span: Span) -> Spectrum:
    """Return the peak density over a span, from the widest filter that there is."""
    measured = max_hold_until_stable(emission.bench, span, settings(emission)).within(span)
    density = Spectrum(gaps=measured.gaps)
    for piece in measured.pieces:
        # Formula 12 overestimates, so a wider filter decides wherever there is one (note 3).
        wider = [other.span for other in measured.pieces if exceeds(other.rbw_hz, piece.rbw_hz)]
        widest = Spectrum((piece,)).without(wider)
        density += widest.each(lambda part: _refer_to_50_mhz(emission, part))
        density += Spectrum((piece,)).within(*wider).as_lower_bound("a narrower filter, not scaled to 50 MHz")
    return _fill_gaps_from_recordings(emission, density)


def _refer_to_50_mhz(emission: Emission[Any], piece: Piece) -> Piece:
    mode = emission.mode
    if SPARSE_LINES in mode.methods:
        return _sparse_line_method(emission, piece)
    # The examples of clause 5.3.4.3.
    is_sparse = mode.signal in ("fmcw", "stepped") or (mode.signal == "pulsed" and (mode.prf_hz or 0) > REFERENCE_HZ)
    if is_sparse and exceeds(REFERENCE_HZ, piece.rbw_hz) and GENERAL not in mode.methods:
        return _sparse_line_method(emission, piece)
    return _general_method(piece)


def _general_method(piece: Piece) -> Piece:
    """Clause 5.3.4.2: add 20·log10(50 MHz / RBW), which is formula 12."""
    scaling_db = round(peak_scaling_db(piece.rbw_hz, REFERENCE_HZ), 6)
    label = f"from {hertz(piece.rbw_hz)} to 50 MHz (formula 12)"
    piece = piece.noting(method=GENERAL).plus(label, GENERAL, scaling_db)
    if exceeds(REFERENCE_HZ, piece.rbw_hz):
        return piece.noting(warning=Doubt(WORST_CASE_TEXT, WORST_CASE))
    return piece


def _sparse_line_method(emission: Emission[Any], piece: Piece) -> Piece:
    """Clause 5.3.4.3: one line at a time needs no scaling, if a second bandwidth gives the same result."""
    narrower = _in_second_bandwidth(emission, piece)
    if narrower is None:
        warning = "5.3.4.3 needs a second trace, in a filter of 3 MHz or more and a third narrower"
        return _general_method(piece).noting(warning=warning)
    second, at = narrower.highest()
    apart_db = float(piece.level_dbm.max() - second.level_dbm[at])
    both = f"{hertz(piece.rbw_hz)} and {hertz(second.rbw_hz)}"
    if abs(apart_db) > SAME_RESULT_DB:
        return _general_method(piece).noting(warning=f"5.3.4.3 does not apply: {both} read {apart_db:.1f} dB apart")

    # Ours: one strong line must not vouch for a dense signal elsewhere in the trace. Each point needs its own match.
    is_unmatched = piece.level_dbm > _level_nearby_dbm(piece, narrower) + SAME_RESULT_DB
    scaling_db = np.where(is_unmatched, peak_scaling_db(piece.rbw_hz, REFERENCE_HZ), 0.0)
    piece = piece.plus("formula 12, where the two bandwidths differ", GENERAL, scaling_db).citing(second)
    return piece.noting(method=SPARSE_LINES, warning=f"not scaled: {both} agree within {abs(apart_db):.2f} dB")


def _in_second_bandwidth(emission: Emission[Any], piece: Piece) -> Spectrum | None:
    widest_hz = piece.rbw_hz / MIN_SECOND_RBW_RATIO
    if widest_hz < MIN_RBW_HZ:
        return None
    sweep = emission.peak_sweep(max(piece.rbw_hz / SECOND_RBW_RATIO, MIN_RBW_HZ), (MIN_RBW_HZ, widest_hz))
    narrower = max_hold_until_stable(emission.bench.on(piece.path), piece.span, sweep).within(piece.span)
    if narrower.gaps or any(other.reads_low for other in narrower.pieces):
        return None
    return narrower


def _level_nearby_dbm(piece: Piece, narrower: Spectrum) -> Floats:
    """Return, for each point of a piece, the highest level of a narrower trace within the piece's filter."""
    frequency_hz, level_dbm = narrower.stitched()
    points = 0
    if len(frequency_hz) > 1:
        points = math.ceil(LINE_REACH_RBWS * piece.rbw_hz / max(float(np.median(np.diff(frequency_hz))), 1.0))
    return np.asarray(np.interp(piece.frequency_hz, frequency_hz, envelope(level_dbm, points)))


def _fill_gaps_from_recordings(emission: Emission[Any], density: Spectrum) -> Spectrum:
    """Ours: a recording in a filter under 3 MHz is a lower bound, and one in a filter over 50 MHz an upper bound."""
    recordings = emission.bench.recordings()
    narrow = replace(settings(emission), rbw_range_hz=(1.0, REFERENCE_HZ), any_trace_mode=True)
    wide = replace(settings(emission), rbw_range_hz=(REFERENCE_HZ, math.inf))
    too_narrow = "its settings can only lower the peak"
    too_wide = "a filter wider than 50 MHz reads high"
    density = density.filled(lambda gap: recordings.measure(gap, narrow).as_lower_bound(too_narrow))
    return density.filled(lambda gap: max_hold_until_stable(recordings, gap, wide).noting(reads_high=too_wide))
