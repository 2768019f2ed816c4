"""Annex D: what is over a UWB mask but stays when the transmitter is disabled is judged by table D.1 instead."""

from typing import Any

import numpy as np

from pytest_uwb.api import Bench, Emission, Mask, MHz, Piece, Spectrum, check_disabled, hertz
from pytest_uwb.api.formulas import MIN_SNR_DB, Bools, envelope

MAX_NAMED = 5  # frequencies in a warning


def without_other_emissions(emission: Emission[Any], spectrum: Spectrum, mask: Mask) -> Spectrum:
    """Return a spectrum without the emissions that are over a mask, but are not the transmitter's."""
    return split(emission, spectrum, mask)[0]


def split(emission: Emission[Any], spectrum: Spectrum, mask: Mask) -> tuple[Spectrum, Spectrum]:
    """Return the transmitter's emissions, and the others. Nothing is measured unless the mask is exceeded."""
    own: list[Piece] = []
    others: list[Piece] = []
    for piece in spectrum.pieces:
        own_parts, other_parts = _split_piece(emission, piece, mask)
        own += own_parts
        others += other_parts
    transmitters = Spectrum(tuple(own), spectrum.gaps)
    if others:
        warning = f"other emissions are left to clause 5.4 (annex D): at {_frequencies(others)}"
        transmitters = transmitters.noting(warning=warning)
    return transmitters, Spectrum(tuple(others))


def _split_piece(emission: Emission[Any], piece: Piece, mask: Mask) -> tuple[list[Piece], list[Piece]]:
    # Step 1: all emissions against the UWB mask.
    is_over = piece.level_dbm > mask.at(piece.frequency_hz)
    if piece.doubts or not is_over.any():
        return [piece], []

    # Step 2: the same with the transmitter disabled.
    stays = is_over & _stays_when_disabled(emission.bench, piece)
    if not stays.any():
        return [piece], []

    # Ours: a reference that still holds the wanted signal explains nothing.
    disabled = check_disabled(emission.bench, piece)
    if disabled.doubts:
        return [piece.noting(warning=disabled.doubts[0])], []
    piece = piece.assuming(*disabled.assumptions)

    # Ours: the bench's own noise stays too, and is no emission.
    floor_dbm = emission.bench.floor(piece)
    is_other = stays & (piece.level_dbm >= floor_dbm + MIN_SNR_DB)
    is_unknown = stays & np.isnan(floor_dbm)
    why = "this stays with the transmitter disabled: an unpowered trace would tell another emission from the floor"
    own = [part.noting(reads_high=why) for part in piece.stretches(is_unknown)]
    is_own = ~(is_other | is_unknown)
    if is_own.any():
        own.append(piece.only(is_own))
    return own, piece.stretches(is_other)


def _stays_when_disabled(bench: Bench, piece: Piece) -> Bools:
    """Return where the same procedure reads the same, within the uncertainty, with the transmitter disabled (D.3)."""
    method = piece.request.method
    span = piece.span if method.divisible and piece.span.width else piece.request.span
    disabled = bench.on(piece.path).with_device("tx-disabled").measure(span, method)
    # A line falls differently on the points of two sweeps, so each point is compared with its neighbours too.
    disabled_reading = piece.highest_of((one for one in disabled.pieces if not one.doubts), span, points=1)
    drop_db = piece.reading - disabled_reading
    uncertainty_db = np.nan_to_num(piece.uncertainty_db)
    is_flank = piece.reading < envelope(piece.reading, 1)
    return (drop_db <= uncertainty_db) & (is_flank | (drop_db >= -uncertainty_db))


def _frequencies(pieces: list[Piece]) -> str:
    tops_hz = sorted({round(piece.frequency_hz[np.argmax(piece.level_dbm)] / MHz) * MHz for piece in pieces})
    words = [hertz(top_hz) for top_hz in tops_hz[:MAX_NAMED]]
    if len(tops_hz) > MAX_NAMED:
        words.append("…")
    return ", ".join(words)
