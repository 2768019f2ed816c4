"""Clauses 3.2 to 3.4 on a live scope."""

import math

import numpy as np
import pytest

PEAK = {"peak_psd": [{"range": ["6.4 GHz", "6.6 GHz"], "max": "0 dBm/50 MHz"}]}
MODE = {"repetition_time": "1 µs"}


def pulses(peak_dbm, frequency="6.5 GHz"):
    """Pulses of 100 ns keep their peak in a filter of 50 MHz."""
    return {"type": "pulsed", "frequency": frequency, "power": f"{peak_dbm} dBm", "width": "100 ns", "prf": "1 MHz"}


@pytest.fixture
def on_scope(live, small_bench):
    def run(emitter, scope, *options, analyser=None, simulation=(), path=()):
        path = {"range": ["6 GHz", "7 GHz"], "chain": [{"gain": "10 dB"}], **dict(path)}
        bench = small_bench(analyser, path=path, simulation=dict(simulation))
        bench["instruments"]["scope"] = {"resource": "virtual::tektronix", **scope}
        return live([emitter], "-m peak_psd", *options, limits=PEAK, bench=bench, mode=MODE)

    return run


class TestAveraging:
    SCOPE = {"bandwidth": "8 GHz", "jitter": "12 ps"}

    @pytest.fixture
    def averaged(self, on_scope):
        def run(peak_dbm, *options, count=16, **truth):
            simulation = {"scope": {"full_scale": "50 mV", "trigger": "1 µs", "jitter": "12 ps"} | truth}
            return on_scope(pulses(peak_dbm), self.SCOPE | {"averages": count}, *options, simulation=simulation)

        return run

    def test_the_jitters_loss_of_1_db_is_added_back(self, averaged):
        run = averaged(0.6, count=48)
        result = run.one("peak_psd")
        assert (result["verdict"], result["value"]) == ("fail", pytest.approx(0.6, abs=0.4))
        assert averaged(0.6, f"--uwb-replay={run.folder}", count=48).one("peak_psd") == result

    def test_a_good_device_passes_under_an_assumption(self, averaged):
        run = averaged(-2)
        assert run.code == 0
        assert any("repeats with its trigger" in one["text"] for one in run.record["assumptions"])

    @pytest.mark.parametrize("truth", [{"trigger": None}, {"jitter": "30 ps"}], ids=["free run", "more jitter"])
    def test_a_signal_that_the_mean_loses_gives_no_pass(self, averaged, truth):
        result = averaged(2, **truth).one("peak_psd")
        assert (result["verdict"], "from record to record" in result["reason"]) == ("inconclusive", True)


def test_the_field_is_reconstructed(on_scope, tmp_path):
    """The virtual horn has 15 dBi, so its factor is 9.73 / (λ·√G)."""
    rows = [
        f"{hz:.0f},{20 * math.log10(9.73 * hz / 299_792_458) - 15:.3f},{-hz / 1e7:.0f}\n"
        for hz in np.linspace(6.2e9, 6.8e9, 61)
    ]
    (tmp_path / "caf.csv").write_text("Frequency (Hz),Antenna factor (dB/m),Phase (deg)\n" + "".join(rows))
    path = {"antenna": None, "chain": None, "field": {"antenna_factor": "caf.csv"}}
    scope = {"bandwidth": "8 GHz", "averages": 8, "jitter": "0.1 ps"}
    run = on_scope(pulses(1), scope, path=path, simulation={"scope": {"full_scale": "20 mV", "trigger": "1 µs"}})
    assert (run.one("peak_psd")["verdict"], run.one("peak_psd")["value"]) == ("fail", pytest.approx(1, abs=0.2))
    assert list(run.folder.glob("evidence/*/inputs/caf.csv"))


class TestIfOutput:
    @pytest.fixture
    def through_if(self, on_scope):
        def run(peak_dbm, *options, inverted=False, **truth):
            scope = {
                "if_output": {"frequency": "400 MHz", "bandwidth": "360 MHz", "gain": "8 dB", "inverted": inverted}
            }
            simulation = {"analyser": {"widest_rbw": "3 MHz"}, "scope": truth}
            return on_scope(pulses(peak_dbm, "6.43 GHz"), scope, *options, analyser="fsw", simulation=simulation)

        return run

    @pytest.mark.parametrize(("peak_dbm", "verdict", "inverted"), [(-1, "pass", False), (1, "fail", True)])
    def test_an_analyser_of_3_mhz_needs_no_scaling(self, through_if, peak_dbm, verdict, inverted):
        run = through_if(peak_dbm, inverted=inverted)
        result = run.one("peak_psd")
        assert (result["verdict"], result["value"]) == (verdict, pytest.approx(peak_dbm, abs=0.3))
        assert result["frequency_hz"] == pytest.approx(6.43e9, abs=10e6)
        assert through_if(peak_dbm, f"--uwb-replay={run.folder}", inverted=inverted).one("peak_psd") == result

    def test_an_if_that_does_not_reach_the_scope_gives_no_pass(self, through_if):
        result = through_if(3, if_loss="60 dB").one("peak_psd")
        assert (result["verdict"], "check the IF output" in result["reason"]) == ("inconclusive", True)


@pytest.mark.parametrize(
    ("scope", "key"),
    [
        ({"averages": 16}, "jitter"),
        ({"averages": 2, "jitter": "1 ps"}, "averages"),
        ({"if_output": {"frequency": "400 MHz", "bandwidth": "300 MHz", "gain": "0 dB"}}, "if_output"),
    ],
)
def test_a_key_without_its_set_up_is_refused(on_scope, scope, key):
    run = on_scope(pulses(0), {"bandwidth": "8 GHz", **scope})
    assert (run.code, key in run.output) == (4, True)
