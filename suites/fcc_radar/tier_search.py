"""The search for the tier of 15.255 that a radar meets. Each tier is tried with a judge of its own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from pytest_uwb.api import Condition, Judge, NotMeasured, Result, hertz, seconds

from .conditions import LEVEL_HOLDS, is_on_battery, supply_extremes
from .limits import Tier
from .tiers import TieredRadar, judge_mean, judge_pauses, judge_peak, judge_range

TierCondition = Callable[[TieredRadar, Tier, Judge], None]

PULSED_SIGNALS = ("pulsed", "impulse")


@dataclass(frozen=True)
class Trial:
    """A radar's results against one tier."""

    tier: Tier
    band: Sequence[Result]
    levels: Sequence[Result] = ()
    off_time: Sequence[Result] = ()

    @property
    def results(self) -> list[Result]:
        """All of them."""
        return [*self.band, *self.levels, *self.off_time]

    @property
    def is_met(self) -> bool:
        """Whether every condition passes."""
        return all(result.verdict == "pass" for result in self.results)

    @property
    def is_missed(self) -> bool:
        """Whether any condition fails."""
        return _fails(self.results)

    @property
    def depends_on_level_alone(self) -> bool:
        """Whether its band and its off time pass."""
        return all(result.verdict == "pass" for result in (*self.band, *self.off_time))

    @property
    def rank(self) -> tuple[float, ...]:
        """A key that sorts the best tier first: met, then undecided, then missed by its level alone, and so on."""
        lacks_input = any(result.verdict == "not_measured" for result in self.levels)
        miss_hz = -min([0.0, *(result.margin or 0.0 for result in self.band)])
        miss_s = -min([0.0, *(result.margin or 0.0 for result in self.off_time if result.verdict == "fail")])
        margin_db = min((result.margin for result in self.levels if result.margin is not None), default=0.0)
        return not self.is_met, self.is_missed, miss_hz, lacks_input, miss_s, -margin_db

    def __str__(self) -> str:
        if self.is_met:
            return f"{self.tier.name} is met"
        if self.is_missed:
            misses = (_miss_in_words(result) for result in self.results if result.verdict == "fail")
            return f"{self.tier.name} is missed: {' and '.join(misses)}"
        reasons = dict.fromkeys(result.reason for result in self.results if result.verdict != "pass")
        return f"{self.tier.name} is undecided: {'; '.join(reasons)}"


@dataclass(frozen=True)
class Choice:
    """The tier by which a radar is judged, and in words how far it misses each tier if it meets none."""

    radar: TieredRadar
    tier: Tier
    misses: str = ""
    at_lower_level: str = ""  # the paragraph of another tier, in which nothing but the level stands against a pass

    def record(self, condition: TierCondition) -> None:
        """Record the results of one condition of the tier. A failure tells of the other tiers too."""
        judge = self.radar.judge
        draft = replace(judge, results=[])  # unlike a trial, it shares the judge's plots
        condition(self.radar, self.tier, draft)
        for result in draft.results:
            fields = {}
            if result.verdict == "fail" and self.misses:
                fields["reason"] = self.misses
            if result.verdict in ("fail", "inconclusive") and result.unit in ("Hz", "s"):
                fields["waived_by"] = self.at_lower_level
            judge.add(result, **fields)

    def record_at_each_supply(self, condition: TierCondition) -> None:
        """Record a level at the rated supply, and at 85 and 115 % of it (15.31(e)) where the bench can set those."""
        judge = self.radar.judge
        if judge.bench.scene.condition != Condition() or is_on_battery(self.radar.device):
            self.record(condition)
            return
        varied, is_shown = self._at_supply_extremes(condition)
        if not is_shown:
            judge.assume(LEVEL_HOLDS)
        self.record(condition)
        for result in varied:
            judge.add(result)

    def _at_supply_extremes(self, condition: TierCondition) -> tuple[list[Result], bool]:
        """Return the results that the extremes of the supply give, and whether they leave nothing open."""
        extremes = supply_extremes(self.radar.device)
        if not extremes or not self.radar.bench.has("supply") or self.radar.mode.recordings:
            return [], False
        results: list[Result] = []
        for extreme in extremes:
            radar, judge = self.radar.at(extreme), self.radar.judge
            draft = replace(judge, results=[], labels=judge.labels | {"condition": extreme.name})
            try:
                condition(radar, self.tier, draft)
            except NotMeasured as error:
                draft.not_measured(str(error))
            results += draft.results
        measured = [result for result in results if result.verdict != "not_measured"]
        return measured, len(measured) == len(results)


def best_tier(radar: TieredRadar) -> Choice:
    """Return the tier that a radar meets with the most margin, or else comes nearest to. Warnings tell of each."""
    trials = _try_tiers(radar)
    best = trials[0]
    if not best.is_met and radar.mode.signal in PULSED_SIGNALS:
        raise NotMeasured(f"{best}; a pulsed radar may meet 15.255(c)(3) instead, whose limits are not known here")
    _name_tier(radar, best.tier)
    for trial in trials:
        radar.judge.warn(str(trial))
    at_lower_level = next((f"15.255{trial.tier.name}" for trial in trials if trial.depends_on_level_alone), "")
    if not best.is_missed:
        return Choice(radar, best.tier, at_lower_level=at_lower_level)
    use = f"the use {radar.device.use}" if radar.device.use else "any use (the device file states none)"
    return Choice(radar, best.tier, f"no tier for {use} is met: {'; '.join(map(str, trials))}", at_lower_level)


def widest_tier(radar: TieredRadar) -> Choice:
    """Return the widest tier that a radar meets at the normal condition. It may drift out of a narrower one."""
    trials = _try_tiers(radar.at(Condition()))
    still_open = [trial for trial in trials if trial.is_met] or trials[:1]
    tier = max((trial.tier for trial in still_open), key=lambda tier: tier.range.width)
    _name_tier(radar, tier)
    return Choice(radar, tier)


def _name_tier(radar: TieredRadar, tier: Tier) -> None:
    if "tiers" in radar.limits.unconfirmed:
        radar.judge.warn("the tiers of 15.255 are from a secondary source, which quotes the rule", unconfirmed=True)
    radar.judge.warn(f"judged by 15.255{tier.name}")


def _try_tiers(radar: TieredRadar) -> list[Trial]:
    """Return a trial of each tier that is open to the radar's use, the best first."""

    def is_ruled_out(trial: Trial) -> bool:
        """Where the band is not measured, the declared one says which tiers are in question."""
        is_unknown = any(result.verdict == "not_measured" for result in trial.band)
        return is_unknown and not trial.tier.range.holds(radar.band)

    trials = [_try(radar, tier) for tier in radar.open_tiers]
    return sorted(trials, key=lambda trial: (is_ruled_out(trial), trial.rank))


def _try(radar: TieredRadar, tier: Tier) -> Trial:
    def results_of(condition: TierCondition) -> list[Result]:
        judge = radar.judge.trial()
        try:
            condition(radar, tier, judge)
        except NotMeasured as error:
            judge.not_measured(str(error))
        return judge.results

    band = results_of(judge_range)
    if _fails(band) or not tier.range.overlap(radar.band):
        return Trial(tier, band)
    return Trial(tier, band, results_of(judge_peak) + results_of(judge_mean), results_of(judge_pauses))


def _fails(results: Sequence[Result]) -> bool:
    return any(result.verdict == "fail" for result in results)


def _miss_in_words(result: Result) -> str:
    miss = -(result.margin or 0.0)
    if result.unit == "Hz":
        return f"{result.quantity} is {hertz(float(f'{miss:.3g}'))} outside its range"
    if result.unit == "s":
        return f"the off time is {seconds(float(f'{miss:.3g}'))} too short"
    kind = {"conducted": "conducted power", "elsewhere": "level outside its range"}.get(result.quantity, "e.i.r.p.")
    return f"the {kind} is {miss:.2f} dB over {result.limit:g} dBm"
