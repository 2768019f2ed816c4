"""The positions of a run that release 0.1.0 stored. Its search took other traces, so a replay cannot repeat it."""

from dataclasses import replace
from typing import Any

from pytest_uwb.bench.corrections.search.axes import Axes
from pytest_uwb.bench.raw import RawBench
from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.requests.request import Method, Request
from pytest_uwb.bench.scene import Position
from pytest_uwb.bench.sources.evidence import Entry, Evidence, key_of
from pytest_uwb.calibration.path import CalibratedPath
from pytest_uwb.span import Span

SEARCH_KINDS = {"HeldTurn", "HeldByHand", "PatternCut", "SweptProbe", "MeteredProbe"}


def earlier_evidence(bench: RawBench) -> Evidence | None:
    """Return the evidence that is being replayed, if it holds no request of today's search."""
    evidence = bench.replayed
    if evidence is None or any(entry.notes["request"]["kind"] in SEARCH_KINDS for entry in evidence.entries()):
        return None
    return evidence


def stored_positions(
    bench: RawBench, span: Span, method: Method, path: CalibratedPath, probe: Method
) -> list[tuple[Span, Position]]:
    """Return the parts of a span, each with the position at which the stored run first measured it.

    `probe` is the method with which that run searched. Where it is asked for, the position of its highest reading is.
    """
    evidence = bench.replayed
    assert evidence is not None
    wanted = key_of(Request(span, method, bench.scene, path.name))
    probing = key_of(Request(span, probe, bench.scene, path.name))
    entries = [entry for entry in evidence.entries() if _is_in_scene(entry, wanted) and entry.span.overlap(span)]
    entries.sort(key=lambda entry: entry.name)
    same = [entry for entry in entries if _has_method(entry, wanted)]
    if wanted["method"] == probing["method"]:
        same.sort(key=lambda entry: -float(evidence.trace(entry).level.max()))
    if isinstance(probe, Sweep):  # an analyser without an RMS detector searched with the peak detector
        entries = [
            entry
            for entry in entries
            if not _has_method(entry, key_of(Request(span, replace(probe, detector="peak"), bench.scene, path.name)))
        ]
    parts: list[tuple[Span, Position]] = []
    for entry in same + [entry for entry in entries if not _has_method(entry, probing)]:
        position = Position(**entry.notes["request"]["scene"]["position"])
        if not method.divisible:
            return [(span, position)]
        shared = entry.span.overlap(span) or span
        parts += [(rest, position) for rest in shared.without(part for part, _ in parts)]
    return parts + [(rest, Axes(bench, path).at_rest) for rest in span.without(part for part, _ in parts)]


def _is_in_scene(entry: Entry, wanted: dict[str, Any]) -> bool:
    request = entry.notes["request"]
    others = {"position": None, "trial": None}
    is_alike = request["path"] == wanted["path"] and request["scene"] | others == wanted["scene"] | others
    return is_alike and "position" in request["scene"] and not entry.failure


def _has_method(entry: Entry, wanted: dict[str, Any]) -> bool:
    request, others = entry.notes["request"], {"signal_id": None}
    is_same = request["kind"] == wanted["kind"] and request["method"] | others == wanted["method"] | others
    return bool(is_same) and request.get("span") == wanted.get("span")
