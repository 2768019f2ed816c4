"""Paths, the device's antenna and its drift, as the analyser and the power meter see them."""

import math

import numpy as np
import pytest

TONE = "{type: cw, frequency: 24.2 GHz, power: -10 dBm}"
LOSS_DB = 60.124  # 24.2 GHz over 1 m: EN 303 883-1 table B.1
SITE = "analyser: fsw; turntable: ets-2090; elevation: ets-2090; mast: ets-2090"


def path(method="radiated", more="distance: 1 m, antenna: {gain: 20 dBi}"):
    return f"[{{name: p, range: [18 GHz, 40 GHz], method: {method}, {more}}}]"


def level(bench, frequency=24.2e9):
    return bench.sweep(frequency, rbw=1e3).mean()


def move(bench, **commands):
    for role, command in commands.items():
        bench.raw(command, role)
    bench.send("SIM:WAIT 60")


@pytest.mark.parametrize(
    ("declared", "gain_db"),
    [
        (path(), 20 - LOSS_DB),
        (path(more="distance: 1 m, antenna: {factor: 37.9 dB/m}"), 20 * math.log10(24200) - 29.77 - 37.9 - LOSS_DB),
        (path(more="distance: 2 m, antenna: {gain: 0 dBi}, chain: [{gain: 30 dB}, {loss: 4 dB}]"), 19.98 - LOSS_DB),
        (path("conducted", "chain: [{loss: 10 dB}]"), -10 - 5 - 0.512),
        (path("pre-substitution"), 20 - LOSS_DB),
        (path("fixture", ""), -50),
    ],
)
def test_paths(rig, declared, gain_db):
    bench = rig(TONE, paths=declared, device="antenna: {gain: 5 dBi, vswr: 2}")
    assert level(bench) == pytest.approx(-10 + gain_db, abs=0.02)


def test_noise_follows_friis_and_reaches_the_power_meter(rig):
    chain = "chain: [{loss: 1 dB}, {gain: 30 dB, noise_figure: 2 dB}]"
    bench = rig("", "analyser: fsw; power_meter: nrp", path("conducted", chain))
    assert bench.sweep(24e9).mean() == pytest.approx(-113.704 + 10 * math.log10(10**3.2 + 10**2.5 - 1), abs=0.02)
    watts = bench.number("INIT;FETC?", "power_meter")
    assert 10 * math.log10(watts) + 30 == pytest.approx(-173.975 + 32 + 10 * math.log10(22e9), abs=0.02)


def test_an_amplifier_compresses_every_signal(rig):
    spur = "{type: cw, frequency: 30 GHz, power: -60 dBm}"
    bench = rig(f"{TONE}, {spur}", paths=path("conducted", "chain: [{gain: 11 dB, compression: 0 dBm}]"))
    assert (level(bench), level(bench, 30e9)) == pytest.approx((0, -50), abs=0.03)


def test_ambients_stay_and_a_disconnected_antenna_is_silent(rig):
    bench = rig(bench=f"simulation: {{ambient: [{TONE}]}}")
    bench.send("SIM:STATE unpowered")
    assert level(bench) == pytest.approx(-10, abs=0.01)
    assert level(rig(TONE, bench="simulation: {disconnected: [direct]}")) < -115


def test_substitution_recovers_the_truth_on_a_lossy_site(rig):
    feed = "distance: 1 m, antenna: {gain: 20 dBi}, substitution: {antenna: {gain: 15 dBi}, chain: [{loss: 2 dB}]}"
    bench = rig(TONE, "analyser: fsw; generator: mxg", path("substitution", feed), "simulation: {site_loss: 3 dB}")
    bench.send("FREQ 24.2 GHz", "POW -20 dBm", "OUTP ON", role="generator")
    device_dbm = level(bench)
    assert device_dbm == pytest.approx(10 - LOSS_DB - 3, abs=0.02)
    bench.send("SIM:SUBSTITUTE 1")
    assert -20 - 2 + 15 + device_dbm - level(bench) == pytest.approx(-10, abs=0.02)


@pytest.mark.parametrize(
    ("antenna", "moves", "gain"),
    [
        ("{}", {"turntable": "SK 170", "elevation": "SK -80"}, 1),
        ("{}", {"mast": "PH"}, 1e-6),
        ("{}", {"mast": "SK 250"}, 0.5),
        ("{polarisation: 60°}", {"mast": "PH"}, 0.75),
        ("{pattern: dipole}", {"elevation": "SK 60"}, 0.25),
        ("{pattern: beam, exponent: 4, azimuth: 20°}", {"turntable": "SK 80"}, 1 / 16),
        ("{pattern: beam, exponent: 4, elevation: 45°}", {"mast": "SK 250"}, 0.5),
        ("{pattern: beam, exponent: 4, floor: -30 dB}", {"turntable": "SK 180"}, 1e-3),
    ],
)
def test_patterns(rig, antenna, moves, gain):
    bench = rig(TONE, SITE, path("eirp", "distance: 1 m"), simulation=f"antenna: {antenna}")
    move(bench, **moves)
    assert level(bench) == pytest.approx(-10 + 10 * math.log10(gain), abs=0.02)


def test_a_scanning_beam_has_the_mean_of_its_pattern(rig):
    bench = rig(TONE, simulation="antenna: {pattern: beam, exponent: 400, scan: {sector: 60°, period: 100 ms}}")
    mean = np.mean(np.cos(np.radians(np.linspace(-30, 30, 10_001))) ** 400)
    assert bench.sweep(24.2e9, time=10.1) == pytest.approx(-10 + 10 * math.log10(mean), abs=0.02)
    assert bench.sweep(24.2e9, time=0.101).max() == pytest.approx(-10, abs=0.02)


def test_a_reverberation_chamber_sees_the_total_power(rig):
    isotropic, beam = (
        level(rig(TONE, paths=path("reverberation", ""), simulation=f"antenna: {antenna}"))
        for antenna in ("{}", "{pattern: beam, exponent: 4, azimuth: 180°}")
    )
    assert isotropic - beam == pytest.approx(10, abs=0.02)


def test_drift_with_temperature_and_supply(rig):
    drift = "per_degree: {level: -0.05 dB, frequency: -1 MHz}\n  per_volt: {level: 0.5 dB}"
    bench = rig(TONE, "analyser: fsw; chamber: espec; supply: e36312a, channel: 2", simulation=drift)
    assert bench.ask("TEMP, S-17.0", "chamber").startswith("OK:")
    bench.send("SIM:WAIT 9000")
    assert level(bench) == pytest.approx(-10, abs=0.01)  # it still stands by
    bench.ask("MODE,CONSTANT", "chamber")
    bench.send("SIM:WAIT 9000", "VOLT 14, (@2)", role="supply")
    assert level(bench, 24.24e9) == pytest.approx(-10 + 2 + 1, abs=0.01)
    bench.send("OUTP 0, (@2)", role="supply")
    assert level(bench, 24.24e9) < -115
