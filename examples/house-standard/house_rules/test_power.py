import pytest

from pytest_uwb.api import Power


@pytest.mark.clause(id="1", needs=("band", "repetition_time"))
@pytest.mark.mean_eirp
def test_mean_power(bench, mode, limits, judge):
    """The mean power, read by a power meter over one repetition time."""
    eirp = bench.measure(mode.band, Power(detector="rms", duration_s=mode.repetition_time_s))
    assert judge.mask(eirp, judge.mask_of(limits.mean_eirp).within(mode.band), "Mean power")
