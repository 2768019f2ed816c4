import pytest

from pytest_uwb.api import Device, Judge, Mode

from .limits import UwbLimits
from .power import chosen, mean_eirp
from .transmitter import Transmitter


@pytest.mark.clause(id="5.3.1", needs=("band",))
@pytest.mark.mean_eirp
def test_mean_eirp(device: Device, mode: Mode, limits: UwbLimits, judge: Judge) -> None:
    """The mean power in the operating range: an analyser's channel power, or a power meter's reading."""
    transmitter = Transmitter(device, mode, limits, judge)
    method = chosen(transmitter, "5.3.1.3", "5.3.1.4", "5.3.1.5")
    assert judge.power(lambda: mean_eirp(transmitter, method), judge.mask_of(limits.mean_eirp), transmitter.band)
