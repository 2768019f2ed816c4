"""With `scope: operating-range`, the rest of each density mask: it can fail, but need not be shown to hold."""

from dataclasses import replace

import numpy as np

from pytest_uwb.api import Bench, Judge, MHz, Piece, Spectrum
from pytest_uwb.methods.edges import HEARD_DB
from pytest_uwb.span import merged
from pytest_uwb.verdicts.masks import Mask
from pytest_uwb.verdicts.points import CLEAR_OF_FLOOR_DB

from .average import JOIN_RBWS, mean_density
from .emission import Emission
from .sequence import peak_first

MOST_LISTED = 8


def judge_outside(emission: Emission, mask: Mask) -> None:
    bench, mode, judge = emission.bench, emission.mode, emission.judge
    spectrum = Spectrum()
    for span, limit_dbm in emission.stretches(mask):
        # Without the limit, the floor is not subtracted: over a whole mask that would take hours.
        spectrum += peak_first(bench, span, mode, MHz, limit_dbm, lambda at: mean_density(bench, at, mode), JOIN_RBWS)
    spectrum = emission.as_set_up(spectrum)
    cleared = [
        piece.span
        for limit in mask.limits
        for piece in spectrum.within(limit.span).pieces
        if not piece.reads_low and (piece.level_dbm <= limit.dbm).all()
    ]
    if unproven := merged(part for span in mask.spans for part in span.without(cleared)):
        ranges = ", ".join(map(str, unproven[:MOST_LISTED])) + (", …" if len(unproven) > MOST_LISTED else "")
        judge.warn(f"outside the operating range, the mask is not shown to hold in {ranges}")
    judge_standing_out(judge, spectrum, mask)


def judge_standing_out(judge: Judge, spectrum: Spectrum, mask: Mask) -> None:
    """Such masks lie under most floors, so only what stands clear of the noise counts."""
    over = [piece for piece in spectrum.pieces if (piece.level_dbm > mask.at(piece.frequency_hz)).any()]
    shown = Spectrum(tuple(_standing_out(judge.bench, piece) for piece in over))
    judge.failures(shown, mask, "Emissions outside the operating range")


def _standing_out(bench: Bench, piece: Piece) -> Piece:
    floor_dbm = bench.floor(piece)
    clear_dbm = floor_dbm + (CLEAR_OF_FLOOR_DB if piece.settings.detector == "rms" else HEARD_DB)
    if np.isnan(floor_dbm).any():  # then the lowest quarter of the trace is taken for the noise
        clear_dbm = np.fmin(clear_dbm, np.quantile(piece.trace.level, 0.25) + piece.correction_db + HEARD_DB)
    is_clear = piece.level_dbm >= clear_dbm
    if not (is_clear & ~np.isnan(floor_dbm)).any():
        piece = piece.noting(reads_high="an unpowered trace would show whether this emission is the device's")
    return replace(piece, reading=np.where(is_clear, piece.reading, -np.inf))
