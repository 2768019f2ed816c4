"""Finds the band of an emission in recordings, for a user who declares none."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pytest_uwb.arrays import Floats
from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.requests.request import Request, Taken
from pytest_uwb.bench.scene import Scene
from pytest_uwb.bench.sources.recordings import ExportedTrace, Placed
from pytest_uwb.calibration.path import CalibratedPath
from pytest_uwb.instruments.traces import Trace
from pytest_uwb.span import MHz, Span

DROP_DB = 10.0  # the band ends this far under the top
MIN_CONTRAST_DB = 6.0  # an emission stands so far above the floor
LINE_POINTS = 21  # a median over so many points removes the lines on top of a wide emission
FLOOR_PERCENTILE = 5


class Found(NamedTuple):
    """A band, and the file that shows it."""

    band: Span
    file: str
    stands_out: bool  # otherwise the band is all that the file covers


class _Candidate(NamedTuple):
    """Of several, the greatest is the wanted emission."""

    stands_out: bool
    is_rms: bool
    is_wide: bool
    top_dbm: float
    found: Found


def find_band(recordings: Sequence[Placed], paths: Sequence[CalibratedPath]) -> Found | None:
    """Return the band of the strongest wide emission, or else of the strongest line. None if there is no spectrum."""
    candidates = []
    for placed in recordings:
        trace = _spectrum(placed)
        if trace is None:
            continue
        inside = (trace.x >= placed.span.low) & (trace.x <= placed.span.high)
        if inside.sum() > 1:
            path = next(path for path in paths if path.name == placed.path)
            candidates.append(_candidate(trace.x[inside], trace.level[inside], trace, path, placed.recording.file.name))
    if candidates:
        return max(candidates).found
    # A capture that is too short for the filter still has a range, and the clauses will say what it lacks.
    return next((Found(one.span, one.recording.file.name, False) for one in recordings if one.span.width), None)


def correction_db(path: CalibratedPath, frequency_hz: Floats) -> Floats:
    """Return what a path adds to a reading to give e.i.r.p."""
    return sum((term.db(frequency_hz) for term in path.corrections), np.zeros(len(frequency_hz)))


def _spectrum(placed: Placed) -> Trace | None:
    if not placed.span.width:
        return None
    if isinstance(placed.content, ExportedTrace):
        return placed.content.export.trace
    request = Request(placed.span, Sweep(detector="rms", rbw_hz=1 * MHz, any_trace_mode=True), Scene(""), placed.path)
    offer = placed.content.offer(request, "", lambda text, expected_s: None)
    return next((taken.trace for taken in offer if isinstance(taken, Taken)), None)


def _candidate(frequency_hz: Floats, level_db: Floats, trace: Trace, path: CalibratedPath, file: str) -> _Candidate:
    floor_db = float(np.percentile(level_db, FLOOR_PERCENTILE))
    smooth_db = np.median(sliding_window_view(np.pad(level_db, LINE_POINTS // 2, mode="edge"), LINE_POINTS), axis=1)
    is_wide = bool(smooth_db.max() >= floor_db + MIN_CONTRAST_DB)
    if is_wide:
        level_db = smooth_db
    top_db = float(level_db.max())
    stands_out = top_db >= floor_db + MIN_CONTRAST_DB
    first, last = 0, len(level_db) - 1
    if stands_out:
        above = np.flatnonzero(level_db >= max(top_db - DROP_DB, (top_db + floor_db) / 2))
        first, last = max(above[0] - 1, first), min(above[-1] + 1, last)
    top_hz = frequency_hz[[int(level_db.argmax())]]
    top_dbm = top_db + float(correction_db(path, top_hz)[0])
    band = Span(float(frequency_hz[first]), float(frequency_hz[last]))
    return _Candidate(stands_out, trace.settings.detector == "rms", is_wide, top_dbm, Found(band, file, stands_out))
