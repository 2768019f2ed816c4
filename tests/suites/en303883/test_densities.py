"""Clauses 5.2, 5.3.2, 5.3.4, 5.4 and annex E on the virtual bench. True values are closed forms of the emitters."""

import math

import pytest

DIALECTS = pytest.mark.parametrize("analyser", ["fsw", "x-series"])
EITHER_SIDE = pytest.mark.parametrize(("offset", "verdict"), [(-0.3, "pass"), (0.3, "fail")])
RANGE = ["6.3 GHz", "6.7 GHz"]
MEAN = {"mean_psd": [{"range": RANGE, "max": "-41.3 dBm/MHz"}]}
PEAK = {"peak_psd": [{"range": RANGE, "max": "-10 dBm/50 MHz"}]}


def db(ratio):
    return 10 * math.log10(ratio)


def ofdm(density, band=("6.4 GHz", "6.6 GHz"), **keys):
    return {"type": "ofdm", "band": list(band), "density": f"{density} dBm/MHz", **keys}


def cw(power, frequency="6.50037 GHz", **keys):
    return {"type": "cw", "frequency": frequency, "power": f"{power} dBm", **keys}


@DIALECTS
@EITHER_SIDE
def test_mean_density_in_the_worst_millisecond(simulated, small_bench, analyser, offset, verdict):
    emitter = ofdm(-41.3 + offset - db(0.8), burst={"length": "800 µs", "period": "5 ms"})
    run = simulated([emitter], "-mmean_psd", limits=MEAN, mode={"repetition_time": "5 ms"}, bench=small_bench(analyser))
    result = run.one("mean_psd")
    assert (result["verdict"], result["method"], run.code) == (verdict, "5.3.2.3", int(verdict == "fail"))
    assert result["value"] == pytest.approx(-41.3 + offset, abs=0.2)
    assert result["reading"] + sum(term["db"] for term in result["corrections"]) == pytest.approx(result["value"])


@DIALECTS
@pytest.mark.parametrize("period_ms", [1, 10, 50, 401])
def test_a_rare_burst_on_one_line_is_found_even_if_the_sweep_is_a_multiple_of_its_period(
    simulated, small_bench, analyser, period_ms
):
    emitter = cw(-41, burst={"length": "1 ms", "period": f"{period_ms} ms"})
    mode = {"repetition_time": f"{period_ms} ms"}
    result = simulated([emitter], "-mmean_psd", limits=MEAN, mode=mode, bench=small_bench(analyser)).one("mean_psd")
    assert result["verdict"] == "fail"
    assert result["value"] == pytest.approx(-41, abs=0.2)
    assert result["frequency_hz"] == pytest.approx(6.50037e9, abs=0.1e6)


@DIALECTS
@EITHER_SIDE
@pytest.mark.parametrize("method", ["5.3.2.4", "5.3.2.5"])
def test_mean_density_from_the_repetition_time(simulated, small_bench, analyser, offset, verdict, method):
    averaged_ms = 1 if method == "5.3.2.4" else 4
    emitter = ofdm(-41.3 + offset - db(0.5 / averaged_ms), burst={"length": "500 µs", "period": "4 ms"})
    mode = {"repetition_time": "4 ms", "duty_cycle": "12.5 %", "methods": ["5.3.2.4"] * (method == "5.3.2.4")}
    limits = MEAN | {"averaging": "1 ms" if method == "5.3.2.4" else "repetition time"}
    result = simulated([emitter], "-mmean_psd", limits=limits, mode=mode, bench=small_bench(analyser)).one("mean_psd")
    assert (result["verdict"], result["method"]) == (verdict, method)
    assert result["value"] == pytest.approx(-41.3 + offset, abs=0.2)


def test_formula_8_reads_a_long_burst_high_and_says_so(simulated):
    emitter = ofdm(-50, burst={"length": "2 ms", "period": "4 ms"})
    mode = {"repetition_time": "4 ms", "duty_cycle": "50 %", "methods": ["5.3.2.4"]}
    result = simulated([emitter], "-mmean_psd", limits=MEAN, mode=mode).one("mean_psd")
    assert result["value"] == pytest.approx(-50 + db(2), abs=0.2)
    assert any("reads high" in warning for warning in result["warnings"])


@EITHER_SIDE
@pytest.mark.parametrize(("analyser", "scaling_db"), [("fsw", 0), ("x-series", 20 * math.log10(50 / 8))])
def test_peak_density_of_impulses(simulated, small_bench, analyser, scaling_db, offset, verdict):
    # An impulse of width τ reads 20·log10(1.5054·RBW·τ) under its power, so formula 12 is exact for it.
    power = offset - 20 * math.log10(1.5054 * 50e6 * 1e-9)
    emitter = {"type": "pulsed", "frequency": "6.5 GHz", "power": f"{power} dBm", "width": "1 ns", "prf": "1 MHz"}
    bench = small_bench(analyser, path={"chain": [{"gain": "14 dB", "noise_figure": "1 dB"}], "distance": "0.5 m"})
    limits = {"peak_psd": [{"range": RANGE, "max": "0 dBm/50 MHz"}]}
    result = simulated([emitter], "-mpeak_psd", limits=limits, bench=bench).one("peak_psd")
    assert (result["verdict"], result["method"]) == (verdict, "5.3.4.2")
    assert result["value"] == pytest.approx(offset, abs=0.2)
    assert sum(term["db"] for term in result["corrections"] if term["clause"] == "5.3.4.2") == pytest.approx(scaling_db)


@DIALECTS
@EITHER_SIDE
def test_sparse_lines_are_not_scaled(simulated, small_bench, analyser, offset, verdict):
    emitter = {"type": "fmcw", "band": ["6.4 GHz", "6.6 GHz"], "power": f"{-10 + offset} dBm", "ramp": "1 ms"}
    mode = {"signal": "fmcw", "methods": ["5.3.4.3"]}
    result = simulated([emitter], "-mpeak_psd", limits=PEAK, mode=mode, bench=small_bench(analyser)).one("peak_psd")
    assert (result["verdict"], result["method"]) == (verdict, "5.3.4.3")
    assert result["value"] == pytest.approx(-10 + offset, abs=0.2)


def test_a_false_claim_of_sparse_lines_is_caught_by_the_second_bandwidth(simulated, small_bench):
    emitter = {"type": "pulsed", "frequency": "6.5 GHz", "power": "15 dBm", "width": "1 ns", "prf": "1 MHz"}
    run = simulated([emitter], "-mpeak_psd", limits=PEAK, mode={"signal": "fmcw"}, bench=small_bench("x-series"))
    result = run.one("peak_psd")
    assert (result["verdict"], result["method"]) == ("fail", "5.3.4.2")
    assert any("5.3.4.3 does not apply" in warning for warning in result["warnings"])


@DIALECTS
@pytest.mark.parametrize(("low_mhz", "verdict"), [(6304, "pass"), (6298, "fail")])
def test_operating_range_against_the_permitted_range(simulated, small_bench, analyser, low_mhz, verdict):
    run = simulated(
        [ofdm(-45, (f"{low_mhz} MHz", "6.6 GHz"))], "--clause=5.2", limits=MEAN, bench=small_bench(analyser)
    )
    # The step of a flat spectrum, seen through a Gaussian filter, is 23 dB down 1.09 RBW outside it.
    assert run.one("ofr", quantity="f_L")["value"] == pytest.approx((low_mhz - 1.09) * 1e6, abs=0.7e6)
    assert run.one("ofr", quantity="f_L")["verdict"] == verdict
    width = run.one("ofr", quantity="width")
    assert width["f_high_hz"] == pytest.approx(6601.09e6, abs=0.7e6)
    assert width["value"] == width["f_high_hz"] - width["f_low_hz"]


def test_a_notch_does_not_narrow_the_operating_range(simulated):
    emitters = [ofdm(-45, ("6.4 GHz", "6.45 GHz")), ofdm(-55, ("6.55 GHz", "6.6 GHz"))]
    width = simulated(emitters, "--clause=5.2", limits=MEAN).one("ofr", quantity="width")
    assert (width["f_low_hz"], width["f_high_hz"]) == pytest.approx((6.4e9, 6.6e9), abs=2e6)


def test_the_search_follows_an_emission_far_outside_its_declared_band(simulated):
    run = simulated([ofdm(-45, ("6.4 GHz", "7.2 GHz"))], "--clause=5.2", limits=MEAN)
    assert run.one("ofr", quantity="f_H", verdict="fail")["value"] == pytest.approx(7.2e9, abs=2e6)


def test_a_threshold_just_under_the_floor_gives_outer_bounds(simulated):
    run = simulated([ofdm(-62)], "--clause=5.2", limits=MEAN)
    low, high = (run.one("ofr", quantity=name) for name in ("f_L", "f_H"))
    assert (run.code, low["bound"], high["bound"]) == (0, "lower", "upper")
    assert 6.39e9 < low["value"] < 6.4e9 and 6.6e9 < high["value"] < 6.61e9


def test_a_threshold_far_under_the_floor_is_no_measurement(simulated):
    run = simulated([ofdm(-70)], "--clause=5.2", limits=MEAN)
    assert {result["verdict"] for result in run.results("ofr") if result["limit"]} == {"inconclusive"}
    assert "noise floor" in run.one("ofr", quantity="f_L")["reason"]


def test_the_eu_asks_for_50_mhz_and_marks_its_unconfirmed_drop(simulated):
    width = simulated([ofdm(-45, ("6.48 GHz", "6.52 GHz"))], "--clause=5.2").one("ofr", quantity="width")
    assert (width["verdict"], width["limit"], width["unconfirmed"]) == ("fail", 50e6, True)


def test_the_eu_mask_is_judged_where_the_operating_range_spills_over(simulated):
    mode = {"band": ["8.2 GHz", "8.5 GHz"]}
    run = simulated([ofdm(-45, ("8.2 GHz", "8.55 GHz"))], "-mmean_psd", mode=mode)
    assert run.one("mean_psd", limit=-41.3)["verdict"] == "pass"
    assert run.one("mean_psd", limit=-65)["margin"] == pytest.approx(-20, abs=0.2)


def test_the_prescan_finds_the_10_db_points(simulated):
    result = simulated([ofdm(-45)], "--clause=E", limits=MEAN).one("ofr")
    assert result["range_hz"] == pytest.approx([6.4e9, 6.6e9], abs=6e6)


@pytest.mark.parametrize("fault", ["device", "antenna"])
def test_silence_is_inconclusive(simulated, small_bench, fault):
    bench = small_bench(simulation={"disconnected": ["horn"] * (fault == "antenna")})
    emitters = [ofdm(-45 if fault == "antenna" else -200)]
    run = simulated(emitters, "--clause=E", "--clause=5.3.2", "--clause=5.3.4", limits=MEAN | PEAK, bench=bench)
    assert [result["verdict"] for result in run.results()] == ["inconclusive"] * 3
    assert run.code == 1


def test_a_floor_over_the_limit_is_neither_pass_nor_fail(simulated):
    limits = {"mean_psd": [*MEAN["mean_psd"], {"range": ["6.7 GHz", "6.9 GHz"], "max": "-90 dBm/MHz"}]}
    run = simulated([ofdm(-45)], "-mmean_psd", limits=limits)
    result = run.one("mean_psd", limit=-90)
    assert (result["verdict"], run.record["verdict"], run.code) == ("inconclusive", "inconclusive", 1)
    assert "noise floor" in result["reason"]
    assert result["margin"] < 0
    assert "INCONCLUSIVE" in run.output


def test_an_ambient_signal_is_not_the_devices_failure(simulated, small_bench):
    run = simulated([ofdm(-45)], "-mmean_psd", limits=MEAN, bench=small_bench(simulation={"ambient": [cw(-35)]}))
    assert run.one("mean_psd")["verdict"] == "inconclusive"


@pytest.mark.parametrize(("power", "verdict"), [(-30.3, "pass"), (-29.7, "fail")])
def test_a_clock_spur_is_judged_by_table_d1_instead_of_the_mask(simulated, power, verdict):
    emitters = [ofdm(-55), cw(power, source="digital")]
    run = simulated(emitters, "-m", "mean_psd or other_emissions", limits=MEAN)
    other = run.one("other_emissions")
    assert (other["verdict"], other["limit"]) == (verdict, -30)
    assert other["value"] == pytest.approx(power, abs=0.2)
    assert run.one("mean_psd")["verdict"] == "pass"
    assert any("5.4" in warning for warning in run.one("mean_psd")["warnings"])


@pytest.mark.parametrize(("source", "verdict"), [("digital", "pass"), ("transmitter", "fail")])
def test_only_the_transmitters_spur_is_an_edge_of_the_operating_range(simulated, source, verdict):
    run = simulated([ofdm(-45), cw(-50, "6.25 GHz", source=source)], "--clause=5.2", limits=MEAN)
    assert run.one("ofr", quantity="f_L")["verdict"] == verdict


def test_a_spur_of_the_transmitter_is_no_other_emission(simulated):
    emitters = [ofdm(-55), cw(-35), cw(-35, "6.45 GHz", source="digital")]
    run = simulated(emitters, "-m", "mean_psd or other_emissions", limits=MEAN)
    assert run.one("mean_psd", verdict="fail")["frequency_hz"] == pytest.approx(6.50037e9, abs=0.2e6)
    assert run.one("other_emissions")["frequency_hz"] == pytest.approx(6.45e9, abs=0.2e6)


def test_spans_are_split_by_path_and_point_limit_with_no_gap(simulated, small_bench):
    bench = small_bench(simulation={"analyser": {"max_points": 1001}})
    horn = bench["paths"][0]
    bench["paths"] = [horn | {"name": "low", "range": ["1 GHz", "7.0005 GHz"]}, horn | {"name": "high"}]
    limits = {"mean_psd": [{"range": ["6 GHz", "9.5 GHz"], "max": "-41.3 dBm/MHz"}]}
    run = simulated([ofdm(-60), cw(-41, "7.0005 GHz")], "-mmean_psd", limits=limits, bench=bench)
    result = run.one("mean_psd")
    assert (result["verdict"], result["range_hz"]) == ("fail", [6e9, 9.5e9])
    assert result["value"] == pytest.approx(-41, abs=0.2)


def test_a_bandwidth_that_the_analyser_cannot_reach_is_inconclusive(simulated, small_bench):
    bench = small_bench(simulation={"analyser": {"widest_rbw": "1 MHz"}})
    result = simulated(
        [ofdm(-55)], "-mpeak_psd", limits={"peak_psd": [{"range": RANGE, "max": "20 dBm/50 MHz"}]}, bench=bench
    )
    assert result.one("peak_psd")["verdict"] == "inconclusive"
    assert "1 MHz RBW" in result.one("peak_psd")["reason"]


def test_a_correction_left_on_in_the_analyser_does_not_count(simulated, small_bench):
    bench = small_bench("x-series", simulation={"analyser": {"correction": "-10 dB"}})
    assert simulated([ofdm(-40)], "-mmean_psd", limits=MEAN, bench=bench).one()["value"] == pytest.approx(-40, abs=0.2)


def test_a_live_hold_needs_the_repetition_time(simulated):
    result = simulated([ofdm(-45)], "-mmean_psd", limits=MEAN, mode={"repetition_time": None}).one()
    assert result["verdict"] == "not_measured"
    assert "repetition_time" in result["reason"]
