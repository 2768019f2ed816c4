"""The power meter's method."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.bench.requests.request import Method, Request
from pytest_uwb.bench.stage import Stage
from pytest_uwb.errors import NotMeasured
from pytest_uwb.instruments.roles import PowerMeter
from pytest_uwb.instruments.traces import Settings, Trace
from pytest_uwb.span import Span, seconds
from pytest_uwb.tolerances import SETTING_RATIO


@dataclass(frozen=True, kw_only=True)
class Power(Method):
    """All the power on a path, with the sensor corrected for the middle of the span."""

    role = "power_meter"

    detector: Literal["rms", "peak"]
    duration_s: float

    def take(self, stage: Stage, request: Request) -> Trace:
        meter = stage.instruments.get(self.role, PowerMeter)
        if self.detector == "peak" and not meter.has_peak:
            raise NotMeasured(f"the power meter ({meter.identity.model}) has no peak detector")
        trace = meter.measure(request.span.centre, self.detector, self.duration_s)
        return replace(trace, settings=replace(trace.settings, span=request.span))

    def unmet(self, settings: Settings) -> list[str]:
        if settings.rbw_hz or settings.points > 1:
            return ["an analyser's trace"]
        time_s = settings.sweep_time_s or 0.0
        return [f"a measurement time of {seconds(time_s)}"] if time_s * SETTING_RATIO < self.duration_s else []

    def needs(self, span: Span) -> str:
        kind = {"rms": "an RMS", "peak": "a peak"}[self.detector]
        return f"{kind} power meter, for at least {seconds(self.duration_s)}"

    def levels(self, trace: Trace) -> tuple[Floats, Floats]:
        return np.array([trace.settings.span.centre]), trace.level
