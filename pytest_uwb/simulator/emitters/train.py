"""When a signal is on."""

from dataclasses import dataclass, replace

import numpy as np

from pytest_uwb.arrays import Floats


@dataclass(frozen=True, eq=False)
class Train:
    """On for `width_s` in each period. An inner train starts afresh each time: pulses in bursts in a beam's passes.

    Width and start may be arrays with one value per trace point, since a chirp reaches each at another time.
    """

    period_s: float
    width_s: Floats | float
    start_s: Floats | float = 0.0
    inner: "Train | None" = None

    def around(self, inner: "Train | None") -> "Train":
        """With one more train innermost."""
        return replace(self, inner=self.inner.around(inner) if self.inner else inner)

    @property
    def duty(self) -> Floats:
        return np.asarray(self.width_s / self.period_s * (self.inner.duty if self.inner else 1.0))

    def on_time_s(self, from_s: Floats, length_s: Floats | float) -> Floats:
        phase_s = from_s - self.start_s
        phase_s -= np.floor(phase_s / self.period_s) * self.period_s  # first, to keep the digits late in a run
        return self._since_start(phase_s + length_s) - self._since_start(phase_s)

    def _since_start(self, time_s: Floats) -> Floats:
        periods = np.floor(time_s / self.period_s)
        rest_s = np.minimum(time_s - periods * self.period_s, self.width_s)
        return np.asarray(periods * self._within(np.asarray(self.width_s)) + self._within(rest_s))

    def _within(self, time_s: Floats) -> Floats:
        if self.inner is None:
            return time_s
        before_s = -np.asarray(self.inner.start_s)
        return self.inner._since_start(time_s + before_s) - self.inner._since_start(before_s)


def nested(*trains: Train | None) -> Train | None:
    """The first outermost."""
    whole = None
    for train in trains:
        whole = whole.around(train) if whole else train
    return whole
