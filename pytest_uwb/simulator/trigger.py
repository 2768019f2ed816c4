"""When an analyser's level trigger fires."""

from dataclasses import replace

import numpy as np

from pytest_uwb.simulator.sweep import Sweep, signal_levels
from pytest_uwb.simulator.world import World

_POINTS = 10_000
_HORIZONS_S = (1e-3, 0.1, 10.0)  # the shortest first, since a long one hides short pauses


def rising_edge_s(world: World, sweep: Sweep, level_mw: float) -> float | None:
    """The first time from the sweep's start at which the signal behind its filter rises through the level."""

    def is_over(from_s: float, length_s: float) -> list[bool]:
        tuned_hz = np.full(_POINTS, sweep.tuned_hz[0])
        search = replace(
            sweep, tuned_hz=tuned_hz, bin_hz=0.0, detector="peak", start_s=from_s, time_s=length_s, count=1
        )
        arrivals = world.arrivals(from_s, from_s + length_s)
        seen = signal_levels(search, arrivals, np.full(_POINTS, level_mw), lambda response: response.peak_mw)
        return list(seen.level_mw > level_mw)

    for horizon_s in _HORIZONS_S:
        rises = np.flatnonzero(np.diff(np.array(is_over(sweep.start_s, horizon_s), dtype=int)) > 0)
        if len(rises):
            step_s = horizon_s / _POINTS
            from_s = sweep.start_s + (int(rises[0]) + 1) * step_s
            return from_s + int(np.argmax(is_over(from_s, step_s))) * step_s / _POINTS
    return None
