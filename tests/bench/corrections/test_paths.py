"""The check of each path with the generator, and a path that the device overloads."""

import re

import pytest

MEAN = ("-m", "mean_eirp and not extreme")
POWERS = ("-m", "(mean_eirp or peak_eirp) and not extreme")


def status_of(run, kind):
    return {one["status"] for one in run.record["assumptions"] if one["kind"] == kind}


def test_a_dead_path_voids_its_results(uwb, radar, chamber):
    spur = {"type": "cw", "frequency": "78 GHz", "power": "15 dBm"}
    run = uwb(radar(None, spur), "-m", "out_of_band", bench=chamber("generator", simulation={"disconnected": ["w"]}))
    assert "pass" not in {result["verdict"] for result in run.results()}
    assert "path w is dead or not connected" in run.output


def test_the_error_of_a_path_applies_to_every_result_on_it(uwb, radar, chamber):
    spur = {"type": "cw", "frequency": "78 GHz", "power": "3 dBm"}
    bench = chamber("generator", simulation={"site_loss": "12 dB"})
    run = uwb(radar(None, spur), "-m", "out_of_band or mean_eirp and not extreme", bench=bench)
    assert run.one("mean_eirp")["value"] == pytest.approx(30, abs=0.3)
    assert run.one("out_of_band", verdict="fail")["value"] == pytest.approx(3, abs=0.3)
    assert status_of(run, "path") == {"shown"}


def test_with_nobody_to_make_the_swap_the_path_is_an_open_assumption(uwb, radar, chamber):
    device = radar() | {"control": "always-on"}
    run = uwb(device, *MEAN, "--uwb-hands-on", "--uwb-no-forecast", bench=chamber("generator"))
    assert (run.code, status_of(run, "path")) == (0, {"open"}), run.output
    assert any("departs from 7.2.2.1" in warning for warning in run.one("mean_eirp")["warnings"])


@pytest.mark.parametrize(("dbm", "verdicts"), [(49.5, ["pass", "pass"]), (50.5, ["fail", "pass"])])
def test_a_radar_of_50_dbm_gets_its_verdict_on_the_shipped_bench(uwb, radar, beam, dbm, verdicts):
    run = uwb(radar(beam(8, 4), dbm=dbm), *POWERS)
    assert [result["verdict"] for result in run.results()] == verdicts, run.output
    assert [result["value"] for result in run.results()] == pytest.approx([dbm, dbm], abs=0.4)


def test_an_overload_is_reported_as_an_overload(uwb, radar, chamber):
    bench = chamber()
    bench["paths"].append(bench["paths"][0] | {"name": "sensor", "chain": []})
    results = uwb(radar(dbm=75), *POWERS, bench=bench).results()
    assert results
    assert all(result["verdict"] == "fail" or re.search("overload", result["reason"]) for result in results)
    assert not any("analyser covers" in result["reason"] for result in results)
