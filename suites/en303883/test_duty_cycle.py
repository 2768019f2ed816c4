import pytest

from pytest_uwb.api import Device, Judge, Mode, NotMeasured, Span
from pytest_uwb.span import seconds

from . import duty, low_duty, on_times, rare_bursts
from .applicability import raises_a_limit, why_not_applicable
from .emissions.transmitter import Transmitter
from .limits import UwbLimits
from .low_duty import LDC
from .on_times import Timing
from .requirements import DutyLimit, LowDutyCycle
from .weak_bursts import elsewhere, with_weaker

LONGEST_TRACED_S = 10.0  # of an observation period


@pytest.mark.clause(id="5.11", needs=("band",))
@pytest.mark.duty_cycle
def test_duty_cycle(device: Device, mode: Mode, limits: UwbLimits, judge: Judge) -> None:
    """The on time in the worst observation period, of the whole signal and within each band that has a limit."""
    transmitter = Transmitter.of(judge, limits)
    method = on_times.chosen_method(transmitter)
    if limits.ldc and not why_not_applicable(transmitter, "ldc"):
        _low_duty_cycle(transmitter, method, limits.ldc)
    elif raises_a_limit(limits, "ldc") and not why_not_applicable(transmitter, "ldc"):
        judge.not_measured("the limits raise a level for ldc, but lack the key ldc", quantity=LDC)
    for limit in limits.duty_cycle:
        if span := limit.range.overlap(transmitter.operating_range()):
            _within(transmitter, method, span, limit)
    if not judge.results:
        _for_information(transmitter, method)
    assert judge


def _low_duty_cycle(transmitter: Transmitter, method: str, ldc: LowDutyCycle) -> None:
    try:
        if method == on_times.LEVELS:
            raise NotMeasured("method 2b shows no bursts: this needs two analysers or a diode detector")
        low_duty.judge_all(transmitter, on_times.timings(transmitter, method, transmitter.band, 1.0), ldc)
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
        first, *others = on_times.timings(transmitter, method, span, window_s)
        is_traced = window_s == limit.period_s
        watch = rare_bursts.watched(transmitter, first, window_s, most=limit.max)

        def judging(one: Transmitter, timing: Timing) -> None:
            if timing is watch.overview and not is_traced:
                duty.judge_long(one, "duty cycle", timing, limit.period_s, limit.max, **about)
            else:
                duty.judge_share(one.judge, "duty cycle", timing, limit.period_s, limit.max, **about)

        found = [watch.overview, *watch.unlike, *others, *with_weaker(transmitter, first)]
        found += elsewhere(transmitter, span, first)
        duty.judge_worst(transmitter, found, judging)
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
