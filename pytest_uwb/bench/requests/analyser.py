"""The analyser's methods: a sweep over frequency, and zero span."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.bench.requests.request import Method, Request
from pytest_uwb.bench.requests.sweep_time import configure_within
from pytest_uwb.bench.requests.timed_sweeps import hold_timed_sweeps, misses_phases
from pytest_uwb.bench.stage import Stage
from pytest_uwb.declare.device import Detector
from pytest_uwb.doubts import OTHER_KIND, Doubt
from pytest_uwb.errors import NotMeasured
from pytest_uwb.instruments.connections import Instruments
from pytest_uwb.instruments.roles import Analyser
from pytest_uwb.instruments.traces import Settings, Trace
from pytest_uwb.measurands.timing import burst_power_dbm, worst_window_dbm
from pytest_uwb.span import MHz, Span, hertz, seconds
from pytest_uwb.tolerances import SETTING_RATIO, count_to_cover

STEP_ERROR = 1e-6  # of a count of steps, so that the last bits of a span add no point
MAX_STEP_RATIO = 1.0001  # by which the step of an export may exceed the RBW, since its frequencies are rounded
DEFAULT_POINTS = 1001
LONGEST_SWEEP_S = 300.0  # a longer one is split, so that an interruption loses little
LONGEST_PERIOD_S = 50.0  # a zero span of 100 001 points holds no longer repetition, at two points a millisecond
DAY_S = 86_400
SETTLING = 10  # a filter passes its own width in no less than this many times 1/RBW
OPTIONAL_RBW_HZ = 10e6  # analysers have wider filters only with an option
OVERLOAD_STEP_DB, OVERLOAD_TRIES = 10.0, 3
_DETECTOR_NAMES = {"rms": "RMS"}


@dataclass(frozen=True, kw_only=True)
class Sweep(Method):
    """An analyser's sweep over frequency.

    `rbw_hz`, `dwell_s` and `step` are dialled in. The ranges say which other settings an answer may have.
    """

    role = "analyser"
    divisible = True

    detector: Detector
    rbw_hz: float
    rbw_range_hz: tuple[float, float] | None = None  # None: only rbw_hz
    dwell_s: float | None = None  # at each point. None: the analyser's coupled time
    min_dwell_s: float = 0.0
    max_dwell_s: float = math.inf
    step: float = 1.0  # between points, in RBWs
    max_step: float = math.inf
    hold: bool = False  # max hold
    # The signal's repetition time. A single sweep that dwells as long needs no hold.
    period_s: float | None = None
    sweeps: int = 1
    slip: float = 0.0  # by what share of the period each sweep starts later against the signal than the one before
    signal_id: bool = False
    any_trace_mode: bool = False  # nor does the VBW matter then: for a look at the floor
    attenuation_db: float | None = None  # None: as the bench file states it, and more if that overloads the analyser

    @property
    def _accepted_rbws_hz(self) -> tuple[float, float]:
        return self.rbw_range_hz or (self.rbw_hz, self.rbw_hz)

    def unmet(self, settings: Settings) -> list[str]:
        """Return a text for each setting of a trace that does not suit this sweep."""
        checks = (self._unmet_detector, self._unmet_filters, self._unmet_points, self._unmet_dwell, self._unmet_mode)
        return [text for check in checks if (text := check(settings))]

    def _unmet_detector(self, settings: Settings) -> str:
        if settings.detector == self.detector:
            return ""
        if settings.detector is None:
            return Doubt("no stated detector (detector:)", OTHER_KIND)
        return Doubt(f"the {settings.detector} detector", OTHER_KIND)

    def _unmet_filters(self, settings: Settings) -> str:
        narrowest_hz, widest_hz = self._accepted_rbws_hz
        if not settings.rbw_hz:
            return "no stated RBW (rbw:)"
        if not narrowest_hz / SETTING_RATIO <= settings.rbw_hz <= widest_hz * SETTING_RATIO:
            return f"{hertz(settings.rbw_hz)} RBW"
        if settings.vbw_hz and settings.vbw_hz * SETTING_RATIO < settings.rbw_hz and not self.any_trace_mode:
            return f"{hertz(settings.vbw_hz)} VBW"
        return ""

    def _unmet_points(self, settings: Settings) -> str:
        step_hz = settings.span.width * (1 - 1 / settings.points) / settings.points
        if settings.rbw_hz and step_hz > self.max_step * settings.rbw_hz * MAX_STEP_RATIO:
            return f"{settings.points} points over {settings.span}"
        return ""

    def _unmet_dwell(self, settings: Settings) -> str:
        if not self.min_dwell_s and math.isinf(self.max_dwell_s):
            return ""
        if settings.dwell_s is None:
            return "no stated sweep time (sweep_time:)"
        if not self.min_dwell_s / SETTING_RATIO <= settings.dwell_s <= self.max_dwell_s * SETTING_RATIO:
            return f"{seconds(settings.dwell_s)} a point"
        return ""

    def _unmet_mode(self, settings: Settings) -> str:
        if self._accepts_trace_mode(settings):
            return ""
        if settings.trace_mode is None:
            return "no stated trace_mode:"
        return f"trace mode {settings.trace_mode}"

    def _accepts_trace_mode(self, settings: Settings) -> bool:
        sees_all = self.period_s and settings.dwell_s and settings.dwell_s * SETTING_RATIO >= self.period_s
        if settings.trace_mode == "clear-write":
            return self.any_trace_mode or not self.hold or bool(sees_all)
        return self.any_trace_mode or (self.hold and settings.trace_mode == "max-hold")

    def too_few_sweeps(self, settings: Settings) -> str:
        """Return why a max hold may have missed the signal (EN 303 883-1 formula 6), or nothing if it cannot have."""
        dwell_s = settings.dwell_s
        if not (self.period_s and dwell_s) or settings.sweeps * dwell_s * SETTING_RATIO >= self.period_s:
            return ""
        return (
            f"a sweep count of {settings.sweeps} at {seconds(dwell_s)} a point may have missed a signal that repeats "
            f"every {seconds(self.period_s)}: hold at least {math.ceil(self.period_s / dwell_s / SETTING_RATIO)} sweeps"
        )

    def needs(self, span: Span) -> str:
        narrowest, widest = self._accepted_rbws_hz
        rbw = hertz(narrowest)
        if math.isinf(widest):
            rbw = f"at least {rbw}"
        elif narrowest < widest:
            rbw = f"{rbw} to {hertz(widest)}"
        words = [_DETECTOR_NAMES.get(self.detector, self.detector), f"{rbw} RBW", "VBW ≥ RBW"]
        words.append("max hold" if self.hold else "clear-write")
        if self.max_step < math.inf:
            words.append(f"at least {math.ceil(span.width / (self.max_step * self.rbw_hz) - STEP_ERROR)} points")
        if self.min_dwell_s:
            words.append(f"at least {seconds(self.min_dwell_s)} a point")
        if self.max_dwell_s < math.inf:
            words.append(f"at most {seconds(self.max_dwell_s)} a point")
        where = f"over {span}" if span.width else f"in zero span at {span}"
        return f"{', '.join(words[:-1])} and {words[-1]} {where}"

    def for_floor(self, settings: Settings, on_file: bool) -> "Sweep":
        if not on_file:
            return replace(self, sweeps=1, slip=0.0)  # noise has no phases to visit
        rbw_hz = settings.rbw_hz or self.rbw_hz
        loose = replace(self, min_dwell_s=0.0, max_dwell_s=math.inf, max_step=math.inf, any_trace_mode=True)
        return replace(loose, rbw_hz=rbw_hz, rbw_range_hz=None)

    def take(self, stage: Stage, request: Request) -> Trace:
        self._check_duration(request.span)
        analyser = stage.instruments.get(self.role, Analyser)
        first_db = analyser.declared.attenuation_db if self.attenuation_db is None else self.attenuation_db
        for n in range(OVERLOAD_TRIES):
            trace = self.measure_once(stage, request, first_db + n * OVERLOAD_STEP_DB)
            if not trace.overloaded or trace.settings.mixer:  # a mixer's signal does not pass the attenuator
                break
        return self._naming_missing_filter(trace, analyser)

    def _check_duration(self, span: Span) -> None:
        """Refuse a sweep that a long repetition time would make last for days."""
        if self.period_s is None or self.period_s <= LONGEST_PERIOD_S:
            return
        days = span.width / (self.step * self.rbw_hz) * self.period_s / DAY_S
        if days > 1:
            raise NotMeasured(
                f"each point of a sweep must be watched for the repetition time of {seconds(self.period_s)}, which "
                "would take days: use a test mode that repeats more often, and declare its repetition_time"
            )

    def measure_once(self, stage: Stage, request: Request, attenuation_db: float) -> Trace:
        """Take one trace with this input attenuation in dB."""
        settings = self.configure(stage.instruments, request, attenuation_db)
        analyser = stage.instruments.get(self.role, Analyser)
        is_remote = analyser.declared.driver != "operator"
        if self.slip and self.period_s and is_remote and misses_phases(settings, self.period_s, self.slip):
            return hold_timed_sweeps(analyser, settings, self.period_s, self.slip)
        return analyser.sweep()

    @property
    def shortest_sweep_s(self) -> float:
        """The time in seconds that a sweep must last, whatever its points."""
        return 0.0

    def _naming_missing_filter(self, trace: Trace, analyser: Analyser) -> Trace:
        """Return the trace, with a doubt if the analyser's widest filter is too narrow for this method."""
        narrowest_hz, _ = self._accepted_rbws_hz
        rbw_hz = trace.settings.rbw_hz or math.inf
        if rbw_hz < OPTIONAL_RBW_HZ * SETTING_RATIO < narrowest_hz:
            lack = f"the analyser ({analyser.identity.model}) lacks the option for an RBW above {hertz(rbw_hz)} here"
            return replace(trace, doubts=(*trace.doubts, lack))
        return trace

    def configure(self, instruments: Instruments, request: Request, attenuation_db: float) -> Settings:
        """Set the analyser for a request, and return the settings in force with the bench file's mixer."""
        analyser, mixer = instruments.get(self.role, Analyser), instruments.mixer(request.path)
        is_loop = any(path.name == request.path and path.method == "loop" for path in instruments.declared.paths)
        analyser.couple_input(dc=is_loop)
        span = request.span if mixer else request.span.overlap(analyser.frequency_range)
        if span is None or span.low > request.span.low:
            raise NotMeasured(f"the analyser covers {analyser.frequency_range}")
        wanted = Settings(
            span=span,
            points=analyser.min_points,
            rbw_hz=self.rbw_hz,
            vbw_hz=3 * self.rbw_hz,
            detector=self.detector,
            trace_mode="max-hold" if self.hold else "clear-write",
            sweeps=self.sweeps,
            attenuation_db=attenuation_db,
            signal_id=self.signal_id and mixer is not None,
        )
        wanted = instruments.with_mixer(wanted, request.path)
        planned = self.planned(wanted, analyser)
        in_force = analyser.configure(planned)
        if in_force.rbw_hz and in_force.rbw_hz != wanted.rbw_hz:  # the points follow the filter that it really has
            planned = self.planned(replace(wanted, rbw_hz=in_force.rbw_hz), analyser)
            in_force = analyser.configure(planned)
        bounds_s = (self.shortest_sweep_s, self.min_dwell_s, self.max_dwell_s)
        in_force = configure_within(analyser, planned, in_force, *bounds_s)
        instruments.announce(in_force)
        return instruments.with_mixer(in_force, request.path)

    def planned(self, wanted: Settings, analyser: Analyser) -> Settings:
        """Return the settings for as much of the span as one sweep can hold, with its points and its time."""
        assert wanted.rbw_hz is not None
        span, step_hz = wanted.span, self.step * wanted.rbw_hz
        dwell_s = self.dwell_s and max(self.dwell_s, SETTLING * step_hz / wanted.rbw_hz**2)
        steps = math.ceil(span.width / step_hz - STEP_ERROR)
        parts = math.ceil(steps / max(self._max_points(analyser, dwell_s) - 1, analyser.min_points - 1))
        if parts > 1:
            steps = math.ceil(steps / parts)
            span = Span(span.low, span.low + steps * step_hz)
        points = max(steps + 1, analyser.min_points)
        time_s = dwell_s and points * dwell_s
        if self.slip and self.period_s and dwell_s and time_s:
            # A few more points give the sweep the length at which it visits every phase of the signal.
            time_s += (self.slip * self.period_s - time_s) % self.period_s
            points = min(count_to_cover(time_s, dwell_s), analyser.max_points)
            time_s = min(time_s, points * dwell_s)
        return replace(wanted, span=span, points=points, sweep_time_s=time_s)

    def _max_points(self, analyser: Analyser, dwell_s: float | None) -> int:
        """Return how many points one sweep may have. A sweep that must drift keeps a period's points in reserve."""
        if not dwell_s:
            return analyser.max_points
        reserve = 0
        if self.slip and self.period_s:
            reserve = min(math.ceil(self.period_s / dwell_s), analyser.max_points // 2)
        return int(min(analyser.max_points - reserve, LONGEST_SWEEP_S / dwell_s))


@dataclass(frozen=True, kw_only=True)
class ZeroSpan(Sweep):
    """An analyser's record of power over time at one frequency. Its reading is the one `figure` of that record."""

    divisible = False

    duration_s: float
    min_duration_s: float = 0.0
    figure: Literal["highest", "burst", "window"] = "highest"
    window_s: float = math.inf  # of the sliding mean whose worst is the figure

    @property
    def shortest_sweep_s(self) -> float:
        return self.min_duration_s

    def unmet(self, settings: Settings) -> list[str]:
        found = super().unmet(settings)
        if settings.sweep_time_s and settings.sweep_time_s * SETTING_RATIO < self.min_duration_s:
            found.append(f"a sweep time of {seconds(settings.sweep_time_s)}")
        return found

    def needs(self, span: Span) -> str:
        return super().needs(span) + (f", for at least {seconds(self.min_duration_s)}" if self.min_duration_s else "")

    def levels(self, trace: Trace) -> tuple[Floats, Floats]:
        level = float(trace.level.max())
        if self.figure == "burst":
            level, _ = burst_power_dbm(trace.level)
        if self.figure == "window":
            level = worst_window_dbm(
                trace.level, trace.settings.dwell_s or float(np.diff(trace.x).mean()), self.window_s
            )
        return np.array([trace.settings.span.centre]), np.array([level])

    def planned(self, wanted: Settings, analyser: Analyser) -> Settings:
        points = math.ceil(self.duration_s / self.dwell_s) if self.dwell_s else DEFAULT_POINTS
        points = min(max(points, analyser.min_points), analyser.max_points)
        return replace(wanted, points=points, sweep_time_s=self.duration_s)


def any_sweep(detector: Detector) -> Sweep:
    """Return the request that every sweep with this detector suits. It is for traces at hand, not for an analyser."""
    return Sweep(detector=detector, rbw_hz=1 * MHz, rbw_range_hz=(1.0, math.inf), any_trace_mode=True)


def any_zero_span(detector: Detector) -> ZeroSpan:
    """Return the request that every zero-span trace with this detector suits. It is for traces at hand."""
    return ZeroSpan(
        detector=detector, rbw_hz=1 * MHz, rbw_range_hz=(1.0, math.inf), any_trace_mode=True, duration_s=0.0
    )
