"""Clauses 5.3.1 and 5.3.3: the mean and the peak e.i.r.p., in dBm."""

import math
from dataclasses import replace

from pytest_uwb.api import MHz, NotMeasured, Spectrum, channel_power, mean_spectrum, meter_power, peak_power
from pytest_uwb.api.formulas import mean_to_peak_ratio, to_db

from ..duty_cycle.methods import with_measured_duty
from .transmitter import Transmitter

MEAN_BY_ANALYSER = "5.3.1.3"
MEAN_BY_RMS_METER = "5.3.1.4"
MEAN_BY_PEAK_METER = "5.3.1.5"
PEAK_BY_ANALYSER = "5.3.3.3"
PEAK_BY_RMS_METER = "5.3.3.4"
PEAK_BY_PEAK_METER = "5.3.3.5"

WRONG_DUTY_CYCLE_DB = 1.0  # a direct reading this far over formula 11 shows that its duty cycle is wrong


def choose_method(transmitter: Transmitter, by_analyser: str, *by_meter: str) -> str:
    """Return the method that the mode names, or else the analyser's, unless the bench has only a power meter."""
    for method in transmitter.mode.methods:
        if method in (by_analyser, *by_meter):
            return method
    if transmitter.bench.has("power_meter") and not transmitter.bench.has("analyser"):
        return by_meter[0]
    return by_analyser


def mean_eirp(transmitter: Transmitter, method: str) -> Spectrum:
    """Return the mean power in the operating range by a method of clause 5.3.1."""
    if method == MEAN_BY_ANALYSER:
        return _channel_power(transmitter)
    if method == MEAN_BY_RMS_METER:
        return Spectrum((meter_power(transmitter, transmitter.band, "rms").noting(method=method),))
    # Formula 3: mean power = peak power × duty cycle.
    duty_db, may_be_lower, origin = _duty_cycle_db(transmitter)
    mean = meter_power(transmitter, transmitter.band, "peak").plus("duty cycle (formula 3)", method, duty_db)
    return Spectrum((mean.noting(method=method, warning=origin, reads_high=may_be_lower),))


def _channel_power(transmitter: Transmitter) -> Spectrum:
    """Clause 5.3.1.3: RMS in 1 MHz, clear-write, a whole repetition at each point, and summed from f_L to f_H."""
    transmitter.warn_if_x_is_unconfirmed()
    settings = transmitter.mean_sweep(rbw_hz=1 * MHz, hold=False)
    settings = replace(settings, min_dwell_s=transmitter.repetition_time_s)
    try:
        ofr = transmitter.ofr
    except NotMeasured:  # no recording suits clause 5.2, so this method's own trace gives the edges
        ofr = transmitter.edges(mean_spectrum(transmitter, transmitter.window, settings), transmitter.limits.x_db)
    density = mean_spectrum(transmitter, ofr.span, settings)
    power = channel_power(transmitter, density, ofr.span, MEAN_BY_ANALYSER)
    if ofr.is_outer_bound:
        return power.noting(reads_high=ofr.doubts[0])
    return power.doubting(ofr.doubts)


def peak_eirp(transmitter: Transmitter, method: str) -> Spectrum:
    """Return the highest instantaneous power by a method of clause 5.3.3."""
    if method == PEAK_BY_RMS_METER:
        return _mean_over_duty_cycle(transmitter, MEAN_BY_RMS_METER)
    if method == PEAK_BY_PEAK_METER:
        direct = Spectrum((meter_power(transmitter, transmitter.band, "peak"),))
    else:
        # Note 1 of 5.3.3.3: the RBW is 1 MHz, or wider for a short pulse or a fast chirp.
        direct = peak_power(transmitter, transmitter.band.hull(transmitter.permitted or transmitter.band), method)
    direct = direct.noting(method=method)
    if direct.pieces and not direct.gaps and not any(piece.reads_low for piece in direct.pieces if piece.covers):
        return direct
    return _derive_peak(transmitter, direct)


def _derive_peak(transmitter: Transmitter, direct: Spectrum) -> Spectrum:
    """Ours: where the instrument is too slow for the signal, clause 5.3.3.4 stands in."""
    try:
        derived = _mean_over_duty_cycle(transmitter, choose_method(transmitter, MEAN_BY_ANALYSER, MEAN_BY_RMS_METER))
    except NotMeasured:
        return direct
    direct_dbm = max((float(piece.level_dbm.max()) for piece in direct.pieces), default=-math.inf)
    if direct_dbm > derived.highest()[0].level_dbm.max() + WRONG_DUTY_CYCLE_DB:
        why = f"a direct reading of {direct_dbm:.1f} dBm shows that the duty cycle is wrong"
        derived = derived.noting(reads_low=why)
    return derived + direct.as_lower_bound("the instrument is too slow for this signal")


def _mean_over_duty_cycle(transmitter: Transmitter, mean_method: str) -> Spectrum:
    """Clause 5.3.3.4, formula 11: peak power = mean power / duty cycle."""
    duty_db, may_be_lower, origin = _duty_cycle_db(transmitter)
    mean = mean_eirp(transmitter, mean_method)
    if mean_method == MEAN_BY_ANALYSER:
        mean = mean.noting(warning="the mean is an analyser's channel power, not a meter's reading")
    peak = mean.each(lambda piece: piece.plus("duty cycle (formula 11)", PEAK_BY_RMS_METER, -duty_db))
    if may_be_lower:
        peak = peak.noting(reads_low=f"{may_be_lower}, so this is a lower bound")
    return peak.noting(method=PEAK_BY_RMS_METER, warning=origin)


def _duty_cycle_db(transmitter: Transmitter) -> tuple[float, str, str]:
    """Return the mean over the peak power in dB, why it may be lower, and whether it is measured or declared."""
    measured, origin = with_measured_duty(transmitter)
    mode = measured.mode
    ratio, may_be_lower = mean_to_peak_ratio(mode)
    if ratio is None:
        raise NotMeasured(f"mode {mode.name} of the device file does not state duty_cycle")
    return float(to_db(ratio)), may_be_lower, origin
