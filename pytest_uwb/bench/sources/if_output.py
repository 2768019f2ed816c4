"""An analyser as the down-converter in front of a scope, for the peak in 50 MHz (SM.1754 3.4)."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from pytest_uwb.assumptions import Assumption
from pytest_uwb.bench.requests.analyser import Sweep, ZeroSpan
from pytest_uwb.bench.requests.request import Answer, Request, Taken
from pytest_uwb.bench.sources.apparatus import behind_analyser
from pytest_uwb.bench.sources.live import LiveSource
from pytest_uwb.bench.sources.scope import Acquisition, waveform_of
from pytest_uwb.bench.sources.waveforms import Progress, SampledWaveform
from pytest_uwb.bench.stage import Stage
from pytest_uwb.calibration.curve import Curve
from pytest_uwb.declare.device import Device
from pytest_uwb.declare.waveforms import LiveIfOutput
from pytest_uwb.errors import NotMeasured
from pytest_uwb.instruments.roles import Analyser
from pytest_uwb.instruments.traces import Trace
from pytest_uwb.span import MHz, Span, hertz, us
from pytest_uwb.tolerances import count_to_cover

RBW_HZ = 50 * MHz
FILTER_ROOM_HZ = 160 * MHz  # of the passband, which the software's filter needs at its two edges
OVERSAMPLING = 4.0  # of the top of the IF, so that the nearest rate of a scope is still more than twice that
SPARE_S = 10 * us  # beyond a repetition, for that filter to settle
OWN_RBW_HZ = 8 * MHz  # at most, for the analyser's own reading. Above 5 MHz, a preselector is bypassed
AGREEMENT_DB = 3.0  # by which the wide filter may read under the narrow one, where both show only noise

GAIN_AS_STATED = Assumption(
    "path",
    "The analyser's IF output is flat, and has the conversion gain that the bench file states.",
    "Calibrate it with a generator at each centre frequency (SM.1754 3.4), and attest `path`.",
)


@dataclass(frozen=True, kw_only=True)
class IfCapture(Acquisition):
    """One record of the analyser's IF output, while it stands in zero span at the request's frequency.

    The trace's one event is the analyser's own peak reading there.
    """

    if_hz: float

    def take(self, stage: Stage, request: Request) -> Trace:
        analyser = stage.instruments.get("analyser", Analyser)
        stage.ask_once(f"switch on the analyser's IF output at {hertz(self.if_hz)}, and connect it to the scope")
        own = ZeroSpan(detector="peak", rbw_hz=OWN_RBW_HZ, rbw_range_hz=(1.0, RBW_HZ), duration_s=self.duration_s)
        # The conversion gain holds at one attenuation, so an overload does not raise that.
        seen = own.measure_once(stage, request, analyser.declared.attenuation_db)
        trace = super().take(stage, request)
        events = ((float(seen.level.max()), "the analyser's own peak in dBm"),)
        return replace(trace, overloaded=seen.overloaded, doubts=seen.doubts, events=events)


@dataclass(kw_only=True)
class IfSource(LiveSource):
    """A live bench on which the scope answers a peak sweep in 50 MHz around the device's band."""

    device: Device
    output: LiveIfOutput
    gain: Curve
    progress: Progress

    def answer(self, request: Request, measure: bool = True) -> Answer:
        """Answer a request. What the IF does not serve is left to the analyser."""
        mode = next((mode for mode in self.device.modes if mode.name == request.scene.mode), None)
        method = request.method
        is_wide_peak = type(method) is Sweep and (method.detector, method.rbw_hz) == ("peak", RBW_HZ)
        if not (is_wide_peak and mode and mode.band and mode.repetition_time_s):
            return super().answer(request, measure)
        return self._around_band(request, mode.band, mode.repetition_time_s, measure)

    def _around_band(self, request: Request, band: Span, period_s: float, measure: bool) -> Answer:
        answer, warnings = Answer(), set()
        for tile in self._tiles(band):
            try:
                if part := tile.overlap(request.span):
                    answer.taken += self._from_if(replace(request, span=part), tile, period_s, measure)
            except NotMeasured as error:
                warnings.add(f"the IF output was not used at {tile}: {error}")
        for rest in request.span.without(one.span for one in answer.taken):
            own = super().answer(replace(request, span=rest), measure)
            answer.taken += [replace(one, warnings=(*one.warnings, *sorted(warnings))) for one in own.taken]
            answer.gaps += own.gaps
        return answer

    def _tiles(self, band: Span) -> list[Span]:
        """Return the ranges that one tuning each covers, over the band and half its width on either side."""
        span = band.widened(band.width / 2).overlap(self.gain.span)
        if span is None:
            return []
        count = max(count_to_cover(span.width, self.output.bandwidth_hz - FILTER_ROOM_HZ), 1)
        edges_hz = np.linspace(span.low, span.high, count + 1).round().tolist()
        return [Span(low, high) for low, high in pairwise(edges_hz)]

    def _from_if(self, request: Request, tile: Span, period_s: float, measure: bool) -> list[Taken]:
        output, centre_hz = self.output, float(round(tile.centre))
        top_hz = output.frequency_hz + output.bandwidth_hz / 2
        method = IfCapture(
            duration_s=period_s + SPARE_S, sample_rate_hz=OVERSAMPLING * top_hz, if_hz=output.frequency_hz
        )
        wanted = Request(Span.at(centre_hz), method, request.scene, request.path)
        if not (measure and self.stage) and not self.evidence.entries(wanted):
            return []
        found = super().answer(wanted, measure)
        if not found.taken:
            raise NotMeasured(found.gaps[0].reason)
        record = found.taken[0]
        assert record.trace.capture is not None
        if record.trace.capture.sample_rate_hz < 2 * top_hz:
            raise NotMeasured(f"the scope samples too slowly for an IF that reaches {hertz(top_hz)}")
        gain_db = float(self.gain(np.array(centre_hz)))
        apparatus = behind_analyser(output, centre_hz, gain_db)
        waveform = waveform_of(record.trace, top_hz)
        held = SampledWaveform(waveform, "the IF's capture", period_s, apparatus=apparatus, doubts=record.trace.doubts)
        doubts = self._contradictions(held, replace(request, span=Span.at(centre_hz).widened(1 * MHz)), record)
        taken = [one for one in held.offer(request, record.evidence, self.progress) if isinstance(one, Taken)]
        return [
            replace(
                one,
                warnings=one.warnings + record.warnings,
                assumptions=(*one.assumptions, GAIN_AS_STATED),
                trace=replace(one.trace, doubts=one.trace.doubts + doubts, overloaded=record.trace.overloaded),
            )
            for one in taken
        ]

    def _contradictions(self, held: SampledWaveform, at_centre: Request, record: Taken) -> tuple[str, ...]:
        """No peak in 50 MHz lies under that in a narrower filter, unless the IF does not reach the scope."""
        own_dbm = record.trace.events[0][0]
        offers = held.offer(at_centre, record.evidence, self.progress)
        wide_dbm = max((float(one.trace.level.max()) for one in offers if isinstance(one, Taken)), default=np.inf)
        if wide_dbm >= own_dbm - AGREEMENT_DB:
            return ()
        lower = f"the IF reads {own_dbm - wide_dbm:.0f} dB under the analyser's own filter"
        return (f"{lower}: check the IF output, its cable and if_output.gain",)
