from dataclasses import replace

import pytest

from pytest_uwb.api import Device, Judge, NotMeasured, Spectrum
from pytest_uwb.arrays import to_db
from pytest_uwb.methods.peaks import filter_loss_db, on_share, peak_power
from pytest_uwb.span import hertz, seconds
from pytest_uwb.verdicts.masks import Mask

from .limits import RadarLimits
from .radar import Radar

LONG_DWELL_S = 0.1
SCANNED_DBM = 55.0  # table 2, before D


@pytest.mark.clause(id="7.2", needs=("band",), extremes=True)
@pytest.mark.mean_eirp
def test_mean_eirp(device: Device, limits: RadarLimits, judge: Judge) -> None:
    """The mean e.i.r.p. is less than that of table 1, or for a steerable antenna of table 2."""
    radar, mask = Radar(limits, judge), judge.mask_of(limits.mean_eirp)
    if not mask.limits:
        raise NotMeasured("the limits set no mean_eirp: let the file extend class-1 or class-2")
    if radar.is_steerable:
        mask = _table_2(mask, device)
    stopped = "measured with the scan stopped (B.1), so an upper bound of the mean over an antenna cycle"
    if radar.is_scanning:
        judge.warn(_scanning(radar))
    bound = stopped if radar.is_steerable and not radar.is_scanning else ""
    assert judge.power(lambda: radar.mean_eirp().noting(reads_high=bound), mask, radar.band, strict=True)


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
    share, why = on_share(radar.judge.mode)
    # A scanning beam's mean is lowered by the scan too, by a factor that the declaration gives only roughly.
    if is_whole or share is None or radar.is_scanning:
        return direct
    try:
        mean = radar.mean_eirp()
    except NotMeasured:
        return direct
    slow = "; ".join(dict.fromkeys(reason for piece in direct.pieces for reason in piece.reads_low))
    derived = mean.each(
        lambda piece: piece.plus("from the mean, by the declared duty cycle", "3.1", -float(to_db(share)))
    )
    derived = derived.noting(
        warning="derived from the mean and the declared duty cycle" + (f", since {slow}" if slow else ""),
        reads_low=why and f"{why}, so this is a lower bound",
    )
    return derived + direct.as_lower_bound("the instrument is too slow for this signal")


def _swept(radar: Radar) -> Spectrum:
    spectrum = peak_power(radar.bench, radar.window, radar.mode, "7.2.2").within(radar.window)
    if spectrum.pieces and not spectrum.within(radar.band).gaps:
        span, doubt = radar.seen_whole(spectrum)
        spectrum = spectrum.within(span).noting(reads_low=doubt)

    def loss(rbw_hz: float) -> str:
        loss_db = filter_loss_db(radar.mode, rbw_hz)
        return "" if loss_db is None else f"the declared signal loses {loss_db:.2f} dB in the {hertz(rbw_hz)} filter"

    return spectrum.each(lambda piece: piece.noting(warning=loss(piece.rbw_hz)))
