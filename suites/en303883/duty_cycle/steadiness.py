"""Ours: where no long trace can show the bursts themselves, their energy shows whether a record is typical."""

import math
from dataclasses import replace

import numpy as np

from pytest_uwb.api import MHz, NotMeasured, Piece, ZeroSpan, seconds
from pytest_uwb.api.formulas import from_db

from ..emissions.transmitter import Transmitter
from .timing import Timing, step_s
from .tuning import strongest_frequency

POINTS_PER_WINDOW = 50
MAX_STEADY_RISE = 1.1  # one burst of 5 ms adds as much to a second that is on for 5 %
MAX_NOISE_SHARE = 0.9  # of the usual power, so that the signal's own power never becomes zero


def watch_energy(
    transmitter: Transmitter, timing: Timing, window_s: float, watch_s: float, max_share: float | None
) -> Timing:
    """Return a timing that cannot pass if one window has so much more energy that it may be over `max_share`.

    Raises NotMeasured if the bench cannot watch.
    """
    bench, frequency = transmitter.bench.follow_up(), timing.piece.request.span
    block_s = 2 * window_s + (timing.period_s or 0.0)  # this holds the worst window of a signal that repeats
    if not bench.has("analyser") or 2 * block_s > watch_s:
        raise NotMeasured("the energy of two observation periods cannot be compared")
    if frequency.width:  # a scope has no tuning
        frequency = strongest_frequency(transmitter, frequency)
    settings = ZeroSpan(detector="rms", rbw_hz=1 * MHz, duration_s=watch_s, dwell_s=window_s / POINTS_PER_WINDOW)
    watched = bench.measure_one(frequency, settings)
    noise = bench.with_device("unpowered").measure_one(frequency, replace(settings, duration_s=block_s))

    rise = _highest_over_usual(watched, noise, window_s, block_s)
    share = timing.covering(window_s).bursts.worst_on_time_s(window_s)[0] / window_s
    timing = replace(timing, piece=timing.piece.citing(watched))
    timing = timing.noting(warning=f"rarer bursts were looked for during {seconds(watch_s)}, by their energy")
    if rise > MAX_STEADY_RISE and share * rise > (max_share or 0.0):
        why = f"one {seconds(window_s)} in {seconds(watch_s)} has {rise:.2g} times the usual energy, and is not timed"
        return timing.noting(reads_low=why)
    return timing


def _highest_over_usual(watched: Piece, noise: Piece, window_s: float, block_s: float) -> float:
    """Return the energy of the busiest window over that of the busiest window in the quietest block."""
    window_points = max(round(window_s / step_s(watched)), 1)
    block_points = math.ceil(block_s / step_s(watched))
    so_far_mw = np.r_[0.0, np.cumsum(from_db(watched.trace.level))]
    windows_mw = (so_far_mw[window_points:] - so_far_mw[:-window_points]) / window_points
    blocks_mw = windows_mw[: len(windows_mw) // block_points * block_points].reshape(-1, block_points)
    usual_mw = float(blocks_mw.max(axis=1).min())
    noise_mw = min(float(from_db(noise.trace.level).mean()), MAX_NOISE_SHARE * usual_mw)
    return (float(windows_mw.max()) - noise_mw) / (usual_mw - noise_mw)
