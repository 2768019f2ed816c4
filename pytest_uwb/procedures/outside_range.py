"""A density mask outside the operating range, where most of it lies under any chamber's noise floor.

Only an emission that is shown to be the transmitter's can fail there. One that stands out, but cannot be shown to be
the transmitter's, is no pass. The ranges in which nothing can be seen are put on the record.
"""

from typing import Any

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.measurands.noise_floor import CLEAR_SNR_DB, is_over_without_floor
from pytest_uwb.procedures.band_edges import NOISE_QUANTILE
from pytest_uwb.procedures.emission import Emission
from pytest_uwb.span import listed, merged
from pytest_uwb.verdicts.masks import Mask

TITLE = "The transmitter's emissions outside its operating range"


def judge_outside_range(emission: Emission[Any], spectrum: Spectrum, mask: Mask, quantity: str = "") -> None:
    """Record where the transmitter is over a mask that need not be shown to hold, and where that mask is hidden.

    The spectrum may mix exact readings with upper bounds, such as a peak pre-scan under a mean mask.
    """
    judge = emission.judge
    spectrum = spectrum.within(*mask.spans)
    is_over = {piece: piece.level_dbm > mask.at(piece.frequency_hz) for piece in spectrum.pieces}
    cleared = [
        piece.span
        for limit in mask.limits
        for piece in spectrum.within(limit.span).pieces
        if not piece.reads_low and (piece.level_dbm <= limit.dbm).all()
    ]
    if hidden := merged(part for span in mask.spans for part in span.without(cleared)):
        judge.warn(f"the noise floor or a lack of data hides the density masks in {listed(hidden)}")
        judge.hidden = merged([*judge.hidden, *hidden])
    own = [
        part for piece, over in is_over.items() if over.any() for part in _own_emissions(emission.bench, piece, mask)
    ]
    judge.failures(Spectrum(tuple(own)), mask, TITLE, quantity=quantity)


def reference_dbm(bench: Bench, piece: Piece) -> tuple[Floats, str]:
    """Return what a piece reads without the transmitter, and what that shows. NaN means not known."""
    disabled_dbm = bench.floor(piece, "tx-disabled")
    if np.isfinite(disabled_dbm).any():
        return disabled_dbm, "it goes when the transmitter is disabled"
    return bench.floor(
        piece
    ), "it goes when the device is off; a tx-disabled trace could show it to be another emission"


def _own_emissions(bench: Bench, piece: Piece, mask: Mask) -> list[Piece]:
    """Return the points at which the transmitter alone is over the mask, and those at which it may be."""
    without_dbm, how = reference_dbm(bench, piece)
    is_own = is_over_without_floor(piece.level_dbm, without_dbm, mask.at(piece.frequency_hz))
    if piece.settings.detector != "rms":  # two peak traces of the same noise differ by some dB
        is_own &= piece.level_dbm >= without_dbm + CLEAR_SNR_DB
    own_noise_dbm = float(np.quantile(piece.trace.level, NOISE_QUANTILE))
    is_unexplained = np.isnan(without_dbm) & (piece.reading >= own_noise_dbm + CLEAR_SNR_DB)
    why = "an emission is over the mask: a tx-disabled or unpowered trace would show whose it is"
    return [
        piece.only(is_own).noting(warning=f"the transmitter's own: {how}"),
        piece.only(is_unexplained).noting(reads_high=why),
    ]
