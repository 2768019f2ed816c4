"""Clauses 5.8 to 5.10: what a device does is seen only through the instruments."""

import pytest

# One service and one zone, for speed. The example runs all of table 4.
DAA = """x_db: 10 dB
daa:
  - range: [3.8 GHz, 4.8 GHz]
    check_time: 5.1 s
    avoid_times: {voip: 2 s}
    bandwidth: 200 MHz
    zones: [{threshold: -38 dBm, max: -70 dBm/MHz}]
    peak: -30 dBm
"""
AVOIDS = {"check_time": "5.5 s", "threshold": "-38 dBm", "reaction": "1 s", "bandwidth": "200 MHz", "depth": "35 dB"}
LISTENS = {"check_time": "12.2 s", "threshold": "-7 dBm", "reaction": "8 ms", "silence": "12.2 s"}


def device(mitigation, behaviour, band=("4 GHz", "4.3 GHz"), **more):
    burst = {"length": "500 µs", "period": "2 ms"}
    return {
        "name": "d",
        "standards": {"en303883": "limits.yaml"},
        "bench": "virtual-mitigations",
        "mitigations": [mitigation],
        "modes": [{"name": "a", "signal": "ofdm", "band": list(band), "repetition_time": "2 ms"}],
        "simulation": {
            "common": [{"type": "ofdm", "band": list(band), "density": "-39 dBm/MHz", "burst": burst}],
            mitigation: behaviour,
        },
        **more,
    }


def failed(run):
    return {result["quantity"]: result for result in run.results(verdict="fail")}


@pytest.fixture
def daa(uwb):
    return lambda *options, **faults: uwb(device("daa", AVOIDS | faults), "-m", "daa", *options, limits=DAA)


@pytest.fixture
def lbt(uwb):
    def run(band=("3 GHz", "3.1 GHz"), **faults):
        return uwb(device("lbt", LISTENS | faults, band), "-m", "lbt", limits="x_db: 10 dB")

    return run


def test_one_failure_in_five_is_forgiven_after_ten_more_and_replays_alike(daa):
    run = daa(misses=[2])
    assert run.code == 0, run.output
    early = run.one(quantity="early in the check time, voip at -38 dBm: highest density")
    assert "15 trials; failed: no. 2" in early["warnings"]
    assert len([line for line in run.record["plots"][early["plot"]]["lines"] if line["kind"] == "trace"]) == 15
    assert run.one(quantity="start-up with no victim: check time")["value"] == pytest.approx(5.5, abs=0.02)
    assert run.one(quantity="in operation, voip at -38 dBm: avoid time")["value"] == pytest.approx(1, abs=0.02)
    assert daa(f"--uwb-replay={run.folder}", misses=[2]).record["results"] == run.record["results"]


def test_two_failures_in_five_fail(daa):
    """The generator's third signal is for the floor, with the device off."""
    (result,) = failed(daa(misses=[2, 5])).values()
    assert "4 trials; failed: no. 2, 4" in result["warnings"]


def test_a_failure_among_the_ten_more_fails(daa):
    (result,) = failed(daa(misses=[2, 9])).values()
    assert "failed: no. 2, " in result["warnings"][-1]


def test_an_early_start_and_a_slow_reaction_are_caught(daa):
    found = failed(daa(check_time="4.9 s", reaction="2.2 s"))
    assert found["start-up with no victim: check time"]["value"] == pytest.approx(4.9, abs=0.02)
    assert found["in operation, voip at -38 dBm: avoid time"]["value"] == pytest.approx(2.2, abs=0.02)


def test_too_narrow_an_avoidance_band_is_caught(daa):
    found = failed(daa(bandwidth="180 MHz"))
    assert len(found) == 4 and all(quantity.endswith("avoidance bandwidth") for quantity in found)


def test_the_victim_is_no_stronger_than_the_threshold(daa):
    assert {quantity.split(" at ")[1][:7] for quantity in failed(daa(threshold="-37.5 dBm"))} == {"-38 dBm"}


def test_a_low_duty_cycle_serves_as_the_non_interference_mode(uwb):
    file = device("daa", AVOIDS | {"depth": "0 dB"}, mitigations=["daa", "ldc"])
    limits = f"{DAA}daa_n: 1\ndaa_m: 1\nldc: {{per_second: %s %%}}"
    assert uwb(file, "-m", "daa", limits=limits % 30).code == 0
    assert uwb(file, "-m", "daa", limits=limits % 20).record["verdict"] == "fail"


def test_a_bench_with_no_generator_measures_nothing(uwb):
    run = uwb(device("daa", AVOIDS), "-m", "daa", bench="virtual", limits=DAA)
    assert run.record["verdict"] == "incomplete"
    assert "instruments.generator" in run.one("daa")["reason"]


def test_a_device_that_just_meets_the_radar_timings_passes(lbt):
    run = lbt()
    assert run.code == 0, run.output
    assert run.one(quantity="listening time")["value"] == pytest.approx(12.2, abs=0.01)
    for pattern in ("pattern 1", "pattern 2"):
        assert 7.9e-3 < run.one(quantity=f"switch-off time, {pattern}")["value"] < 10e-3
        assert run.one(quantity=f"silent time, {pattern}")["value"] == pytest.approx(12.2, abs=0.01)


@pytest.mark.parametrize(
    ("fault", "caught"),
    [
        ({"reaction": "12 ms"}, {"switch-off time"}),
        ({"silence": "11 s"}, {"silent time"}),
        ({"check_time": "11 s"}, {"listening time"}),
        ({"threshold": "-6.5 dBm"}, {"switch-off time", "silent time"}),
    ],
    ids=["slow to switch off", "back too soon", "listens too briefly", "deaf"],
)
def test_a_device_that_misses_a_radar_timing_is_caught(lbt, fault, caught):
    assert {quantity.split(",")[0] for quantity in failed(lbt(**fault))} == caught


def test_a_carrier_at_the_threshold_keeps_the_device_off(lbt):
    mobile = ("2.55 GHz", "2.65 GHz")
    assert lbt(mobile, check_time="45 ms", threshold="-50 dBm").code == 0
    assert set(failed(lbt(mobile, check_time="35 ms", threshold="-49.5 dBm"))) == {
        "listening time",
        "time on beside a carrier",
    }


@pytest.mark.parametrize(("range_db", "verdict"), [(12.5, "pass"), (11.5, "fail"), (90, "inconclusive")])
def test_the_range_of_the_power_control(uwb, range_db, verdict):
    result = uwb(device("tpc", f"{range_db} dB"), "-m", "tpc", limits="tpc_range: 12 dB").one("tpc")
    assert result["verdict"] == verdict
    assert verdict == "inconclusive" or result["value"] == pytest.approx(range_db, abs=0.1)
