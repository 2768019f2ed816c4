"""The limits of a low duty cycle (LDC): the longest burst, the off time, and the share of a second and of an hour."""

from typing import Any

from pytest_uwb.api import Span

from ..emissions.transmitter import Transmitter
from ..requirements import LowDutyCycle
from .long_periods import HOUR_S, judge_long_period
from .rare_bursts import Watch, watch_for_rare_bursts
from .results import Judged, judge_duty_cycle, judge_time, worst_results
from .steady_emissions import under_the_bursts
from .timing import Timing
from .weak_bursts import at_busiest_frequency, with_weaker_bursts

LDC = "LDC"
LONGEST_BURST = "LDC longest burst"
MEAN_OFF_TIME = "LDC mean off time"
PER_SECOND = "LDC per second"
PER_HOUR = "LDC per hour"
LDC_QUANTITIES = (LDC, LONGEST_BURST, MEAN_OFF_TIME, PER_SECOND, PER_HOUR)
SECOND_S = 1.0


def low_duty_results(
    transmitter: Transmitter, span: Span, records: list[Timing], *, watch: bool = True, observe_hour: bool = True
) -> Judged:
    """Return the worst of the records in a span, and of a longer watch at the first one's frequency.

    Without `observe_hour`, the hour can only be derived from the repetition.
    """
    ldc = transmitter.limits.ldc
    assert ldc is not None
    first, *others = records
    seen = Watch(first)
    if watch:
        for_hour = observe_hour and bool(ldc.per_hour)
        seen = watch_for_rare_bursts(transmitter, first, SECOND_S, max_burst_s=ldc.longest_burst_s, for_hour=for_hour)
    hidden = [*with_weaker_bursts(transmitter, first), *at_busiest_frequency(transmitter, span, first)]
    hidden += under_the_bursts(transmitter, span, first)

    def judge_record(trial: Transmitter, timing: Timing) -> None:
        if timing is not seen.hour:
            _judge_longest_burst(trial, timing, ldc)
            _judge_mean_off_time(trial, timing, ldc)
            _judge_second(trial, timing, ldc)
        # A shorter recording, or one trace of the watch, cannot speak for the hour.
        if any(timing is whole for whole in (seen.hour or seen.overview, *hidden)):
            _judge_hour(trial, timing, ldc, observe_hour and timing is seen.overview)

    records = [seen.overview, *seen.unlike, *others, *hidden]
    if seen.hour:
        records.append(seen.hour)
    return worst_results(transmitter, records, judge_record, seen.assumptions)


def _source_of(transmitter: Transmitter, ldc: LowDutyCycle, key: str) -> dict[str, Any]:
    """Return the fields of a result that say where its limit is from."""
    fields: dict[str, Any] = {"limit_source": ldc.source or transmitter.limits.source or ""}
    if key in ldc.unconfirmed:
        fields |= {"unconfirmed": True, "warnings": ["this limit is unconfirmed"]}
    return fields


def _judge_longest_burst(transmitter: Transmitter, timing: Timing, ldc: LowDutyCycle) -> None:
    if ldc.longest_burst_s is None:
        return
    piece = timing.covering(SECOND_S).piece
    bursts = timing.bursts  # as recorded, with those that the record's ends cut
    longest_s = bursts.longest_s
    step_s = float(bursts.step_s[bursts.length_s == longest_s].max(initial=0.0))
    if longest_s > bursts.whole.longest_s + 2 * step_s:
        piece = piece.noting(reads_low="the record's end cuts its longest burst")
    fields = _source_of(transmitter, ldc, "longest_burst")
    judge = transmitter.judge
    judge_time(judge, LONGEST_BURST, longest_s, "s", piece, most=ldc.longest_burst_s, uncertainty=step_s, **fields)


def _judge_mean_off_time(transmitter: Transmitter, timing: Timing, ldc: LowDutyCycle) -> None:
    if ldc.mean_off_s is None:
        return
    second = timing.covering(SECOND_S)
    bursts, piece = second.bursts, second.piece
    off_s = bursts.worst_mean_off_s(SECOND_S)
    if off_s is None:  # then it is at least the longer of the two pauses that the record cuts short
        before_s = bursts.start_s.min(initial=bursts.duration_s)
        after_s = bursts.duration_s - bursts.end_s.max(initial=0)
        off_s = float(max(before_s, after_s))
        if bursts.duration_s < 2 * ldc.mean_off_s:
            piece = piece.noting(reads_high="the record shows no whole pause")
    step_s = float(bursts.step_s.max(initial=0.0))
    fields = _source_of(transmitter, ldc, "mean_off")
    judge_time(transmitter.judge, MEAN_OFF_TIME, off_s, "s", piece, least=ldc.mean_off_s, uncertainty=step_s, **fields)


def _judge_second(transmitter: Transmitter, timing: Timing, ldc: LowDutyCycle) -> None:
    if ldc.per_second:
        fields = _source_of(transmitter, ldc, "per_second")
        judge_duty_cycle(transmitter.judge, PER_SECOND, timing, SECOND_S, ldc.per_second, **fields)


def _judge_hour(transmitter: Transmitter, timing: Timing, ldc: LowDutyCycle, may_observe: bool) -> None:
    if ldc.per_hour is None:
        return
    fields = _source_of(transmitter, ldc, "per_hour")
    if may_observe:
        judge_long_period(transmitter, PER_HOUR, timing, HOUR_S, ldc.per_hour, **fields)
    else:
        judge_duty_cycle(transmitter.judge, PER_HOUR, timing, HOUR_S, ldc.per_hour, **fields)
