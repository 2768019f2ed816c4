"""The clause tests of EN 303 883-1, unchanged, on waveforms. Expected values are closed forms."""

import json
import math

import numpy as np
import pytest

RATE, CENTRE = 400e6, 6.5e9
IQ = {"sample_rate": "400 MS/s", "centre": "6.5 GHz", "full_scale": "0 dBm"}
NOISE_WIDTH, IMPULSE_WIDTH = 1.0645, 1.5054
LIMITS = {
    "mean_psd": [{"range": ["6.4 GHz", "6.6 GHz"], "max": "-41.3 dBm/MHz"}],
    "peak_psd": [{"range": ["6.4 GHz", "6.6 GHz"], "max": "0 dBm/50 MHz"}],
}
BOTH = "-m mean_psd or peak_psd"


def db(ratio):
    return 10 * math.log10(ratio)


def times(duration_s, rate=RATE):
    return np.arange(round(duration_s * rate)) / rate


def tone(t, dbm, offset_hz=12.34e6):
    return 10 ** (dbm / 20) * np.exp(2j * np.pi * offset_hz * t)


@pytest.fixture
def capture(tmp_path):
    """Saves an envelope whose square is in mW, and returns its entry for `recordings:`."""

    def save(samples, name="iq.npy", **keys):
        np.save(tmp_path / name, np.asarray(samples, np.complex64))
        return {key: value for key, value in ({"file": name} | IQ | keys).items() if value is not None}

    return save


@pytest.fixture
def judged(recorded):
    def run(recordings, *options, limits=LIMITS, bench=None, **mode):
        mode = {"band": ["6.45 GHz", "6.55 GHz"], **mode}
        return recorded(recordings, *(options or [BOTH]), limits=limits, mode=mode, bench=bench)

    return run


@pytest.fixture
def sigmf(tmp_path):
    def save(samples, datatype, rate=None):
        meta = {"global": {"core:datatype": datatype, "core:sample_rate": rate}, "captures": [{}]}
        (tmp_path / "scope.sigmf-meta").write_text(json.dumps(meta))
        (tmp_path / "scope.sigmf-data").write_bytes(samples.tobytes())
        return {"file": "scope.sigmf-meta"}

    return save


@pytest.mark.parametrize(("dbm", "verdict"), [(-41.4, "pass"), (-41.2, "fail")])
def test_a_tone_a_tenth_of_a_decibel_from_the_limit(judged, capture, dbm, verdict):
    run = judged([capture(tone(times(1e-3), dbm))])
    mean, peak = run.one("mean_psd"), run.one("peak_psd")
    assert (mean["verdict"], peak["verdict"], run.code) == (verdict, "pass", int(verdict == "fail"))
    assert (mean["value"], peak["value"]) == pytest.approx((dbm, dbm), abs=0.02)
    assert mean["frequency_hz"] == pytest.approx(CENTRE + 12.34e6, abs=0.1e6)
    assert "envelope power" in " ".join(peak["warnings"])


@pytest.mark.parametrize("start_s", [0.2e-3, 0.9e-3, 1.9e-3], ids=["inside", "across 1 ms", "across the ends"])
def test_a_burst_is_never_halved(judged, capture, start_s):
    t = times(2e-3, 50e6)
    recording = capture(tone(t, -33) * ((t - start_s) % 2e-3 < 0.2e-3), sample_rate="50 MS/s")
    result = judged([recording], "-m mean_psd", repetition_time="2 ms").worst("mean_psd")
    assert (result["verdict"], result["value"]) == ("fail", pytest.approx(-33 + db(0.2), abs=0.05))


def test_an_impulse_train(judged, capture):
    samples = np.zeros(400_000)
    samples[1000::4000] = 1.0  # 100 kHz, each of area 1/RATE
    run = judged([capture(samples)], repetition_time="10 µs")
    assert run.one("mean_psd")["value"] == pytest.approx(db(100e3 * NOISE_WIDTH * 1e6 / RATE**2), abs=0.05)
    assert run.one("peak_psd")["value"] == pytest.approx(2 * db(IMPULSE_WIDTH * 50e6 / RATE), abs=0.05)


def test_a_chirp(judged, capture):
    t = times(100e-6)
    run = judged([capture(0.05 * np.exp(1j * np.pi * 1e12 * (t - 50e-6) ** 2), periodic=True)], "-m mean_psd")
    # Away from its ends, where it ripples, 100 MHz share the power.
    line = next(iter(run.record["plots"].values()))["lines"][0]
    middle = [y for x, y in zip(line["x"], line["y"], strict=True) if abs(x - CENTRE) < 20e6]
    assert middle == pytest.approx([2 * db(0.05) + db(NOISE_WIDTH / 100)] * len(middle), abs=0.05)
    assert len(middle) > 50


def test_the_mean_power_of_noise(judged, capture):
    random = np.random.default_rng(1)
    lines = np.exp(2j * np.pi * random.random(400_000)) * (np.abs(np.fft.fftfreq(400_000, 1 / RATE)) < 50e6)
    samples = np.fft.ifft(lines)
    run = judged([capture(samples * 0.01 / samples.std())], "-m mean_eirp or ofr")
    assert run.one("mean_eirp")["value"] == pytest.approx(-40, abs=0.05)
    # 23 dB down a Gaussian edge lies 2.57 σ out, and σ is 0.425 RBW.
    assert run.one("ofr", quantity="width")["value"] == pytest.approx(102.2e6, abs=0.2e6)


def test_annex_f(judged, sigmf):
    """-20 dBm at 5.5 GHz for 250 ns in every 2.5 µs, as a scope's volts."""
    t = times(2.5e-6, 20e9)
    volts = np.where((t >= 1e-6) & (t < 1.25e-6), math.sqrt(1e-3) * np.cos(2 * np.pi * 5.5e9 * t), 0)
    limits = {"x_db": "40 dB", "peak_eirp": [{"range": ["5.4 GHz", "5.6 GHz"], "max": "0 dBm"}]}
    mode = {"band": ["5.48 GHz", "5.52 GHz"], "repetition_time": "2.5 µs", "signal": "pulsed", "pulse_width": "250 ns"}
    recording = sigmf(volts.astype("<f4"), "rf32_le", 20e9) | {"periodic": True}
    run = judged([recording], "-m mean_eirp or peak_eirp", limits=limits, **mode)
    assert run.one("peak_eirp")["value"] == pytest.approx(-20, abs=0.05)
    assert run.one("mean_eirp")["value"] == pytest.approx(-30, abs=0.1)
    assert (next((run.folder / "evidence").iterdir()) / "inputs" / "scope.sigmf-data").is_file()


@pytest.mark.parametrize(
    ("duration_s", "repetition", "reason", "peak"),
    [
        (0.2e-3, "10 µs", "too short for this measurement (1 ms)", "pass"),
        (1e-3, "5 ms", "repetition time", "inconclusive"),
        (0.1e-3, None, "too short for this measurement (1 ms)", "inconclusive"),
    ],
)
def test_a_short_capture_gives_no_pass(judged, capture, duration_s, repetition, reason, peak):
    run = judged([capture(tone(times(duration_s), -50))], repetition_time=repetition)
    assert (run.code, run.one("mean_psd")["verdict"], run.one("peak_psd")["verdict"]) == (1, "inconclusive", peak)
    assert reason in run.one("mean_psd")["reason"]


def test_a_short_capture_can_fail(judged, capture):
    result = judged([capture(tone(times(0.1e-3), -30))], "-m mean_psd").one("mean_psd")
    assert (result["verdict"], result["bound"], result["value"]) == ("fail", "lower", pytest.approx(-40, abs=0.05))


def test_one_period_is_enough_if_it_is_declared(judged, capture):
    run = judged([capture(tone(times(1e-6), -45, 12e6), periodic=True)])
    assert (run.code, run.one("mean_psd")["value"]) == (0, pytest.approx(-45, abs=0.02))


def test_a_capture_shorter_than_the_filter_is_not_measured(judged, capture):
    result = judged([capture(tone(times(1e-6), -45))], "-m mean_psd").one("mean_psd")
    assert (result["verdict"], "too short" in result["reason"]) == ("not_measured", True)


@pytest.mark.parametrize(("amplitude", "verdict"), [(120, "pass"), (140, "inconclusive")])
def test_clipping_gives_no_pass(judged, sigmf, amplitude, verdict):
    codes = np.clip(np.rint(amplitude * tone(times(50e-6), 0).view(float)), -128, 127).astype("i1")
    recording = sigmf(codes, "ci8") | IQ | {"full_scale": "-45 dBm", "periodic": True}
    result = judged([recording], "-m mean_psd").one("mean_psd")
    assert (result["verdict"], "clipped" in result["reason"]) == (verdict, verdict != "pass")


@pytest.mark.parametrize(
    ("keys", "low", "high"), [({}, 6.375e9, 6.625e9), ({"bandwidth": "300 MHz"}, 6.425e9, 6.575e9)]
)
def test_only_the_captures_bandwidth_is_answered(judged, capture, keys, low, high):
    limits = {"peak_psd": [{"range": ["6 GHz", "7 GHz"], "max": "0 dBm/50 MHz"}]}
    run = judged([capture(tone(times(10e-6), -10), **keys)], "-m peak_psd", limits=limits, repetition_time="1 µs")
    assert run.record["verdict"] == "incomplete"
    assert run.one("peak_psd", verdict="pass")["range_hz"] == [low, high]
    missing = run.results("peak_psd", verdict="not_measured")
    assert (min(r["range_hz"][0] for r in missing), max(r["range_hz"][1] for r in missing)) == (6e9, 7e9)


def test_a_capture_came_through_one_path(judged, capture):
    paths = [
        {"name": name, "range": span, "method": "eirp", "uncertainty": "2 dB"}
        for name, span in (("low", ["1 GHz", "6.44 GHz"]), ("high", ["6.44 GHz", "18 GHz"]))
    ]
    run = judged([capture(tone(times(1e-6), -45, 12e6), periodic=True)], "-m mean_psd", bench={"paths": paths})
    assert run.one("mean_psd", verdict="pass")["path"] == "high"
    assert run.one("mean_psd", verdict="not_measured")["range_hz"] == [6.4e9, 6.44e9]


def test_silence_is_no_pass(judged, capture):
    noise = 1e-4 * np.random.default_rng(2).standard_normal(80_000).view(complex)
    assert "flat and far under" in judged([capture(noise, periodic=True)], "-m mean_psd").one("mean_psd")["reason"]
    both = [capture(noise, periodic=True), capture(noise[::-1], "off.npy", state="unpowered")]
    assert "nothing in 6.45–6.55 GHz stands above" in judged(both, "-m mean_psd").one("mean_psd")["reason"]


def test_a_weak_flat_signal_is_no_silence(judged, capture):
    pulse = np.fft.ifft(np.abs(np.fft.fftfreq(400, 1 / RATE)) < 60e6)
    limits = {"mean_psd": [{"range": ["6.45 GHz", "6.55 GHz"], "max": "-41.3 dBm/MHz"}]}
    assert judged([capture(0.01 * pulse, periodic=True)], "-m mean_psd", limits=limits).code == 0


@pytest.mark.parametrize(("dbm", "verdict"), [(-30.7, "pass"), (-30.3, "fail")])
def test_step_two_settles_a_spur_whose_peak_is_over_the_limit(judged, capture, dbm, verdict):
    t = times(0.2e-3)
    # This modulation crests 1.2 dB over the carrier, and adds 1.125 % to its mean power.
    spur = tone(t, dbm, 150e6) * (1 + 0.15 * np.cos(2 * np.pi * 20e3 * t))
    limits = {"unwanted": [{"range": ["6.6 GHz", "6.69 GHz"], "max": "-30.5 dBm/MHz"}]}
    run = judged([capture(tone(t, -10, 0) + spur, periodic=True)], "-m unwanted", limits=limits)
    result = run.worst("unwanted")
    assert result["verdict"] == verdict
    if verdict == "fail":
        assert (result["method"], result["value"]) == ("5.5.3.3", pytest.approx(dbm + db(1.01125), abs=0.05))


@pytest.mark.parametrize("periodic", [True, False])
def test_the_duty_cycle(judged, capture, periodic):
    t = times(100e-6 if periodic else 400e-6)
    samples = tone(t, -20, 10e6) * (np.abs(t % 100e-6 - 30e-6) < 10e-6) + 1e-5
    run = judged([capture(samples, periodic=periodic)], "--clause=5.11", repetition_time="100 µs")
    shares = [result["value"] for result in run.results(quantity="duty cycle")]
    assert (min(shares), max(shares)) == pytest.approx((20, 20), abs=0.1)


def test_clauses_share_the_receivers_work(judged, capture, monkeypatch):
    from pytest_uwb.receiver.receiver import Receiver

    filtered, sweep = [], Receiver.sweep

    def counted(self, span, rbw_hz, detector, **keys):
        filtered.extend([span.width] if (rbw_hz, detector, keys["window_s"]) == (1e6, "rms", 1e-3) else [])
        return sweep(self, span, rbw_hz, detector, **keys)

    monkeypatch.setattr(Receiver, "sweep", counted)
    judged([capture(tone(times(1e-6), -45, 12e6), periodic=True)], "-m ofr or mean_psd or peak_psd")
    assert sum(filtered) == pytest.approx(300e6)  # the band and its width either side, once


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"sample_rate": None}, "state `sample_rate:`"),
        ({"full_scale": None}, "state `full_scale:`"),
        ({"centre": None}, "state `centre:`"),
        ({"sample_rate": "400"}, "like 40 GS/s"),
        ({"rbw": "1 MHz"}, "this key is for an analyser's trace"),
    ],
)
def test_a_missing_or_misplaced_key(judged, capture, keys, words):
    run = judged([capture(tone(times(1e-6), -45), **keys)])
    assert (run.code, words in run.output, "Traceback" in run.output) == (4, True, False)


def test_damaged_samples(judged, capture, sigmf):
    run = judged([capture([1, 1, np.nan, 1])])
    assert (run.code, "sample 2 is NaN" in run.output) == (4, True)
    run = judged([sigmf(np.ones(4001, "i1"), "rf32_le", 20e9)])
    assert (run.code, "scope.sigmf-data: the data file is cut short" in run.output) == (4, True)


def test_one_signal_as_a_waveform_and_on_the_virtual_analyser(judged, capture, simulated):
    """Gaussian pulses of 10 ns at 2 MHz."""
    t = times(0.5e-6) - 0.25e-6
    sampled = judged([capture(0.1 * np.exp(-2 * math.log(2) * (t / 10e-9) ** 2), periodic=True)])
    pulses = {"frequency": "6.5 GHz", "power": "-20 dBm", "width": "10 ns", "prf": "2 MHz", "shape": "gaussian"}
    swept = simulated([{"type": "pulsed", **pulses}], BOTH, limits=LIMITS)
    for measurand in ("mean_psd", "peak_psd"):
        assert sampled.one(measurand)["value"] == pytest.approx(swept.one(measurand)["value"], abs=0.3)


class TestLiveScope:
    """At 200 MHz, which keeps the records short."""

    @pytest.fixture
    def scoped(self, simulated, small_bench):
        def run(model, *options, simulation=None, **scope):
            bench = small_bench(None, simulation={"scope": {"bandwidth": "400 MHz", **(simulation or {})}})
            entry = {"resource": f"virtual::{model}", "bandwidth": "400 MHz"} | scope
            bench["instruments"] = {"scope": {key: value for key, value in entry.items() if value}}
            limits = {key: [table[0] | {"range": ["180 MHz", "220 MHz"]}] for key, table in LIMITS.items()}
            burst = {"type": "cw", "frequency": "200 MHz", "power": "-38 dBm"}
            burst |= {"burst": {"length": "20 µs", "period": "100 µs"}}
            mode = {"band": ["180 MHz", "220 MHz"], "repetition_time": "100 µs"}
            return simulated([burst], *(options or [BOTH]), limits=limits, mode=mode, bench=bench)

        return run

    @pytest.mark.parametrize("model", ["tektronix", "infiniium"])
    def test_it_stands_in_for_the_analyser_and_replays(self, scoped, model):
        run = scoped(model)
        assert (run.code, run.record["source"]) == (0, "simulated"), run.output
        assert run.one("mean_psd")["value"] == pytest.approx(-38 + db(0.2), abs=0.1)
        assert len(list(run.folder.glob("evidence/*/*.npy"))) == 2  # with the device on, and off
        if model == "tektronix":
            assert scoped(model, BOTH, f"--uwb-replay={run.folder}").record["results"] == run.record["results"]

    @pytest.mark.parametrize(
        ("keys", "verdict", "words"),
        [
            ({"simulation": {"full_scale": "5 mV"}}, "inconclusive", "clipped"),
            ({"calibrated_until": "2001-01-01"}, "inconclusive", "the scope expired"),
            ({"bandwidth": None}, "not_measured", "instruments.scope.bandwidth"),
        ],
    )
    def test_what_gives_no_pass(self, scoped, keys, verdict, words):
        result = scoped("tektronix", "-m mean_psd", **keys).one("mean_psd")
        assert (result["verdict"], words in result["reason"]) == (verdict, True)


def test_a_wrong_pulse_width_cannot_hide_a_waveforms_peak(judged, capture):
    t = times(20e-6)
    pulse = tone(t, 5, 0) * 0.5 ** (2 * ((t - 10e-6) / 20e-9) ** 2)  # 20 ns wide at half power
    mode = {"signal": "pulsed", "pulse_width": "2 µs", "prf": "50 kHz", "repetition_time": "20 µs"}
    limits = {"peak_eirp": [{"range": ["6 GHz", "7 GHz"], "max": "0 dBm"}]}
    result = judged([capture(pulse, periodic=True)], "-m peak_eirp", limits=limits, **mode).worst("peak_eirp")
    assert (result["verdict"], result["value"]) == ("fail", pytest.approx(4.2, abs=0.3))
