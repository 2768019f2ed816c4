import pytest

from pytest_uwb.errors import InstrumentError
from pytest_uwb.instruments.contract import assert_contract

SAFE = {"safe_temperature_c": (-50.0, 60.0)}


class Espec:
    def __init__(self):
        self.sent, self.set_c, self.mode, self.alarms = [], 23.0, "STANDBY", 0

    def __call__(self, line, connection):
        self.sent.append(line)
        reply = f"OK:{line}"
        if line == "TEMP?":
            reply = f"21.5,{self.set_c},90.0,-45.0"
        elif line == "MON?":
            reply = f"21.5,,{self.mode},{self.alarms}"
        elif line.startswith("MODE,"):
            self.mode = line[5:]
        elif line.startswith("TEMP, S") and -45 <= float(line[7:]) <= 90:
            self.set_c = float(line[7:])
        else:
            reply = "NA:DATA OUT OF RANGE"
        return f"{reply}\r\n".encode()


@pytest.fixture
def espec():
    return Espec()


@pytest.fixture
def f4t(scripted):
    state = {"UNIT:TEMPERATURE": "F", "SOURCE:CLOOP1:PVALUE": 70.7, "SOURCE:CLOOP1:SPOINT": 73.4}
    return scripted('"Watlow Electric","F4T1L4EAA2C1AAA",1,"04:07:0012"', "", state)


def test_espec_transcript(connect, espec):
    chamber = connect(espec, "espec-p300", **SAFE)
    chamber.aim_at(-20)
    assert chamber.celsius() == 21.5
    chamber.make_safe()
    assert [line for line in espec.sent if "?" not in line] == ["TEMP, S-20.0", "MODE,CONSTANT", "TEMP, S23.0"]
    assert all(line.endswith(b"\r\n") for line in chamber.link.server.raw_lines)


def test_an_espec_with_no_safe_range_goes_to_standby(connect, espec):
    espec.mode = "CONSTANT"
    connect(espec, "espec-p300").make_safe()
    assert espec.mode == "STANDBY"


def test_an_espec_refusal_or_alarm_is_an_error(connect, espec):
    chamber = connect(espec, "espec-p300", **SAFE)
    with pytest.raises(InstrumentError, match="NA:DATA OUT OF RANGE"):
        chamber.aim_at(-48)
    espec.alarms = 1
    with pytest.raises(InstrumentError, match="alarm"):
        chamber.celsius()


@pytest.mark.parametrize(("unit", "sent", "read_c"), [("F", [131, 73.4], 21.5), ("C", [55, 23], 70.7)])
def test_watlow_values_follow_its_remote_unit(connect, f4t, unit, sent, read_c):
    f4t.state["UNIT:TEMPERATURE"] = unit
    chamber = connect(f4t, **SAFE)
    chamber.aim_at(55)
    assert chamber.celsius() == pytest.approx(read_c)
    chamber.make_safe()
    assert f4t.commands == [f"SOURCE:CLOOP1:SPOINT {value:.2f}" for value in sent]


def test_a_watlow_set_point_is_read_back(connect, f4t):
    f4t.ignore("SOURCE:CLOOP1:SPOINT")
    with pytest.raises(InstrumentError, match=r"23.0 °C, not 55"):
        connect(f4t, **SAFE).aim_at(55)


@pytest.mark.parametrize(("script", "name"), [("espec", "espec-p300"), ("f4t", "watlow-f4t")])
def test_an_unsafe_temperature_is_never_sent(connect, request, script, name):
    script = request.getfixturevalue(script)
    chamber = connect(script, name, **SAFE)
    script.sent.clear()
    with pytest.raises(InstrumentError, match="safe_temperature is -50 °C to 60 °C"):
        chamber.aim_at(85)
    assert script.sent == []
    assert_contract(chamber)
