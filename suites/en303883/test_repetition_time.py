"""Annex C. By C.3, the repetition time is measured as the duty cycle is (duty_cycle/analyser.py)."""

import math
from dataclasses import replace
from typing import Any

import pytest

from pytest_uwb.api import Judge, NoRecordings, NotMeasured, seconds

from .duty_cycle.analyser import measure_bursts, recorded_bursts
from .duty_cycle.disregard_time import with_disregard_time
from .duty_cycle.methods import DEFAULT_OBSERVATION_S
from .duty_cycle.results import plot_timing
from .duty_cycle.timing import REPETITIONS_TO_SHOW, TIME_UNCERTAINTY, Timing, disregard_time_s
from .emissions.transmitter import Transmitter
from .limits import UwbLimits

LONG_OBSERVATION_S = 15.0  # for a device that has paused during the whole first overview


@pytest.mark.clause(id="C", needs=("band",))
@pytest.mark.duty_cycle
def test_repetition_time(limits: UwbLimits, judge: Judge) -> None:
    """T_rep as measured, against the declared one, by which every sweep is timed."""
    transmitter = Transmitter.of(judge, limits)
    try:
        timing = _frames(transmitter)
    except NotMeasured as error:
        judge.not_applicable(f"the repetition time is not checked: {error}")
        return
    if timing.is_continuous:
        judge.not_applicable("the signal has no pauses at its strongest frequency, so any repetition time serves")
        return

    if timing.period_s:
        period_s = timing.period_s
        whole_repetitions = max(timing.bursts.duration_s / period_s - 2, 1)
        uncertainty_s = timing.step_s / whole_repetitions
    else:
        judge.warn("the bursts do not repeat evenly: this is the longest wait for one")
        period_s, uncertainty_s = timing.bursts.longest_wait_s(), timing.step_s
    plot_timing(judge, timing)
    fields = _against_declaration(period_s, uncertainty_s, judge.mode.repetition_time_s)
    judge.value("repetition time", period_s, "s", uncertainty=uncertainty_s, basis=timing.piece, method="C.3", **fields)
    assert judge


def _frames(transmitter: Transmitter) -> Timing:
    """Return the bursts that a sweep has to wait for."""
    # A sweep can fall into a pause that is as long as the declared repetition, whatever T_dis is.
    longest_s = (transmitter.judge.mode.repetition_time_s or math.inf) / 2
    if disregard_time_s(transmitter) > longest_s:
        transmitter = with_disregard_time(transmitter, longest_s)
    timing = _bursts(transmitter)
    if timing.period_s is None and timing.frame_gap_s:  # the pulses of a frame need not repeat, but the frames do
        return _bursts(with_disregard_time(transmitter, min(timing.frame_gap_s, longest_s)))
    return timing


def _bursts(transmitter: Transmitter) -> Timing:
    try:
        timing = _from_longest_recording(transmitter)
    except NoRecordings:
        timing = _from_analyser(transmitter)
    if not timing.is_exact:
        raise NotMeasured([*timing.piece.reads_high, *timing.piece.reads_low][0])
    return timing


def _from_longest_recording(transmitter: Transmitter) -> Timing:
    timing = recorded_bursts(transmitter, transmitter.band, DEFAULT_OBSERVATION_S)[0]
    timing = replace(timing, period_s=timing.bursts.repetition_time_s())  # as shown, not as declared
    needed_s = REPETITIONS_TO_SHOW * (transmitter.judge.mode.repetition_time_s or math.inf)
    if not timing.period_s and timing.bursts.duration_s < needed_s:
        raise NotMeasured("no recording is long enough to show it")
    return timing


def _from_analyser(transmitter: Transmitter) -> Timing:
    if not transmitter.bench.has("analyser"):
        raise NotMeasured("that takes a live analyser, or a zero-span recording")
    timing = measure_bursts(transmitter, transmitter.band, DEFAULT_OBSERVATION_S)
    if timing.piece.doubts:
        return measure_bursts(transmitter, transmitter.band, LONG_OBSERVATION_S)
    return timing


def _against_declaration(period_s: float, uncertainty_s: float, declared_s: float | None) -> dict[str, Any]:
    """Return the fields of the result. A signal that repeats more slowly than declared makes it inconclusive."""
    if declared_s is None:
        return {}
    declared = f"the device file declares {seconds(declared_s)}"
    if period_s - uncertainty_s > declared_s * (1 + TIME_UNCERTAINTY):
        reason = f"{declared}. Sweeps that are timed by that may miss the signal: correct repetition_time"
        return {"verdict": "inconclusive", "reason": reason}
    if period_s + uncertainty_s < declared_s * (1 - TIME_UNCERTAINTY):
        return {"warnings": [declared]}
    return {}
