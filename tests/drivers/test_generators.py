import pytest

from pytest_uwb.errors import InstrumentError
from pytest_uwb.instruments.contract import assert_contract


@pytest.fixture
def smw(scripted):
    return scripted(
        "Rohde&Schwarz,SMW200A,1412.0000K02/100001,5.00",
        "OUTP:STAT SOUR:FREQ:CW SOUR:POW:POW SOUR:POW:OFFS PULM:STAT PULM:SOUR PULM:MODE PULM:TRIG:MODE PULM:WIDT"
        " BB:ARB:STAT BB:ARB:WAV:SEL",
        {"SOUR:POW:LIM": 30, "PULM:PER": 10e-6},
    )


@pytest.fixture
def mxg(scripted):
    return scripted(
        "Agilent Technologies, N5182B, MY00000001, B.01.86",
        "OUTP FREQ POW OUTP:MOD POW:ALC PULM:STAT PULM:SOUR PULM:SOUR:INT PULM:INT:PWID RAD:ARB:STAT RAD:ARB:WAV",
        {"PULM:INT:PER": 4e-6},
    )


@pytest.fixture(params=["smw", "mxg"])
def either(request):
    return request.getfixturevalue(request.param)


def test_smw_transcript(connect, smw):
    generator = connect(smw)
    assert "SOUR:POW:OFFS 0" in smw.commands
    smw.sent.clear()
    generator.prepare(3.1e9, -12.5, (100e-9, 1e-3))
    generator.output(True)
    generator.make_safe()
    assert "|".join(smw.commands).replace("*CLS|", "") == (
        "OUTP:STAT OFF|PULM:STAT OFF|BB:ARB:STAT OFF|SOUR:FREQ:CW 3100000000|SOUR:POW:POW -12.5|PULM:SOUR INT|"
        "PULM:MODE SING|PULM:TRIG:MODE AUTO|PULM:PER 0.001|PULM:WIDT 1e-07|PULM:STAT ON|OUTP:STAT ON|OUTP:STAT OFF"
    )


def test_mxg_transcript(connect, mxg):
    generator = connect(mxg)
    mxg.sent.clear()
    generator.prepare(3.1e9, -12.5, (100e-9, 1e-6))
    assert "|".join(mxg.commands).replace("*CLS|", "") == (
        "OUTP OFF|PULM:STAT OFF|RAD:ARB:STAT OFF|FREQ 3100000000|POW -12.5|PULM:SOUR INT|PULM:SOUR:INT FRUN|"
        "PULM:INT:PWID 1e-07|PULM:INT:PER 1e-06|PULM:STAT ON|OUTP:MOD ON|POW:ALC OFF"
    )
    generator.prepare(3.1e9, -12.5, waveform="burst")
    assert {'RAD:ARB:WAV "WFM1:burst"', "RAD:ARB:STAT ON"} <= set(mxg.commands)
    generator.prepare(3.1e9, -12.5)
    assert [mxg.state[header] for header in ("PULM:STAT", "RAD:ARB:STAT", "OUTP:MOD", "POW:ALC")] == [0, 0, 0, 1]


def test_a_level_above_the_hidden_limit_is_refused(connect, smw):
    smw.state["SOUR:POW:LIM"] = -10
    generator = connect(smw)
    with pytest.raises(InstrumentError, match="limit of -10 dBm"):
        generator.prepare(3.1e9, -5)
    with pytest.raises(InstrumentError, match="stays off"):
        generator.output(True)


def test_a_level_that_is_silently_clipped_is_refused(connect, mxg):
    mxg.on["POW"] = lambda value: mxg.state.update(POW=min(float(value), 18))
    with pytest.raises(InstrumentError, match="POW reads 18, not 25"):
        connect(mxg).prepare(3.1e9, 25)


def test_a_generator_without_options_still_gives_a_carrier(connect, smw):
    del smw.state["BB:ARB:STAT"], smw.state["BB:ARB:WAV:SEL"], smw.state["PULM:STAT"]
    generator = connect(smw)
    generator.prepare(3.1e9, -5)
    with pytest.raises(InstrumentError, match="BB:ARB:WAV:SEL"):
        generator.prepare(3.1e9, -5, waveform="burst")


def test_the_waveform_is_read_back(connect, smw):
    smw.state["BB:ARB:WAV:SEL"] = '"/var/user/burst.wv"'
    smw.ignore("BB:ARB:WAV:SEL")
    generator = connect(smw)
    generator.prepare(3.1e9, -5, waveform="burst")
    with pytest.raises(InstrumentError, match="not other"):
        generator.prepare(3.1e9, -5, waveform="other")


def test_a_name_cannot_carry_a_command(connect, either):
    with pytest.raises(InstrumentError, match="not a waveform's name"):
        connect(either).prepare(3.1e9, -5, waveform='a";:OUTP ON')


def test_the_contract_holds_with_rf_off(connect, either):
    assert_contract(connect(either))
    assert not {"OUTP ON", "OUTP:STAT ON"} & set(either.commands)


def test_an_output_that_comes_on_with_an_error_goes_off_again(connect, mxg):
    def switch(value):
        mxg.state["OUTP"] = value
        mxg.errors += ['501,"Unleveled"'] * (value == "ON")

    generator = connect(mxg)
    generator.prepare(3.1e9, 15)
    mxg.on["OUTP"] = switch
    with pytest.raises(InstrumentError, match="Unleveled"):
        generator.output(True)
    assert mxg.state["OUTP"] == "OFF"


def test_an_old_error_does_not_fail_the_switching_off(connect, mxg):
    generator = connect(mxg)
    mxg.on["*CLS"] = lambda _: mxg.errors.clear()
    mxg.state["OUTP"], mxg.errors = 1, ['501,"Unleveled"']
    generator.make_safe()
    assert mxg.state["OUTP"] == 0


def test_loading_and_settling_are_waited_for(connect, smw):
    generator = connect(smw)
    generator.prepare(3.1e9, -5, waveform="burst")
    generator.output(True)
    for command in ('BB:ARB:WAV:SEL "burst"', "BB:ARB:STAT ON", "OUTP:STAT ON"):
        assert smw.sent[smw.sent.index(command) + 1] == "*OPC?"
