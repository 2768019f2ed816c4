"""Clause 5.5 on the virtual bench."""

import pytest
from pytest_uwb.suites.en303883.emissions import domains

from pytest_uwb.api import GHz, MHz, Span

OFDM = {"type": "ofdm", "band": ["6.4 GHz", "6.6 GHz"], "density": "-45 dBm/MHz"}
LIMITS = {"mean_psd": [{"range": ["6.3 GHz", "6.7 GHz"], "max": "-41.3 dBm/MHz"}]}
MODE = {"repetition_time": "200 µs", "duty_cycle": "25 %"}


def cw(power, frequency, **keys):
    return {"type": "cw", "frequency": frequency, "power": f"{power} dBm", **keys}


@pytest.mark.parametrize("analyser", ["fsw", "x-series"])
@pytest.mark.parametrize(("offset", "verdict"), [(-0.3, "pass"), (0.3, "fail")])
def test_table_2_by_the_power_over_a_burst(simulated, small_bench, analyser, offset, verdict):
    bursts = {"length": "50 µs", "period": "200 µs"}
    spurs = [cw(-54 + offset, "100.03 MHz"), cw(-36 + offset, "800 MHz"), cw(-30 + offset, "13.0004 GHz", burst=bursts)]
    bench = small_bench(analyser, path={"chain": [{"gain": "25 dB"}]})
    run = simulated([OFDM | {"density": "-42 dBm/MHz"}, *spurs], "-munwanted", limits=LIMITS, mode=MODE, bench=bench)
    near = [result for result in run.results("unwanted") if result["margin"] < 1]
    assert [(result["limit"], result["unit"], result["verdict"], result["method"]) for result in near] == [
        (-54, "dBm/100 kHz", verdict, "5.5.3.3"),
        (-36, "dBm/100 kHz", verdict, "5.5.3.3"),
        (-30, "dBm/MHz", verdict, "5.5.3.3"),
    ]
    assert [result["margin"] for result in near] == pytest.approx([-offset] * 3, abs=0.2)
    assert {result["method"] for result in run.results() if result not in near} == {"5.5.3.2"}


def test_a_peak_over_the_limit_passes_if_its_rms_is_under(simulated):
    noise = {"type": "ofdm", "band": ["9 GHz", "9.02 GHz"], "density": "-34 dBm/MHz"}
    run = simulated([OFDM, noise], "-munwanted", limits=LIMITS, mode=MODE)
    assert run.code == 0, run.output


@pytest.mark.parametrize(("spur", "verdict"), [(-50, "pass"), (-27, "fail")])
def test_a_floor_whose_peaks_are_over_the_limit_is_swept_in_rms(simulated, small_bench, spur, verdict):
    bench = small_bench()
    horn = bench["paths"][0]
    bench["paths"] = [horn | {"range": ["30 MHz", "25 GHz"]}, horn | {"name": "bare", "chain": [{"loss": "6 dB"}]}]
    emitters = [OFDM, cw(spur, "25.5 GHz", burst={"length": "50 µs", "period": "200 µs"})]
    last = simulated(emitters, "-munwanted", limits=LIMITS, mode=MODE, bench=bench).results()[-1]
    assert (last["verdict"], last["method"], last["path"]) == (verdict, "5.5.3.3", "bare")


def test_the_domains_follow_from_the_measured_range(simulated):
    run = simulated([OFDM], "-munwanted", limits=LIMITS, mode=MODE)
    # 2.5 times the width of 202 MHz either side of the centre.
    near = [edge for result in run.results(quantity="out-of-band") for edge in result["range_hz"]]
    assert near == pytest.approx([5995e6, 6399e6, 6601e6, 7005e6], abs=4e6)
    assert (run.results()[0]["range_hz"][0], run.results()[-1]["range_hz"][1]) == (30e6, 26e9)


def test_a_path_that_ends_early_leaves_the_rest_not_measured(simulated, small_bench):
    bench = small_bench(path={"range": ["30 MHz", "18 GHz"]})
    run = simulated([OFDM, cw(-20, "17 GHz")], "-munwanted", limits=LIMITS, mode=MODE, bench=bench)
    assert run.one(verdict="not_measured")["range_hz"] == [18e9, 26e9]
    assert run.record["verdict"] == "fail"


@pytest.mark.parametrize(("source", "code"), [("transmitter", 1), ("digital", 0)])
def test_only_the_transmitters_own_emission_fails_the_eu_mask_outside_the_range(simulated, source, code):
    run = simulated([OFDM, cw(-45, "12 GHz", source=source)], "-munwanted", mode=MODE)
    assert run.code == code
    failed = run.results(verdict="fail", quantity="mean density")
    assert [(result["limit"], round(result["value"])) for result in failed] == [(-85, -45)] * code
    assert "mask-unseen" in run.results()[-1]["assumptions"]


@pytest.mark.parametrize(
    ("f_high", "f_upper"), [(500 * MHz, 3), (4.8 * GHz, 24), (8.5 * GHz, 26), (77 * GHz, 154), (200 * GHz, 300)]
)
def test_table_3(f_high, f_upper):
    assert domains.measured_domain(f_high) == Span(30 * MHz, f_upper * GHz)


def test_formula_15_is_clamped_for_a_wide_range():
    assert domains.out_of_band_domain(Span(3 * GHz, 9 * GHz), 2.5) == Span(30 * MHz, 21 * GHz)
