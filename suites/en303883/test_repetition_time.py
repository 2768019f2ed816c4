import math
from dataclasses import replace

import pytest

from pytest_uwb.api import Device, Judge, Mode, NotMeasured
from pytest_uwb.measurands.bursts import longest_wait_s, repetition_time_s
from pytest_uwb.procedures.checks import REPETITION_TIME
from pytest_uwb.span import seconds

from . import duty, on_times
from .emissions.transmitter import Transmitter
from .limits import UwbLimits

PATIENCE = 15


@pytest.mark.clause(id="C", needs=("band",))
@pytest.mark.duty_cycle
def test_repetition_time(device: Device, mode: Mode, limits: UwbLimits, judge: Judge) -> None:
    """T_rep as measured, against the declared one, by which every sweep is timed."""
    transmitter, declared_s = Transmitter.of(judge, limits), mode.repetition_time_s
    try:
        if not (judge.bench.has("analyser") or mode.recordings):
            raise NotMeasured("that takes a live analyser, or a zero-span recording")
        timing = on_times.in_zero_span(transmitter, transmitter.band, on_times.OVERVIEW_S)[0]
        if judge.bench.on_file:
            timing = replace(timing, period_s=repetition_time_s(timing.bursts))  # as shown, not as declared
            if not timing.period_s and timing.bursts.duration_s < 3 * (declared_s or math.inf):
                raise NotMeasured("no recording is long enough to show it")
        elif timing.piece.doubts:  # it may have paused all the while
            (timing,) = on_times.in_zero_span(transmitter, transmitter.band, PATIENCE * on_times.OVERVIEW_S)
        if doubts := [*timing.piece.reads_high, *timing.piece.reads_low]:
            raise NotMeasured(doubts[0])
    except NotMeasured as error:
        judge.not_applicable(f"the repetition time is not checked: {error}")
        return
    if timing.is_continuous:
        judge.not_applicable("the signal has no pauses at its strongest frequency, so any repetition time serves")
        return
    period_s, step_s = timing.period_s or longest_wait_s(timing.bursts), timing.step_s
    if timing.period_s is None:
        judge.warn("the bursts do not repeat evenly: this is the longest wait for one")
    duty.plot_timing(judge, timing)
    uncertainty_s = step_s if timing.period_s is None else step_s / max(timing.bursts.duration_s / period_s - 2, 1)
    judge.value(REPETITION_TIME, period_s, "s", uncertainty=uncertainty_s, basis=timing.piece, method="C.3")
    result = judge.results[-1]
    if declared_s and period_s - uncertainty_s > declared_s * (1 + duty.TIME_UNCERTAINTY):
        result.verdict = "inconclusive"
        result.reason = (
            f"the device file declares {seconds(declared_s)}. The sweeps are timed by that and may miss the signal, "
            "so no level of this mode can be trusted: correct repetition_time"
        )
    elif declared_s and period_s + uncertainty_s < declared_s * (1 - duty.TIME_UNCERTAINTY):
        result.warnings.append(f"the device file declares {seconds(declared_s)}")
    assert judge
