"""An amplifier is compressed by a signal's whole peak power, of which a narrow filter shows a small part."""

import math
from dataclasses import replace

import numpy as np

from pytest_uwb.arrays import Floats, from_db, to_db
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.declare.device import CARRIERS, Mode
from pytest_uwb.doubts import COMPRESSION, OVERLOAD, Doubt, of_kind
from pytest_uwb.measurands.spectrum import channel_power_dbm
from pytest_uwb.span import Span, ms

RESERVE_DB = 2.0  # for the error of the estimated peak power
LOSS_DIGITS = 2
NOISE_LIKE_SHARE = 0.1  # mean over peak power, where the declaration gives no pulse width and rate


def whole_peak_dbm(piece: Piece, mode: Mode) -> Floats:
    """Return a piece's readings, raised so that the highest is an estimate of the signal's whole peak power."""
    settings, band, trace = piece.settings, mode.band, piece.trace
    if not (band and settings.rbw_hz and _sweeps_wanted_signal(piece, band)):
        return piece.reading
    if mode.signal in CARRIERS and settings.detector != "rms":
        return piece.reading
    total_dbm = channel_power_dbm(trace.x, trace.level, settings.rbw_hz, band.low, band.high)
    if settings.detector == "rms":
        total_dbm -= float(to_db(_mean_over_peak(mode, settings.dwell_s or 1 * ms)))
    return piece.reading + max(total_dbm - float(piece.reading.max()), 0.0)


def _sweeps_wanted_signal(piece: Piece, band: Span) -> bool:
    span = piece.settings.span
    return (
        bool(span.width and span.overlap(band))
        and piece.trace.unit == "dBm"
        and piece.request.scene.state == "transmit"
    )


def _mean_over_peak(mode: Mode, dwell_s: float) -> float:
    """Return the share of a point's time that the bursts fill, times the share of a burst that the pulses fill."""
    bursts = min(max((mode.burst_s or math.inf) / dwell_s, mode.duty_cycle or 0.0), 1.0)
    if mode.signal in CARRIERS:
        return bursts
    if mode.pulse_width_s and mode.prf_hz:
        return bursts * mode.pulse_width_s * mode.prf_hz
    return bursts * NOISE_LIKE_SHARE


def overdrive_doubts(piece: Piece) -> list[str]:
    """Return a doubt for an overloaded instrument, and for each amplifier that the readings drive near compression."""
    doubts: list[str] = []
    if piece.trace.overloaded:
        doubts.append(Doubt(f"the {piece.request.method.role.replace('_', ' ')} was overloaded", OVERLOAD))
    return doubts + piece.path.compression(piece.frequency_hz, piece.reading)


def is_overdriven(spectrum: Spectrum) -> bool:
    """Return whether an overload or compression puts any piece in doubt."""
    return any(of_kind(piece.doubts, OVERLOAD, COMPRESSION) for piece in spectrum.pieces)


def with_compression_bounded(piece: Piece, mode: Mode) -> Piece:
    """Return a piece whose amplifiers stayed under their 1 dB points as an upper bound, in place of a doubt.

    Below that point, the loss of gain grows no faster than the power: loss = 1 dB · 10^(−headroom / 10).
    """
    doubts = of_kind(piece.doubts, COMPRESSION)
    if not doubts or piece.path.has_mixer:  # there, a carrier outside the sweep may be the cause
        return piece
    peak_dbm = np.maximum(whole_peak_dbm(piece, mode), piece.reading)
    headrooms_db = np.array([db for _, db in piece.path.headrooms_db(piece.frequency_hz, peak_dbm)]) - RESERVE_DB
    if headrooms_db.min() < 0:
        return piece
    loss_db = round(float(from_db(-headrooms_db).sum()), LOSS_DIGITS)
    piece = replace(piece, reads_low=tuple(why for why in piece.reads_low if why not in doubts))
    return piece.plus("the most that compression can have taken", "", loss_db)
