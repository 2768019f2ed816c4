"""A sampled waveform that answers an analyser's requests, through the software receiver."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.bench.requests.analyser import DEFAULT_POINTS, STEP_ERROR, Sweep, ZeroSpan
from pytest_uwb.bench.requests.request import Request, Taken
from pytest_uwb.bench.sources.apparatus import Apparatus
from pytest_uwb.errors import NotMeasured
from pytest_uwb.instruments.traces import Settings, Trace
from pytest_uwb.measurands.spectrum import highest
from pytest_uwb.readers.waveforms.waveform import Waveform
from pytest_uwb.span import MHz, Span, hertz, ms, seconds

if TYPE_CHECKING:
    from pytest_uwb.receiver.receiver import Receiver

Progress = Callable[[str, float], None]  # a task, and how long it is expected to take

LENGTH_RATIO = 1.001  # a capture may lack this much of a time that it is meant to last
MAX_TUNINGS = 200  # of zero span across a range
TUNINGS_APART = 0.44  # of the RBW: with the step of a fine sweep, no two neighbours are then a whole RBW apart
MAX_POINTS = 1_000_000
PERIODS = 4  # of a periodic capture, in zero span
LONGEST_RBWS = 4e6  # a period is not repeated for longer than this over the RBW
ENVELOPE = "the envelope power is judged, as on an analyser; SM.1754 3.3.4 takes the crest value, which is 3 dB higher"


@dataclass(frozen=True, eq=False)
class _Swept:
    span: Span
    frequency_hz: Floats
    level: Floats


@dataclass(eq=False)
class SampledWaveform:
    """A capture that answers with the filter that is asked for, wherever that filter fits inside it."""

    waveform: Waveform
    name: str
    repetition_time_s: float | None
    periodic: bool = False
    apparatus: Apparatus = field(default_factory=Apparatus)
    doubts: tuple[str, ...] = ()  # about the scene that it was taken in
    simulated: bool = False
    instrument: str | None = "software receiver"
    _swept: dict[tuple[str, float, float | None], list[_Swept]] = field(default_factory=dict)

    @property
    def span(self) -> Span:
        held = self.apparatus.radio(self.waveform.band)
        return held.overlap(self.apparatus.passband) or Span(held.low, held.low)

    @property
    def is_field_strength(self) -> bool:
        return self.apparatus.field_per_volt is not None

    @property
    def corrected(self) -> str:
        if self.is_field_strength:
            return "its field: key makes it a field strength"
        return ", ".join(self.waveform.corrections)

    @cached_property
    def _receiver(self) -> "Receiver":
        # Imported here, as scipy takes a while.
        from pytest_uwb.receiver.equaliser import equalise
        from pytest_uwb.receiver.receiver import Receiver

        waveform, response = self.waveform, self.apparatus.field_per_volt
        if response:
            waveform = equalise(waveform, response, self.apparatus.step_hz, self.periodic)
        return Receiver(waveform, self.periodic, self.repetition_time_s, self.apparatus.sampled(self.span))

    def offer(self, request: Request, evidence: str, progress: Progress) -> list[Taken | str]:
        """Return the answer over a request's span, and a text for each thing that the capture lacks."""
        method, is_floor = request.method, request.scene.state == "unpowered"
        if not isinstance(method, Sweep):
            return ["samples, which stand in only for an analyser"]
        if is_floor and self.waveform.clipped:
            return ["clipped samples"]
        sampled = self._receiver.coverage(method.rbw_hz, method.detector)
        covered = sampled and self.apparatus.radio(sampled)
        rbw = f"a {hertz(method.rbw_hz)} filter"
        held = f"{seconds(self.waveform.duration_s)} of {self.span}"
        lack = f"room for {rbw} only in {covered}" if covered else f"{held}, too short or too narrow for {rbw}"
        if not (span := covered and covered.overlap(request.span)):
            return [lack]
        try:
            if isinstance(method, ZeroSpan):
                traces = [(self._zero_span(at, method, progress), 0.0) for at in self._tunings(span, method, progress)]
            else:
                traces = [self._sweep(span, method, is_floor, progress)]
        except NotMeasured as error:
            return [f"no answer ({error})"]
        if unmet := method.unmet(traces[0][0].settings):
            return [*unmet]
        answers = [self._taken(trace, evidence, None if is_floor else needed_s) for trace, needed_s in traces]
        return [*answers, *([] if span.holds(request.span) else [lack])]

    def _taken(self, trace: Trace, evidence: str, needed_s: float | None) -> Taken:
        """Return a trace with its warnings. `needed_s` is how long the detector must look, or None for the floor."""
        settings = trace.settings
        warnings = [*self.apparatus.warnings, *(f"{self.name}: {text}" for text in self.waveform.warnings)]
        too_short: list[str] = []
        if settings.detector == "peak" and (settings.rbw_hz or 0) >= 50 * MHz:
            warnings.append(ENVELOPE)
        if self.periodic:
            warnings.append(
                f"the {seconds(self.waveform.duration_s)} of {self.name} are declared to repeat without end"
            )
        elif needed_s is not None:
            too_short = self._why_too_short(needed_s)
            if self.repetition_time_s is None:
                warnings.append(f"the mode states no repetition_time, so {self.name} may miss a part of the signal")
        return Taken(trace, settings.span, evidence, tuple(warnings), tuple(too_short), self.apparatus.corrections)

    def _why_too_short(self, needed_s: float) -> list[str]:
        duration_s, period_s = self.waveform.duration_s, self.repetition_time_s
        reasons = []
        if period_s is None and duration_s * LENGTH_RATIO < ms and needed_s < ms:
            reasons.append(
                f"{self.name} lasts {seconds(duration_s)}, and nothing shows that this is the whole signal: "
                "state the mode's repetition_time, or periodic: true, or capture for 1 ms"
            )
        what = "this measurement"
        if period_s and period_s > needed_s:
            what, needed_s = "the mode's repetition time", period_s
        if duration_s * LENGTH_RATIO < needed_s:
            reasons.append(
                f"{self.name} lasts {seconds(duration_s)}, too short for {what} ({seconds(needed_s)}): "
                "capture for longer, or state periodic: true if it holds whole periods"
            )
        return reasons

    def _trace(self, x: Floats, level_dbm: Floats, span: Span, method: Sweep, time_s: float, sweeps: int = 1) -> Trace:
        mode = "max-hold" if method.hold else "clear-write"
        settings = Settings(span, len(x), method.rbw_hz, math.inf, method.detector, mode, time_s, sweeps)
        doubts = (f"{self.name} is clipped: capture it again with more headroom",) if self.waveform.clipped else ()
        level = level_dbm - self.apparatus.gain_db
        return Trace(x, level, settings, "dBuV/m" if self.is_field_strength else "dBm", doubts=doubts + self.doubts)

    def _sweep(self, span: Span, method: Sweep, is_floor: bool, progress: Progress) -> tuple[Trace, float]:
        from pytest_uwb.receiver.quasi_peak import METER_SETTLING_S

        duration_s = self.waveform.duration_s
        window_s = self._window_s(method, is_floor) if method.detector == "rms" else None
        x, level = self._levels(span, method.detector, method.rbw_hz, window_s, progress)
        needed_s = METER_SETTLING_S if method.detector == "quasi-peak" else window_s or 0.0
        endless_s = max(duration_s, needed_s, method.dwell_s or 0.0, self.repetition_time_s or 0.0)
        seen_s = endless_s if self.periodic else duration_s
        dwell_s = window_s or (seen_s / len(x) if method.detector == "sample" else seen_s)
        sweeps = math.ceil(seen_s / dwell_s / LENGTH_RATIO) if window_s else 1
        return self._trace(x, level, span, method, dwell_s * len(x), sweeps), needed_s

    def _window_s(self, method: Sweep, is_floor: bool) -> float | None:
        """Return the RMS detector's sliding window in seconds. None means the whole capture."""
        duration_s = self.waveform.duration_s
        period_s = method.period_s or duration_s
        periods_s = max(math.floor(duration_s * LENGTH_RATIO / period_s) * period_s, method.min_dwell_s, period_s)
        if method.max_dwell_s == math.inf and (method.any_trace_mode or not method.hold):
            is_whole = (
                self.periodic or is_floor or method.any_trace_mode or abs(periods_s / duration_s - 1) < LENGTH_RATIO - 1
            )
            return None if is_whole else periods_s
        window_s = min(method.dwell_s or period_s, method.max_dwell_s)
        if self.periodic:
            return window_s
        if is_floor:
            return min(window_s, duration_s)
        # Where the method states a least dwell, the rest of it only steadies the reading.
        return min(window_s, periods_s) if method.min_dwell_s else window_s

    def _levels(
        self, span: Span, detector: str, rbw_hz: float, window_s: float | None, progress: Progress
    ) -> tuple[Floats, Floats]:
        """Return frequencies and levels over a span. No frequency is filtered twice, whichever clause asks."""
        known = self._swept.setdefault((detector, rbw_hz, window_s), [])
        for part in span.without(one.span for one in known):
            task = _Task(f"software receiver, {detector} in {hertz(rbw_hz)}, {part}", progress)
            found = self._receiver.sweep(
                self.apparatus.sampled(part), rbw_hz, detector, window_s=window_s, progress=task
            )
            level = found.level_dbm[:: self.apparatus.sense]
            known.append(_Swept(part, np.linspace(part.low, part.high, len(level)), level))
        x, order = np.unique(np.concatenate([one.frequency_hz for one in known]), return_index=True)
        level = np.concatenate([one.level for one in known])[order]
        inside = (x > span.low) & (x < span.high)
        at = np.unique(np.concatenate([[span.low], x[inside], [span.high]]))
        return at, np.interp(at, x, level)

    def _tunings(self, span: Span, method: ZeroSpan, progress: Progress) -> list[float]:
        """Return where zero span is tuned within a range: to its highest peak, or for a power to each of its peaks."""
        if not span.width:
            return [span.low]
        x, level = self._levels(span, "peak", method.rbw_hz, None, progress)
        count = 1 if method.figure == "highest" else MAX_TUNINGS
        return [float(x[at]) for at in highest(x, level, count, TUNINGS_APART * method.rbw_hz)]

    def _zero_span(self, frequency_hz: float, method: ZeroSpan, progress: Progress) -> Trace:
        point, duration_s = Span(frequency_hz, frequency_hz), self.waveform.duration_s
        if self.periodic:
            # A few periods show all that there is, unless the method insists on more.
            window_s = method.window_s if method.figure == "window" else 0.0
            wanted_s = min(max(window_s + PERIODS * duration_s, method.min_duration_s), LONGEST_RBWS / method.rbw_hz)
            duration_s *= math.ceil(wanted_s / duration_s / LENGTH_RATIO)
        dwell_s = method.dwell_s or duration_s / DEFAULT_POINTS
        if method.figure == "highest" and duration_s < method.duration_s:
            # The points that were meant for a longer record resolve this one, as far as the filter can.
            dwell_s = min(dwell_s, max(dwell_s * duration_s / method.duration_s, 1 / method.rbw_hz))
        points = min(math.ceil(duration_s / dwell_s - STEP_ERROR), MAX_POINTS)
        found = self._receiver.zero_span(
            self.apparatus.sampled(point).low,
            method.rbw_hz,
            method.detector,
            max(points, 2),
            duration_s=duration_s,
            progress=_Task(f"software receiver, zero span at {point}", progress),
        )
        return self._trace(found.x, found.level_dbm, point, method, duration_s)


class _Task:
    """Shows a task at once, and what is left of it as soon as its pace is known."""

    def __init__(self, text: str, progress: Progress) -> None:
        self._text, self._progress, self._started_s, self._paced = text, progress, time.monotonic(), False
        progress(text, 0.0)

    def __call__(self, done: float) -> None:
        if not self._paced and 0 < done < 1 and (elapsed_s := time.monotonic() - self._started_s) > 1:
            self._paced = True
            self._progress(self._text, elapsed_s * (1 - done) / done)
