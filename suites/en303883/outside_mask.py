"""The density mask outside the operating range, where most of it lies under any chamber's noise floor.

Only an emission that is shown to be the transmitter's can fail there. The ranges where nothing can be shown are listed.
"""

from dataclasses import replace

import numpy as np

from pytest_uwb.api import Bench, MHz, Piece, Span, Spectrum
from pytest_uwb.arrays import Floats, from_db, to_db
from pytest_uwb.measurands.spectrum import runs
from pytest_uwb.span import merged
from pytest_uwb.verdicts.masks import Mask
from pytest_uwb.verdicts.points import CLEAR_OF_FLOOR_DB

from .transmitter import Transmitter

MOST_STRETCHES = 30
AROUND_HZ = 3 * MHz


def judge_outside(transmitter: Transmitter, peaks: Spectrum, domain: Span) -> None:
    judge, bench = transmitter.judge, transmitter.bench
    mask = judge.mask_of(transmitter.limits.mean_psd).within(*domain.without([transmitter.judged_range()]))
    peaks = peaks.within(*mask.spans)
    looked_at = mask.spans if bench.on_file else _standing_out(bench, peaks, mask)
    means = sum((transmitter.mean_density(span).within(span) for span in looked_at), Spectrum())
    shown = Spectrum(tuple(_transmitters_own(bench, piece, mask) for piece in means.pieces))
    for span in [] if bench.on_file else [piece.span for piece in shown.pieces if np.isfinite(piece.reading).any()]:
        shown += transmitter.best_density(span, Mask()).each(lambda piece: _transmitters_own(bench, piece, mask))

    # A reading under the mask clears its range, if its filter is no narrower than the mask's.
    pieces = [piece for piece in (*means.pieces, *peaks.pieces) if piece.rbw_hz >= 0.99 * MHz and not piece.reads_low]
    cleared = [piece.span for piece in pieces if (piece.level_dbm <= mask.at(piece.frequency_hz)).all()]
    if hidden := merged(part for span in mask.spans for part in span.without(cleared)):
        ranges = ", ".join(map(str, hidden[:8])) + (", …" if len(hidden) > 8 else "")
        judge.warn(f"the noise floor or a lack of data hides the mean density mask in {ranges}")
    judge.failures(shown, mask, "The transmitter's emissions outside its operating range", quantity="mean density")


def _reference(bench: Bench, piece: Piece) -> tuple[Floats, str]:
    """What is there without the transmitter."""
    disabled = bench.floor(piece, "tx-disabled")
    if np.isfinite(disabled).any():
        return disabled, "it goes when the transmitter is disabled"
    return bench.floor(
        piece
    ), "it goes when the device is off; a tx-disabled trace could show it to be another emission"


def _standing_out(bench: Bench, peaks: Spectrum, mask: Mask) -> list[Span]:
    """The stretches of the pre-scan that are worth an RMS sweep, the worst first."""
    found = []
    for piece in peaks.pieces:
        # A narrower filter shows less than there is in 1 MHz.
        over_db = piece.level_dbm + max(float(to_db(MHz / piece.rbw_hz)), 0) - mask.at(piece.frequency_hz)
        if not (over_db > 0).any():
            continue
        for start, stop in runs((over_db > 0) & (piece.level_dbm >= _reference(bench, piece)[0] + CLEAR_OF_FLOOR_DB)):
            stretch = Span(float(piece.frequency_hz[start]), float(piece.frequency_hz[stop - 1])).widened(AROUND_HZ)
            found.append((float(over_db[start:stop].max()), stretch.overlap(piece.span) or piece.span))
    stretches = merged(span for _, span in found)
    stretches.sort(key=lambda span: -max(db for db, part in found if span.holds(part)))
    return stretches[:MOST_STRETCHES]


def _transmitters_own(bench: Bench, piece: Piece, mask: Mask) -> Piece:
    """The piece with only the points at which the transmitter alone is over the mask."""
    reference_dbm, how = _reference(bench, piece)
    alone_dbm = to_db(from_db(piece.level_dbm) - from_db(np.nan_to_num(reference_dbm, nan=300)))
    shown = (piece.level_dbm >= reference_dbm + CLEAR_OF_FLOOR_DB) & (alone_dbm > mask.at(piece.frequency_hz))
    return replace(piece, reading=np.where(shown, piece.reading, -np.inf)).noting(
        warning=f"the transmitter's own: {how}"
    )
