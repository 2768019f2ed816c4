"""An analyser rounds its sweep time. Where that breaks a clause's dwell time, it is asked again."""

import math
from dataclasses import replace

from pytest_uwb.instruments.roles import Analyser
from pytest_uwb.instruments.traces import Settings
from pytest_uwb.tolerances import SETTING_RATIO, count_to_cover

# By these ratios the time is asked for shorter or longer, until the analyser takes its next step.
STEPS = (1.01, 1.02, 1.05, 1.1, 1.2, 1.5, 2.0)


def configure_within(
    analyser: Analyser, wanted: Settings, in_force: Settings, shortest_s: float, min_dwell_s: float, max_dwell_s: float
) -> Settings:
    """Return the settings in force, after asking for other sweep times if `wanted` was rounded out of bounds.

    The sweep must last `shortest_s`, and each point between `min_dwell_s` and `max_dwell_s`. If no sweep time of the
    analyser lies between those, the next longer one is spread over more points.
    """
    if not (wanted.sweep_time_s and in_force.sweep_time_s):
        return in_force
    shortest_s, longest_s = max(shortest_s, in_force.points * min_dwell_s), in_force.points * max_dwell_s
    if not shortest_s / SETTING_RATIO <= wanted.sweep_time_s <= longest_s * SETTING_RATIO:
        return in_force  # no rounding is at fault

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
