"""A max hold whose sweeps would stay in step with the bursts is taken one sweep at a time.

Sweeps follow each other at once, so their length decides how they drift against a signal. An analyser may round that
length to a multiple of the repetition time. Then most points never meet a burst, however many sweeps are held.
"""

import math
from dataclasses import replace

import numpy as np

from pytest_uwb.instruments.roles import Analyser
from pytest_uwb.instruments.traces import Settings, Trace

MAX_EXTRA_GAP = 0.5  # in dwell times: by so much the rounding may widen the longest part of a period that no sweep sees
START_MARGIN_S = 0.1  # for the commands before a sweep


def misses_phases(settings: Settings, period_s: float, slip: float) -> bool:
    """Return whether the sweep time in force leaves more of a period unseen than a drift of `slip` periods would."""
    if not (settings.sweep_time_s and settings.dwell_s):
        return False
    in_force = _widest_gap(settings.sweep_time_s / period_s, settings.sweeps)
    return in_force > _widest_gap(slip, settings.sweeps) + MAX_EXTRA_GAP * settings.dwell_s / period_s


def _widest_gap(drift: float, sweeps: int) -> float:
    """Return the largest share of a period between the starts of sweeps that each begin `drift` periods later."""
    starts = np.sort(np.arange(sweeps) * drift % 1)
    return float(np.diff(starts, append=starts[0] + 1).max())


def hold_timed_sweeps(analyser: Analyser, settings: Settings, period_s: float, slip: float) -> Trace:
    """Return the max hold of single sweeps, of which each starts `slip` periods later against the signal."""
    analyser.configure(replace(settings, sweeps=1))
    clock, first_s = analyser.clock, analyser.clock.now_s()
    held = analyser.sweep()
    for number in range(1, settings.sweeps):
        phase_s = first_s + number * slip * period_s
        periods = math.ceil((clock.now_s() + START_MARGIN_S - phase_s) / period_s)
        clock.sleep(max(phase_s + periods * period_s - clock.now_s(), 0.0))
        held = _highest_of(held, analyser.sweep())
    return replace(held, settings=replace(held.settings, sweeps=settings.sweeps))


def _highest_of(held: Trace, new: Trace) -> Trace:
    reference = held.reference
    if reference is not None and new.reference is not None:
        reference = np.maximum(reference, new.reference)
    return replace(
        held,
        level=np.maximum(held.level, new.level),
        reference=reference,
        overloaded=held.overloaded or new.overloaded,
        doubts=tuple(dict.fromkeys(held.doubts + new.doubts)),
    )
