import math
from dataclasses import replace

import numpy as np
import pytest

from pytest_uwb.errors import InstrumentError
from pytest_uwb.instruments.link import LinkError
from pytest_uwb.instruments.traces import Settings
from pytest_uwb.span import Span

MEAN = Settings(Span(6e9, 7e9), 1001, 1e6, 3e6, "rms", "max-hold", 1.001, sweeps=3, attenuation_db=20)


def sweep(analyser, wanted=MEAN):
    analyser.configure(wanted)
    analyser.start()
    return analyser.fetch()


def test_fsw_transcript(connect, fsw):
    analyser = connect(fsw)
    assert {"*RST", "INIT:CONT OFF", "FORM REAL,32", "UNIT:POW DBM", "SWE:TYPE SWE"} <= set(fsw.commands)
    assert {"DISP:WIND:TRAC:Y:RLEV:OFFS 0", "FREQ:OFFS 0", "INP:EGA OFF", "POW:NCOR OFF"} <= set(fsw.commands)
    fsw.sent.clear()
    trace = sweep(analyser)
    assert "|".join(fsw.commands) == (
        "FREQ:STAR 6000000000|FREQ:STOP 7000000000|DISP:TRAC1:MODE MAXH|DET RMS|BAND:TYPE NORM|BAND 1000000|"
        "BAND:VID 3000000|SWE:POIN 1001|SWE:COUN 3|INP:ATT 20|DISP:WIND:TRAC:Y:RLEV 10|SWE:TIME 1.001|*CLS|INIT|*OPC"
    )
    assert "TRAC? TRACE1" in fsw.sent
    assert trace.settings == MEAN


def test_x_series_transcript(connect, x_series):
    analyser = connect(x_series)
    assert {"INST:SEL SA", "CONF:SAN", "FORM REAL,64", "CORR:CSET:ALL OFF", "CORR:SA:GAIN 0"} <= set(x_series.commands)
    x_series.sent.clear()
    trace = sweep(analyser)
    assert "|".join(x_series.commands) == (
        "FREQ:STAR 6000000000|FREQ:STOP 7000000000|TRAC1:TYPE MAXH|DET:TRAC1 AVER|AVER:TYPE RMS|BAND:TYPE DB3|"
        "BAND 1000000|BAND:VID 3000000|SWE:POIN 1001|AVER:COUN 3|POW:ATT 20|DISP:WIND:TRAC:Y:RLEV 10|SWE:TIME 1.001|"
        "*CLS|TRAC1:TYPE MAXH|INIT:IMM|*OPC"
    )
    assert trace.settings == replace(MEAN, vbw_hz=math.inf)


def test_a_sweep_gives_the_trace_in_few_messages(connect, either_analyser):
    analyser = connect(either_analyser)
    assert (analyser.frequency_range, analyser.max_points) == (Span(10e6, 26.5e9), 100001)
    either_analyser.messages = 0
    trace = sweep(analyser)
    assert trace.x == pytest.approx(6e9 + 1e6 * np.arange(1001), abs=1e-3, rel=0)
    assert trace.level == pytest.approx(-90 + 0.05 * np.arange(1001))
    assert (trace.overloaded, trace.doubts) == (False, ())
    assert either_analyser.messages <= 9


def test_points_in_the_middle_of_their_bins_are_reported_there(connect, fsw):
    centres = 6e9 + (np.arange(1001) + 0.5) * 1e9 / 1001
    fsw.state["TRAC:X"] = fsw.block(centres, "<f4")
    assert sweep(connect(fsw)).x == pytest.approx(centres, abs=1e-3, rel=0)


def test_zero_span_has_a_time_axis(connect, either_analyser):
    trace = sweep(connect(either_analyser), replace(MEAN, span=Span(6.5e9, 6.5e9)))
    assert trace.settings.span == Span(6.5e9, 6.5e9)
    assert trace.x == pytest.approx(1e-3 * np.arange(1001))


def test_no_sweep_time_means_coupled(connect, either_analyser):
    assert connect(either_analyser).configure(replace(MEAN, sweep_time_s=None)).sweep_time_s == 0.08
    assert "SWE:TIME:AUTO ON" in either_analyser.commands


@pytest.mark.parametrize(("script", "rbw_hz", "vbw_hz"), [("fsw", 10e6, 10e6), ("x_series", 8e6, 50e6)])
def test_an_rbw_above_the_widest_gives_the_widest_and_is_remembered(connect, request, script, rbw_hz, vbw_hz):
    script = request.getfixturevalue(script)
    analyser = connect(script)
    for _ in range(2):
        script.messages = 0
        settings = analyser.configure(replace(MEAN, detector="peak", rbw_hz=50e6, vbw_hz=None))
        assert (settings.rbw_hz, settings.vbw_hz) == (rbw_hz, vbw_hz)
    assert script.messages == 2


def test_a_vbw_rounded_below_the_rbw_is_raised(connect, fsw):
    fsw.on["BAND:VID"] = lambda value: fsw.state.update({"BAND:VID": 5e6 if float(value) < 7e6 else 20e6})
    assert connect(fsw).configure(replace(MEAN, rbw_hz=6e6, vbw_hz=6e6)).vbw_hz == 20e6


def test_other_values_out_of_range_give_the_nearest(connect, fsw):
    fsw.limit("SWE:POIN", 101, 32001)
    fsw.limit("SWE:TIME", 1e-3, 16000)
    settings = connect(fsw).configure(replace(MEAN, span=Span(20e9, 40e9), points=50000, sweep_time_s=1e-5))
    assert (settings.span, settings.points, settings.sweep_time_s) == (Span(20e9, 26.5e9), 32001, 1e-3)


def test_quasi_peak_uses_the_cispr_filter(connect, fsw):
    fsw.on["BAND:TYPE"] = lambda value: fsw.state.update({"BAND:TYPE": value.replace("CISP", "PULS")})
    assert connect(fsw).configure(replace(MEAN, detector="quasi-peak", rbw_hz=120e3)).detector == "quasi-peak"
    assert fsw.commands.index("BAND:TYPE CISP") < fsw.commands.index("DET QPE")


def test_a_log_average_is_not_called_rms(connect, x_series):
    x_series.ignore("AVER:TYPE")
    assert connect(x_series).configure(MEAN).detector == "average (LOG)"


def test_fft_is_refused(connect, fsw):
    fsw.state["SWE:TYPE:USED"] = "FFT"
    with pytest.raises(InstrumentError, match="FFT"):
        connect(fsw).configure(MEAN)


def test_active_transducers_are_switched_off(connect, fsw):
    tables = ["horn", "cable 2"]
    fsw.state |= {"CORR:TRAN:SEL": "", "CORR:TRAN:ACT": lambda: ",".join(f"'{table}'" for table in tables)}
    fsw.on["CORR:TRAN"] = lambda value: tables.remove(fsw.state["CORR:TRAN:SEL"].strip("'"))
    connect(fsw)
    assert tables == []


@pytest.mark.parametrize("header", ["CORR:SA:GAIN", "CORR:CSET:ALL", "FORM:BORD"])
def test_a_correction_that_stays_on_stops_the_set_up(connect, x_series, header):
    x_series.ignore(header)
    with pytest.raises(InstrumentError, match=f"{header} reads"):
        connect(x_series)


@pytest.mark.parametrize(
    ("script", "register", "bit", "overloaded", "doubt"),
    [
        ("fsw", "POW:EVEN", 0, True, ""),
        ("fsw", "POW:COND", 2, True, ""),
        ("fsw", "POW:COND", 3, True, "disconnected"),
        ("fsw", "TIME:COND", 1, False, "too short"),
        ("x_series", "INT:EVEN", 4, True, ""),
        ("x_series", "INT:COND", 5, True, ""),
        ("x_series", "INT:COND", 12, False, "stale"),
        ("x_series", "INT:UNC:COND", 0, False, "Meas Uncal"),
    ],
)
def test_status_bits_reach_the_trace(connect, request, script, register, bit, overloaded, doubt):
    script = request.getfixturevalue(script)
    script.state[f"STAT:QUES:{register}"] = 1 << bit
    trace = sweep(connect(script))
    assert (trace.overloaded, len(trace.doubts)) == (overloaded, bool(doubt))
    assert doubt in "".join(trace.doubts)


@pytest.mark.parametrize(("header", "doubt"), [("BAND", "settings changed"), ("FREQ:OFFS", "FREQ:OFFS")])
def test_a_setting_changed_during_the_sweep_is_a_doubt(connect, either_analyser, header, doubt):
    analyser = connect(either_analyser)
    analyser.configure(MEAN)
    analyser.start()
    either_analyser.state[header] = 100e3
    assert doubt in analyser.fetch().doubts[0]


@pytest.mark.parametrize(
    ("levels", "dtype", "cause"),
    [
        (np.linspace(-90, -40, 1001), ">f4", "byte order"),
        (np.full(1001, -80.0), ">f4", "byte order"),
        (np.full(1000, -80.0), "<f4", "4000 bytes"),
        (np.full(1001, np.nan), "<f4", "impossible"),
        *((np.r_[np.full(1000, -80.0), special], "<f4", "9.9e37") for special in (9.9e37, -9.9e37, 9.91e37)),
    ],
)
def test_an_impossible_trace_is_refused(connect, fsw, levels, dtype, cause):
    fsw.state["TRAC"] = fsw.block(levels, dtype)
    with pytest.raises(InstrumentError, match=cause):
        sweep(connect(fsw))


def test_integers_may_come_in_exponent_form(connect, fsw):
    fsw.on["SWE:POIN"] = lambda value: fsw.state.update({"SWE:POIN": f"{float(value):.5E}"})
    assert connect(fsw).configure(MEAN).points == 1001


def test_a_long_sweep_is_waited_for(connect, either_analyser, clock):
    either_analyser.busy_s = 3100
    sweep(connect(either_analyser), replace(MEAN, sweep_time_s=1000))
    assert 3100 <= clock.now_s() <= 3101


def test_an_early_operation_complete_does_not_fetch_the_old_trace(connect, fsw, clock):
    fsw.busy_s = 0.0
    fsw.state["TRAC"] = lambda: fsw.block(np.full(1001, -40 if clock.now_s() > 4 else -90), "<f4")
    assert set(sweep(connect(fsw)).level) == {-40}


def test_a_sweep_that_never_ends_is_aborted(connect, either_analyser):
    either_analyser.busy_s = math.inf
    analyser = connect(either_analyser)
    with pytest.raises(InstrumentError, match="trigger"):
        sweep(analyser)
    assert analyser.link.query("*OPC?") and "ABOR" in either_analyser.commands
    with pytest.raises(InstrumentError, match="start"):
        analyser.fetch()


def test_an_unknown_command_is_named_and_leaves_no_error_behind(connect, either_analyser):
    analyser = connect(either_analyser)
    del either_analyser.state["FREQ:CENT"]
    with pytest.raises(InstrumentError, match="Undefined header;FREQ:CENT"):
        analyser.configure(MEAN)
    assert either_analyser.errors == []


def test_a_reply_out_of_step_ends_the_link(connect, fsw):
    analyser = connect(fsw)
    fsw.errors.append("1")
    with pytest.raises(LinkError, match="out of step"):
        analyser.configure(MEAN)


def test_an_x_series_in_another_mode_is_reset_in_swept_sa(connect, x_series):
    x_series.state |= {"INST:SEL": "BASIC", "FREQ:STOP": 1e9}
    x_series.on["*RST"] = lambda _: x_series.state.update(
        {"FREQ:STOP": 26.5e9} if x_series.state["INST:SEL"] == "SA" else {}
    )
    assert connect(x_series).frequency_range.high == 26.5e9


def test_the_status_filters_are_preset(connect, either_analyser):
    either_analyser.state["STAT:PRES"] = None
    connect(either_analyser)
    assert "STAT:PRES" in either_analyser.commands


def test_an_fsv_that_cannot_tell_the_sweep_type_in_use_is_asked_the_one_set(connect, fsw):
    del fsw.state["SWE:TYPE:USED"]
    analyser = connect(fsw)
    assert analyser.configure(MEAN) == MEAN
    fsw.state["SWE:TYPE"] = "FFT"
    with pytest.raises(InstrumentError, match="FFT"):
        analyser.configure(MEAN)
