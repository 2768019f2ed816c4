"""Clause 5.3.1. The methods and their settings are in emissions/power.py."""

import pytest

from pytest_uwb.api import Judge

from .emissions import power
from .emissions.transmitter import Transmitter
from .limits import UwbLimits


@pytest.mark.clause(id="5.3.1", needs=("band",))
@pytest.mark.mean_eirp
def test_mean_eirp(limits: UwbLimits, judge: Judge) -> None:
    """The mean power in the operating range: an analyser's channel power, or a power meter's reading."""
    transmitter = Transmitter.of(judge, limits)
    method = power.choose_method(transmitter, power.MEAN_BY_ANALYSER, power.MEAN_BY_RMS_METER, power.MEAN_BY_PEAK_METER)
    assert judge.power(lambda: power.mean_eirp(transmitter, method), judge.mask_of(limits.mean_eirp), transmitter.band)
