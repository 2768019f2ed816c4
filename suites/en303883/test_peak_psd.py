"""Clause 5.3.4. The settings, formula 12 and the sparse-line method are in emissions/peak_density.py."""

import pytest

from pytest_uwb.api import Judge, Spectrum

from .emissions.other_emissions import without_other_emissions
from .emissions.peak_density import peak_density
from .emissions.transmitter import Transmitter
from .limits import UwbLimits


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
    density = without_other_emissions(transmitter, density, mask)  # annex D
    assert judge.mask(density, mask, "Peak e.i.r.p. spectral density")
