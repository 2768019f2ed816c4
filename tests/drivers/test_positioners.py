import math
import re

import numpy as np
import pytest

from pytest_uwb.errors import InstrumentError
from pytest_uwb.instruments.contract import assert_contract


class Motor:
    """One axis in either maker's words. It moves 10 units a second, half a second after it is told to."""

    def __init__(self, clock, maker):
        self.clock, self.maker, self.sent = clock, maker, []
        self.origin = self.target = 100.0
        self.starts_s, self.speed, self.limit, self.horizontal = -10.0, 10.0, 400.0, True

    def position(self):
        travel = self.speed * max(0, self.clock.now_s() - self.starts_s)
        return self.origin + float(np.clip(self.target - self.origin, -travel, travel))

    def __call__(self, line, connection):
        self.sent.append(line)
        if seek := re.fullmatch(r"SK (\S+)|LD (\S+) (?:DG|CM) NP GO", line):
            self.origin, self.target = self.position(), min(float(seek[1] or seek[2]), self.limit)
            self.starts_s = self.clock.now_s() + 0.5
        elif line == "ST":
            self.origin = self.target = self.position()
        elif line in ("PH", "PV"):
            self.horizontal = line == "PH"
        since_s = self.clock.now_s() - self.starts_s
        busy = since_s >= 0 and (self.position() != self.target or since_s < 0.5)
        if self.maker == "ets-2090":
            return {"CP?": f"{self.position():.1f}", "*OPC?": int(not busy), "P?": int(self.horizontal)}.get(line)
        return {"CP": round(self.position()), "BU": int(busy), "P?": int(not self.horizontal)}.get(line)


@pytest.fixture(params=["ets-2090", "maturo-ncd"])
def motor(request, clock):
    return Motor(clock, request.param)


def test_a_turn_is_waited_for_although_busy_rises_late(connect, motor, clock):
    assert connect(motor, motor.maker, "turntable", channel=3).turn_to(190) == 190
    assert 9.5 <= clock.now_s() <= 11.5  # it is asked at least every 2 s
    if motor.maker == "ets-2090":
        assert {"N2", "SK 190.0"} <= set(motor.sent)
    else:
        assert motor.sent[motor.sent.index("LD 190 DG NP GO") - 1] == "LD 3 DV"


def test_a_small_step_is_not_taken_for_done_before_it_starts(connect, motor):
    connect(motor, motor.maker, "turntable").turn_to(100.8)
    assert motor.position() == pytest.approx(100.8)


def test_a_mast_moves_in_centimetres(connect, motor):
    mast = connect(motor, motor.maker, "mast", heights_m=(1.0, 4.0))
    assert mast.raise_to(1.5) == 1.5
    assert {"SK 150.0", "LD 150 CM NP GO"} & set(motor.sent)
    with pytest.raises(InstrumentError, match="heights"):
        mast.raise_to(4.5)
    assert motor.target == 150


def test_each_maker_has_its_own_polarisation_code(connect, motor):
    mast = connect(motor, motor.maker, "mast")
    for polarisation in ("vertical", "horizontal"):
        mast.polarise(polarisation)
        assert (motor.horizontal, mast.polarisation()) == (polarisation == "horizontal", polarisation)


def test_a_polariser_that_does_not_turn_is_an_error(connect, motor):
    def deaf(line, connection):
        return None if line == "PV" else motor(line, connection)

    with pytest.raises(InstrumentError, match="did not turn"):
        connect(deaf, motor.maker, "mast").polarise("vertical")


@pytest.mark.parametrize(("fault", "stopped_at"), [({"speed": 0}, 100), ({"limit": 105}, 105)])
def test_a_move_that_falls_short_is_stopped_and_named(connect, motor, fault, stopped_at):
    vars(motor).update(fault)
    with pytest.raises(InstrumentError, match=f"stopped at {stopped_at}°, not 110°"):
        connect(motor, motor.maker, "turntable").turn_to(110)
    assert "ST" in motor.sent


def test_no_number_is_no_target(connect, motor):
    with pytest.raises(InstrumentError, match="cannot move"):
        connect(motor, motor.maker, "turntable").turn_to(math.nan)


@pytest.mark.parametrize("role", ["turntable", "mast"])
def test_the_contract_holds_without_a_move(connect, motor, role):
    assert_contract(connect(motor, motor.maker, role))
    assert (motor.origin, motor.target, motor.horizontal) == (100, 100, True)
    assert "ST" in motor.sent[-3:]


@pytest.mark.parametrize("polarisation", ["horizontal", "vertical"])
def test_a_polarisation_code_that_is_the_other_way_round_is_found(connect, motor, polarisation):
    def reversed_code(line, connection):
        reply = motor(line, connection)
        return 1 - reply if line == "P?" else reply

    with pytest.raises(InstrumentError, match="did not turn"):
        connect(reversed_code, motor.maker, "mast").polarise(polarisation)
