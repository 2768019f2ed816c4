import pytest

from pytest_uwb.api import Device, Judge, Mode, NotMeasured, Span
from pytest_uwb.span import seconds
from pytest_uwb.verdicts.mitigations import LDC

from . import duty, on_times, rare_bursts
from .limits import UwbLimits
from .reliance import raising, unneeded
from .requirements import DutyLimit, LowDutyCycle
from .transmitter import Transmitter

LONGEST_TRACED_S = 10.0  # of an observation period


@pytest.mark.clause(id="5.11", needs=("band",))
@pytest.mark.duty_cycle
def test_duty_cycle(device: Device, mode: Mode, limits: UwbLimits, judge: Judge) -> None:
    """The on time in the worst observation period, of the whole signal and within each band that has a limit."""
    transmitter = Transmitter(device, mode, limits, judge)
    method = on_times.chosen_method(transmitter)
    if limits.ldc and not unneeded(transmitter, "ldc"):
        _low_duty_cycle(transmitter, method, limits.ldc)
    elif raising(limits, "ldc") and not unneeded(transmitter, "ldc"):
        judge.not_measured("the limits raise a level for ldc, but lack the key ldc", quantity=LDC)
    for limit in limits.duty_cycle:
        if span := limit.range.overlap(transmitter.operating_range()):
            _within(transmitter, method, span, limit)
    if not judge.results:
        _for_information(transmitter, method)
    assert judge


def _low_duty_cycle(transmitter: Transmitter, method: str, ldc: LowDutyCycle) -> None:
    but_the_hour = ldc.model_copy(update={"per_hour": None})  # only the longest record can speak for that
    try:
        if method == on_times.LEVELS:
            raise NotMeasured("method 2b shows no bursts: this needs two analysers or a diode detector")
        first, *others = on_times.timings(transmitter, method, transmitter.band, 1.0)
        first, *rare = rare_bursts.watched(transmitter, first, ldc)
        duty.judge_worst(
            transmitter,
            [first, *rare, *others],
            lambda one, timing: duty.judge_ldc(one, timing, ldc if timing is first else but_the_hour),
        )
    except NotMeasured as error:
        transmitter.judge.not_measured(str(error), quantity=LDC)


def _within(transmitter: Transmitter, method: str, span: Span, limit: DutyLimit) -> None:
    judge, limits = transmitter.judge, transmitter.limits
    about = {"range_hz": (span.low, span.high), "limit_source": limits.source or limits.name}
    try:
        if method == on_times.LEVELS:
            if (transmitter.mode.repetition_time_s or 0.0) > limit.period_s / 10:
                raise NotMeasured(f"method 2b cannot show the worst {seconds(limit.period_s)} of so slow a signal")
            duty.judge_levels(transmitter, span, limit.max, **about)
            return
        window_s = limit.period_s if limit.period_s <= LONGEST_TRACED_S else on_times.OVERVIEW_S
        found = on_times.timings(transmitter, method, span, window_s)
        if window_s == limit.period_s:
            duty.judge_worst(
                transmitter,
                found,
                lambda one, timing: duty.judge_share(one.judge, "duty cycle", timing, window_s, limit.max, **about),
            )
        else:
            duty.plot_timing(judge, found[0])
            duty.judge_long(transmitter, "duty cycle", found[0], limit.period_s, limit.max, **about)
    except NotMeasured as error:
        judge.not_measured(str(error), span, quantity="duty cycle")


def _for_information(transmitter: Transmitter, method: str) -> None:
    try:
        if method == on_times.LEVELS:
            duty.judge_levels(transmitter, transmitter.operating_range(), None)
            return
        for timing in on_times.timings(transmitter, method, transmitter.band, on_times.OVERVIEW_S):
            if timing.piece.reads_low:
                raise NotMeasured(timing.piece.reads_low[0])
            duty.plot_timing(transmitter.judge, timing)
            duty.judge_share(transmitter.judge, "duty cycle", timing, on_times.OVERVIEW_S, None)
    except NotMeasured as error:
        transmitter.judge.not_applicable(
            f"the limits set no duty cycle for this mode, and it was not measured: {error}"
        )
