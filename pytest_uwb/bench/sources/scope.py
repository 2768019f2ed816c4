"""The source of a bench that has a scope and no analyser: one capture for each scene, and the software receiver."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.requests.request import Answer, Gap, Method, Request, Taken
from pytest_uwb.bench.scene import Scene
from pytest_uwb.bench.sources.apparatus import Apparatus
from pytest_uwb.bench.sources.averaging import LOCKED, NOT_LOCKED, Average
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


def waveform_of(trace: Trace, bandwidth_hz: float) -> Waveform:
    """Return the capture of an acquisition as a waveform with this analogue bandwidth."""
    capture = trace.capture
    assert capture is not None
    scale = (capture.sample_rate_hz, capture.volts_per_code, capture.offset_v)
    try:
        return Waveform.from_array(capture.codes, *scale, bandwidth_hz=bandwidth_hz, clipped=capture.clipped)
    except InputError as error:
        raise InstrumentError(f"the scope's record cannot be used: {error}") from None


@dataclass(frozen=True)
class _Captured:
    """The waveform of one scene, with what each answer from it must say."""

    content: SampledWaveform
    record: Taken  # the first, where several are averaged
    entries: set[str]  # of the evidence
    average: Average | None = None
    unlocked: Sequence[Span] = ()  # where that average reads low

    def noted(self, answer: Taken) -> Taken:
        """Return an answer with the record's warnings, and with what an average takes for granted."""
        answer = replace(answer, warnings=answer.warnings + self.record.warnings)
        if self.average is None:
            return answer
        reach = answer.span.widened(answer.trace.settings.rbw_hz or 0.0)
        if any(span.overlap(reach) for span in self.unlocked):
            answer = replace(answer, reads_low=(*answer.reads_low, NOT_LOCKED))
        return replace(answer, assumptions=(*answer.assumptions, LOCKED))


@dataclass
class ScopeSource:
    """Answers an analyser's requests from the scope's captures."""

    live: LiveSource
    declared: Instrument
    repetition_times_s: Mapping[str, float | None]  # by mode
    progress: Progress
    apparatus: Mapping[str, Apparatus]  # by path
    on_file: bool = True  # a closer look finds nothing that the capture has not shown
    _captured: dict[Request, _Captured] = field(default_factory=dict)

    def answer(self, request: Request, measure: bool = True) -> Answer:
        """Answer a request. Without `measure`, only stored captures count."""
        if not isinstance(request.method, Sweep):
            return self.live.answer(request, measure)
        wanted = self._acquisition(request)
        if not request.span.overlap(wanted.span):
            raise NotMeasured(f"the scope's bandwidth is {wanted.span}")
        captured = self._capture(wanted, measure)
        self.live.used |= captured.entries
        offers = captured.content.offer(request, captured.record.evidence, self.progress)
        taken = [captured.noted(one) for one in offers if isinstance(one, Taken)]
        lack = f"{captured.content.name} has {' and '.join(one for one in offers if isinstance(one, str))}"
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
        duration_s = period_s if self.declared.averages > 1 else period_s + ms
        method = Acquisition(duration_s=duration_s, sample_rate_hz=OVERSAMPLING * bandwidth_hz)
        return Request(Span(0.0, bandwidth_hz), method, request.scene, request.path)

    def _capture(self, wanted: Request, measure: bool) -> _Captured:
        if wanted not in self._captured:
            # Captures are large. Those of other modes and conditions are in the evidence, should they be needed again.
            place = (wanted.scene.mode, wanted.scene.condition)
            for other in [one for one in self._captured if (one.scene.mode, one.scene.condition) != place]:
                del self._captured[other]
            take = self._averaged if self.declared.averages > 1 else self._single
            self._captured[wanted] = take(wanted, measure)
        return self._captured[wanted]

    def _record(self, wanted: Request, measure: bool) -> Taken:
        answer = self.live.answer(wanted, measure)
        if not answer.taken:
            raise NotMeasured(answer.gaps[0].reason)
        return answer.taken[0]

    def _entries(self, *requests: Request) -> set[str]:
        return {entry.name for one in requests for entry in self.live.evidence.entries(one) if not entry.failure}

    def _single(self, wanted: Request, measure: bool) -> _Captured:
        record = self._record(wanted, measure)
        period_s, apparatus = self.repetition_times_s[wanted.scene.mode], self.apparatus[wanted.path]
        waveform = waveform_of(record.trace, wanted.span.high)
        content = SampledWaveform(waveform, "the scope's capture", period_s, False, apparatus, record.trace.doubts)
        return _Captured(content, record, self._entries(wanted))

    def _averaged(self, wanted: Request, measure: bool) -> _Captured:
        """Return the mean of one repetition over `averages` triggered records (SM.1754 3.2)."""
        count, scene = self.declared.averages, wanted.scene
        requests = [replace(wanted, scene=replace(scene, trial=scene.trial * count + n)) for n in range(count)]
        records = [self._record(one, measure) for one in requests]
        period_s = self.repetition_times_s[scene.mode] or 0.0
        average = Average.of((one.trace.capture for one in records if one.trace.capture), period_s)
        unlocked: Sequence[Span] = ()
        if scene.state != "unpowered":
            unpowered = self._capture(replace(wanted, scene=Scene(scene.mode, "unpowered")), measure).average
            assert unpowered is not None
            unlocked = average.unlocked(unpowered, self.declared.jitter_s or 0.0)
        waveform = Waveform.from_array(
            average.volts, average.sample_rate_hz, bandwidth_hz=wanted.span.high, clipped=average.clipped
        )
        doubts = tuple(dict.fromkeys(doubt for one in records for doubt in one.trace.doubts))
        name = f"the mean of {count} records of the scope"
        content = SampledWaveform(waveform, name, period_s, True, self.apparatus[wanted.path], doubts)
        return _Captured(content, records[0], self._entries(*requests), average, unlocked)
