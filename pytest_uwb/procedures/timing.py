"""The repetition time and the duty cycle as zero span shows them. Every sweep is timed by these two."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.corrections import fixture
from pytest_uwb.bench.requests.analyser import ZeroSpan, any_zero_span
from pytest_uwb.bench.scene import Scene
from pytest_uwb.bench.spectrum import Piece
from pytest_uwb.declare.device import CARRIERS, Mode
from pytest_uwb.errors import NotMeasured
from pytest_uwb.measurands.spectrum import runs
from pytest_uwb.span import MHz, Span, seconds

POINTS = 10001
FIRST_LOOK_S = 2.0
REPETITIONS_IN_LOOK = 4
FINER_LOOK = 100  # each look is this many times shorter than the last
LONGER_LOOK = 15  # where the first look shows a single frame
MIN_CONTRAST_DB = 15.0  # between on and off. Noise and a noise-like signal vary less
ON_DB = 10.0  # under the highest point
STRONG_DB = 3.0  # under the highest point: the strongest of several kinds of burst
OFF_QUANTILE = 0.02
MIN_PAUSE_POINTS = 8  # a shorter pause comes and goes with the beat of the bursts against the points
MIN_PERIOD_RBWS = 10  # over the RBW: the filter does not resolve a shorter period
TOLERANCE = 0.05  # of a declared time
JITTER = 0.01  # of a period that counts as even
DUTY_TOLERANCE = 0.1
DIGITS = 4  # to which a time is rounded, so that a repeat finds the same one
MAX_USED_PERIOD_S = 1.0  # to time sweeps by a longer period would take days, which nobody has asked for


@dataclass(frozen=True)
class Timing:
    """The frames of a signal, in seconds. Both figures may be off by up to `step_s`."""

    period_s: float  # the longest time from one frame to the next
    frame_s: float  # the length of the longest frame
    step_s: float
    is_even: bool = False  # the frames come at a fixed rate

    def is_slower_than(self, period_s: float) -> bool:
        """Return whether a sweep that is timed by this period can miss the signal."""
        return self.period_s - 2 * self.step_s > period_s * (1 + TOLERANCE)


def measured_timing(bench: Bench) -> Timing | None:
    """Return the signal's slowest pattern. None means that no pause was seen, or that nothing could look."""
    mode = bench.mode
    if mode.band is None or mode.repetition_time_s is None or bench.device.antenna.beam != "fixed":
        return None  # a scanning beam pauses at the antenna, whatever the transmitter does
    scene = Scene(mode.name, setting=bench.scene.setting)
    if not bench.on_file:  # to leave the present condition for this would cost another soak
        scene = replace(scene, condition=bench.scene.condition)
    bench = replace(bench, scene=scene, only=None, chosen=())
    if bench.on_file:
        exports = bench.recordings(waveforms=False)
        pieces = [one for name in ("peak", "rms") for one in exports.measure(mode.band, any_zero_span(name)).pieces]
        found = [timing for piece in pieces if (timing := _timing_of(piece))]
        return max(found, key=lambda timing: timing.period_s, default=None)
    if not bench.has("analyser"):
        return None
    return _look(bench, mode.band, mode.repetition_time_s)


def _look(bench: Bench, band: Span, declared_s: float) -> Timing | None:
    """Look from coarse to fine, until a pause shows or the look is shorter than a few declared repetitions."""
    duration_s = max(FIRST_LOOK_S, REPETITIONS_IN_LOOK * declared_s)
    first = _zero_span(bench, band, duration_s)
    if first and len(_frames(first.trace.level, ON_DB)) == 1:
        first = _zero_span(bench, band, LONGER_LOOK * duration_s) or first
    piece = first
    while piece:
        if timing := _timing_of(piece):
            return _sharpened(bench, band, timing)
        duration_s /= FINER_LOOK
        piece = _zero_span(bench, band, duration_s) if duration_s > 2 * declared_s else None
    return None


def _sharpened(bench: Bench, band: Span, coarse: Timing) -> Timing:
    """Return the timing from a look of a few periods, if the coarse look is too coarse to check the declaration."""
    if coarse.step_s < JITTER * coarse.frame_s or coarse.period_s > MAX_USED_PERIOD_S:
        return coarse
    piece = _zero_span(bench, band, _rounded(REPETITIONS_IN_LOOK * coarse.period_s, 1))
    fine = piece and _timing_of(piece)
    if fine and abs(fine.period_s - coarse.period_s) <= 2 * coarse.step_s:
        return fine
    return coarse


def _zero_span(bench: Bench, band: Span, duration_s: float) -> Piece | None:
    """Return the band's centre over time. Only times are read from it, so it needs no search and no correction."""
    method = ZeroSpan(
        detector="peak",
        rbw_hz=50 * MHz,
        rbw_range_hz=(1.0, math.inf),
        duration_s=duration_s,
        dwell_s=duration_s / POINTS,
    )
    centre = Span.at(band.centre)
    for path in bench.serving(method):
        if not path.covered(centre):
            continue
        if path.method == "fixture":
            with suppress(NotMeasured):
                fixture.coupling(bench, path)  # first, while the device is still at room temperature
        return next(iter(bench.raw(centre, method, path).pieces), None)
    return None


def _frames(level_dbm: Floats, under_top_db: float) -> list[tuple[int, int]]:
    """Return the first point of each frame and the one past its last. A frame ends at one of the longest pauses."""
    if level_dbm.max() - np.quantile(level_dbm, OFF_QUANTILE) < MIN_CONTRAST_DB:
        return []
    is_on = level_dbm >= level_dbm.max() - under_top_db
    pauses = runs(~is_on)
    longest = max((stop - start for start, stop in pauses), default=0)
    if longest < MIN_PAUSE_POINTS:
        return []
    for start, stop in pauses:
        is_between_bursts = start > 0 and stop < len(is_on)
        if is_between_bursts and stop - start < longest / 2:
            is_on[start:stop] = True
    return runs(is_on)


def _timing_of(piece: Piece) -> Timing | None:
    """Return the timing of a zero-span trace. If a stronger burst comes evenly among weaker ones, its period counts."""
    level_dbm, step_s = piece.trace.level, piece.settings.dwell_s
    frames = _frames(level_dbm, ON_DB)
    if not frames or not step_s:
        return None
    even_period = _even_period(frames, len(level_dbm))
    period = even_period or _longest_wait(frames, len(level_dbm))
    period = max(period, _even_period(_frames(level_dbm, STRONG_DB), len(level_dbm)) or 0.0)
    if period * step_s < MIN_PERIOD_RBWS / piece.rbw_hz:
        return None
    longest = max(stop - start for start, stop in frames)
    if period > (1 + TOLERANCE) * _longest_wait(frames, len(level_dbm)):  # then several frames make up a repetition
        longest = math.ceil(period)
    return Timing(_rounded(period * step_s, DIGITS), longest * step_s, step_s, is_even=even_period is not None)


def _even_period(frames: list[tuple[int, int]], points: int) -> float | None:
    """Return the period in points, if at least three frames start evenly and fill the record."""
    starts = np.array([start for start, _ in frames if start > 0])
    if len(starts) < 3:
        return None
    period = float(np.diff(starts).mean())
    room = 2 + JITTER * period
    is_even = np.ptp(np.diff(starts)) <= room and max(starts[0], points - starts[-1]) <= period + room
    return period if is_even else None


def _longest_wait(frames: list[tuple[int, int]], points: int) -> float:
    return float(np.diff([0, *(start for start, _ in frames), points]).max())


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def as_measured(mode: Mode, timing: Timing | None) -> tuple[Mode, list[str]]:
    """Return a mode with the figures that the timing contradicts replaced, and a warning for each."""
    declared_s, duty_cycle = mode.repetition_time_s, mode.duty_cycle
    if timing is None or declared_s is None or timing.period_s > MAX_USED_PERIOD_S:
        return mode, []
    warnings = []
    period_s = declared_s
    if timing.is_slower_than(declared_s):
        period_s = timing.period_s
        warnings.append(
            f"the signal repeats every {seconds(period_s)}, not every {seconds(declared_s)} as declared: "
            "the measured time is used"
        )
        if duty_cycle:  # the declared pattern fills each frame
            duty_cycle = _rounded(duty_cycle * min(max(timing.frame_s, declared_s) / period_s, 1.0), DIGITS)
    elif whole_s := _whole_periods_s(declared_s, timing):
        period_s = whole_s
        warnings.append(
            f"the signal repeats every {seconds(timing.period_s)}, not every {seconds(declared_s)} as declared: "
            f"sweeps are timed by {seconds(period_s)}"
        )

    # The frames hold all the on time, so their share is the highest duty cycle that the signal can have.
    # A swept carrier only passes through the filter, which does not show how long it is on.
    most = min((timing.frame_s + timing.step_s) / timing.period_s, 1.0)
    if duty_cycle and mode.signal not in CARRIERS and duty_cycle > most * (1 + DUTY_TOLERANCE):
        warnings.append(
            f"the duty cycle is at most {100 * most:.3g} %, not {100 * duty_cycle:.3g} % as declared: "
            "the measured one is used"
        )
        duty_cycle = _rounded(most, DIGITS)
    return mode.model_copy(update={"repetition_time_s": period_s, "duty_cycle": duty_cycle}), warnings


def _whole_periods_s(declared_s: float, timing: Timing) -> float | None:
    """Return the next whole number of periods, if a mean over the declared time would hold a part of one."""
    periods = declared_s / timing.period_s
    is_whole = abs(periods - round(periods)) <= TOLERANCE * periods
    if is_whole or not timing.is_even or periods < 1:
        return None
    return _rounded(math.ceil(periods) * timing.period_s, DIGITS)


def with_mode(bench: Bench, mode: Mode) -> Bench:
    """Return a bench whose device has this mode in place of the one with its name."""
    modes = tuple(mode if other.name == mode.name else other for other in bench.device.modes)
    return replace(bench, device=bench.device.model_copy(update={"modes": modes}))
