from functools import partial

import pytest

from pytest_uwb.api import Device, Judge, Mode
from pytest_uwb.span import hertz
from pytest_uwb.verdicts.masks import Limit, Mask

from .emission import Emission
from .limits import ItuLimits


@pytest.mark.clause(id="2.1", needs=("band",))
@pytest.mark.bandwidth_10db
def test_bandwidth(device: Device, mode: Mode, limits: ItuLimits, judge: Judge) -> None:
    """f_L and f_H lie 10 dB under the peak at f_M, searched from outside. The band is wide enough, and permitted."""
    emission = Emission(device, mode, limits, judge)
    found, permitted = emission.ten_db, emission.permitted
    band = found.span
    if missing := [str(gap.span) for gap in found.spectrum.gaps if permitted and gap.span.overlap(permitted)]:
        judge.warn(f"the search for f_M and the edges leaves out {', '.join(missing)}")
    threshold = Mask((Limit(band, round(found.threshold_dbm, 2)),))
    judge.plot_spectrum("Peak in 1 MHz, and the level 10 dB under its top", found.spectrum, threshold, "dBm/MHz")

    # An emission that runs off the trace beyond the permitted range is outside it, wherever it ends.
    sure = () if found.runs_off and all("the trace ends" in doubt for doubt in found.doubts) else found.doubts
    low_hz, high_hz = (found.uncertainty_hz(judge.bench, edge) for edge in (band.low, band.high))
    value = partial(judge.value, unit="Hz", basis=found.top, method="2.1", limit_source=limits.source or limits.name)
    fraction = limits.min_fractional_bandwidth
    leasts_hz = [least for least in (limits.min_bandwidth_hz, fraction and fraction * band.centre) if least]
    value(
        "width",
        band.width,
        least=min(leasts_hz, default=None),  # either test will do
        uncertainty=low_hz + high_hz,
        reads_high=found.doubts,
        reads_low=found.doubts,
        frequency_hz=found.peak_hz,
        range_hz=(band.low, band.high),
        f_low_hz=band.low,
        f_high_hz=band.high,
    )
    judge.results[-1].warnings.append(
        f"f_M is {hertz(found.peak_hz)}, f_C is {hertz(band.centre)}, "
        f"and the fractional bandwidth is {100 * band.width / band.centre:.1f} %"
    )
    if permitted:
        value = partial(value, range_hz=(permitted.low, permitted.high))
        low = partial(value, reads_high=found.doubts, reads_low=sure)
        high = partial(value, reads_high=sure, reads_low=found.doubts)
        low("f_L", band.low, least=permitted.low, uncertainty=low_hz, frequency_hz=band.low)
        high("f_H", band.high, most=permitted.high, uncertainty=high_hz, frequency_hz=band.high)
    assert judge
