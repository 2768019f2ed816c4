import pytest

from pytest_uwb.api import Judge

from .limits import RadarLimits
from .radar import Radar


@pytest.mark.clause(id="7.3", needs=("band",))
@pytest.mark.out_of_band
def test_out_of_band(limits: RadarLimits, judge: Judge) -> None:
    """The mean density in 73.5–76 GHz and 77–79.5 GHz does not exceed that of table 4."""
    mask = judge.mask_of(limits.out_of_band)
    spectrum = Radar(limits, judge, in_beam=False).best_density(mask, mean=True)
    assert judge.mask(spectrum, mask, "Out-of-band emissions", method="7.3.3")
