"""Clauses 2.5 and 2.6: where the noise floor hides the limit, the power with the device off is subtracted."""

import math
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pytest_uwb.api import Bench, MHz, Piece, Span, Spectrum, Sweep, ZeroSpan, ms
from pytest_uwb.arrays import Bools, Floats, from_db, to_db
from pytest_uwb.calibration.path import Correction
from pytest_uwb.measurands import noise
from pytest_uwb.measurands.filters import NOISE_BANDWIDTH
from pytest_uwb.measurands.spectrum import bin_edges, runs
from pytest_uwb.span import seconds
from pytest_uwb.verdicts.points import NEGLIGIBLE_FLOOR_DB

OFF = Sweep(detector="rms", rbw_hz=MHz, dwell_s=0.1, min_dwell_s=ms, max_step=1)  # T_M0 of the examples
AROUND_HZ = 3 * MHz
LEAST_DEVIATIONS = 2  # a smaller difference is given as this much
SURE_DEVIATIONS = 5  # the highest of a million readings of noise lies this far up
RIPPLE_DB = 0.2  # of a plain noise floor within AROUND_HZ, beyond its scatter


def where_hidden(bench: Bench, spectrum: Spectrum, limit_dbm: float) -> Spectrum:
    """An RMS spectrum, with each stretch that the floor may have put over the limit measured radiometrically."""
    pieces = (part for piece in spectrum.pieces for part in _parts(bench.on(piece.path), piece, limit_dbm))
    return Spectrum(tuple(pieces), spectrum.gaps)


def _parts(bench: Bench, on: Piece, limit_dbm: float) -> tuple[Piece, ...]:
    over = on.level_dbm > limit_dbm
    if on.doubts or not over.any():
        return (on,)
    hidden_hz = on.frequency_hz[over & (bench.floor(on) > limit_dbm - NEGLIGIBLE_FLOOR_DB)]
    if not len(hidden_hz):
        return (on,)
    span = Span(float(hidden_hz[0]), float(hidden_hz[-1])).widened(AROUND_HZ)
    net: list[Piece] = []
    for off in bench.with_device("unpowered").again(0).measure(span, OFF).pieces:
        if off.doubts or (off.trace.unit, off.settings.attenuation_db) != (on.trace.unit, on.settings.attenuation_db):
            continue
        level_dbm, is_plain = _smoothed(off)
        edges = bin_edges(off.frequency_hz)
        for start, stop in runs(is_plain):
            plain = Span(float(edges[start]), float(edges[stop])).overlap(off.span)
            open_spans = plain.without(piece.span for piece in net) if plain else []
            net += [_net(part, off, level_dbm, limit_dbm) for each in open_spans if (part := on.within(each))]
    left = (on.within(rest) for rest in on.span.without(piece.span for piece in net))
    return (*net, *(piece for piece in left if piece))


def _smoothed(off: Piece) -> tuple[Floats, Bools]:
    """The floor, and where it is plain noise. An ambient signal may come and go, so it is never subtracted."""
    points = math.ceil(AROUND_HZ * off.settings.points / off.settings.span.width)
    near = sliding_window_view(np.pad(off.level_dbm, points, mode="reflect"), 2 * points + 1)
    scatter_db = to_db(1 + 2 * SURE_DEVIATIONS * noise.relative_deviation(off.rbw_hz, _duration_s(off)))
    return to_db(from_db(near).mean(axis=1)), np.ptp(near, axis=1) < RIPPLE_DB + scatter_db


def _duration_s(piece: Piece) -> float:
    method = piece.request.method
    return method.window_s if isinstance(method, ZeroSpan) else piece.settings.dwell_s or ms


def _net(on: Piece, off: Piece, off_dbm: Floats, limit_dbm: float) -> Piece:
    on_s, off_s = _duration_s(on), _duration_s(off)
    on_mw, off_mw = from_db(on.level_dbm), from_db(np.interp(on.frequency_hz, off.frequency_hz, off_dbm))
    deviation_mw = noise.difference_deviation(on_mw, off_mw, on.rbw_hz, on_s, off_s)
    net_mw = np.maximum(on_mw - off_mw, LEAST_DEVIATIONS * deviation_mw)
    top, added_db = int(np.argmax(net_mw)), to_db(net_mw / on_mw)
    error_db = float(to_db(1 + deviation_mw[top] / net_mw[top]))
    term = Correction(
        "less the power with the device off", "2.6.3", lambda at: np.interp(at, on.frequency_hz, added_db)
    )
    piece = replace(
        on,
        corrections=(*on.corrections, term),
        evidence=on.evidence + off.evidence,
        added_uncertainty_db=math.hypot(on.added_uncertainty_db, 2 * error_db),
        net_of_floor=True,
    )
    piece = piece.noting(
        method="2.6",
        warning=f"radiometric: {seconds(on_s)} on less {seconds(off_s)} off, with a standard deviation of "
        f"{error_db:.2f} dB; the bench's gain and noise must not have drifted between the two",
    )
    if (on_mw - off_mw - SURE_DEVIATIONS * deviation_mw > from_db(limit_dbm)).any():
        return piece
    return piece.noting(reads_high="the radiometer's scatter may have raised this: a lower noise floor would tell")


def temperatures_k(off: Piece) -> tuple[float, float] | None:
    """2.5 and 2.6.4, at the antenna's connector: as measured, and as the antenna and the declared chain give it."""
    declared, at = off.path.declared, int(np.argsort(off.reading)[len(off.reading) // 2])  # the median is no ambient
    if off.trace.unit != "dBm" or declared.method not in ("radiated", "conducted"):
        return None
    stages = []
    for n, element in enumerate(declared.chain, start=1):
        label = f"{'loss' if element.loss else 'gain'} of {element.name or f'chain element {n}'} ("
        if not (term := next((term for term in off.corrections if term.label.startswith(label)), None)):
            return None
        gain_db = -float(term.db(off.frequency_hz)[at])
        stages.append((gain_db, max(-gain_db, 0.0) if element.noise_figure_db is None else element.noise_figure_db))
    noise_dbm = float(off.reading[at]) - sum(gain_db for gain_db, _ in stages)
    measured_k = noise.noise_temperature_k(noise_dbm, NOISE_BANDWIDTH * off.rbw_hz)
    declared_k = noise.ROOM_K + noise.chain_temperature_k(stages)
    return measured_k, declared_k
