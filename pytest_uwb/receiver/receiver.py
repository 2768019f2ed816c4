"""The receiver: sweeps and zero-span traces of one waveform."""

import math
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from pytest_uwb.arrays import Floats, to_db
from pytest_uwb.errors import NotMeasured
from pytest_uwb.readers.waveforms.waveform import Waveform
from pytest_uwb.receiver import crew, ends, signals, swept, zero_span
from pytest_uwb.receiver.bank import REACH_RBWS, SETTLING_RBWS, Bank
from pytest_uwb.receiver.between import CENTRES_PER_RBW, POINTS_PER_CENTRE, Highest
from pytest_uwb.receiver.crew import Progress, part
from pytest_uwb.receiver.mean import MAX_HELD_FRAMES
from pytest_uwb.receiver.quasi_peak import SETTLED_S
from pytest_uwb.receiver.signals import Signal
from pytest_uwb.span import MHz, Span, hertz, seconds, us

DETECTORS = ("rms", "peak", "sample", "quasi-peak")
SKIRT_RBWS = 1.5  # room at each edge of the capture's band: what lies beyond is 0.05 dB of an impulse
SHORTEST_RBWS = 6  # a capture's length times the RBW: the zones at both ends, and those that they mirror
MAX_POINTS = 4_000_000

_MARGIN_RBWS = REACH_RBWS + 1 / CENTRES_PER_RBW  # a sweep has a spare filter at each end
# The band that is kept has room for these, so that mean density and peak share it in either order.
_WIDEST_RBW_HZ, _SETTLING_S = 50 * MHz, 4 * us
_MAX_CENTRES = 2400  # filters at work at once
_MAX_HELD_VALUES = 12 * 2**20
_BRANCHES = 8  # a wide sweep is split this many ways at a time


@dataclass(frozen=True, eq=False)
class Reading:
    x: Floats  # Hz; in zero span, seconds from the start of the capture
    level_dbm: Floats
    lower_bound: bool = False  # the capture is too short for the window or the meter: it can fail, but not pass


class Receiver:
    """Keep one for each waveform: it remembers the band that it last cut out of the capture."""

    def __init__(
        self, waveform: Waveform, periodic: bool = False, repetition_s: float | None = None, band: Span | None = None
    ) -> None:
        """A periodic capture is exactly one period, or a whole number of them.

        In any other, the signal's `repetition_s` lets a window slide past the end. `band` is the part to be trusted.
        """
        self.waveform, self.periodic, self.repetition_s = waveform, periodic, repetition_s
        self.band = band or waveform.band
        self._capture = signals.of_capture(waveform, periodic)
        self._kept: tuple[Span, tuple[float, float], Signal] | None = None

    def coverage(self, rbw_hz: float, detector: str = "rms") -> Span | None:
        """The frequencies at which a filter of this width fits inside the capture, in bandwidth and in time."""
        width_hz, band = _width_3db(rbw_hz, detector), self.band
        low, high = band.low + SKIRT_RBWS * width_hz, band.high - SKIRT_RBWS * width_hz
        return Span(low, high) if low <= high and self._settles(width_hz) else None

    def sweep(
        self,
        span: Span,
        rbw_hz: float,
        detector: str,
        *,
        window_s: float | None = None,
        points: int = 1,
        progress: Progress | None = None,
    ) -> Reading:
        """Levels from one end of the span to the other, at `points` frequencies or more.

        The RMS detector averages over the whole capture, or over the worst window of `window_s` at each frequency.
        """
        width_hz = self._checked(span, rbw_hz, detector)
        if window_s is not None and (detector != "rms" or not 0 < window_s < math.inf):
            raise ValueError("a window needs the RMS detector and a positive length")
        timeline = replace(ends.timeline(self.waveform, self.periodic, width_hz), repetition_s=self.repetition_s)
        needed_s = SETTLED_S if detector == "quasi-peak" else window_s or 0.0
        plan = {
            "rms": partial(swept.rms, timeline, width_hz, window_s),
            "peak": partial(swept.peak, timeline, width_hz),
            "sample": partial(swept.sample, timeline, span),
            "quasi-peak": partial(swept.quasi_peak, timeline, width_hz),
        }[detector]()
        each = POINTS_PER_CENTRE if plan.is_smooth else 1
        steps = math.ceil(max(span.width / width_hz * plan.centres_per_rbw, (points - 1) / each)) if span.width else 0
        if steps * each > MAX_POINTS:
            raise NotMeasured(f"{span} in {hertz(rbw_hz)} needs over {MAX_POINTS:,} points: narrow the span")
        step_hz = span.width / steps if steps else width_hz / plan.centres_per_rbw
        progress = progress or _ignore
        times_s = _with_settling(0.0, plan.until_s, width_hz)
        signal, done = self._band(span, width_hz, times_s, progress)
        sweep = _Sweep(plan, timeline, width_hz, step_hz, times_s)
        power = sweep.power_mw(signal, span.low + step_hz * np.arange(steps + 1), part(progress, done, 1))
        power = power[1:-1] if plan.is_smooth else power[1::POINTS_PER_CENTRE]
        progress(1.0)
        return Reading(np.linspace(span.low, span.high, len(power)), to_db(power), self._is_shorter_than(needed_s))

    def zero_span(
        self,
        frequency_hz: float,
        rbw_hz: float,
        detector: str,
        points: int,
        *,
        start_s: float = 0.0,
        duration_s: float | None = None,
        progress: Progress | None = None,
    ) -> Reading:
        """Levels over time, by default to the end of the capture. Points are bins, and x holds their middles."""
        span, whole_s = Span(frequency_hz, frequency_hz), self.waveform.duration_s
        width_hz = self._checked(span, rbw_hz, detector)
        stop_s = whole_s if duration_s is None else start_s + duration_s
        if not 0 < points <= MAX_POINTS or not 0 <= start_s < stop_s < math.inf:
            raise ValueError(f"zero span needs a stretch of time and 1 to {MAX_POINTS:,} points")
        if not self.periodic and stop_s > whole_s + 1 / self.waveform.sample_rate_hz:
            raise NotMeasured(f"needs a capture of {seconds(stop_s)}, and this one lasts {seconds(whole_s)}")
        timeline, progress = ends.timeline(self.waveform, self.periodic, width_hz), progress or _ignore
        is_metered = detector == "quasi-peak"
        times_s = (0.0, swept.quasi_peak(timeline, width_hz).until_s) if is_metered else (start_s, stop_s)
        times_s = _with_settling(*times_s, width_hz)
        signal, done = self._band(span, width_hz, times_s, progress)
        signal, progress = _narrowest(signal, span, width_hz, times_s, part(progress, done, 1))
        edges_s = np.linspace(start_s, stop_s, points + 1)

        def job(progress: Progress) -> Floats:
            rate_rbws = 6 if is_metered else zero_span.RATE_RBWS
            bank = Bank(signal, timeline, np.array([frequency_hz]), width_hz, rate_rbws, progress)
            return zero_span.detect(bank, detector, edges_s)

        (power,) = crew.run([job], progress)
        progress(1.0)
        return Reading((edges_s[:-1] + edges_s[1:]) / 2, to_db(power), is_metered and self._is_shorter_than(SETTLED_S))

    def _settles(self, width_hz: float) -> bool:
        return self.periodic or self.waveform.duration_s * width_hz >= SHORTEST_RBWS

    def _is_shorter_than(self, needed_s: float) -> bool:
        return not self.periodic and self.waveform.duration_s < 0.999 * needed_s

    def _checked(self, span: Span, rbw_hz: float, detector: str) -> float:
        """The filter's 3 dB width, if the capture can answer."""
        width_hz, covered = _width_3db(rbw_hz, detector), self.coverage(rbw_hz, detector)
        if not self._settles(width_hz):
            needed, held = seconds(SHORTEST_RBWS / width_hz), seconds(self.waveform.duration_s)
            raise NotMeasured(f"a {hertz(rbw_hz)} filter needs a capture of {needed}, and this one lasts {held}")
        if not covered or not covered.holds(span):
            room = f"only {covered}" if covered else "no room"
            raise NotMeasured(f"needs {span}; the capture's {self.band} leave {room} for {hertz(rbw_hz)} RBW")
        return width_hz

    def _band(
        self, span: Span, rbw_hz: float, times_s: tuple[float, float], progress: Progress
    ) -> tuple[Signal, float]:
        """The capture or a band of it that holds the span, and the share of the whole work that this was."""
        band = _with_margin(span, rbw_hz)
        if (
            self._kept
            and self._kept[0].holds(band)
            and self._kept[1][0] <= times_s[0] <= times_s[1] <= self._kept[1][1]
        ):
            return self._kept[2], 0.0
        band = band.hull(_with_margin(span, _WIDEST_RBW_HZ))
        if not signals.can_narrow(self._capture, band):
            return self._capture, 0.0
        times_s = times_s[0] - _SETTLING_S, times_s[1] + _SETTLING_S
        self._kept = band, times_s, _narrowed(self._capture, band, times_s, part(progress, 0, 0.5))
        return self._kept[2], 0.5


@dataclass(frozen=True)
class _Sweep:
    """Splits the centres of a sweep until their filters fit in memory, and shares those between threads."""

    plan: swept.Plan
    timeline: ends.Timeline
    rbw_hz: float
    step_hz: float
    times_s: tuple[float, float]

    def power_mw(self, signal: Signal, centres_hz: Floats, progress: Progress) -> Floats:
        span = Span(centres_hz[0], centres_hz[-1])
        signal, progress = _narrowest(signal, span, self.rbw_hz, self.times_s, progress)
        held = min(self.plan.held_s * self.plan.rate_rbws * self.rbw_hz, MAX_HELD_FRAMES)
        at_once = max(min(_MAX_CENTRES, _MAX_HELD_VALUES / max(held, 1) - 2 * crew.THREADS), 1)
        if len(centres_hz) <= at_once:
            groups = np.array_split(centres_hz, min(crew.THREADS, len(centres_hz)))
            return np.concatenate(crew.run([partial(self._detect, signal, group) for group in groups], progress))
        groups = np.array_split(centres_hz, min(math.ceil(len(centres_hz) / at_once), _BRANCHES))
        shares = pairwise(np.linspace(0, 1, len(groups) + 1).tolist())
        return np.concatenate([self.power_mw(signal, group, part(progress, *next(shares))) for group in groups])

    def _detect(self, signal: Signal, centres_hz: Floats, progress: Progress) -> Floats:
        centres_hz = np.concatenate([[centres_hz[0] - self.step_hz], centres_hz, [centres_hz[-1] + self.step_hz]])
        highest = Highest(len(centres_hz), self.step_hz / self.rbw_hz)
        self.plan.detect(Bank(signal, self.timeline, centres_hz, self.rbw_hz, self.plan.rate_rbws, progress), highest)
        return highest.power_mw()


def _narrowest(
    signal: Signal, span: Span, rbw_hz: float, times_s: tuple[float, float], progress: Progress
) -> tuple[Signal, Progress]:
    """The signal at the lowest rate that is worth the work, and the progress of what follows."""
    band = _with_margin(span, rbw_hz)
    while signals.can_narrow(signal, band):
        signal, progress = _narrowed(signal, band, times_s, part(progress, 0, 0.5)), part(progress, 0.5, 1)
    return signal, progress


def _narrowed(signal: Signal, band: Span, times_s: tuple[float, float], progress: Progress) -> Signal:
    try:
        return signals.narrowed(signal, band, times_s, progress)
    except OSError as error:
        raise NotMeasured(f"the receiver cannot use the folder for temporary files: {error}") from error


def _with_margin(span: Span, rbw_hz: float) -> Span:
    return Span(span.low - _MARGIN_RBWS * rbw_hz, span.high + _MARGIN_RBWS * rbw_hz)


def _with_settling(start_s: float, stop_s: float, rbw_hz: float) -> tuple[float, float]:
    """With room for the filters to settle, and for the frames that a mirrored zone copies."""
    reach_s = (SETTLING_RBWS + 2 * ends.ZONE_RBWS) / rbw_hz
    return start_s - reach_s, stop_s + reach_s


def _width_3db(rbw_hz: float, detector: str) -> float:
    """CISPR names the quasi-peak filter by its 6 dB width."""
    if detector not in DETECTORS or not 0 < rbw_hz < math.inf:
        raise ValueError(f"expected a positive RBW and one of the detectors {', '.join(DETECTORS)}")
    return rbw_hz / math.sqrt(2) if detector == "quasi-peak" else rbw_hz


def _ignore(done: float) -> None:
    pass
