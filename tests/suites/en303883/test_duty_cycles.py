"""Clause 5.11 and annex C."""

import numpy as np
import pytest
import yaml
from pytest_uwb.suites.en303883.duty_cycle.two_analysers import sweeps_between

from pytest_uwb.api.formulas import Bursts

ONLY = ("-m", "duty_cycle")
LIMITS = "x_db: 10 dB\nduty_cycle: [{max: 30 %}]"
LDC = "x_db: 10 dB\nldc: {longest_burst: 5 ms, mean_off: 38 ms, per_second: 5 %, per_hour: 0.5 %}"
# 100 MHz in 200 µs, every millisecond: 20 %.
CHIRP = {"type": "fmcw", "band": ["6 GHz", "6.1 GHz"], "power": "0 dBm", "ramp": "200 µs", "period": "1 ms"}


def device(*emitters, mitigations=(), **mode):
    mode = {"name": "a", "band": ["6 GHz", "6.1 GHz"], "repetition_time": "1 ms", **mode}
    return {
        "name": "d",
        "standards": {"en303883": "limits.yaml"},
        "bench": "virtual-mitigations",
        "mitigations": list(mitigations),
        "modes": [mode],
        "simulation": {"modes": {"a": list(emitters)}},
    }


def bursts(length, period, **more):
    burst = {"length": length, "period": period}
    return {"type": "ofdm", "band": ["6 GHz", "6.1 GHz"], "density": "-30 dBm/MHz", "burst": burst, **more}


def test_the_methods_agree_on_one_signal(uwb):
    """A chirp of 10 MHz fits the widest filter, so every method suits it."""
    narrow, methods = (
        ["6 GHz", "6.01 GHz"],
        ["5.11.2.1", "5.11.2.2", "5.11.2.3.2", "5.11.2.3.3.2", "5.11.2.3.4", "5.11.2.3.3.3"],
    )
    file = device()
    file["modes"] = [
        {
            "name": method,
            "signal": "fmcw",
            "band": narrow,
            "slope": "0.05 MHz/µs",
            "repetition_time": "1 ms",
            "methods": [method],
        }
        for method in methods
    ]
    file["simulation"] = {"common": [CHIRP | {"band": narrow}]}
    run = uwb(file, "--clause=5.11", limits=LIMITS)
    assert run.code == 0, run.output
    for method in methods[:-1]:
        assert run.one(method=method)["value"] == pytest.approx(20, rel=0.02), method
    by_levels = run.one(method=methods[-1])
    assert abs(by_levels["value"] - 20) < by_levels["uncertainty"]
    # Its 10 dB width is 1.1 MHz more than the sweep, and the filter's noise bandwidth is 1.0645 MHz.
    assert by_levels["value"] == pytest.approx(20 * 1.11 * 1.0645, rel=0.03)


def test_the_standards_example_is_9_3_per_cent(uwb, examples):
    file = yaml.safe_load((examples / "wall-scanner.yaml").read_text(encoding="utf-8"))
    result = uwb(file, "--clause=5.11", bench="virtual-mitigations").one("duty_cycle")
    assert (round(result["value"], 1), result["method"], result["verdict"]) == (9.3, "5.11.2.4.2", "pass")


def test_a_sweep_in_zero_span_cannot_pass(uwb):
    run = uwb(device(CHIRP, signal="fmcw", methods=["5.11.2.1"]), "--clause=5.11", limits=LIMITS)
    assert run.one("duty_cycle")["verdict"] == "inconclusive"


def test_one_6_ms_burst_is_caught_and_the_limit_is_not_raised(uwb):
    limits = f"""{LDC}
mean_psd:
  - {{range: [5.9 GHz, 6.2 GHz], max: -70 dBm/MHz}}
  - {{range: [5.9 GHz, 6.2 GHz], max: -20 dBm/MHz, requires: [ldc]}}"""
    file = device(
        bursts("100 µs", "50 ms"), bursts("6 ms", "1.9 s", delay="20 ms"), mitigations=["ldc"], repetition_time="50 ms"
    )
    run = uwb(file, "-m", "duty_cycle or mean_psd", limits=limits)
    longest = run.one(quantity="LDC longest burst")
    assert (longest["verdict"], longest["value"]) == ("fail", pytest.approx(6e-3, rel=0.02))
    assert (run.one("mean_psd")["limit"], run.one("mean_psd")["verdict"]) == (-70, "fail")
    # Without its test, the raised limit is not a pass.
    alone = uwb(file, "-m", "mean_psd", limits=limits).one("mean_psd")
    assert alone["verdict"] == "inconclusive" and "depends on the test of ldc" in alone["reason"]


@pytest.mark.parametrize(("long_periods", "said"), [("derived", "derived from"), ("measured", "observed for 3600 s")])
def test_the_hour_is_derived_or_observed_and_says_which(uwb, long_periods, said):
    file = device(bursts("1 ms", "100 ms"), mitigations=["ldc"], repetition_time="100 ms")
    run = uwb(file, "--clause=5.11", limits=f"{LDC}\nlong_periods: {long_periods}")
    hour = run.one(quantity="LDC per hour")
    assert (hour["verdict"], hour["value"]) == ("fail", pytest.approx(1, rel=0.02))
    assert any(said in warning for warning in hour["warnings"])
    assert (run.record["bench_time_s"] > 3600) == (long_periods == "measured")
    assert run.one(quantity="LDC mean off time")["value"] == pytest.approx(0.099, rel=0.02)


def test_pauses_under_the_disregard_time_count_as_on(uwb):
    file = device(bursts("100 µs", "1 ms"), bursts("100 µs", "1 ms", delay="150 µs"))
    found = [
        uwb(file, "--clause=5.11", limits=f"{LIMITS}\ndisregard_time: {t}").one("duty_cycle")
        for t in ("10 µs", "80 µs")
    ]
    assert [result["value"] for result in found] == pytest.approx([20, 25], rel=0.02)


def test_a_weaker_burst_counts_only_above_the_threshold(uwb):
    file = device(bursts("100 µs", "1 ms"), bursts("300 µs", "1 ms", delay="400 µs", density="-45 dBm/MHz"))
    found = [
        uwb(file, "--clause=5.11", limits=f"{LIMITS}\nthreshold: {db}").one("duty_cycle") for db in ("10 dB", "20 dB")
    ]
    assert [result["value"] for result in found] == pytest.approx([10, 40], rel=0.02)
    assert [result["verdict"] for result in found] == ["pass", "fail"]


def test_a_silent_device_has_no_duty_cycle_that_passes(uwb):
    assert uwb(device(), "--clause=5.11", limits=LIMITS).one("duty_cycle")["verdict"] == "inconclusive"


def test_a_slower_repetition_than_declared_is_used_and_must_be_corrected(uwb):
    limits = "x_db: 10 dB\nmean_psd: [{range: [5.9 GHz, 6.2 GHz], max: -20 dBm/MHz}]"
    run = uwb(device(bursts("1 ms", "4 ms"), repetition_time="2 ms"), "-m", "duty_cycle or mean_psd", limits=limits)
    period = run.one(clause="C")
    assert (period["verdict"], period["value"]) == ("inconclusive", pytest.approx(4e-3, rel=0.001))
    assert any("repeats every 4 ms" in warning for warning in run.one("mean_psd")["warnings"])
    assert "correct repetition_time" in run.output


def test_the_measured_duty_cycle_gives_the_mean_from_the_peak(uwb):
    """Declared as 10 %, the carrier is on for 25 %."""
    keyed = {"type": "cw", "frequency": "6.05 GHz", "power": "0 dBm", "burst": {"length": "250 µs", "period": "1 ms"}}
    file = device(keyed, signal="fsk", duty_cycle="10 %", methods=["5.3.1.5"]) | {"bench": "virtual"}
    result = uwb(file, "-m", "mean_eirp", limits="x_db: 10 dB").one("mean_eirp")
    assert result["value"] == pytest.approx(-6.02, abs=0.2)
    assert any("as measured" in warning for warning in result["warnings"])


def test_a_zero_span_recording_gives_the_duty_cycle(uwb, tmp_path):
    times = np.arange(5000) * 2e-6
    rows = [f"{at:.7f},{-20 if (at + 0.0005) % 1.94e-3 < 0.18e-3 else -70}" for at in times]
    (tmp_path / "zero.csv").write_text("\n".join(["Time (s),Level (dBm)", *rows]), encoding="utf-8")
    recording = {"file": "zero.csv", "centre": "6.05 GHz", "rbw": "10 MHz", "detector": "peak"}
    file = device(repetition_time="1.94 ms", recordings=[recording])
    del file["simulation"]
    bench = "paths: [{name: p, range: [1 GHz, 18 GHz], method: eirp, uncertainty: 4 dB}]"
    result = uwb(file, "--clause=5.11", bench=bench, limits=LIMITS).one("duty_cycle")
    assert (result["verdict"], result["value"]) == ("pass", pytest.approx(9.28, rel=0.02))
    assert any("derived" in warning for warning in result["warnings"])


def test_the_worst_window_is_found_wherever_it_starts():
    is_on = np.random.default_rng(1).random(400).repeat(5) < 0.3
    found = Bursts.of(is_on, 1.0)
    starts = np.arange(0, len(is_on), 0.5)[:, None]
    inside = np.clip(np.minimum(found.end_s, starts + 137) - np.maximum(found.start_s, starts), 0, None)
    assert found.worst_on_time_s(137)[0] == pytest.approx(inside.sum(axis=1).max())


def test_the_repetition_time_takes_in_a_whole_frame():
    frame = np.isin(np.arange(1000) // 10, [3, 5, 7])
    assert Bursts.of(np.tile(frame, 5), 1e-6).repetition_time_s() == pytest.approx(1e-3)


@pytest.mark.parametrize("order", [(10, 20, 30), (30, 20, 10)], ids=["rising", "falling"])
def test_a_sweep_is_timed_whichever_way_it_runs(order):
    seen = [Bursts.of(np.tile(np.isin(np.arange(100), [at, at + 1]), 3), 1.0) for at in order]
    assert sweeps_between(*seen).length_s.tolist() == [21] * 3
