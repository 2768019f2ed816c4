"""Clause 5.3.3. The methods and their settings are in emissions/power.py."""

import pytest

from pytest_uwb.api import Judge

from .emissions import power
from .emissions.transmitter import Transmitter
from .limits import UwbLimits


@pytest.mark.clause(id="5.3.3", needs=("band",))
@pytest.mark.peak_eirp
def test_peak_eirp(limits: UwbLimits, judge: Judge) -> None:
    """The highest instantaneous power. Where the instrument is too slow for it, the mean over the duty cycle."""
    transmitter = Transmitter.of(judge, limits)
    method = power.choose_method(transmitter, power.PEAK_BY_ANALYSER, power.PEAK_BY_RMS_METER, power.PEAK_BY_PEAK_METER)
    assert judge.power(lambda: power.peak_eirp(transmitter, method), judge.mask_of(limits.peak_eirp), transmitter.band)
