"""The limits of a low duty cycle: the longest burst, the off time, and the share of a second and of an hour."""

from typing import Any

from pytest_uwb.measurands.bursts import worst_mean_off_s

from . import duty, rare_bursts
from .emissions.transmitter import Transmitter
from .on_times import HOUR_S, Timing
from .requirements import LowDutyCycle
from .weak_bursts import elsewhere, with_weaker

LDC = "LDC"
LDC_QUANTITIES = (LDC, *(f"{LDC} {name}" for name in ("longest burst", "mean off time", "per second", "per hour")))


def judge_all(
    transmitter: Transmitter, timings: list[Timing], ldc: LowDutyCycle, watch: bool = True, observe: bool = True
) -> None:
    """The worst of the records, and of a longer watch at the first one's frequency."""
    first, *others = timings
    seen = rare_bursts.Watch(first)
    if watch:
        seen = rare_bursts.watched(
            transmitter, first, 1.0, longest_s=ldc.longest_burst_s, hour=observe and bool(ldc.per_hour)
        )
    hidden = [*with_weaker(transmitter, first), *elsewhere(transmitter, transmitter.band, first)]
    only_the_hour = ldc.model_copy(update=dict.fromkeys(("longest_burst_s", "mean_off_s", "per_second")))
    but_the_hour = ldc.model_copy(update={"per_hour": None})  # a shorter record, or a part, cannot speak for that

    def judging(one: Transmitter, timing: Timing) -> None:
        is_whole = any(timing is each for each in (seen.overview, *hidden))
        limits = ldc if is_whole else only_the_hour if timing is seen.hour else but_the_hour
        _judge_record(one, timing, limits, observe and timing is seen.overview)

    found = [seen.overview, *seen.unlike, *others, *hidden, *filter(None, [seen.hour])]
    duty.judge_worst(transmitter, found, judging)


def _judge_record(transmitter: Transmitter, timing: Timing, ldc: LowDutyCycle, observe: bool) -> None:
    """Without `observe`, the hour can only be derived."""
    judge, second = transmitter.judge, timing.over(1.0)
    bursts, piece = second.bursts, second.piece

    def about(key: str) -> dict[str, Any]:
        return {"limit_source": ldc.source or transmitter.limits.source or "", "unconfirmed": key in ldc.unconfirmed}

    before = len(judge.results)
    if ldc.longest_burst_s:
        seen = timing.bursts  # with those that its ends cut, which no repetition takes up
        longest_s = seen.longest_s
        step_s = float(seen.step_s[seen.length_s == longest_s].max(initial=0.0))
        is_cut = longest_s > seen.whole.longest_s + 2 * step_s
        cut = piece.noting(reads_low="the record's end cuts its longest burst" * bool(is_cut))
        fields = about("longest_burst") | {"most": ldc.longest_burst_s, "uncertainty": step_s}
        duty.judge_time(judge, f"{LDC} longest burst", longest_s, "s", cut, **fields)
    if ldc.mean_off_s:
        off_s = worst_mean_off_s(bursts, 1.0)
        if off_s is None:  # the longer of the pauses that the record cuts short
            off_s = float(
                max(bursts.start_s.min(initial=bursts.duration_s), bursts.duration_s - bursts.end_s.max(initial=0))
            )
            piece = piece.noting(
                reads_high="the record shows no whole pause" * (bursts.duration_s < 2 * ldc.mean_off_s)
            )
        fields = about("mean_off") | {"least": ldc.mean_off_s, "uncertainty": float(bursts.step_s.max(initial=0.0))}
        duty.judge_time(judge, f"{LDC} mean off time", off_s, "s", piece, **fields)
    if ldc.per_second:
        duty.judge_share(judge, f"{LDC} per second", timing, 1.0, ldc.per_second, **about("per_second"))
    if ldc.per_hour and observe:
        duty.judge_long(transmitter, f"{LDC} per hour", timing, HOUR_S, ldc.per_hour, **about("per_hour"))
    elif ldc.per_hour:
        duty.judge_share(judge, f"{LDC} per hour", timing, HOUR_S, ldc.per_hour, **about("per_hour"))
    for result in (result for result in judge.results[before:] if result.unconfirmed and result.limit is not None):
        result.warnings.append("this limit is unconfirmed")
