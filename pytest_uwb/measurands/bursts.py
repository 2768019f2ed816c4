"""When a transmitter is on: bursts, their share of the worst observation period, and how they repeat."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pytest_uwb.arrays import Bools, Floats

LONGEST_PATTERN = 256  # bursts in one repetition
JITTER = 0.01  # of the repetition time


@dataclass(frozen=True, eq=False)
class Bursts:
    """In a record from 0 to `duration_s`. Each length is known to within its `step_s`."""

    start_s: Floats
    length_s: Floats
    step_s: Floats
    duration_s: float

    def __len__(self) -> int:
        return len(self.start_s)

    def __getitem__(self, kept: Bools | slice) -> "Bursts":
        return Bursts(self.start_s[kept], self.length_s[kept], self.step_s[kept], self.duration_s)

    @property
    def longest_s(self) -> float:
        return float(self.length_s.max(initial=0.0))

    @property
    def end_s(self) -> Floats:
        return self.start_s + self.length_s

    @property
    def whole(self) -> "Bursts":
        """Without those that the record's ends may have cut."""
        return self[(self.start_s > self.step_s) & (self.end_s < self.duration_s - self.step_s)]

    def joined(self, disregard_s: float) -> "Bursts":
        """With every pause shorter than T_dis counted as on."""
        if not len(self):
            return self
        first = np.flatnonzero(np.r_[True, self.start_s[1:] - np.maximum.accumulate(self.end_s)[:-1] >= disregard_s])
        start_s, end_s = self.start_s[first], np.maximum.reduceat(self.end_s, first)
        return Bursts(start_s, end_s - start_s, np.maximum.reduceat(self.step_s, first), self.duration_s)

    def sharpened(self, fine: "Bursts") -> "Bursts":
        """A burst that is as long as one of a finer record, as far as its own step can tell, takes that length.

        Of several that it could be, it takes the longest, and their spread is its step.
        """
        if not len(fine):
            return self
        lengths_s, room_s = np.unique(fine.length_s), self.step_s + fine.step_s.max()
        first = np.searchsorted(lengths_s, self.length_s - room_s)
        last = np.searchsorted(lengths_s, self.length_s + room_s, side="right") - 1
        alike = first <= last
        spread_s = lengths_s[last] - lengths_s[np.minimum(first, last)]
        return replace(
            self,
            length_s=np.where(alike, lengths_s[last], self.length_s),
            step_s=np.where(alike, np.maximum(fine.step_s.max(), spread_s), self.step_s),
        )

    def repeated(self, period_s: float, duration_s: float) -> "Bursts":
        """Its busiest whole repetition again and again."""
        whole = self.whole if len(self.whole) else self
        if not len(whole):
            return replace(self, duration_s=duration_s)
        past = np.searchsorted(whole.start_s, whole.start_s + period_s - min(2 * whole.step_s.max(), period_s / 2))
        so_far_s = np.r_[0.0, np.cumsum(whole.length_s)]
        first = int(np.argmax(so_far_s[past] - so_far_s[:-1]))
        one = whole[first : past[first]]
        count = math.ceil(duration_s / period_s)
        start_s = (np.arange(count)[:, None] * period_s + one.start_s - one.start_s[0]).ravel()
        length_s = np.tile(np.minimum(one.length_s, period_s), count)
        return Bursts(start_s, length_s, np.tile(one.step_s, count), count * period_s)


def bursts_of(is_on: Bools, step_s: float) -> Bursts:
    """An edge lies somewhere in its point, so it is put in the middle. One point alone counts in full."""
    changes = np.flatnonzero(np.diff(is_on, prepend=False, append=False))
    first, last = changes[::2], changes[1::2] - 1
    start = np.where((first == 0) | (first == last), first, first + 0.5)
    end = np.where((last == len(is_on) - 1) | (first == last), last + 1, last + 0.5)
    return Bursts(start * step_s, (end - start) * step_s, np.full(len(first), step_s), len(is_on) * step_s)


def in_a_row(records: Sequence[Bursts]) -> Bursts:
    """Records as one, each starting where the last has ended."""
    from_s = np.cumsum([0.0, *(one.duration_s for one in records)])
    return Bursts(
        np.concatenate([one.start_s + at_s for one, at_s in zip(records, from_s, strict=False)]),
        np.concatenate([one.length_s for one in records]),
        np.concatenate([one.step_s for one in records]),
        float(from_s[-1]),
    )


def worst_on_time_s(bursts: Bursts, window_s: float) -> tuple[float, float]:
    """The most on time in any window, wherever it starts, and its uncertainty."""
    if not len(bursts):
        return 0.0, 0.0
    edges_s = np.column_stack([bursts.start_s, bursts.end_s]).ravel()
    so_far_s = np.repeat(np.r_[0.0, np.cumsum(bursts.length_s)], 2)[1:-1]
    # The worst window starts with a burst or ends with one.
    from_s = np.r_[bursts.start_s, bursts.end_s - window_s]
    on_s = np.interp(from_s + window_s, edges_s, so_far_s) - np.interp(from_s, edges_s, so_far_s)
    at = int(np.argmax(on_s))
    inside = (bursts.end_s > from_s[at]) & (bursts.start_s < from_s[at] + window_s)
    return float(min(on_s[at], window_s)), float(bursts.step_s[inside].sum())


def worst_mean_off_s(bursts: Bursts, window_s: float) -> float | None:
    """The lowest mean of the pauses that start within one window. None if no pause is seen from end to end."""
    if len(bursts) < 2:
        return None
    from_s, so_far_s = bursts.end_s[:-1], np.r_[0.0, np.cumsum(bursts.start_s[1:] - bursts.end_s[:-1])]
    first = np.arange(max(int(np.searchsorted(from_s, bursts.start_s[-1] - window_s)), 1))
    past = np.searchsorted(from_s, from_s[first] + window_s)
    return float(((so_far_s[past] - so_far_s[first]) / (past - first)).min())


def repetition_time_s(bursts: Bursts) -> float | None:
    """The shortest time after which the whole record repeats itself, if there is one."""
    whole = bursts.whole
    if len(whole) < 2:
        return None
    step_s = float(whole.step_s.max())
    for count in range(1, min(len(whole) // 2, LONGEST_PATTERN) + 1):
        periods_s = whole.start_s[count:] - whole.start_s[:-count]
        period_s = float(periods_s.mean())
        room_s = 2.01 * step_s + JITTER * period_s
        fills = max(bursts.start_s[0], bursts.duration_s - bursts.end_s[-1]) <= period_s + room_s
        alike = (
            np.abs(whole.length_s[count:] - whole.length_s[:-count]) <= 2.01 * step_s + JITTER * whole.length_s[count:]
        )
        if fills and np.ptp(periods_s) <= room_s and alike.all():
            return period_s
    return None


def longest_wait_s(bursts: Bursts) -> float:
    """For a record that does not repeat: how long one may have to wait for a burst of the longest kind."""
    start_s = bursts.start_s[bursts.length_s >= bursts.length_s.max() / 2 - bursts.step_s]
    return float(np.diff(np.r_[0.0, start_s, bursts.duration_s]).max())


def sweeps_between(first: Bursts, middle: Bursts, last: Bursts) -> Bursts:
    """Formulas 33 and 35: from a rising edge at one end of a band to the next falling edge at the other.

    Only a time that takes in a pulse at the band's middle is a sweep, so sweeps may rise, fall or do both.
    """
    found = []
    for one, other in ((first, last), (last, first)):
        following = np.searchsorted(other.end_s, one.end_s)
        start_s, end_s = one.start_s[following < len(other)], other.end_s[following[following < len(other)]]
        crosses = np.searchsorted(middle.start_s, end_s) > np.searchsorted(middle.end_s, start_s)
        found += list(zip(start_s[crosses], end_s[crosses], strict=True))
    start_s, end_s = np.array(sorted(found)).reshape(-1, 2).T
    step_s = np.full(len(start_s), first.step_s.max(initial=0.0))
    return Bursts(start_s, end_s - start_s, step_s, first.duration_s).joined(0.0)
