"""47 CFR 15.521(c): an emission that comes only from digital circuitry falls under the general limits of 15.209."""

from dataclasses import replace

import numpy as np

from pytest_uwb.api import Limit, MHz, Piece, Spectrum

from ..emission import Emission
from .transmitter_off import stays_when_disabled

PEAK_OVER_AVERAGE_DB = 20.0  # 15.35(b)
QUANTITY = "digital circuitry"


def without_digital_circuitry(emission: Emission, spectrum: Spectrum, limit_dbm: float) -> Spectrum:
    """Return an RMS spectrum without the emissions over a limit that stay when the transmitter is disabled.

    Those are recorded against the table `digital_circuitry`. Nothing is measured unless the limit is exceeded.
    """
    mask = emission.mask_of(emission.limits.digital_circuitry)
    own: list[Piece] = []
    digital: list[Piece] = []
    for piece in spectrum.pieces:
        is_digital = (piece.level_dbm > limit_dbm) & np.isfinite(mask.at(piece.frequency_hz))
        if is_digital.any() and not piece.reads_high:
            is_digital &= stays_when_disabled(emission, piece)
        if piece.reads_high or not is_digital.any():
            own.append(piece)
            continue
        digital += piece.stretches(is_digital)
        own.append(piece.only(~is_digital))
    for limit in mask.limits:
        _judge_general_limit(emission, emission.as_set_up(Spectrum(tuple(digital)).within(limit.span)), limit)
    return Spectrum(tuple(own), spectrum.gaps)


def _judge_general_limit(emission: Emission, digital: Spectrum, limit: Limit) -> None:
    if not digital.pieces:
        return
    judge = emission.judge
    warning = "this stays when the transmitter is disabled, so it is judged as an emission of digital circuitry"
    worst = max(digital.pieces, key=lambda piece: piece.level_dbm.max()).noting(warning=warning)
    judge.level(worst, limit, quantity=QUANTITY, range_hz=worst.span.edges_hz, limit_source=limit.source)

    around = [piece.span.widened(1 * MHz) for piece in digital.pieces]
    peaks = emission.as_set_up(Spectrum.join(emission.peak_trace(span).within(span) for span in around))
    if peaks.pieces:
        peak_limit = replace(limit, dbm=limit.dbm + PEAK_OVER_AVERAGE_DB)
        highest = peaks.highest()[0]
        source = f"{limit.source}, and 20 dB more for the peak (47 CFR 15.35(b))"
        judge.level(
            highest, peak_limit, quantity=f"{QUANTITY}, peak", range_hz=highest.span.edges_hz, limit_source=source
        )
