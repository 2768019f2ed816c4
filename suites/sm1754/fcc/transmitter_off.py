"""Which emissions stay when the transmitter is disabled, and so come from the device's digital circuitry."""

from dataclasses import replace
from typing import Any

import numpy as np

from pytest_uwb.api import Emission, MHz, Piece, Span, Spectrum, peak_prescan
from pytest_uwb.api.formulas import CLEAR_SNR_DB, MIN_SNR_DB, Bools

SAME_IN_SWEEP_DB = 3.0  # a line falls differently on the points of two sweeps
SAME_IN_ZERO_SPAN_DB = 1.0
MIN_GONE_SHARE = 0.5  # of the wanted signal's points, which must fall when the transmitter is disabled


def stays_when_disabled(emission: Emission[Any], piece: Piece) -> Bools:
    """Return where a piece reads the same with the transmitter disabled, and more than with the device off."""
    same_db = SAME_IN_SWEEP_DB if piece.settings.span.width else SAME_IN_ZERO_SPAN_DB
    disabled_dbm = emission.bench.floor(piece, "tx-disabled")
    stays = piece.level_dbm <= disabled_dbm + same_db
    if stays.any():
        stays &= piece.level_dbm >= emission.bench.floor(piece) + MIN_SNR_DB
    if stays.any() and not _is_transmitter_gone(emission):
        stays[:] = False
    return stays


def _is_transmitter_gone(emission: Emission[Any]) -> bool:
    """Return whether most of the wanted signal falls to the noise floor when the transmitter is disabled."""
    band = emission.band
    any_rms = replace(emission.mean_sweep(hold=True), min_dwell_s=0.0)
    traces = emission.bench.recordings().measure(band, any_rms).within(band).pieces
    for piece in traces or peak_prescan(emission, band, 1 * MHz).within(band).pieces:
        floor_dbm = emission.bench.floor(piece)
        disabled_dbm = emission.bench.floor(piece, "tx-disabled")
        is_wanted = piece.level_dbm >= floor_dbm + MIN_SNR_DB
        is_gone = (disabled_dbm < floor_dbm + MIN_SNR_DB) | (disabled_dbm <= piece.level_dbm - CLEAR_SNR_DB)
        if is_wanted.any() and is_gone[is_wanted].mean() > MIN_GONE_SHARE:
            return True
    return False


def without_digital_points(emission: Emission[Any], spectrum: Spectrum, band: Span) -> Spectrum:
    """Return a spectrum in which each such emission outside a band is lowered to the noise floor."""

    def lowered(piece: Piece) -> Piece:
        is_digital = stays_when_disabled(emission, piece) & (np.abs(piece.frequency_hz - band.centre) > band.width / 2)
        if not is_digital.any():
            return piece
        floor = emission.bench.floor(piece) - piece.correction_db
        piece = replace(piece, reading=np.where(is_digital, floor, piece.reading))
        return piece.noting(warning="emissions that stay when the transmitter is disabled are left out")

    return spectrum.each(lowered)
