"""The source that answers from recordings."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from pytest_uwb.assumptions import Assumption
from pytest_uwb.bench.requests.request import Answer, Gap, Request, Taken
from pytest_uwb.bench.sources.recordings import ExportedTrace, Placed
from pytest_uwb.bench.sources.waveforms import Progress
from pytest_uwb.declare.device import NORMAL, Recording
from pytest_uwb.doubts import OTHER_KIND, of_kind
from pytest_uwb.errors import NotRecorded
from pytest_uwb.span import Span, merged

OTHER_KIND_MISSES = 10  # a trace with another detector is further from a request than one with any wrong settings
# Of two states that are given for one file, the one with the lower rank keeps it. All others have the rank 2.
_STATE_RANK = {"transmit": 0, "unpowered": 1}
_COPIES = Assumption(
    "extremes",
    "The recordings of different conditions are different measurements, although their levels are identical.",
    "Record each condition anew.",
)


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
        exports = [one for one in self.placed if isinstance(one.content, ExportedTrace)]
        return replace(self, placed=exports).answer(request)

    def answer(self, request: Request, measure: bool = True) -> Answer:
        """Answer with every recording that suits a request. A gap says what the nearest recording has instead."""
        answer = Answer()
        refusals: list[_Refusal] = []
        for one in self.placed:
            span = request.span.overlap(one.span)
            if not span or not _is_of_scene(one, request):
                continue
            offer = self._offer(one, replace(request, span=span))
            taken = [each for each in offer if isinstance(each, Taken)]
            if unmet := [each for each in offer if isinstance(each, str)]:
                misses = len(unmet) + OTHER_KIND_MISSES * bool(of_kind(unmet, OTHER_KIND))
                refusals.append(_Refusal(misses, span, f"{one.recording.file.name} has {' and '.join(unmet)}"))
            if taken:
                self.used.add(one.recording.file)
            answer.taken += taken
        covered = [taken.span for taken in answer.taken if taken.covers]
        for span in request.span.without(merged(covered) or covered):
            reason = f"needs {request.method.needs(span)}; {_nearest(refusals, span)}"
            answer.gaps.append(Gap(span, reason, NotRecorded))
            self.lacking.setdefault(reason, []).append(replace(request, span=span))
        return answer

    def requests_behind(self, reasons: str) -> list[Request]:
        """Return the unanswered requests whose gaps are quoted in the reasons of some results."""
        return [request for reason, requests in self.lacking.items() if reason in reasons for request in requests]

    def _offer(self, one: Placed, request: Request) -> Sequence[Taken | str]:
        """Return what a recording offers. One file cannot show two conditions or two states."""
        for other in self.placed:
            if _is_same_trace(one, other) and _gives_way(one.recording, other.recording):
                scene = f"state {other.recording.state} at condition {other.recording.condition}"
                return [f"a second entry, for {scene}, and one file cannot show both"]
        offer = one.content.offer(request, self.evidence_names[one.recording.file], self.progress)
        if not any(_is_copy_at_other_condition(one, other) for other in self.placed):
            return offer
        return [replace(each, assumptions=(_COPIES,)) if isinstance(each, Taken) else each for each in offer]


@dataclass(frozen=True, order=True)
class _Refusal:
    misses: int  # how far the recording is from what was asked for
    span: Span
    text: str


def _nearest(refusals: list[_Refusal], span: Span) -> str:
    """Return what the recordings that come nearest to a request have instead."""
    found = sorted(refusal for refusal in refusals if refusal.span.overlap(span))
    texts = sorted({refusal.text for refusal in found if refusal.misses == found[0].misses})
    return "; ".join(texts) or "no recording covers this"


def _is_of_scene(placed: Placed, request: Request) -> bool:
    """The bench's own noise is the same at any temperature of the device."""
    recording, scene = placed.recording, request.scene
    is_same_condition = recording.condition == scene.condition.name or scene.state == "unpowered"
    return placed.path == request.path and recording.state == scene.state and is_same_condition


def _is_same_trace(one: Placed, other: Placed) -> bool:
    first, second = one.recording, other.recording
    return first.column == second.column and first.file.resolve() == second.file.resolve()


def _gives_way(recording: Recording, other: Recording) -> bool:
    """Return whether an entry of a file is void, because another entry gives that file another meaning."""
    if recording.state != other.state:
        return _STATE_RANK.get(recording.state, 2) >= _STATE_RANK.get(other.state, 2)
    return recording.state != "unpowered" and recording.condition not in (NORMAL, other.condition)


def _is_copy_at_other_condition(one: Placed, other: Placed) -> bool:
    if one.recording.condition in (NORMAL, other.recording.condition) or one.recording.state != other.recording.state:
        return False
    if not (isinstance(one.content, ExportedTrace) and isinstance(other.content, ExportedTrace)):
        return False
    return np.array_equal(one.content.export.trace.level, other.content.export.trace.level)
