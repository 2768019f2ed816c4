"""The search for the device's own beam: where its band is strongest."""

from dataclasses import dataclass, replace

import numpy as np

from pytest_uwb.bench.compression import is_overdriven
from pytest_uwb.bench.corrections import path_check
from pytest_uwb.bench.corrections.search import survey
from pytest_uwb.bench.corrections.search.axes import MAX_STEP_DEG, Axes
from pytest_uwb.bench.corrections.search.maximum import Maximum, Rows, Search
from pytest_uwb.bench.corrections.search.probe import Probe, bin_hz, metered_probe, swept_probe
from pytest_uwb.bench.raw import RawBench
from pytest_uwb.calibration.path import CalibratedPath
from pytest_uwb.errors import InstrumentError, NotMeasured
from pytest_uwb.span import Span

CLOSE_ROWS_DEG = 3.0  # where the first rows show no lobe. A beam of 2° then shows over its side lobes


@dataclass(frozen=True)
class Beam:
    """The maximum of the device's own band, and the axes of the path on which it was found."""

    maximum: Maximum
    axes: Axes


def paths_for(bench: RawBench, band: Span) -> list[CalibratedPath]:
    """Return the paths on which the beam can be sought. Those that cover the whole band come first."""
    paths = [path for path in bench.paths if path.is_open and path.covered(band)]
    paths = [path for path in paths if bench.has("analyser") or not path.has_mixer]
    return sorted(paths, key=lambda path: path.covered(band) != band)


def beam_of(bench: RawBench, band: Span) -> Beam:
    """Find the beam on the first path for the band. An overdriven path flattens its top, so the next one refines it."""
    first, *others = paths_for(bench, band)
    search = _search_on(bench, band, first, by_meter=not bench.has("analyser"))
    found = _maximum(search)
    for path in others:
        if not is_overdriven(search.probe.reading(found.position)):
            break
        try:
            other = _search_on(bench, band, path, by_meter=bench.has("power_meter") and not path.has_mixer)
            start = other.probe.axes.seen_from(found.position, search.probe.axes)
            refined = other.from_position(start, start, other.step_deg)
        except InstrumentError:
            raise
        except NotMeasured:  # no instrument reaches the band on this path
            continue
        why = found.may_be_higher or refined.may_be_higher
        search, found = other, replace(refined, may_be_higher=why, has_lobe=found.has_lobe)
    return Beam(found, search.probe.axes)


def can_form_a_beam(axes: Axes, band: Span) -> bool:
    """Return whether the device's antenna is large enough for a beam that no turn of the search has met."""
    return axes.step_deg(band.high) < MAX_STEP_DEG


def _search_on(bench: RawBench, band: Span, path: CalibratedPath, by_meter: bool) -> Search:
    # This comes first, as the device has to leave its place for it.
    path_check.check_of(bench, path, "power_meter" if by_meter else "analyser")
    axes = Axes(bench, path)
    if by_meter:
        probe = Probe(axes, path.covered(band) or band, metered_probe(bench), is_wanted=True)
    else:  # with some of the noise on either side
        span = path.covered(band.widened(band.width / 8 + 2 * bin_hz(path))) or band
        probe = Probe(axes, span, swept_probe(bench, bin_hz(path)), is_wanted=True)
    return Search(probe, probe.span.centre, axes.step_deg(band.high))


def _maximum(search: Search) -> Maximum:
    axes = search.probe.axes
    if axes.operator_turns:
        return search.from_rows({axes.at_rest: 0.0}, axes.at_rest)
    search, rows = _surveyed(search, search.step_deg)
    found = search.from_rows(rows, axes.at_rest)
    may_hide_a_beam = axes.vertical and can_form_a_beam(axes, search.probe.span) and search.step_deg > CLOSE_ROWS_DEG
    if found.has_lobe or not may_hide_a_beam or not axes.bench.has("analyser"):
        return found
    search, rows = _surveyed(search, CLOSE_ROWS_DEG)
    return replace(search, step_deg=CLOSE_ROWS_DEG).from_rows(rows, axes.at_rest)


def _surveyed(search: Search, step_deg: float) -> tuple[Search, Rows]:
    """Return the search, tuned to the band's strongest frequency, and the readings in rows at this step."""
    axes = search.probe.axes
    rows = survey.in_both_polarisations(axes, axes.rows(axes.at_rest, step_deg))
    if not (axes.bench.has("analyser") and axes.bench.has("turntable")):
        return search, search.rows_of(rows)
    method = survey.held_turn(axes, bin_hz(axes.path), search.step_deg)
    held = survey.survey_of(axes, search.probe.span, method, rows)
    # The middle of the top, as its edge may be the turning point of a chirp.
    best_dbm = held.level_dbm.max(axis=0)
    near_top = np.flatnonzero(best_dbm >= best_dbm.max() - survey.AT_REST_DB)
    frequency_hz = float(round(held.frequency_hz[near_top[len(near_top) // 2]]))
    by_row = dict(zip(held.rows, map(float, held.level_dbm.max(axis=1)), strict=True))
    return replace(search, frequency_hz=frequency_hz), by_row
