import pytest

from pytest_uwb.api import Device, Judge, Mode, Spectrum

from . import other_emissions
from .limits import UwbLimits
from .peak_density import peak_density
from .transmitter import Transmitter


@pytest.mark.clause(id="5.3.4", needs=("band",))
@pytest.mark.peak_psd
def test_peak_density(device: Device, mode: Mode, limits: UwbLimits, judge: Judge) -> None:
    """Peak e.i.r.p. in 50 MHz, from the widest filter that there is."""
    transmitter = Transmitter(device, mode, limits, judge)
    whole, band = judge.mask_of(limits.peak_psd), transmitter.band
    mask = transmitter.in_scope(whole)
    judge.beside_mask(lambda: peak_density(judge.bench, band, mode), whole, band, "dBm/50 MHz")
    spectrum = sum((peak_density(judge.bench, span, mode) for span in mask.spans), Spectrum())
    own, _ = other_emissions.split(judge.bench, spectrum, mask)
    assert judge.mask(own, mask, "Peak e.i.r.p. spectral density")
