"""47 CFR part 95 subpart M: radar in 76–81 GHz."""

from collections.abc import Callable
from dataclasses import replace

import pytest

from pytest_uwb.api import Judge, Mask, NotMeasured, Span, Spectrum, Table

from .band import judge_band, measure_band
from .conditions import NO_RATED_SUPPLY, rated_volts
from .limits import FccRadarLimits
from .radar import Radar, covered
from .unwanted import judge_unwanted

NEEDS = ("band", "repetition_time")


@pytest.mark.clause(id="95.3367(a)", needs=NEEDS, needs_limit="mean_eirp", title="Average e.i.r.p.")
@pytest.mark.mean_eirp
def test_mean_eirp(limits: FccRadarLimits, judge: Judge) -> None:
    """The mean e.i.r.p., by the RMS detector in 1 MHz and summed over the band, does not exceed 50 dBm."""
    radar = Radar.of(judge, limits)
    assert _judge_power(radar, lambda: radar.mean, lambda: radar.least_mean, limits.mean_eirp, "Mean e.i.r.p.")


@pytest.mark.clause(id="95.3367(b)", needs=NEEDS, needs_limit="peak_eirp", title="Peak e.i.r.p.")
@pytest.mark.peak_eirp
def test_peak_eirp(limits: FccRadarLimits, judge: Judge) -> None:
    """The peak e.i.r.p., without the loss of a chirp in the filter, does not exceed 55 dBm."""
    radar = Radar.of(judge, limits)
    assert _judge_power(radar, lambda: radar.peak, lambda: radar.least_peak, limits.peak_eirp, "Peak e.i.r.p.")


@pytest.mark.clause(id="95.3379(a)", needs=NEEDS, needs_limit="peak_eirp", title="Unwanted emissions")
@pytest.mark.unwanted
def test_unwanted_emissions(limits: FccRadarLimits, judge: Judge) -> None:
    """Outside 76–81 GHz: field strengths up to 40 GHz, 600 pW/cm² at 3 m to 200 GHz, and 1000 pW/cm² to 231 GHz."""
    judge_unwanted(Radar.of(judge, limits))
    assert judge


@pytest.mark.clause(id="95.3379(b)", needs=NEEDS, needs_limit="peak_eirp", title="Frequency stability")
@pytest.mark.permitted_range
def test_occupied_band(limits: FccRadarLimits, judge: Judge) -> None:
    """The 99 % band stays in 76–81 GHz, from −20 to +50 °C and at 85 to 115 % of the rated supply."""
    radar = Radar.of(judge, limits)
    if rated_volts(radar.device) is None:
        judge.assume(NO_RATED_SUPPLY)
    judge_band(judge, measure_band(radar), limits.permitted_range, limit_source="47 CFR 95.3379(b)")
    assert judge


def _judge_power(
    radar: Radar, measure: Callable[[], Spectrum], least: Callable[[], Spectrum], table: Table | None, title: str
) -> Judge:
    """Record a power of the fundamental. If it cannot be measured, the `least` that the traces show can still fail."""
    try:
        power = measure()
    except NotMeasured:
        radar.judge.failures(least(), _lowest_limit(table, radar.window), title)
        raise
    return radar.judge.mask(power, _lowest_limit(table, covered(power)), title)


def _lowest_limit(table: Table | None, span: Span) -> Mask:
    """Return the lowest limit of a table for all that was measured: a power is that of the whole fundamental."""
    lowest = min(Mask.of(table).limits, key=lambda limit: limit.dbm)
    return Mask((replace(lowest, span=span),))
