"""Clauses 4.4 and 6.9.3: a receiver's sensitivity. These tests exist only where the limits file states their limit."""

import math

import numpy as np
import pytest

from pytest_uwb.api import Device, Judge, Line, NotMeasured, Receiver, Sensitivity, corners

from .limits import SiteLimits

UNIT = "dBµV/m"


@pytest.mark.clause(id="4.4", needs=("band",), needs_limit="sensitivity_dbuv", title="Receiver sensitivity")
@pytest.mark.sensitivity
def test_sensitivity(limits: SiteLimits, judge: Judge) -> None:
    """The mean of the fields that the receiver needs in eight directions does not exceed the limit."""
    assert limits.sensitivity_dbuv is not None
    found = _receiver(limits, judge).in_free_field()
    azimuths_deg = np.linspace(0, 360, len(found.by_azimuth_dbuv), endpoint=False)
    is_heard = np.isfinite(found.by_azimuth_dbuv)
    fields_dbuv = np.round(found.by_azimuth_dbuv, 2)[is_heard]
    fields = Line(label="field", kind="trace", x=azimuths_deg[is_heard].tolist(), y=fields_dbuv.tolist())
    judge.plot("The field that the receiver needs", "°", UNIT, fields)
    _record(judge, limits, found, limits.sensitivity_dbuv, "4.4.1")
    assert judge


@pytest.mark.clause(
    id="6.9.3", needs=("band",), needs_limit="extreme_sensitivity_dbuv", extremes=True, title="Sensitivity at extremes"
)
@pytest.mark.sensitivity
def test_sensitivity_at_extremes(device: Device, limits: SiteLimits, judge: Judge) -> None:
    """The same in each condition, through a fixture whose coupling K is found at normal conditions."""
    assert limits.extreme_sensitivity_dbuv is not None
    if len(corners(device, device.environment.temperature_c)) == 1:
        raise NotMeasured("the device file states no extreme temperature or supply under environment:")
    found = _receiver(limits, judge).in_fixture()
    if found.coupling_db is not None:
        judge.warn(f"in the fixture: K is {found.coupling_db:.1f} dB, from the generator's dBm to {UNIT}")
    _record(judge, limits, found, limits.extreme_sensitivity_dbuv, "6.9.3")
    assert judge


def _receiver(limits: SiteLimits, judge: Judge) -> Receiver:
    """Both tests start the generator at one level, so that they share the free field's measurement."""
    stated = [dbuv for dbuv in (limits.sensitivity_dbuv, limits.extreme_sensitivity_dbuv) if dbuv is not None]
    return Receiver(judge.bench, max(stated), limits.criterion)


def _record(judge: Judge, limits: SiteLimits, found: Sensitivity, limit_dbuv: float, method: str) -> None:
    value_dbuv, reads_high, reads_low = found.high_dbuv, [], []
    if math.isinf(value_dbuv):
        value_dbuv, reads_low = found.low_dbuv, ["the receiver failed its criterion at the generator's highest level"]
    elif found.low_dbuv < limit_dbuv:
        reads_high = ["the limit lies within the generator's last step"]
    uncertainty_db = float(found.basis.uncertainty_db[0])
    judge.value(
        "sensitivity",
        round(value_dbuv, 2),
        UNIT,
        most=limit_dbuv,
        uncertainty=None if math.isnan(uncertainty_db) else uncertainty_db,
        reads_high=reads_high,
        reads_low=reads_low,
        basis=found.basis,
        bound="lower" if reads_low else None,
        frequency_hz=found.basis.request.span.centre,
        method=method,
        limit_source=limits.source or limits.name,
    )
