"""Clause 7.3: out-of-band emissions."""

import pytest

from pytest_uwb.api import Judge

from .limits import RadarLimits
from .radar import Radar
from .unwanted import unwanted_density


@pytest.mark.clause(id="7.3", needs=("band",))
@pytest.mark.out_of_band
def test_out_of_band(limits: RadarLimits, judge: Judge) -> None:
    """The mean density in 73.5–76 GHz and 77–79.5 GHz does not exceed that of table 4."""
    table_4 = judge.mask_of(limits.out_of_band)
    density = unwanted_density(Radar.of(judge, limits), table_4, is_mean=True)
    assert judge.mask(density, table_4, "Out-of-band emissions", method="7.3.3")
