import pytest

from pytest_uwb.api import Device, Judge, Mode, Spectrum

from .average import mean_density
from .emission import Emission
from .limits import ItuLimits


@pytest.mark.clause(id="2.4", needs=("band",))
@pytest.mark.mean_psd
def test_average_density(device: Device, mode: Mode, limits: ItuLimits, judge: Judge) -> None:
    """The highest RMS e.i.r.p. in 1 MHz and 1 ms, wherever the peak may be over the limit."""
    emission, bench = Emission(device, mode, limits, judge), judge.bench
    mask = emission.mask_of(limits.mean_psd)
    if not mask.within(emission.band).limits:
        judge.unlimited(lambda: emission.as_set_up(mean_density(bench, emission.band, mode)), emission.band, "dBm/MHz")
    spectrum = Spectrum()
    for span, limit_dbm in emission.stretches(mask):
        spectrum += mean_density(bench, span, mode, limit_dbm, limits.bandwidth_conversion)
    assert judge.mask(emission.as_set_up(spectrum), mask, "Average e.i.r.p. spectral density")
