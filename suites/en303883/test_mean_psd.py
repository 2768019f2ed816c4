import pytest

from pytest_uwb.api import Device, Judge, Mode, Spectrum

from .limits import UwbLimits
from .transmitter import Transmitter


@pytest.mark.clause(id="5.3.2", needs=("band",))
@pytest.mark.mean_psd
def test_mean_density(device: Device, mode: Mode, limits: UwbLimits, judge: Judge) -> None:
    """Mean e.i.r.p. in 1 MHz, by the method that table 1 gives, against each segment of the mask."""
    transmitter = Transmitter(device, mode, limits, judge)
    mask = transmitter.in_scope(judge.mask_of(limits.mean_psd))
    if not mask.within(transmitter.band).limits:
        judge.unlimited(
            lambda: transmitter.best_density(transmitter.band, mask).within(transmitter.band),
            transmitter.band,
            "dBm/MHz",
        )
    spectrum = sum((transmitter.best_density(span, mask) for span in mask.spans), Spectrum())
    assert judge.mask(spectrum, mask, "Mean e.i.r.p. spectral density")
