"""A long, coarse watch for what an overview of two seconds misses."""

import math
from dataclasses import replace

import numpy as np

from pytest_uwb.api import ZeroSpan, ms
from pytest_uwb.measurands.bursts import Bursts, worst_on_time_s
from pytest_uwb.span import seconds

from . import on_times
from .on_times import HOUR_S, PART_S, Timing
from .requirements import LowDutyCycle
from .transmitter import Transmitter

WATCH_S = 100.0  # of a signal that repeats, unless its hour is observed
STEPS = 5  # in the longest burst that is allowed


def watched(transmitter: Transmitter, overview: Timing, ldc: LowDutyCycle) -> list[Timing]:
    """The overview, and each part of the watch that is unlike it. After such a part it counts as not repeating."""
    bench, method, longest_s = transmitter.bench, overview.piece.request.method, ldc.longest_burst_s or math.inf
    if bench.on_file or type(method) is not ZeroSpan or overview.piece.reads_high or overview.piece.reads_low:
        return [overview.noting(warning=f"bursts were looked for during {seconds(overview.bursts.duration_s)} only")]
    step_s = (ldc.longest_burst_s or 5 * ms) / STEPS
    part_s = min(step_s * len(overview.piece.trace.x), PART_S)  # as many points as the analyser has
    look = replace(method, duration_s=part_s, dwell_s=step_s)
    known, parts, unlike = overview.over(1.0).bursts, list[Timing](), list[Timing]()
    is_too_long = known.length_s.max(initial=0.0) > longest_s
    while not is_too_long:
        is_regular = overview.period_s and not unlike and transmitter.limits.long_periods == "derived"
        if len(parts) * part_s >= (WATCH_S if is_regular or not ldc.per_hour else HOUR_S) * 0.999:
            break
        piece = bench.again(len(parts)).measure_one(overview.piece.request.span, look)
        part = on_times.at_threshold(transmitter, piece.noting(method=overview.piece.method), overview.threshold_dbm)
        parts.append(replace(part, period_s=None))
        if piece.doubts or _has_more(part.bursts, known, step_s):
            unlike.append(on_times.sharpened(parts[-1], overview))
            is_too_long = part.bursts.length_s.max(initial=0.0) > longest_s + step_s / 2
    if parts:
        evidence = tuple(name for one in (overview, *parts) for name in one.piece.evidence)
        piece = replace(overview.piece, evidence=evidence).doubting(d for part in parts for d in part.piece.doubts)
        note = f"rarer bursts were looked for during {seconds(len(parts) * part_s)}, in steps of {seconds(step_s)}"
        overview = replace(overview, piece=piece.noting(warning=note), period_s=None if unlike else overview.period_s)
    return [overview, *unlike]


def _has_more(coarse: Bursts, known: Bursts, step_s: float) -> bool:
    """Whether it has a longer burst or a busier second than the known bursts can show in such steps."""
    merged, count = known.joined(2 * step_s), _most_in_a_second(known) + 1
    return bool(
        coarse.length_s.max(initial=0.0) > merged.length_s.max(initial=0.0) + 1.01 * step_s
        or _most_in_a_second(coarse) > count
        or worst_on_time_s(coarse, 1.0)[0] > worst_on_time_s(merged, 1.0)[0] + count * step_s
    )


def _most_in_a_second(bursts: Bursts) -> int:
    return int((np.searchsorted(bursts.start_s, bursts.start_s + 1.0) - np.arange(len(bursts))).max(initial=0))
