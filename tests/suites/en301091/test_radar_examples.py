import pytest


def test_the_radar_passes_in_its_band_at_every_corner(uwb, examples):
    # tests/test_examples.py runs it whole.
    run = uwb(examples / "radar-77ghz.yaml", "--clause=7.1", "--clause=7.2", bench="virtual-radar-keysight")
    assert run.code == 0, run.output
    assert run.one("mean_eirp", condition="normal")["value"] == pytest.approx(36 - 0.97, abs=0.15)


def test_the_second_radar_fails_only_when_cold(uwb, examples):
    run = uwb(examples / "radar-77ghz-cold.yaml", "--clause=7.1", "--clause=7.2")
    others = [result for result in run.results() if result["verdict"] not in ("pass", "info")]
    assert [(one["condition"], one["quantity"], one["verdict"]) for one in others if "99 %" not in one["quantity"]] == [
        ("cold-low", "f_H", "fail"),
        ("cold-high", "f_H", "fail"),
    ]
    assert others[0]["value"] == pytest.approx(76.95e9 + 43 * 1.5e6, abs=1e6)
