"""Note 2 of clause 5.3.4.2: under the EC Decision, the peak is measured at f_M, where the mean density is highest."""

import numpy as np

from pytest_uwb.api import Assumption, Mask, MHz, NotMeasured, NotRecorded, Piece, Span, Spectrum, hertz, merged
from pytest_uwb.api.formulas import Floats

from .transmitter import Transmitter

TITLE = "Peak e.i.r.p. spectral density"
SAME_DB = 0.1  # a point this near the highest mean density is f_M as much as that point is
RIVAL_DB = 0.5  # a point this near it may be f_M in the next trace
NEAR_HZ = 5 * MHz  # within this, a 50 MHz filter reads the same


def as_far_as_recorded(transmitter: Transmitter, density: Spectrum, mask: Mask) -> Mask:
    """Return the mask without the ranges that no recording covers, provided that one covers f_M."""
    left_out = merged(gap.span for gap in density.gaps if gap.cause is NotRecorded)
    if not left_out:
        return mask
    covered = [piece.span for piece in density.pieces if piece.covers]
    if not any(span.holds(Span.at(one_hz)) for span in covered for one_hz in _f_m_hz(transmitter, RIVAL_DB)):
        return mask
    judge = transmitter.judge
    judge.failures(density.within(*left_out), mask.within(*left_out), TITLE)
    judge.warn(f"the peak was recorded around f_M only (note 2), and not in {', '.join(map(str, left_out))}")
    return mask.within(*(part for span in mask.spans for part in span.without(left_out)))


def band_at_f_m(transmitter: Transmitter, density: Spectrum, mask: Mask) -> Spectrum:
    """Return the density with only f_M left of the band, if a chip's settings show that the band holds one signal.

    A frame's header peaks at the channel's centre, up to 3 dB over the peak at f_M. Without the settings, a higher peak
    may be another signal's, so the whole band counts.
    """
    band = transmitter.band
    f_m_hz = _f_m_hz(transmitter, SAME_DB) if transmitter.mode.settings else np.empty(0)
    in_band = density.within(band)
    if not len(f_m_hz) or in_band.gaps or not band.holds(Span(f_m_hz[0], f_m_hz[-1])):
        return density
    at_f_m = in_band.each(lambda piece: _only_at(piece, f_m_hz))
    if not all(np.isfinite(piece.reading).any() for piece in at_f_m.pieces):
        return density
    piece, at = in_band.highest()
    highest = f"{piece.level_dbm[at]:.1f} dBm/50 MHz at {hertz(piece.frequency_hz[at])}"
    at_f_m = at_f_m.noting(warning=f"in the band, only the peak at f_M counts (note 2); its highest is {highest}")
    if (piece.level_dbm > mask.at(piece.frequency_hz)).any():
        text = f"The peak limit holds at f_M alone, and f_M stays where it is. Beside it, the peak reaches {highest}."
        at_f_m = at_f_m.assuming(Assumption("limits", text, "Lower the level, or attest `limits`."))
    return Spectrum(density.without([band]).pieces + at_f_m.pieces, density.gaps)


def _only_at(piece: Piece, f_m_hz: Floats) -> Piece:
    above = np.searchsorted(f_m_hz, piece.frequency_hz + NEAR_HZ, side="right")
    return piece.only(above > np.searchsorted(f_m_hz, piece.frequency_hz - NEAR_HZ))


def _f_m_hz(transmitter: Transmitter, within_db: float) -> Floats:
    """Return the frequencies whose mean density is this near the highest. There are none if it was not measured."""
    try:
        frequency_hz, mean_dbm = transmitter.ofr.spectrum.stitched()
    except NotMeasured:
        return np.empty(0)
    return np.asarray(frequency_hz[mean_dbm >= mean_dbm.max() - within_db])
