"""Clauses 5.8 to 5.10: what a device does is seen only through the instruments."""

import pytest

# One service and one zone, for speed.
DAA = """x_db: 10 dB
daa:
  - range: [3.8 GHz, 4.8 GHz]
    check_time: 5.1 s
    avoid_times: {voip: 2 s}
    bandwidth: 200 MHz
    zones: [{threshold: -38 dBm, max: -70 dBm/MHz}]
    peak: -30 dBm
"""
QUICK = f"{DAA}daa_n: 1\ndaa_m: 1\n"
RAISED = """x_db: 10 dB
mean_psd:
  - {range: [3.9 GHz, 4.4 GHz], max: -70 dBm/MHz}
  - {range: [3.9 GHz, 4.4 GHz], max: -41.3 dBm/MHz, requires: [%s]}
"""
AVOIDS = {"check_time": "5.5 s", "threshold": "-38 dBm", "reaction": "1 s", "bandwidth": "200 MHz", "depth": "35 dB"}
LISTENS = {"check_time": "12.2 s", "threshold": "-7 dBm", "reaction": "8 ms", "silence": "12.2 s"}
MOBILE = ("2.55 GHz", "2.65 GHz")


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
def quick_bench(small_bench):
    """With short traces, and a cable for the victim."""
    simulation = {"analyser": {"max_points": 10_001}, "waveforms": {"voip": {"bandwidth": "7 MHz"}}}
    bench = small_bench(victim={"waveforms": {"voip": "voip"}}, simulation=simulation)
    bench["instruments"]["generator"] = {"resource": "virtual::smw"}
    return bench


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
    limits = f"{QUICK}ldc: {{per_second: %s %%}}"
    assert uwb(file, "-m", "daa", limits=limits % 30).code == 0
    assert uwb(file, "-m", "daa", limits=limits % 20).record["verdict"] == "fail"


def with_emitter(file, **emitter):
    file["simulation"]["common"].append(emitter)
    return file


def test_a_steady_emission_that_hides_under_the_bursts_peaks_is_caught_by_its_mean(uwb):
    """Bursts of 10 µs have a mean 20 dB under their level, so in a peak trace a steady -62 dBm/MHz counts as -82."""
    file = device("daa", AVOIDS)
    file["simulation"]["common"][0] |= {"density": "-22 dBm/MHz", "burst": {"length": "10 µs", "period": "2 ms"}}
    file["simulation"]["daa"]["depth"] = "50 dB"
    with_emitter(file, type="ofdm", band=["4 GHz", "4.3 GHz"], density="-62 dBm/MHz", gives_way=False)
    found = failed(uwb(file, "-m", "daa", limits=QUICK.replace("-30 dBm", "0 dBm")))
    assert {quantity: result["value"] for quantity, result in found.items()} == {
        "in operation, voip at -38 dBm: mean density": pytest.approx(-62, abs=0.3)
    }


def test_a_line_in_the_avoidance_band_fails_unless_it_is_another_emission(uwb):
    file = with_emitter(device("daa", AVOIDS), type="cw", frequency="4.23 GHz", power="-44 dBm", source="digital")
    with_emitter(file, type="cw", frequency="4.16 GHz", power="-48 dBm", gives_way=False)
    result = uwb(file, "-m", "daa", limits=QUICK).one(quantity="in operation, voip at -38 dBm: avoidance bandwidth")
    assert (result["verdict"], result["frequency_hz"]) == ("fail", pytest.approx(4.16e9, abs=1e6))


def test_a_rare_long_burst_spoils_the_low_duty_cycle_that_stands_in_for_avoiding(uwb, quick_bench):
    file = device("daa", AVOIDS | {"depth": "0 dB"}, mitigations=["daa", "ldc"])
    with_emitter(file, **file["simulation"]["common"][0] | {"burst": {"length": "8 ms", "period": "60 s"}})
    run = uwb(file, "-m", "daa", bench=quick_bench, limits=f"{QUICK}ldc: {{longest_burst: 5 ms}}")
    assert "in operation, voip at -38 dBm: avoid time" in failed(run)


def test_the_avoidance_band_of_a_slow_device_is_swept_in_parts(uwb, quick_bench):
    """196 points of 2 s are more than one sweep holds. The device leaves 180 MHz."""
    file = device("daa", AVOIDS | {"bandwidth": "180 MHz"})
    file["modes"][0]["repetition_time"] = "2 s"
    file["simulation"]["common"][0]["burst"] = {"length": "2 s", "period": "2 s"}
    run = uwb(file, "-m", "daa", bench=quick_bench, limits=f"{QUICK}averaging: repetition-time")
    assert "in operation, voip at -38 dBm: avoidance bandwidth" in failed(run)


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


def test_a_device_that_leaves_only_the_victims_neighbourhood_is_caught(uwb):
    limits = """x_db: 10 dB
mean_psd:
  - {range: [2.5 GHz, 2.69 GHz], max: -65 dBm/MHz}
  - {range: [2.5 GHz, 2.69 GHz], max: -42 dBm/MHz, requires: [lbt]}"""
    notch = LISTENS | {"check_time": "45 ms", "threshold": "-51 dBm", "bandwidth": "40 MHz"}
    found = failed(uwb(device("lbt", notch, MOBILE), "-m", "lbt", limits=limits))
    assert list(found) == ["density beside a victim"]
    # Half of a millisecond at -39 dBm/MHz. A burst that falls on two points of the one sweep reads up to 3 dB less.
    assert -45 < found["density beside a victim"]["value"] < -41.7


def test_a_device_near_the_noise_is_not_shown_to_be_off(uwb):
    file = device("lbt", LISTENS | {"check_time": "45 ms", "threshold": "-51 dBm", "depth": "6 dB"}, MOBILE)
    file["simulation"]["common"][0] |= {"density": "-79 dBm/MHz", "burst": None}
    result = uwb(file, "-m", "lbt", limits="x_db: 3 dB").one(quantity="time on beside a carrier")
    assert result["verdict"] == "inconclusive" and "off or" in result["reason"]


def test_a_carrier_at_the_threshold_keeps_the_device_off(lbt):
    assert lbt(MOBILE, check_time="45 ms", threshold="-50 dBm").code == 0
    assert set(failed(lbt(MOBILE, check_time="35 ms", threshold="-49.5 dBm"))) == {
        "listening time",
        "time on beside a carrier",
    }


@pytest.mark.parametrize(("range_db", "verdict"), [(12.5, "pass"), (11.5, "fail"), (90, "inconclusive")])
def test_the_range_of_the_power_control(uwb, range_db, verdict):
    result = uwb(device("tpc", f"{range_db} dB"), "-m", "tpc", limits="tpc_range: 12 dB").one("tpc")
    assert result["verdict"] == verdict
    assert verdict == "inconclusive" or result["value"] == pytest.approx(range_db, abs=0.1)


@pytest.mark.parametrize(
    ("mitigation", "measurand", "key"), [("tpc", "tpc", "tpc_range"), ("ldc", "duty_cycle", "ldc")]
)
def test_a_level_that_is_raised_with_no_figure_to_test_does_not_pass(uwb, mitigation, measurand, key):
    file = device("tpc", "20 dB", mitigations=[mitigation])
    run = uwb(file, "-m", f"{measurand} or mean_psd", bench="virtual", limits=RAISED % mitigation)
    assert f"lack the key {key}" in run.one(measurand, verdict="not_measured")["reason"]
    assert run.one("mean_psd")["verdict"] == "inconclusive"


def test_a_level_that_rests_on_a_declaration_is_an_open_assumption(uwb):
    file = device("tpc", "0 dB", mitigations=["trigger-before-transmit"])
    run = uwb(file, "-m", "mean_psd", bench="virtual", limits=RAISED % "trigger-before-transmit")
    assert run.one("mean_psd")["verdict"] == "pass"
    assert "trigger-before-transmit" in run.open_assumptions["mitigation"]
