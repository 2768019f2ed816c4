import pytest

from pytest_uwb.api import Device, Judge, Mode, Spectrum

from .limits import UwbLimits
from .transmitter import Transmitter


@pytest.mark.clause(id="5.3.2", needs=("band",))
@pytest.mark.mean_psd
def test_mean_density(device: Device, mode: Mode, limits: UwbLimits, judge: Judge) -> None:
    """Mean e.i.r.p. in 1 MHz, by the method that table 1 gives, against each segment of the mask."""
    transmitter = Transmitter(device, mode, limits, judge)
    whole, band = judge.mask_of(limits.mean_psd), transmitter.band
    mask = transmitter.in_scope(whole)
    judge.beside_mask(lambda: transmitter.best_density(band, mask).within(band), whole, band, "dBm/MHz")
    spectrum = sum((transmitter.best_density(span, mask) for span in mask.spans), Spectrum())
    assert judge.mask(spectrum, mask, "Mean e.i.r.p. spectral density")
