"""Annex D: what is over a UWB mask but stays when the transmitter is disabled is judged by table D.1 instead."""

from dataclasses import replace

import numpy as np

from pytest_uwb.api import Bench, Piece, Span, Spectrum
from pytest_uwb.arrays import Bools, Floats
from pytest_uwb.measurands.spectrum import bin_edges, envelope, runs
from pytest_uwb.span import hertz
from pytest_uwb.verdicts.masks import Mask
from pytest_uwb.verdicts.points import CLEAR_OF_FLOOR_DB


def split(bench: Bench, spectrum: Spectrum, mask: Mask) -> tuple[Spectrum, Spectrum]:
    """All emissions as the transmitter's, and the others. Nothing is measured unless the mask is exceeded."""
    own, others = list[Piece](), list[Piece]()
    for piece in spectrum.pieces:
        over = piece.level_dbm > mask.at(piece.frequency_hz)
        stays = over & _stays(bench, piece) if over.any() and not piece.reads_high else np.zeros_like(over)
        if not stays.any():
            own.append(piece)
            continue
        floor_dbm = bench.floor(piece)
        is_other = stays & (piece.level_dbm >= floor_dbm + CLEAR_OF_FLOOR_DB)
        unknown = stays & np.isnan(floor_dbm)
        others += _stretches(piece, is_other)
        why = "this stays with the transmitter disabled: an unpowered trace would tell another emission from the floor"
        own += [part.noting(reads_high=why) for part in _stretches(piece, unknown)]
        if not (is_other | unknown).all():
            own.append(replace(piece, reading=np.where(is_other | unknown, -np.inf, piece.reading)))
    if others:
        tops = sorted({round(float(piece.frequency_hz[np.argmax(piece.level_dbm)]), -6) for piece in others})
        places = ", ".join(map(hertz, tops[:5])) + (", …" if len(tops) > 5 else "")
        own = [piece.noting(warning=f"other emissions are left to clause 5.4 (annex D): at {places}") for piece in own]
    return Spectrum(tuple(own), spectrum.gaps), Spectrum(tuple(others))


def _stays(bench: Bench, piece: Piece) -> Bools:
    """D.3: where the same procedure reads the same, within the uncertainty, with the transmitter disabled."""
    method = piece.request.method
    span = piece.span if method.divisible and piece.span.width else piece.request.span
    disabled: Floats = np.full_like(piece.reading, np.nan)
    for found in bench.on(piece.path).with_device("tx-disabled").measure(span, method).pieces:
        # A line falls differently on the points of two sweeps.
        level = np.interp(piece.frequency_hz, found.frequency_hz, envelope(found.reading, 1))
        inside = (
            np.abs(np.clip(piece.frequency_hz, span.low, span.high) - found.span.centre) <= found.span.width / 2 + 1
        )
        disabled = np.where(inside & (not found.doubts), np.fmax(disabled, level), disabled)
    apart_db, uncertainty_db = piece.reading - disabled, np.nan_to_num(piece.uncertainty_db)
    is_flank = piece.reading < envelope(piece.reading, 1)
    return (apart_db <= uncertainty_db) & (is_flank | (apart_db >= -uncertainty_db))


def _stretches(piece: Piece, where: Bools) -> list[Piece]:
    edges = bin_edges(piece.frequency_hz)
    return [
        replace(
            piece,
            span=Span(float(edges[start]), float(edges[stop])).overlap(piece.span) or piece.span,
            frequency_hz=piece.frequency_hz[start:stop],
            reading=piece.reading[start:stop],
        )
        for start, stop in runs(where)
    ]
