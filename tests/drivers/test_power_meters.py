import pytest

from pytest_uwb.errors import InstrumentError


def test_nrp_transcript(connect, nrp):
    meter = connect(nrp)
    assert {"SENS:CORR:OFFS:STAT OFF", "SENS:AVER:COUN:AUTO OFF", "SENS:AVER:TCON REP"} <= set(nrp.commands)
    nrp.sent.clear()
    meter.measure(6.5e9, "rms", 0.1)
    meter.zero()
    assert "|".join(nrp.commands) == (
        'SENS:FREQ 6500000000|SENS:FUNC "POW:AVG"|SENS:POW:AVG:APER 0.1|SENS:AVER:COUN 1|*CLS|INIT:IMM|*OPC|'
        "CAL:ZERO:AUTO ONCE"
    )


def test_u2000x_transcript(connect, u2000x):
    meter = connect(u2000x, video_bandwidth_hz=30e6)
    assert "SENS:CORR:GAIN2:STAT OFF" in u2000x.commands
    u2000x.sent.clear()
    assert meter.measure(6.5e9, "peak", 0.1).settings.vbw_hz == 30e6
    assert "|".join(u2000x.commands) == (
        'SENS:FREQ 6500000000|DET:FUNC NORM|SENS:AVER:COUN 1|CALC2:FEED "POW:PEAK on SWEEP1"|UNIT2:POW W|'
        "SENS:SWE1:OFFS:TIME 0|SENS:SWE1:TIME 0.1|*CLS|INIT:IMM|*OPC"
    )


@pytest.mark.parametrize(("detector", "level_dbm"), [("rms", -10), ("peak", 10)])
def test_watts_become_dbm(connect, either_sensor, detector, level_dbm):
    trace = connect(either_sensor).measure(6.5e9, detector, 0.1)
    assert (list(trace.x), list(trace.level), trace.doubts) == ([6.5e9], [pytest.approx(level_dbm)], ())


@pytest.mark.parametrize("duration_s", [3e-6, 0.007, 0.25, 3.3])
def test_a_mean_covers_whole_durations(connect, either_sensor, duration_s):
    multiple = connect(either_sensor).measure(6.5e9, "rms", duration_s).settings.sweep_time_s / duration_s
    assert multiple == pytest.approx(max(1, round(multiple)))


def test_a_long_peak_watch_is_made_of_several(connect, u2000x):
    readings = iter(["1e-3", "1e-1", "1e-2"])
    u2000x.state["FETC2"] = lambda: next(readings)
    trace = connect(u2000x).measure(6.5e9, "peak", 2.5)
    assert (trace.level[0], trace.settings.sweep_time_s) == (pytest.approx(20), 3)


def test_a_trace_of_means_states_its_narrow_video_bandwidth(connect, nrp):
    meter = connect(nrp, video_bandwidth_hz=30e6)
    assert meter.measure(6.5e9, "peak", 0.1).settings.vbw_hz == 8000 / 0.1 / 2
    nrp.state["CALC:FEED"] = '"POWer:AVERage"'
    meter.set_up()
    assert meter.measure(6.5e9, "peak", 0.1).settings.vbw_hz == 30e6


def test_an_nrp_whose_trace_averaging_is_unknown_measures_no_peak(connect, nrp):
    del nrp.state["SENS:TRAC:AVER:STAT"]
    assert not connect(nrp).has_peak


def test_an_average_sensor_refuses_a_peak(connect, u2000x):
    u2000x.state["DET:FUNC"] = "AVER"
    u2000x.ignore("DET:FUNC")
    meter = connect(u2000x)
    assert not meter.has_peak
    with pytest.raises(InstrumentError, match="only mean"):
        meter.measure(6.5e9, "peak", 0.1)


def test_an_unconfirmed_command_that_does_nothing_gives_no_reading(connect, u2000x):
    u2000x.ignore("SENS:SWE1:TIME")
    with pytest.raises(InstrumentError, match="unconfirmed"):
        connect(u2000x).measure(6.5e9, "peak", 0.1)


def test_negative_watts_are_a_low_level_and_a_doubt(connect, either_sensor):
    either_sensor.state["FETC"] = "-2.1e-11"
    trace = connect(either_sensor).measure(6.5e9, "rms", 0.1)
    assert trace.level[0] < -200
    assert "zeroing" in trace.doubts[0]


@pytest.mark.parametrize("reply", ["9.9E37", "-9.9E37", "9.91E37", "nan"])
def test_special_values_are_no_reading(connect, either_sensor, reply):
    either_sensor.state["FETC"] = reply
    with pytest.raises(InstrumentError, match="no valid reading"):
        connect(either_sensor).measure(6.5e9, "rms", 0.1)


def test_the_nrp_is_polled_until_it_stops_measuring(connect, nrp, clock):
    nrp.state["STAT:OPER:COND"] = lambda: 16 * (clock.now_s() < 0.25)
    connect(nrp).measure(6.5e9, "rms", 0.1)
    assert 0.25 <= clock.now_s() < 0.3


def test_an_nrp_neither_smooths_its_aperture_nor_averages_two_chopped_traces(connect, nrp):
    nrp.state |= {"SENS:POW:AVG:SMO:STAT": 1, "SENS:TRAC:REAL": 0}
    connect(nrp)
    assert (nrp.state["SENS:POW:AVG:SMO:STAT"], nrp.state["SENS:TRAC:REAL"]) == (0, 1)


def test_a_u2000x_averages_through_the_edges_of_bursts(connect, u2000x):
    u2000x.state |= {"SENS:AVER:STAT": 0, "SENS:AVER:SDET": 1}
    connect(u2000x)
    assert (u2000x.state["SENS:AVER:STAT"], u2000x.state["SENS:AVER:SDET"]) == (1, 0)


@pytest.mark.parametrize("busy_s", [0.0, 0.05])
def test_a_gate_that_reads_back_but_is_not_used_gives_no_peak(connect, u2000x, busy_s):
    u2000x.ignore("INIT:IMM")
    u2000x.busy_s = busy_s
    with pytest.raises(InstrumentError, match="before its gate of 1 s"):
        connect(u2000x).measure(6.5e9, "peak", 1.0)
