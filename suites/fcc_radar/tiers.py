"""15.255(c)(2): the conditions of a tier."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from pytest_uwb.api import (
    Condition,
    Judge,
    Limit,
    Mask,
    MHz,
    NotMeasured,
    Span,
    Spectrum,
    conducted_power,
    peak_prescan,
)

from .band import Band, judge_band, measure_band
from .limits import Tier
from .off_time import OffTime, judge_off_time, measure_off_time
from .radar import Radar, covered

FILTER_REACH_RBWS = 2.5  # beyond this, a filter reads nothing of the radar's own band
ON_AIRCRAFT = "unmanned-aircraft"


class TieredRadar(Radar):
    """A radar under 15.255. Each of its readings is taken once, and compared with every tier."""

    @cached_property
    def occupied_band(self) -> Band:
        """Its 99 % band."""
        return measure_band(self)

    @cached_property
    def off_time(self) -> OffTime:
        """Its off time in the worst window."""
        return measure_off_time(self)

    @property
    def open_tiers(self) -> list[Tier]:
        """The tiers that its declared use may claim. Raises NotMeasured if there are none."""
        use = self.device.use
        tiers = [tier for tier in self.limits.tiers or () if use in tier.uses or (not tier.uses and use != ON_AIRCRAFT)]
        if not tiers:
            raise NotMeasured(f"no tier of the limits is open to the use {use}")
        return tiers

    def at(self, condition: Condition) -> "TieredRadar":
        """Return the same radar at another temperature or supply."""
        bench = replace(self.bench, scene=replace(self.bench.scene, condition=condition))
        return replace(self, bench=bench)


# The conditions of a tier. Each records its results with the judge that it is given.


def judge_range(radar: TieredRadar, tier: Tier, judge: Judge) -> None:
    """Record the radar's band against that of the tier."""
    band = radar.occupied_band
    if tier.elsewhere:  # it has limits of its own for weaker ramps outside its range
        band = replace(band, reached=None)
    judge_band(judge, band, tier.range, limit_source=_source(tier))


def judge_peak(radar: TieredRadar, tier: Tier, judge: Judge) -> None:
    """Record the peak e.i.r.p., and where the tier limits them the peak outside its band and the conducted power."""
    try:
        peak = radar.peak
    except NotMeasured as error:
        _judge_least_peak(radar, tier, judge)
        judge.not_measured(str(error))
        return
    judge.mask(peak, _mask(covered(peak), tier.peak_dbm, tier), "Peak e.i.r.p.", quantity=tier.name)
    if tier.elsewhere:
        _judge_elsewhere(radar, tier, judge, tier.elsewhere.peak_dbm)
    if tier.peak_conducted_dbm is None:
        return
    try:
        conducted = conducted_power(radar, peak, "15.255")
    except NotMeasured as error:
        judge.not_measured(str(error), quantity="conducted")
        return
    mask = _mask(covered(peak), tier.peak_conducted_dbm, tier)
    judge.mask(conducted, mask, "Peak conducted power", quantity="conducted")


def _judge_least_peak(radar: TieredRadar, tier: Tier, judge: Judge) -> None:
    """Record the limits of a tier that the recordings show to be exceeded, although they do not give the peak."""
    least = radar.least_peak
    judge.failures(least, _mask(radar.window, tier.peak_dbm, tier), "Peak e.i.r.p.", quantity=tier.name)
    if tier.peak_conducted_dbm is not None and least.pieces:
        with suppress(NotMeasured):
            mask = _mask(radar.window, tier.peak_conducted_dbm, tier)
            judge.failures(conducted_power(radar, least, "15.255"), mask, "Peak conducted power", quantity="conducted")


def judge_mean(radar: TieredRadar, tier: Tier, judge: Judge) -> None:
    """Record the mean e.i.r.p. while the radar transmits. It lies between the mean over the duty cycle and the peak."""
    if tier.mean_dbm is None:
        return
    why = "the peak stands in for the mean while on, and is an upper bound of it"
    try:
        mean = radar.peak.noting(reads_high=why)
    except NotMeasured as error:
        mask = _mask(radar.window, tier.mean_dbm, tier)
        judge.failures(radar.while_on(radar.least_mean), mask, "Mean e.i.r.p. while on", quantity=tier.name)
        judge.not_measured(str(error))
        return
    top, at = mean.highest()
    if top.level_dbm[at] > tier.mean_dbm:
        mean += radar.least_mean_while_on.as_lower_bound("the mean over the highest possible duty cycle")
    judge.mask(mean, _mask(covered(mean), tier.mean_dbm, tier), "Mean e.i.r.p. while on", quantity=tier.name)
    if tier.elsewhere:
        _judge_elsewhere(radar, tier, judge, tier.elsewhere.mean_dbm, reads_high=why)


def judge_pauses(radar: TieredRadar, tier: Tier, judge: Judge) -> None:
    """Record the off time against the least that the tier asks for."""
    if tier.off_time_s:
        judge_off_time(judge, radar.off_time, tier.off_time_s, tier.name, limit_source=_source(tier))


def _judge_elsewhere(radar: TieredRadar, tier: Tier, judge: Judge, limit_dbm: float, reads_high: str = "") -> None:
    """Record the peak in the rest of the permitted range. Next to the tier's band it needs a narrow filter."""
    seen = covered(radar.peak).overlap(radar.limits.permitted_range) or tier.range
    rest = seen.without([tier.range])
    reach_hz = FILTER_REACH_RBWS * max(piece.rbw_hz for piece in radar.peak.pieces)
    beside = tier.range.widened(reach_hz)
    peaks = radar.peak.within(*rest).without([beside])
    narrow = Spectrum.join(
        peak_prescan(radar.in_beam, span, 1 * MHz).within(span) for span in beside.without([tier.range])
    )
    for piece in narrow.within(*rest).pieces:
        why = "the filter is so wide that it may read the radar's own band" if piece.rbw_hz > 1 * MHz else ""
        peaks += Spectrum((piece.noting(reads_high=why),))
    mask = Mask(tuple(Limit(span, limit_dbm, source=_source(tier)) for span in rest))
    judge.mask(peaks.noting(reads_high=reads_high), mask, f"Peak e.i.r.p. outside {tier.range}", quantity="elsewhere")


def _mask(span: Span, limit_dbm: float, tier: Tier) -> Mask:
    return Mask((Limit(span, limit_dbm, source=_source(tier)),))


def _source(tier: Tier) -> str:
    return f"47 CFR 15.255{tier.name}"
