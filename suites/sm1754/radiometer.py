"""Clause 2.6: where the noise floor hides the limit, the power with the device off is subtracted."""

import math
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from pytest_uwb.api import Bench, MHz, Piece, Span, Spectrum, Sweep, ZeroSpan, merged, ms, seconds
from pytest_uwb.api.formulas import CLEAR_SNR_DB, Bools, Floats, bin_edges, from_db, runs, to_db

RADIOMETER_BANDWIDTH = 1.5  # B of formula 3, over the 3 dB width of a Gaussian filter
DEVICE_OFF = Sweep(detector="rms", rbw_hz=1 * MHz, dwell_s=0.1, min_dwell_s=1 * ms, max_step=1)  # T_M0 of 2.6.4
SMOOTHING_HZ = 3 * MHz  # on either side of a point of the floor
RIPPLE_DB = 0.2  # of a plain noise floor within SMOOTHING_HZ, beyond its scatter
MIN_DEVIATIONS = 2  # a smaller difference is given as this many standard deviations
SURE_DEVIATIONS = 5  # the highest of a million readings of noise lies this far up


def relative_deviation(rbw_hz: float, duration_s: float) -> float:
    """Formula 3: σ/R = 1/√(B·T_M) is the standard deviation of a mean of noise power, as a share of that mean."""
    return 1 / math.sqrt(RADIOMETER_BANDWIDTH * rbw_hz * duration_s)


def difference_deviation(on: ArrayLike, off: ArrayLike, rbw_hz: float, on_s: float, off_s: float) -> Floats:
    """Formula 5, times the difference: the standard deviation of `on` minus `off`, in their linear unit."""
    on_deviation = np.multiply(on, relative_deviation(rbw_hz, on_s))
    off_deviation = np.multiply(off, relative_deviation(rbw_hz, off_s))
    return np.asarray(on_deviation + off_deviation, dtype=np.float64)


def subtract_floor_where_needed(bench: Bench, spectrum: Spectrum, limit_dbm: float) -> Spectrum:
    """Return an RMS spectrum in which each range that the floor may have put over the limit follows 2.6.3."""
    pieces = [part for on in spectrum.pieces for part in _subtract_floor(bench.on(on.path), on, limit_dbm)]
    return Spectrum(tuple(pieces), spectrum.gaps)


def with_use_noted(spectrum: Spectrum) -> Spectrum:
    """Return a spectrum that says where 2.6 was used. A result shows its worst point, which may lie elsewhere."""
    spans = merged(piece.span for piece in spectrum.pieces if piece.net_of_floor)
    if not spans:
        return spectrum
    where = spans[0].hull(spans[-1])
    return spectrum.noting(warning=f"the noise floor is too high for a direct reading in {where}, so 2.6 was used")


def _subtract_floor(bench: Bench, on: Piece, limit_dbm: float) -> list[Piece]:
    is_over = on.level_dbm > limit_dbm
    if on.doubts or not is_over.any():
        return [on]
    hidden_hz = on.frequency_hz[is_over & (bench.floor(on) > limit_dbm - CLEAR_SNR_DB)]
    if not len(hidden_hz):
        return [on]
    span = Span(float(hidden_hz[0]), float(hidden_hz[-1])).widened(SMOOTHING_HZ)
    net: list[Piece] = []
    for off in bench.with_device("unpowered").again(0).measure(span, DEVICE_OFF).pieces:
        if _is_reference_for(on, off):
            net += _differences(_rest(on, net), off, limit_dbm)
    return [*net, *_rest(on, net).pieces]


def _rest(on: Piece, done: list[Piece]) -> Spectrum:
    return Spectrum((on,)).within(*on.span.without(piece.span for piece in done))


def _is_reference_for(on: Piece, off: Piece) -> bool:
    is_alike = off.trace.unit == on.trace.unit and off.settings.attenuation_db == on.settings.attenuation_db
    return is_alike and not off.doubts


def _differences(on: Spectrum, off: Piece, limit_dbm: float) -> list[Piece]:
    """Return on minus off wherever `off` is plain noise. An ambient signal may come and go, so it is not subtracted."""
    off_dbm, is_noise = _smooth(off)
    edges_hz = bin_edges(off.frequency_hz)
    spans = [Span(float(edges_hz[start]), float(edges_hz[stop])).overlap(off.span) for start, stop in runs(is_noise)]
    return [_difference(piece, off, off_dbm, limit_dbm) for piece in on.within(*filter(None, spans)).pieces]


def _smooth(off: Piece) -> tuple[Floats, Bools]:
    """Return the floor's mean over its neighbours in dBm, and where it is plain noise."""
    points = math.ceil(SMOOTHING_HZ * off.settings.points / off.settings.span.width)
    near_dbm = sliding_window_view(np.pad(off.level_dbm, points, mode="reflect"), 2 * points + 1)
    scatter_db = to_db(1 + 2 * SURE_DEVIATIONS * relative_deviation(off.rbw_hz, _duration_s(off)))
    return to_db(from_db(near_dbm).mean(axis=1)), np.ptp(near_dbm, axis=1) < RIPPLE_DB + scatter_db


def _duration_s(piece: Piece) -> float:
    """Return T_M, the time over which each reading of a piece was averaged."""
    method = piece.request.method
    if isinstance(method, ZeroSpan):
        return method.window_s
    return piece.settings.dwell_s or 1 * ms


def _difference(on: Piece, off: Piece, off_dbm: Floats, limit_dbm: float) -> Piece:
    """Return e.i.r.p.1 − e.i.r.p.0 of 2.6.3, with formula 5 in its uncertainty."""
    on_s, off_s = _duration_s(on), _duration_s(off)
    on_mw = from_db(on.level_dbm)
    off_mw = from_db(np.interp(on.frequency_hz, off.frequency_hz, off_dbm))
    deviation_mw = difference_deviation(on_mw, off_mw, on.rbw_hz, on_s, off_s)
    net_mw = np.maximum(on_mw - off_mw, MIN_DEVIATIONS * deviation_mw)
    top = int(np.argmax(net_mw))
    error_db = float(to_db(1 + deviation_mw[top] / net_mw[top]))

    net = on.plus("less the power with the device off", "2.6.3", to_db(net_mw / on_mw)).citing(off)
    net = replace(net, added_uncertainty_db=math.hypot(on.added_uncertainty_db, 2 * error_db), net_of_floor=True)
    net = net.noting(
        method="2.6",
        warning=f"radiometric: {seconds(on_s)} on less {seconds(off_s)} off, with a standard deviation of "
        f"{error_db:.2f} dB; the bench's gain and noise must not have drifted between the two",
    )
    if (on_mw - off_mw - SURE_DEVIATIONS * deviation_mw > from_db(limit_dbm)).any():
        return net
    return net.noting(reads_high="the radiometer's scatter may have raised this: a lower noise floor would tell")
