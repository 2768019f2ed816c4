"""A.8.2, A.8.3 and the guarded rule, with table A.1."""

import numpy as np
import pytest
from pytest_uwb.suites.en303883 import RULE

from pytest_uwb.api import DecisionRule, GHz

LIMITS = {"mean_psd": [{"range": ["6 GHz", "8.5 GHz"], "max": "-41.3 dBm/MHz"}]}


@pytest.mark.parametrize(
    ("ghz", "radiated", "conducted"),
    [
        (1, 6, 1.5),
        (18, 6, 1.5),
        (18.1, 6, 2.5),
        (40, 6, 2.5),
        (40.1, 8, 4),
        (66, 8, 4),
        (66.1, 10, 4),
        (100, 10, 4),
        (101, np.inf, np.inf),
    ],
)
def test_table_a1_for_power(ghz, radiated, conducted):
    assert [RULE.most_db(np.array([ghz * GHz]), by_cable)[0] for by_cable in (False, True)] == [radiated, conducted]


@pytest.mark.parametrize(
    ("parameter", "value", "most"),
    [
        ("frequency", 6e9, 60e3),
        ("frequency_stability", 6e9, 600),
        ("time", 5e-3, 1e-4),
        ("temperature", 55, 1),
        ("humidity", 50, 5),
        ("voltage", 12, 0.36),
    ],
)
def test_table_a1_for_the_rest(parameter, value, most):
    assert RULE.most(parameter, value) == pytest.approx(most)


@pytest.mark.parametrize(
    ("top", "uncertainty", "verdict", "margin", "rule"),
    [
        (-41.3, 6, "pass", 0, "A.8.2"),
        (-41.29, 6, "fail", -0.01, "A.8.2"),
        (-42.8, 7.5, "pass", 0, "A.8.3"),
        (-42.7, 7.5, "fail", -0.1, "A.8.3"),
    ],
)
def test_the_rule_changes_the_margin_and_never_the_value(
    recorded, trace, hump, top, uncertainty, verdict, margin, rule
):
    run = recorded([trace("a.csv", hump(top))], "-mmean_psd", limits=LIMITS, path={"uncertainty": f"{uncertainty} dB"})
    result = run.one()
    assert (result["verdict"], result["margin"], result["decision_rule"]) == (verdict, margin, rule)
    assert (result["value"], result["limit"], result["uncertainty"]) == (top, -41.3, uncertainty)


def test_a_sum_that_lands_exactly_on_the_limit_passes(recorded, trace, hump):
    path = {"method": "conducted", "chain": [{"loss": "0.1 dB"}, {"loss": "0.2 dB"}], "uncertainty": "1.5 dB"}
    run = recorded([trace("a.csv", hump(-42.7))], "-mmean_psd", limits=LIMITS, path=path, antenna={"gain": "1.1 dBi"})
    assert (run.one()["verdict"], run.one()["margin"]) == ("pass", 0)


@pytest.mark.parametrize(
    ("top", "verdict"), [(-45.3, "pass"), (-45.2, "inconclusive"), (-37.4, "inconclusive"), (-37.2, "fail")]
)
def test_the_guarded_rule(recorded, trace, hump, top, verdict):
    result = recorded([trace("a.csv", hump(top))], "-mmean_psd", "--decision-rule=guarded", limits=LIMITS).one()
    assert (result["verdict"], result["margin"]) == (verdict, pytest.approx(-41.3 - top))


def test_for_a_lower_limit_the_excess_is_subtracted(recorded, trace, hump):
    # Points 1 MHz apart leave f_L uncertain by 500 kHz, where table A.1 allows 62 kHz.
    limits = LIMITS | {"permitted_range": ["6.1937 GHz", "8.5 GHz"]}
    result = recorded([trace("a.csv", hump(-43))], "--clause=5.2", limits=limits).one(quantity="f_L")
    assert (result["value"], result["verdict"], result["decision_rule"]) == (6194e6, "fail", "A.8.3")
    assert result["margin"] == pytest.approx(300e3 - (500e3 - 61.94e3), abs=1e3)


def test_a_standard_with_no_rule_for_a_large_uncertainty_cannot_use_it():
    decision = DecisionRule("", "4.4").decide(np.array([20.0, 20.0]), np.array([6.0, 6.1]), np.full(2, 6.0), False)
    assert (decision.voided.tolist(), decision.margin.tolist()) == ([False, True], [20, 20])


def test_a_strict_limit_must_not_be_reached():
    assert not RULE.decide(np.zeros(1), np.ones(1), np.ones(1), guarded=False, strict=True).inside[0]


@pytest.mark.parametrize(("top", "verdict"), [(-50, "inconclusive"), (-40, "fail")])
def test_nothing_passes_with_no_stated_uncertainty(recorded, trace, hump, top, verdict):
    assert recorded([trace("a.csv", hump(top))], "-mmean_psd", path={"uncertainty": None}).one()["verdict"] == verdict


@pytest.mark.parametrize("top", [-50, -40])
@pytest.mark.parametrize("lapsed", ["site", "analyser", "cable"])
def test_an_expired_date_is_inconclusive_either_way(recorded, trace, hump, top, lapsed):
    def until(what):
        return "2001-01-01" if what == lapsed else "2099-01-01"

    path = {"name": "p", "range": ["1 GHz", "9 GHz"], "method": "radiated", "distance": "1 m", "uncertainty": "4 dB"}
    path |= {"antenna": {"gain": "48.7 dBi"}, "chain": [{"loss": "0 dB", "calibrated_until": until("cable")}]}
    analyser = {"resource": "GPIB::1", "calibrated_until": until("analyser")}
    bench = {"site": {"verified_until": until("site")}, "instruments": {"analyser": analyser}, "paths": [path]}
    result = recorded([trace("a.csv", hump(top))], "-mmean_psd", bench=bench).one()
    assert result["verdict"] == "inconclusive"
    assert "expired on 2001-01-01" in result["reason"]
    assert result["value"] == pytest.approx(top, abs=0.5)


@pytest.mark.parametrize(
    ("edges", "verdict"), [("lower-segment", "pass"), ("upper-segment", "fail"), ("stricter", "fail")]
)
def test_the_profile_says_which_side_owns_an_edge(recorded, trace, hump, edges, verdict):
    above = {"range": ["8.5 GHz", "9 GHz"], "max": "-65 dBm/MHz"}
    limits = {"edges": edges, "mean_psd": [*LIMITS["mean_psd"], above]}
    recording = trace("a.csv", lambda hz: np.where(hz == 8.5e9, -50, hump(-45)(hz)), 6e9, 9e9, 3001)
    assert recorded([recording], "-mmean_psd", limits=limits).record["verdict"] == verdict
