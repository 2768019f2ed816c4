"""Clause 7.4: radiated spurious emissions."""

import math
from dataclasses import replace

import pytest

from pytest_uwb.api import GHz, Judge, Mask, Span

from .limits import RadarLimits
from .radar import Radar
from .unwanted import unwanted_density

DIPOLE_DBI = 2.15  # e.r.p. is this much under e.i.r.p.


@pytest.mark.clause(id="7.4", needs=("band",))
@pytest.mark.spurious
def test_spurious(limits: RadarLimits, judge: Judge) -> None:
    """The density from 30 MHz to 100 GHz does not exceed that of table 5: as e.r.p. up to 1 GHz, as e.i.r.p. above."""
    radar = Radar.of(judge, limits)
    table_5 = judge.mask_of(limits.spurious)
    below = table_5.within(Span(0.0, 1 * GHz))
    above = table_5.within(Span(1 * GHz, math.inf))

    eirp = unwanted_density(radar, above, is_mean=False)
    erp = unwanted_density(radar, _as_eirp(below), is_mean=False)
    erp = erp.each(lambda piece: piece.plus("e.i.r.p. to e.r.p.", "7.4.4", -DIPOLE_DBI))

    judge.mask(erp, below, "Spurious emissions up to 1 GHz, as e.r.p.", method="7.4.3", quantity="e.r.p.")
    assert judge.mask(eirp, above, "Spurious emissions above 1 GHz", method="7.4.3", quantity="e.i.r.p.")


def _as_eirp(erp: Mask) -> Mask:
    return Mask(tuple(replace(limit, dbm=limit.dbm + DIPOLE_DBI) for limit in erp.limits))
