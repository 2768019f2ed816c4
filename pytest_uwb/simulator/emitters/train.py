"""When a signal is on."""

from dataclasses import dataclass, replace

import numpy as np

from pytest_uwb.arrays import Bools, Floats


@dataclass(frozen=True, eq=False)
class Train:
    """A signal that is on for `width_s` seconds in each period, from `start_s` on.

    An `inner` train starts afresh with each on-time: pulses lie in bursts, and bursts in the passes of a beam.
    Width and start may be arrays with one value for each trace point, since a chirp reaches each at another time.
    With `offsets_s`, a period holds several on-times. The offsets rise from 0 and count from `start_s`.
    """

    period_s: float
    width_s: Floats | float
    start_s: Floats | float = 0.0
    inner: "Train | None" = None
    offsets_s: Floats | None = None

    def around(self, inner: "Train | None") -> "Train":
        """Return this train with one more train innermost."""
        return replace(self, inner=self.inner.around(inner) if self.inner else inner)

    @property
    def innermost(self) -> "Train":
        """The train of the shortest on-times."""
        return self.inner.innermost if self.inner else self

    @property
    def count(self) -> int:
        """The number of on-times in one period."""
        return 1 if self.offsets_s is None else len(self.offsets_s)

    @property
    def spacing_s(self) -> float:
        """The shortest time in seconds from the start of one on-time to the start of the next."""
        if self.offsets_s is None:
            return self.period_s
        return float(np.diff(self.offsets_s, append=self.period_s).min())

    @property
    def duty(self) -> Floats:
        """The share of the time for which the signal is on."""
        return np.asarray(self.count * self.width_s / self.period_s * (self.inner.duty if self.inner else 1.0))

    def on_time_s(self, from_s: Floats, length_s: Floats | float) -> Floats:
        """Return for how many seconds the signal is on during each of these intervals."""
        phase_s = from_s - self.start_s
        phase_s -= np.floor(phase_s / self.period_s) * self.period_s  # first, to keep the digits late in a run
        return self._on_time_since_start_s(phase_s + length_s) - self._on_time_since_start_s(phase_s)

    def is_on(self, time_s: Floats) -> Bools:
        """Return whether the signal is on at each of these times."""
        _, since_s = self._last_on_time(time_s - self.start_s)
        is_on = since_s < self.width_s
        return np.asarray(is_on & self.inner.is_on(since_s) if self.inner else is_on)

    def since_on_s(self, time_s: Floats) -> Floats:
        """Return the seconds from the start of the last on-time to each of these times."""
        return self._last_on_time(time_s - self.start_s)[1]

    def next_on_s(self, time_s: Floats) -> Floats:
        """Return the first time from each of these times on at which the signal is on."""
        number, since_s = self._last_on_time(time_s - self.start_s)
        in_this_s, in_next_s = since_s, np.zeros(1)
        if self.inner:
            in_this_s, in_next_s = self.inner.next_on_s(in_this_s), self.inner.next_on_s(in_next_s)
        next_start_s = self.start_s + self._start_of_s(number + 1)
        return np.where(in_this_s < self.width_s, time_s - since_s + in_this_s, next_start_s + in_next_s)

    def _last_on_time(self, time_s: Floats) -> tuple[Floats, Floats]:
        """Return the number of the on-time that began last, and the seconds since. Times count from `start_s`."""
        periods = np.floor(time_s / self.period_s)
        phase_s = time_s - periods * self.period_s
        if self.offsets_s is None:
            return periods, phase_s
        index = np.maximum(np.searchsorted(self.offsets_s, phase_s, side="right") - 1, 0)
        return periods * self.count + index, phase_s - self.offsets_s[index]

    def _start_of_s(self, number: Floats) -> Floats:
        if self.offsets_s is None:
            return number * self.period_s
        periods, index = np.divmod(number, self.count)
        return np.asarray(periods * self.period_s + self.offsets_s[index.astype(int)])

    def _on_time_since_start_s(self, time_s: Floats) -> Floats:
        number, since_s = self._last_on_time(time_s)
        each_s = self._inner_on_time_s(np.asarray(self.width_s))
        return np.asarray(number * each_s + self._inner_on_time_s(np.minimum(since_s, self.width_s)))

    def _inner_on_time_s(self, time_s: Floats) -> Floats:
        if self.inner is None:
            return time_s
        before_s = -np.asarray(self.inner.start_s)
        return self.inner._on_time_since_start_s(time_s + before_s) - self.inner._on_time_since_start_s(before_s)


def nested(*trains: Train | None) -> Train | None:
    """Return the trains inside each other, with the first outermost."""
    whole = None
    for train in trains:
        whole = whole.around(train) if whole else train
    return whole
