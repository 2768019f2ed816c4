"""Table D.1 below 30 MHz: the magnetic field of other emissions within the operating range."""

import pytest

from pytest_uwb.api import Emission, Judge, MHz, Span, judge_magnetic_field, kHz

from .limits import UwbLimits

TABLE = Span(9 * kHz, 30 * MHz)  # below 9 kHz, the limit is voluntary (note 1)


@pytest.mark.clause(id="D.1", needs=("band",))
@pytest.mark.magnetic_field
def test_magnetic_field(limits: UwbLimits, judge: Judge) -> None:
    """With the transmitter disabled (D.3), the field on a loop antenna does not exceed table D.1."""
    span = TABLE
    if limits.magnetic_field_scope == "operating-range":
        span = TABLE.overlap(judge.mode.band or TABLE) or Span.at(TABLE.high)
    if limits.magnetic_field is None or not span.width:
        judge.not_applicable("table D.1 holds within the operating range, which does not reach below 30 MHz")
        return
    emission = Emission.of(judge, limits)
    judge_magnetic_field(emission.on(emission.bench.with_device("tx-disabled")), limits.magnetic_field, span)
    assert judge
