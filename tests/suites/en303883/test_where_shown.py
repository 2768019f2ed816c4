"""A mitigation is tested on every emission that needs its limit, and each result names the range that it stands for."""

import pytest

BAND = ["4 GHz", "4.1 GHz"]
BURST = {"length": "200 µs", "period": "50 ms"}
WANTED = {"type": "ofdm", "band": BAND, "density": "-38 dBm/MHz", "burst": BURST}


def limits(mitigation, **keys):
    segment = {"range": ["3.6 GHz", "4.6 GHz"]}
    raised = segment | {"requires": [mitigation]}
    return {
        "x_db": "10 dB",
        "mean_psd": [segment | {"max": "-70 dBm/MHz"}, raised | {"max": "-41.3 dBm/MHz"}],
        "peak_psd": [segment | {"max": "-30 dBm/50 MHz"}, raised | {"max": "0 dBm/50 MHz"}],
        **keys,
    }


def carrier(power, **keys):
    return {"type": "cw", "frequency": "3.7 GHz", "power": power, **keys}


def verdicts_at(run, frequency_hz, measurand):
    results = [one for one in run.results(measurand) if one["range_hz"]]
    return {one["verdict"] for one in results if one["range_hz"][0] <= frequency_hz <= one["range_hz"][1]}


@pytest.fixture
def ldc(simulated):
    def run(*emitters, band=BAND):
        own = limits("ldc", ldc={"longest_burst": "5 ms", "per_second": "5 %"})
        mode = {"band": band, "repetition_time": "50 ms"}
        return simulated(list(emitters), "--clause=5.11", limits=own, mode=mode, mitigations=["ldc"])

    return run


@pytest.mark.parametrize(
    ("second", "verdicts"),
    [
        (carrier("-58 dBm"), {"fail"}),
        (carrier("-50 dBm", burst=BURST), {"pass"}),
        (carrier("-73 dBm"), set()),
        (carrier("-60 dBm", source="digital"), set()),
    ],
    ids=["steady", "in the bursts", "under the plain mask", "of the digital circuits"],
)
def test_a_second_emission_is_timed_on_its_own(ldc, second, verdicts):
    run = ldc(WANTED, second)
    assert verdicts_at(run, 3.7e9, "duty_cycle") == verdicts
    assert verdicts_at(run, 4.05e9, "duty_cycle") == {"pass"}
    assert verdicts_at(run, 4.4e9, "duty_cycle") == set()


@pytest.mark.parametrize(
    ("keys", "verdict"),
    [
        ({"frequency": "4.03 GHz"}, "inconclusive"),
        ({"frequency": "4.13 GHz", "burst": {"length": "10 ms", "period": "50 ms"}}, "inconclusive"),
        ({"frequency": "4.13 GHz", "burst": BURST}, "pass"),
        ({"frequency": "4.03 GHz", "source": "digital"}, "pass"),
    ],
    ids=["steady under the bursts", "a fifth of the time beside them", "in the bursts", "of the digital circuits"],
)
def test_a_line_under_p_thresh_is_timed_too(ldc, keys, verdict):
    assert ldc(WANTED, carrier("-60 dBm") | keys).one(quantity="LDC per second")["verdict"] == verdict


def test_an_emission_is_timed_although_the_declared_band_needs_no_mitigation(ldc):
    elsewhere = ["6.4 GHz", "6.5 GHz"]
    run = ldc(WANTED | {"band": elsewhere}, {"type": "ofdm", "band": BAND, "density": "-45 dBm/MHz"}, band=elsewhere)
    assert run.one(quantity="LDC per second")["value"] == 100
    assert verdicts_at(run, 4.05e9, "duty_cycle") == {"fail"}


def test_a_recorded_second_emission_needs_its_own_zero_span(recorded, trace):
    def shape(hz):
        return -90 + 45 * (abs(hz - 4.05e9) <= 50e6) + 35 * (abs(hz - 3.7e9) <= 2e6)

    recording = trace("rms.csv", shape, 3.6e9, 4.6e9, 1001)
    own = limits("ldc", ldc={"per_second": "5 %"})
    run = recorded([recording], "--clause=5.11", limits=own, mode={"band": BAND}, mitigations=["ldc"])
    assert verdicts_at(run, 3.7e9, "duty_cycle") == {"not_measured"}


def test_power_control_states_its_range(simulated):
    own = limits("tpc", tpc_range="12 dB")
    wanted = WANTED | {"burst": None, "density": "-44 dBm/MHz"}
    simulation = {"common": [wanted, carrier("-50 dBm")], "tpc": "13 dB"}
    run = simulated([], "-m tpc", limits=own, mode={"band": BAND}, mitigations=["tpc"], simulation=simulation)
    assert [verdicts_at(run, hz, "tpc") for hz in (3.7e9, 4.05e9, 4.4e9)] == [{"pass"}, {"pass"}, set()]
