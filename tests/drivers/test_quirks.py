"""What real instruments do that a plain reading of their commands does not show, on the virtual bench."""

from dataclasses import replace

import numpy as np
import pytest

from pytest_uwb.api import NoQuasiPeakDetector, Sweep
from pytest_uwb.bench.requests.sweep_time import configure_within
from pytest_uwb.errors import InstrumentError
from pytest_uwb.instruments.contract import assert_contract
from pytest_uwb.instruments.traces import Settings
from pytest_uwb.span import Span

from ..simulator.conftest import drive, files  # noqa: F401

SPUR = "{type: cw, frequency: 57.4 GHz, power: 30 dBm}"
SPUR_DBM = 30 - 50 - 20  # through the fixture and the mixer
V_BAND = Settings(Span(57.3e9, 57.5e9), 401, 1e6, 3e6, "peak", "clear-write", 0.1, mixer="v")
RARE_BURST = "{type: cw, frequency: 6 GHz, power: -30 dBm, burst: {length: 1 ms, period: 47 ms}}"
HOLD = Settings(Span(6e9, 6e9), 101, 1e6, 3e6, "peak", "max-hold", 0.002, sweeps=50)
CARRIER = "{type: cw, frequency: 100 MHz, power: -20 dBm}"


@pytest.fixture
def instrument(drive):  # noqa: F811
    def connect(model, emitters="", quirks="", role="analyser", **more):
        bench = f"simulation: {{{role}: {{{quirks}}}}}"
        return drive(role, emitters, f"{role}: {model}", bench=bench, **more)

    return connect


def v_band_path(keys=""):
    return f"[{{name: v, range: [50 GHz, 75 GHz], method: fixture, chain: [{{mixer: v, loss: 20 dB, {keys}}}]}}]"


def highest_dbm(analyser, wanted):
    analyser.configure(wanted)
    return analyser.sweep().level.max()


@pytest.mark.parametrize(
    ("keys", "stated", "left"),
    [
        ("ports: 3", {"mixer_ports": 3}, "MIX:PORT 2"),
        ("ports: 2", {"mixer_ports": 2}, "MIX:PORT 3"),
        ("ports: 2", {"mixer_ports": 2}, "MIX:HARM 10"),
        ("ports: 2, harmonic: 5", {"mixer_ports": 2, "mixer_harmonic": 5}, "MIX:HARM 6"),
        ("ports: 2, bias: 4 mA", {"mixer_ports": 2, "mixer_bias_a": 0.004}, "MIX:BIAS 0"),
    ],
)
def test_a_mixer_is_set_up_whatever_its_last_user_left(instrument, keys, stated, left):
    analyser = instrument("fsw", SPUR, paths=v_band_path(keys))
    analyser.send("MIX ON", "MIX:HARM:BAND V", left)
    analyser.set_up()
    assert highest_dbm(analyser, replace(V_BAND, **stated)) == pytest.approx(SPUR_DBM, abs=0.1)
    analyser.send(left)
    deaf = analyser.sweep()
    assert deaf.level.max() < SPUR_DBM - 30
    assert left.split()[0] in deaf.doubts[0]


@pytest.mark.parametrize("ports", [2, 3])
def test_a_mixer_of_unstated_type_is_found_by_its_signal(instrument, ports):
    analyser = instrument("fsw", SPUR, f"mixer_ports: {ports}", paths=v_band_path())
    assert highest_dbm(analyser, replace(V_BAND, span=Span(60e9, 60.2e9))) < SPUR_DBM - 30  # noise decides nothing
    assert highest_dbm(analyser, V_BAND) == pytest.approx(SPUR_DBM, abs=0.1)
    began_s = analyser.clock.now_s()
    assert highest_dbm(analyser, V_BAND) == pytest.approx(SPUR_DBM, abs=0.1)
    assert analyser.clock.now_s() - began_s < 2 * V_BAND.sweep_time_s


def test_a_bias_that_the_bench_file_does_not_state_is_refused(instrument):
    analyser = instrument("fsw", SPUR, paths=v_band_path())
    analyser.send("MIX ON", "MIX:HARM:BAND V", "MIX:BIAS 0.006")
    with pytest.raises(InstrumentError, match="bias is 6 mA"):
        analyser.configure(V_BAND)


def test_legacy_hold_is_switched_off(instrument):
    analyser = instrument("x-series", RARE_BURST, "legacy_hold: true")
    assert highest_dbm(analyser, HOLD) == pytest.approx(-30, abs=0.1)


@pytest.mark.parametrize("sweeps", [2, 50])
def test_a_max_hold_that_sweeps_once_gives_no_trace(instrument, sweeps):
    analyser = instrument("x-series", RARE_BURST, "legacy_hold: true, without: [legacy-switch]")
    for span in (Span(5.9e9, 6.1e9), HOLD.span):
        with pytest.raises(InstrumentError, match="ended much sooner"):
            highest_dbm(analyser, replace(HOLD, span=span, sweeps=sweeps))


@pytest.mark.parametrize(("model", "option"), [("fsw", "K54"), ("x-series", "EMC")])
def test_a_missing_quasi_peak_option_is_named_and_the_peak_still_serves(instrument, model, option):
    analyser = instrument(model, CARRIER, "without: [emi]")
    peak = Settings(Span(1e8, 1e8), 101, 120e3, 1e6, "peak", "clear-write", 0.1)
    with pytest.raises(NoQuasiPeakDetector, match=f"option {option}"):
        analyser.configure(replace(peak, detector="quasi-peak"))
    assert highest_dbm(analyser, peak) == pytest.approx(-20, abs=0.1)


@pytest.mark.parametrize(("without", "rbw_hz"), [("", 50e6), ("preselector-bypass", 5e6)])
def test_a_preselector_does_not_lower_a_short_pulse(instrument, without, rbw_hz):
    pulses = "{type: pulsed, frequency: 8.2 GHz, power: 10 dBm, width: 1 ns, prf: 100 kHz}"
    analyser = instrument("fsw", pulses, f"preselector: 30 MHz, without: [{without}]")
    wide = Settings(Span(8.2e9, 8.2e9), 101, 50e6, 80e6, "peak", "clear-write", 0.01, attenuation_db=10)
    assert analyser.configure(wide).rbw_hz == rbw_hz
    impulse_dbm = 10 + 20 * np.log10(1e-9 * 1.5054 * rbw_hz)
    assert analyser.sweep().level.max() == pytest.approx(impulse_dbm, abs=0.2)
    analyser.configure(replace(wide, rbw_hz=1e6))
    assert without or analyser.ask("INP:FILT:YIG?") == ["1"]  # it rejects images again


@pytest.mark.parametrize(
    ("span", "rbw_hz"), [(Span(7.5e9, 9e9), 50e6), (Span(8.23e9, 9e9), 50e6), (Span(9e9, 12e9), 5e6)]
)
def test_a_bypassed_preselector_leaves_no_image_in_a_trace(instrument, span, rbw_hz):
    analyser = instrument("fsw", "{type: cw, frequency: 8.2 GHz, power: -10 dBm}", "preselector: 30 MHz")
    analyser.configure(Settings(span, 601, 50e6, 80e6, "peak", "clear-write", 0.1, attenuation_db=10))
    trace = analyser.sweep()
    assert (trace.settings.rbw_hz, trace.doubts) == (rbw_hz, ())
    assert trace.level[trace.x > 8.5e9].max() < -50


def test_an_rbw_that_needs_a_missing_option_is_named(instrument):
    analyser = instrument("fsw", CARRIER, "widest_rbw: 10 MHz")
    analyser.configure(Settings(Span(1e8, 1e8), 101, 50e6, 80e6, "peak", "clear-write", 0.01))
    trace = analyser.sweep()
    needs_it = Sweep(detector="peak", rbw_hz=50e6)
    assert "lacks the option for an RBW above 10 MHz" in needs_it._naming_missing_filter(trace, analyser).doubts[0]
    assert not replace(needs_it, rbw_range_hz=(1e6, 50e6))._naming_missing_filter(trace, analyser).doubts


@pytest.mark.parametrize(("points", "min_dwell_s"), [(1060, 0.0), (1960, 0.0), (1060, 0.99e-3)])
def test_a_sweep_time_that_is_rounded_up_keeps_the_dwell_time(instrument, points, min_dwell_s):
    analyser = instrument("fsw", quirks="sweep_time_digits: 2")
    wanted = Settings(Span(6e9, 7e9), points, 1e6, 3e6, "rms", "max-hold", points * 1e-3)
    rounded = analyser.configure(wanted)
    assert rounded.dwell_s > 1.01e-3
    assert min_dwell_s <= configure_within(analyser, wanted, rounded, 0.0, min_dwell_s, 1e-3).dwell_s <= 1e-3


@pytest.mark.parametrize(("model", "quirks"), [("nrp", "latches: true"), ("nrx", "")])
def test_a_sensor_is_read_again_and_again(instrument, model, quirks):
    meter = instrument(model, CARRIER, quirks, "power_meter")
    assert [meter.measure(1e8, "rms", 0.05).level[0] for _ in range(2)] == pytest.approx([-20, -20], abs=0.05)


@pytest.mark.parametrize("model", ["dpo4000", "rtp"])
def test_a_scope_records_a_carrier(instrument, model):
    capture = instrument(model, CARRIER, role="scope").capture(30e-6, 1e9)
    assert capture.codes.size / capture.sample_rate_hz >= 30e-6 * 0.999
    assert round(capture.sample_rate_hz) >= 1e9 and not capture.clipped
    volts = capture.codes * capture.volts_per_code + capture.offset_v
    assert 10 * np.log10(np.mean(volts**2) / 50 * 1e3) == pytest.approx(-20, abs=0.1)


def test_a_record_that_reaches_the_edge_of_an_rtp_screen_is_clipped(instrument):
    assert instrument("rtp", CARRIER, "full_scale: 20 mV", "scope").capture(10e-6, 1e9).clipped


@pytest.mark.parametrize(
    ("role", "model"), [("analyser", "esw"), ("power_meter", "nrx"), ("scope", "rtp"), ("scope", "dpo4000")]
)
def test_it_is_recognised_and_keeps_its_contract(instrument, role, model):
    assert_contract(instrument(model, role=role))


def test_a_maturo_controller_on_lan_ends_its_replies_with_nul(drive):  # noqa: F811
    bench = "simulation: {faults: [{type: nul, role: turntable}]}"
    assert drive("turntable", "", "turntable: maturo-ncd", driver="maturo-ncd", bench=bench).turn_to(60) == 60


@pytest.mark.parametrize(("power_dbm", "verdicts"), [(11.8, {"pass", "fail"}), (8.0, {"pass"})])
def test_a_run_with_a_preselector_judges_the_true_peak(uwb, small_bench, power_dbm, verdicts):
    """A Gaussian pulse (σ = 1.80 ns) loses 9.85 dB in 50 MHz (σ = 5.30 ns). Its image would fail at 10.86 GHz."""
    pulses = {"type": "pulsed", "frequency": "8.2 GHz", "power": f"{power_dbm} dBm", "width": "3 ns", "prf": "100 kHz"}
    mode = {"name": "m", "signal": "impulse", "band": ["8 GHz", "8.4 GHz"], "repetition_time": "1 ms", "prf": "100 kHz"}
    device = {"name": "EUT", "standards": {"en303883": "limits.yaml"}, "modes": [mode]}
    run = uwb(
        device | {"simulation": {"common": [pulses | {"shape": "gaussian"}]}},
        "-mpeak_psd",
        bench=small_bench(simulation={"analyser": {"preselector": "30 MHz"}}),
        limits="peak_psd: [{range: [7.5 GHz, 9 GHz], max: 0 dBm/50 MHz}, "
        "{range: [10 GHz, 12 GHz], max: -10 dBm/50 MHz}]",
    )
    assert {result["verdict"] for result in run.results()} == verdicts, run.output
    assert run.worst()["value"] == pytest.approx(power_dbm - 9.85, abs=0.3)


def test_a_sweep_time_that_is_rounded_to_whole_repetitions_misses_no_line(simulated, small_bench):
    burst = {"length": "0.5 ms", "period": "10 ms"}
    emitters = [
        {"type": "ofdm", "band": ["6.4 GHz", "6.6 GHz"], "density": "-60 dBm/MHz", "burst": burst},
        {"type": "cw", "frequency": "6.5033 GHz", "power": "-35 dBm", "burst": burst},
    ]
    bench = small_bench(simulation={"analyser": {"sweep_time_digits": 2}})
    result = simulated(emitters, "-mmean_psd", mode={"repetition_time": "10 ms"}, bench=bench).one("mean_psd")
    assert (result["verdict"], result["value"]) == ("fail", pytest.approx(-35 - 3.01, abs=0.2))  # on for half of 1 ms
