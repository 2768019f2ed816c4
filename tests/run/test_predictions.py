"""A verdict from a chip's settings alone."""

import csv
import json

import pytest

SHORT = {"type": "802.15.4z", "channel": 9, "preamble": 64, "code": 3, "payload": 23}
SHORT |= {"data_rate": "6.81 Mb/s", "period": "1 ms"}
LONG = SHORT | {"code": 9, "preamble": 512}
# 20 ramps of 40 µs in each 10 ms, from 76.2 GHz on, on two transmitters at once.
CHIRPS = """channelCfg 15 7 0
profileCfg 0 76.2 60 7 40 0 0 {} 1 64 2000 0 0 30
chirpCfg 0 0 0 0 0 0 0 3
frameCfg 0 0 20 0 10 1 0
"""
LEVELS = ("-m", "mean_psd or peak_psd")


def device(settings, level, standards=None, **keys):
    modes = [{"name": "m", "settings": settings, "level": level}]
    return {"name": "EUT", "standards": standards or {"en303883": "eu-generic"}, "modes": modes, **keys}


@pytest.fixture
def radar(uwb, tmp_path):
    def run(level, slope=10):
        (tmp_path / "chirps.cfg").write_text(CHIRPS.format(slope), encoding="utf-8")
        return uwb(device({"file": "chirps.cfg"}, level, {"en301091": "class-1"}))

    return run


def prediction(run):
    return run.record["euts"][0]["predictions"][0]


def test_a_prediction_says_so_everywhere(uwb):
    run = uwb(device(LONG, "-43 dBm/MHz"), "--junitxml=junit.xml")
    assert (run.code, run.record["source"]) == (0, "simulated")
    assert "Overall verdict: PASS (PREDICTION, SIMULATED)" in run.output
    for file in (run.folder / "report.html", run.folder.parent / "junit.xml"):
        assert "prediction" in file.read_text(encoding="utf-8").lower()
    rows = csv.DictReader((run.folder / "results.csv").read_text(encoding="utf-8-sig").splitlines())
    assert {row["prediction"] for row in rows} == {"True"}
    still_open = {one["kind"] for one in run.record["assumptions"] if one["status"] == "open"}
    assert {"timing", "mask-unseen", "extremes"} <= still_open

    assert run.one("mean_psd")["value"] == pytest.approx(-43, abs=0.05)
    assert prediction(run)["highest_level"] == pytest.approx(-41.3, abs=0.05)
    assert prediction(run)["binding_measurand"] == "mean_psd"


@pytest.mark.parametrize(("level_dbm", "is_over_beside"), [(-42.5, True), (-44.5, False)])
def test_in_the_eu_a_frames_peak_counts_at_f_m(uwb, level_dbm, is_over_beside):
    """An independent encoder puts this frame's peak 40 to 40.5 dB over its mean at f_M. The worst payload adds some."""
    frame = SHORT | {"channel": 9, "code": 9, "preamble": 64, "payload": 20}
    run = uwb(device(frame, f"{level_dbm} dBm/MHz"), *LEVELS)
    assert (run.code, run.worst("peak_psd")["value"]) == (0, pytest.approx(level_dbm + 40.5, abs=1))
    assert ("f_M alone" in run.open_assumptions.get("limits", "")) == is_over_beside


def test_the_peak_binds_a_short_frame_and_the_highest_level_passes(uwb):
    run = uwb(device(SHORT, "-42 dBm/MHz"), *LEVELS)
    found = prediction(run)
    assert (run.record["verdict"], found["binding_measurand"], found["binding_limit"]) == ("fail", "peak_psd", 0)
    assert -48.2 < found["highest_level"] < -46  # the peak lies 46 dB over the mean at f_M, and 48 dB at most
    assert f"the highest level that passes is {found['highest_level']:.2f} dBm/MHz" in run.output
    assert uwb(device(SHORT, f"{found['highest_level']} dBm/MHz"), *LEVELS).code == 0
    assert uwb(device(SHORT, f"{found['highest_level'] + 0.1} dBm/MHz"), *LEVELS).code == 1


def test_the_receivers_noise_does_not_bind_a_weak_signal(uwb):
    many_lines = {"type": "802.15.4z", "channel": 9, "code": 25, "preamble": 64, "sts": "sp3", "period": "2 ms"}
    run = uwb(device(many_lines, "-65 dBm/MHz", {"sm1754": "fcc-handheld"}), "-m", "mean_psd")
    assert prediction(run)["highest_level"] == pytest.approx(-41.3, abs=0.05)


@pytest.mark.parametrize(("level_dbm", "verdict"), [(12, "pass"), (52, "fail")])
def test_a_radar_is_predicted_at_any_level(radar, level_dbm, verdict):
    run = radar(f"{level_dbm} dBm")
    assert run.record["verdict"] == verdict
    assert run.one("peak_eirp")["value"] == pytest.approx(level_dbm + 6.02, abs=0.1)
    assert run.one("mean_eirp")["value"] == pytest.approx(level_dbm + 6.02 - 10.97, abs=0.1)
    assert prediction(run)["highest_level"] == pytest.approx(55 - 6.02, abs=0.1)
    assert "add in phase" in run.output


def test_no_level_mends_a_chirp_that_is_too_wide(radar):
    run = radar("12 dBm", slope=25)
    assert (run.record["verdict"], prediction(run)["highest_level"]) == ("fail", None)
    assert "no level passes" in run.output


@pytest.mark.parametrize(
    ("start_ghz", "level", "words"),
    [(62, "6 dBm", "A lower level may pass by 15.255(c)(2),"), (65, "0 dBm", "no level is shown to pass")],
)
def test_no_figure_is_given_that_another_tier_or_a_missing_key_may_overturn(uwb, tmp_path, start_ghz, level, words):
    """200 ramps leave no pause of 2 ms, which only (c)(2) allows. That also limits the conducted power."""
    chirps = CHIRPS.format(10).replace("76.2 60", f"{start_ghz} 7").replace("0 0 20 0", "0 0 200 0")
    (tmp_path / "chirps.cfg").write_text(chirps, encoding="utf-8")
    declared = device({"file": "chirps.cfg"}, level, {"fcc_radar": "part-15.255"})
    run = uwb(declared, "-m", "off_time or peak_eirp")
    assert (prediction(run)["highest_level"], words in run.output) == (None, True), run.output


def test_a_frame_with_a_weak_preamble_fails_its_duty_cycle(uwb):
    frame = SHORT | {"channel": 5, "preamble": 1024, "payload": 12, "period": "10 ms"}
    run = uwb(device(frame, "-48 dBm/MHz", {"en303883": "eu-fixed-outdoor"}), "-m", "duty_cycle")
    result = run.one("duty_cycle", verdict="fail")
    assert result["value"] == pytest.approx(10.6, abs=0.2)  # 1032 symbols of 0.994 µs, and 40 µs of header and data


def test_settings_on_a_bench_are_measured_and_not_predicted(uwb, small_bench):
    stronger = {"modes": {"m": [{"type": "chip", "level": "-40 dBm/MHz"}]}}
    run = uwb(device(LONG, "-43 dBm/MHz", simulation=stronger), "-m", "mean_psd", bench=small_bench())
    assert (run.record["verdict"], run.record["euts"][0]["predictions"]) == ("fail", [])
    assert run.worst("mean_psd")["value"] == pytest.approx(-40, abs=0.1)
    assert "PREDICTION" not in run.output


def test_a_prediction_needs_every_modes_level(uwb):
    run = uwb(device(LONG, None))
    assert run.code == 4
    assert "For a prediction, give every mode its settings: and its level:" in run.output
    run = uwb(device(LONG, None, simulation={"modes": {"m": [{"type": "chip"}]}}))
    assert run.code == 4
    assert "simulation.modes.m[0].level: this key is required" in run.output


def test_an_untrusted_simulation_names_no_settings_outside_its_folder(uwb, tmp_path):
    (tmp_path / "chirps.cfg").write_text(CHIRPS.format(10), encoding="utf-8")
    file = tmp_path / "customer" / "device.yaml"
    file.parent.mkdir()
    emitter = {"type": "chip", "settings": "../chirps.cfg", "level": "0 dBm"}
    file.write_text(json.dumps(device(LONG, None, simulation={"common": [emitter]})), encoding="utf-8")
    run = uwb(file, "--uwb-untrusted", bench="virtual")
    assert (run.code, "lies outside the folder" in run.output) == (4, True)


def test_evenly_spaced_pulses_warn_of_their_peak(simulated):
    run = simulated([{"type": "802.15.4z", "channel": 5, "density": "-45 dBm/MHz"}], "-m", "mean_psd")
    assert "its peak in 50 MHz is 11 to 15 dB lower" in run.output
