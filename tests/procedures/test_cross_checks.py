"""Readings bound each other, and the declaration is checked against them."""

import pytest

RANGE = ["6 GHz", "8.5 GHz"]
MEAN = {"mean_psd": [{"range": RANGE, "max": "-41.3 dBm/MHz"}]}
PEAK = {"peak_psd": [{"range": RANGE, "max": "0 dBm/50 MHz"}]}
LIVE_MEAN = {"mean_psd": [{"range": ["6.3 GHz", "6.7 GHz"], "max": "-41.3 dBm/MHz"}]}


def noise(density_dbm, length="1 ms", period="20 ms", **keys):
    emitter = {"type": "ofdm", "band": ["6.4 GHz", "6.6 GHz"], "density": f"{density_dbm} dBm/MHz"}
    return emitter | {"burst": {"length": length, "period": period}} | keys


@pytest.mark.parametrize(("wide_dbm", "verdict"), [(-43 + 7, "pass"), (-40 + 7, "inconclusive")])
def test_power_in_5_mhz_puts_a_floor_under_the_densest_megahertz(recorded, trace, hump, wide_dbm, verdict):
    traces = [trace("rms.csv", hump(-43)), trace("wide.csv", hump(wide_dbm, -83), rbw="5 MHz")]
    result = recorded(traces, "-m mean_psd", limits=MEAN).one()
    assert result["verdict"] == verdict
    assert all(name in result["reason"] for name in ("rms.csv", "wide.csv")) == (verdict != "pass")


@pytest.mark.parametrize(("duty_cycle", "verdict"), [("50 %", "pass"), ("0.1 %", "inconclusive")])
def test_no_peak_is_under_its_mean_over_the_duty_cycle(recorded, trace, hump, duty_cycle, verdict):
    # -43 dBm/MHz is -26 dBm in 50 MHz, and +4 dBm if it is sent in a thousandth of the time.
    traces = [trace("rms.csv", hump(-43)), trace("peak.csv", hump(-10, -60), detector="peak", rbw="50 MHz")]
    assert recorded(traces, "-m peak_psd", limits=PEAK, mode={"duty_cycle": duty_cycle}).one()["verdict"] == verdict


@pytest.mark.parametrize(("density_dbm", "verdict"), [(-42, "pass"), (-40.6, "fail")])
def test_a_live_bench_uses_the_repetition_time_that_it_measured(simulated, density_dbm, verdict):
    result = simulated([noise(density_dbm)], "-m mean_psd", limits=LIVE_MEAN, mode={"repetition_time": "100 µs"}).one()
    assert (result["verdict"], result["value"]) == (verdict, pytest.approx(density_dbm, abs=0.3))
    assert any("repeats every 20 ms, not every 100 µs" in warning for warning in result["warnings"])


@pytest.mark.parametrize(("length", "period"), [("250 µs", "1 ms"), ("300 µs", "1.1 ms"), ("1 ms", "3 ms")])
def test_the_beat_of_bursts_against_the_points_is_no_slower_period(simulated, length, period):
    run = simulated([noise(-50, length, period)], "-m mean_psd", limits=LIVE_MEAN, mode={"repetition_time": period})
    assert (run.code, [text for text in run.one()["warnings"] if "repeats" in text]) == (0, [])


def test_a_signal_that_is_far_slower_than_declared_gives_no_pass(simulated):
    result = simulated([noise(-45, "5 ms", "1.5 s")], "-m mean_psd", limits=LIVE_MEAN).one()
    assert (result["verdict"], "correct repetition_time" in result["reason"]) == ("inconclusive", True)


@pytest.mark.parametrize(
    ("power_dbm", "declared", "passes"), [(-3, "20 ns", True), (3, "20 ns", False), (3, "20 µs", False)]
)
def test_a_wrong_pulse_width_cannot_hide_the_peak(simulated, power_dbm, declared, passes):
    pulses = {"type": "pulsed", "shape": "gaussian", "frequency": "6.5 GHz", "width": "20 ns", "prf": "10 kHz"}
    mode = {"signal": "pulsed", "pulse_width": declared, "prf": "10 kHz", "repetition_time": "100 µs"}
    limits = {"peak_eirp": [{"range": RANGE, "max": "0 dBm"}]}
    run = simulated([pulses | {"power": f"{power_dbm} dBm"}], "-m peak_eirp", limits=limits, mode=mode)
    assert (run.one()["verdict"] == "pass") == passes


def test_one_file_cannot_show_two_conditions(recorded, trace, hump):
    normal = trace("rms.csv", hump(-43))
    limits = MEAN | {"extremes": ["mean_psd"]}
    run = recorded([normal, normal | {"condition": "cold"}], "-m mean_psd", limits=limits)
    assert run.one(condition="normal")["verdict"] == "pass"
    assert "one file cannot show both" in run.one(condition="cold")["reason"]


def test_one_file_cannot_be_its_own_reference(recorded, trace, hump):
    over = trace("rms.csv", hump(-35))
    entries = [over, over | {"state": "tx-disabled"}, trace("off.csv", -90, state="unpowered")]
    assert recorded(entries, "-m mean_psd", limits=MEAN).one()["verdict"] == "fail"


def test_a_reference_is_void_while_the_wanted_signal_is_in_it(simulated):
    never_disabled = noise(-35, "1 ms", "1 ms", source="digital")
    assert simulated([never_disabled], "-m mean_psd", limits=LIVE_MEAN).one()["verdict"] == "fail"


@pytest.mark.parametrize(("width_mhz", "passes"), [(20, False), (60, True)])
def test_a_clock_line_does_not_make_the_least_width(simulated, width_mhz, passes):
    band = ["6.5 GHz", f"{6500 + width_mhz} MHz"]
    clock = {"type": "cw", "frequency": "6.7 GHz", "power": "-55 dBm", "source": "digital"}
    run = simulated([{"type": "ofdm", "band": band, "density": "-43 dBm/MHz"}, clock], "-m ofr", mode={"band": band})
    width = run.one("ofr", quantity="width")
    assert (width["verdict"] == "pass", width["value"]) == (passes, pytest.approx(width_mhz * 1e6, abs=4e6))


@pytest.mark.parametrize(("narrow_dbm", "verdict"), [(-53, "pass"), (-48, "inconclusive")])
def test_ten_points_in_100_khz_add_up_to_a_megahertz(recorded, trace, hump, narrow_dbm, verdict):
    narrow = trace("narrow.csv", hump(narrow_dbm, -100), 6.1e9, 6.9e9, 8001, rbw="100 kHz")
    assert recorded([trace("rms.csv", hump(-43)), narrow], "-m mean_psd", limits=MEAN).one()["verdict"] == verdict


@pytest.mark.parametrize(("source", "passes"), [("digital", False), ("transmitter", True)])
def test_a_comb_makes_the_width_only_if_it_is_the_transmitters(simulated, source, passes):
    narrow = {"type": "ofdm", "band": ["6.4 GHz", "6.42 GHz"], "density": "-43 dBm/MHz"}
    comb = [{"type": "cw", "frequency": f"{6450 + 25 * n} MHz", "power": "-55 dBm", "source": source} for n in range(6)]
    assert (simulated([narrow, *comb], "-m ofr").one("ofr", quantity="width")["verdict"] == "pass") == passes


def test_a_mean_is_taken_over_whole_periods_although_a_longer_one_is_declared(simulated):
    limits = LIVE_MEAN | {"averaging": "repetition time"}
    run = simulated([noise(-38, "2 ms", "5 ms")], "-m mean_psd", limits=limits, mode={"repetition_time": "7 ms"})
    assert (run.code, run.one()["value"]) == (0, pytest.approx(-38 - 3.98, abs=0.15))
