from dataclasses import replace

import numpy as np
import pytest

from pytest_uwb.errors import InstrumentError
from pytest_uwb.instruments.traces import Settings
from pytest_uwb.span import Span

W_BAND = Settings(Span(76e9, 81e9), 1001, 1e6, 3e6, "peak", "max-hold", 1.0, mixer="w", signal_id=True)
DIRECT = replace(W_BAND, span=Span(6e9, 7e9), mixer=None, signal_id=False, attenuation_db=10)


@pytest.fixture(autouse=True)
def with_mixer_ports(fsw, x_series):
    fsw.state |= dict.fromkeys(["MIX", "MIX:HARM:BAND", "MIX:SIGN", "DET2", "DISP:TRAC2:MODE"], 0)
    fsw.state |= {"MIX:LOSS": 24, "MIX:LOSS:HIGH": 24, "MIX:LOSS:TABL": "''"}
    fsw.state |= {"MIX:PORT": 2, "MIX:BIAS": 0, "MIX:HARM": 8, "MIX:HARM:BAND:PRES": None, "MIX:HARM:TYPE": "EVEN"}
    fsw.state |= {"MIX:FREQ:STAR": 75e9, "MIX:FREQ:STOP": 110e9}
    fsw.on["TRAC?"] = lambda trace: fsw.block(fsw.ramp() - 5 * (trace == "TRACE2"), "<f4")
    x_series.state |= dict.fromkeys(["SID", "DET:TRAC2", "TRAC2:TYPE"], 0)
    x_series.state |= {"FEED": "RF", "MIX:BAND": "A", "SID:MODE": "ISUP"}
    x_series.state["FETC:SAN2"] = lambda: x_series.block(np.column_stack([x_series.axis(), x_series.ramp() - 5]), "<f8")


def sweep(analyser, wanted):
    analyser.configure(wanted)
    analyser.start()
    return analyser.fetch()


@pytest.mark.parametrize(
    ("script", "there", "back"),
    [
        (
            "fsw",
            "MIX ON|MIX:HARM:BAND W|MIX:LOSS 0|MIX:LOSS:HIGH 0|MIX:SIGN ON|DISP:TRAC2:MODE MAXH|DET2 POS",
            ["MIX:SIGN OFF", "MIX OFF"],
        ),
        ("x_series", "FEED EMIX|MIX:BAND W|SID:MODE ISH|SID ON|TRAC2:TYPE MAXH|DET:TRAC2 POS", ["SID OFF", "FEED RF"]),
    ],
)
def test_a_mixer_sweep_has_its_reference_and_no_conversion_loss(connect, request, script, there, back):
    script = request.getfixturevalue(script)
    analyser = connect(script)
    script.sent.clear()
    trace = sweep(analyser, W_BAND)
    assert [command for command in dict.fromkeys(script.commands) if command in there.split("|")] == there.split("|")
    assert (trace.settings, trace.doubts) == (W_BAND, ())
    assert trace.reference == pytest.approx(trace.level - 5)
    assert trace.x == pytest.approx(76e9 + 5e6 * np.arange(1001), abs=1e-3, rel=0)
    script.sent.clear()
    trace = sweep(analyser, DIRECT)
    assert script.commands[:2] == back
    assert (trace.settings, trace.reference) == (DIRECT, None)


def test_a_span_is_cut_to_the_mixers_band(connect, either_analyser):
    analyser = connect(either_analyser)
    assert analyser.configure(replace(W_BAND, span=Span(70e9, 80e9))).span == Span(75e9, 80e9)
    with pytest.raises(InstrumentError, match="covers 75–110 GHz"):
        analyser.configure(replace(W_BAND, span=Span(60e9, 70e9)))


@pytest.mark.parametrize(
    ("script", "header", "stuck_at", "cause"),
    [
        ("fsw", "MIX:LOSS", 24, "MIX:LOSS reads 24"),
        ("fsw", "MIX:LOSS:TABL", "'fs-z110'", "counted twice"),
        ("fsw", "MIX:SIGN", "AUTO", "MIX:SIGN reads AUTO"),
        ("fsw", "DISP:TRAC2:MODE", "WRIT", "reads WRIT"),
        ("x_series", "MIX:BAND", "USB", "counted twice"),
        ("x_series", "SID:MODE", "ISUP", "unconfirmed"),
    ],
)
def test_what_would_falsify_a_mixer_sweep_is_refused(connect, request, script, header, stuck_at, cause):
    script = request.getfixturevalue(script)
    script.state[header] = stuck_at
    script.ignore(header)
    with pytest.raises(InstrumentError, match=cause):
        connect(script).configure(W_BAND)


def test_an_analyser_without_the_option_says_so_and_carries_on(connect, fsw):
    del fsw.state["MIX"]
    analyser = connect(fsw)
    with pytest.raises(InstrumentError, match="B21"):
        analyser.configure(W_BAND)
    assert analyser.configure(DIRECT) == DIRECT


def test_the_user_band_is_not_taken_for_band_u(connect, fsw):
    fsw.state["MIX:HARM:BAND"] = "USER"
    fsw.ignore("MIX:HARM:BAND")
    with pytest.raises(InstrumentError, match="reads USER, not U"):
        connect(fsw).configure(replace(W_BAND, mixer="u"))


def test_a_sweep_time_that_signal_identification_changes_is_stated(connect, x_series):
    x_series.on["SID"] = lambda value: x_series.state.update({"SID": value, "SWE:TIME": 2.0})
    trace = sweep(connect(x_series), W_BAND)
    assert (trace.settings.sweep_time_s, trace.doubts) == (2.0, ())
