"""47 CFR part 95 subpart M."""

import math

import numpy as np
import pytest
from pytest_uwb.suites.fcc_radar import SUITE

from pytest_uwb.api import Device
from pytest_uwb.declare.limits_files import load_limits

LEVELS = ("-m", "mean_eirp or peak_eirp")
CORRECTED = {"paths": [{"name": "p", "range": ["30 MHz", "240 GHz"], "method": "eirp", "uncertainty": "4 dB"}]}


def cw(frequency, dbm, **keys):
    return {"type": "cw", "frequency": frequency, "power": f"{dbm} dBm", **keys}


@pytest.mark.parametrize(("profile", "pw_per_cm2"), [("part-95m", [600, 600, 1000]), ("part-15.255", [90, 90])])
def test_the_profiles_hold_the_rules_field_strengths_and_power_densities(profile, pw_per_cm2):
    limits = load_limits(SUITE.limits, SUITE.profiles[profile], SUITE.profiles, [])
    watts = [(3 * microvolts * 1e-6) ** 2 / 30 for microvolts in (100, 150, 200, 500, 500)]
    watts += [4 * math.pi * 300**2 * density * 1e-12 for density in pw_per_cm2]
    stated = [segment.max.dbm for table in (limits.quasi_peak, limits.unwanted) for segment in table.segments]
    assert stated == pytest.approx(30 + 10 * np.log10(watts), abs=0.006)


@pytest.mark.parametrize(
    ("dbm", "on_ms", "mean", "peak"), [(54, 4, "pass", "pass"), (56, 4, "pass", "fail"), (54, 20, "fail", "pass")]
)
def test_the_mean_is_a_total_and_the_peak_is_that_of_the_chirp(uwb, radar, ideal, dbm, on_ms, mean, peak):
    run = uwb(radar(77, 80, dbm, on_ms=on_ms), *LEVELS, bench=ideal())
    assert (run.one("mean_eirp")["verdict"], run.one("peak_eirp")["verdict"]) == (mean, peak)
    assert run.one("mean_eirp")["value"] == pytest.approx(dbm + 10 * math.log10(on_ms / 40), abs=0.1)
    assert run.one("peak_eirp")["value"] == pytest.approx(dbm, abs=0.1)


@pytest.mark.parametrize(("reading_dbm", "verdict"), [(40, "pass"), (41, "fail")])
def test_a_peak_that_is_recorded_in_1_mhz_gets_the_chirps_loss_back(uwb, radar, trace, reading_dbm, verdict):
    def shape(hz):
        return np.where(np.abs(hz - 79e9) < 1.5e9, reading_dbm, -30)

    recording = trace("peak.csv", shape, 75.8e9, 81.2e9, 5401, detector="peak", sweep_time="220 s")
    device = radar(77.5, 80.5, 0, mode={"slope": "70 MHz/µs", "recordings": [recording]})
    del device["simulation"]
    peak = uwb(device, "-m", "peak_eirp", bench=CORRECTED).one("peak_eirp")
    assert (peak["verdict"], peak["value"]) == (verdict, pytest.approx(reading_dbm + 14.9, abs=0.01))


@pytest.mark.parametrize(("high_ghz", "verdict"), [(81, "pass"), (81.01, "inconclusive"), (81.1, "fail")])
def test_the_band_is_99_per_cent_of_the_power_and_no_ramp_may_leave_it(uwb, radar, ideal, high_ghz, verdict):
    edge = uwb(radar(77, high_ghz, 20), "-m", "permitted_range", bench=ideal()).one(quantity="f_H")
    assert edge["verdict"] == verdict
    assert edge["value"] / 1e9 == pytest.approx(high_ghz - 0.005 * (high_ghz - 77), abs=0.001)


def test_the_band_is_measured_at_the_rules_own_extremes(uwb, radar, ideal):
    drift = {"per_degree": {"frequency": "-2 MHz"}}
    device = radar(80, 80.95, 20, simulation=drift, environment={"supply": {"nominal": "12 V", "high": "12.5 V"}})
    run = uwb(device, "-m", "permitted_range", bench=ideal(climate=True))
    verdicts = {result["condition"]: result["verdict"] for result in run.results(quantity="f_H")}
    assert verdicts == {
        "normal": "pass",
        "hot-low": "pass",
        "hot-high": "pass",
        "cold-low": "fail",
        "cold-high": "fail",
    }
    corners = SUITE.conditions(Device.model_validate(device))[1:]
    assert {(one.temperature_c, one.supply_v) for one in corners} == {(-20, 10.2), (-20, 13.8), (50, 10.2), (50, 13.8)}


def test_unwanted_emissions_are_judged_with_each_detector_up_to_231_ghz(uwb, radar, ideal):
    clicks = cw("100 MHz", -48, burst={"length": "100 µs", "period": "40 ms"})  # its peak alone is over the limit
    spurs = [clicks, cw("300.03 MHz", -47), cw("20.0005 GHz", -42), cw("154 GHz", -1), cw("230.5 GHz", 1)]
    run = uwb(radar(77, 78, 20, *spurs), "-m", "unwanted", bench=ideal())
    found = {result["range_hz"][1]: result for result in run.results("unwanted")}
    verdicts = [found[end_hz]["verdict"] for end_hz in (216e6, 960e6, 40e9, 76e9, 200e9, 231e9)]
    assert verdicts == ["pass", "fail", "pass", "pass", "fail", "fail"]
    assert [found[end_hz]["value"] for end_hz in (960e6, 40e9, 200e9, 231e9)] == pytest.approx(
        [-47, -42, -1, 1], abs=0.2
    )


def test_a_silent_radar_does_not_pass(uwb, radar, ideal):
    run = uwb(radar(77, 78, -200), "-m", "not unwanted", bench=ideal())
    assert not run.results(standard="fcc_radar", verdict="pass")


def test_limits_of_ones_own_must_say_which_rules_they_are(uwb, radar, ideal):
    device = radar(77, 78, 20, standards={"fcc_radar": "limits.yaml"})
    run = uwb(device, bench=ideal(), limits={"longest_average": "100 ms"})
    assert (run.code, "state extends: part-95m or part-15.255" in run.output) == (4, True)


def test_a_band_whose_mean_lies_under_the_noise_is_read_in_a_peak_trace(uwb, radar, ideal):
    run = uwb(radar(77, 80, -35, on_ms=0.1), "-m", "permitted_range", bench=ideal())
    edge = run.one(quantity="f_H")
    assert (edge["verdict"], edge["settings"]["detector"]) == ("pass", "peak")
    assert edge["value"] / 1e9 == pytest.approx(80 - 0.015, abs=0.003)


def test_a_chirp_that_fills_most_of_its_trace_is_not_taken_for_noise(uwb, radar, trace):
    def shape(hz):
        return np.where(np.abs(hz - 78.5e9) < 2e9, -20, -50)

    recording = trace("mean.csv", shape, 75.8e9, 81.2e9, 5401, trace_mode="clear-write", sweep_time="216.04 s")
    device = radar(76.5, 80.5, 0, mode={"recordings": [recording]})
    del device["simulation"]
    mean = uwb(device, "-m", "mean_eirp", bench=CORRECTED).one("mean_eirp")
    assert (mean["verdict"], mean["value"]) == ("pass", pytest.approx(-20 + 10 * math.log10(4000 / 1.0645), abs=0.05))
