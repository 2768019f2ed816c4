"""An analyser rounds its sweep time. Where that breaks a clause's dwell time, it is asked again."""

import math
from dataclasses import replace

from pytest_uwb.instruments.roles import Analyser
from pytest_uwb.instruments.traces import Settings
from pytest_uwb.tolerances import ALIKE_RATIO, ARITHMETIC_ERROR, SETTING_RATIO, count_to_cover

# By these ratios the time is asked for shorter or longer, until the analyser takes its next step.
STEPS = (1.01, 1.02, 1.05, 1.1, 1.2, 1.5, 2.0)


def configure_within(
    analyser: Analyser, wanted: Settings, in_force: Settings, shortest_s: float, min_dwell_s: float, max_dwell_s: float
) -> Settings:
    """Return the settings in force, after asking for other sweep times if `wanted` was rounded out of bounds.

    The sweep must last `shortest_s`, and each point between `min_dwell_s` and `max_dwell_s`. The next longer sweep
    time is spread over more points. Where the analyser has no such points, a shorter time is asked for.
    """
    if not (wanted.sweep_time_s and in_force.sweep_time_s):
        return in_force
    shortest_s, longest_s = max(shortest_s, in_force.points * min_dwell_s), in_force.points * max_dwell_s
    if not shortest_s / SETTING_RATIO <= wanted.sweep_time_s <= longest_s * SETTING_RATIO:
        return in_force  # no rounding is at fault

    if spread := _with_dwell_kept(analyser, wanted, in_force, min_dwell_s, max_dwell_s):
        return spread

    def ask(time_s: float, points: int = wanted.points) -> float:
        nonlocal in_force
        in_force = analyser.configure(replace(wanted, sweep_time_s=time_s, points=points))
        return in_force.sweep_time_s or math.nan

    time_s = in_force.sweep_time_s
    for step in STEPS:
        if time_s > longest_s * SETTING_RATIO:
            time_s = ask(wanted.sweep_time_s / step)
    for step in STEPS:
        if time_s < shortest_s / SETTING_RATIO:
            time_s = ask(wanted.sweep_time_s * step)
    if time_s > longest_s * SETTING_RATIO:
        ask(time_s, min(count_to_cover(time_s, max_dwell_s), analyser.max_points))
    return in_force


def _with_dwell_kept(
    analyser: Analyser, wanted: Settings, rounded: Settings, min_dwell_s: float, max_dwell_s: float
) -> Settings | None:
    """Spread the next longer sweep time over more points. Return None, with `rounded` in force, if that does not help.

    A shorter dwell time reads a burst too high. One that is no whole number of repetitions reads it unevenly.
    """
    dwell_s, time_s = wanted.dwell_s, wanted.sweep_time_s
    if not (dwell_s and time_s and wanted.span.width) or rounded.points != wanted.points:
        return None
    if _is_same(rounded.dwell_s, dwell_s, SETTING_RATIO):
        return None
    longer_s = time_s
    for step in (1.0, *STEPS):
        longer_s = analyser.configure(replace(wanted, sweep_time_s=time_s * step)).sweep_time_s or time_s
        if longer_s >= time_s:
            break
    if longer_s <= time_s * STEPS[-1]:  # beyond that, the analyser's shortest sweep is the cause, not its rounding
        points = math.floor(longer_s / dwell_s + ARITHMETIC_ERROR)
        if max_dwell_s < math.inf:
            points = count_to_cover(longer_s, dwell_s)
        spread = analyser.configure(replace(wanted, sweep_time_s=longer_s, points=min(points, analyser.max_points)))
        is_allowed = min_dwell_s / SETTING_RATIO <= (spread.dwell_s or 0.0) <= max_dwell_s * SETTING_RATIO
        if is_allowed and _is_same(spread.dwell_s, dwell_s, ALIKE_RATIO):
            return spread
    analyser.configure(wanted)
    return None


def _is_same(time_s: float | None, other_s: float, ratio: float) -> bool:
    return time_s is not None and other_s / ratio <= time_s <= other_s * ratio
