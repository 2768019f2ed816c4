"""The conditions that 47 CFR part 15 adds to the methods."""

import math

import numpy as np
import pytest

BAND = ["6.2 GHz", "6.8 GHz"]
WIDE = {"type": "ofdm", "band": BAND, "density": "-50 dBm/MHz"}


def open_kinds(run):
    return {one["kind"] for one in run.record["assumptions"] if one["status"] == "open"}


def open_texts(run):
    return " ".join(one["text"] for one in run.record["assumptions"] if one["status"] == "open")


@pytest.fixture
def bench(small_bench):
    return small_bench(path={"range": ["2 GHz", "8 GHz"]})


class TestAtOneTime:
    LIMITS = {"permitted_range": ["6 GHz", "7 GHz"], "min_bandwidth": "500 MHz", "bandwidth_at_one_time": True}

    @pytest.fixture
    def width(self, live):
        def run(*emitters, **mode):
            return live(list(emitters), "--clause=2.1", limits=self.LIMITS, mode={"band": BAND, **mode})

        return run

    @pytest.mark.parametrize("ramp", ["1 ms", "50 µs"])
    @pytest.mark.parametrize("signal", ["fmcw", "impulse"])
    def test_a_swept_carrier_fails_whatever_is_declared(self, width, ramp, signal):
        run = width({"type": "fmcw", "band": BAND, "power": "-16 dBm", "ramp": ramp}, signal=signal)
        result = run.one(quantity="width at one time")
        assert (result["verdict"], result["value"] < 20e6) == ("fail", True)

    def test_a_carrier_that_hops_in_wide_steps_is_no_pass(self, width):
        hops = {"type": "stepped", "band": BAND, "power": "-30 dBm", "steps": 5, "dwell": "200 µs"}
        assert width(hops, duty_cycle="100 %").one(quantity="width")["verdict"] == "inconclusive"
        assert "does not sweep or hop" in open_texts(width(hops))

    def test_wide_channels_in_turn_are_no_pass(self, width):
        burst = {"length": "500 µs", "period": "1 ms"}
        low = WIDE | {"band": ["6.2 GHz", "6.5 GHz"], "burst": burst}
        high = WIDE | {"band": ["6.5 GHz", "6.8 GHz"], "burst": burst, "delay": "500 µs"}
        result = width(low, high, signal="ofdm", duty_cycle="100 %").one(quantity="width")
        assert (result["verdict"], "of the time" in result["reason"]) == ("inconclusive", True)

    @pytest.mark.parametrize(
        ("emitter", "mode"),
        [
            (WIDE, {}),
            (WIDE | {"burst": {"length": "20 µs", "period": "1 ms"}}, {"duty_cycle": "2 %"}),
            (
                {"type": "pulsed", "frequency": "6.5 GHz", "power": "20 dBm", "width": "1.5 ns", "prf": "20 kHz"}
                | {"shape": "gaussian"},
                {"duty_cycle": "100 %", "prf": "20 kHz"},
            ),
        ],
        ids=["steady", "bursts", "rare impulses"],
    )
    def test_a_wide_signal_passes(self, width, emitter, mode):
        run = width(emitter, **mode)
        assert run.one(quantity="width")["verdict"] == "pass"
        assert "hop" not in open_texts(run)

    @pytest.mark.parametrize(("signal", "verdict"), [("stepped", "inconclusive"), ("impulse", "pass")])
    def test_a_recording_cannot_show_it(self, on_file, trace, hump, signal, verdict):
        run = on_file([trace("peak.csv", hump(-30), detector="peak")], "--clause=2.1", mode={"signal": signal})
        assert run.one(quantity="width")["verdict"] == verdict
        assert ("does not sweep or hop" in open_texts(run)) == (verdict == "pass")


class TestHighestEmission:
    @pytest.mark.parametrize(
        ("dbm", "source", "verdicts"),
        [
            (-35, "transmitter", ("fail", "inconclusive")),
            (-45, "transmitter", ("pass", "pass")),
            (-35, "digital", ("pass", "pass")),
        ],
    )
    def test_f_m_is_the_highest_of_the_whole_prescan(self, live, bench, dbm, source, verdicts):
        spur = {"type": "cw", "frequency": "2.5 GHz", "power": f"{dbm} dBm", "source": source}
        run = live([WIDE, spur], "--clause=2.1", "--clause=2.7", bench=bench, mode={"band": BAND})
        bandwidth = run.results("bandwidth_10db", verdict="fail") or run.results("bandwidth_10db")
        assert (bandwidth[0]["verdict"], run.one("peak_psd")["verdict"]) == verdicts
        assert verdicts[0] == "pass" or bandwidth[0]["frequency_hz"] == pytest.approx(2.5e9, abs=1e6)

    @pytest.mark.parametrize(("f_m_hz", "verdicts"), [(5.94e9, ("fail", "inconclusive")), (5.96e9, ("pass", "pass"))])
    def test_the_peak_window_lies_in_the_band(self, on_file, trace, f_m_hz, verdicts):
        def shape(hz):
            return np.where((hz > 5.93e9) & (hz < 6.03e9), -30 + 3 * (hz == f_m_hz), -70)

        recordings = [
            trace("shape.csv", shape, 5.8e9, 7.3e9, 1501, detector="peak"),
            trace("peak.csv", lambda hz: shape(hz) + 20, 5.8e9, 7.3e9, 1501, detector="peak", rbw="50 MHz"),
        ]
        keys = {"limits": "fcc-wideband", "mode": {"band": ["5.93 GHz", "6.03 GHz"]}}
        run = on_file(recordings, "--clause=2.1", "--clause=2.7", **keys)
        f_m = run.one(quantity="f_M")
        assert (f_m["verdict"], run.one("peak_psd")["verdict"]) == verdicts
        assert (f_m["value"], f_m["limit"]) == (f_m_hz, 5.95e9)


@pytest.mark.parametrize(("drift", "verdict"), [("1 MHz", "fail"), ("0.1 MHz", "pass")])
def test_the_wideband_range_holds_at_the_extremes(live, bench, drift, verdict):
    bench["instruments"]["chamber"] = {
        "resource": "virtual::espec",
        "driver": "espec-p300",
        "safe_temperature": ["-45 °C", "90 °C"],
    }
    band = ["7.1 GHz", "7.24 GHz"]
    simulation = {"modes": {"m": [WIDE | {"band": band}]}, "per_degree": {"frequency": drift}}
    keys = {"simulation": simulation, "environment": {"temperature": ["-20 °C", "55 °C"]}, "mode": {"band": band}}
    run = live([], "--clause=2.1", limits="fcc-wideband", bench=bench, **keys)
    assert run.one(quantity="f_H", condition="normal")["verdict"] == "pass"
    assert run.one(quantity="f_H", condition="hot")["verdict"] == verdict


class TestGating:
    LIMITS = {"gated_on": True, "mean_psd": [{"range": ["6.49 GHz", "6.51 GHz"], "max": "-41.3 dBm/MHz"}]}
    BURST = {"length": "100 µs", "period": "1 ms"}

    @pytest.mark.parametrize(("dbm", "verdict"), [(-40, "fail"), (-43, "pass")])
    def test_the_level_is_that_of_the_train_gated_on(self, live, dbm, verdict):
        emitter = WIDE | {"density": f"{dbm} dBm/MHz", "burst": self.BURST}
        result = live([emitter], "-m mean_psd", limits=self.LIMITS, mode={"duty_cycle": "100 %"}).one("mean_psd")
        assert (result["verdict"], result["value"]) == (verdict, pytest.approx(dbm, abs=0.2))

    @pytest.mark.parametrize("burst", [{}, {"burst": {"length": "200 µs", "period": "1 ms"}}], ids=["steady", "gated"])
    def test_the_pause_between_two_pulses_is_no_gate(self, live, burst):
        pulses = {"type": "pulsed", "frequency": "6.5 GHz", "power": "20 dBm", "width": "2 ns", "prf": "100 kHz"}
        result = live([pulses | burst], "-m mean_psd", limits=self.LIMITS).one("mean_psd")
        # The energy density of a pulse, times the rate and the noise bandwidth.
        assert result["value"] == pytest.approx(20 + 10 * math.log10(2e-9**2 * 100e3 * 1.0645e6), abs=0.3)

    def test_a_steady_line_beside_the_train_is_not_raised(self, live):
        train = WIDE | {"band": ["6.4 GHz", "6.48 GHz"], "density": "-43 dBm/MHz", "burst": self.BURST}
        line = {"type": "cw", "frequency": "6.5 GHz", "power": "-45 dBm"}
        assert live([train, line], "-m mean_psd", limits=self.LIMITS).one("mean_psd")["verdict"] == "pass"

    @pytest.mark.parametrize(("mode", "verdict"), [({"duty_cycle": "10 %"}, "fail"), ({}, "pass")])
    def test_a_recording_goes_by_the_declared_bursts(self, on_file, trace, hump, mode, verdict):
        run = on_file([trace("rms.csv", hump(-50))], "-m mean_psd", limits=self.LIMITS, mode=mode)
        assert (run.one("mean_psd")["verdict"], run.one("mean_psd")["value"]) == (verdict, -40 if mode else -50)
        assert ("was not gated" in open_texts(run)) == (not mode)

    @pytest.mark.parametrize(("dbm", "verdict"), [(-47, "fail"), (-51, "pass")])
    def test_the_quasi_peak_level_too(self, live, dbm, verdict):
        burst = {"length": "100 µs", "period": "50 ms"}
        line = {"type": "cw", "frequency": "405 MHz", "power": f"{dbm} dBm", "burst": burst}
        limits = {"gated_on": True, "quasi_peak": [{"range": ["404.8 MHz", "405.2 MHz"], "max": "-49.2 dBm/120 kHz"}]}
        run = live([WIDE | {"burst": burst}, line], "-m unwanted", limits=limits, mode={"repetition_time": "50 ms"})
        assert (run.one("unwanted")["verdict"], run.one("unwanted")["value"]) == (verdict, pytest.approx(dbm, abs=0.7))

    @pytest.mark.parametrize(("duty", "is_open"), [("10 %", True), ("100 %", False)])
    def test_the_waiver_is_an_assumption(self, on_file, trace, hump, duty, is_open):
        run = on_file([trace("rms.csv", hump(-50))], "-m mean_psd", mode={"duty_cycle": duty})
        assert run.one("mean_psd", verdict="pass")["value"] == -50
        assert ("limits" in open_kinds(run)) == is_open


class TestDigitalCircuitry:
    LIMITS = {
        "mean_psd": [{"range": ["2.49 GHz", "2.51 GHz"], "max": "-61.3 dBm/MHz"}],
        "digital_circuitry": [{"range": ["960 MHz", "inf"], "max": "-41.2 dBm/MHz"}],
    }

    @pytest.mark.parametrize(
        ("dbm", "source", "verdict"), [(-45, "digital", "pass"), (-40, "digital", "fail"), (-45, "transmitter", "fail")]
    )
    def test_it_falls_under_the_general_limit(self, live, dbm, source, verdict):
        clock = {"type": "cw", "frequency": "2.5003 GHz", "power": f"{dbm} dBm", "source": source}
        run = live([WIDE, clock], "-m mean_psd", limits=self.LIMITS)
        assert run.record["verdict"] == verdict, run.output
        judged = run.one(quantity="digital circuitry") if source == "digital" else run.worst("mean_psd")
        assert judged["value"] == pytest.approx(dbm, abs=0.2)

    def test_its_peak_may_be_20_db_higher(self, live):
        pulses = {"type": "pulsed", "frequency": "2.5 GHz", "power": "-20 dBm", "width": "3 µs", "prf": "1 kHz"}
        run = live([WIDE, pulses | {"source": "digital"}], "-m mean_psd", limits=self.LIMITS)
        assert run.one(quantity="digital circuitry")["verdict"] == "pass"
        assert run.one(quantity="digital circuitry, peak")["verdict"] == "fail"

    def test_a_clock_makes_no_width(self, live):
        limits = TestAtOneTime.LIMITS | self.LIMITS
        clock = {"type": "cw", "frequency": "6.95 GHz", "power": "-42 dBm", "source": "digital"}
        width = live([WIDE | {"band": ["6.4 GHz", "6.6 GHz"]}, clock], "--clause=2.1", limits=limits).one(
            quantity="width"
        )
        assert (width["verdict"], width["value"]) == ("fail", pytest.approx(200e6, abs=3e6))

    def test_a_transmitter_that_cannot_be_disabled_gets_no_relief(self, live):
        clock = {"type": "cw", "frequency": "2.5 GHz", "power": "-45 dBm", "source": "digital"}
        assert live([WIDE | {"source": "digital"}, clock], "-m mean_psd", limits=self.LIMITS).code == 1


class TestShutOff:
    @pytest.fixture
    def stops(self, live):
        def run(peer, **keys):
            emitter = WIDE | {"burst": {"length": "200 µs", "period": "1 ms"}}
            simulation = {"modes": {"m": [emitter]}} | ({"peer": peer} if peer else {})
            return live([], "-m shut_off", simulation=simulation, **keys)

        return run

    @pytest.mark.parametrize(
        ("peer", "verdicts", "times_s"),
        [
            ({"timeout": "9.5 s"}, ["pass", "pass"], [9.5, 9.5]),
            ({"timeout": "10.5 s", "first_timeout": "2 s"}, ["fail", "pass"], [10.5, 2]),
            ({"timeout": "2 s", "first_timeout": "1000 s"}, ["pass", "fail"], [2, 30]),
            ({"timeout": "5 s", "retry": "3 s"}, ["inconclusive", "inconclusive"], [5, 5]),
        ],
    )
    def test_both_cases_are_timed(self, stops, peer, verdicts, times_s):
        results = stops(peer).results("shut_off")
        assert [result["verdict"] for result in results] == verdicts
        assert [result["value"] for result in results] == pytest.approx(times_s, abs=0.05)

    def test_without_a_peer_it_is_assumed(self, stops):
        run = stops(None)
        assert ({result["verdict"] for result in run.results()}, "mitigation" in open_kinds(run)) == ({"info"}, True)

    def test_a_hook_switches_the_peer(self, stops, tmp_path):
        hook = """def pytest_uwb_switch_peer(on):
            with open("peer.log", "a") as log:
                print("peer", on, file=log)
            return True"""
        (tmp_path / "conftest.py").write_text(hook)
        assert {result["verdict"] for result in stops(None).results()} == {"fail"}  # this device never stops
        assert (tmp_path / "peer.log").read_text().split("\n")[:2] == ["peer False", "peer True"]


class TestWideQuasiPeak:
    LIMITS = {"quasi_peak": [{"range": ["300 MHz", "500 MHz"], "max": "-49.2 dBm/120 kHz"}]}
    # 100 pulses a second read 12 dB under their peak, which is -44 dBm in 100 kHz.
    PULSES = {"type": "pulsed", "frequency": "400 MHz", "power": "26 dBm", "width": "2 ns", "prf": "100 Hz"}

    @pytest.mark.parametrize(("line_dbm", "verdict"), [(-60, "pass"), (-48.5, "fail")])
    def test_a_weaker_peak_with_a_higher_mean_is_found(self, live, small_bench, line_dbm, verdict):
        line = {"type": "cw", "frequency": "310 MHz", "power": f"{line_dbm} dBm"}
        mode = {"band": ["300 MHz", "500 MHz"], "repetition_time": "10 ms"}
        bench = small_bench(path={"distance": "3 m", "chain": [{"gain": "10 dB", "noise_figure": "2 dB"}]})
        run = live([self.PULSES, line], "-m unwanted", limits=self.LIMITS, mode=mode, bench=bench)
        assert run.one("unwanted")["verdict"] == verdict, run.output
        assert run.record["bench_time_s"] < 1800


@pytest.mark.parametrize("environment", [{}, {"temperature": ["-20 °C", "55 °C"]}], ids=["undeclared", "no chamber"])
def test_the_wideband_range_is_assumed_to_hold_at_extremes_that_were_not_measured(live, environment):
    signal = {"type": "ofdm", "band": ["6.4 GHz", "6.6 GHz"], "density": "-45 dBm/MHz"}
    run = live([signal], "-m bandwidth_10db", limits="fcc-wideband", environment=environment)
    assert (run.code, "extremes" in run.open_assumptions) == (0, True)
