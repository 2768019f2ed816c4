"""What each point of a sweep sees of the signals during its dwell, before the noise is added."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from pytest_uwb.arrays import Bools, Floats
from pytest_uwb.simulator import gaussian
from pytest_uwb.simulator.emitters.emitter import Response
from pytest_uwb.simulator.emitters.train import Train
from pytest_uwb.simulator.world import Arrival

Detector = Literal["rms", "voltage", "log", "peak", "negative-peak", "sample", "quasi-peak"]
Hold = Literal["write", "max", "min", "average"]

_CELLS = 40_000  # sweeps × points at a time: they stay in the cache
_UNSEEN = 1e-4  # of the noise


@dataclass(frozen=True, eq=False)
class Sweep:
    """Sweeps that follow each other with no retrace time."""

    tuned_hz: Floats  # the middle of each point's bin
    bin_hz: float  # none in zero span
    rbw_hz: float
    vbw_hz: float
    detector: Detector
    start_s: float
    time_s: float
    count: int = 1
    hold: Hold = "write"

    @property
    def dwell_s(self) -> float:
        return self.time_s / len(self.tuned_hz)

    @property
    def end_s(self) -> float:
        return self.start_s + self.count * self.time_s


@dataclass(frozen=True, eq=False)
class Seen:
    """Per point, after the hold."""

    level_mw: Floats  # the peak or the mean, whichever was asked for
    sweeps: Floats  # how many of them reached that level
    on_mw: Floats  # the strongest signal, while it is on
    duty: Floats  # of that signal
    noise_like: Bools


@dataclass(frozen=True, eq=False)
class _Visit:
    """One arrival at some points. The times are those of the first sweep."""

    arrival: Arrival
    points: NDArray[np.intp]
    response: Response
    from_s: Floats
    length_s: float

    def level_mw(self, points: slice, delays_s: Floats, is_peak: bool) -> Floats:
        """A row for each sweep, or one row if they are all alike."""
        from_s, length_s = self.from_s[points] + delays_s[:, None], np.array(self.length_s)
        train, level_mw = self.response.train, self.response.peak_mw if is_peak else self.response.on_mw
        if self.arrival.from_s > from_s[0, 0] or self.arrival.to_s < from_s[-1, -1] + self.length_s:
            late_s = np.maximum(self.arrival.from_s - from_s, 0.0)
            length_s = np.maximum(np.minimum(self.arrival.to_s - from_s, self.length_s) - late_s, 0.0)
            from_s = from_s + late_s
        elif train is None or (is_peak and train.period_s <= self.length_s):
            return level_mw[None, points]
        elif _whole_periods(self.length_s / train.period_s):
            from_s = from_s[:1]
        on_s = _part(train, points).on_time_s(from_s, length_s) if train else length_s
        if is_peak:
            return np.asarray(level_mw[points] * (on_s > 1e-14))
        return np.asarray(np.maximum(on_s, 0.0) * (level_mw[points] / self.length_s))


def _whole_periods(periods: float) -> bool:
    return abs(periods - round(periods)) < 1e-3 * round(periods)


def _part(train: Train, points: slice) -> Train:
    def cut(value: Floats | float) -> Floats | float:
        return value[points] if isinstance(value, np.ndarray) and value.ndim else value

    return Train(train.period_s, cut(train.width_s), cut(train.start_s), train.inner and _part(train.inner, points))


def look(
    sweep: Sweep, arrivals: Sequence[Arrival], noise_mw: Floats, peak: Callable[[Response], Floats] | None
) -> Seen:
    """The mean in each dwell, or with `peak` the highest of the levels that it gives to the signals."""
    size = len(sweep.tuned_hz)
    visits = [visit for arrival in arrivals if (visit := _visit(sweep, arrival, noise_mw, peak))]
    seen = Seen(np.zeros(size), np.full(size, float(sweep.count)), np.zeros(size), np.ones(size), np.zeros(size, bool))
    for visit in visits:
        response = visit.response
        stronger = response.on_mw > seen.on_mw[visit.points]
        at = visit.points[stronger]
        seen.on_mw[at], seen.noise_like[at] = response.on_mw[stronger], response.noise_like
        seen.duty[at] = np.broadcast_to(response.train.duty if response.train else 1.0, stronger.shape)[stronger]

    delays_s = np.arange(sweep.count, dtype=np.float64) * sweep.time_s
    step = max(_CELLS // sweep.count, 1)
    lit = np.unique(np.concatenate([visit.points for visit in visits])) if visits else np.zeros(0, np.intp)
    for first in range(0, len(lit), step):
        points = lit[first : first + step]
        cells = np.zeros((1, len(points)))
        for visit in visits:
            part = slice(*np.searchsorted(visit.points, [points[0], points[-1] + 1]))
            if part.stop > part.start:
                levels_mw = visit.level_mw(part, delays_s, peak is not None)
                if part.stop - part.start < len(points):
                    levels_mw, some_mw = np.zeros((len(levels_mw), len(points))), levels_mw
                    levels_mw[:, np.searchsorted(points, visit.points[part])] = some_mw
                cells = np.maximum(cells, levels_mw) if peak else cells + levels_mw
        held_mw = {"max": np.max, "min": np.min}.get(sweep.hold, np.mean)(cells, axis=0)
        seen.level_mw[points] = held_mw
        if sweep.hold == "max":
            seen.sweeps[points] *= (cells >= 0.99 * held_mw).mean(axis=0)
    return seen


def _visit(
    sweep: Sweep, arrival: Arrival, noise_mw: Floats, peak: Callable[[Response], Floats] | None
) -> _Visit | None:
    emitter, is_sample = arrival.emitter, sweep.detector == "sample"
    bin_hz = 0.0 if is_sample else sweep.bin_hz
    reach = emitter.reach(sweep.rbw_hz).widened(bin_hz / 2)
    points = np.flatnonzero((sweep.tuned_hz >= reach.low) & (sweep.tuned_hz <= reach.high))
    if not len(points):
        return None
    tuned_hz = sweep.tuned_hz[points if sweep.bin_hz else points[:1]]  # in zero span, all points are tuned alike
    response = emitter.filtered(tuned_hz, bin_hz, sweep.rbw_hz).scaled(arrival.gain(tuned_hz))
    if (response.peak_mw < _UNSEEN * noise_mw[points]).all():
        return None
    if peak:
        response = replace(response, peak_mw=peak(response))
    if sweep.detector == "quasi-peak":  # it remembers across the gaps
        response = replace(response, train=None)
    if not sweep.bin_hz:
        response = _repeated(response, len(points))

    # A signal narrower than a bin counts only while the filter passes over it.
    share = min((emitter.band.width + gaussian.NOISE_WIDTH * sweep.rbw_hz) / bin_hz, 1.0) if bin_hz else 1.0
    middle = np.clip((emitter.band.centre - tuned_hz) / (bin_hz or math.inf), (share - 1) / 2, (1 - share) / 2)
    length_s = min(sweep.dwell_s, 0.01 / sweep.rbw_hz) if is_sample else sweep.dwell_s * share
    from_s = sweep.start_s + (points + 0.5 + middle) * sweep.dwell_s - length_s / 2
    return _Visit(arrival, points, response, from_s, length_s)


def _repeated(response: Response, count: int) -> Response:
    def single(train: Train | None) -> Train | None:
        return train and Train(
            train.period_s, np.ravel(train.width_s)[0], np.ravel(train.start_s)[0], single(train.inner)
        )

    on_mw, peak_mw = np.full(count, response.on_mw[0]), np.full(count, response.peak_mw[0])
    return Response(on_mw, peak_mw, single(response.train), response.noise_like)
