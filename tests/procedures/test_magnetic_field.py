"""The field below 30 MHz: 47 CFR 15.209 in SM.1754, and table D.1 of EN 303 883-1."""

import math

import numpy as np
import pytest

CARRIER = {"type": "cw", "frequency": "6.5 GHz", "power": "-45 dBm"}
LOOP = {"name": "loop", "range": ["9 kHz", "30 MHz"], "method": "loop", "distance": "3 m", "uncertainty": "3 dB"}
FCC = {"extends": "fcc-indoor", "quasi_peak": [{"range": ["400 MHz", "401 MHz"], "max": "-49.2 dBm/120 kHz"}]}


def source(frequency, field, distance="3 m", **keys):
    return {"type": "magnetic", "frequency": frequency, "field": field, "distance": distance, **keys}


def at(run, frequency_hz, quantity="field strength"):
    return next(one for one in run.results(quantity=quantity) if one["range_hz"][0] < frequency_hz < one["range_hz"][1])


@pytest.fixture
def with_loop(small_bench):
    def bench(analyser="fsw", **keys):
        bench = small_bench(analyser)
        bench["paths"].append(LOOP | {"antenna": {"factor": "20 dB/m"}} | keys)
        return bench

    return bench


@pytest.fixture
def fcc(simulated, with_loop):
    def run(*emitters, bench=None, **keys):
        keys |= {"limits": FCC, "standards": {"sm1754": "limits.yaml"}, "bench": bench or with_loop()}
        return simulated([CARRIER, *emitters], "-m unwanted", **keys)

    return run


@pytest.mark.parametrize(("over_db", "verdict", "analyser"), [(1, "fail", "fsw"), (-1, "pass", "x-series")])
def test_15_209_at_3_m(fcc, with_loop, over_db, verdict, analyser):
    # 2400/f µV/m at 300 m, 24 000/f and 30 µV/m at 30 m, with 40 dB a decade.
    limits = {50e3: (48, 80), 100e3: (24, 80), 125e3: (19.2, 80), 1e6: (24, 40), 13.56e6: (30, 40)}
    levels = {hz: 20 * math.log10(microvolts) + over_db for hz, (microvolts, _) in limits.items()}
    run = fcc(*(source(f"{hz} Hz", f"{levels[hz] + limits[hz][1]} dBµV/m") for hz in limits), bench=with_loop(analyser))
    for hz, level in levels.items():
        result = at(run, hz)
        assert (result["verdict"], result["unit"]) == (verdict, "dBµV/m")
        assert (result["value"], result["margin"]) == pytest.approx((level, -over_db), abs=0.2)


@pytest.mark.parametrize(("duty", "peak_verdict"), [(0.2, "pass"), (0.05, "fail")])
def test_the_average_is_that_of_the_voltage_and_the_peak_may_be_20_db_higher(fcc, duty, peak_verdict):
    level = 20 * math.log10(8 / duty) - 2  # the limit at 300 kHz is 8 µV/m
    keyed = source("300 kHz", f"{level + 80} dBµV/m", burst={"length": f"{duty * 50} ms", "period": "50 ms"})
    run = fcc(keyed, mode={"repetition_time": "50 ms"})
    assert (at(run, 300e3)["verdict"], at(run, 300e3)["margin"]) == ("pass", pytest.approx(2, abs=0.4))
    assert at(run, 300e3, "field strength, peak")["verdict"] == peak_verdict


def test_rare_bursts_pass_the_quasi_peak_limit(fcc):
    keyed = source("13.56 MHz", "73 dBµV/m", burst={"length": "200 µs", "period": "200 ms"})
    result = at(fcc(keyed, mode={"repetition_time": "200 ms"}), 13.56e6)
    assert (result["verdict"], result["settings"]["detector"]) == ("pass", "quasi-peak")


def test_without_a_loop_the_range_is_assumed(fcc, small_bench):
    run = fcc(source("1 MHz", "100 dBµV/m"), bench=small_bench())
    assert run.code == 0
    assert any(one["kind"] == "mask-unseen" and "9 kHz–30 MHz" in one["text"] for one in run.record["assumptions"])


def test_a_recording_in_microamperes(recorded, trace):
    def shape(hz):
        return np.where(hz == 14e6, 19, -20)

    recording = trace(
        "loop.csv", shape, 2e6, 30e6, 5601, "dBµA/m", rbw="9 kHz", detector="quasi-peak", sweep_time="5601 s"
    )
    keys = {"limits": FCC, "standards": {"sm1754": "limits.yaml"}, "bench": {"paths": [LOOP]}}
    result = at(recorded([recording], "-m unwanted", **keys), 14e6)
    assert (result["verdict"], result["value"]) == ("fail", pytest.approx(19 + 51.53 - 40, abs=0.01))


class TestTableD1:
    @pytest.fixture
    def eu(self, simulated, with_loop, tmp_path):
        (tmp_path / "loop.csv").write_text("Frequency [MHz],AF [dB(S/m)]\n0.009,-31\n30,-33\n")

        def run(emitter, distance="10 m", limits=None):
            bench = with_loop(antenna={"magnetic_factor": "loop.csv"}, distance=distance)
            limits = limits or {"magnetic_field_scope": "whole"}
            return simulated(
                [CARRIER, emitter | {"source": "digital"}], "-m magnetic_field", bench=bench, limits=limits
            )

        return run

    @pytest.mark.parametrize(("level", "verdict"), [(7.5, "fail"), (5.5, "pass")])
    def test_the_limit_falls_3_db_an_octave(self, eu, level, verdict):
        result = at(eu(source("1 MHz", f"{level} dBµA/m", "10 m")), 1e6)
        assert (result["verdict"], result["unit"]) == (verdict, "dBµA/m")
        assert (result["value"], result["limit"]) == pytest.approx((level, 46.5 - 3 * math.log2(1e4)), abs=0.3)

    def test_a_nearer_loop_cannot_fail(self, eu):
        assert at(eu(source("1 MHz", "0 dBµA/m", "10 m"), "3 m"), 1e6)["verdict"] == "inconclusive"

    def test_it_holds_only_within_the_operating_range(self, eu):
        assert eu(source("1 MHz", "40 dBµA/m"), limits="eu-generic").one()["verdict"] == "not_applicable"

    def test_a_magnetic_factor_is_not_read_as_an_electric_one(self, eu, fcc, with_loop):
        run = fcc(bench=with_loop(antenna={"factor": "loop.csv"}))
        assert (run.code, "dB(S/m)" in run.output) == (4, True)
