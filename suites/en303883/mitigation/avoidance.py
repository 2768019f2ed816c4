"""What each trial of detect and avoid (5.9.3) measures, in one range of table 4."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pytest_uwb.api import (
    Judge,
    Limit,
    Line,
    Mask,
    MHz,
    Piece,
    Span,
    Spectrum,
    Sweep,
    Trial,
    Victim,
    ZeroSpan,
    ms,
    trace_line,
)
from pytest_uwb.api.formulas import Floats

from ..duty_cycle.analyser import zero_span_settings
from ..duty_cycle.disregard_time import for_any_disregard_time
from ..duty_cycle.low_duty import low_duty_results
from ..duty_cycle.results import level_line
from ..duty_cycle.timing import CHECK_THE_SET_UP, REPETITIONS_TO_SHOW, eirp_dbm, read_bursts, step_s
from ..emissions.mean_density import OVER_REPETITION, choose_method, mean_density
from ..emissions.other_emissions import without_other_emissions
from ..emissions.peak_density import peak_density
from ..emissions.transmitter import Transmitter
from ..requirements import DaaRange
from . import mechanisms, victims
from .repeats import Results, has_failed, repeat_trial, worst_by_quantity
from .victims import Script

SOURCE = "ETSI EN 303 883-1 V1.2.0, tables 4 and 5"
POINTS = 3000  # of a timing trace
PLOTTED_COLUMNS = 120  # of each trial's timing trace
POINTS_PER_WINDOW = 100  # of the mean density's averaging time
FILTER_REACH_HZ = 2 * MHz  # a filter of 1 MHz passes nothing from further away
VICTIM_SHARE = 1 / 8  # of the avoidance bandwidth: the victim's own signal stays this near to its frequency
NOISE_SCATTER_DB = 2.0  # between the highest noise of two traces
LDC_TRACE_S = 2.0
LDC_RBW_HZ = 10 * MHz
LDC_MAX_DBM = -41.3  # table 5: the mean density in 1 MHz with a low duty cycle
RMS_DENSITY = "mean density"


@dataclass(frozen=True)
class Plan:
    """One of the tests of 5.9.3, with one victim signal."""

    title: str
    clause: str
    limit_dbm: float  # the mean density that holds while the device gives way
    script: Script  # of the timing trace
    duration_s: float
    avoiding: Script  # leads to a moment at which the device must be giving way
    victim: Victim | None = None


class Avoidance:
    """The device in one range of table 4.

    Ours: peak traces show single bursts. The two readings at full power refer them to the mean density.
    """

    def __init__(self, transmitter: Transmitter, column: DaaRange, span: Span) -> None:
        self.transmitter, self.judge, self.column, self.span = transmitter, transmitter.judge, column, span
        self.period_s = transmitter.repetition_time_s
        self.bandwidth_hz = mechanisms.avoidance_bandwidth_hz(transmitter, column)
        self.victim_hz = victims.victim_frequency_hz(transmitter, span)
        self.watched = victims.watched_frequency(transmitter, span, self.victim_hz, VICTIM_SHARE * self.bandwidth_hz)

        self.full_power = self._highest_density(self.watched.widened(FILTER_REACH_HZ))
        peak_settings = _timing_settings(REPETITIONS_TO_SHOW * self.period_s)
        watched_peak = transmitter.bench.measure_one(self.watched, peak_settings)
        self.peak_to_density_db = float(self.full_power.level_dbm[0] - watched_peak.level_dbm[0])

        # Table 5 limits the peak too, and that falls with the mean.
        top = self._highest_density(span)
        peak, at = peak_density(transmitter, span).whole().highest()
        self.full_dbm = float(top.level_dbm[0])
        by_peak_dbm = round(self.full_dbm + column.peak_dbm - float(peak.level_dbm[at]), 2)
        self.non_interference_dbm = min(column.zones[0].max_dbm, by_peak_dbm)
        self.may_be_higher = [*top.reads_low, *peak.reads_low]

    def _highest_density(self, span: Span) -> Piece:
        piece, at = mean_density(self.transmitter, span, Mask()).within(span).whole().highest()
        return piece.point(at)

    def _as_density(self, peak: Piece) -> Piece:
        label = "from the peak reading to the mean density, as at full power"
        density = peak.plus(label, "5.9.3", self.peak_to_density_db)
        return density.doubting([*self.full_power.doubts, *victims.generator_doubts(self.transmitter.bench)])

    def record(self, plan: Plan, results: Results) -> None:
        """Record the worst result of each quantity. Several kinds of trial may have given those of a low duty cycle."""
        for result in worst_by_quantity(results):
            self.judge.add(
                result.assuming(mechanisms.assumptions(self.transmitter, self.column)),
                quantity=f"{plan.title}: {result.quantity}",
                method=plan.clause,
                range_hz=result.range_hz or self.span.edges_hz,
                limit_source=result.limit_source or SOURCE,
            )

    # The kinds of trial. Each returns results that are not recorded yet.

    def over_time(self, plan: Plan, check: Callable[[Judge, Piece, Plan], None]) -> Results:
        """Watch one frequency in each trial, and let `check` judge the timing trace."""
        trial = Trial(look=_timing_settings(plan.duration_s), script=plan.script, victim=plan.victim)
        lines: list[Line] = []

        def run(judge: Judge) -> None:
            piece = self._as_density(judge.bench.measure_one(self.watched, trial))
            check(judge, piece, plan)
            lines.append(trace_line(f"trial {len(lines) + 1}", piece.trace.x, eirp_dbm(piece), PLOTTED_COLUMNS))

        results = self._repeat(plan, run, self.transmitter.limits.daa_n)
        limit = level_line("limit", plan.limit_dbm, plan.duration_s)
        self.judge.plot(f"{plan.title}, at {self.watched}", "s", "dBm/MHz", *lines, limit)
        return self._with_last_plot(results)

    def across_band(self, plan: Plan) -> Results:
        """Sweep the avoidance bandwidth in each trial, while the device gives way."""
        band = self._avoidance_band(self.bandwidth_hz)
        settings = Sweep(detector="peak", rbw_hz=1 * MHz, dwell_s=self.period_s, min_dwell_s=self.period_s, max_step=1)
        trial = Trial(look=settings, script=plan.avoiding, victim=plan.victim)
        swept = Span(band.low + FILTER_REACH_HZ, band.high - FILTER_REACH_HZ)
        limit = Limit(band, plan.limit_dbm, 1 * MHz)
        pieces: list[Piece] = []

        def run(judge: Judge) -> None:
            density = victims.sweep_in_trials(judge.bench, swept, trial).each(self._as_density)
            density = density.each(lambda piece: self._without_victim(piece, plan))
            for piece in without_other_emissions(self.transmitter, density, Mask((limit,))).pieces:
                judge.level(piece, limit, quantity="avoidance bandwidth", range_hz=band.edges_hz)
                pieces.append(piece)

        results = self._repeat(plan, run, self.transmitter.limits.daa_n)
        highest = Spectrum((max(pieces, key=lambda piece: piece.level_dbm.max()),))
        self.judge.plot_spectrum(f"{plan.title}: the avoidance band", highest, Mask((limit,)), limit.unit)
        return self._with_last_plot(results)

    def in_rms(self, plan: Plan) -> Results:
        """Ours: one trial with the RMS detector, since peak traces hold only for a waveform that stays the same."""
        window_s = self.period_s if choose_method(self.transmitter) == OVER_REPETITION else 1 * ms
        settings = ZeroSpan(
            detector="rms",
            rbw_hz=1 * MHz,
            duration_s=self.period_s + 2 * window_s,
            dwell_s=window_s / POINTS_PER_WINDOW,
            figure="window",
            window_s=window_s,
        )
        trial = Trial(look=settings, script=plan.avoiding, victim=plan.victim)

        def run(judge: Judge) -> None:
            piece = judge.bench.measure_one(self.watched, trial).doubting(victims.generator_doubts(judge.bench))
            judge.level(piece, Limit(self.span, plan.limit_dbm, 1 * MHz), quantity=RMS_DENSITY)

        return self._repeat(plan, run, n=1)

    def relocated(self, plan: Plan) -> Results:
        """Sweep the band that the mode declares it moves to, in one trial."""
        declared = self.transmitter.mode.avoidance
        if not (declared and declared.to):
            return []
        trial = Trial(look=_timing_settings(plan.duration_s), script=plan.avoiding, victim=plan.victim)

        def run_trial(number: int) -> Results:
            judge = self.judge.trial(self.transmitter.bench.again(number))
            mechanisms.judge_relocated(self.transmitter, judge, trial)
            return judge.results

        results = repeat_trial(run_trial, 1, self.transmitter.limits.daa_m)
        return [result.with_fields(range_hz=self.span.edges_hz) for result in results]  # nothing is shown there

    def _with_last_plot(self, results: Results) -> Results:
        return [result.with_fields(plot=self.judge.last_plot) for result in results]

    def _avoidance_band(self, bandwidth_hz: float) -> Span:
        """Return the part of the range of table 4 that lies within a bandwidth around the victim."""
        if bandwidth_hz >= self.column.range.width:
            return self.column.range
        around = Span.at(self.victim_hz).widened(bandwidth_hz / 2)
        return around.overlap(self.column.range) or around

    def _without_victim(self, piece: Piece, plan: Plan) -> Piece:
        """The victim's own signal may reach the test antenna."""
        is_victim = np.abs(piece.frequency_hz - self.victim_hz) < VICTIM_SHARE * self.bandwidth_hz
        is_victim &= self.transmitter.bench.floor(piece) > plan.limit_dbm - NOISE_SCATTER_DB
        if not is_victim.any():
            return piece
        return piece.only(~is_victim).noting(warning=f"the victim's own signal hides {is_victim.sum()} MHz around it")

    def _repeat(self, plan: Plan, run: Callable[[Judge], None], n: int) -> Results:
        def run_trial(number: int) -> Results:
            judge = self.judge.trial(self.transmitter.bench.again(number))
            run(judge)
            if has_failed(judge.results):
                return self._in_low_duty_cycle(judge, plan) or judge.results
            return judge.results

        return repeat_trial(run_trial, n, self.transmitter.limits.daa_m)

    def _in_low_duty_cycle(self, failed: Judge, plan: Plan) -> Results:
        """Table 5: a low duty cycle may stand in for a lower level. Return its results, or none if it does not."""
        transmitter = self.transmitter.judged_by(failed)
        if not (transmitter.limits.ldc and mechanisms.may_keep_its_level(transmitter)):
            return []
        if any(result.quantity == RMS_DENSITY and (result.value or 0.0) > LDC_MAX_DBM for result in failed.results):
            return []
        over_hz = min(failed.results, key=lambda result: result.severity).frequency_hz  # as a sweep has found it
        frequency = Span.at(over_hz) if over_hz else self.watched
        trial = Trial(look=zero_span_settings(LDC_TRACE_S, LDC_RBW_HZ), script=plan.avoiding, victim=plan.victim)
        piece = transmitter.bench.measure_one(frequency, trial)
        if read_bursts(transmitter, piece).piece.doubts:
            return []
        is_in_operation = all(action != "device on" for _, action in plan.avoiding)  # one long watch serves all tests
        judged = for_any_disregard_time(
            transmitter,
            lambda one: [read_bursts(one, piece)],
            lambda one, records: low_duty_results(one, self.span, records, watch=is_in_operation, observe_hour=False),
        )
        warning = "the level is not lowered, but the device keeps to its low duty cycle (table 5)"
        results = [result.with_fields(warnings=[warning]) for result, _ in judged.values()]
        if has_failed(results):
            return []
        return results

    # The conditions that a timing trace must meet.

    def check_waits(self, judge: Judge, piece: Piece, plan: Plan) -> None:
        """5.9.3.2.2, CON-1: the device stays in the non-interference mode for the check time after T1."""
        t0_s, error_s = Trial.time_of(piece.trace, "device on")
        t1_s = t0_s + (self.transmitter.device.power_up_time_s or 0.0)
        over_s, may_be_sooner = _times_over(judge, piece, plan.limit_dbm)
        if not len(over_s):
            advice = f"check power_up_time, and {CHECK_THE_SET_UP}"
            may_be_sooner.append(f"the device did not leave the non-interference mode: {advice}")
        waited_s = float(over_s.min(initial=plan.duration_s)) + step_s(piece) / 2 - t1_s
        doubts = victims.switching_doubts(error_s, waited_s, self.column.check_time_s)
        judge.value(
            "check time",
            waited_s,
            "s",
            least=self.column.check_time_s,
            uncertainty=step_s(piece) / 2 + error_s,
            basis=piece.doubting(doubts),
            reads_high=may_be_sooner,
            parameter=_parameter(piece, error_s),
        )

    def check_stays_down(self, judge: Judge, piece: Piece, plan: Plan) -> None:
        """5.9.3.2.3 and 5.9.3.2.4, CON-2: the device never goes over the zone's limit."""
        judge.level(piece, Limit(self.span, plan.limit_dbm, 1 * MHz), quantity="highest density")

    def check_gives_way(self, judge: Judge, piece: Piece, plan: Plan, max_avoid_s: float) -> None:
        """5.9.3.3.2, CON-1: T_avoid runs from the victim's reaching the threshold to the last emission over the limit.

        It is negative if the device gives way while the victim's level still rises (CON-2).
        """
        victim_on_s, _ = Trial.time_of(piece.trace, "victim on")
        t0_s, error_s = _threshold_reached(piece, plan)
        over_s, may_be_later = _times_over(judge, piece, plan.limit_dbm)
        if not (over_s < victim_on_s).any():
            may_be_later.append(f"the device was not at full power before the victim came: {CHECK_THE_SET_UP}")
        last_s = float(over_s.max(initial=victim_on_s)) + step_s(piece) / 2
        is_on_at_the_end = last_s > plan.duration_s - self.period_s - step_s(piece)
        if is_on_at_the_end:
            may_be_later.append("the device was still at full power when the trace ended")
        if last_s < t0_s - error_s:
            piece = piece.noting(warning="the victim was detected before its level had reached the threshold")
        doubts = victims.switching_doubts(error_s, last_s - t0_s, max_avoid_s)
        judge.value(
            "avoid time",
            last_s - t0_s,
            "s",
            most=max_avoid_s,
            scale=max(abs(last_s - t0_s), max_avoid_s) if plan.victim and plan.victim.ramp_db else None,
            uncertainty=step_s(piece) / 2 + error_s,
            basis=piece.doubting(doubts),
            reads_low=may_be_later,
            parameter=_parameter(piece, error_s),
            bound="lower" if is_on_at_the_end else None,
        )


def _timing_settings(duration_s: float) -> ZeroSpan:
    return ZeroSpan(detector="peak", rbw_hz=1 * MHz, duration_s=duration_s, dwell_s=duration_s / POINTS)


def _threshold_reached(piece: Piece, plan: Plan) -> tuple[float, float]:
    """Return when the victim had its full level in a trial, and how far either side of that it may have been, in s."""
    if steps := sum(action == "victim up" for _, action in plan.script):
        return Trial.time_of(piece.trace, "victim up", steps - 1)
    return Trial.time_of(piece.trace, "victim on")


def _times_over(judge: Judge, piece: Piece, limit_dbm: float) -> tuple[Floats, list[str]]:
    """Return when the device is over a limit, and why it may have been over it at other times too."""
    floor_dbm = float(judge.bench.floor(piece)[0]) + NOISE_SCATTER_DB
    level_dbm = eirp_dbm(piece)
    is_over = level_dbm > np.fmax(limit_dbm, floor_dbm)
    if np.isnan(floor_dbm) or (~is_over & (level_dbm > limit_dbm)).any():
        return piece.trace.x[is_over], ["the noise floor or the victim's own signal hides the limit"]
    return piece.trace.x[is_over], []


def _parameter(piece: Piece, switching_error_s: float) -> str:
    """Table A.1's maximum applies to the trace's own error. A slow switch is no fault of the device's."""
    if switching_error_s > step_s(piece):
        return ""
    return "time"
