"""Where each part of a span is measured: at the maximum of the device's beam, or of the emission that lies there.

The steps follow EN 301 091-1 B.1 c) to f), and serve every suite. docs/sites.md describes them.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.assumptions import Assumption
from pytest_uwb.bench.corrections import path_check, premises
from pytest_uwb.bench.corrections.search import beam, stored, survey
from pytest_uwb.bench.corrections.search.axes import ELEVATION, UNKNOWN_SIZE_STEP_DEG, Axes
from pytest_uwb.bench.corrections.search.maximum import Maximum, Search
from pytest_uwb.bench.corrections.search.probe import Probe, bin_hz, metered_probe, swept_probe
from pytest_uwb.bench.corrections.substitution import SLANT_CLAUSE
from pytest_uwb.bench.positioners import ROLES, is_by_hand
from pytest_uwb.bench.raw import RawBench
from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.requests.power_meter import Power
from pytest_uwb.bench.requests.request import Method
from pytest_uwb.bench.scene import Position, Scene
from pytest_uwb.bench.spectrum import Piece
from pytest_uwb.calibration.path import CalibratedPath, Correction
from pytest_uwb.calibration.propagation import LIGHT_M_PER_S
from pytest_uwb.errors import NotMeasured
from pytest_uwb.span import EVERYWHERE, GHz, Span, kHz, ms

MAX_SEARCHES = 20  # in one span. Weaker emissions are measured in the beam's direction
COARSE_STEPS_DEG = (30.0, 20.0, 15.0, 10.0, 6.0, 4.0, 3.0, 2.0)
RECEIVER_RBW_SHARE = 0.3  # a receiver's limits are near the floor, so its survey has a narrower filter


@dataclass
class Positions:
    """The positions at which the parts of a span are measured, and what the search has found there."""

    parts: list[tuple[Span, Position]]
    assumptions: list[Assumption]
    axes: Axes | None = None  # None if there was no search
    maxima: list[tuple[Span, Maximum]] = field(default_factory=list)  # where they overlap, the later one counts
    lower_bound: tuple[Span, str] | None = None  # where the beam was not resolved, and why

    def applied(self, piece: Piece) -> Piece:
        """Return a piece with the other polarisation's power, the slant range, and what it takes for granted."""
        piece, position = piece.assuming(*self.assumptions), piece.request.scene.position
        if self.axes is None:
            return piece
        if self.lower_bound and self.lower_bound[0].overlap(piece.span):
            piece = piece.noting(reads_low=self.lower_bound[1])
        if not self.axes.path.needs_attenuation:  # that is measured at this height
            slant_db = round(self.axes.slant_db(position), 2)
            piece = piece.plus("slant range to the test antenna's height", SLANT_CLAUSE, slant_db)
        here = [(span, found) for span, found in self.maxima if found.position == position and span.overlap(piece.span)]
        if not any(found.other_polarisation_db for _, found in here):
            return piece

        def added_db(frequency_hz: Floats) -> Floats:
            db = np.zeros_like(frequency_hz)
            for span, found in here:
                db[(frequency_hz >= span.low) & (frequency_hz <= span.high)] = found.other_polarisation_db
            return db

        term = Correction("power in the other polarisation", "EN 301 091-1 A.1.3", added_db)
        return replace(piece, corrections=(*piece.corrections, term))


@dataclass
class SurveyResults:
    """What the surveys of one scene on one path have shown so far."""

    surveyed: list[Span] = field(default_factory=list)
    emissions: list[survey.Emission] = field(default_factory=list)
    maxima: dict[float, Maximum] = field(default_factory=dict)  # by the frequency of the emission's top


class Surveys(dict[tuple[Scene, str], SurveyResults]):
    """The surveys that have been made, by scene and path."""


class Beams(dict[Scene, beam.Beam]):
    """The beams that have been found, by scene."""


def positions_of_maximum(bench: RawBench, span: Span, method: Method, path: CalibratedPath) -> Positions:
    """Return where to measure a span. The first call for a scene and a path makes the search."""
    scene, assumptions = bench.scene, list(premises.of_position(bench, path))
    is_left_to_bench = path.is_open and scene.position == Position() and scene.state != "unpowered"
    can_search = any(map(bench.has, ROLES.values())) and not is_by_hand(bench.declared, "analyser")
    if bench.on_file or not is_left_to_bench or not can_search:
        return Positions([(span, scene.position)], assumptions)
    if stored.earlier_evidence(bench):
        if not (bench.has("turntable") or bench.has("mast")):
            return Positions([(span, scene.position)], assumptions)
        parts = stored.stored_positions(bench, span, method, path, probe(bench, path))
        return Positions(parts, list(premises.OF_EARLIER_SEARCH))
    bench = (bench.with_device("transmit") if scene.state == "low-power" else bench).again(0)
    result = _at_beam(Axes(bench, path), span, assumptions)
    if not bench.in_beam and isinstance(method, Sweep):  # a meter takes in the whole band
        _at_emissions(result, span, method.divisible)
    return result


def _at_beam(axes: Axes, span: Span, assumptions: list[Assumption]) -> Positions:
    """Return the whole span at the beam's maximum, or at rest if the device has no beam in this state."""
    bench, band = axes.bench, axes.bench.mode.band
    if bench.scene.state != "transmit" or band is None or not beam.paths_for(bench, band):
        return Positions([(span, axes.at_rest)], assumptions, axes)
    if bench.scene not in bench.shared(Beams):
        bench.shared(Beams)[bench.scene] = beam.beam_of(bench, band)
    own = bench.shared(Beams)[bench.scene]
    found = replace(own.maximum, position=axes.seen_from(own.maximum.position, own.axes))
    with_skirts = EVERYWHERE if bench.in_beam else band.widened(band.width / 2)
    result = Positions([(span, found.position)], assumptions, axes, [(with_skirts, found)])
    if found.may_be_higher:
        result.lower_bound = (with_skirts, found.may_be_higher)
    if not found.has_lobe and axes.height and ELEVATION not in axes.all and beam.can_form_a_beam(own.axes, band):
        _doubt_direction(result, premises.NO_BEAM_IN_REACH)
    return result


def _at_emissions(result: Positions, span: Span, is_divisible: bool) -> None:
    """Give each emission in the span its own position, if that is not the beam's."""
    axes, home = result.axes, result.parts[0][1]
    assert axes is not None
    own_band = [band for band in [axes.bench.mode.band] if band and axes.bench.scene.state == "transmit"]
    if not span.without(own_band):
        return
    elsewhere: list[tuple[Span, Position]] = []
    for emission_span, maximum in _maxima_in(result, span, own_band):
        for part in emission_span.without([*own_band, *(part for part, _ in elsewhere)]):
            result.maxima.append((part, maximum))
            if maximum.position != home and (shared := part.overlap(span)):
                elsewhere.append((shared, maximum.position))
    if not elsewhere:
        return
    if is_divisible:
        result.parts = [(rest, home) for rest in span.without(part for part, _ in elsewhere)] + elsewhere
    else:
        result.parts = [(span, elsewhere[0][1])]


def _maxima_in(result: Positions, span: Span, own_band: list[Span]) -> Iterator[tuple[Span, Maximum]]:
    """Yield the range and the maximum of each emission in a span, the strongest first. Note what stays unknown."""
    axes, home = result.axes, result.parts[0][1]
    assert axes is not None
    found = _surveyed(axes, span, home, own_band)
    if survey.looks_needed(axes.bench, _survey_rbw_hz(axes)) > survey.MAX_LOOKS:
        _doubt_direction(result, premises.BURSTS_TOO_RARE)
    for n, emission in enumerate(one for one in found.emissions if one.span.overlap(span)):
        if emission.is_highest_at_rest and any(band.overlap(emission.span) for band in own_band):
            continue  # the wanted signal's skirt
        if n >= MAX_SEARCHES:
            _doubt_direction(result, premises.too_many_emissions(MAX_SEARCHES))
            return
        if emission.top_hz not in found.maxima:
            found.maxima[emission.top_hz] = _maximum_of(axes, emission, home)
        maximum = found.maxima[emission.top_hz]
        if maximum.may_be_higher:
            _doubt_direction(result, premises.emission_not_resolved(emission.top_hz, maximum.may_be_higher))
        yield emission.span, maximum


def _surveyed(axes: Axes, span: Span, home: Position, own_band: list[Span]) -> SurveyResults:
    """Return the emissions on a path. One survey of its whole range serves every clause."""
    bench, path = axes.bench, axes.path
    found = bench.shared(Surveys).setdefault((bench.scene, path.name), SurveyResults())
    if not span.without(found.surveyed):
        return found
    path_check.check_of(bench, path)  # first, as the device leaves its place for that
    whole = path.covered(path.declared.range) or span
    try:
        wide, emissions = _survey(axes, whole, home, [*own_band, *found.surveyed])
    except NotMeasured as error:
        if type(error) is not NotMeasured or not whole.low < span.low:
            raise
        wide, emissions = _survey(axes, span, home, [*own_band, *found.surveyed])  # the analyser may start higher
    found.surveyed.append(wide)
    found.emissions += emissions
    return found


def _survey(axes: Axes, span: Span, home: Position, known: list[Span]) -> tuple[Span, list[survey.Emission]]:
    span = span if span.width else axes.path.covered(span.widened(bin_hz(axes.path))) or span
    step_deg = axes.step_deg(span.high)
    method = survey.held_turn(axes, _survey_rbw_hz(axes), step_deg)
    at_rest_dbm = survey.held_dbm(axes, span, replace(method, at_rest=True), home)
    held = survey.survey_of(axes, span, method, survey.in_both_polarisations(axes, axes.rows(home, step_deg)))
    return span, survey.emissions_in(axes, held, at_rest_dbm, known)


def _survey_rbw_hz(axes: Axes) -> float:
    is_narrower = axes.bench.scene.state == "receive" and axes.path.declared.range.high > 1 * GHz
    return bin_hz(axes.path) / 10 * (RECEIVER_RBW_SHARE if is_narrower else 1.0)


def _maximum_of(axes: Axes, emission: survey.Emission, home: Position) -> Maximum:
    width_hz = bin_hz(axes.path)
    around = Span.at(emission.top_hz).widened(2 * width_hz)
    look = Probe(axes, axes.path.covered(around) or around, swept_probe(axes.bench, width_hz / 10))
    search = Search(look, emission.top_hz, axes.step_deg(emission.top_hz), emission.is_clear)
    if emission.is_highest_at_rest:
        return search.from_position(home, home, search.step_deg)
    return search.from_rows(emission.by_row, home)


def _doubt_direction(result: Positions, assumption: Assumption) -> None:
    result.assumptions = [one for one in result.assumptions if not (one.kind == "direction" and one.shown)]
    result.assumptions.append(assumption)


def at_rest(bench: RawBench, path: CalibratedPath) -> Position:
    """Return the position that faces the device at its height, in vertical polarisation, as far as the bench can."""
    return Axes(bench, path).at_rest


def probe(bench: RawBench, path: CalibratedPath) -> Method:
    """Return a quick look at the device's band, for an antenna pattern. Release 0.1.0 searched with it."""
    if not bench.has("analyser"):
        return Power(**vars(metered_probe(bench)))
    if bench.scene.state not in ("transmit", "low-power"):  # such emissions are weak lines
        step = bin_hz(path) / (100 * kHz)
        return Sweep(detector="peak", rbw_hz=100 * kHz, step=step, dwell_s=ms if step <= 10 else None)
    return Sweep(**vars(swept_probe(bench, bin_hz(path))))


def coarse_step_deg(bench: RawBench, path: CalibratedPath) -> float:
    """Return the turntable's `step`, or else a round step of at most twice the narrowest beam's width, λ/d."""
    turntable, size_m = bench.declared.instruments.get("turntable"), bench.device.antenna.size_m
    if turntable and turntable.step_deg:
        return turntable.step_deg
    if size_m is None:
        return UNKNOWN_SIZE_STEP_DEG
    widest_deg = 2 * math.degrees(LIGHT_M_PER_S / path.declared.range.high / size_m)
    return next((step for step in COARSE_STEPS_DEG if step <= widest_deg), COARSE_STEPS_DEG[-1])
