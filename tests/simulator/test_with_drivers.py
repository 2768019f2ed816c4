"""The real drivers against the virtual instruments, through pyvisa on loopback sockets."""

import numpy as np
import pytest

from pytest_uwb.instruments.traces import Settings
from pytest_uwb.span import Span

ANNEX_F = "{type: pulsed, frequency: 6 GHz, power: -20 dBm, width: 250 ns, prf: 400 kHz}"
SUPPLIED = "environment: {supply: {nominal: 3.3 V}}"
CENTRE = Span(6e9, 6e9)


def take(analyser, span, rbw, detector, time=1.0, points=401, **more):
    analyser.configure(Settings(span, points, rbw, 3 * rbw, detector, "max-hold", time, attenuation_db=10, **more))
    analyser.start()
    return analyser.fetch()


@pytest.mark.parametrize(("model", "rms_dbm"), [("fsw", -30.55), ("fsv", -30.55), ("x-series", -30.70)])
def test_annex_f_with_the_last_users_correction_left_on(drive, model, rms_dbm):
    analyser = drive("analyser", ANNEX_F, f"analyser: {model}", bench="simulation: {analyser: {correction: 6 dB}}")
    assert analyser.identity.is_virtual
    # The X-series stops at 8 MHz, where the sum of the lines is 0.15 dB lower.
    assert take(analyser, CENTRE, 10e6, "rms").level == pytest.approx(rms_dbm, abs=0.03)
    assert take(analyser, CENTRE, 10e6, "peak").level == pytest.approx(-20, abs=0.15)
    lines = take(analyser, CENTRE.widened(0.5e6), 10e3, "rms", sweeps=3)
    assert (lines.x[lines.level.argmax()], lines.level.max()) == pytest.approx((6e9, -40), abs=0.1)
    assert not lines.overloaded and not lines.doubts


@pytest.mark.parametrize("model", ["fsw", "x-series"])
def test_quasi_peak_overload_and_haste(drive, model):
    tones = (
        "{type: cw, frequency: 300 MHz, power: -30 dBm}, {type: cw, frequency: 1 GHz, power: 12 dBm, source: receiver}"
    )
    analyser = drive("analyser", tones, f"analyser: {model}")
    assert take(analyser, Span(3e8, 3e8), 120e3, "quasi-peak").level.max() == pytest.approx(-30, abs=0.03)
    assert take(analyser, Span(1e8, 1e9), 10e3, "peak", time=0.01).doubts
    analyser.link.query("SIM:STATE receive;*OPC?")
    assert take(analyser, Span(3e8, 3e8), 1e6, "rms").overloaded


@pytest.mark.parametrize("model", ["nrp", "u2000x"])
def test_power_meters(drive, model):
    meter = drive("power_meter", ANNEX_F, f"power_meter: {model}")
    assert meter.measure(6e9, "rms", 0.01).level == pytest.approx(np.array([-30]), abs=0.02)
    assert meter.measure(6e9, "peak", 0.01).level == pytest.approx(np.array([-20]), abs=0.1)


@pytest.mark.parametrize(("model", "image_hz"), [("fsw", 2.66e9), ("x-series", 0.645e9)])
def test_a_mixer_makes_images_that_the_reference_sweep_moves(drive, model, image_hz):
    path = "{name: w, range: [75 GHz, 100 GHz], method: fixture, chain: [{mixer: w, loss: 20 dB}]}"
    analyser = drive("analyser", "{type: cw, frequency: 80 GHz, power: 30 dBm}", f"analyser: {model}", f"[{path}]")
    trace = take(analyser, Span(76e9, 84e9), 1e6, "peak", points=8001, mixer="w", signal_id=True)
    assert trace.level.max() == pytest.approx(30 - 50 - 20, abs=0.05)
    for level, shown_hz in ((trace.level, 80e9 - image_hz), (trace.reference, 80e9 + image_hz)):
        assert set(np.round(trace.x[level > -41], -7)) <= {80e9, round(shown_hz + 1e6, -7), round(shown_hz - 1e6, -7)}
        assert level[np.abs(trace.x - shown_hz) < 2e6].max() > -41
    assert not trace.doubts
    assert take(analyser, Span(70e9, 75e9), 1e6, "peak", mixer="v").level.max() < -80
    assert take(analyser, Span(1e9, 40e9), 1e6, "peak").level.max() < -70


@pytest.mark.parametrize("model", ["smw", "mxg"])
def test_generators_feed_the_victim_antenna(drive, model):
    bench = "victim: {antenna: {gain: 10 dBi}, chain: [{loss: 3 dB}], distance: 1 m}\n"
    bench += "simulation: {waveforms: {bwa: {bandwidth: 7 MHz, burst: {length: 1 ms, period: 5 ms}}}}"
    generator = drive("generator", "", f"generator: {model}", bench=bench)
    for signal in ({}, {"pulse_s": (1e-6, 1e-3)}, {"waveform": "bwa"}):
        generator.prepare(24.2e9, -10, **signal)
        generator.clock.sleep(1)
        generator.output(True)
        generator.clock.sleep(2)
    signals = generator.world.victim_signals(0, 9)
    assert [(signal.from_s, min(signal.to_s, 9)) for signal in signals] == [(1, 3), (4, 6), (7, 9)]
    levels_dbm = [10 * np.log10(signal.whole().mean_mw) for signal in signals]
    assert levels_dbm == pytest.approx(-10 + 7 - 60.12 + np.array([0, -30, -6.99]), abs=0.03)


@pytest.mark.parametrize("model", ["ets-2090", "maturo-ncd"])
def test_positioners_take_virtual_time(drive, model):
    for role, field in (("turntable", "azimuth_deg"), ("elevation", "elevation_deg")):
        axis = drive(role, "", f"{role}: {model}", driver=model)
        assert axis.turn_to(60) == 60
        assert 5 <= axis.clock.now_s() < 7.5  # the driver polls every 2 s at most
        assert getattr(axis.world.timeline.scene, field).at(axis.clock.now_s()) == 60
    mast = drive("mast", "", f"mast: {model}", driver=model)
    assert mast.raise_to(2.5) == 2.5
    mast.polarise("horizontal")
    assert mast.world.timeline.scene.tilt_deg.at(mast.clock.now_s()) == 90


@pytest.mark.parametrize("model", ["e36312a", "hmp"])
def test_supplies(drive, model):
    supply = drive("supply", "", f"supply: {model}, safe_voltage: [0 V, 5 V]", device=SUPPLIED)
    assert supply.volts() == 3.3
    supply.apply(2.8)
    assert (supply.volts(), supply.world.timeline.scene.supply_v) == pytest.approx((2.8, 2.8))
    supply.make_safe()
    assert supply.volts() == 0


@pytest.mark.parametrize(("model", "driver"), [("espec", "espec-p300"), ("watlow-f4t", None)])
def test_chambers_settle_exponentially(drive, model, driver):
    chamber = drive("chamber", "", f"chamber: {model}, safe_temperature: [-40 °C, 85 °C]", driver=driver)
    chamber.aim_at(-20)
    chamber.clock.sleep(300 - chamber.clock.now_s())
    assert chamber.celsius() == pytest.approx(-20 + 43 / np.e, abs=0.05)
