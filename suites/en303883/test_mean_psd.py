"""Clause 5.3.2. Table 1, the settings and formulas 4 to 10 are in emissions/mean_density.py."""

import pytest

from pytest_uwb.api import Judge, Spectrum

from .emissions.mean_density import mean_density
from .emissions.transmitter import Transmitter
from .limits import UwbLimits


@pytest.mark.clause(id="5.3.2", needs=("band",))
@pytest.mark.mean_psd
def test_mean_density(limits: UwbLimits, judge: Judge) -> None:
    """The mean e.i.r.p. in any 1 MHz (RMS detector, max hold, by the method of table 1) does not exceed the mask."""
    transmitter = Transmitter.of(judge, limits)
    band = transmitter.band
    whole_mask = judge.mask_of(limits.mean_psd)
    mask = transmitter.in_scope(whole_mask)
    judge.beside_mask(lambda: mean_density(transmitter, band, mask).within(band), whole_mask, band, "dBm/MHz")

    earned = judge.mitigations.as_far_as_shown(mask)  # over this, annex D looks for other emissions
    density = Spectrum.join(mean_density(transmitter, span, earned) for span in mask.spans)
    assert judge.mask(density, mask, "Mean e.i.r.p. spectral density")
