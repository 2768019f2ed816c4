import pytest


@pytest.mark.parametrize("bench", ["virtual", "virtual-keysight"])
def test_the_tag_passes_and_says_that_it_is_simulated(uwb, examples, bench):
    run = uwb(examples / "uwb-tag.yaml", bench=bench)
    assert run.code == 0, run.output
    assert (run.record["verdict"], run.record["source"]) == ("pass", "simulated")
    assert "SIMULATED" in run.output
    assert "SIMULATED" in (run.folder / "report.html").read_text(encoding="utf-8")
    assert "mask-unseen: " in run.output.partition("PASS, assuming:")[2]
    assert run.one("mean_psd", mode="ch5")["value"] == pytest.approx(-43, abs=0.2)
    if bench == "virtual":  # a real frame of this length has its peak 36 to 40 dB over its mean
        assert -7 < run.one("peak_psd", mode="ch5")["value"] < -3


@pytest.mark.parametrize(
    ("example", "binding"), [("uwb-settings", ["peak_psd", "mean_psd"]), ("radar-settings", ["peak_eirp"])]
)
def test_settings_alone_give_a_verdict_and_the_limit_that_binds(uwb, examples, example, binding):
    run = uwb(examples / f"{example}.yaml")
    assert run.code == 0, run.output
    assert [entry["binding_measurand"] for entry in run.record["euts"][0]["predictions"]] == binding


def test_the_failing_tag_says_by_how_much_where_and_under_which_clause(uwb, examples):
    run = uwb(examples / "uwb-tag-failing.yaml")
    assert run.code == 1
    assert run.one("mean_psd", mode="ch5")["margin"] == pytest.approx(-41.3 + 39, abs=0.2)
    spur = run.one("unwanted", mode="ch9", quantity="spurious", verdict="fail")
    assert spur["value"] == pytest.approx(-26, abs=0.2)
    assert spur["frequency_hz"] == pytest.approx(12.9792e9, abs=0.2e6)
    assert "5.3.2 mean_psd, ch5" in run.output
    assert "dB over the limit of -41.30 dBm/MHz" in run.output
    assert "Traceback" not in run.output
    assert "assert" not in run.output


@pytest.mark.parametrize(
    ("example", "standards", "measurand", "true_dbm"),
    [("uwb-tag-strict", {"en303883", "sm1754"}, "mean_psd", -43.0), ("radar-77ghz", {"en301091"}, "mean_eirp", 35.03)],
)
@pytest.mark.long
def test_each_measuring_standard_has_a_strict_pass(uwb, examples, example, standards, measurand, true_dbm):
    run = uwb(examples / f"{example}.yaml", "--uwb-strict")
    assert (run.code, run.record["verdict"]) == (0, "pass"), run.output
    shown = {one["kind"] for one in run.record["assumptions"] if one["status"] == "shown"}
    assert shown >= {"direction", "polarisation", "path"}
    for standard in standards:
        worst = run.worst(measurand, standard=standard, condition="normal")
        assert worst["value"] == pytest.approx(true_dbm, abs=0.3)
    assert "conformance test report" in (run.folder / "report.html").read_text(encoding="utf-8").lower()
