from contextlib import suppress
from dataclasses import replace

import pytest

from pytest_uwb.api import Device, Judge, Mode, NotMeasured, Piece, Spectrum
from pytest_uwb.arrays import to_db
from pytest_uwb.methods.peaks import filter_loss_db, on_share, peak_power
from pytest_uwb.span import hertz, seconds
from pytest_uwb.verdicts.masks import Mask

from .limits import RadarLimits
from .radar import Radar

LONG_DWELL_S = 0.1
SCANNED_DBM = 55.0  # table 2, before D
CLASS_2_DBM = 23.5


@pytest.mark.clause(id="7.2", needs=("band",), extremes=True)
@pytest.mark.mean_eirp
def test_mean_eirp(device: Device, limits: RadarLimits, judge: Judge) -> None:
    """The mean e.i.r.p. is less than that of table 1, or for a steerable antenna of table 2."""
    radar, mask = Radar(limits, judge), judge.mask_of(limits.mean_eirp)
    if not mask.limits:
        raise NotMeasured("the limits set no mean_eirp: let the file extend class-1 or class-2")
    if judge.mode.signal == "pulsed" and max(limit.dbm for limit in mask.limits) > CLASS_2_DBM:
        judge.warn("this mode is pulsed: a pulsed Doppler radar belongs to class 2, whose limit is 23.5 dBm")
    stopped = "measured with the scan stopped (B.1), so an upper bound of the mean over an antenna cycle"
    if radar.is_scanning:
        judge.warn(_scanning(radar))
    bound = stopped if radar.is_steerable and not radar.is_scanning else ""

    def mean() -> Spectrum:
        return radar.mean_eirp().noting(reads_high=bound)

    try:
        mask = _table_2(mask, device) if radar.is_steerable else mask
    except NotMeasured:
        with suppress(NotMeasured):  # no column of table 2 allows more than table 1
            judge.failures(mean(), mask, "E.i.r.p.")
        raise
    assert judge.power(mean, mask, radar.band, strict=True)


@pytest.mark.clause(id="7.2", needs=("band",), extremes=True)
@pytest.mark.peak_eirp
def test_peak_eirp(limits: RadarLimits, judge: Judge) -> None:
    """The peak e.i.r.p. is less than 55 dBm. Where the instrument is too slow for it, the mean over the duty cycle."""
    radar = Radar(limits, judge)
    assert judge.power(lambda: _peak_eirp(radar), judge.mask_of(limits.peak_eirp), radar.band, strict=True)


def _table_2(mask: Mask, device: Device) -> Mask:
    dwell_s, factor = device.antenna.dwell_time_s, device.antenna.scan_duty_factor
    if dwell_s is None:
        raise NotMeasured("table 2 needs antenna.dwell_time in the device file")
    if dwell_s > LONG_DWELL_S * (1 + 1e-9):
        return mask
    if factor is None:
        raise NotMeasured("table 2 needs antenna.scan_duty_factor in the device file")
    scanned_dbm = round(SCANNED_DBM + float(to_db(factor)), 9)
    return Mask(tuple(replace(limit, dbm=min(limit.dbm, scanned_dbm)) for limit in mask.limits))


def _scanning(radar: Radar) -> str:
    if radar.bench.on_file:
        return "the recording counts as measured while scanning, over at least an antenna cycle (table 2)"
    words = f"measured while scanning, over an antenna cycle of {seconds(radar.bench.period_s or 0.0)} (table 2)"
    return words if radar.bench.device.antenna.cycle_time_s else f"{words}; antenna.cycle_time is not stated"


def _peak_eirp(radar: Radar) -> Spectrum:
    direct = (radar.metered("peak") if radar.by_meter else None) or _swept(radar)
    direct = radar.checked(direct).noting(method="7.2.2.2" if radar.is_steerable else "7.2.2.1")
    is_whole = direct.pieces and not direct.gaps and not any(piece.reads_low for piece in direct.pieces if piece.covers)
    mode = radar.judge.mode
    (share, why), at_most = on_share(mode), ""
    if (share is None or why) and mode.signal == "pulsed" and mode.pulse_width_s and mode.repetition_time_s:
        # No repetition holds less than one pulse.
        least, lacking = mode.pulse_width_s / mode.repetition_time_s, "duty_cycle" if mode.prf_hz else "prf"
        at_most = f"the mode does not state {lacking}, so one pulse a repetition is taken: an upper bound"
    # A scanning beam's mean is lowered by the scan too, by a factor that the declaration gives only roughly.
    if is_whole or (share is None and not at_most) or radar.is_scanning:
        return direct
    try:
        mean = radar.mean_eirp()
    except NotMeasured:
        return direct
    slow = "; ".join(dict.fromkeys(reason for piece in direct.pieces for reason in piece.reads_low))
    warning = "derived from the mean and the declared duty cycle" + (f", since {slow}" if slow else "")

    def derived(on: float) -> Spectrum:
        label = "from the mean, by the declared duty cycle"
        return mean.each(lambda piece: piece.plus(label, "3.1", -float(to_db(on)))).noting(warning=warning)

    found = direct.as_lower_bound("the instrument is too slow for this signal")
    if share is not None:
        declared = derived(share).noting(reads_low=why and f"{why}, so this is a lower bound")
        found += declared.as_lower_bound(why) if at_most else declared
    if at_most:
        found += derived(least).noting(reads_high=at_most)
    # A wrong duty cycle, or a pulse's edges, can put the derived value too low. So the reading must agree with a pass.
    seen = Spectrum(tuple(_with_loss(piece, mode) for piece in direct.pieces))
    return seen + found if at_most or not why else found


def _with_loss(piece: Piece, mode: Mode) -> Piece:
    """A reading with the whole loss of its filter put back, where single pulses or chirps pass through that."""
    rbw_hz = piece.settings.rbw_hz
    is_single = rbw_hz and mode.signal in ("pulsed", "fmcw") and (mode.prf_hz or 0.0) <= rbw_hz
    if piece.reads_low and is_single and rbw_hz and (loss_db := filter_loss_db(mode, rbw_hz)):
        piece = piece.plus(f"loss of the declared signal in the {hertz(rbw_hz)} filter", "7.2.2", round(loss_db, 4))
    why = "the peak reading, with its filter's loss, is above what the mean and the declared duty cycle give"
    return replace(piece, reads_low=tuple(piece.doubts)).noting(reads_high=why)


def _swept(radar: Radar) -> Spectrum:
    spectrum = peak_power(radar.bench, radar.window, radar.mode, "7.2.2").within(radar.window)
    if spectrum.pieces and not spectrum.within(radar.band).gaps:
        span, doubt = radar.seen_whole(spectrum)
        spectrum = spectrum.within(span).noting(reads_low=doubt)

    def loss(rbw_hz: float) -> str:
        loss_db = filter_loss_db(radar.mode, rbw_hz)
        return "" if loss_db is None else f"the declared signal loses {loss_db:.2f} dB in the {hertz(rbw_hz)} filter"

    return spectrum.each(lambda piece: piece.noting(warning=loss(piece.rbw_hz)))
