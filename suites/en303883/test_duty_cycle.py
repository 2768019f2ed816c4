"""Clause 5.11. duty_cycle/methods.py chooses among its methods, and each has a file beside that."""

import pytest

from pytest_uwb.api import Judge, NotMeasured, Span, seconds

from .applicability import emissions_to_test, raises_a_limit, why_not_applicable
from .duty_cycle.analyser import SWEEPING_SIGNALS
from .duty_cycle.disregard_time import as_whole_frames, for_any_disregard_time
from .duty_cycle.levels import judge_by_levels
from .duty_cycle.long_periods import judge_long_period
from .duty_cycle.low_duty import LDC, SECOND_S, low_duty_results
from .duty_cycle.methods import DEFAULT_OBSERVATION_S, METHOD_2B, choose_method, method_for_one_frequency, timings
from .duty_cycle.rare_bursts import watch_for_rare_bursts
from .duty_cycle.results import Judged, judge_duty_cycle, record, record_duty_cycle, worst_results
from .duty_cycle.timing import Timing, disregard_time_s
from .duty_cycle.weak_bursts import at_busiest_frequency, with_weaker_bursts
from .emissions.transmitter import Transmitter
from .limits import UwbLimits
from .requirements import DutyLimit

DUTY_CYCLE = "duty cycle"
LONGEST_TRACED_S = 10.0  # a longer observation period is derived, or observed as energy
MIN_REPETITIONS_FOR_2B = 10  # in the observation period, whose worst then hardly differs from the mean


@pytest.mark.clause(id="5.11", needs=("band",))
@pytest.mark.duty_cycle
def test_duty_cycle(limits: UwbLimits, judge: Judge) -> None:
    """The on time in the worst observation period, of the whole signal and within each band that has a limit."""
    transmitter = Transmitter.of(judge, limits)
    method = choose_method(transmitter)
    if limits.ldc or raises_a_limit(limits, "ldc"):
        _judge_low_duty_cycle(transmitter, method)
    for limit in limits.duty_cycle:
        if span := limit.range.overlap(transmitter.operating_range()):
            _judge_within_band(transmitter, method, span, limit)
    if not judge.results:
        _record_for_information(transmitter, method)
    assert judge


def _judge_low_duty_cycle(transmitter: Transmitter, method: str) -> None:
    judge = transmitter.judge
    if "ldc" not in judge.mitigations.claimed:
        return
    wanted, separate = emissions_to_test(transmitter, "ldc")
    tested = [(span, method_for_one_frequency(method)) for span in separate]  # ours
    if not why_not_applicable(transmitter, "ldc"):
        tested.insert(0, (wanted, method))
    if tested and transmitter.limits.ldc is None:
        judge.not_measured("the limits raise a level for ldc, but lack the key ldc", quantity=LDC)
        return
    for span, its_method in tested:
        try:
            record(judge, _low_duty_results(transmitter, its_method, span), range_hz=span.edges_hz)
        except NotMeasured as error:
            judge.not_measured(str(error), span, quantity=LDC)


def _low_duty_results(transmitter: Transmitter, method: str, span: Span) -> Judged:
    timed = transmitter.band if span.overlap(transmitter.band) else span
    return for_any_disregard_time(
        transmitter,
        lambda one: timings(one, method, timed, SECOND_S),
        lambda one, records: low_duty_results(one, span, records),
    )


def _judge_within_band(transmitter: Transmitter, method: str, span: Span, limit: DutyLimit) -> None:
    judge, limits = transmitter.judge, transmitter.limits
    fields = {"range_hz": span.edges_hz, "limit_source": limits.source or limits.name}
    try:
        if method != METHOD_2B:
            record(judge, _duty_cycle_results(transmitter, method, span, limit), **fields)
        elif (transmitter.mode.repetition_time_s or 0.0) > limit.period_s / MIN_REPETITIONS_FOR_2B:
            raise NotMeasured(f"method 2b cannot show the worst {seconds(limit.period_s)} of so slow a signal")
        else:
            judge_by_levels(transmitter, span, limit.max, **fields)
    except NotMeasured as error:
        judge.not_measured(str(error), span, quantity=DUTY_CYCLE)


def _duty_cycle_results(transmitter: Transmitter, method: str, span: Span, limit: DutyLimit) -> Judged:
    is_long = limit.period_s > LONGEST_TRACED_S
    window_s = DEFAULT_OBSERVATION_S if is_long else limit.period_s

    def judge_records(transmitter: Transmitter, records: list[Timing]) -> Judged:
        # Ours: what one record at one frequency can miss.
        first, *others = records
        watch = watch_for_rare_bursts(transmitter, first, window_s, max_share=limit.max)
        hidden = [*with_weaker_bursts(transmitter, first), *at_busiest_frequency(transmitter, span, first)]

        def judge_record(trial: Transmitter, timing: Timing) -> None:
            if is_long and timing is watch.overview:
                judge_long_period(trial, DUTY_CYCLE, timing, limit.period_s, limit.max)
            else:
                judge_duty_cycle(trial.judge, DUTY_CYCLE, timing, limit.period_s, limit.max)

        records = [watch.overview, *watch.unlike, *others, *hidden]
        return worst_results(transmitter, records, judge_record, watch.assumptions)

    return for_any_disregard_time(transmitter, lambda one: timings(one, method, span, window_s), judge_records)


def _record_for_information(transmitter: Transmitter, method: str) -> None:
    judge = transmitter.judge
    try:
        if method == METHOD_2B:
            judge_by_levels(transmitter, transmitter.operating_range(), None)
            return
        for timing in _whole_frames(transmitter, method):
            if timing.piece.reads_low:
                raise NotMeasured(timing.piece.reads_low[0])
            if with_weaker_bursts(transmitter, timing):
                timing = timing.noting(warning="weaker emissions under P_thresh count as off: see the key threshold")
            record_duty_cycle(judge, timing, DEFAULT_OBSERVATION_S)
    except NotMeasured as error:
        judge.not_applicable(f"the limits set no duty cycle for this mode, and it was not measured: {error}")


def _whole_frames(transmitter: Transmitter, method: str) -> list[Timing]:
    """Return the bursts with the pulses of a frame joined. Sweeps stay apart, as formula 34 adds each on its own."""
    records = timings(transmitter, method, transmitter.band, DEFAULT_OBSERVATION_S)
    framed = as_whole_frames(transmitter, records)
    if framed is None:
        return records
    pauses = f"pauses under {seconds(disregard_time_s(framed))}"
    if transmitter.mode.signal in SWEEPING_SIGNALS:
        transmitter.judge.warn(f"{pauses} count as off here, as nobody states disregard_time")
        return records
    transmitter.judge.warn(f"{pauses} count as on here, as nobody states disregard_time")
    return timings(framed, method, transmitter.band, DEFAULT_OBSERVATION_S)
