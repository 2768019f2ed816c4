"""47 CFR 15.255: radar in 57–71 GHz. It must meet any one tier of paragraph (c)(2), or on an aircraft (b)(3)."""

from contextlib import suppress

import pytest

from pytest_uwb.api import Condition, Judge, NotMeasured

from .conditions import NO_RATED_SUPPLY, rated_volts
from .limits import FccRadarLimits
from .off_time import judge_off_time
from .tier_search import best_tier, widest_tier
from .tiers import TieredRadar, judge_mean, judge_pauses, judge_peak, judge_range
from .unwanted import judge_unwanted

NEEDS = ("band", "repetition_time")
TIERS = pytest.mark.clause(id="15.255(c)", needs=NEEDS, needs_limit="tiers", title="Tiers of radiated power")


@TIERS
@pytest.mark.peak_eirp
def test_peak_eirp(limits: FccRadarLimits, judge: Judge) -> None:
    """The peak e.i.r.p. does not exceed that of the tier which suits the radar best, at 85 to 115 % of its supply."""
    best_tier(TieredRadar.of(judge, limits)).record_at_each_supply(judge_peak)
    assert judge


@TIERS
@pytest.mark.mean_eirp
def test_mean_eirp(limits: FccRadarLimits, judge: Judge) -> None:
    """The mean e.i.r.p. while the radar transmits does not exceed that of its tier. Only (c)(2)(v) limits it."""
    radar = TieredRadar.of(judge, limits)
    choice = best_tier(radar)
    if choice.tier.mean_dbm is None:
        judge.unlimited(lambda: radar.mean, radar.band, "dBm")
    else:
        choice.record_at_each_supply(judge_mean)
    assert judge


@TIERS
@pytest.mark.off_time
def test_off_time(limits: FccRadarLimits, judge: Judge) -> None:
    """In any 33 ms, the pauses of at least 2 ms add up to the off time of the radar's tier."""
    radar = TieredRadar.of(judge, limits)
    choice = best_tier(radar)
    if choice.tier.off_time_s is None:
        with suppress(NotMeasured):
            judge_off_time(judge, radar.off_time, None)
    choice.record(judge_pauses)
    if not judge.results:
        judge.not_applicable(f"15.255{choice.tier.name} asks for no off time")
    assert judge


@pytest.mark.clause(id="15.255(d)", needs=NEEDS, needs_limit="tiers", title="Spurious emissions")
@pytest.mark.unwanted
def test_spurious_emissions(limits: FccRadarLimits, judge: Judge) -> None:
    """Outside 57–71 GHz: the field strengths of 15.209 up to 40 GHz, and 90 pW/cm² at 3 m up to 200 GHz."""
    judge_unwanted(TieredRadar.of(judge, limits))
    assert judge


@pytest.mark.clause(id="15.255(f)", needs=NEEDS, needs_limit="tiers", title="Frequency stability")
@pytest.mark.permitted_range
def test_occupied_band(limits: FccRadarLimits, judge: Judge) -> None:
    """The 99 % band stays in that of the radar's tier, from −20 to +50 °C and at 85 to 115 % of the rated supply."""
    radar = TieredRadar.of(judge, limits)
    if rated_volts(radar.device) is None:
        judge.assume(NO_RATED_SUPPLY)
    is_normal = judge.bench.scene.condition == Condition()
    choice = best_tier(radar) if is_normal else widest_tier(radar)
    choice.record(judge_range)
    assert judge
