"""A pass that needs a raised limit rests on what raised it."""

import pytest

LOW_BAND = ["3.9 GHz", "4.1 GHz"]
BURSTS = {"burst": {"length": "0.5 ms", "period": "200 ms"}}
MODE = {"band": LOW_BAND, "repetition_time": "200 ms", "duty_cycle": "0.25 %"}
WANTED = {"type": "ofdm", "band": LOW_BAND, "density": "-42 dBm/MHz"} | BURSTS
RAISED = {
    "extends": "eu-generic",
    "mean_psd": [
        {"range": ["3.6 GHz", "4.2 GHz"], "max": "-70 dBm/MHz"},
        {"range": ["3.6 GHz", "4.2 GHz"], "max": "-41.3 dBm/MHz", "requires": ["ldc"]},
    ],
}


@pytest.mark.parametrize(
    ("markers", "second", "passes"),
    [
        ("mean_psd or duty_cycle", [], True),
        ("mean_psd", [], False),
        ("mean_psd or duty_cycle", [{"type": "cw", "frequency": "3.65 GHz", "power": "-62 dBm"}], False),
        (
            "mean_psd or duty_cycle",
            [{"type": "cw", "frequency": "3.65 GHz", "power": "-62 dBm", "source": "digital"}],
            True,
        ),
    ],
    ids=["shown", "not tested", "a second emission that is always on", "a clock line"],
)
def test_a_raised_limit_holds_only_where_its_mitigation_was_shown(simulated, markers, second, passes):
    run = simulated([WANTED, *second], "-m", markers, limits=RAISED, mode=MODE, mitigations=["ldc"])
    assert (run.code == 0) == passes, run.output


@pytest.mark.parametrize(("top", "is_assumed"), [(-43, False), (-35, True)])
def test_a_pass_under_a_limit_looser_than_its_profile_is_an_assumption(recorded, trace, hump, top, is_assumed):
    limits = {"extends": "eu-generic", "mean_psd": [{"range": ["6 GHz", "8.5 GHz"], "max": "-31.3 dBm/MHz"}]}
    run = recorded([trace("rms.csv", hump(top))], "-m mean_psd", limits=limits)
    assert (run.code, "-41.3 dBm/MHz there" in run.open_assumptions["limits"]) == (0, is_assumed)


def test_declared_extremes_that_were_not_measured_are_an_assumption(recorded, trace, hump):
    traces = [trace("rms.csv", hump(-43))]
    assert "extremes" not in recorded(traces, "-m mean_psd").open_assumptions
    run = recorded(traces, "-m mean_psd", environment={"temperature": ["-20 °C", "55 °C"]})
    assert (run.code, "extremes" in run.open_assumptions) == (0, True)
