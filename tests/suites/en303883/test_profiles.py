"""The bundled profiles, and the examples that use their mitigations."""

import numpy as np
import pytest
from pytest_uwb.suites.en303883 import SUITE

from pytest_uwb.declare.limits_files import load_limits
from pytest_uwb.verdicts.masks import Mask
from pytest_uwb.verdicts.mitigations import Mitigations

CHAMBER = {"resource": "virtual::espec", "driver": "espec-p300", "safe_temperature": ["-40 °C", "85 °C"]}


def limits_of(profile):
    return load_limits(SUITE.limits, SUITE.profiles[profile], SUITE.profiles, [])


@pytest.mark.parametrize("profile", [name for name in SUITE.profiles if "radar" not in name])
def test_a_profile_limits_every_frequency(profile):
    limits = limits_of(profile)
    for table in (limits.mean_psd, limits.peak_psd):
        assert np.isfinite(Mask.of(table).at(np.arange(0.1e9, 12e9, 5e6))).all()


@pytest.mark.parametrize(
    ("profile", "declared", "ghz", "mean", "peak"),
    [
        ("eu-lt1", ["ldc", "daa"], 4.0, -70, -30),
        ("eu-lt1", ["daa"], 8.7, -41.3, 0),
        ("eu-vehicle", [], 7.0, -53.3, -13.3),
        ("eu-vehicle", ["tpc"], 7.0, -41.3, 0),
        ("eu-vehicle", ["tpc"], 4.0, -70, -30),
        ("eu-vehicle", ["tpc", "daa"], 4.0, -41.3, 0),
        ("eu-vehicle-access", ["ldc"], 4.0, -70, -30),
        ("eu-vehicle-access", ["ldc", "trigger-before-transmit"], 4.0, -41.3, 0),
        ("eu-aircraft", [], 6.66, -62.3, -21),
        ("eu-aircraft", [], 7.5, -71.3, 0),
        ("eu-material-contact", ["lbt"], 2.8, -50, -10),
        ("eu-material-contact", ["lbt"], 1.5, -70, -45),
        ("eu-material-non-contact", ["lbt"], 2.8, -70, -45),
        ("eu-material-non-contact", [], 5.7, -65, -40),
        ("eu-v2x-fixed", [], 7.0, -41.3, 0),
        ("eu-fixed-outdoor", ["daa"], 8.7, -65, -25),
        ("eu-enhanced-indoor", [], 7.0, -31.3, 10),
    ],
)
def test_a_mitigation_raises_the_mask_only_where_the_profile_allows(profile, declared, ghz, mean, peak):
    limits, standing = (
        limits_of(profile),
        Mitigations({one.name: one for one in SUITE.mitigations}, declared).standing(),
    )
    at = np.array([ghz * 1e9])
    assert [Mask.of(table, standing).at(at)[0] for table in (limits.mean_psd, limits.peak_psd)] == [mean, peak]


def test_vehicle_access_has_every_limit_of_a_low_duty_cycle():
    ldc = limits_of("eu-vehicle-access").ldc
    assert (ldc.longest_burst_s, ldc.mean_off_s, ldc.per_second, ldc.per_hour) == pytest.approx(
        (5e-3, 38e-3, 0.05, 0.005)
    )


@pytest.mark.parametrize(
    ("example", "passed"),
    [
        ("low-band-sensor", {"daa", "duty_cycle"}),
        pytest.param("vehicle-sensor", {"tpc", "indirect"}, marks=pytest.mark.long),
        pytest.param("wall-scanner", {"lbt", "trp", "duty_cycle", "other_emissions"}, marks=pytest.mark.long),
    ],
)
def test_an_example_passes_with_nothing_unmeasured(uwb, examples, example, passed):
    run = uwb(examples / f"{example}.yaml")
    assert (run.code, run.record["verdict"]) == (0, "pass"), run.output
    assert passed <= {result["measurand"] for result in run.results(verdict="pass")}
    assert any("the limit is raised by" in text for result in run.results("mean_psd") for text in result["warnings"])
    assert not any("(table 5)" in text for result in run.results("daa") for text in result["warnings"])


@pytest.mark.parametrize("has_chamber", [True, False])
def test_an_eu_profile_runs_the_declared_extremes_where_the_bench_can(simulated, small_bench, has_chamber):
    """The level rises by 2 dB in the cold, and is then 1 dB over the limit."""
    bench = small_bench(path={"range": ["5.9 GHz", "8.6 GHz"]})
    if has_chamber:
        bench["instruments"]["chamber"] = CHAMBER
    signal = {"type": "ofdm", "band": ["6.4 GHz", "6.6 GHz"], "density": "-42.3 dBm/MHz"}
    keys = {"simulation": {"common": [signal], "per_degree": {"level": "-0.1 dB"}}}
    run = simulated([], "-m mean_psd", bench=bench, environment={"temperature": ["3 °C", "33 °C"]}, **keys)
    verdicts = {result["condition"]: result["verdict"] for result in run.results("mean_psd")}
    if has_chamber:
        assert verdicts == {"normal": "pass", "hot": "pass", "cold": "fail"}
    else:
        assert (verdicts, run.code, "extremes" in run.open_assumptions) == ({"normal": "pass"}, 0, True)


def test_a_fixture_too_narrow_for_the_edges_leaves_the_extremes_open(simulated, small_bench):
    bench = small_bench()
    bench["instruments"]["chamber"] = CHAMBER
    fixture = {"name": "f", "range": ["6.2 GHz", "6.78 GHz"], "method": "fixture", "uncertainty": "4 dB"}
    bench["paths"].append(fixture | {"chain": [{"gain": "35 dB"}]})
    signal = {"type": "802.15.4z", "channel": 5, "density": "-43 dBm/MHz"}
    keys = {"mode": {"band": ["6.24 GHz", "6.74 GHz"]}, "environment": {"temperature": ["3 °C", "33 °C"]}}
    run = simulated([signal], "--clause=5.2", "-m ofr", bench=bench, **keys)
    assert (run.code, "extremes" in run.open_assumptions) == (0, True)
    assert "noise floor" in run.one(quantity="f_L", condition="hot", verdict="info")["reason"]
