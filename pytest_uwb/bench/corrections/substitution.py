"""Substitution (TS 103 052 4.1, 4.2 and 4.6): a known e.i.r.p. in the device's place tells what a reading means."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.bench.corrections.carrier import Carrier
from pytest_uwb.bench.raw import RawBench
from pytest_uwb.bench.requests.request import Request
from pytest_uwb.bench.scene import Position, Scene
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.calibration.path import CalibratedPath, Correction
from pytest_uwb.errors import NotMeasured
from pytest_uwb.measurands.spectrum import highest
from pytest_uwb.span import MHz, Span, hertz

CLAUSE = "TS 103 052 4.1"
SITE_CLAUSE, SLANT_CLAUSE, CHECK_CLAUSE = "TS 103 052 4.2", "TS 103 052 4.3", "TS 103 052 6.2"
RESERVE_DB = 2.0  # TS 103 052 4.6, beyond the uncertainty
AMBIENT_DB = 10.0  # TS 103 052 5.1.1, under the limit
RADIATED_METHODS = ("radiated", "pre-substitution", "substitution")
TABLE_STEP_RATIO = 1.05  # from one frequency of a site attenuation table to the next
MAX_POINTS = 3  # of a piece, that are substituted one by one
MIN_SPACING_HZ = 10 * MHz  # between those points
EMISSION_DB = 6.0  # a reading that is this far over its trace's median is not noise
# The generator's levels: the first by the role that reads it, the step to the second, and the range of all.
FIRST_DBM = {"analyser": -25.0, "power_meter": -10.0}
STEP_DB, LEVELS_DBM = 10.0, (-40.0, 5.0)
LINEAR_DB = 1.0  # within which a reading must follow the generator


def why_not_possible(bench: RawBench, path: CalibratedPath) -> str | None:
    """Return why the bench cannot substitute on a path, or None if it can."""
    if bench.on_file:
        return "recordings cannot be substituted"
    if not bench.has("generator"):
        return "the bench file has no instruments.generator"
    return None if path.feed else f"path {path.name} states no substitution antenna with its gain"


def attenuation_db(
    bench: RawBench, path: CalibratedPath, frequency_hz: float, like: Request, indication_dbm: float | None = None
) -> tuple[float, tuple[str, ...]]:
    """Return the e.i.r.p. less the reading in dB, and its evidence (TS 103 052 4.1).

    The test antenna stands as in the request `like`. The generator is brought to `indication_dbm`, as far as it goes.
    """
    if why := why_not_possible(bench, path):
        raise NotMeasured(why)
    assert path.feed is not None
    feed_db = path.feed.gain_db(frequency_hz)
    # The substitution antenna faces the test antenna, and neither the device nor its climate has a part in this.
    position = Position(height_m=like.scene.position.height_m, polarisation=like.scene.position.polarisation)
    bench, role = replace(bench, scene=Scene("", "unpowered", position=position)), like.method.role
    carrier = Carrier(bench, path, role, frequency_hz)
    # A stored run that was fed directly keeps its readings, also if today's bench file has a multiplier.
    if path.feed.multiplier and not carrier.is_stored(FIRST_DBM[role]):
        reading_dbm, evidence = carrier.read_multiplied(path.feed.multiplier)
        return path.feed.multiplier_output_dbm(frequency_hz) + feed_db - reading_dbm, evidence

    def read(level_dbm: float) -> tuple[float, tuple[str, ...]]:
        reading_dbm, evidence = carrier.read(level_dbm)
        return level_dbm + feed_db - reading_dbm, evidence

    first_dbm = FIRST_DBM[role]
    first_db, first_evidence = read(first_dbm)
    levels_dbm = [first_dbm + STEP_DB]
    if indication_dbm is not None:
        matched_dbm = float(np.clip(round(indication_dbm + first_db - feed_db, 1), *LEVELS_DBM))
        if abs(matched_dbm - first_dbm) >= STEP_DB / 2:  # a smaller step would not show that the reading follows
            levels_dbm.insert(0, matched_dbm)
    # A reading that does not follow the generator is noise, an ambient or compression.
    for level_dbm in levels_dbm:
        found_db, evidence = read(level_dbm)
        if abs(found_db - first_db) <= LINEAR_DB:
            return found_db, first_evidence + evidence
    raise NotMeasured(f"at {hertz(frequency_hz)}, the reading on path {path.name} does not follow the generator")


def grid_hz(path: CalibratedPath, span: Span) -> Floats:
    """Return the frequencies of a path's site attenuation table that a span lies between."""
    whole = path.covered(path.declared.range) or span
    steps = max(math.ceil(math.log(whole.high / whole.low) / math.log(TABLE_STEP_RATIO)), 2)
    grid = np.round(np.geomspace(whole.low, whole.high, steps + 1))
    first = max(int(np.searchsorted(grid, span.low, "right")) - 1, 0)
    return np.asarray(grid[first : int(np.searchsorted(grid, span.high)) + 1])


def with_site_attenuation(bench: RawBench, piece: Piece) -> Piece:
    """Return a piece with the site attenuation measured around it (TS 103 052 4.2), for a path that has no table."""
    if why := why_not_possible(bench, piece.path):
        raise NotMeasured(f"path {piece.path.name} states no site_attenuation, and {why}")
    at_hz = grid_hz(piece.path, piece.span)
    found = [attenuation_db(bench, piece.path, float(frequency_hz), piece.request) for frequency_hz in at_hz]
    values_db = [db for db, _ in found]
    term = Correction("site attenuation, as measured", SITE_CLAUSE, lambda f: np.interp(f, at_hz, values_db))
    return _with_correction(bench, piece, term, [name for _, names in found for name in names])


def substituted(bench: RawBench, piece: Piece, tops: list[int]) -> Piece:
    """Return a piece with its path's error taken out. That is measured at these points, and interpolated between."""
    tops = sorted(tops)
    piece = replace(piece, corrections=tuple(term for term in piece.corrections if term.clause != CLAUSE))
    at_hz, path = piece.frequency_hz[tops], piece.path
    at_hz = np.clip(at_hz, path.declared.range.low, path.declared.range.high)
    found = [
        attenuation_db(bench, path, float(round(frequency_hz)), piece.request, float(piece.reading[at]))
        for at, frequency_hz in zip(tops, at_hz, strict=True)
    ]
    # What a clause has added, such as a filter's loss, is no part of the path.
    assumed_db = sum(term.db(at_hz) for term in piece.corrections if term in path.corrections or _is_site(term))
    errors_db = np.array([db for db, _ in found]) - assumed_db
    term = Correction("substitution, less the path's own figures", CLAUSE, lambda f: np.interp(f, at_hz, errors_db))
    return _with_correction(bench, piece, term, [name for _, names in found for name in names])


def _is_site(term: Correction) -> bool:
    return term.clause in (SITE_CLAUSE, SLANT_CLAUSE, CHECK_CLAUSE)


def _with_correction(bench: RawBench, piece: Piece, term: Correction, evidence: list[str]) -> Piece:
    feed = piece.path.feed
    assert feed is not None
    piece = replace(piece, corrections=(*piece.corrections, term), evidence=(*piece.evidence, *evidence))
    return piece.doubting([*feed.validity.doubts, *bench.validity["generator"].doubts])


def near_limit(bench: RawBench, spectrum: Spectrum, limit_dbm: float) -> Spectrum:
    """Return a spectrum that is substituted within U + 2 dB of its limit (TS 103 052 4.6), or else has a warning."""
    top_dbm = max((float(piece.level_dbm.max()) for piece in spectrum.pieces), default=math.inf)
    spectrum = spectrum.each(lambda piece: _substituted_near_limit(bench, piece, limit_dbm, top_dbm))
    if _may_have_high_ambient(bench, spectrum, limit_dbm):
        return spectrum.each(lambda piece: _substituted_at_top(bench, piece, top_dbm))
    return spectrum


def _substituted_near_limit(bench: RawBench, piece: Piece, limit_dbm: float, top_dbm: float) -> Piece:
    tops = _points_near_limit(piece, limit_dbm, top_dbm)
    if not tops:
        return piece
    try:
        _require_room_temperature(piece)
        return substituted(bench, piece, tops)
    except NotMeasured as error:
        if piece.path.method == "substitution":
            return piece.noting(warning=f"the site attenuation is interpolated, not substituted here: {error}")
        advice = f"TS 103 052 4.6 asks for substitution within U + 2 dB of the limit, but {error}"
        return piece.noting(warning=advice)


def _may_have_high_ambient(bench: RawBench, spectrum: Spectrum, limit_dbm: float) -> bool:
    """Return whether an ambient may come within 10 dB of the limit, which calls for substitution (TS 103 052 5.1.1).

    An ambient shows in the device's own trace too. So any line at that level counts, and no reference is taken for
    this. Where the bench cannot substitute, the site's clause 5.1 names the departure.
    """
    pieces = [piece for piece in spectrum.pieces if not why_not_possible(bench, piece.path)]
    if not pieces:
        return False
    # All pieces together, as a line between two points shows its whole level only where it was measured again.
    traces_dbm = (
        np.concatenate([piece.level_dbm for piece in pieces]),
        np.concatenate([bench.floor(piece, measure=False) for piece in pieces]),
    )
    return any(_has_line_over(level_dbm, limit_dbm - AMBIENT_DB) for level_dbm in traces_dbm)


def _substituted_at_top(bench: RawBench, piece: Piece, top_dbm: float) -> Piece:
    """Return a piece with its top substituted, if that may be the spectrum's result and is not substituted yet."""
    is_done = any(term.clause == CLAUSE for term in piece.corrections)
    may_be_result = piece.level_dbm.max() >= top_dbm - RESERVE_DB and not piece.doubts
    if piece.path.method in RADIATED_METHODS and may_be_result and not is_done:
        with suppress(NotMeasured):
            _require_room_temperature(piece)
            return substituted(bench, piece, [int(np.argmax(piece.level_dbm))])
    return piece


def _has_line_over(level_dbm: Floats, threshold_dbm: float) -> bool:
    level_dbm = level_dbm[np.isfinite(level_dbm)]
    return len(level_dbm) > 0 and bool(level_dbm.max() > max(threshold_dbm, np.median(level_dbm) + EMISSION_DB))


def _points_near_limit(piece: Piece, limit_dbm: float, top_dbm: float) -> list[int]:
    """Return the points to substitute. On a `substitution` path, those near the spectrum's top count too."""
    level_dbm = piece.level_dbm
    if piece.path.method not in RADIATED_METHODS or piece.doubts or not np.isfinite(level_dbm).any():
        return []
    reserve_db = np.nan_to_num(piece.uncertainty_db) + RESERVE_DB
    is_near = np.abs(level_dbm - limit_dbm) <= reserve_db
    if piece.path.method == "substitution":
        is_near |= level_dbm >= top_dbm - RESERVE_DB
    elif (level_dbm - limit_dbm > reserve_db).any() and not piece.reads_high:
        return []  # a point far over the limit settles the result, whatever the others do
    if not is_near.any():
        return []
    apart_hz = max(piece.span.width / (2 * MAX_POINTS), MIN_SPACING_HZ)
    return highest(piece.frequency_hz, np.where(is_near, level_dbm, -np.inf), MAX_POINTS, apart_hz)


def _require_room_temperature(piece: Piece) -> None:
    if piece.request.scene.condition.temperature_c is not None:
        raise NotMeasured("the device stays in its chamber at an extreme temperature")


def as_prescribed(bench: RawBench, spectrum: Spectrum, clause: str) -> Spectrum:
    """Return a spectrum with its emissions substituted, or else with a warning that names the departure."""

    def prescribed(piece: Piece) -> Piece:
        if piece.path.method not in RADIATED_METHODS or piece.doubts:
            return piece
        try:
            if why := why_not_possible(bench, piece.path):
                raise NotMeasured(why)
            _require_room_temperature(piece)
            is_wanted = bench.scene.state == "transmit" and bench.mode.band and bench.mode.band.overlap(piece.span)
            if not is_wanted and _is_noise(piece, spectrum):
                return piece
            return substituted(bench, piece, [int(np.argmax(piece.level_dbm))])
        except NotMeasured as error:
            return piece.noting(warning=f"this departs from {clause}, which asks for substitution: {error}")

    return spectrum.each(prescribed)


def _is_noise(piece: Piece, spectrum: Spectrum) -> bool:
    """Return whether a piece's highest point is lost in the noise of the longest sweep that shows it."""
    at = int(np.argmax(piece.level_dbm))
    point = Span.at(float(piece.frequency_hz[at]))
    alike = (one for one in spectrum.pieces if one.path is piece.path and one.span.holds(point))
    sweep = max(alike, key=lambda one: len(one.reading), default=piece)
    return len(sweep.reading) > 1 and bool(piece.reading[at] < np.median(sweep.reading) + EMISSION_DB)
