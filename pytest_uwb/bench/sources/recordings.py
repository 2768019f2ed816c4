"""Reads a recording, and gives each part of it to the path that it was taken on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.requests.request import Request, Taken
from pytest_uwb.bench.sources.exports import Export
from pytest_uwb.bench.sources.line_lists import offer_line
from pytest_uwb.bench.sources.reference_sweeps import read_with_reference
from pytest_uwb.bench.sources.waveform_files import read_as_waveform
from pytest_uwb.bench.sources.waveforms import Progress
from pytest_uwb.calibration.path import NO_EIRP, CalibratedPath
from pytest_uwb.declare.device import Mode, Recording
from pytest_uwb.declare.model import KeyProblem, suggestion
from pytest_uwb.doubts import OTHER_KIND, Doubt
from pytest_uwb.readers.files import Reader
from pytest_uwb.span import Span

OUTER_BINS_SHARE = 0.01  # of its span, by which an export may reach into the next path


class Content(Protocol):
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
        """Return its answer over the request's span, and a text for each setting that does not suit."""


@dataclass(frozen=True)
class ExportedTrace:
    """The content of an analyser's export."""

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
            return [Doubt("a sweep over frequency" if self.span.width else "zero span", OTHER_KIND)]
        if self.export.is_line:
            return offer_line(self.export, request, evidence)
        if unmet := request.method.unmet(trace.settings):
            return unmet
        return [Taken(trace, request.span, evidence, self.export.warnings, self._why_low(request))]

    def _why_low(self, request: Request) -> tuple[str, ...]:
        method = request.method
        if not (self.export.states_sweeps and isinstance(method, Sweep) and method.divisible):
            return ()
        too_few = method.too_few_sweeps(self.export.trace.settings)
        return (f"{self.export.file.name}: {too_few}",) if too_few else ()


@dataclass(frozen=True)
class Placed:
    """The part of a recording that was taken on one path."""

    content: Content
    recording: Recording
    path: str
    span: Span


def place(recording: Recording, mode: Mode, paths: Sequence[CalibratedPath], readers: Sequence[Reader]) -> list[Placed]:
    """Read a recording, and give each part of it to its path: the one named, or else the first that covers it."""
    if recording.path:
        paths = [_named_path(recording.path, paths)]
    contents: list[Content]
    if waveform := read_as_waveform(recording, mode, readers):
        if recording.reference_sweep:
            raise KeyProblem("only an exported sweep has a reference sweep", "reference_sweep")
        contents = [waveform]
        if not recording.path:
            paths = _taken_on(waveform, mode, paths)
    else:
        contents = [ExportedTrace(export) for export in read_with_reference(recording, readers)]
    if recording.path:
        _check_reach(recording, contents, paths[0])
    return [part for content in contents for part in _parts(content, recording, paths)]


def _named_path(name: str, paths: Sequence[CalibratedPath]) -> CalibratedPath:
    for path in paths:
        if path.name == name:
            return path
    raise KeyProblem(f"the bench has no such path; {suggestion(name, [path.name for path in paths])}", "path")


def _check_reach(recording: Recording, contents: list[Content], path: CalibratedPath) -> None:
    reach = path.declared.range
    if contents and not any(content.span.overlap(reach) for content in contents):
        raise KeyProblem(f"{recording.file.name} holds {contents[0].span}, but this path covers {reach}", "path")


def _parts(content: Content, recording: Recording, paths: Sequence[CalibratedPath]) -> list[Placed]:
    placed = []
    left = [content.span]
    for path in paths:
        parts = [part for span in left if (part := span.overlap(path.declared.range))]
        if parts and (problem := _mismatch(content, path)):
            if sum(part.width for part in parts) >= OUTER_BINS_SHARE * content.span.width:
                raise KeyProblem(f"{recording.file.name} {problem}", "file")
            continue
        placed += [Placed(content, recording, path.name, part) for part in parts]
        left = [rest for span in left for rest in span.without(parts)]
    return placed


def _taken_on(waveform: Content, mode: Mode, paths: Sequence[CalibratedPath]) -> Sequence[CalibratedPath]:
    """However wide, a capture came through one path: the first that suits it and has the most of the mode's band."""
    wanted = (mode.band and mode.band.overlap(waveform.span)) or waveform.span
    shares = [(path, part.width) for path in paths if (part := wanted.overlap(path.declared.range))]
    shares.sort(key=lambda share: (bool(_mismatch(waveform, share[0])), share[0].method in NO_EIRP, -share[1]))
    return [path for path, _ in shares[:1]]


def _mismatch(content: Content, path: CalibratedPath) -> str | None:
    if content.corrected and path.corrections:
        return (
            f"is corrected already ({content.corrected}), and path {path.name} would correct it again: "
            "export it without, or give it a path with method: eirp"
        )
    if content.is_field_strength and path.declared.distance_m is None:
        return f"is a field strength, so path {path.name} needs its distance"
    if path.method in ("radiated", "loop") and not path.corrections and not content.is_field_strength:
        return f"is not a field strength, so path {path.name} needs the antenna's gain or factor"
    return None
