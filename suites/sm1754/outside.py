"""With `scope: operating-range`, the rest of the mean density mask: it can fail, but need not be shown to hold."""

from dataclasses import replace

import numpy as np

from pytest_uwb.api import Bench, MHz, Piece, Spectrum
from pytest_uwb.span import merged
from pytest_uwb.verdicts.masks import Mask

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
    shown = spectrum.each(lambda piece: piece if piece.reads_high else _over_known_floor(bench, piece))
    judge.failures(shown, mask, "Emissions outside the operating range")


def _over_known_floor(bench: Bench, piece: Piece) -> Piece:
    """Such masks lie under most floors, so without an unpowered reading nothing is shown to be the device's."""
    return replace(piece, reading=np.where(np.isnan(bench.floor(piece)), -np.inf, piece.reading))
