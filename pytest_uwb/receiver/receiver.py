"""The receiver: sweeps and zero-span traces of one waveform."""

import math
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from pytest_uwb.arrays import Floats, to_db
from pytest_uwb.errors import NotMeasured
from pytest_uwb.readers.waveforms.waveform import Waveform
from pytest_uwb.receiver import quasi_peak, sweep_detectors, zero_span
from pytest_uwb.receiver.downconversion import Signal, capture_as_signal, downconvert, is_worth_downconverting
from pytest_uwb.receiver.edge_padding import EDGE_ZONE_RBWS, Extent, find_extent
from pytest_uwb.receiver.filter_bank import CUT_OFF_RBWS, SETTLING_RBWS, FilterBank
from pytest_uwb.receiver.interpolation import CENTRES_PER_RBW, POINTS_PER_CENTRE, MaxHold
from pytest_uwb.receiver.rms import MAX_HELD_FRAMES
from pytest_uwb.receiver.sweep_detectors import Detector
from pytest_uwb.receiver.threads import THREADS, Progress, run_in_threads, step_progress
from pytest_uwb.span import MHz, Span, hertz, seconds, us

DETECTORS = ("rms", "peak", "sample", "quasi-peak")
SKIRT_RBWS = 1.5  # room at each edge of the capture's band: what lies beyond is 0.05 dB of an impulse
MIN_DURATION_RBWS = 6  # of a capture: the edge zones at both ends, and the zones that they mirror
MAX_POINTS = 4_000_000

_MARGIN_RBWS = CUT_OFF_RBWS + 1 / CENTRES_PER_RBW  # a sweep has a spare filter at each end
# The band that is kept has room for these two, so that mean density and peak share it in either order.
_WIDEST_RBW_HZ = 50 * MHz
_SETTLING_S = 4 * us
_MAX_CENTRES = 2400  # filters at work at once
_MAX_HELD_VALUES = 12 * 2**20
_MAX_BRANCHES = 8  # a wide sweep is split this many ways at a time
_DURATION_TOLERANCE = 1e-3  # a capture may lack this share of a time that it is meant to last


@dataclass(frozen=True, eq=False)
class Reading:
    """A trace of the software receiver."""

    x: Floats  # Hz; in zero span, seconds from the start of the capture
    level_dbm: Floats
    lower_bound: bool = False  # the capture is too short for the window or the meter: it can fail, but not pass


@dataclass(frozen=True, eq=False)
class _KeptBand:
    """A band of the capture that has been converted down, between two times."""

    band: Span
    times_s: tuple[float, float]
    signal: Signal

    def holds(self, band: Span, times_s: tuple[float, float]) -> bool:
        return self.band.holds(band) and self.times_s[0] <= times_s[0] <= times_s[1] <= self.times_s[1]


class Receiver:
    """A spectrum analyser for one waveform. Keep it: it remembers the band that it last cut out of the capture."""

    def __init__(
        self, waveform: Waveform, periodic: bool = False, repetition_s: float | None = None, band: Span | None = None
    ) -> None:
        """A periodic capture is exactly one period, or a whole number of them.

        In any other, the signal's `repetition_s` lets a window slide past the end. `band` is the part to be trusted.
        """
        self.waveform = waveform
        self.periodic = periodic
        self.repetition_s = repetition_s
        self.band = band or waveform.band
        self._capture = capture_as_signal(waveform, periodic)
        self._kept: _KeptBand | None = None

    def coverage(self, rbw_hz: float, detector: str = "rms") -> Span | None:
        """Return the frequencies at which a filter of this width fits inside the capture, in bandwidth and in time."""
        width_hz = _width_3db_hz(rbw_hz, detector)
        low_hz = self.band.low + SKIRT_RBWS * width_hz
        high_hz = self.band.high - SKIRT_RBWS * width_hz
        if low_hz > high_hz or not self._is_long_enough_for(width_hz):
            return None
        return Span(low_hz, high_hz)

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
        """Return the levels from one end of the span to the other, at `points` frequencies or more.

        The RMS detector averages over the whole capture, or over the worst window of `window_s` at each frequency.
        """
        progress = progress or _ignore_progress
        width_hz = self._require_coverage(span, rbw_hz, detector)
        if window_s is not None and (detector != "rms" or not 0 < window_s < math.inf):
            raise ValueError("a window needs the RMS detector and a positive length")
        extent = replace(find_extent(self.waveform, self.periodic, width_hz), repetition_s=self.repetition_s)
        chosen = {
            "rms": partial(sweep_detectors.rms_detector, extent, width_hz, window_s),
            "peak": partial(sweep_detectors.peak_detector, extent, width_hz),
            "sample": partial(sweep_detectors.sample_detector, extent, span),
            "quasi-peak": partial(sweep_detectors.quasi_peak_detector, extent, width_hz),
        }[detector]()
        steps, step_hz = _centre_spacing(span, rbw_hz, width_hz, chosen, points)

        times_s = _with_settling_time(0.0, chosen.until_s, width_hz)
        signal, done = self._band_around(span, width_hz, times_s, progress)
        sweep = _Sweep(chosen, extent, width_hz, step_hz, times_s)
        power_mw = sweep.power_mw(signal, span.low + step_hz * np.arange(steps + 1), step_progress(progress, done, 1))
        power_mw = power_mw[1:-1] if chosen.is_smooth else power_mw[1::POINTS_PER_CENTRE]
        progress(1.0)
        frequency_hz = np.linspace(span.low, span.high, len(power_mw))
        return Reading(frequency_hz, to_db(power_mw), self._is_too_short(detector, window_s))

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
        """Return the levels over time, by default to the end of the capture. x holds the middle of each point."""
        progress = progress or _ignore_progress
        span = Span(frequency_hz, frequency_hz)
        width_hz = self._require_coverage(span, rbw_hz, detector)
        edges_s = self._point_edges_s(start_s, duration_s, points)
        extent = find_extent(self.waveform, self.periodic, width_hz)
        if detector == "quasi-peak":  # the meter remembers all that came before
            rate_rbws = quasi_peak.RATE_RBWS
            times_s = _with_settling_time(0.0, sweep_detectors.quasi_peak_detector(extent, width_hz).until_s, width_hz)
        else:
            rate_rbws = zero_span.RATE_RBWS
            times_s = _with_settling_time(edges_s[0], edges_s[-1], width_hz)
        signal, done = self._band_around(span, width_hz, times_s, progress)
        signal, progress = _at_lowest_rate(signal, span, width_hz, times_s, step_progress(progress, done, 1))

        def job(progress: Progress) -> Floats:
            bank = FilterBank(signal, extent, np.array([frequency_hz]), width_hz, rate_rbws, progress)
            return zero_span.detect(bank, detector, edges_s)

        (power_mw,) = run_in_threads([job], progress)
        progress(1.0)
        return Reading((edges_s[:-1] + edges_s[1:]) / 2, to_db(power_mw), self._is_too_short(detector, None))

    def _point_edges_s(self, start_s: float, duration_s: float | None, points: int) -> Floats:
        capture_s = self.waveform.duration_s
        stop_s = capture_s if duration_s is None else start_s + duration_s
        if not 0 < points <= MAX_POINTS or not 0 <= start_s < stop_s < math.inf:
            raise ValueError(f"zero span needs a stretch of time and 1 to {MAX_POINTS:,} points")
        if not self.periodic and stop_s > capture_s + 1 / self.waveform.sample_rate_hz:
            raise NotMeasured(f"needs a capture of {seconds(stop_s)}, and this one lasts {seconds(capture_s)}")
        return np.linspace(start_s, stop_s, points + 1)

    def _is_long_enough_for(self, width_hz: float) -> bool:
        return self.periodic or self.waveform.duration_s * width_hz >= MIN_DURATION_RBWS

    def _is_too_short(self, detector: str, window_s: float | None) -> bool:
        """Return whether the capture ends before the RMS window is full, or before the quasi-peak meter has risen."""
        needed_s = quasi_peak.METER_SETTLING_S if detector == "quasi-peak" else window_s or 0.0
        return not self.periodic and self.waveform.duration_s < (1 - _DURATION_TOLERANCE) * needed_s

    def _require_coverage(self, span: Span, rbw_hz: float, detector: str) -> float:
        """Return the filter's 3 dB width in Hz. Raise NotMeasured if the capture cannot answer."""
        width_hz = _width_3db_hz(rbw_hz, detector)
        if detector == "quasi-peak" and rbw_hz in quasi_peak.OTHER_BANDS_RBWS_HZ:
            raise NotMeasured("the software receiver's quasi-peak detector is that of 30 MHz and above")
        if not self._is_long_enough_for(width_hz):
            needed, held = seconds(MIN_DURATION_RBWS / width_hz), seconds(self.waveform.duration_s)
            raise NotMeasured(f"a {hertz(rbw_hz)} filter needs a capture of {needed}, and this one lasts {held}")
        covered = self.coverage(rbw_hz, detector)
        if not covered or not covered.holds(span):
            room = f"only {covered}" if covered else "no room"
            raise NotMeasured(f"needs {span}; the capture's {self.band} leave {room} for {hertz(rbw_hz)} RBW")
        return width_hz

    def _band_around(
        self, span: Span, rbw_hz: float, times_s: tuple[float, float], progress: Progress
    ) -> tuple[Signal, float]:
        """Return the capture or a band of it that holds the span, and the share of the whole work that this took."""
        band = _with_filter_skirts(span, rbw_hz)
        if self._kept and self._kept.holds(band, times_s):
            return self._kept.signal, 0.0
        band = band.hull(_with_filter_skirts(span, _WIDEST_RBW_HZ))
        if not is_worth_downconverting(self._capture, band):
            return self._capture, 0.0
        times_s = times_s[0] - _SETTLING_S, times_s[1] + _SETTLING_S
        signal = _downconvert(self._capture, band, times_s, step_progress(progress, 0, 0.5))
        self._kept = _KeptBand(band, times_s, signal)
        return signal, 0.5


@dataclass(frozen=True)
class _Sweep:
    """Splits the centres of a sweep until their filters fit in memory, and shares those between threads."""

    detector: Detector
    extent: Extent
    rbw_hz: float
    step_hz: float
    times_s: tuple[float, float]

    def power_mw(self, signal: Signal, centres_hz: Floats, progress: Progress) -> Floats:
        span = Span(centres_hz[0], centres_hz[-1])
        signal, progress = _at_lowest_rate(signal, span, self.rbw_hz, self.times_s, progress)
        held_frames = min(self.detector.held_s * self.detector.rate_rbws * self.rbw_hz, MAX_HELD_FRAMES)
        at_once = max(min(_MAX_CENTRES, _MAX_HELD_VALUES / max(held_frames, 1) - 2 * THREADS), 1)
        if len(centres_hz) <= at_once:
            groups = np.array_split(centres_hz, min(THREADS, len(centres_hz)))
            return np.concatenate(run_in_threads([partial(self._detect, signal, group) for group in groups], progress))
        groups = np.array_split(centres_hz, min(math.ceil(len(centres_hz) / at_once), _MAX_BRANCHES))
        shares = pairwise(np.linspace(0, 1, len(groups) + 1).tolist())
        return np.concatenate(
            [
                self.power_mw(signal, group, step_progress(progress, *share))
                for group, share in zip(groups, shares, strict=True)
            ]
        )

    def _detect(self, signal: Signal, centres_hz: Floats, progress: Progress) -> Floats:
        centres_hz = np.concatenate([[centres_hz[0] - self.step_hz], centres_hz, [centres_hz[-1] + self.step_hz]])
        bank = FilterBank(signal, self.extent, centres_hz, self.rbw_hz, self.detector.rate_rbws, progress)
        hold = MaxHold(len(centres_hz), self.step_hz / self.rbw_hz)
        self.detector.detect(bank, hold)
        return hold.power_mw()


def _centre_spacing(span: Span, rbw_hz: float, width_hz: float, detector: Detector, points: int) -> tuple[int, float]:
    """Return the number of steps from the first filter centre to the last, and one step in Hz."""
    if not span.width:
        return 0, width_hz / detector.centres_per_rbw
    points_per_centre = POINTS_PER_CENTRE if detector.is_smooth else 1
    steps = math.ceil(max(span.width / width_hz * detector.centres_per_rbw, (points - 1) / points_per_centre))
    if steps * points_per_centre > MAX_POINTS:
        raise NotMeasured(f"{span} in {hertz(rbw_hz)} needs over {MAX_POINTS:,} points: narrow the span")
    return steps, span.width / steps


def _at_lowest_rate(
    signal: Signal, span: Span, rbw_hz: float, times_s: tuple[float, float], progress: Progress
) -> tuple[Signal, Progress]:
    """Return the signal at the lowest sample rate that is worth the work, and the progress of what follows."""
    band = _with_filter_skirts(span, rbw_hz)
    while is_worth_downconverting(signal, band):
        signal = _downconvert(signal, band, times_s, step_progress(progress, 0, 0.5))
        progress = step_progress(progress, 0.5, 1)
    return signal, progress


def _downconvert(signal: Signal, band: Span, times_s: tuple[float, float], progress: Progress) -> Signal:
    try:
        return downconvert(signal, band, times_s, progress)
    except OSError as error:
        raise NotMeasured(f"the receiver cannot use the folder for temporary files: {error}") from error


def _with_filter_skirts(span: Span, rbw_hz: float) -> Span:
    return Span(span.low - _MARGIN_RBWS * rbw_hz, span.high + _MARGIN_RBWS * rbw_hz)


def _with_settling_time(start_s: float, stop_s: float, rbw_hz: float) -> tuple[float, float]:
    """Return the times with room for the filters to settle, and for the frames that a mirrored edge zone copies."""
    room_s = (SETTLING_RBWS + 2 * EDGE_ZONE_RBWS) / rbw_hz
    return start_s - room_s, stop_s + room_s


def _width_3db_hz(rbw_hz: float, detector: str) -> float:
    """Return the filter's 3 dB width. CISPR 16-1-1 names the quasi-peak filter by its 6 dB width, √2 times as much."""
    if detector not in DETECTORS or not 0 < rbw_hz < math.inf:
        raise ValueError(f"expected a positive RBW and one of the detectors {', '.join(DETECTORS)}")
    if detector == "quasi-peak":
        return rbw_hz / math.sqrt(2)
    return rbw_hz


def _ignore_progress(done: float) -> None:
    pass
