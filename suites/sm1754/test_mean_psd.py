import pytest

from pytest_uwb.api import Device, Judge, Mode, Span, Spectrum
from pytest_uwb.span import EVERYWHERE, merged

from .average import mean_density
from .emission import Emission
from .limits import ItuLimits
from .outside import judge_outside


@pytest.mark.clause(id="2.4", needs=("band",))
@pytest.mark.mean_psd
def test_average_density(device: Device, mode: Mode, limits: ItuLimits, judge: Judge) -> None:
    """The highest RMS e.i.r.p. in 1 MHz and 1 ms, wherever the peak may be over the limit."""
    emission, bench = Emission(device, mode, limits, judge), judge.bench
    whole = emission.mask_of(limits.mean_psd)
    mask = whole.within(emission.scope)
    judge_outside(emission, whole.within(*EVERYWHERE.without([emission.scope])))
    band = emission.band
    judge.beside_mask(lambda: emission.as_set_up(mean_density(bench, band, mode)), whole, band, "dBm/MHz")
    spectrum = Spectrum()
    for span, limit_dbm in emission.stretches(mask):
        spectrum += mean_density(bench, span, mode, limit_dbm, limits.bandwidth_conversion)
    judge.mask(emission.as_set_up(spectrum), mask, "Average e.i.r.p. spectral density")

    # A result shows its worst point, which need not lie where the floor was subtracted.
    radiometric = merged(piece.span for piece in spectrum.pieces if piece.net_of_floor)
    for result in judge.results:
        if spans := [span for span in radiometric if result.range_hz and span.overlap(Span(*result.range_hz))]:
            where = spans[0].hull(spans[-1])
            result.warnings.append(f"the noise floor is too high for a direct reading in {where}, so 2.6 was used")
    assert judge
