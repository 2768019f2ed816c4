"""Ours: where nobody states T_dis, a result stands only if it holds with and without the pauses inside a frame."""

from collections.abc import Callable
from copy import copy

from pytest_uwb.api import Result, seconds

from ..emissions.transmitter import Transmitter
from .results import Judged
from .timing import Timing


def with_disregard_time(transmitter: Transmitter, disregard_s: float) -> Transmitter:
    """Return the transmitter with this T_dis, whatever the limits and the mode state."""
    changed = copy(transmitter)  # with its operating range, if that is known already
    changed.limits = transmitter.limits.model_copy(update={"disregard_time_s": disregard_s})
    return changed


def as_whole_frames(transmitter: Transmitter, records: list[Timing]) -> Transmitter | None:
    """Return the transmitter with a T_dis that joins the pulses of each frame, or None if no T_dis is in question."""
    frame_gap_s = max(timing.frame_gap_s for timing in records)
    if not frame_gap_s:
        return None
    return with_disregard_time(transmitter, frame_gap_s)


def for_any_disregard_time(
    transmitter: Transmitter,
    read: Callable[[Transmitter], list[Timing]],
    judge_records: Callable[[Transmitter, list[Timing]], Judged],
) -> Judged:
    """Return the results of what `read` finds. One whose verdict depends on an unstated T_dis is inconclusive."""
    records = read(transmitter)
    framed = as_whole_frames(transmitter, records)
    if framed is None:
        return judge_records(transmitter, records)

    # A longer T_dis makes the on times longer, and the mean off time too.
    as_frames = judge_records(framed, read(framed))
    if all(result.verdict == "pass" and result.limit_side == "upper" for result, _ in as_frames.values()):
        as_pulses = as_frames
    else:
        as_pulses = judge_records(transmitter, records)
    assert framed.limits.disregard_time_s is not None
    judged: Judged = {}
    for quantity, (result, timing) in as_frames.items():
        other, _ = as_pulses.get(quantity, (result, timing))
        judged[quantity] = _decide(result, other, framed.limits.disregard_time_s), timing
    return judged


def _decide(as_frames: Result, as_pulses: Result, disregard_s: float) -> Result:
    counted = f"pauses under {seconds(disregard_s)} count as on here, as nobody states disregard_time"
    worse, better = as_frames, as_pulses
    if as_frames.limit_side == "lower":
        worse, better = as_pulses, as_frames
    is_decided = worse.verdict == "pass" or better.verdict == "fail"
    if is_decided or as_frames.value is None:
        return as_frames.with_fields(warnings=[counted])
    if as_frames.verdict == "inconclusive":
        return as_frames.with_fields(reason=f"{as_frames.reason}; {counted}")
    reason = f"{counted}, and the verdict depends on that: state T_dis under that key, in the limits or in the mode"
    return as_frames.with_fields(verdict="inconclusive", reason=reason)
