"""Clause 5.1: ambient signals and the noise floor."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import reduce

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from pytest_uwb.api import CalibratedPath, Judge, Limit, Mask, Piece, SiteSurvey, Span, Spectrum, hertz
from pytest_uwb.api.formulas import Floats, to_db

from .checks import Site, on

AMBIENT_UNDER_DB = 10.0  # 5.1.1
FLOOR_UNDER_DB = 6.0  # 5.1.2
AMBIENT_OVER_NOISE_DB = 6.0  # what stands out this far is a signal
NOISE_POINTS = 31  # whose median is the noise around a point
NEEDS_SUBSTITUTION = ", so 5.1.1 asks for substitution. A result that does not list that correction departs from it"
SWEPT = ("mean_psd", "unwanted", "out_of_band", "spurious", "rx_spurious")  # tables that are measured over frequency


@dataclass(frozen=True)
class Point:
    """One point of an unpowered trace, beside the limit that applies there."""

    level_dbm: float
    frequency_hz: float
    limit: Limit
    piece: Piece


@pytest.mark.clause(id="5.1", once=True)
@pytest.mark.site
def test_ambients_and_floor(judge: Judge) -> None:
    """With the device off, ambients lie 10 dB under the limits and the noise floor 6 dB."""
    site = Site(judge)
    limits = list(_limits(site))
    why_not = []
    for path, span in _spans_with_limits(site, limits):
        found = SiteSurvey(site.bench, path).ambients(span)
        why_not += [f"there is no unpowered reading: {gap.reason}" for gap in (found.signals + found.noise).gaps]
        if floor := _nearest_to_limit(found.noise, limits, _floor_dbm):
            _record(site, "noise floor", floor, FLOOR_UNDER_DB)
        if ambient := _nearest_to_limit(found.signals, limits, _ambient_dbm):
            _record(site, "ambient", ambient, AMBIENT_UNDER_DB, NEEDS_SUBSTITUTION)
        elif found.signals.pieces:
            quiet = found.signals.pieces[0]
            site.check("ambient", evidence=list(quiet.evidence), **on(path, quiet.span))
    assert site.done(next(iter(why_not), "no limit lies in a radiated path"))


def _limits(site: Site) -> Iterator[Limit]:
    """Yield the limits that the device was judged by, or those of its standards if the site is checked alone."""
    results = site.device_results
    for standard, limits in site.judge.run.limits.items():
        for name in (name for name in SWEPT if name in limits.tables):
            mask = Mask.of(limits.tables[name], site.bench.device.mitigations)
            if results:
                own = [result for result in results if (result.standard, result.measurand) == (standard, name)]
                mask = mask.within(*sorted({Span(*result.range_hz) for result in own if result.range_hz}))
            yield from mask.limits


def _spans_with_limits(site: Site, limits: list[Limit]) -> Iterator[tuple[CalibratedPath, Span]]:
    """Yield each path with the range in which it serves a limit. Where paths overlap, the first one serves."""
    paths = site.paths
    for n, path in enumerate(paths):
        own = path.declared.range.without(earlier.declared.range for earlier in paths[:n])
        wanted = [part for limit in limits for span in own if (part := limit.span.overlap(span))]
        if path.is_open and wanted and (span := path.covered(reduce(Span.hull, wanted))):
            yield path, span


def _noise_dbm(piece: Piece) -> Floats:
    padded = np.pad(piece.level_dbm, NOISE_POINTS // 2, mode="edge")
    return np.asarray(np.median(sliding_window_view(padded, NOISE_POINTS), axis=1))


def _floor_dbm(piece: Piece, noise_dbm: Floats, limit: Limit) -> Floats:
    """Return the noise in the limit's bandwidth."""
    return noise_dbm + float(to_db((limit.per_hz or piece.rbw_hz) / piece.rbw_hz))


def _ambient_dbm(piece: Piece, noise_dbm: Floats, limit: Limit) -> Floats:
    """Return the levels that stand out of the noise. The other points have none."""
    return np.where(piece.level_dbm > noise_dbm + AMBIENT_OVER_NOISE_DB, piece.level_dbm, -np.inf)


def _nearest_to_limit(
    found: Spectrum, limits: list[Limit], levels_dbm: Callable[[Piece, Floats, Limit], Floats]
) -> Point | None:
    points = []
    for piece in found.pieces:
        noise_dbm = _noise_dbm(piece)
        for limit in limits:
            level_dbm = np.where(limit.owns(piece.frequency_hz), levels_dbm(piece, noise_dbm, limit), -np.inf)
            at = int(np.argmax(level_dbm))
            if np.isfinite(level_dbm[at]):
                points.append(Point(float(level_dbm[at]), float(piece.frequency_hz[at]), limit, piece))
    return max(points, key=lambda point: point.level_dbm - point.limit.dbm, default=None)


def _record(site: Site, what: str, point: Point, under_db: float, advice: str = "") -> None:
    limit, piece = point.limit, point.piece
    where = f"the {what} at {hertz(point.frequency_hz)}"
    site.figure(
        what,
        round(point.level_dbm, 6),
        limit.unit,
        most=limit.dbm - under_db,
        shortfall=f"{where} is not {under_db:g} dB under the limit of {limit.dbm:.4g} {limit.unit}{advice}",
        frequency_hz=point.frequency_hz,
        evidence=list(piece.evidence),
        settings=piece.settings.described(),
        **on(piece.path, piece.span),
    )
