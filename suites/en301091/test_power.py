"""Clause 7.2: the radiated spatial power density, as mean and peak e.i.r.p."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import pytest

from pytest_uwb.api import Device, Judge, Mask, NotMeasured, Piece, Spectrum, ms, seconds
from pytest_uwb.api.formulas import ARITHMETIC_DIGITS, exceeds, to_db

from .eirp import least_eirp, mean_eirp, peak_eirp
from .limits import RadarLimits
from .radar import Radar

LONG_DWELL_S = 100 * ms  # table 2
SCANNED_DBM = 55.0  # table 2, before the scan duty factor D
CLASS_2_DBM = 23.5  # table 1
STOPPED = "measured with the scan stopped (B.1), so an upper bound of the mean over an antenna cycle"


@pytest.mark.clause(id="7.2", needs=("band",), extremes=True)
@pytest.mark.mean_eirp
def test_mean_eirp(device: Device, limits: RadarLimits, judge: Judge) -> None:
    """The mean e.i.r.p. is less than that of table 1, or for a steerable antenna of table 2."""
    radar = Radar.of(judge, limits).facing_beam()
    table_1 = _table_1(radar)
    if not radar.is_steerable:
        assert _judge_power(radar, mean_eirp, table_1)
        return
    try:
        table_2 = _table_2(table_1, device)
    except NotMeasured:
        with suppress(NotMeasured):  # no column of table 2 allows more than table 1
            judge.failures(_mean_over_antenna_cycle(radar), table_1, "E.i.r.p.")
        raise
    assert _judge_power(radar, _mean_over_antenna_cycle, table_2, reads_high="" if radar.is_scanning else STOPPED)


@pytest.mark.clause(id="7.2", needs=("band",), extremes=True)
@pytest.mark.peak_eirp
def test_peak_eirp(limits: RadarLimits, judge: Judge) -> None:
    """The peak e.i.r.p. is less than 55 dBm. Where the instrument is too slow for it, the mean over the duty cycle."""
    radar = Radar.of(judge, limits).facing_beam()
    assert _judge_power(radar, peak_eirp, judge.mask_of(limits.peak_eirp))


def _judge_power(radar: Radar, measure: Callable[[Radar], Spectrum], mask: Mask, reads_high: str = "") -> Judge:
    """Record a power. Where that leaves it open, the RMS traces at hand may still show that it is over the limit."""
    judge = radar.judge
    try:
        judge.power(lambda: measure(radar), mask, radar.band, strict=True)
    except NotMeasured:
        _judge_least(radar, mask, reads_high)
        raise
    if judge.verdict in ("incomplete", "inconclusive"):
        _judge_least(radar, mask, reads_high)
    return judge


def _judge_least(radar: Radar, mask: Mask, reads_high: str) -> None:
    with suppress(NotMeasured):
        radar.judge.failures(least_eirp(radar).noting(reads_high=reads_high), mask, "E.i.r.p.")


def _table_1(radar: Radar) -> Mask:
    """Return the limit of the mean e.i.r.p. for a fixed beam."""
    mask = radar.judge.mask_of(radar.limits.mean_eirp)
    if not mask.limits:
        raise NotMeasured("the limits set no mean_eirp: let the file extend class-1 or class-2")
    if radar.mode.signal == "pulsed" and max(limit.dbm for limit in mask.limits) > CLASS_2_DBM:
        radar.judge.warn("this mode is pulsed: a pulsed Doppler radar belongs to class 2, whose limit is 23.5 dBm")
    return mask


def _table_2(table_1: Mask, device: Device) -> Mask:
    """Return the limit for a steerable beam: up to 100 ms of dwell, at most 55 dBm + 10·log10(D)."""
    dwell_s, factor = device.antenna.dwell_time_s, device.antenna.scan_duty_factor
    if dwell_s is None:
        raise NotMeasured("table 2 needs antenna.dwell_time in the device file")
    if round(dwell_s - LONG_DWELL_S, ARITHMETIC_DIGITS) > 0:
        return table_1
    if factor is None:
        raise NotMeasured("table 2 needs antenna.scan_duty_factor in the device file")
    scanned_dbm = round(SCANNED_DBM + float(to_db(factor)), ARITHMETIC_DIGITS)
    return Mask(tuple(replace(limit, dbm=min(limit.dbm, scanned_dbm)) for limit in table_1.limits))


def _mean_over_antenna_cycle(radar: Radar) -> Spectrum:
    """Return the mean of note 2 to table 2, or an upper bound of it if the scan is stopped."""
    mean = mean_eirp(radar)
    if radar.is_scanning:
        return mean.each(lambda piece: piece.noting(warning=_how_averaged(radar, piece)))
    return mean.noting(reads_high=STOPPED)


def _how_averaged(radar: Radar, piece: Piece) -> str:
    cycle_s = radar.bench.period_s or 0.0
    if exceeds(cycle_s, piece.settings.dwell_s or cycle_s):
        return "the recording counts as measured while scanning, over at least an antenna cycle (table 2)"
    words = f"measured while scanning, over an antenna cycle of {seconds(cycle_s)} (table 2)"
    if radar.device.antenna.cycle_time_s is None:
        return f"{words}; antenna.cycle_time is not stated"
    return words
