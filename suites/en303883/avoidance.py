"""The trials of detect and avoid in one range of table 4, and the rule by which they are repeated."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pytest_uwb.api import Judge, MHz, NotMeasured, Piece, Span, Spectrum, Sweep, ZeroSpan, ms
from pytest_uwb.arrays import Floats
from pytest_uwb.bench.requests.victim import Action, Trial, Victim, when
from pytest_uwb.methods.density import WINDOW_STEPS, repetition_time_s
from pytest_uwb.procedures.silence import ADVICE
from pytest_uwb.verdicts.masks import Limit, Mask
from pytest_uwb.verdicts.points import RANK, worst_point
from pytest_uwb.verdicts.results import Line, Result, overall

from . import duty, low_duty, on_times, victims
from .emissions import other_emissions
from .emissions.mean_density import choose_method, mean_density
from .emissions.peak_density import peak_density
from .emissions.transmitter import Transmitter
from .requirements import DaaRange

POINTS, PLOTTED = 3000, 120  # of a timing trace
LDC_LOOK_S = 2.0
NOISE_ROOM_DB = 2.0  # between the highest noise of two traces
SOURCE = "ETSI EN 303 883-1 V1.2.0, tables 4 and 5"

Script = tuple[tuple[float, Action], ...]


@dataclass(frozen=True)
class Plan:
    """One trial. `avoiding` leads to a moment at which the device must be giving way."""

    title: str
    limit_dbm: float
    script: Script
    duration_s: float
    avoiding: Script
    victim: Victim | None = None


class Avoidance:
    """Peak traces show single bursts. They are referred to the mean density by the two readings at full power."""

    def __init__(self, transmitter: Transmitter, column: DaaRange, span: Span) -> None:
        self.transmitter, self.column, self.span = transmitter, column, span
        bench, self.period_s = transmitter.bench, repetition_time_s(transmitter.mode)
        self.victim_hz = victims.strongest_hz(transmitter, span)
        around = Span(self.victim_hz, self.victim_hz).widened(column.bandwidth_hz / 2)
        self.band = (
            column.range if column.bandwidth_hz >= column.range.width else around.overlap(column.range) or around
        )
        self.point = victims.watched(transmitter, span, self.victim_hz, column.bandwidth_hz / 8)
        near = self.point.widened(2 * MHz)
        self.full, at = mean_density(transmitter, near, Mask()).within(near).whole().highest()
        peak_dbm = float(bench.measure_one(self.point, self._look(3 * self.period_s)).level_dbm[0])
        self.offset_db = float(self.full.level_dbm[at]) - peak_dbm
        top, at = mean_density(transmitter, span, Mask()).within(span).whole().highest()
        self.full_dbm = float(top.level_dbm[at])
        # Table 5 limits the peak too, and that falls with the mean.
        peak, at = peak_density(transmitter.on(bench), span).whole().highest()
        by_peak_dbm = round(self.full_dbm + column.peak_dbm - float(peak.level_dbm[at]), 2)
        self.unseen = [*top.reads_low, *peak.reads_low]  # why full power may be higher than that
        self.nim_dbm = min(column.zones[0].max_dbm, by_peak_dbm)

    @staticmethod
    def _look(duration_s: float) -> ZeroSpan:
        return ZeroSpan(detector="peak", rbw_hz=MHz, duration_s=duration_s, dwell_s=duration_s / POINTS)

    def _as_density(self, piece: Piece) -> Piece:
        piece = piece.plus("from the peak reading to the mean density, as at full power", "5.9.3", self.offset_db)
        return piece.doubting([*self.full.doubts, *victims.stimulus_doubts(self.transmitter.bench)])

    def series(self, plan: Plan, method: str, check: Callable[[Judge, Piece, Plan], None]) -> None:
        """Trials that watch one frequency over time."""
        trial = Trial(look=self._look(plan.duration_s), script=plan.script, victim=plan.victim)
        lines: list[Line] = []

        def once(judge: Judge) -> None:
            piece = self._as_density(judge.bench.measure_one(self.point, trial))
            check(judge, piece, plan)
            lines.append(duty.timing_line(f"trial {len(lines) + 1}", piece, PLOTTED))

        kept = self._repeat(plan, once, self.transmitter.limits.daa_n)
        limit = Line(label="limit", kind="limit", x=[0.0, plan.duration_s], y=[plan.limit_dbm] * 2)
        self.transmitter.judge.plot(f"{plan.title}, at {self.point}", "s", "dBm/MHz", *lines, limit)
        self._keep(kept, plan, method)

    def _repeat(self, plan: Plan, once: Callable[[Judge], None], n: int) -> list[Result]:
        """n trials. After one failure m more, which must all pass. After two the test has failed."""
        judge, trials = self.transmitter.judge, list[list[Result]]()

        def run(count: int, allowed: int) -> list[list[Result]]:
            for _ in range(count):
                scratch = replace(judge, bench=judge.bench.again(len(trials)), results=[], plots=[])
                once(scratch)
                trials.append(self._or_in_ldc(scratch, plan))
                allowed -= overall(trials[-1]) == "fail"
                if allowed < 0:
                    break
            return trials

        deciding = list(run(n, allowed=1))
        if sum(overall(results) == "fail" for results in deciding) == 1:
            deciding = [results for results in deciding if overall(results) != "fail"]  # an undecided one stays so
            deciding += run(self.transmitter.limits.daa_m, allowed=0)[n:]
        failed = [str(at) for at, results in enumerate(trials, 1) if overall(results) == "fail"]
        note = f"{len(trials)} trial{'s' * (len(trials) > 1)}" + f"; failed: no. {', '.join(failed)}" * bool(failed)
        evidence = list(dict.fromkeys(name for results in trials for result in results for name in result.evidence))
        return [
            result.model_copy(update={"evidence": evidence, "warnings": [*result.warnings, note]})
            for results in deciding
            for result in results
        ]

    def _keep(self, results: list[Result], plan: Plan, method: str) -> None:
        """The worst result of each quantity."""
        for quantity in dict.fromkeys(result.quantity for result in results):
            alike = [result for result in results if result.quantity == quantity]
            worst = min(alike, key=_badness)
            worst.quantity, worst.method, worst.plot = f"{plan.title}: {quantity}", method, None
            worst.range_hz, worst.limit_source = (
                worst.range_hz or (self.span.low, self.span.high),
                worst.limit_source or SOURCE,
            )
            kept = self.transmitter.judge.results  # each kind of trial may have fallen back on the low duty cycle
            twin = next((one for one in kept if (one.quantity, one.range_hz) == (worst.quantity, worst.range_hz)), None)
            if twin is None or _badness(worst) < _badness(twin):
                kept[:] = [one for one in kept if one is not twin]
                self.transmitter.judge.add(worst)

    def _or_in_ldc(self, scratch: Judge, plan: Plan) -> list[Result]:
        """Table 5: a device that has a low duty cycle may use that in place of a lower level."""
        transmitter, ldc = self.transmitter, self.transmitter.limits.ldc
        if overall(scratch.results) != "fail" or not ldc or "ldc" not in transmitter.device.mitigations:
            return scratch.results
        in_ldc = replace(transmitter, judge=replace(scratch, results=[], plots=[]))
        trial = Trial(look=on_times.look(LDC_LOOK_S, 10 * MHz), script=plan.avoiding, victim=plan.victim)
        in_ldc.judge.warn("the level is not lowered, but the device keeps to its low duty cycle (table 5)")
        over_hz = scratch.results[0].frequency_hz  # where a sweep has found it over the limit
        piece = scratch.bench.measure_one(Span(over_hz, over_hz) if over_hz else self.point, trial)
        timing = on_times.read(in_ldc, piece)
        is_running = all(action != "device on" for _, action in plan.avoiding)  # one long watch serves every test
        low_duty.judge_all(in_ldc, [timing], ldc, watch=is_running, observe=False)
        return (
            scratch.results if timing.piece.doubts or overall(in_ldc.judge.results) == "fail" else in_ldc.judge.results
        )

    def _times_over(self, judge: Judge, piece: Piece, plan: Plan) -> tuple[Floats, list[str]]:
        """When the device is over the limit, and why it may have been over it at other times too."""
        floor_dbm = float(judge.bench.floor(piece)[0]) + NOISE_ROOM_DB
        level_dbm = piece.trace.level + piece.correction_db[0]
        is_over = level_dbm > np.fmax(plan.limit_dbm, floor_dbm)
        is_hidden = bool(np.isnan(floor_dbm) or (~is_over & (level_dbm > plan.limit_dbm)).any())
        return piece.trace.x[is_over], ["the noise floor or the victim's own signal hides the limit"] * is_hidden

    def waits(self, judge: Judge, piece: Piece, plan: Plan) -> None:
        """5.9.3.2.2, CON-1."""
        (on_s, error_s), step_s = when(piece.trace, "device on"), float(piece.trace.x[1])
        over_s, hidden = self._times_over(judge, piece, plan)
        never = [f"the device did not leave the non-interference mode: check power_up_time, and {ADVICE}"] * (
            not len(over_s)
        )
        first_s = float(over_s.min(initial=plan.duration_s)) + step_s / 2
        value_s = first_s - on_s - (self.transmitter.device.power_up_time_s or 0.0)
        unsure = too_slow(error_s, value_s, self.column.check_time_s)
        judge.value(
            "check time",
            value_s,
            "s",
            least=self.column.check_time_s,
            uncertainty=step_s / 2 + error_s,
            basis=piece,
            reads_high=[*hidden, *never, *unsure],
            reads_low=unsure,
            parameter="" if error_s > step_s else "time",
        )

    def stays_down(self, judge: Judge, piece: Piece, plan: Plan) -> None:
        """5.9.3.2.3 and 5.9.3.2.4, CON-2."""
        _judge_level(judge, piece, Limit(self.span, plan.limit_dbm, MHz), quantity="highest density")

    def gives_way(self, judge: Judge, piece: Piece, plan: Plan, most_s: float) -> None:
        """5.9.3.3.2, CON-1."""
        (on_s, error_s), step_s = when(piece.trace, "victim on"), float(piece.trace.x[1])
        over_s, hidden = self._times_over(judge, piece, plan)
        idle = [f"the device was not at full power before the victim came: {ADVICE}"] * (not (over_s < on_s).any())
        value_s = float(over_s.max(initial=on_s)) + step_s / 2 - on_s
        unsure = too_slow(error_s, value_s, most_s)
        never = value_s + on_s > plan.duration_s - self.period_s - step_s
        judge.value(
            "avoid time",
            value_s,
            "s",
            most=most_s,
            uncertainty=step_s / 2 + error_s,
            basis=piece,
            reads_high=unsure,
            reads_low=[*hidden, *idle, *unsure],
            parameter="" if error_s > step_s else "time",
            bound="lower" if never else None,
        )

    def bandwidth(self, plan: Plan, method: str) -> None:
        """The default avoidance bandwidth: in each trial, a sweep across it while the device gives way."""
        sweep = Sweep(detector="peak", rbw_hz=MHz, dwell_s=self.period_s, min_dwell_s=self.period_s, max_step=1)
        trial = Trial(look=sweep, script=plan.avoiding, victim=plan.victim)
        inside = Span(self.band.low + 2 * MHz, self.band.high - 2 * MHz)  # the filter's skirts stay in the band
        limit, pieces = Limit(self.band, plan.limit_dbm, MHz), list[Piece]()
        range_hz = self.band.low, self.band.high

        def without_victim(piece: Piece) -> Piece:
            """Its own signal may reach the test antenna."""
            is_victim = np.abs(piece.frequency_hz - self.victim_hz) < self.column.bandwidth_hz / 8
            is_victim &= self.transmitter.bench.floor(piece) > plan.limit_dbm - NOISE_ROOM_DB
            if not is_victim.any():
                return piece
            piece = replace(piece, reading=np.where(is_victim, -np.inf, piece.reading))
            return piece.noting(warning=f"the victim's own signal hides {is_victim.sum()} MHz around it")

        def once(judge: Judge) -> None:
            swept = victims.swept(judge.bench, inside, trial).each(self._as_density).each(without_victim)
            own, _ = other_emissions.split(self.transmitter, swept, Mask((limit,)))
            pieces.extend(own.pieces)
            for piece in own.pieces:
                _judge_level(judge, piece, limit, quantity="avoidance bandwidth", range_hz=range_hz)
            judge.results.sort(key=_badness)

        kept = self._repeat(plan, once, self.transmitter.limits.daa_n)
        highest = Spectrum((max(pieces, key=lambda piece: piece.level_dbm.max()),))
        self.transmitter.judge.plot_spectrum(f"{plan.title}: the avoidance band", highest, Mask((limit,)), limit.unit)
        self._keep(kept, plan, method)

    def mean_density(self, plan: Plan, method: str) -> None:
        """Once in the RMS detector, since the peak traces hold only for a waveform that stays the same."""
        window_s = self.period_s if choose_method(self.transmitter) == "5.3.2.5" else ms
        look = ZeroSpan(
            detector="rms",
            rbw_hz=MHz,
            duration_s=self.period_s + 2 * window_s,
            dwell_s=window_s / WINDOW_STEPS,
            figure="window",
            window_s=window_s,
        )
        trial, limit = Trial(look=look, script=plan.avoiding, victim=plan.victim), Limit(self.span, plan.limit_dbm, MHz)

        def once(judge: Judge) -> None:
            piece = judge.bench.measure_one(self.point, trial).doubting(victims.stimulus_doubts(judge.bench))
            _judge_level(judge, piece, limit, quantity="mean density")

        self._keep(self._repeat(plan, once, 1), plan, method)


def _badness(result: Result) -> tuple[int, float]:
    return RANK.get(result.verdict, 1), result.margin or 0.0


def _judge_level(judge: Judge, piece: Piece, limit: Limit, **fields: Any) -> None:
    result = worst_point(piece, limit, judge.rules, judge.bench.floor)
    if result is None:
        raise NotMeasured(f"nothing covers {limit.span}")
    judge.add(result.model_copy(update=fields))


def too_slow(error_s: float, value_s: float, limit_s: float) -> list[str]:
    """An operator, or a slow link, leaves the moment of a switch too uncertain to decide."""
    why = (
        "the moment of switching is too uncertain: switch the device by a hook, and use a faster link to the generator"
    )
    return [why] * (abs(value_s - limit_s) < error_s)
