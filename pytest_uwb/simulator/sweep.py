"""What each point of a sweep sees of the signals during its dwell, before the noise is added."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from pytest_uwb.arrays import Bools, Floats
from pytest_uwb.simulator import coincidence, gaussian
from pytest_uwb.simulator.emitters.emitter import Response, nearest_in_bin
from pytest_uwb.simulator.emitters.train import Train
from pytest_uwb.simulator.world import Arrival

Detector = Literal["rms", "voltage", "log", "peak", "negative-peak", "sample", "quasi-peak"]
Hold = Literal["write", "max", "min", "average"]
Weighting = Callable[[Response], Floats]  # the peak in mW that a detector makes of a signal

_CELLS_AT_A_TIME = 40_000  # sweeps × points: so many stay in the cache
_UNDER_NOISE = 1e-4  # a signal under this share of the noise is left out
_UNDER_PEAK = 1e-5  # a signal under this share of another adds less than 0.03 dB to its peak
_SAME_LEVEL = 0.99  # a sweep within this ratio of the held level has reached it
_MIN_ON_TIME_S = 1e-14  # anything shorter is a rounding error
_WHOLE_PERIODS_TOLERANCE = 1e-3  # relative
_SAMPLE_TIME = 0.01  # of 1/RBW: the envelope does not change in this time


@dataclass(frozen=True, eq=False)
class Sweep:
    """Sweeps that follow each other with no retrace time."""

    tuned_hz: Floats  # the middle of each point's bin
    bin_hz: float  # 0 in zero span
    rbw_hz: float
    vbw_hz: float
    detector: Detector
    start_s: float
    time_s: float
    count: int = 1
    hold: Hold = "write"

    @property
    def dwell_s(self) -> float:
        """The time in seconds that one sweep spends on each point."""
        return self.time_s / len(self.tuned_hz)

    @property
    def end_s(self) -> float:
        """The time in seconds at which the last sweep ends."""
        return self.start_s + self.count * self.time_s

    def held(self, levels_mw: Floats) -> Floats:
        """Return what the trace mode keeps of levels that have a row for each sweep."""
        return np.asarray({"max": np.max, "min": np.min}.get(self.hold, np.mean)(levels_mw, axis=0))


@dataclass(frozen=True, eq=False)
class SignalLevels:
    """The signals at each point of a trace, after the trace mode."""

    level_mw: Floats  # the peak or the mean, whichever was asked for
    sweeps: Floats  # how many of them reached that level
    on_mw: Floats  # the strongest signal, while it is on
    duty: Floats  # of that signal
    noise_like: Bools


@dataclass(frozen=True, eq=False)
class _InFilter:
    """One signal at the points whose filter it reaches. The times are those of the first sweep."""

    arrival: Arrival
    points: NDArray[np.intp]
    response: Response
    from_s: Floats
    length_s: float

    def level_mw(self, points: slice, delays_s: Floats, is_peak: bool) -> Floats:
        """Return the level with a row for each sweep, or with one row if all sweeps are alike."""
        level_mw = self._at_best_azimuth_mw(points, delays_s, is_peak)
        if turning := self.arrival.emitter.turning:
            return level_mw * turning(self.from_s[points] + delays_s[:, None] + self.length_s / 2)
        return level_mw

    def _at_best_azimuth_mw(self, points: slice, delays_s: Floats, is_peak: bool) -> Floats:
        from_s, length_s = self.from_s[points] + delays_s[:, None], np.array(self.length_s)
        train, level_mw = self.response.train, self.response.peak_mw if is_peak else self.response.on_mw
        if self.arrival.from_s > from_s[0, 0] or self.arrival.to_s < from_s[-1, -1] + self.length_s:
            late_s = np.maximum(self.arrival.from_s - from_s, 0.0)
            length_s = np.maximum(np.minimum(self.arrival.to_s - from_s, self.length_s) - late_s, 0.0)
            from_s = from_s + late_s
        elif train is None or (is_peak and train.period_s <= self.length_s):
            return level_mw[None, points]
        elif _is_whole(self.length_s / train.period_s):
            from_s = from_s[:1]
        on_s = _at_points(train, points).on_time_s(from_s, length_s) if train else length_s
        if is_peak:
            return np.asarray(level_mw[points] * (on_s > _MIN_ON_TIME_S))
        return np.asarray(np.maximum(on_s, 0.0) * (level_mw[points] / self.length_s))


def _is_whole(periods: float) -> bool:
    return abs(periods - round(periods)) < _WHOLE_PERIODS_TOLERANCE * round(periods)


def _at_points(train: Train, points: slice) -> Train:
    def cut(value: Floats | float) -> Floats | float:
        return value[points] if isinstance(value, np.ndarray) and value.size > 1 else value

    inner = train.inner and _at_points(train.inner, points)
    return Train(train.period_s, cut(train.width_s), cut(train.start_s), inner, train.offsets_s)


def signal_levels(sweep: Sweep, arrivals: Sequence[Arrival], noise_mw: Floats, peak: Weighting | None) -> SignalLevels:
    """Return the mean power in each dwell, or with `peak` the highest of the levels that it gives to the signals."""
    signals = [signal for arrival in arrivals if (signal := _in_filter(sweep, arrival, noise_mw, peak))]
    levels = _strongest(sweep, signals)
    delays_s = np.arange(sweep.count, dtype=np.float64) * sweep.time_s
    step = max(_CELLS_AT_A_TIME // sweep.count, 1)
    has_signal = np.zeros(len(sweep.tuned_hz), bool)
    for signal in signals:
        has_signal[signal.points] = True
    reached = np.flatnonzero(has_signal)
    for first in range(0, len(reached), step):
        points = reached[first : first + step]
        cells_mw = _in_each_sweep_mw(signals, points, delays_s, peak is not None)
        levels.level_mw[points] = held_mw = sweep.held(cells_mw)
        if sweep.hold == "max":
            levels.sweeps[points] *= (cells_mw >= _SAME_LEVEL * held_mw).mean(axis=0)
    if peak and len(signals) > 1:
        _add_coincident_peaks(sweep, signals, peak, levels.level_mw)
    return levels


def _strongest(sweep: Sweep, signals: Sequence[_InFilter]) -> SignalLevels:
    """Return levels that describe the strongest signal at each point, and hold no reading yet."""
    size = len(sweep.tuned_hz)
    on_mw, duty, noise_like = np.zeros(size), np.ones(size), np.zeros(size, bool)
    for signal in signals:
        response = signal.response
        stronger = response.on_mw > on_mw[signal.points]
        at = signal.points[stronger]
        on_mw[at], noise_like[at] = response.on_mw[stronger], response.noise_like
        duty[at] = np.broadcast_to(response.train.duty if response.train else 1.0, stronger.shape)[stronger]
    return SignalLevels(np.zeros(size), np.full(size, float(sweep.count)), on_mw, duty, noise_like)


def _in_each_sweep_mw(
    signals: Sequence[_InFilter], points: NDArray[np.intp], delays_s: Floats, is_peak: bool
) -> Floats:
    """Return the sum of the mean powers, or the highest single peak, with a row for each sweep."""
    cells_mw = np.zeros((1, len(points)))
    for signal in signals:
        part = slice(*np.searchsorted(signal.points, [points[0], points[-1] + 1]))
        if part.stop == part.start:
            continue
        levels_mw = signal.level_mw(part, delays_s, is_peak)
        if part.stop - part.start < len(points):
            levels_mw, some_mw = np.zeros((len(levels_mw), len(points))), levels_mw
            levels_mw[:, np.searchsorted(points, signal.points[part])] = some_mw
        cells_mw = np.maximum(cells_mw, levels_mw) if is_peak else cells_mw + levels_mw
    return cells_mw


def _add_coincident_peaks(sweep: Sweep, signals: Sequence[_InFilter], peak: Weighting, level_mw: Floats) -> None:
    """Raise the levels where several signals are in the filter at the same moment."""
    matters = np.zeros((len(signals), len(level_mw)), bool)
    for row, signal in zip(matters, signals, strict=True):
        row[signal.points] = signal.response.peak_mw > _UNDER_PEAK * level_mw[signal.points]
    for row, signal in zip(matters, signals, strict=True):
        others = [n for n, other in enumerate(signals) if signal.arrival.emitter.can_meet(other.arrival.emitter)]
        is_shared = row & matters[others].any(axis=0)
        if is_shared.any():
            arrivals = [signals[n].arrival for n in others if (matters[n] & is_shared).any()]
            together_mw = _peak_with_others_mw(sweep, signal, is_shared[signal.points], arrivals, peak)
            level_mw[is_shared] = np.maximum(level_mw[is_shared], together_mw)


def _peak_with_others_mw(
    sweep: Sweep, signal: _InFilter, chosen: Bools, others: Sequence[Arrival], peak: Weighting
) -> Floats:
    """Return the peak of all signals while the filter is tuned to one of them, at the chosen ones of its points."""
    tuned_hz = sweep.tuned_hz[signal.points[chosen] if sweep.bin_hz else signal.points[:1]]
    tuned_hz = nearest_in_bin(signal.arrival.emitter.band.centre, tuned_hz, sweep.bin_hz)
    received = [(arrival, _response(sweep, arrival, tuned_hz, 0.0, peak)) for arrival in (signal.arrival, *others)]
    delays_s = np.arange(coincidence.PROBES)[:, None] % sweep.count * sweep.time_s
    from_s = signal.from_s[chosen] + delays_s
    times_s = coincidence.probe_times_s(received[0][1].train, from_s, signal.length_s)
    return sweep.held(coincidence.envelope_peak_mw(received, times_s) * (times_s < from_s + signal.length_s))


def _response(sweep: Sweep, arrival: Arrival, tuned_hz: Floats, bin_hz: float, peak: Weighting | None) -> Response:
    response = arrival.emitter.filtered(tuned_hz, bin_hz, sweep.rbw_hz).scaled(arrival.gain(tuned_hz))
    if peak:
        response = replace(response, peak_mw=peak(response))
    if sweep.detector == "quasi-peak":  # it remembers across the gaps
        response = replace(response, train=None)
    return response


def _in_filter(sweep: Sweep, arrival: Arrival, noise_mw: Floats, peak: Weighting | None) -> _InFilter | None:
    emitter, is_sample = arrival.emitter, sweep.detector == "sample"
    bin_hz = 0.0 if is_sample else sweep.bin_hz
    reach = emitter.reach(sweep.rbw_hz).widened(bin_hz / 2)
    points = np.flatnonzero((sweep.tuned_hz >= reach.low) & (sweep.tuned_hz <= reach.high))
    if not len(points):
        return None
    tuned_hz = sweep.tuned_hz[points if sweep.bin_hz else points[:1]]  # in zero span, all points are tuned alike
    response = _response(sweep, arrival, tuned_hz, bin_hz, peak)
    if (response.peak_mw < _UNDER_NOISE * noise_mw[points]).all():
        return None
    if not sweep.bin_hz:
        on_mw, peak_mw = np.full(len(points), response.on_mw[0]), np.full(len(points), response.peak_mw[0])
        response = replace(response, on_mw=on_mw, peak_mw=peak_mw)

    # A signal narrower than a bin counts only while the filter passes over it.
    share = min((emitter.band.width + gaussian.NOISE_WIDTH * sweep.rbw_hz) / bin_hz, 1.0) if bin_hz else 1.0
    middle = np.clip((emitter.band.centre - tuned_hz) / (bin_hz or math.inf), (share - 1) / 2, (1 - share) / 2)
    length_s = min(sweep.dwell_s, _SAMPLE_TIME / sweep.rbw_hz) if is_sample else sweep.dwell_s * share
    from_s = sweep.start_s + (points + 0.5 + middle) * sweep.dwell_s - length_s / 2
    return _InFilter(arrival, points, response, from_s, length_s)
