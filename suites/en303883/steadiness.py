"""Whether a record is typical, where no long trace can show the bursts themselves: their energy must stay the same."""

import math
from dataclasses import replace

import numpy as np

from pytest_uwb.api import MHz, NotMeasured, Span, ZeroSpan
from pytest_uwb.arrays import from_db
from pytest_uwb.measurands.bursts import worst_on_time_s
from pytest_uwb.span import seconds

from . import on_times
from .emissions.transmitter import Transmitter
from .on_times import Timing

STEPS = 50  # in an observation period
STEADY = 1.1  # one burst of 5 ms adds as much to a second that is on for 5 %


def checked(transmitter: Transmitter, timing: Timing, window_s: float, watch_s: float, most: float | None) -> Timing:
    """It cannot pass if some window has so much more energy than the others that its share may be over `most`."""
    bench, point = transmitter.bench, timing.piece.request.span
    only = timing.noting(warning=f"bursts were looked for during {seconds(timing.bursts.duration_s)} only")
    block_s = 2 * window_s + (timing.period_s or 0.0)  # which holds the worst window of a signal that repeats
    if not bench.has("analyser") or timing.piece.reads_low or 2 * block_s > watch_s:
        return only
    look = ZeroSpan(detector="rms", rbw_hz=MHz, duration_s=watch_s, dwell_s=window_s / STEPS)
    try:
        piece = bench.measure_one(_tuned(transmitter, point), look)
        noise = bench.with_device("unpowered").measure_one(piece.request.span, replace(look, duration_s=block_s))
    except NotMeasured:
        return only
    step_s, so_far_mw = float(np.diff(piece.trace.x).mean()), np.r_[0.0, np.cumsum(from_db(piece.trace.level))]
    count, each = max(round(window_s / step_s), 1), math.ceil(block_s / step_s)
    windows_mw = (so_far_mw[count:] - so_far_mw[:-count]) / count
    usual_mw = float(windows_mw[: len(windows_mw) // each * each].reshape(-1, each).max(axis=1).min())
    noise_mw = min(float(from_db(noise.trace.level).mean()), 0.9 * usual_mw)
    rise = (float(windows_mw.max()) - noise_mw) / (usual_mw - noise_mw)
    share = worst_on_time_s(timing.over(window_s).bursts, window_s)[0] / window_s
    busier = f"one {seconds(window_s)} in {seconds(watch_s)} has {rise:.2g} times the usual energy, and is not timed"
    timing = replace(timing, piece=replace(timing.piece, evidence=timing.piece.evidence + piece.evidence))
    return timing.noting(
        warning=f"rarer bursts were looked for during {seconds(watch_s)}, by their energy",
        reads_low=busier * (rise > STEADY and share * rise > (most or 0.0)),
    )


def _tuned(transmitter: Transmitter, span: Span) -> Span:
    """A scope has no tuning."""
    return on_times.strongest(transmitter, span) if span.width else span
