"""When a transmitter is on: bursts, their share of the worst observation period, and how they repeat."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pytest_uwb.arrays import Bools, Floats

MAX_BURSTS_PER_REPETITION = 256
JITTER = 0.01  # the share by which a repetition time or a burst's length may vary
EDGE_STEPS = 2.01  # the time between two edges varies by a step at each of them, and by the last bits


@dataclass(frozen=True, eq=False)
class Bursts:
    """The on times in a record from 0 to `duration_s` (EN 303 883-1 C.1). All times are in seconds.

    Each length is known to within its `step_s`.
    """

    start_s: Floats
    length_s: Floats
    step_s: Floats
    duration_s: float

    @classmethod
    def of(cls, is_on: Bools, step_s: float) -> "Bursts":
        """Return the bursts of a trace whose points are `step_s` apart.

        An edge lies somewhere in its point, so it is put in the middle. One point alone counts in full.
        """
        changes = np.flatnonzero(np.diff(is_on, prepend=False, append=False))
        first, last = changes[::2], changes[1::2] - 1
        start = np.where((first == 0) | (first == last), first, first + 0.5)
        end = np.where((last == len(is_on) - 1) | (first == last), last + 1, last + 0.5)
        return cls(start * step_s, (end - start) * step_s, np.full(len(first), step_s), len(is_on) * step_s)

    @classmethod
    def in_a_row(cls, records: Sequence["Bursts"]) -> "Bursts":
        """Return several records as one. Each starts where the last has ended."""
        from_s = np.cumsum([0.0, *(one.duration_s for one in records)])
        return cls(
            np.concatenate([one.start_s + at_s for one, at_s in zip(records, from_s, strict=False)]),
            np.concatenate([one.length_s for one in records]),
            np.concatenate([one.step_s for one in records]),
            float(from_s[-1]),
        )

    def __len__(self) -> int:
        return len(self.start_s)

    def __getitem__(self, kept: Bools | slice) -> "Bursts":
        return Bursts(self.start_s[kept], self.length_s[kept], self.step_s[kept], self.duration_s)

    @property
    def longest_s(self) -> float:
        """The length of the longest burst, or 0 if there is none."""
        return float(self.length_s.max(initial=0.0))

    @property
    def end_s(self) -> Floats:
        """The time at which each burst ends."""
        return self.start_s + self.length_s

    @property
    def pauses_s(self) -> Floats:
        """T_off between each two bursts."""
        return self.start_s[1:] - self.end_s[:-1]

    @property
    def whole(self) -> "Bursts":
        """The bursts without those that the record's ends may have cut."""
        return self[(self.start_s > self.step_s) & (self.end_s < self.duration_s - self.step_s)]

    def joined(self, disregard_s: float) -> "Bursts":
        """Return the bursts with every pause shorter than the disregard time T_dis counted as on."""
        if not len(self):
            return self
        pauses_s = self.start_s[1:] - np.maximum.accumulate(self.end_s)[:-1]
        first = np.flatnonzero(np.r_[True, pauses_s >= disregard_s])
        start_s, end_s = self.start_s[first], np.maximum.reduceat(self.end_s, first)
        return Bursts(start_s, end_s - start_s, np.maximum.reduceat(self.step_s, first), self.duration_s)

    def with_lengths_of(self, fine: "Bursts") -> "Bursts":
        """Return the bursts, each with the length of one in a finer record that its own step cannot tell from it.

        Of several that it could be, it takes the longest, and their spread is its step.
        """
        if not len(fine):
            return self
        lengths_s = np.unique(fine.length_s)
        tolerance_s = self.step_s + fine.step_s.max()
        first = np.searchsorted(lengths_s, self.length_s - tolerance_s)
        last = np.searchsorted(lengths_s, self.length_s + tolerance_s, side="right") - 1
        has_match = first <= last
        spread_s = lengths_s[last] - lengths_s[np.minimum(first, last)]
        return replace(
            self,
            length_s=np.where(has_match, lengths_s[last], self.length_s),
            step_s=np.where(has_match, np.maximum(fine.step_s.max(), spread_s), self.step_s),
        )

    def repeated(self, period_s: float, duration_s: float) -> "Bursts":
        """Return the busiest whole repetition again and again, for at least `duration_s`."""
        whole = self.whole if len(self.whole) else self
        if not len(whole):
            return replace(self, duration_s=duration_s)
        # A burst that starts within the steps' error of a period later belongs to the next repetition.
        past = np.searchsorted(whole.start_s, whole.start_s + period_s - min(2 * whole.step_s.max(), period_s / 2))
        so_far_s = np.r_[0.0, np.cumsum(whole.length_s)]
        first = int(np.argmax(so_far_s[past] - so_far_s[:-1]))
        busiest = whole[first : past[first]]
        count = math.ceil(duration_s / period_s)
        start_s = (np.arange(count)[:, None] * period_s + busiest.start_s - busiest.start_s[0]).ravel()
        length_s = np.tile(np.minimum(busiest.length_s, period_s), count)
        return Bursts(start_s, length_s, np.tile(busiest.step_s, count), count * period_s)

    def worst_on_time_s(self, window_s: float) -> tuple[float, float]:
        """Return the highest ΣT_on in any window, wherever it starts, and its uncertainty."""
        if not len(self):
            return 0.0, 0.0
        edges_s = np.column_stack([self.start_s, self.end_s]).ravel()
        so_far_s = np.repeat(np.r_[0.0, np.cumsum(self.length_s)], 2)[1:-1]
        # The worst window starts with a burst or ends with one.
        from_s = np.r_[self.start_s, self.end_s - window_s]
        on_s = np.interp(from_s + window_s, edges_s, so_far_s) - np.interp(from_s, edges_s, so_far_s)
        at = int(np.argmax(on_s))
        is_inside = (self.end_s > from_s[at]) & (self.start_s < from_s[at] + window_s)
        return float(min(on_s[at], window_s)), float(self.step_s[is_inside].sum())

    def worst_mean_off_s(self, window_s: float) -> float | None:
        """Return the lowest mean of the pauses that start within one window, or None if no whole pause is seen."""
        if len(self) < 2:
            return None
        from_s = self.end_s[:-1]
        so_far_s = np.r_[0.0, np.cumsum(self.pauses_s)]
        first = np.arange(max(int(np.searchsorted(from_s, self.start_s[-1] - window_s)), 1))
        past = np.searchsorted(from_s, from_s[first] + window_s)
        return float(((so_far_s[past] - so_far_s[first]) / (past - first)).min())

    def repetition_time_s(self) -> float | None:
        """Return T_rep: the shortest time after which the whole record repeats itself, or None if there is none."""
        whole = self.whole
        if len(whole) < 2:
            return None
        error_s = EDGE_STEPS * float(whole.step_s.max())
        silent_end_s = max(self.start_s[0], self.duration_s - self.end_s[-1])
        for count in range(1, min(len(whole) // 2, MAX_BURSTS_PER_REPETITION) + 1):
            periods_s = whole.start_s[count:] - whole.start_s[:-count]
            period_s = float(periods_s.mean())
            tolerance_s = error_s + JITTER * period_s
            is_even = np.ptp(periods_s) <= tolerance_s and silent_end_s <= period_s + tolerance_s
            changes_s = np.abs(whole.length_s[count:] - whole.length_s[:-count])
            if is_even and (changes_s <= error_s + JITTER * whole.length_s[count:]).all():
                return period_s
        return None

    def longest_wait_s(self) -> float:
        """Return how long one may have to wait for a burst that is at least half as long as the longest."""
        start_s = self.start_s[self.length_s >= self.longest_s / 2 - self.step_s]
        return float(np.diff(np.r_[0.0, start_s, self.duration_s]).max())
