"""The source that answers from recordings."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Protocol

from pytest_uwb.bench.requests.request import Answer, Gap, Request, Taken
from pytest_uwb.bench.sources.exports import Export
from pytest_uwb.bench.sources.line_lists import offer_line
from pytest_uwb.bench.sources.reference_sweeps import read_with_reference
from pytest_uwb.bench.sources.waveform_files import held_waveform
from pytest_uwb.bench.sources.waveforms import Progress
from pytest_uwb.calibration.path import NO_EIRP, CalibratedPath
from pytest_uwb.declare.device import Mode, Recording
from pytest_uwb.declare.model import KeyProblem, suggestion
from pytest_uwb.readers.files import Reader
from pytest_uwb.span import Span, hertz, merged

SIGNAL_DB = 10.0  # above a trace's lowest point, so more than its noise
REPEAT_DB = 3.0  # by which two sweeps of one emission may differ


class Held(Protocol):
    """What one recording holds."""

    @property
    def span(self) -> Span: ...

    @property
    def corrected(self) -> str:
        """What has been applied to its levels already, if anything."""

    @property
    def is_field_strength(self) -> bool: ...

    @property
    def simulated(self) -> bool: ...

    @property
    def instrument(self) -> str | None: ...

    def offer(self, request: Request, evidence: str, progress: Progress) -> Sequence[Taken | str]:
        """Its answer over the request's span, and each thing that it has instead of what is asked for."""


@dataclass(frozen=True)
class HeldTrace:
    export: Export

    @property
    def span(self) -> Span:
        return self.export.trace.settings.span

    @property
    def corrected(self) -> str:
        return self.export.corrected

    @property
    def is_field_strength(self) -> bool:
        return self.export.trace.unit == "dBuV/m"

    @property
    def simulated(self) -> bool:
        return self.export.simulated

    @property
    def instrument(self) -> str | None:
        return self.export.instrument

    def offer(self, request: Request, evidence: str, progress: Progress) -> Sequence[Taken | str]:
        trace = self.export.trace
        if (self.span.width > 0) != request.method.divisible:
            return ["a sweep over frequency" if self.span.width else "zero span"]
        if self.export.is_line:
            return offer_line(self.export, request, evidence)
        return request.method.unmet(trace.settings) or [Taken(trace, request.span, evidence, self.export.warnings)]


@dataclass(frozen=True)
class Placed:
    """The part of a recording that was taken on one path."""

    held: Held
    recording: Recording
    path: str
    span: Span


def place(recording: Recording, mode: Mode, paths: Sequence[CalibratedPath], readers: Sequence[Reader]) -> list[Placed]:
    """Read a recording, and give each part of it to its path: the one named, or else the first that covers it."""
    if recording.path and recording.path not in (names := [path.name for path in paths]):
        raise KeyProblem(f"the bench has no such path; {suggestion(recording.path, names)}", "path")
    placed = []
    waveform = held_waveform(recording, mode, readers)
    if waveform and recording.reference_sweep:
        raise KeyProblem("only an exported sweep has a reference sweep", "reference_sweep")
    if waveform and not recording.path:
        paths = _taken_on(waveform, mode, paths)
    holdings: list[Held] = [waveform] if waveform else [*map(HeldTrace, read_with_reference(recording, readers))]
    for held in holdings:
        left = [held.span]
        for path in (path for path in paths if recording.path in (None, path.name)):
            parts = [part for span in left if (part := span.overlap(path.declared.range))]
            # An export's outer bins reach a little past its span, and that is no use of the next path.
            if parts and (problem := _mismatch(held, path)):
                if sum(part.width for part in parts) >= 0.01 * held.span.width:
                    raise KeyProblem(f"{recording.file.name} {problem}", "file")
                continue
            placed += [Placed(held, recording, path.name, part) for part in parts]
            left = [rest for span in left for rest in span.without(parts)]
    if recording.path and holdings and not placed:
        reach = next(path.declared.range for path in paths if path.name == recording.path)
        if not any(held.span.overlap(reach) for held in holdings):
            raise KeyProblem(f"{recording.file.name} holds {holdings[0].span}, but this path covers {reach}", "path")
    return placed


def _taken_on(waveform: Held, mode: Mode, paths: Sequence[CalibratedPath]) -> Sequence[CalibratedPath]:
    """However wide, a capture came through one path: the first that suits it and has the most of the mode's band."""
    wanted = (mode.band and mode.band.overlap(waveform.span)) or waveform.span
    shares = [(path, part.width) for path in paths if (part := wanted.overlap(path.declared.range))]
    shares.sort(key=lambda share: (bool(_mismatch(waveform, share[0])), share[0].method in NO_EIRP, -share[1]))
    return [path for path, _ in shares[:1]]


def _mismatch(held: Held, path: CalibratedPath) -> str | None:
    if held.corrected and path.corrections:
        return (
            f"is corrected already ({held.corrected}), and path {path.name} would correct it again: "
            "export it without, or give it a path with method: eirp"
        )
    if held.is_field_strength and path.declared.distance_m is None:
        return f"is a field strength, so path {path.name} needs its distance"
    if path.method in ("radiated", "loop") and not path.corrections and not held.is_field_strength:
        return f"is not a field strength, so path {path.name} needs the antenna's gain or factor"
    return None


@dataclass
class RecordedSource:
    placed: Sequence[Placed]
    evidence_names: dict[Path, str]
    progress: Progress = lambda text, expected_s: None
    on_file: bool = True
    used: set[Path] = field(default_factory=set)
    lacking: dict[str, list[Request]] = field(default_factory=dict)  # what nothing has answered, by the gap's reason

    def by_settings(self, request: Request) -> Answer:
        """Answer from the exported traces alone. A waveform would have to be filtered first."""
        exports = [one for one in self.placed if isinstance(one.held, HeldTrace)]
        return replace(self, placed=exports).answer(request)

    def answer(self, request: Request, measure: bool = True) -> Answer:
        answer, refusals, scene = Answer(), list[tuple[int, Span, str]](), request.scene
        for one in self.placed:
            recording = one.recording
            # The bench's own noise is the same at any temperature of the device.
            same_condition = recording.condition == scene.condition.name or scene.state == "unpowered"
            span = request.span.overlap(one.span)
            if not (span and one.path == request.path and recording.state == scene.state and same_condition):
                continue
            part = Request(span, request.method, scene, request.path)
            offer = one.held.offer(part, self.evidence_names[recording.file], self.progress)
            answer.taken += [self._checked(taken, one) for taken in offer if isinstance(taken, Taken)]
            if unmet := [text for text in offer if isinstance(text, str)]:
                other_kind = any("detector" in text or "span" in text or "over frequency" in text for text in unmet)
                refusals.append(
                    (len(unmet) + 10 * other_kind, span, f"{recording.file.name} has {' and '.join(unmet)}")
                )
            if len(unmet) < len(offer):
                self.used.add(recording.file)
        covered = [taken.span for taken in answer.taken if taken.covers]
        for span in request.span.without(merged(covered) or covered):
            nearest = sorted((misses, text) for misses, refused, text in refusals if refused.overlap(span))
            found = "; ".join(dict.fromkeys(text for misses, text in nearest if misses == nearest[0][0]))
            reason = f"needs {request.method.needs(span)}; {found or 'no recording covers this'}"
            answer.gaps.append(Gap(span, reason))
            self.lacking.setdefault(reason, []).append(replace(request, span=span))
        return answer

    def _checked(self, taken: Taken, one: Placed) -> Taken:
        """A peak is never under the mean. A peak trace that is, has missed the signal or is the wrong file."""
        peak = taken.trace
        if peak.settings.detector != "peak" or not taken.span.width or not isinstance(one.held, HeldTrace):
            return taken
        for other in self.placed:
            if not isinstance(other.held, HeldTrace) or _scene(other) != _scene(one) or not other.span.width:
                continue
            mean = other.held.export.trace
            if (mean.settings.detector, mean.unit) != ("rms", peak.unit) or not mean.settings.rbw_hz:
                continue
            top_hz, top = float(mean.x[mean.level.argmax()]), mean.level.max()
            is_comparable = mean.settings.rbw_hz <= 1.01 * (peak.settings.rbw_hz or 0)
            is_signal = top > mean.level.min() + SIGNAL_DB and taken.span.low < top_hz < taken.span.high
            if is_comparable and is_signal and peak.level.max() < top - REPEAT_DB:
                reason = (
                    f"the peak in {one.recording.file.name} is under the mean that {other.recording.file.name} "
                    f"shows at {hertz(top_hz)}, so it has missed the signal"
                )
                return replace(taken, reads_low=(*taken.reads_low, reason))
        return taken


def _scene(placed: Placed) -> tuple[str, str, str]:
    return placed.path, placed.recording.state, placed.recording.condition
