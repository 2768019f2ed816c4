"""Clause 5.11 and annex C: bursts that one record does not show."""

import re

import numpy as np
import pytest

LDC = "x_db: 10 dB\nldc: {longest_burst: 5 ms, mean_off: 38 ms, per_second: 5 %, per_hour: 0.5 %}"
BURST = "x_db: 10 dB\nldc: {longest_burst: 5 ms}"
DUTY = "x_db: 10 dB\nduty_cycle: [{max: 5 %}]"
BAND = ["6 GHz", "6.1 GHz"]
ON_FILE = "paths: [{name: p, range: [1 GHz, 18 GHz], method: eirp, uncertainty: 4 dB}]"


def device(period, **mode):
    mode = {"name": "a", "band": BAND, "repetition_time": period, **mode}
    return {"name": "d", "standards": {"en303883": "limits.yaml"}, "mitigations": ["ldc"], "modes": [mode]}


def bursts(length, period, **more):
    burst = {"length": length, "period": period}
    return {"type": "ofdm", "band": BAND, "density": "-36 dBm/MHz", "burst": burst, **more}


@pytest.fixture
def live(uwb, small_bench):
    def run(limits, *emitters):
        file = device(emitters[0]["burst"]["period"]) | {"simulation": {"common": list(emitters)}}
        return uwb(file, "--clause=5.11", bench=small_bench(), limits=limits)

    return run


@pytest.fixture
def zero_span(tmp_path):
    """Writes a peak trace. Each train of bursts is its start, its length and its period."""

    def write(name, duration_s, points, *trains):
        step_s = duration_s / points
        time_s = np.arange(points) * step_s
        is_on = np.any([(time_s + step_s - at_s) % every_s < on_s + step_s for at_s, on_s, every_s in trains], axis=0)
        table = np.column_stack([time_s, np.where(is_on, -20, -70)])
        np.savetxt(tmp_path / name, table, delimiter=",", header="Time (s),Level (dBm)", comments="")
        return {"file": name, "centre": "6.05 GHz", "rbw": "10 MHz", "detector": "peak"}

    return write


@pytest.mark.parametrize(
    ("usual", "rare_ms"),
    [
        ([bursts("200 µs", "50 ms")], 6),
        ([bursts("200 µs", "500 ms")], 5.3),
        ([bursts("4.5 ms", "500 ms")], 5.4),
        ([bursts("200 µs", "500 ms", delay=f"{n} ms") for n in range(1, 8)], 6),
    ],
    ids=["among short ones", "within a point of the limit", "among long ones", "among groups as long as itself"],
)
def test_one_long_burst_a_minute_is_caught(live, usual, rare_ms):
    result = live(BURST, *usual, bursts(f"{rare_ms} ms", "60 s", delay="20 ms")).one("duty_cycle")
    assert result["verdict"] == "fail"
    assert abs(result["value"] - rare_ms * 1e-3) <= result["uncertainty"]


def test_a_regular_device_passes_and_says_how_long_it_was_watched(live):
    run = live(LDC, bursts("4.5 ms", "1 s"))
    assert [result["verdict"] for result in run.results("duty_cycle")] == ["pass"] * 4
    assert any("looked for during 1" in text for text in run.one(quantity="LDC longest burst")["warnings"])
    assert all("timing" in result["assumptions"] for result in run.results("duty_cycle"))
    (assumed,) = (one for one in run.record["assumptions"] if "duty cycle" in one["text"])
    assert (assumed["kind"], assumed["status"]) == ("timing", "open")
    assert 100 <= float(re.search(r"in the (\d+) s", assumed["text"])[1]) <= run.record["bench_time_s"]


def test_a_recording_passes_only_for_as_long_as_it_lasts(uwb, zero_span):
    file = device("50 ms", recordings=[zero_span("a.csv", 0.3, 3000, (0.0101, 1e-3, 0.05))])
    run = uwb(file, "--clause=5.11", bench=ON_FILE, limits=DUTY)
    assert run.code == 0, run.output
    assert any(one["kind"] == "timing" and "in the 300 ms" in one["text"] for one in run.record["assumptions"])


def test_a_busy_second_among_pauses_too_short_to_watch_shows_by_its_energy(live):
    result = live(DUTY, bursts("4 µs", "100 µs"), bursts("80 ms", "60 s")).one("duty_cycle")
    assert result["verdict"] == "inconclusive" and "3 times the usual energy" in result["reason"]  # 40 ms and 80 ms


def test_a_steady_emission_beside_the_strongest_frequency_is_caught(live):
    steady = bursts("50 ms", "50 ms", band=["6.08 GHz", "6.1 GHz"], density="-45 dBm/MHz")
    result = live(DUTY, bursts("200 µs", "50 ms", band=["6 GHz", "6.02 GHz"]), steady).one("duty_cycle")
    assert (result["verdict"], result["value"]) == ("fail", pytest.approx(100))


def test_one_busy_second_a_minute_fails_a_duty_cycle(live):
    result = live(DUTY, bursts("1 ms", "50 ms"), bursts("80 ms", "60 s", delay="10 ms")).one("duty_cycle")
    # 80 ms, and the 19 short bursts that do not fall within them.
    assert (result["verdict"], result["value"]) == ("fail", pytest.approx(9.9, abs=0.2))


def test_weaker_rare_bursts_add_up_over_the_hour(live):
    """0.45 % and 0.1 %. By their energy, the rare ones would add only 0.016 %."""
    rare = bursts("4 ms", "4 s", delay="100 ms", density="-44 dBm/MHz")
    result = live("x_db: 10 dB\nldc: {per_hour: 0.5 %}", bursts("2.25 ms", "500 ms"), rare).one("duty_cycle")
    assert result["verdict"] != "pass" and result["value"] == pytest.approx(0.55, rel=0.03)


@pytest.mark.parametrize(("length", "period"), [("50 ms", "50 ms"), ("2 s", "60 s")], ids=["steady", "rare"])
def test_a_strong_burst_does_not_hide_a_weaker_emission(live, length, period):
    """Each has -45 dBm/MHz in the worst millisecond, but the long one lies 20 dB under the burst."""
    emitters = bursts("10 µs", "50 ms", density="-25 dBm/MHz"), bursts(length, period, density="-45 dBm/MHz")
    limits = f"{LDC}\nmean_psd: [{{range: [5.9 GHz, 6.2 GHz], max: -41.3 dBm/MHz}}]"
    result = live(limits, *emitters).one(quantity="LDC per second")
    assert (result["verdict"], result["value"]) == ("inconclusive", pytest.approx(100))
    assert "state the related standard's threshold" in result["reason"]


def test_the_worst_of_several_recordings_is_the_one_result(uwb, zero_span):
    usual = (0.0101, 1e-3, 0.05)
    files = [zero_span("a.csv", 2, 20000, usual), zero_span("b.csv", 1.5, 15000, usual, (0.52, 6e-3, 60))]
    result = uwb(device("50 ms", recordings=files), "--clause=5.11", bench=ON_FILE, limits=BURST).one("duty_cycle")
    assert (result["verdict"], result["value"]) == ("fail", pytest.approx(6e-3, rel=0.02))


@pytest.mark.parametrize(("length_ms", "verdict"), [(2.4, "pass"), (2.48, "inconclusive"), (2.6, "fail")])
def test_a_close_look_decides_what_a_coarse_recording_cannot(uwb, zero_span, length_ms, verdict):
    train = (0.01013, length_ms * 1e-3, 0.05)
    files = [zero_span("coarse.csv", 2.003, 1001, train), zero_span("close.csv", 0.02, 1001, train)]
    alone, both = (
        uwb(device("50 ms", recordings=some), "--clause=5.11", bench=ON_FILE, limits=DUTY).one("duty_cycle")
        for some in (files[:1], files)
    )
    assert alone["verdict"] == "inconclusive"
    assert (both["verdict"], both["value"]) == (verdict, pytest.approx(2 * length_ms, abs=0.2))  # a coarse point


def test_a_recording_shows_that_the_repetition_is_slower_than_declared(uwb, zero_span):
    file = device("20 ms", recordings=[zero_span("a.csv", 0.3, 3000, (0.0101, 1e-3, 0.05))])
    result = uwb(file, "--clause=C", bench=ON_FILE, limits=DUTY).one(clause="C")
    assert (result["verdict"], result["value"]) == ("inconclusive", pytest.approx(0.05, rel=0.01))


@pytest.mark.parametrize("limits", [DUTY, "x_db: 10 dB"], ids=["against a limit", "for information"])
def test_a_waveform_gives_one_result(uwb, tmp_path, limits):
    """A carrier that is on for 20 µs of 100 µs."""
    rng, at = np.random.default_rng(0), np.arange(25_000)
    samples = ((at > 5000) & (at <= 10_000)) * 0.3 + 1e-4 * (rng.normal(size=at.size) + 1j * rng.normal(size=at.size))
    np.save(tmp_path / "iq.npy", samples.astype(np.complex64))
    file = {"file": "iq.npy", "sample_rate": "250 MS/s", "centre": "6.05 GHz", "full_scale": "0 dBm", "periodic": True}
    run = uwb(device("100 µs", recordings=[file]), "--clause=5.11", bench=ON_FILE, limits=limits)
    assert run.one("duty_cycle")["value"] == pytest.approx(20, rel=0.02)
