"""Clause 5.3.4. The settings, formula 12 and the sparse-line method are in emissions/peak_density.py."""

import pytest

from pytest_uwb.api import Judge, Spectrum

from .emissions.other_emissions import without_other_emissions
from .emissions.peak_at_f_m import TITLE, as_far_as_recorded, band_at_f_m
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
    density = without_other_emissions(transmitter, density, judge.mitigations.as_far_as_shown(mask))  # annex D
    judge.plot_spectrum(TITLE, density, mask, "dBm/50 MHz")
    whole_trace = judge.last_plot
    if limits.peak_around_f_m:  # note 2 of 5.3.4.2
        mask = as_far_as_recorded(transmitter, density, mask)
        density = band_at_f_m(transmitter, density, mask)
    assert judge.mask(density, mask, TITLE, plot=whole_trace)
