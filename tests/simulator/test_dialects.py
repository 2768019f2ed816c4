"""The commands that each virtual instrument takes, changes silently or refuses."""

import random

import numpy as np
import pytest

TONE = "{type: cw, frequency: 6 GHz, power: -30 dBm}"
FRAMES = "{type: 802.15.4z, channel: 5, density: -38 dBm/MHz, burst: {length: 1 ms, period: 4 ms}}"


@pytest.fixture
def keysight(rig):
    def prepared(emitters=TONE, centre=6e9, **more):
        bench = rig(emitters, "analyser: x-series", **more)
        bench.send("INIT:CONT OFF", f"FREQ:SPAN 0;CENT {centre}", "BAND 1 MHz", "SWE:POIN 101;TIME 404 ms")
        return bench

    return prepared


@pytest.mark.parametrize("header", ["BAND", "sense:bandwidth:resolution", ":SENS:BWID:RES", "BandWidth"])
def test_long_and_short_forms(rig, header):
    bench = rig()
    bench.send(f"{header} 30 kHz")
    assert bench.number("BAND?") == 30e3


@pytest.mark.parametrize(
    ("model", "command", "code"),
    [
        ("fsw", "BANDW 1e6", -113),
        ("fsw", "FREQ:STAR 1e9;BAND 1e6", -113),
        ("fsw", "POW:ATT 10", -113),
        ("fsw", "FORM:BORD SWAP", -113),
        ("fsw", "DET:TRAC1 AVER", -113),
        ("fsw", "SWE:POIN 100", -222),
        ("fsw", "BAND 100e6", -222),
        ("fsw", "BAND", -109),
        ("fsw", "BAND wide", -104),
        ("fsw", "DET QPE", -221),
        ("fsw", "MIX:HARM:BAND W", -221),
        ("fsw", "SIM:MODE 2", -222),
        ("fsw", "SIM:STATE off", -224),
        ("fsw", "INIT:CONT OFF;:TRAC? TRACE1", -230),
        ("fsv", "BAND 40e6", -222),
        ("x-series", "INP:ATT 10", -113),
        ("x-series", "DISP:TRAC1:MODE MAXH", -113),
        ("x-series", "TRAC:X? TRACE1", -113),
        ("x-series", "DET:TRAC1 RMS", -224),
        ("x-series", "BAND 100;:SWE:TIME 1", -221),
    ],
)
def test_refusals(rig, model, command, code):
    bench = rig(instruments=f"analyser: {model}")
    assert bench.error(command) == code
    assert bench.number("*ESR?") in (16, 32)


@pytest.mark.parametrize(
    ("model", "command", "query", "reply"),
    [
        ("fsw", "BAND 1.4e6", "BAND?", 1e6),
        ("fsw", "BAND 50e6", "BAND?", 50e6),
        ("fsw", "BAND 100e3;BAND:TYPE CISP", "BAND?", 120e3),
        ("fsw", "INP:GAIN 20", "INP:GAIN?", 15),
        ("fsw", "FREQ:STOP 1e9;STAR 2e9", "FREQ:SPAN?", 10),
        ("fsw", "FREQ:CENT 1e9", "FREQ:SPAN?", 2e9),
        ("fsw", "FREQ:SPAN 10e6", "BAND:VID?", 100e3),
        ("fsv", "*RST", "SWE:POIN?", 691),
        ("x-series", "BAND 50e6", "BAND?", 8e6),
        ("x-series", "BAND 1.14e6", "BAND?", 1.1e6),
        ("x-series", "BAND 1e6;BAND:TYPE DB6", "BAND?", 1.414e6),
        ("x-series", "POW:ATT 13.2", "POW:ATT?", 14),
        ("x-series", "*RST", "AVER:COUN?", 100),
    ],
)
def test_silent_changes(rig, model, command, query, reply):
    bench = rig(instruments=f"analyser: {model}")
    bench.send(command)
    assert bench.number(query) == pytest.approx(reply, rel=1e-3)


def test_the_bench_file_takes_options_away(rig):
    bench = rig(bench="simulation: {analyser: {widest_rbw: 10 MHz, max_points: 2001, max_frequency: 26.5 GHz}}")
    assert bench.ask("BAND? MAX;:SWE:POIN? MAX;:FREQ:STOP?") == "10000000;2001;26500000000"
    assert "B8" not in bench.ask("*OPT?")


def test_byte_order_and_frequency_axis(rig, keysight):
    bench = rig(TONE)
    bench.prepare(6e9, 101e6, detector="POS")
    assert bench.trace("TRAC:X? TRACE1")[[0, -1]].tolist() == [5.95e9, 6.05e9]
    reply = bench.raw("FORM REAL,32;:INIT;*WAI;:TRAC? TRACE1")
    assert reply[:5] == b"#3404"
    assert np.frombuffer(reply[5:-1], "<f4")[50] == pytest.approx(-30, abs=0.05)

    bench = keysight()
    pairs = np.frombuffer(bench.raw("FREQ:SPAN 100e6;:FORM REAL,64;:READ:SAN1?")[6:-1], ">f8").reshape(-1, 2)
    assert pairs[[0, -1], 0].tolist() == [5.95e9, 6.05e9]
    assert pairs[50, 1] == pytest.approx(-30, abs=0.05)


def test_the_average_detector_averages_decibels_until_told_otherwise(keysight):
    bench = keysight(FRAMES, 6.4896e9)
    bench.send("DET:TRAC1 AVER")
    assert bench.trace().mean() == pytest.approx(0.25 * -38 + 0.75 * -88.7 - 2.51, abs=0.05)
    bench.send("AVER:TYPE RMS")
    assert bench.trace().mean() == pytest.approx(-38 - 6.02, abs=0.02)


def test_max_hold_runs_the_preset_count(keysight):
    bench = keysight()
    assert bench.ask("TRAC1:TYPE MAXH;:INIT;*OPC;*ESR?;*ESR?") == "0;1"
    assert bench.number("SIM:CLOCK?") == pytest.approx(40.4)


def test_confirming_a_control_command_does_not_end_the_sweep(keysight):
    assert keysight().ask("INIT;SIM:WAIT 0.1;*OPC?;SIM:CLOCK?") == "1;0.1"


def test_corrections_survive_a_reset_and_shift_the_trace(rig, keysight):
    left_on = "simulation: {analyser: {correction: 6 dB}}"
    bench = rig(TONE, bench=left_on)
    bench.send("*RST")
    assert bench.sweep(6e9).mean() == pytest.approx(-24, abs=0.01)
    bench.send(f"CORR:TRAN:SEL {bench.ask('CORR:TRAN:ACT?')}", "CORR:TRAN OFF")
    assert bench.trace().mean() == pytest.approx(-30, abs=0.01)

    bench = keysight(bench=left_on)
    levels = [
        bench.trace(f"{off};:INIT;*WAI;:TRAC? TRACE1").mean() for off in ("*CLS", "CORR:CSET:ALL OFF", "CORR:SA:GAIN 0")
    ]
    assert levels == pytest.approx([-24, -27, -30], abs=0.05)


def test_overload_latches_and_goes_with_attenuation(rig):
    bench = rig("{type: cw, frequency: 6 GHz, power: 9 dBm}")
    bench.send("INP:ATT 0")
    assert bench.sweep(6e9).mean() == pytest.approx(9 - 0.68, abs=0.05)
    assert bench.ask("STAT:QUES:POW:COND?") == "1"
    bench.send("INP:ATT 20")
    assert bench.trace().mean() == pytest.approx(9, abs=0.01)
    assert bench.ask("STAT:QUES:POW:COND?;EVEN?;EVEN?") == "0;1;0"
    bench.send("DISP:TRAC:Y:RLEV -20")
    assert bench.trace().max() == -10
    assert bench.ask("STAT:QUES:POW:COND?") == "4"


def test_too_fast_a_sweep_reads_low_and_is_flagged(rig):
    bench = rig(TONE)
    assert bench.sweep(6e9, 1e9, 10e3, "POS", time=0.1).max() < -45
    assert bench.ask("STAT:QUES:TIME:COND?") == "2"


def test_the_analysers_own_conversion_loss_counts_and_auto_id_drops_images(rig):
    path = "[{name: w, range: [75 GHz, 100 GHz], method: fixture, chain: [{mixer: w, loss: 20 dB}]}]"
    bench = rig("{type: cw, frequency: 80 GHz, power: 30 dBm}", paths=path)
    bench.send("MIX ON", "MIX:HARM:BAND W", "MIX:LOSS 20")
    assert np.sum(bench.sweep(80e9, 8e9, detector="POS") > -20.1) == 2
    bench.send("MIX:SIGN AUTO", "DISP:TRAC2:MODE MAXH")
    assert np.flatnonzero(bench.trace() > -20.1).tolist() == [50]


def test_a_sensor_needs_its_frequency_its_zero_and_its_video_bandwidth(rig):
    pulses = "{type: pulsed, frequency: 6 GHz, power: 0 dBm, width: 2 ns, prf: 1 MHz}"
    bench = rig(pulses, "power_meter: u2000x, video_bandwidth: 30 MHz")

    def read(commands, query="FETC?"):
        return bench.number(f"{commands};:INIT;:{query}", "power_meter")

    assert read("DET:FUNC AVER") == pytest.approx(-26.99 - 0.12, abs=0.01)
    assert read("FREQ 6e9") == pytest.approx(-26.99, abs=0.01)
    # A Gaussian low-pass of 30 MHz has an impulse bandwidth of 1.5054 × 60 MHz.
    peak_dbm = read('DET:FUNC NORM;:CALC2:FEED "POW:PEAK on SWEEP1"', "FETC2?")
    assert peak_dbm == pytest.approx(10 * np.log10(2e-9 * 90.3e6), abs=0.06)
    assert abs(read("DET:FUNC AVER;:UNIT:POW W;:CAL:ZERO:AUTO ONCE;*WAI")) < 1e-9


def test_a_generators_limit_caps_it_without_showing(rig):
    bench = rig(instruments="generator: smw")
    bench.send("SOUR:POW:LIM -10", "SOUR:POW:OFFS 3", "SOUR:POW 3", "OUTP ON", role="generator")
    assert bench.ask("SOUR:POW?;POW:POW?", "generator") == "3;0"
    assert bench.bench.instruments["generator"].timeline.scene.generator.whole().peak_mw == pytest.approx(0.1)
    assert bench.error("BB:ARB:WAV:SEL 'none'", "generator") == -256


def test_relabelling_a_turntable_does_not_move_it(rig):
    bench = rig(instruments="turntable: ets-2090")
    assert [bench.ask(line, "turntable") for line in ("CP 30.4", "CP?", "N2", "CP?")] == ["", "30", "", "30.4"]
    assert bench.bench.instruments["turntable"].position == 0


@pytest.mark.parametrize("model", ["fsw", "fsv", "x-series"])
def test_any_order_of_settings_gives_a_finite_trace(rig, model):
    emitters = [TONE, FRAMES, "{type: pulsed, frequency: 6 GHz, power: -20 dBm, width: 250 ns, prf: 400 kHz}"]
    emitters += ["{type: fmcw, band: [5 GHz, 7 GHz], power: -9 dBm, ramp: 1 ms, burst: {length: 4 ms, period: 9 ms}}"]
    emitters += ["{type: stepped, band: [5 GHz, 7 GHz], power: -9 dBm, steps: 50, dwell: 20 us}"]
    bench, draw = rig(", ".join(emitters), f"analyser: {model}"), random.Random(5)
    settings = {
        "FREQ:SPAN": [0, 10, 1e6, 4e9, "MAX", -1],
        "FREQ:CENT": [0, 6e9, 6.4e9, "MAX"],
        "BAND": [1, 1e3, 1e6, 8e6, "MAX", "'x'"],
        "BAND:VID": [1, 1e4, "MAX"],
        "SWE:TIME": [1e-6, 1e-3, 1, 4000],
        "DET": ["RMS", "POS", "NEG", "SAMP", "AVER", "QPE"],
        "DET:TRAC": ["POS", "NEG", "SAMP", "AVER", "QPE"],
        "BAND:TYPE": ["CISP", "NORM", "DB6"],
        "DISP:TRAC:MODE": ["MAXH", "MINH", "AVER", "WRIT"],
        "TRAC:TYPE": ["MAXH", "MINH", "AVER", "WRIT"],
        "AVER:COUN": [1, 7],
    }
    bench.send("SWE:POIN 101", "INIT:CONT OFF")
    with np.errstate(divide="raise", invalid="raise", over="raise"):
        for _ in range(100):
            for header in draw.sample(sorted(settings), 4):
                bench.raw(f"{header} {draw.choice(settings[header])}")
            level = bench.trace()
            assert np.all((level > -250) & (level < 0))


@pytest.mark.parametrize(("model", "highest_hz"), [("smw", 67e9), ("mxg", 6e9)])
def test_a_generator_has_its_real_range(rig, model, highest_hz):
    bench = rig(instruments=f"generator: {model}")
    bench.send(f"FREQ {highest_hz}", role="generator")
    assert bench.error(f"FREQ {highest_hz + 1e6}", "generator") == -222
