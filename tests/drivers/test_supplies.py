import math

import pytest

from pytest_uwb.errors import InstrumentError
from pytest_uwb.instruments.contract import assert_contract

SAFE = {"safe_voltage_v": (2.0, 3.63), "current_limit_a": 0.5, "channel": 2}


@pytest.fixture
def e36312a(scripted):
    return scripted("Keysight Technologies,E36312A,MY00000001,2.1.0", "VOLT CURR OUTP", {"MEAS:VOLT": "+3.299E+00"})


@pytest.fixture
def hmp(scripted):
    return scripted("ROHDE&SCHWARZ,HMP4040,100001,2.62", "INST:NSEL VOLT CURR OUTP:SEL OUTP:GEN", {"MEAS:VOLT": 3.299})


@pytest.fixture(params=["e36312a", "hmp"])
def either(request):
    return request.getfixturevalue(request.param)


@pytest.mark.parametrize(
    ("script", "on", "off"),
    [
        ("e36312a", ["CURR 0.5, (@2)", "VOLT 3.63, (@2)", "OUTP 1, (@2)"], "OUTP 0, (@2)"),
        ("hmp", ["CURR 0.5", "VOLT 3.63", "OUTP:SEL 1", "OUTP:GEN 1"], "OUTP:SEL 0"),
    ],
)
def test_transcript(connect, request, script, on, off):
    script = request.getfixturevalue(script)
    supply = connect(script, **SAFE)
    supply.apply(3.3 * 1.1)
    assert supply.volts() == 3.299
    supply.make_safe()
    assert [command for command in script.commands if not command.startswith(("INST", "*CLS"))] == [*on, off]


def test_the_hmp_is_told_its_channel(connect, hmp):
    connect(hmp, **SAFE).apply(3.3)
    assert [hmp.commands[hmp.commands.index(sent) - 1] for sent in ("CURR 0.5", "OUTP:SEL 1")] == ["INST:NSEL 2"] * 2


def test_the_master_switch_powers_no_other_channel(connect, hmp):
    hmp.state["OUTP:SEL"] = lambda: int(hmp.state["INST:NSEL"] == "4")
    with pytest.raises(InstrumentError, match="channel 4"):
        connect(hmp, **SAFE).apply(3.3)
    assert hmp.state["OUTP:GEN"] == 0


@pytest.mark.parametrize(("safe", "volts"), [((2, 4), 4.01), ((2, 4), 1.9), ((2, 4), math.nan), (None, 3.3)])
def test_an_unsafe_voltage_is_never_sent(connect, either, safe, volts):
    supply = connect(either, safe_voltage_v=safe)
    either.sent.clear()
    with pytest.raises(InstrumentError, match=r"refused.*safe_voltage"):
        supply.apply(volts)
    assert either.sent == []


def test_a_voltage_that_was_not_taken_is_not_switched_on(connect, e36312a):
    e36312a.state["VOLT"] = 24
    e36312a.ignore("VOLT")
    with pytest.raises(InstrumentError, match="VOLT reads 24"):
        connect(e36312a, **SAFE).apply(3.3)
    assert e36312a.state["OUTP"] == 0


def test_the_contract_holds_with_the_output_off(connect, either):
    assert_contract(connect(either, **SAFE))
    assert not [command for command in either.commands if command.startswith(("VOLT", "OUTP 1", "OUTP:SEL 1"))]
