"""Clause 7.2.2: the mean and the peak e.i.r.p., by a power meter or by an analyser."""

import math
from dataclasses import replace
from typing import Literal

from pytest_uwb.api import (
    Gap,
    MHz,
    Mode,
    NoFollowUp,
    NotMeasured,
    Piece,
    Span,
    Spectrum,
    channel_power,
    hertz,
    mean_in_recordings,
    mean_spectrum,
    meter_power,
    peak_power,
)
from pytest_uwb.api.formulas import filter_loss_db, mean_to_peak_ratio, to_db

from .radar import POWER_METER, SKIRT_DB, Radar

RECORDED_RBW_HZ = (1.0, 10 * MHz)  # 7.2 prescribes no bandwidth
LOSS_DIGITS = 4
LEAST_CHIPS_ON = 0.4  # half of a PN sequence's chips are on, and a part of their power lies outside 76–77 GHz


def mean_eirp(radar: Radar) -> Spectrum:
    """Return the mean e.i.r.p. in dBm. The instrument averages it, so no duty cycle is applied to it."""
    return _by_clause(radar, _by_meter(radar, "rms") or _channel_power(radar))


def peak_eirp(radar: Radar) -> Spectrum:
    """Return the peak e.i.r.p. in dBm. Where the instrument is too slow for it, the mean over the duty cycle."""
    direct = _by_clause(radar, _by_meter(radar, "peak") or _peak_hold(radar))
    is_lower_bound = any(piece.reads_low for piece in direct.pieces if piece.covers)
    if direct.pieces and not direct.gaps and not is_lower_bound:
        return direct
    if radar.is_scanning:  # the scan lowers the mean too, by a factor that the declaration gives only roughly
        return direct
    return _peak_from_mean(radar, direct)


def least_eirp(radar: Radar) -> Spectrum:
    """Return what the recorded RMS traces show of the mean e.i.r.p., in dBm. The peak is no lower either."""
    least = mean_in_recordings(radar, radar.window, "7.2.2")
    return _by_clause(radar, least) if least.pieces else least


def _by_clause(radar: Radar, power: Spectrum) -> Spectrum:
    """Return a power with its path checked, and calibrated by substitution (7.2.2 and B.1)."""
    clause = "7.2.2.2" if radar.is_steerable else "7.2.2.1"
    return radar.bench.substitute(radar.check_paths(power), clause).noting(method=clause)


def _by_meter(radar: Radar, detector: Literal["rms", "peak"]) -> Spectrum | None:
    """Return the power meter's reading, if the mode asks for it or the bench has no analyser. Otherwise None."""
    bench = radar.bench
    is_wanted = POWER_METER in radar.mode.methods or (bench.has("power_meter") and not bench.has("analyser"))
    if not is_wanted or radar.mode.repetition_time_s is None:
        return None
    try:
        return Spectrum((meter_power(radar.on(bench.follow_up()), radar.band, detector),))
    except NoFollowUp:
        return None
    except NotMeasured as error:
        # In a temperature chamber, the device may be out of the meter's reach behind a fixture's mixer.
        if not bench.has("analyser") or bench.scene.condition.temperature_c is None:
            raise
        radar.judge.warn(f"the analyser stands in for the power meter: {error}")
        return None


def _channel_power(radar: Radar) -> Spectrum:
    """Return the sum of an RMS sweep over the permitted range."""
    window = radar.window
    sweep = replace(radar.mean_sweep(), period_s=radar.repetition_time_s)  # a sum needs it even of a recording
    density = mean_spectrum(radar, window, sweep).within(window)
    if not density.within(radar.band).gaps:
        return _summed(radar, density)

    # An RMS detector misses nothing between points, so one recording in any bandwidth will do.
    any_rbw = replace(sweep, rbw_range_hz=RECORDED_RBW_HZ, max_step=math.inf)
    recorded = mean_spectrum(radar.on(radar.bench.recordings()), window, any_rbw)
    unseen = Spectrum(gaps=(Gap(window, "no recording covers this"),))
    traces = [(Spectrum((piece,)) + unseen).within(window) for piece in recorded.pieces]
    whole = [trace for trace in traces if not trace.within(radar.band).gaps]
    return Spectrum.join(_summed(radar, trace) for trace in whole or [density])


def _summed(radar: Radar, density: Spectrum) -> Spectrum:
    span, why_low = _span_seen(radar, density)
    return channel_power(radar, density, span, "7.2.2").noting(reads_low=why_low)


def _span_seen(radar: Radar, spectrum: Spectrum) -> tuple[Span, str]:
    """Return the range around the band that has no gap, and why it may hold only a part of the emission."""
    spectrum.within(radar.band).whole()
    window = radar.window
    span = next(part for part in window.without(gap.span for gap in spectrum.gaps) if part.holds(radar.band))
    _, level_dbm = spectrum.within(span).stitched()
    for end_hz, end_dbm in zip(window.edges_hz, (level_dbm[0], level_dbm[-1]), strict=True):
        if not span.holds(Span.at(end_hz)) and end_dbm > level_dbm.max() - SKIRT_DB:
            return span, f"the emission may go on outside {span}: measure {window}"
    return span, ""


def _peak_hold(radar: Radar) -> Spectrum:
    """Return a slow sweep in peak hold (7.2.2.2), with the filter's loss stated on it."""
    peaks = peak_power(radar, radar.window, "7.2.2").within(radar.window)
    if peaks.pieces and not peaks.within(radar.band).gaps:
        span, why_low = _span_seen(radar, peaks)
        peaks = peaks.within(span).noting(reads_low=why_low)
    return peaks.each(lambda piece: _stating_loss(piece, radar.mode))


def _stating_loss(piece: Piece, mode: Mode) -> Piece:
    loss_db = filter_loss_db(mode, piece.rbw_hz)
    if loss_db is None:
        return piece
    return piece.noting(warning=f"the declared signal loses {loss_db:.2f} dB in the {hertz(piece.rbw_hz)} filter")


def _peak_from_mean(radar: Radar, direct: Spectrum) -> Spectrum:
    """Return the mean over the declared duty cycle (3.1 and C.1.1), together with the `direct` reading that is low."""
    mode = radar.mode
    duty_cycle, why_low = mean_to_peak_ratio(mode)
    is_declared = duty_cycle is not None and not why_low
    lowest, why_high = (None, "") if is_declared else _lowest_duty_cycle(mode)
    if duty_cycle is None and lowest is None:
        return direct
    try:
        mean = mean_eirp(radar).noting(warning=_why_derived(direct))
    except NotMeasured:
        return direct

    peak = direct.as_lower_bound("the instrument is too slow for this signal")
    if duty_cycle is not None:
        declared = _over(mean, duty_cycle).noting(reads_low=why_low and f"{why_low}, so this is a lower bound")
        peak += declared.as_lower_bound(why_low) if lowest else declared
    if lowest:
        peak += _over(mean, lowest).noting(reads_high=why_high)
    if not (is_declared or lowest):
        return peak
    # A wrong duty cycle, or a pulse's edges, can put the derived value too low. So the reading must agree with a pass.
    return Spectrum(tuple(_with_whole_loss(piece, mode) for piece in direct.pieces)) + peak


def _lowest_duty_cycle(mode: Mode) -> tuple[float | None, str]:
    """Return the lowest duty cycle that a mode can have, and why that gives an upper bound of its peak."""
    if mode.signal == "pn-ask" and mode.duty_cycle:
        why = f"at least {100 * LEAST_CHIPS_ON:g} % of a PN sequence's chips are taken to be on (C.4): an upper bound"
        return LEAST_CHIPS_ON * mode.duty_cycle, why
    if mode.signal != "pulsed" or not (mode.pulse_width_s and mode.repetition_time_s):
        return None, ""
    lacking = "duty_cycle" if mode.prf_hz else "prf"
    why = f"the mode does not state {lacking}, so one pulse a repetition is taken: an upper bound"
    return mode.pulse_width_s / mode.repetition_time_s, why


def _why_derived(direct: Spectrum) -> str:
    words = "derived from the mean and the declared duty cycle"
    if slow := "; ".join(dict.fromkeys(reason for piece in direct.pieces for reason in piece.reads_low)):
        return f"{words}, since {slow}"
    return words


def _over(mean: Spectrum, duty_cycle: float) -> Spectrum:
    gain_db = -float(to_db(duty_cycle))
    return mean.each(lambda piece: piece.plus("from the mean, by the declared duty cycle", "3.1", gain_db))


def _with_whole_loss(piece: Piece, mode: Mode) -> Piece:
    """Return a reading with the whole loss of its filter put back, where single pulses or chirps pass through that."""
    rbw_hz = piece.settings.rbw_hz
    if rbw_hz and piece.reads_low and mode.signal in ("pulsed", "fmcw") and (mode.prf_hz or 0.0) <= rbw_hz:
        loss_db = round(filter_loss_db(mode, rbw_hz) or 0.0, LOSS_DIGITS)
        piece = piece.plus(f"loss of the declared signal in the {hertz(rbw_hz)} filter", "7.2.2", loss_db)
    why = "the peak reading, with its filter's loss, is above what the mean and the declared duty cycle give"
    return replace(piece, reads_low=tuple(piece.doubts)).noting(reads_high=why)
