"""The highest points of an RMS sweep, measured again with the filter on the line and the averaging time on the burst.

A sweep of one point for each RBW reads a line up to 2.8 dB low, and a burst that straddles two points up to 3 dB low.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pytest_uwb.bench.requests.analyser import Sweep, ZeroSpan
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.errors import NoFollowUp, NotMeasured
from pytest_uwb.measurands.spectrum import highest, line_estimates_dbm
from pytest_uwb.procedures.emission import FINE_STEP, Emission
from pytest_uwb.span import Span

MAX_POINTS = 3
MAX_LOSS_DB = 3.0  # of a line that falls between two points
POINTS_APART_RBWS = 2  # nearer than this, two high points are one line
ZOOM_RBWS = 1.5  # on either side of a point
STEPS_IN_WINDOW = 100


@dataclass(frozen=True)
class _Top:
    estimate_dbm: float
    frequency_hz: float
    piece: Piece


def worst_window(period_s: float, window_s: float, rbw_hz: float) -> ZeroSpan:
    """Return the zero-span measurement of the highest RMS level in any `window_s` of a signal with this period."""
    return ZeroSpan(
        detector="rms",
        rbw_hz=rbw_hz,
        duration_s=period_s + 2 * window_s,
        dwell_s=window_s / STEPS_IN_WINDOW,
        max_dwell_s=window_s / 2,
        figure="window",
        window_s=window_s,
    )


def remeasure_highest_points(
    emission: Emission[Any],
    spectrum: Spectrum,
    window_s: float | None = None,
    *,
    limit_dbm: float | None = None,
    zoom: Sweep | None = None,
) -> Spectrum:
    """Return exact readings of the highest points of an RMS spectrum. They are meant to be added to that spectrum.

    A fine sweep around each point finds its line: `zoom`, or else an RMS sweep over whole repetitions. With `window_s`,
    the worst average over that time is then measured there in zero span. With `limit_dbm`, plain noise far under that
    limit and pieces in doubt are passed over.
    """
    if emission.bench.on_file:
        return Spectrum()
    tops = [top for piece in spectrum.pieces for top in _tops(piece, limit_dbm)]
    tops.sort(key=lambda top: -top.estimate_dbm)
    return Spectrum(tuple(_remeasure(emission, top, window_s, zoom) for top in tops[:MAX_POINTS]))


def _tops(piece: Piece, limit_dbm: float | None) -> list[_Top]:
    estimate_dbm = line_estimates_dbm(piece.level_dbm)
    indices = highest(piece.frequency_hz, estimate_dbm, MAX_POINTS, POINTS_APART_RBWS * piece.rbw_hz)
    if limit_dbm is not None:
        stands_out = estimate_dbm > np.median(piece.level_dbm) + MAX_LOSS_DB
        is_near_limit = piece.level_dbm > limit_dbm - MAX_LOSS_DB
        indices = [at for at in indices if (stands_out[at] or is_near_limit[at]) and not piece.doubts]
    return [_Top(float(estimate_dbm[at]), float(piece.frequency_hz[at]), piece) for at in indices]


def _remeasure(emission: Emission[Any], top: _Top, window_s: float | None, zoom: Sweep | None) -> Piece:
    piece = top.piece
    bench = emission.bench.on(piece.path).follow_up()
    around = Span.at(top.frequency_hz).widened(ZOOM_RBWS * piece.rbw_hz).overlap(piece.span) or piece.span
    zoom = zoom or replace(emission.mean_sweep(piece.rbw_hz), step=FINE_STEP)
    try:
        found, at = bench.measure(around, zoom).whole().highest()
        line = around.nearest(found.frequency_hz[at])
        if window_s is None:
            found = found.point(at, line.widened(FINE_STEP * piece.rbw_hz / 2).overlap(around) or around)
        else:
            found = bench.measure_one(line, worst_window(emission.repetition_time_s, window_s, piece.rbw_hz))
    except NoFollowUp:
        return piece
    except NotMeasured as error:
        return piece.noting(reads_low=f"its highest point could not be measured closely: {error}")
    return replace(found, method=piece.method, warnings=tuple(dict.fromkeys(found.warnings + piece.warnings)))
