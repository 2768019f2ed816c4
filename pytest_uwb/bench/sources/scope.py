"""The source of a bench that has a scope and no analyser: one capture for each scene, and the software receiver."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.requests.request import Answer, Gap, Method, Request, Taken
from pytest_uwb.bench.sources.live import LiveSource
from pytest_uwb.bench.sources.waveforms import Progress, SampledWaveform
from pytest_uwb.bench.stage import Stage
from pytest_uwb.declare.bench import Instrument
from pytest_uwb.errors import InputError, InstrumentError, NotMeasured
from pytest_uwb.instruments.roles import Scope
from pytest_uwb.instruments.traces import Settings, Trace
from pytest_uwb.readers.waveforms.waveform import Waveform
from pytest_uwb.span import Span, ms, seconds

OVERSAMPLING = 2.5  # of the analogue bandwidth, so that little folds back into it


@dataclass(frozen=True, kw_only=True)
class Acquisition(Method):
    """One record of the scope. Its trace is empty but for the capture."""

    role = "scope"

    duration_s: float
    sample_rate_hz: float

    def take(self, stage: Stage, request: Request) -> Trace:
        stage.instruments.progress(f"capturing {seconds(self.duration_s)}", 0.0)
        capture = stage.instruments.get(self.role, Scope).capture(self.duration_s, self.sample_rate_hz)
        count = len(capture.codes)
        settings = Settings(request.span, count, sweep_time_s=count / capture.sample_rate_hz)
        return Trace(np.empty(0), np.empty(0), settings, capture=capture)

    def unmet(self, settings: Settings) -> list[str]:
        return []  # the receiver answers only what the capture holds

    def needs(self, span: Span) -> str:
        return f"a scope's capture of {seconds(self.duration_s)}"


@dataclass
class ScopeSource:
    live: LiveSource
    declared: Instrument
    repetition_times_s: Mapping[str, float | None]  # by mode
    progress: Progress
    on_file: bool = True  # a closer look finds nothing that the capture has not shown
    _held: dict[Request, tuple[SampledWaveform, str, tuple[str, ...], set[str]]] = field(default_factory=dict)

    def answer(self, request: Request, measure: bool = True) -> Answer:
        if not isinstance(request.method, Sweep):
            return self.live.answer(request, measure)
        wanted = self._acquisition(request)
        if not request.span.overlap(wanted.span):
            raise NotMeasured(f"the scope's bandwidth is {wanted.span}")
        if wanted not in self._held:
            self._capture(wanted, measure)
        held, evidence, warnings, entries = self._held[wanted]
        self.live.used |= entries
        offers = held.offer(request, evidence, self.progress)
        taken = [replace(one, warnings=one.warnings + warnings) for one in offers if isinstance(one, Taken)]
        lack = f"{held.name} has {' and '.join(one for one in offers if isinstance(one, str))}"
        left = request.span.without(one.span for one in taken)
        return Answer(taken, [Gap(span, f"needs {request.method.needs(span)}; {lack}") for span in left])

    def by_settings(self, request: Request) -> Answer:
        """A scope leaves no analyser traces."""
        return Answer()

    def _acquisition(self, request: Request) -> Request:
        bandwidth_hz, period_s = self.declared.bandwidth_hz, self.repetition_times_s[request.scene.mode]
        if bandwidth_hz is None:
            raise NotMeasured("the bench file does not state instruments.scope.bandwidth")
        if period_s is None:
            raise NotMeasured(f"mode {request.scene.mode} of the device file does not state repetition_time")
        # A millisecond more than the repetition time holds the worst millisecond, wherever the capture starts.
        method = Acquisition(duration_s=period_s + ms, sample_rate_hz=OVERSAMPLING * bandwidth_hz)
        return Request(Span(0.0, bandwidth_hz), method, request.scene, request.path)

    def _capture(self, wanted: Request, measure: bool) -> None:
        scene = wanted.scene
        # Captures are large. Those of other modes and conditions are in the evidence, should they be needed again.
        for other in [r for r in self._held if (r.scene.mode, r.scene.condition) != (scene.mode, scene.condition)]:
            del self._held[other]
        answer = self.live.answer(wanted, measure)
        if not answer.taken:
            raise NotMeasured(answer.gaps[0].reason)
        taken = answer.taken[0]
        capture = taken.trace.capture
        assert capture is not None
        try:
            waveform = Waveform.from_array(
                capture.codes,
                capture.sample_rate_hz,
                capture.volts_per_code,
                capture.offset_v,
                bandwidth_hz=wanted.span.high,
                clipped=capture.clipped,
            )
        except InputError as error:
            raise InstrumentError(f"the scope's record cannot be used: {error}") from None
        period_s = self.repetition_times_s[scene.mode]
        held = SampledWaveform(waveform, "the scope's capture", period_s, doubts=taken.trace.doubts)
        entries = {entry.name for entry in self.live.evidence.entries(wanted) if not entry.failure}
        self._held[wanted] = held, taken.evidence, taken.warnings, entries
