"""What the virtual analyser reads, against published values and closed forms."""

import numpy as np
import pytest

ANNEX_F = "{type: pulsed, frequency: 6 GHz, power: -20 dBm, width: 250 ns, prf: 400 kHz}"
FRAMES = "{type: 802.15.4z, channel: 5, density: -38 dBm/MHz, burst: {length: 315 us, period: 4 ms}}"
TONE = "{type: cw, frequency: 6 GHz, power: -30 dBm}"
FLOOR_DBM = -113.975 + 0.271 + 25  # kT in a 1 MHz Gaussian filter, with 15 dB of noise figure behind 10 dB
WORST_MS_DBM = -38 + 10 * np.log10(0.315)


def mean_db(level):
    return 10 * np.log10(np.mean(10 ** (level / 10)))


def test_annex_f(rig):
    bench = rig(ANNEX_F)
    assert bench.sweep(6e9, rbw=10e6) == pytest.approx(-30.55, abs=0.02)
    assert bench.sweep(6e9, rbw=10e6, detector="POS", time=1e-3).max() == pytest.approx(-20.0, abs=0.1)
    assert bench.sweep(6e9, rbw=10e3).max() == pytest.approx(-40.0, abs=0.02)
    assert bench.sweep(6e9, rbw=10e3, detector="POS").max() == pytest.approx(-40.0, abs=0.02)
    for rbw in (30e3, 1e6):
        channel = mean_db(bench.sweep(6e9, 40e6, rbw, points=401)) + 10 * np.log10(40e6 / (1.0645 * rbw))
        assert channel == pytest.approx(-30.09, abs=0.02)


@pytest.mark.parametrize(("rbw", "ramp", "loss"), [(1e6, "30 us", 6.56), (3e6, "10 us", 2.50)])
def test_chirp_loss(rig, rbw, ramp, loss):
    bench = rig(f"{{type: fmcw, band: [6 GHz, 6.3 GHz], power: -10 dBm, ramp: {ramp}}}")
    assert bench.sweep(6.15e9, 100e6, rbw, "POS") == pytest.approx(-10 - loss, abs=0.05)


def test_max_hold_finds_the_worst_millisecond_only_if_the_sweeps_drift(rig):
    bench = rig(FRAMES)
    drifting = bench.sweep(6.4896e9, 201e6, time=0.201, points=201, sweeps=200)
    assert np.sum(np.abs(drifting - WORST_MS_DBM) < 0.05) in (0, 201)  # the windows lie on one grid of 1 ms
    assert drifting.min() > WORST_MS_DBM - 3.1
    assert bench.sweep(6.4896e9, 201e6, time=0.2011, points=201, sweeps=200) == pytest.approx(WORST_MS_DBM, abs=0.05)
    locked = bench.sweep(6.4896e9, 200e6, time=0.2, points=200, sweeps=200)
    assert np.sum(locked < -80) >= 100


def test_a_long_dwell_averages_over_the_period(rig):
    level = rig(FRAMES).sweep(6.4896e9, 100e6, time=0.404)
    assert level == pytest.approx(-38 + 10 * np.log10(0.315 / 4), abs=0.03)


def test_rms_in_a_wide_bin_loses_a_tone_and_peak_does_not(rig):
    bench = rig(TONE)
    assert bench.sweep(6e9, 1010e6).max() == pytest.approx(-30 + 10 * np.log10(0.10645), abs=0.02)
    assert bench.sweep(6.004e9, 1010e6, detector="POS").max() == pytest.approx(-30, abs=0.05)
    assert bench.sweep(6.004e9, 1010e6, detector="SAMP").max() < -75


def test_zero_span_resolves_bursts_and_pulses(rig):
    bursts = rig(FRAMES).sweep(6.4896e9, time=8e-3, points=8000)
    assert np.sum(bursts > -41) == pytest.approx(630, abs=2)
    pulses = rig(ANNEX_F).sweep(6e9, rbw=50e6, time=25e-6, points=2500, detector="SAMP")
    assert np.mean(pulses > -26) == pytest.approx(0.1, abs=0.006)
    assert np.sum(np.diff((pulses > -26).astype(int)) == 1) in (9, 10)


def test_changes_during_a_sweep_show_at_their_time(rig):
    bench = rig(TONE)
    bench.prepare(6e9, time=1.0, points=1000)
    bench.send("INIT", "SIM:WAIT 0.25;SIM:STATE unpowered", "SIM:WAIT 0.5;SIM:STATE transmit")
    assert np.flatnonzero(bench.trace("*WAI;TRAC? TRACE1") < -80).tolist() == list(range(250, 750))
    assert bench.number("SIM:CLOCK?") == 1.0


@pytest.mark.parametrize(
    ("state", "shown"),
    [("transmit", [1, 2, 4]), ("tx-disabled", [2]), ("receive", [2, 3]), ("unpowered", [])],
)
def test_states(rig, state, shown):
    spurs = "{type: cw, frequency: 2 GHz, power: -50 dBm, source: digital}, "
    spurs += "{type: cw, frequency: 3 GHz, power: -50 dBm, source: receiver}"
    carrier = "{type: cw, frequency: 1 GHz, power: -20 dBm, harmonics: [-90 dB, -90 dB, -30 dB]}"
    bench = rig(carrier, simulation=f"common: [{spurs}]")
    bench.send(f"SIM:STATE {state}")
    assert [n for n in (1, 2, 3, 4) if bench.sweep(n * 1e9).max() > -50.1] == shown


def test_noise_statistics(rig):
    bench = rig()
    rms = 10 ** (bench.sweep(6e9, time=1.0, points=10_000) / 10)
    assert 10 * np.log10(rms.mean()) == pytest.approx(FLOOR_DBM, abs=0.02)
    assert rms.std() / rms.mean() == pytest.approx(1 / np.sqrt(1.505 * 1e6 * 1e-4), rel=0.05)
    sample = bench.sweep(6e9, detector="SAMP", points=10_000) - FLOOR_DBM
    assert np.mean(sample > 0) == pytest.approx(np.exp(-1), abs=0.02)
    assert sample.mean() == pytest.approx(-2.51, abs=0.15)
    assert mean_db(bench.sweep(6e9, detector="AVER")) == pytest.approx(FLOOR_DBM - 1.05, abs=0.03)


@pytest.mark.parametrize(("detector", "reduce"), [("POS", np.max), ("RMS", np.mean)])
def test_held_noise_against_filtered_samples(rig, detector, reduce):
    size, rate = 2**19 + 2**18, 10e6
    noise = np.random.default_rng(2).normal(size=(size, 2)) @ [1, 1j]
    power = np.abs(np.fft.ifft(noise * 2 ** (-2 * (np.fft.fftfreq(size, 1 / rate) / 1e6) ** 2))) ** 2
    held = reduce((power / power.mean()).reshape(-1, 6, 512), axis=2).max(axis=1)
    level = rig().sweep(6e9, detector=detector, time=0.0512, points=1000, sweeps=6)
    assert level.mean() - FLOOR_DBM == pytest.approx(np.mean(10 * np.log10(held)), abs=0.15)


def test_a_narrow_video_filter_lowers_peaks(rig):
    bench = rig(ANNEX_F)
    levels = [bench.sweep(6e9, rbw=10e6, detector="POS", vbw=vbw).mean() for vbw in (10e6, 500e3, 1e3)]
    assert levels[0] > levels[1] + 3
    assert levels[2] == pytest.approx(-40, abs=1.2)  # the mean voltage


@pytest.mark.parametrize(
    ("prf", "input_db", "within"), [(1000, -8, 1), (20, 9, 1), (10, 14, 1.5), (2, 26, 2), (1, 28.5, 2), (0.1, 31.5, 2)]
)
def test_quasi_peak_follows_the_cispr_pulse_response(rig, prf, input_db, within):
    def reading(prf):
        bench = rig(f"{{type: pulsed, frequency: 300 MHz, power: 20 dBm, width: 100 ns, prf: {prf} Hz}}")
        bench.send("INP:ATT 30", "BAND:TYPE CISP")
        return bench.sweep(300e6, rbw=120e3, detector="QPE", time=20).max()

    assert reading(100) - reading(prf) == pytest.approx(input_db, abs=within)


def test_quasi_peak_reads_a_tone_right_once_the_meter_has_risen(rig):
    bench = rig(TONE)
    bench.send("BAND:TYPE CISP")
    assert bench.sweep(6e9, rbw=120e3, detector="QPE", time=1).max() == pytest.approx(-30, abs=0.02)
    assert bench.sweep(6e9, rbw=120e3, detector="QPE", time=0.05).max() < -45


def test_ofdm_is_rayleigh_with_a_stated_crest(rig):
    bench = rig("{type: ofdm, band: [4 GHz, 4.5 GHz], density: -42 dBm/MHz, crest: 9 dB}")
    assert bench.sweep(4.2e9, 100e6) == pytest.approx(-42, abs=0.02)
    assert bench.sweep(4.2e9, rbw=50e6, detector="POS").mean() == pytest.approx(-42 + 16.99 + 9, abs=0.06)
    assert np.mean(bench.sweep(4.2e9, detector="SAMP", points=10_000) > -39) == pytest.approx(np.exp(-2), abs=0.015)


def test_a_keyed_spur(rig):
    bench = rig("{type: cw, frequency: 9 GHz, power: -30 dBm, burst: {length: 1 ms, period: 10 ms}}")
    assert bench.sweep(9e9, time=1.01) == pytest.approx(-40, abs=0.03)
    assert bench.sweep(9e9, 101e6, detector="POS", time=1.01).max() == pytest.approx(-30, abs=0.05)
    assert np.mean(bench.sweep(9e9, time=0.1, points=10_000) > -33) == pytest.approx(0.1, abs=0.002)


def test_the_same_commands_give_the_same_trace_and_another_seed_does_not(rig):
    first, second = (rig(FRAMES).sweep(6.5e9, 2e9, time=0.01) for _ in range(2))
    assert first.tolist() == second.tolist()
    assert first.tolist() != rig(FRAMES, bench="simulation: {seed: 7}").sweep(6.5e9, 2e9, time=0.01).tolist()
