"""The positions of a run that release 0.1.0 stored. Its search took other traces, so a replay cannot repeat it."""

from collections import Counter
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
MIN_SCAN_POSITIONS = 3  # with the same settings and span. Two are the beam and one emission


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
    candidates = _candidates(bench, Request(span, method, bench.scene, path.name), probe)
    if candidates and not method.divisible:
        return [(span, _position_of(candidates[0]))]
    parts: list[tuple[Span, Position]] = []
    for entry in candidates:
        shared = entry.span.overlap(span) or span
        parts += [(rest, _position_of(entry)) for rest in shared.without(part for part, _ in parts)]
    return parts + [(rest, Axes(bench, path).at_rest) for rest in span.without(part for part, _ in parts)]


def _candidates(bench: RawBench, request: Request, probe: Method) -> list[Entry]:
    """Return the stored traces that show where a request was measured. Those with its own method come first."""
    evidence = bench.replayed
    assert evidence is not None
    wanted, probes = key_of(request), [key_of(replace(request, method=probe))]
    if isinstance(probe, Sweep):  # an analyser without an RMS detector searched with the peak detector
        probes.append(key_of(replace(request, method=replace(probe, detector="peak"))))
    entries = [entry for entry in evidence.entries() if _is_in_scene(entry, wanted, request.span)]
    entries.sort(key=lambda entry: entry.name)
    measured = [entry for entry in entries if not any(_has_method(entry, one) for one in probes)]
    same = [entry for entry in entries if _has_method(entry, wanted)]
    if wanted["method"] != probes[0]["method"]:
        return _without_scans(evidence, same + measured, measured)
    same.sort(key=lambda entry: -float(evidence.trace(entry).level.max()))
    return same + _without_scans(evidence, measured, measured)


def _without_scans(evidence: Evidence, entries: list[Entry], measured: list[Entry]) -> list[Entry]:
    """Return the entries, with only one position of each scan over a pattern or a sphere.

    That is the position at which the run used the most methods, as it did at the maximum. Of several, the highest.
    """
    methods_at = Counter(position for position, _ in {(_position_of(one), _method_of(one)) for one in measured})
    scans: dict[tuple[str, Span], list[Entry]] = {}
    for entry in entries:
        scans.setdefault((_method_of(entry), entry.span), []).append(entry)
    kept = []
    for scan in scans.values():
        if len({_position_of(entry) for entry in scan}) < MIN_SCAN_POSITIONS:
            kept += scan
        else:
            kept.append(max(scan, key=lambda one: (methods_at[_position_of(one)], evidence.trace(one).level.max())))
    return kept


def _position_of(entry: Entry) -> Position:
    return Position(**entry.notes["request"]["scene"]["position"])


def _method_of(entry: Entry) -> str:
    request = entry.notes["request"]
    return f"{request['kind']} {request['method']}"


def _is_in_scene(entry: Entry, wanted: dict[str, Any], span: Span) -> bool:
    request = entry.notes["request"]
    others = {"position": None, "trial": None}
    is_alike = request["path"] == wanted["path"] and request["scene"] | others == wanted["scene"] | others
    return is_alike and "position" in request["scene"] and not entry.failure and bool(entry.span.overlap(span))


def _has_method(entry: Entry, wanted: dict[str, Any]) -> bool:
    request, others = entry.notes["request"], {"signal_id": None}
    is_same = request["kind"] == wanted["kind"] and request["method"] | others == wanted["method"] | others
    return bool(is_same) and request.get("span") == wanted.get("span")
