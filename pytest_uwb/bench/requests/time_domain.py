"""Methods that show when a transmitter is on: a scope, with or without a diode detector, and two analysers."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pytest_uwb.arrays import Floats, to_db
from pytest_uwb.bench.requests.analyser import ZeroSpan
from pytest_uwb.bench.requests.request import Method, Request
from pytest_uwb.bench.stage import Stage
from pytest_uwb.errors import NotMeasured
from pytest_uwb.instruments.roles import Analyser, Scope
from pytest_uwb.instruments.traces import Settings, Trace
from pytest_uwb.span import MHz, Span, hertz, seconds
from pytest_uwb.tolerances import SETTING_RATIO

MAX_POINTS = 100_000
MIN_SAMPLES = 32  # in a point, so that it holds a crest of the carrier
MW_PER_SQUARE_VOLT = 10.0  # of a carrier's crest across 50 Ω
NOMINAL_MW_PER_VOLT = 2.0  # of a diode detector; only ratios of its readings are used
TRIGGER_RBW_HZ = 50 * MHz


@dataclass(frozen=True, kw_only=True)
class Envelope(Method):
    """A scope's record, reduced to the highest power in each point."""

    role = "scope"

    duration_s: float
    sample_rate_hz: float
    diode: bool = False

    def take(self, stage: Stage, request: Request) -> Trace:
        scope = stage.instruments.get(self.role, Scope)
        if self.diode:
            _insert_diode(stage, True)
        try:
            capture = scope.capture(self.duration_s, self.sample_rate_hz)
        finally:
            if self.diode:
                _insert_diode(stage, False)
        if capture.sample_rate_hz * SETTING_RATIO < self.sample_rate_hz:
            raise NotMeasured(f"needs {self.needs(request.span)}; it samples at {hertz(capture.sample_rate_hz)}")
        samples_per_point = max(math.ceil(len(capture.codes) / MAX_POINTS), 1 if self.diode else MIN_SAMPLES)
        codes = capture.codes[: len(capture.codes) // samples_per_point * samples_per_point].reshape(
            -1, samples_per_point
        )
        extremes = np.array([codes.min(axis=1), codes.max(axis=1)]) * capture.volts_per_code + capture.offset_v
        volts = np.maximum(np.abs(extremes).max(axis=0), abs(capture.volts_per_code) / 2)
        level = to_db(volts * NOMINAL_MW_PER_VOLT if self.diode else volts**2 * MW_PER_SQUARE_VOLT)
        step_s = samples_per_point / capture.sample_rate_hz
        settings = Settings(request.span, len(level), detector="peak", sweep_time_s=len(level) * step_s)
        return Trace(np.arange(len(level), dtype=np.float64) * step_s, level, settings, overloaded=capture.clipped)

    def unmet(self, settings: Settings) -> list[str]:
        if settings.rbw_hz:
            return ["an analyser's trace"]
        time_s = settings.sweep_time_s or 0.0
        return [f"a record of {seconds(time_s)}"] if time_s * SETTING_RATIO < self.duration_s else []

    def needs(self, span: Span) -> str:
        scope = "a scope behind a diode detector" if self.diode else "a scope"
        return f"{scope} that records {seconds(self.duration_s)} at {hertz(self.sample_rate_hz)}"

    def levels(self, trace: Trace) -> tuple[Floats, Floats]:
        return np.array([trace.settings.span.centre]), np.array([trace.level.max()])


def _insert_diode(stage: Stage, inserted: bool) -> None:
    simulator = stage.instruments.simulator
    if stage.hands_on or not simulator:
        task = "put the diode detector between the path and the scope" if inserted else "take the diode detector out"
        stage.instruments.operator.ask(task)
    if simulator:
        simulator.query(f"SIM:DIODE {int(inserted)};*OPC?")


@dataclass(frozen=True, kw_only=True)
class Synchronised(ZeroSpan):
    """Zero span on the second analyser, started by the first when the signal passes another frequency."""

    role = "second_analyser"

    trigger_hz: float
    trigger_dbm: float  # as the first analyser reads it

    def for_floor(self, settings: Settings, on_file: bool) -> "ZeroSpan":
        return replace(self, trigger_hz=0.0)  # with no signal there is no trigger

    def take(self, stage: Stage, request: Request) -> Trace:
        if not self.trigger_hz:
            return super().take(stage, request)
        instruments = stage.instruments
        first, second = instruments.get("analyser", Analyser), instruments.get(self.role, Analyser)
        at_start = replace(request, span=Span(self.trigger_hz, self.trigger_hz))
        trigger_sweep(self.duration_s).configure(instruments, at_start, first.declared.attenuation_db)
        self.configure(instruments, request, second.declared.attenuation_db)
        try:
            first.trigger("level", self.trigger_dbm)
            second.trigger("external")
            second.start()
            first.start()
            first.fetch()
            return second.fetch()
        finally:
            first.trigger("free-run")
            second.trigger("free-run")


def trigger_sweep(duration_s: float) -> ZeroSpan:
    """Return the zero span with which the first analyser waits for the signal, and triggers the second."""
    return ZeroSpan(detector="peak", rbw_hz=TRIGGER_RBW_HZ, rbw_range_hz=(MHz, TRIGGER_RBW_HZ), duration_s=duration_s)
