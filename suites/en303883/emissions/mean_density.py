"""Clause 5.3.2: the mean e.i.r.p. spectral density, in dBm/MHz."""

from dataclasses import replace

from pytest_uwb.api import (
    Emission,
    Mask,
    MHz,
    Piece,
    Span,
    Spectrum,
    Sweep,
    fill_gaps_from_recordings,
    max_hold_until_stable,
    ms,
    remeasure_highest_points,
)
from pytest_uwb.api.formulas import exceeds, to_db

from ..limits import UwbLimits
from .other_emissions import without_other_emissions

OVER_1_MS = "5.3.2.3"
SCALED_TO_1_MS = "5.3.2.4"
OVER_REPETITION = "5.3.2.5"

NOT_CHOSEN = "formula 8 is a worst case that the mode has not chosen under methods: 5.3.2.3 would decide"


def choose_method(emission: Emission[UwbLimits]) -> str:
    """Return the clause that table 1 gives. In its case 2, the mode may name 5.3.2.4 under `methods:`."""
    if emission.limits.averaging == "repetition-time":
        return OVER_REPETITION
    if SCALED_TO_1_MS in emission.mode.methods and _repeats_slowly(emission):
        return SCALED_TO_1_MS
    return OVER_1_MS


def _repeats_slowly(emission: Emission[UwbLimits]) -> bool:
    return (emission.mode.repetition_time_s or 0.0) > 1 * ms


def millisecond_settings(repetition_time_s: float | None) -> Sweep:
    """Return the analyser's settings of clause 5.3.2.3."""
    return Sweep(
        rbw_hz=1 * MHz,
        detector="rms",
        hold=True,
        max_step=1,  # formula 4: a point for each RBW
        dwell_s=1 * ms,
        max_dwell_s=1 * ms,  # formula 5
        period_s=repetition_time_s,  # formula 6: sweep until each point has met a burst
    )


def repetition_settings(emission: Emission[UwbLimits]) -> Sweep:
    """Return the settings of clauses 5.3.2.4 and 5.3.2.5: RMS, and a whole repetition a point (formulas 7 and 10)."""
    sweep = emission.mean_sweep(rbw_hz=1 * MHz, hold=True)
    return replace(sweep, min_dwell_s=emission.repetition_time_s)


def scale_to_1_ms(emission: Emission[UwbLimits], piece: Piece) -> Piece:
    """Return a reading of clause 5.3.2.4 plus 10·log10(averaging time / 1 ms), in dBm/MHz (formulas 8 and 9)."""
    dwell_s = piece.settings.dwell_s
    is_scaled = any(term.clause == SCALED_TO_1_MS for term in piece.corrections)
    if piece.method != SCALED_TO_1_MS or dwell_s is None or is_scaled:
        return piece
    piece = piece.plus("from the averaging time to 1 ms (formula 8)", SCALED_TO_1_MS, float(to_db(dwell_s / ms)))
    burst_s = emission.mode.burst_s
    if burst_s and burst_s <= 1 * ms and not exceeds(dwell_s, emission.repetition_time_s):
        return piece
    return piece.noting(warning="formula 8 reads high unless each point's energy falls within 1 ms; 5.3.2.3 does not")


def sweep_mean_density(emission: Emission[UwbLimits], span: Span) -> Spectrum:
    """Return the max hold that the clause prescribes, with all the emissions that it shows."""
    method = choose_method(emission)
    if method != OVER_1_MS:
        return _sweep_over_repetitions(emission, span, method)
    settings = millisecond_settings(emission.sweep_period_s)
    density = max_hold_until_stable(emission.bench, span, settings).noting(method=method)
    if not _repeats_slowly(emission):
        return density
    # Table 1, case 2: a recording may have been made by the other method for 1 ms.
    recorded = emission.on(emission.bench.recordings())
    return density.filled(lambda gap: _bounds_by_formula_8(recorded, gap))


def _bounds_by_formula_8(emission: Emission[UwbLimits], span: Span) -> Spectrum:
    """The worst millisecond lies between the mean over a repetition and what formula 8 makes of that mean."""
    mean = max_hold_until_stable(emission.bench, span, repetition_settings(emission)).noting(method=SCALED_TO_1_MS)
    upper = mean.each(lambda piece: scale_to_1_ms(emission, piece)).noting(reads_high=NOT_CHOSEN)
    return upper + mean.as_lower_bound("the mean over a repetition, not scaled to 1 ms")


def _sweep_over_repetitions(emission: Emission[UwbLimits], span: Span, method: str) -> Spectrum:
    density = max_hold_until_stable(emission.bench, span, repetition_settings(emission)).noting(method=method)
    return density.each(lambda piece: scale_to_1_ms(emission, piece))


def mean_density(emission: Emission[UwbLimits], span: Span, mask: Mask) -> Spectrum:
    """Return the transmitter's own mean density over a span, as it is judged against a mask."""
    density = sweep_mean_density(emission, span).within(span)  # by the method of table 1
    density = without_other_emissions(emission, density, mask)  # annex D
    density += without_other_emissions(emission, highest_points(emission, density), mask)  # ours
    return with_other_recordings(emission, density, mask)  # ours


def highest_points(emission: Emission[UwbLimits], density: Spectrum, limit_dbm: float | None = None) -> Spectrum:
    """Return the highest points measured again: a line between two points reads low, as does a burst across two."""
    window_s = 1 * ms if choose_method(emission) == OVER_1_MS else None
    tops = remeasure_highest_points(emission, density, window_s, limit_dbm=limit_dbm)
    return tops.each(lambda piece: scale_to_1_ms(emission, piece))


def with_other_recordings(emission: Emission[UwbLimits], density: Spectrum, mask: Mask) -> Spectrum:
    """Return the density with its gaps bounded by recordings that have other settings."""
    return fill_gaps_from_recordings(emission, density, _settings_for_recordings(emission), mask)


def _settings_for_recordings(emission: Emission[UwbLimits]) -> Sweep:
    method = choose_method(emission)
    if method == OVER_1_MS:
        return millisecond_settings(emission.sweep_period_s)
    if method == SCALED_TO_1_MS:
        return replace(repetition_settings(emission), min_dwell_s=0.0, max_dwell_s=1 * ms)
    return repetition_settings(emission)
