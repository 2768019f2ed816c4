from dataclasses import replace

import pytest

from pytest_uwb.api import GHz, Judge, Span

from .limits import RadarLimits
from .radar import Radar

DIPOLE_DBI = 2.15


@pytest.mark.clause(id="7.4", needs=("band",))
@pytest.mark.spurious
def test_spurious(limits: RadarLimits, judge: Judge) -> None:
    """The density from 30 MHz to 100 GHz does not exceed that of table 5: as e.r.p. up to 1 GHz, as e.i.r.p. above."""
    radar, mask = Radar(limits, judge, in_beam=False), judge.mask_of(limits.spurious)
    below, above = mask.within(Span(0.0, 1 * GHz)), mask.within(Span(1 * GHz, float("inf")))

    eirp = radar.best_density(above, mean=False)
    as_eirp = replace(below, limits=tuple(replace(limit, dbm=limit.dbm + DIPOLE_DBI) for limit in below.limits))
    erp = radar.best_density(as_eirp, mean=False).each(
        lambda piece: piece.plus("e.i.r.p. to e.r.p.", "7.4.4", -DIPOLE_DBI)
    )
    judge.mask(erp, below, "Spurious emissions up to 1 GHz, as e.r.p.", method="7.4.3", quantity="e.r.p.")
    assert judge.mask(eirp, above, "Spurious emissions above 1 GHz", method="7.4.3", quantity="e.i.r.p.")
