"""A long, coarse watch for what an overview of two observation periods misses."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pytest_uwb.api import ZeroSpan
from pytest_uwb.bench.requests.victim import Trial
from pytest_uwb.measurands.bursts import Bursts, in_a_row, worst_on_time_s
from pytest_uwb.span import seconds

from . import on_times, steadiness, weak_bursts
from .emissions.transmitter import Transmitter
from .on_times import HOUR_S, PART_S, Timing

WATCH_S = 100.0  # of a signal that repeats, unless its hour is observed
STEPS_IN_BURST, STEPS_IN_WINDOW = 5, 1000  # at least: in the longest burst that is allowed, or else in the window
STRONGER_DB = 1.0
MOST_FINE_PARTS = 20  # traces of the first WATCH_S


@dataclass(frozen=True)
class Watch:
    overview: Timing  # after a part that is unlike it, it counts as not repeating
    unlike: tuple[Timing, ...] = ()
    hour: Timing | None = None  # all the parts in a row, if they fill an hour and some are unlike the overview


def watched(
    transmitter: Transmitter,
    overview: Timing,
    window_s: float,
    *,
    most: float | None = None,
    longest_s: float | None = None,
    hour: bool = False,
) -> Watch:
    """Against the `most` of a window, or the longest burst. With `hour`, what does not repeat is watched that long."""
    if transmitter.bench.on_file or overview.piece.reads_high or overview.piece.reads_low:
        return Watch(
            overview.noting(warning=f"bursts were looked for during {seconds(overview.bursts.duration_s)} only")
        )
    known, points = overview.over(window_s).bursts, len(overview.piece.trace.x)  # as many as the analyser has
    if overview.is_continuous or known.longest_s > (longest_s or math.inf):
        return Watch(overview)
    coarse_s = longest_s / STEPS_IN_BURST if longest_s else window_s / STEPS_IN_WINDOW
    finest_s = min(WATCH_S / MOST_FINE_PARTS / points, coarse_s)
    fine_s = min(max(_telling_step_s(known, longest_s), finest_s), coarse_s)
    method = overview.piece.request.method
    if not isinstance(method, Trial) and (
        type(method) is not ZeroSpan or len(known.joined(2 * fine_s)) < 2 <= len(known)
    ):
        return Watch(steadiness.checked(transmitter, overview, window_s, WATCH_S, most))

    parts, unlike, watched_s = list[Timing](), list[Timing](), 0.0
    while not (unlike and longest_s and unlike[-1].bursts.longest_s > longest_s + 0.99 * unlike[-1].step_s):
        is_regular = overview.period_s and not unlike and transmitter.limits.long_periods == "derived"
        if watched_s >= (HOUR_S if hour and not is_regular else WATCH_S) * 0.9999:
            break
        part = _part(transmitter, overview, fine_s if watched_s < 0.9999 * WATCH_S else coarse_s, len(parts))
        parts.append(on_times.sharpened(part, overview))
        watched_s += part.bursts.duration_s
        if part.piece.doubts or _has_more(part, known, window_s) or _has_extra(part, overview):
            unlike.append(parts[-1])
            if longest_s and part.step_s > 2 * finest_s and abs(part.bursts.longest_s - longest_s) < 0.99 * part.step_s:
                unlike[-1:] = _closer(transmitter, overview, parts[-1], finest_s)

    evidence = tuple(dict.fromkeys(name for one in (overview, *parts) for name in one.piece.evidence))
    piece = replace(overview.piece, evidence=evidence).doubting(d for part in parts for d in part.piece.doubts)
    steps = " and then ".join(dict.fromkeys(seconds(float(f"{part.step_s:.2g}")) for part in parts))
    note = f"rarer bursts were looked for during {seconds(round(watched_s))}, in steps of {steps}"
    first = replace(overview, piece=piece.noting(warning=note), period_s=None if unlike else overview.period_s)
    if hour and any(part.piece.level_dbm[0] > overview.piece.level_dbm[0] + STRONGER_DB for part in unlike):
        first = first.noting(
            reads_high="some rare bursts are stronger than the others, so their energy counts too much"
        )
    whole = None
    if unlike and watched_s >= 0.9999 * HOUR_S and not any(part.piece.reads_high for part in parts):
        row = in_a_row([part.bursts for part in parts])
        whole = replace(first, bursts=replace(row, duration_s=max(row.duration_s, HOUR_S)))
    if not weak_bursts.with_weaker(transmitter, overview):  # or else its own points show those better
        lowest_dbm = weak_bursts.lowest_threshold_dbm(transmitter, overview)
        unlike += [weak for part in parts for weak in weak_bursts.with_weaker(transmitter, part, lowest_dbm)]
    return Watch(first, tuple(unlike), whole)


def _part(transmitter: Transmitter, overview: Timing, step_s: float, number: int) -> Timing:
    """The overview's own request, with longer points."""
    request = overview.piece.request
    look = request.method.look if isinstance(request.method, Trial) else request.method
    assert isinstance(look, ZeroSpan)
    duration_s = min(step_s * len(overview.piece.trace.x), max(PART_S, look.duration_s))
    look = replace(look, duration_s=duration_s, dwell_s=step_s)
    method = replace(request.method, look=look) if isinstance(request.method, Trial) else look
    piece = transmitter.bench.again(number).measure_one(request.span, method).noting(method=overview.piece.method)
    return replace(on_times.at_threshold(transmitter, piece, overview.threshold_dbm), period_s=None)


def _closer(transmitter: Transmitter, overview: Timing, part: Timing, step_s: float) -> list[Timing]:
    """A part with the length of its longest burst, if that comes again in a watch with the shortest points."""
    for number in range(MOST_FINE_PARTS):
        fine = _part(transmitter, overview, step_s, number)
        if fine.bursts.whole.longest_s >= part.bursts.longest_s - part.step_s:
            return [on_times.sharpened(part, fine), on_times.sharpened(fine, overview)]
    return [part]


def _telling_step_s(known: Bursts, longest_s: float | None) -> float:
    """One that shows the known bursts' pauses, and tells them from a burst that is too long."""
    pause_s = float((known.start_s[1:] - known.end_s[:-1]).min(initial=math.inf))
    return min(pause_s, (longest_s or math.inf) - known.longest_s) / 2.5


def _has_more(part: Timing, known: Bursts, window_s: float) -> bool:
    """Whether it has a longer burst or a busier window than the known bursts can show in such steps."""
    coarse, step_s = part.bursts, part.step_s
    merged, count = known.joined(2 * step_s), _most_in_a_window(known, window_s) + 1
    error_s = float(known.step_s.max(initial=0.0))
    return bool(
        coarse.longest_s > merged.longest_s + error_s + 1.01 * step_s
        or _most_in_a_window(coarse, window_s) > count
        or worst_on_time_s(coarse, window_s)[0] > worst_on_time_s(merged, window_s)[0] + count * (step_s + error_s)
    )


def _has_extra(part: Timing, overview: Timing) -> bool:
    """Whether it has more bursts than its repetitions account for. One in a few seconds adds up over an hour."""
    if overview.period_s is None:
        return False
    each = len(overview.bursts.repeated(overview.period_s, overview.period_s))
    return len(part.bursts) > each * (1.001 * part.bursts.duration_s / overview.period_s + 2)


def _most_in_a_window(bursts: Bursts, window_s: float) -> int:
    return int((np.searchsorted(bursts.start_s, bursts.start_s + window_s) - np.arange(len(bursts))).max(initial=0))
