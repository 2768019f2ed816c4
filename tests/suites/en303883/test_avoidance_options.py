"""Clause 5.9.3: a victim whose level ramps, and the optional avoidance mechanisms."""

import pytest

BAND, NEW_BAND = ["4.1 GHz", "4.2 GHz"], ["6.4 GHz", "6.5 GHz"]
AVOIDS = {"check_time": "5.5 s", "threshold": "-38 dBm", "reaction": "1 s", "depth": "35 dB"}
COLUMN = {
    "range": ["3.8 GHz", "4.8 GHz"],
    "check_time": "5.1 s",
    "avoid_times": {"voip": "2 s"},
    "bandwidth": "80 MHz",
    "zones": [{"threshold": "-38 dBm", "max": "-70 dBm/MHz"}],
    "peak": "-30 dBm",
}
RAMP = {"daa_ramp": {"start": "6 dB", "step": "2 dB", "duration": "6 s"}}
AVOID_TIME = "in operation, voip at -38 dBm: avoid time"


def signal(band=BAND, density="-42 dBm/MHz", **keys):
    return {"type": "ofdm", "band": band, "density": density, **keys}


@pytest.fixture
def daa(simulated, small_bench):
    simulation = {"analyser": {"max_points": 10_001}, "waveforms": {"voip": {"bandwidth": "5 MHz"}}}
    bench = small_bench(victim={"waveforms": {"voip": "voip"}}, simulation=simulation)
    bench["instruments"]["generator"] = {"resource": "virtual::smw"}

    def run(*more, behaviour=(), limits=(), **mode):
        limits = {"x_db": "10 dB", "daa": [COLUMN], "daa_n": 1, "daa_m": 1, **dict(limits)}
        keys = {"mitigations": ["daa"], "simulation": {"common": [signal(), *more], "daa": AVOIDS | dict(behaviour)}}
        return simulated([], "-m daa", limits=limits, mode={"band": BAND, **mode}, bench=bench, **keys)

    return run


def failed(run):
    return {result["quantity"].rpartition(": ")[2] for result in run.results(verdict="fail")}


@pytest.mark.parametrize(
    ("threshold", "reaction_s", "avoid_s", "verdict"),
    [("-42 dBm", 1, -3, "pass"), ("-38 dBm", 2.5, 2.5, "fail")],
    ids=["hears it two steps early", "too slow"],
)
def test_the_avoid_time_counts_from_the_top_of_the_ramp(daa, threshold, reaction_s, avoid_s, verdict):
    result = daa(behaviour={"threshold": threshold, "reaction": f"{reaction_s} s"}, limits=RAMP).one(
        quantity=AVOID_TIME
    )
    assert (result["verdict"], result["value"]) == (verdict, pytest.approx(avoid_s, abs=0.02))
    assert any("detected before" in warning for warning in result["warnings"]) == (avoid_s < 0)


@pytest.mark.parametrize(("declared", "faults"), [("40 MHz", set()), ("60 MHz", {"avoidance bandwidth"})])
def test_a_notch_is_as_wide_as_declared(daa, declared, faults):
    run = daa(behaviour={"bandwidth": "40 MHz"}, avoidance={"mechanism": "notch", "bandwidth": declared})
    assert (failed(run), run.code) == (faults, bool(faults))
    assert any(one["kind"] == "limits" and f"notch of {declared}" in one["text"] for one in run.record["assumptions"])


@pytest.mark.parametrize(("level", "verdict"), [(-43, "pass"), (-39, "fail")])
def test_a_relocated_signal_meets_the_mask(daa, level, verdict):
    mask = {"mean_psd": [{"range": ["3.8 GHz", "8.5 GHz"], "max": "-41.3 dBm/MHz"}]}
    moved = signal(NEW_BAND, f"{level} dBm/MHz", while_avoiding=True)
    run = daa(moved, limits=mask, avoidance={"mechanism": "relocation", "to": NEW_BAND})
    result = run.one(quantity="in operation, voip at -38 dBm: mean density after relocation")
    assert (result["verdict"], result["value"]) == (verdict, pytest.approx(level, abs=0.6))


@pytest.mark.parametrize(("density", "code"), [("-42 dBm/MHz", 0), ("-39 dBm/MHz", 1)])
def test_a_low_duty_cycle_on_detection(daa, density, code):
    slow = signal(density=density, burst={"length": "2 ms", "period": "100 ms"}, while_avoiding=True)
    ldc = {"ldc": {"longest_burst": "5 ms"}}
    run = daa(slow, limits=ldc, avoidance="low-duty-cycle", repetition_time="100 ms")
    assert (run.code, failed(run)) == (code, {"mean density"} if code else set())
    assert run.one(quantity="in operation, voip at -38 dBm: LDC longest burst")["value"] == pytest.approx(
        2e-3, rel=0.03
    )


@pytest.mark.parametrize("avoidance", ["notch", {"mechanism": "notch", "bandwidth": "1 MHz"}, "relocation", "beam"])
def test_an_incomplete_mechanism_is_refused(daa, avoidance):
    run = daa(avoidance=avoidance)
    assert (run.code, "avoidance" in run.output) == (4, True)
