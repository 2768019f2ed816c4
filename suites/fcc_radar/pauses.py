"""The off time of 15.255(c)(2): pauses of at least 2 ms, summed over the worst 33 ms.

The rule does not say how to count a long pause of which less than 2 ms lie in the window. The lenient reading counts
that part, and the strict reading does not.
"""

from dataclasses import dataclass

import numpy as np

from pytest_uwb.api.formulas import Bursts, Floats

JUST_S = 1e-9  # the strict sum jumps, so each window is also tried this much earlier and later


@dataclass(frozen=True)
class OffTimes:
    """The least off time in any window, in seconds, by each reading of the rule."""

    lenient_s: float
    strict_s: float


def least_off_times(bursts: Bursts, window_s: float, shortest_s: float, widened_s: float = 0.0) -> OffTimes:
    """Return the off times of a record, with each burst longer by `widened_s` at both ends.

    No window comes nearer to the record's ends than a pause needs to show that it is long enough.
    """
    start_s = np.r_[0.0, bursts.end_s] + widened_s
    end_s = np.r_[bursts.start_s, bursts.duration_s] - widened_s
    counts = end_s - start_s >= shortest_s - JUST_S
    start_s, end_s = start_s[counts], end_s[counts]

    margin_s = shortest_s + 2 * widened_s
    first_s, last_s = margin_s, max(bursts.duration_s - margin_s - window_s, margin_s)
    from_s = np.clip(_turning_points_s(start_s, end_s, window_s, shortest_s), first_s, last_s)
    from_s = np.unique(np.r_[first_s, from_s, last_s])[:, None]
    inside_s = np.maximum(np.minimum(end_s, from_s + window_s) - np.maximum(start_s, from_s), 0.0)
    long_enough_s = np.where(inside_s >= shortest_s - JUST_S, inside_s, 0.0)
    return OffTimes(float(inside_s.sum(axis=1).min()), float(long_enough_s.sum(axis=1).min()))


def _turning_points_s(start_s: Floats, end_s: Floats, window_s: float, shortest_s: float) -> Floats:
    """Return the starts of the windows at which a sum bends or jumps. Its least value lies at one of them."""
    at_start_s = np.r_[start_s, end_s, end_s - shortest_s]
    at_end_s = np.r_[start_s, end_s, start_s + shortest_s] - window_s
    points_s = np.r_[at_start_s, at_end_s]
    return np.concatenate([points_s - 2 * JUST_S, points_s, points_s + 2 * JUST_S])
