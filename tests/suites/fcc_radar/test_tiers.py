"""47 CFR 15.255: which tier a radar meets, and what it is told if it meets none."""

import pytest


@pytest.mark.parametrize(
    ("band", "dbm", "on_ms", "keys", "tier", "verdict"),
    [
        ((58, 59), 29, 40, {"use": "outdoor"}, "(c)(2)(i) outdoors", "pass"),
        ((58, 59), 29, 40, {"use": "indoor"}, "(c)(2)(i) indoors", "fail"),
        ((60, 61), 19, 10, {}, "(c)(2)(ii) with off time", "pass"),
        ((62, 63), 19, 10, {"use": "vehicle-exterior"}, "(c)(2)(iii)(B)", "pass"),
        ((62, 63), 19, 4, {"use": "vehicle-cabin"}, "(c)(2)(iii)(A)", "fail"),
        ((58, 59), 0, 4, {"use": "unmanned-aircraft"}, "(b)(3)", "fail"),
        ((65, 66), 9, 40, {"antenna": {"gain": "20 dBi"}}, "(c)(2)", "pass"),
        ((65, 66), 9, 40, {"antenna": {"gain": "18 dBi"}}, "(c)(2)", "fail"),
        ((65, 66), 9, 40, {}, "(c)(2)", "incomplete"),
        ((61.05, 61.45), 39, 40, {}, "(c)(2)(v)", "pass"),
        ((61.05, 61.45), 41, 4, {}, "(c)(2)(v)", "fail"),
    ],
)
def test_a_radar_is_judged_by_its_best_tier(uwb, radar, ideal, band, dbm, on_ms, keys, tier, verdict):
    measurand = {"(b)(3)": "permitted_range", "(c)(2)(v)": "mean_eirp"}.get(tier, "peak_eirp")
    run = uwb(radar(*band, dbm, on_ms=on_ms, **keys), "-m", measurand, bench=ideal())
    assert run.record["verdict"] == verdict
    first = run.results(measurand)[0]
    assert (f"judged by 15.255{tier}" in first["warnings"], first["unconfirmed"]) == (True, True)
    assert (f"{tier} is met" in first["warnings"]) == (verdict == "pass")


def test_a_failure_says_how_far_each_tier_is_missed(uwb, radar, ideal):
    run = uwb(radar(60, 62, 16, on_ms=10), "-m", "off_time", bench=ideal(scope=True))
    assert run.code == 1
    assert "(c)(2)(iii)(A) is missed: the e.i.r.p. is 2.0" in run.output
    assert "the off time is 2.5 ms too short" in run.output
    assert "(c)(2)(ii) is missed: f_H is 430 MHz outside its range" in run.output


def test_the_narrow_tier_limits_the_rest_of_the_range(uwb, radar, ideal):
    spur = {"type": "cw", "frequency": "66 GHz", "power": "14 dBm"}
    run = uwb(radar(61.05, 61.45, 39, spur, on_ms=40), "-m", "peak_eirp", bench=ideal())
    assert run.one(quantity="elsewhere", verdict="fail")["value"] == pytest.approx(14, abs=0.1)


@pytest.mark.parametrize(("dbm", "verdict"), [(12, "pass"), (30, "fail")])
def test_a_drift_out_of_the_narrow_tier_fails_only_a_radar_that_needs_it(uwb, radar, ideal, dbm, verdict):
    device = radar(61.05, 61.45, dbm, simulation={"per_degree": {"frequency": "-2 MHz"}})
    run = uwb(device, "-m", "permitted_range", "-k", "cold", bench=ideal(climate=True))
    assert run.one(quantity="f_H", condition="cold")["verdict"] == verdict


def test_spurious_emissions_in_the_worst_100_ms_by_their_peak_and_against_the_fundamental(uwb, radar, ideal):
    def spur(frequency, dbm, length):
        burst = {"length": length, "period": "200 ms"}
        return {"type": "cw", "frequency": frequency, "power": f"{dbm} dBm", "burst": burst}

    device = radar(60, 61, 0, spur("20 GHz", -30, "10 ms"), spur("121 GHz", 11, "200 µs"), period_ms=200)
    near_spurs = [{"range": ["19.9 GHz", "20.1 GHz"], "max": "-41.25 dBm/MHz"}]
    near_spurs += [{"range": ["120.9 GHz", "121.1 GHz"], "max": "-9.92 dBm/MHz"}]
    device["standards"] = {"fcc_radar": "limits.yaml"}
    run = uwb(device, "-m", "unwanted", bench=ideal(), limits={"extends": "part-15.255", "unwanted": near_spurs})
    failures = {result["quantity"]: result["value"] for result in run.results("unwanted", verdict="fail")}
    assert failures == pytest.approx({"average": -40, "peak": 11, "over the fundamental": 11}, abs=0.2)


@pytest.mark.parametrize(("example", "measurand"), [("radar-60ghz-us", "off_time"), ("radar-79ghz-us", "unwanted")])
def test_the_examples_pass(uwb, examples, example, measurand):
    run = uwb(examples / f"{example}.yaml", "-m", measurand)
    assert run.code == 0, run.output
    assert not run.results(standard="fcc_radar", verdict="not_applicable")


def test_a_pulsed_radar_that_meets_no_tier_is_not_failed(uwb, radar, ideal):
    result = uwb(radar(65, 66, 20, mode={"signal": "pulsed"}), "-m", "off_time", bench=ideal()).one("off_time")
    assert (result["verdict"], "15.255(c)(3)" in result["reason"]) == ("not_measured", True)


@pytest.mark.parametrize(
    ("low_ghz", "rare", "verdict"),
    [
        (62, ("64.5 GHz", "65 GHz", "5 dBm"), "inconclusive"),
        (62, ("64.5 GHz", "65 GHz", "-12 dBm"), "pass"),
        (77, ("75.85 GHz", "75.95 GHz", "13 dBm"), "inconclusive"),
    ],
)
def test_a_rare_ramp_outside_the_range_bars_a_pass(uwb, radar, ideal, low_ghz, rare, verdict):
    ramp = {"type": "fmcw", "band": rare[:2], "power": rare[2], "ramp": "2 µs", "delay": "4 ms"}
    ramp["burst"] = {"length": "2 µs", "period": "40 ms"}
    device = radar(low_ghz, low_ghz + 1, 13, ramp, antenna={"gain": "5 dBi"})
    assert uwb(device, "-m", "permitted_range", bench=ideal()).record["verdict"] == verdict


@pytest.mark.parametrize(("has_supply", "dbm", "code"), [(True, 19.5, 1), (True, 18, 0), (False, 19.5, 0)])
def test_the_level_must_hold_at_the_extremes_of_the_supply(uwb, radar, ideal, has_supply, dbm, code):
    keys = {"environment": {"supply": {"nominal": "5 V"}}, "simulation": {"per_volt": {"level": "2 dB"}}}
    run = uwb(radar(58, 59, dbm, on_ms=40, **keys), "-m", "peak_eirp", bench=ideal(climate=has_supply))
    assert (run.code, "15.31(e)" in run.output) == (code, not has_supply)
    rises_db = {"normal": 0, "low": -1.5, "high": 1.5} if has_supply else {"normal": 0}
    found = {result["condition"]: result["value"] - dbm for result in run.results("peak_eirp")}
    assert found == pytest.approx(rises_db, abs=0.1)
