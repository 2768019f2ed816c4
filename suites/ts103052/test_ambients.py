from collections.abc import Iterator
from typing import Any

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from pytest_uwb.api import Judge, Piece, Span, Spectrum, Table
from pytest_uwb.arrays import Floats, to_db
from pytest_uwb.calibration.path import CalibratedPath
from pytest_uwb.procedures.ambients import ambients
from pytest_uwb.span import hertz
from pytest_uwb.verdicts.masks import Limit, Mask

from .checks import Site, on

AMBIENT_UNDER_DB = 10.0  # 5.1.1
FLOOR_UNDER_DB = 6.0  # 5.1.2
AMBIENT_OVER_NOISE_DB = 6.0
NOISE_POINTS = 31  # whose median is the noise around a point
SWEPT = ("mean_psd", "unwanted", "out_of_band", "spurious", "rx_spurious")  # tables that are measured over frequency


@pytest.mark.clause(id="5.1", once=True)
@pytest.mark.site
def test_ambients_and_floor(request: pytest.FixtureRequest, judge: Judge) -> None:
    """With the device off, ambients lie 10 dB under the limits and the noise floor 6 dB."""
    site = Site.of(request, judge)
    limits, reasons = list(_limits(site)), []
    for path in (path for path in site.paths if path.is_open):
        # Where paths overlap, the first one serves.
        left = path.declared.range.without(one.declared.range for one in site.paths[: site.paths.index(path)])
        wanted = [part for limit in limits for span in left if (part := limit.span.overlap(span))]
        span = path.covered(min(wanted).hull(max(wanted, key=lambda part: part.high))) if wanted else None
        if span is None:
            continue
        peaks, means = ambients(site.bench, path, span)
        reasons += [gap.reason for gap in (peaks + means).gaps]
        _judge(site, path, "noise floor", means, limits, FLOOR_UNDER_DB)
        _judge(site, path, "ambient", peaks + means if site.bench.on_file else peaks, limits, AMBIENT_UNDER_DB)
    assert site.done(f"there is no unpowered reading: {reasons[0]}" if reasons else "no limit lies in a radiated path")


def _limits(site: Site) -> Iterator[Limit]:
    """Those that the device was judged by; or else those of its standards."""
    ranges = [(result.standard, result.measurand, Span(*result.range_hz)) for result in site.judged if result.range_hz]
    for key, limits in site.station.setup.limits.items():
        for name in SWEPT:
            if isinstance(table := getattr(limits, name, None), Table):
                mask = Mask.of(table, site.bench.device.mitigations)
                spans = {span for *whose, span in ranges if whose == [key, name]}
                yield from (mask.within(*sorted(spans)) if site.judged else mask).limits


def _noise_dbm(level_dbm: Floats) -> Floats:
    padded = np.pad(level_dbm, NOISE_POINTS // 2, mode="edge")
    return np.asarray(np.median(sliding_window_view(padded, NOISE_POINTS), axis=1))


def _judge(site: Site, path: CalibratedPath, what: str, found: Spectrum, limits: list[Limit], under_db: float) -> None:
    """The point that comes nearest to a limit."""
    worst: tuple[float, float, float, Limit, Piece] | None = None
    for piece in found.pieces:
        noise_dbm = _noise_dbm(piece.level_dbm)
        is_ambient = piece.level_dbm > noise_dbm + AMBIENT_OVER_NOISE_DB
        for limit in limits:
            level_dbm = np.where(is_ambient, piece.level_dbm, -np.inf)
            if what == "noise floor":  # in the limit's bandwidth
                level_dbm = noise_dbm + float(to_db((limit.per_hz or piece.rbw_hz) / piece.rbw_hz))
            level_dbm = np.where(limit.owns(piece.frequency_hz), level_dbm, -np.inf)
            at = int(np.argmax(level_dbm))
            if np.isfinite(level_dbm[at]) and (worst is None or level_dbm[at] - limit.dbm > worst[0]):
                worst = (level_dbm[at] - limit.dbm, float(level_dbm[at]), float(piece.frequency_hz[at]), limit, piece)
    if worst is None:
        if found.pieces and what == "ambient":
            site.check(what, [], [], evidence=list(found.pieces[0].evidence), **on(path, found.pieces[0].span))
        return
    _, level, frequency_hz, limit, piece = worst
    near = f"the {what} at {hertz(frequency_hz)} is not {under_db:g} dB under the limit of {limit.dbm:.4g} {limit.unit}"
    fields: dict[str, Any] = {
        "frequency_hz": frequency_hz,
        "evidence": list(piece.evidence),
        "settings": piece.settings.described(),
    }
    site.figure(what, round(level, 6), limit.unit, limit.dbm - under_db, near, **fields, **on(path, piece.span))
