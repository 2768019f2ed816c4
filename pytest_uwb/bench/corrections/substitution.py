"""Substitution (TS 103 052 4.1, 4.2 and 4.6): a known e.i.r.p. in the device's place tells what a reading means."""

import math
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

RESERVE_DB = 2.0
LESSER = ("radiated", "pre-substitution")
GRID = 1.05  # from one frequency of a site attenuation table to the next
MOST_TOPS = 3  # of a piece, that are substituted one by one
FIRST_DBM = {"analyser": -25.0, "power_meter": -10.0}
STEP_DB, LEVELS_DBM = 10.0, (-40.0, 5.0)
LINEAR_DB = 1.0
CLAUSE = "TS 103 052 4.1"
SITE_CLAUSE, SLANT_CLAUSE, CHECK_CLAUSE = "TS 103 052 4.2", "TS 103 052 4.3", "TS 103 052 6.2"


def lacks(bench: RawBench, path: CalibratedPath) -> str | None:
    """Why this path cannot be substituted."""
    if bench.on_file:
        return "recordings cannot be substituted"
    if not bench.has("generator"):
        return "the bench file has no instruments.generator"
    return None if path.feed else f"path {path.name} states no substitution antenna with its gain"


def attenuation_db(
    bench: RawBench, path: CalibratedPath, frequency_hz: float, like: Request, indication_dbm: float | None = None
) -> tuple[float, tuple[str, ...]]:
    """E.i.r.p. less the reading, and its evidence. The generator is brought to the indication, as far as it goes."""
    if why := lacks(bench, path):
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
        levels_dbm[:0] = [matched_dbm] if abs(matched_dbm - first_dbm) >= STEP_DB / 2 else []
    # A reading that does not follow the generator is noise, an ambient or compression.
    for level_dbm in levels_dbm:
        found_db, evidence = read(level_dbm)
        if abs(found_db - first_db) <= LINEAR_DB:
            return found_db, first_evidence + evidence
    raise NotMeasured(f"at {hertz(frequency_hz)}, the reading on path {path.name} does not follow the generator")


def grid_hz(path: CalibratedPath, span: Span) -> Floats:
    """The frequencies of a path's site attenuation table that a span lies between."""
    whole = path.covered(path.declared.range) or span
    steps = max(math.ceil(math.log(whole.high / whole.low) / math.log(GRID)), 2)
    grid = np.round(np.geomspace(whole.low, whole.high, steps + 1))
    first = max(int(np.searchsorted(grid, span.low, "right")) - 1, 0)
    return np.asarray(grid[first : int(np.searchsorted(grid, span.high)) + 1])


def site_attenuated(bench: RawBench, piece: Piece) -> Piece:
    """For a path that has no table: with the site attenuation measured around the piece."""
    if why := lacks(bench, piece.path):
        raise NotMeasured(f"path {piece.path.name} states no site_attenuation, and {why}")
    at_hz = grid_hz(piece.path, piece.span)
    found = [attenuation_db(bench, piece.path, float(frequency_hz), piece.request) for frequency_hz in at_hz]
    values_db = [db for db, _ in found]
    term = Correction("site attenuation, as measured", SITE_CLAUSE, lambda f: np.interp(f, at_hz, values_db))
    return _with(bench, piece, term, [name for _, names in found for name in names])


def substituted(bench: RawBench, piece: Piece, tops: list[int]) -> Piece:
    """With the error of its path at these points, and between them, taken out."""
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
    return _with(bench, piece, term, [name for _, names in found for name in names])


def _is_site(term: Correction) -> bool:
    return term.clause in (SITE_CLAUSE, SLANT_CLAUSE, CHECK_CLAUSE)


def _with(bench: RawBench, piece: Piece, term: Correction, evidence: list[str]) -> Piece:
    feed = piece.path.feed
    assert feed is not None
    piece = replace(piece, corrections=(*piece.corrections, term), evidence=(*piece.evidence, *evidence))
    return piece.doubting([*feed.validity.doubts, *bench.validity["generator"].doubts])


def near_limit(bench: RawBench, spectrum: Spectrum, limit_dbm: float) -> Spectrum:
    """Clause 4.6: what a lesser method puts within U + 2 dB of its limit is substituted, or else flagged."""
    top_dbm = max((float(piece.level_dbm.max()) for piece in spectrum.pieces), default=math.inf)
    return spectrum.each(lambda piece: _reassessed(bench, piece, limit_dbm, top_dbm))


def _reassessed(bench: RawBench, piece: Piece, limit_dbm: float, top_dbm: float) -> Piece:
    method, level_dbm = piece.path.method, piece.level_dbm
    if method not in (*LESSER, "substitution") or not np.isfinite(level_dbm).any():
        return piece
    reserve_db = np.nan_to_num(piece.uncertainty_db) + RESERVE_DB
    is_near = np.abs(level_dbm - limit_dbm) <= reserve_db
    if method == "substitution":
        is_near |= level_dbm >= top_dbm - RESERVE_DB
    # A point far over the limit settles the result, whatever the others do.
    elif (level_dbm - limit_dbm > reserve_db).any() and not piece.reads_high:
        return piece
    if not is_near.any() or piece.doubts:
        return piece
    apart_hz = max(piece.span.width / (2 * MOST_TOPS), 10 * MHz)
    tops = highest(piece.frequency_hz, np.where(is_near, level_dbm, -np.inf), MOST_TOPS, apart_hz)
    try:
        if piece.request.scene.condition.temperature_c is not None:
            raise NotMeasured("the device stays in its chamber at an extreme temperature")
        return substituted(bench, piece, tops)
    except NotMeasured as error:
        if method == "substitution":
            return piece.noting(warning=f"the site attenuation is interpolated, not substituted here: {error}")
        advice = f"TS 103 052 4.6 asks for substitution within U + 2 dB of the limit, but {error}"
        return piece.noting(warning=advice)


def as_prescribed(bench: RawBench, spectrum: Spectrum, clause: str) -> Spectrum:
    """Return a spectrum with its emissions substituted, or else with a warning that names the departure."""

    def prescribed(piece: Piece) -> Piece:
        if piece.path.method not in (*LESSER, "substitution") or piece.doubts:
            return piece
        try:
            if why := lacks(bench, piece.path):
                raise NotMeasured(why)
            if piece.request.scene.condition.temperature_c is not None:
                raise NotMeasured("the device stays in its chamber at an extreme temperature")
            at = int(np.argmax(piece.level_dbm))
            is_emission = len(piece.reading) == 1 or piece.reading[at] > np.median(piece.reading) + STEP_DB
            return substituted(bench, piece, [at]) if is_emission else piece
        except NotMeasured as error:
            return piece.noting(warning=f"this departs from {clause}, which asks for substitution: {error}")

    return spectrum.each(prescribed)
