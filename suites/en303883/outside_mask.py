"""The density masks outside the operating range, where most of them lie under any chamber's noise floor.

Only an emission that is shown to be the transmitter's can fail there. One that stands out but cannot be shown to be
so is no pass. The ranges where nothing can be seen are listed.
"""

from dataclasses import replace

import numpy as np

from pytest_uwb.api import Bench, Judge, MHz, Piece, Span, Spectrum
from pytest_uwb.arrays import Floats, from_db, to_db
from pytest_uwb.measurands.spectrum import runs
from pytest_uwb.methods.edges import HEARD_DB
from pytest_uwb.span import merged
from pytest_uwb.verdicts.masks import Mask
from pytest_uwb.verdicts.points import CLEAR_OF_FLOOR_DB

from .peak_density import peak_density
from .transmitter import Transmitter

MOST_STRETCHES = 30
AROUND_HZ = 3 * MHz
TITLE = "The transmitter's emissions outside its operating range"


def judge_outside(transmitter: Transmitter, peaks: Spectrum, domain: Span) -> None:
    judge, bench, limits = transmitter.judge, transmitter.bench, transmitter.limits
    outside = domain.without([transmitter.judged_range()])
    mask, peak_mask = (judge.mask_of(table).within(*outside) for table in (limits.mean_psd, limits.peak_psd))
    peaks = peaks.within(*mask.spans)
    stretches = _standing_out(bench, peaks, mask)
    looked_at = outside if bench.on_file else stretches[:MOST_STRETCHES]
    means = sum((transmitter.mean_density(span) for span in looked_at), Spectrum()).within(*looked_at)
    crests = sum((peak_density(bench, span, transmitter.mode) for span in looked_at), Spectrum())

    # A reading under the mask clears its range, if its filter is no narrower than the mask's.
    pieces = [piece for piece in (*means.pieces, *peaks.pieces) if piece.rbw_hz >= 0.99 * MHz and not piece.reads_low]
    cleared = [piece.span for piece in pieces if (piece.level_dbm <= mask.at(piece.frequency_hz)).all()]
    if hidden := merged(part for span in mask.spans for part in span.without(cleared)):
        judge.warn(f"the noise floor or a lack of data hides the density masks in {_listed(hidden)}")
        judge.hidden = hidden

    shown = Spectrum(means.pieces).each(lambda piece: _transmitters_own(bench, piece, mask))
    for span in [] if bench.on_file else [piece.span for piece in shown.pieces if np.isfinite(piece.reading).any()]:
        shown += transmitter.best_density(span, Mask()).each(lambda piece: _transmitters_own(bench, piece, mask))
    judge.failures(shown, mask, TITLE, quantity="mean density")
    shown = Spectrum(crests.pieces).each(lambda piece: _transmitters_own(bench, piece, peak_mask))
    judge.failures(shown, peak_mask, TITLE, quantity="peak density")
    _unattributed(judge, means.within(*mask.spans), mask, "mean density")
    _unattributed(judge, crests.within(*peak_mask.spans), peak_mask, "peak density")

    covered = [piece.span for piece in means.pieces if piece.covers]
    if unseen := [part for span in stretches for part in span.without(covered) if part.width > AROUND_HZ]:
        reason = f"the peak pre-scan shows an emission over the mean density mask in {_listed(unseen)}"
        judge.not_measured(f"{reason}: an RMS sweep there would decide", unseen[0], quantity="mean density")


def _listed(spans: list[Span]) -> str:
    return ", ".join(map(str, spans[:8])) + (", …" if len(spans) > 8 else "")


def _reference(bench: Bench, piece: Piece) -> tuple[Floats, str]:
    """What is there without the transmitter. NaN where that is not known."""
    disabled = bench.floor(piece, "tx-disabled")
    if np.isfinite(disabled).any():
        return disabled, "it goes when the transmitter is disabled"
    return bench.floor(
        piece
    ), "it goes when the device is off; a tx-disabled trace could show it to be another emission"


def _prominent(piece: Piece) -> Floats:
    """For want of a reference: the level from which a point stands out of its own trace."""
    return float(np.quantile(piece.trace.level, 0.25)) + HEARD_DB + piece.correction_db


def _standing_out(bench: Bench, peaks: Spectrum, mask: Mask) -> list[Span]:
    """The stretches of the pre-scan that are worth an RMS sweep, the worst first."""
    found = []
    for piece in peaks.pieces:
        # A narrower filter shows less than there is in 1 MHz.
        over_db = piece.level_dbm + max(float(to_db(MHz / piece.rbw_hz)), 0) - mask.at(piece.frequency_hz)
        if not (over_db > 0).any():
            continue
        # Two peak traces of the same noise differ by some dB. An RMS sweep costs little, but a missing recording much.
        clear_dbm = _reference(bench, piece)[0] + (HEARD_DB if bench.on_file else CLEAR_OF_FLOOR_DB)
        for start, stop in runs(
            (over_db > 0) & (piece.level_dbm >= np.where(np.isnan(clear_dbm), _prominent(piece), clear_dbm))
        ):
            stretch = Span(float(piece.frequency_hz[start]), float(piece.frequency_hz[stop - 1])).widened(AROUND_HZ)
            found.append((float(over_db[start:stop].max()), stretch.overlap(piece.span) or piece.span))
    return sorted(
        merged(span for _, span in found), key=lambda span: -max(db for db, part in found if span.holds(part))
    )


def _transmitters_own(bench: Bench, piece: Piece, mask: Mask) -> Piece:
    """The piece with only the points at which the transmitter alone is over the mask."""
    if not (piece.level_dbm > mask.at(piece.frequency_hz)).any():
        return replace(piece, reading=np.full_like(piece.reading, -np.inf))
    reference_dbm, how = _reference(bench, piece)
    alone_dbm = to_db(from_db(piece.level_dbm) - from_db(np.nan_to_num(reference_dbm, nan=300)))
    clear_db = CLEAR_OF_FLOOR_DB if piece.settings.detector == "rms" else HEARD_DB
    shown = (piece.level_dbm >= reference_dbm + clear_db) & (alone_dbm > mask.at(piece.frequency_hz))
    return replace(piece, reading=np.where(shown, piece.reading, -np.inf)).noting(
        warning=f"the transmitter's own: {how}"
    )


def _unattributed(judge: Judge, spectrum: Spectrum, mask: Mask, quantity: str) -> None:
    """An emission over the mask, with no trace that could tell whose it is."""
    for piece in spectrum.pieces:
        over_db = np.where(piece.level_dbm >= _prominent(piece), piece.level_dbm - mask.at(piece.frequency_hz), -np.inf)
        at = int(np.argmax(over_db))
        if over_db[at] > 0 and np.isnan(_reference(judge.bench, piece)[0][at]):
            why = "an emission is over the mask: a tx-disabled or unpowered trace would show whose it is"
            one = replace(
                piece, frequency_hz=piece.frequency_hz[at : at + 1], reading=piece.reading[at : at + 1], covers=True
            )
            judge.failures(Spectrum((one.noting(reads_high=why),)), mask.within(piece.span), TITLE, quantity=quantity)
