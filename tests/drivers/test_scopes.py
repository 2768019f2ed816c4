import math

import pytest

from pytest_uwb.errors import InstrumentError
from pytest_uwb.instruments.contract import assert_contract


@pytest.fixture
def dpo(scripted):
    script = scripted(
        "TEKTRONIX,DPO73304SX,B000001,CF:91.1CT FV:10.8",
        "HEADER DAT:ENC DAT:SOU DAT:STAR DAT:STOP WFMO:BYT_N ACQ:STOPA HOR:MODE HOR:MODE:SAMPLER HOR:MODE:RECO ACQ:MOD",
        {"WFMO:XINCR": 1e-10, "WFMO:YMULT": 0.002, "WFMO:YOFF": 10, "WFMO:YZERO": 0.5, "WFMO:NR_PT": "4.0000E+00"},
    )
    script.state["CURV"] = script.block([10, 20, -90, 110], "i1")
    script.state["ACQ:STATE"] = lambda: int(script.clock.now_s() < script.done_at_s)
    script.state["ALLEV"] = lambda: ",".join(script.errors.pop().lstrip("-") for _ in script.errors[:])
    script.ignore("ACQ:STATE")
    script.event_status = lambda: 32 * bool(script.errors)
    return script


@pytest.fixture
def infiniium(scripted):
    script = scripted(
        "KEYSIGHT TECHNOLOGIES,MSOS404A,MY00000001,06.60",
        "SYST:HEAD WAV:SOUR WAV:FORM WAV:BYT WAV:STR CHAN1:INP ACQ:SRAT ACQ:POIN DIGITIZE",
        {"WAV:PRE": '2,1,4,1,1E-10,0,0,0.002,0.5,10,2,1E-6,0,1,0,"1 JAN 2026","00:00:00:00"'},
    )
    script.state["WAV:DATA"] = script.block([10, 20, -90, 110], "<i2")
    return script


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        (
            "dpo",
            "HEADER 0|DAT:ENC SRIBINARY|DAT:SOU CH1|WFMO:BYT_N 1|ACQ:STOPA SEQ|HOR:MODE:SAMPLER 10000000000|"
            "HOR:MODE:RECO 10000|DAT:STAR 1|DAT:STOP 10000|ACQ:STATE 1|CURV?",
        ),
        (
            "infiniium",
            "SYST:HEAD OFF|WAV:SOUR CHAN1|WAV:FORM WORD|WAV:BYT LSBF|WAV:STR OFF|CHAN1:INP DC50|ACQ:SRAT 10000000000|"
            "ACQ:POIN 10000|DIGITIZE|WAV:PRE?|WAV:DATA?",
        ),
    ],
)
def test_transcript_and_volts(connect, request, script, expected):
    script = request.getfixturevalue(script)
    scope = connect(script)
    capture = scope.capture(1e-6, 10e9)
    assert [command for command in script.sent if command in expected.split("|")] == expected.split("|")
    assert "*RST" not in script.sent
    # (code - 10) × 2 mV + 0.5 V
    assert capture.codes * capture.volts_per_code + capture.offset_v == pytest.approx([0.5, 0.52, 0.3, 0.7])
    assert (capture.sample_rate_hz, capture.clipped) == (pytest.approx(10e9), False)
    assert_contract(scope)


def test_the_length_follows_the_rate_in_force(connect, dpo):
    dpo.limit("HOR:MODE:SAMPLER", 1, 50e9)
    connect(dpo).capture(1e-6, 80e9)
    assert dpo.state["HOR:MODE:RECO"] == "50000"


@pytest.mark.parametrize(
    ("script", "query", "dtype", "code"),
    [("dpo", "CURV", "i1", code) for code in (127, -127, -128)]
    + [("infiniium", "WAV:DATA", "<i2", code) for code in (32256, 31744, 32767, -32768)],
)
def test_clipping_is_seen(connect, request, script, query, dtype, code):
    script = request.getfixturevalue(script)
    script.state[query] = script.block([0, code, 0, 0], dtype)
    assert connect(script).capture(1e-6, 10e9).clipped


@pytest.mark.parametrize(("codes", "cause"), [([0, 31232, 0, 0], "holes"), ([0, 0, 0], "6 bytes, not 8")])
def test_an_incomplete_record_is_refused(connect, infiniium, codes, cause):
    infiniium.state["WAV:DATA"] = infiniium.block(codes, "<i2")
    with pytest.raises(InstrumentError, match=cause):
        connect(infiniium).capture(1e-6, 10e9)


def test_a_streamed_record_takes_its_length_from_the_preamble(connect, infiniium):
    infiniium.state["WAV:DATA"] = b"#0\n\x00\n\x00\n\x00\n\x00\n"
    assert list(connect(infiniium).capture(1e-6, 10e9).codes) == [10] * 4


def test_an_averaged_record_is_refused(connect, infiniium):
    infiniium.state["WAV:PRE"] = "2,2,4,16,1E-10,0,0,0.002,0.5,10"
    with pytest.raises(InstrumentError, match="averaging"):
        connect(infiniium).capture(1e-6, 10e9)


def test_no_trigger_ends_at_a_deadline(connect, dpo):
    dpo.busy_s = math.inf
    with pytest.raises(InstrumentError, match="trigger"):
        connect(dpo).capture(1e-6, 10e9)


def test_a_tektronix_error_is_named(connect, dpo):
    del dpo.state["DAT:SOU"]
    with pytest.raises(InstrumentError, match="Undefined header;DAT:SOU"):
        connect(dpo)
