"""Clause 5.3.4. The settings, formula 12 and the sparse-line method are in emissions/peak_density.py."""

import pytest

from pytest_uwb.api import Judge, Mask, NotMeasured, NotRecorded, Span, Spectrum, merged

from .emissions.other_emissions import without_other_emissions
from .emissions.peak_density import peak_density
from .emissions.transmitter import Transmitter
from .limits import UwbLimits

RIVAL_DB = 0.5  # a point this near the highest mean density may be f_M in the next trace


@pytest.mark.clause(id="5.3.4", needs=("band",))
@pytest.mark.peak_psd
def test_peak_density(limits: UwbLimits, judge: Judge) -> None:
    """The peak e.i.r.p. in any 50 MHz (peak detector, max hold, the widest RBW) does not exceed the mask."""
    transmitter = Transmitter.of(judge, limits)
    band = transmitter.band
    whole_mask = judge.mask_of(limits.peak_psd)
    mask = transmitter.in_scope(whole_mask)
    judge.beside_mask(lambda: peak_density(transmitter, band), whole_mask, band, "dBm/50 MHz")

    density = Spectrum.join(peak_density(transmitter, span) for span in mask.spans)
    density = without_other_emissions(transmitter, density, judge.mitigations.as_far_as_shown(mask))  # annex D
    if limits.peak_around_f_m:  # note 2 of 5.3.4.2
        mask = _as_far_as_recorded(transmitter, density, mask)
    assert judge.mask(density, mask, "Peak e.i.r.p. spectral density")


def _as_far_as_recorded(transmitter: Transmitter, density: Spectrum, mask: Mask) -> Mask:
    """Return the mask without the ranges that no recording covers, provided that one covers f_M."""
    left_out = merged(gap.span for gap in density.gaps if gap.cause is NotRecorded)
    if not left_out or not _covers_f_m(transmitter, density):
        return mask
    judge = transmitter.judge
    judge.failures(density.within(*left_out), mask.within(*left_out), "Peak e.i.r.p. spectral density")
    judge.warn(f"the peak was recorded around f_M only (note 2), and not in {', '.join(map(str, left_out))}")
    return mask.within(*(part for span in mask.spans for part in span.without(left_out)))


def _covers_f_m(transmitter: Transmitter, density: Spectrum) -> bool:
    try:
        frequency_hz, mean_dbm = transmitter.ofr.spectrum.stitched()
    except NotMeasured:
        return False
    rivals_hz = frequency_hz[mean_dbm >= mean_dbm.max() - RIVAL_DB]
    covered = [piece.span for piece in density.pieces if piece.covers]
    return any(span.holds(Span.at(one_hz)) for span in covered for one_hz in rivals_hz)
