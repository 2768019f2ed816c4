"""Section 2, on the virtual bench and on recordings."""

import json
import math

import numpy as np
import pytest


def table(key, low, high, most):
    return {key: [{"range": [low, high], "max": most}]}


def cw(frequency, power, **keys):
    return {"type": "cw", "frequency": frequency, "power": power, **keys}


def ofdm(density, low="6.48 GHz", high="6.52 GHz", **keys):
    return {"type": "ofdm", "band": [low, high], "density": density, **keys}


def swept(run, detector):
    """The spans of the evidence that was taken with the device on."""
    notes = [json.loads(file.read_text(encoding="utf-8")) for file in run.folder.glob("evidence/*/[0-9]*.json")]
    wanted = (
        n for n in notes if n["request"]["method"]["detector"] == detector and "state" not in n["request"]["scene"]
    )
    return [n["covers_hz"] for n in wanted]


MEAN = table("mean_psd", "6.4 GHz", "6.6 GHz", "-41.3 dBm/MHz")
PEAK = table("peak_psd", "6.4 GHz", "6.6 GHz", "0 dBm/50 MHz")
BURST = {"length": "200 µs", "period": "2 ms"}
CARRIER = cw("6.5 GHz", "-45 dBm")


class TestSequence:
    def test_a_peak_under_the_limit_is_enough(self, live):
        run = live([cw("6.5 GHz", "-50 dBm")], "-m mean_psd", limits=MEAN)
        assert [run.one("mean_psd")[key] for key in ("verdict", "method", "bound")] == ["pass", "1.11", "upper"]
        assert not swept(run, "rms")

    def test_rms_is_measured_only_where_the_peak_is_over(self, live):
        emitter = cw("6.5004 GHz", "-35 dBm", burst=BURST)
        run = live([emitter], "-m mean_psd", limits=MEAN, mode={"repetition_time": "2 ms"})
        result = run.one("mean_psd")
        assert (result["verdict"], result["method"]) == ("pass", "2.4.2")
        assert result["value"] == pytest.approx(-35 + 10 * math.log10(0.2), abs=0.1)
        assert np.abs(np.array(swept(run, "rms")) - 6.5e9).max() < 10e6

    def test_a_recorded_peak_over_the_limit_decides_nothing(self, on_file, trace, hump):
        run = on_file([trace("peak.csv", hump(-35), detector="peak")], "-m mean_psd", limits=MEAN)
        assert run.one("mean_psd")["verdict"] == "inconclusive"


class TestBandwidth:
    def test_the_outermost_crossings_count(self, on_file, trace, hump):
        notched = trace("peak.csv", lambda hz: hump(-30)(hz) - 30 * (np.abs(hz - 6.4e9) < 20e6), detector="peak")
        result = on_file([notched], "--clause=2.1").one("bandwidth_10db", quantity="width")
        assert (result["verdict"], result["limit"]) == ("pass", 500e6)
        assert (result["f_low_hz"], result["f_high_hz"]) == pytest.approx((6.22e9, 6.76e9))

    @pytest.mark.parametrize(("centre", "verdict"), [(1.4e9, "pass"), (1.6e9, "fail")])
    def test_a_fractional_bandwidth_of_a_fifth_will_do(self, on_file, trace, centre, verdict):
        recording = trace("peak.csv", lambda hz: -30 - np.abs(hz - centre) / 15e6, 0.5e9, 3e9, detector="peak")
        run = on_file([recording], "--clause=2.1", limits="fcc-gpr", mode={"band": ["1.3 GHz", "1.7 GHz"]})
        result = run.one("bandwidth_10db", quantity="width")
        assert (result["verdict"], result["value"]) == (verdict, pytest.approx(300e6))
        assert result["limit"] == pytest.approx(0.2 * centre)

    def test_an_edge_outside_the_permitted_range(self, on_file, trace, hump):
        recording = trace("peak.csv", hump(-30, centre=7e9), detector="peak")
        run = on_file([recording], "--clause=2.1", limits="fcc-wideband", mode={"band": ["6.75 GHz", "7.25 GHz"]})
        assert run.one("bandwidth_10db", verdict="fail")["value"] == pytest.approx(7.27e9)

    def test_a_reverberation_chamber_gives_f_m_and_no_verdict(self, on_file, trace):
        recording = trace("peak.csv", lambda hz: -60 - np.abs(hz - 6.5e9) / 30e6, detector="peak")
        run = on_file([recording], path={"method": "reverberation"})
        assert (run.one(clause="2.2")["verdict"], run.one(clause="2.2")["value"]) == ("info", 6.5e9)
        assert {result["verdict"] for result in run.results()} == {"info", "not_measured"}

    def test_the_tuner_averages_the_chambers_fading_out(self, live, small_bench):
        """One position has Rayleigh fading of 5.6 dB. The mean of n has about 4.3 dB / √n."""
        bench = small_bench(path={"method": "reverberation", "antenna": None})
        bench["instruments"]["tuner"] = {"resource": "virtual::ets-2090", "driver": "ets-2090", "step": "20°"}
        run = live([ofdm("-30 dBm/MHz") | {"band": ["6.4 GHz", "6.6 GHz"]}], "--clause=2.2", bench=bench)
        result = run.one(clause="2.2")
        (line,) = run.record["plots"][result["plot"]]["lines"]
        in_band_db = [y for x, y in zip(line["x"], line["y"], strict=True) if y and 6.41e9 < x < 6.59e9]
        assert 0.4 < np.std(in_band_db) < 1.6
        assert any("18 positions of the tuner" in warning for warning in result["warnings"])


class TestQuasiPeak:
    LIMITS = table("quasi_peak", "400 MHz", "410 MHz", "-49.2 dBm/120 kHz")

    @pytest.mark.parametrize("analyser", ["fsw", "x-series"])
    def test_a_carrier_fails(self, live, small_bench, analyser):
        emitters = [CARRIER, cw("405.03 MHz", "-48 dBm")]
        result = live(emitters, "-m unwanted", limits=self.LIMITS, bench=small_bench(analyser)).one("unwanted")
        assert (result["verdict"], result["method"], result["value"]) == ("fail", "2.3", pytest.approx(-48, abs=0.1))

    def test_rare_bursts_pass_although_their_peak_is_over(self, live):
        emitters = [CARRIER, cw("405 MHz", "-45 dBm", burst={"length": "50 µs", "period": "100 ms"})]
        run = live(emitters, "-m unwanted", limits=self.LIMITS, mode={"repetition_time": "100 ms"})
        assert run.one("unwanted")["verdict"] == "pass"
        assert swept(run, "quasi-peak")

    @pytest.mark.parametrize(("time", "verdict"), [("201 s", "pass"), ("1 s", "inconclusive")])
    def test_a_recorded_sweep_must_be_slow_enough(self, on_file, trace, time, verdict):
        recording = trace("qp.csv", -52, 400e6, 410e6, 201, detector="quasi-peak", rbw="120 kHz", sweep_time=time)
        assert on_file([recording], "-m unwanted", limits=self.LIMITS).one("unwanted")["verdict"] == verdict

    @pytest.mark.parametrize(("periodic", "verdict"), [(True, "pass"), (False, "inconclusive")])
    def test_a_waveform(self, on_file, tmp_path, periodic, verdict):
        np.save(tmp_path / "iq.npy", np.ones(20_000, np.complex64))
        keys = {"sample_rate": "20 MS/s", "centre": "405 MHz", "full_scale": "-50 dBm", "periodic": periodic}
        result = on_file([{"file": "iq.npy", **keys}], "-m unwanted", limits=self.LIMITS).one("unwanted")
        assert result["verdict"] == verdict
        assert not periodic or (result["method"], result["value"]) == ("2.3", pytest.approx(-50, abs=0.05))


class TestWithoutRmsDetector:
    @pytest.fixture
    def bench(self, small_bench):
        bench = small_bench()
        bench["instruments"]["analyser"]["rms_detector"] = False
        return bench

    @pytest.fixture
    def refusing(self, monkeypatch):
        """The virtual FSW answers DET RMS with "illegal parameter value"."""
        from pytest_uwb.simulator.instruments import rohde_schwarz

        choice = rohde_schwarz.choice
        monkeypatch.setattr(rohde_schwarz, "choice", lambda *words: choice(*(w for w in words if w != "RMS")))

    @pytest.mark.usefixtures("refusing")
    def test_a_refusal_leads_to_zero_span_and_replays(self, live, small_bench):
        bench = small_bench(path={"range": ["6 GHz", "7 GHz"]})
        bench["instruments"]["turntable"] = {"resource": "virtual::ets-2090", "driver": "ets-2090", "step": "90°"}
        emitters = [cw("6.5004 GHz", "-35 dBm", burst=BURST)]
        keys = {"limits": MEAN, "bench": bench, "mode": {"repetition_time": "2 ms"}}
        run = live(emitters, "-m mean_psd", **keys)
        result = run.one("mean_psd")
        assert run.code == 0
        assert live(emitters, "-m mean_psd", f"--uwb-replay={run.folder}", **keys).results() == [result]
        assert (result["verdict"], result["method"]) == ("pass", "2.4.3")
        assert result["value"] == pytest.approx(-35 + 10 * math.log10(0.2), abs=0.1)

    @pytest.mark.parametrize(("level", "verdict"), [(-41.6, "pass"), (-41.0, "fail")])
    def test_the_scatter_of_samples_does_not_raise_bursts_of_noise(self, live, bench, level, verdict):
        """One sweep of a 100 µs burst scatters by 0.4 dB, and the highest of twenty lies 0.8 dB up."""
        band, burst = ["6.495 GHz", "6.505 GHz"], {"length": "100 µs", "period": "2 ms"}
        bursts = ofdm(f"{level + 10} dBm/MHz") | {"band": band, "burst": burst}
        mode = {"band": band, "repetition_time": "2 ms", "methods": ["2.4.3"]}
        result = live([bursts], "-m mean_psd", limits=MEAN, bench=bench, mode=mode).one("mean_psd")
        assert (result["verdict"], result["value"]) == (verdict, pytest.approx(level, abs=0.2))

    def test_a_line_is_sampled_too(self, live, bench):
        limits = table("spectral_lines", "1570 MHz", "1580 MHz", "-85.3 dBm")
        run = live([CARRIER, cw("1575.435 MHz", "-84 dBm")], "-m spectral_lines", limits=limits, bench=bench)
        result = run.one("spectral_lines")
        assert (result["verdict"], result["value"]) == ("fail", pytest.approx(-84, abs=0.1))

    def test_a_recording_in_zero_span(self, on_file, tmp_path):
        rows = (f"{n / 401e3:.9f},{-34 if n < 100 else -90}\n" for n in range(401))
        (tmp_path / "t.csv").write_text("Time [s],Level [dBm]\n" + "".join(rows))
        keys = {"centre": "6.5 GHz", "rbw": "1 MHz", "detector": "sample", "trace_mode": "clear-write"}
        result = on_file([{"file": "t.csv", **keys}], "-m mean_psd", limits=MEAN).one("mean_psd", verdict="fail")
        assert (result["method"], result["value"]) == ("2.4.3", pytest.approx(-34 - 6.03, abs=0.02))

    def test_a_recording_of_samples_is_summed_but_must_be_shown_to_be_noise(self, on_file, trace):
        keys = {"detector": "sample", "rbw": "10 kHz", "trace_mode": "clear-write"}
        run = on_file([trace("s.csv", -65, 6.5e9, 6.502e9, 1201, **keys)], "-m mean_psd", limits=MEAN)
        result = run.one("mean_psd", method="2.4.4")
        assert (result["verdict"], result["value"]) == ("inconclusive", pytest.approx(-45.27, abs=0.01))

    def test_noise_is_integrated(self, live, bench):
        result = live([ofdm("-45 dBm/MHz")], "-m mean_psd", limits=MEAN, bench=bench).one("mean_psd")
        # 0.27 dB under a Gaussian filter's reading, and the highest of 40 means of 600 samples lies 0.4 dB up.
        assert (result["method"], result["value"]) == ("2.4.4", pytest.approx(-45 - 0.27 + 0.4, abs=0.2))
        assert result["uncertainty"] > 4.05

    def test_integration_cannot_be_forced_on_a_carrier(self, live):
        result = live([cw("6.5 GHz", "-42 dBm")], "-m mean_psd", limits=MEAN, mode={"methods": ["2.4.4"]}).one(
            "mean_psd"
        )
        assert (result["verdict"], "from Rayleigh's" in result["reason"]) == ("inconclusive", True)


class TestRadiometer:
    """The bench of 2.6.4, whose floor is -74.7 dBm/MHz in a bandwidth of 1 MHz."""

    LIMITS = table("mean_psd", "1000 MHz", "1020 MHz", "-75.3 dBm/MHz")

    @pytest.fixture
    def measured(self, live, small_bench):
        def run(*emitters, gain="40 dB", **simulation):
            chain = [{"gain": gain, "noise_figure": "1 dB"}, {"loss": "2.5 dB"}]
            path = {"distance": "3 m", "antenna": {"factor": "26.2 dB/m", "size": "20 cm"}, "chain": chain}
            bench = small_bench(path=path, simulation={"analyser": {"noise_figure": "16 dB"}, **simulation})
            return live([CARRIER, *emitters], "--clause=2.4", "--clause=2.5", limits=self.LIMITS, bench=bench)

        return run

    @pytest.mark.parametrize(("dbm", "verdict"), [(-77, "pass"), (-73, "fail")])
    def test_an_emission_under_the_floor(self, measured, dbm, verdict):
        run = measured(ofdm(f"{dbm} dBm/MHz", "1005 MHz", "1015 MHz"))
        result = run.one("mean_psd", limit=-75.3)
        assert (result["verdict"], result["method"]) == (verdict, "2.6")
        deviation_db = (result["uncertainty"] ** 2 - 4**2) ** 0.5 / 2  # what formula 5 adds to the path's 4 dB
        assert dbm < result["value"] < dbm + 4 * deviation_db < dbm + 1.5  # the highest of some thousand readings
        assert result["uncertainty"] > 4.01
        noise = run.one("site", clause="2.5")
        assert (noise["verdict"], noise["value"], noise["unit"]) == ("info", pytest.approx(385, abs=4), "K")
        assert "give 365 K" in " ".join(noise["warnings"])

    def test_a_floor_far_over_the_limit_decides_nothing(self, measured):
        assert measured(gain="10 dB").one("mean_psd", limit=-75.3)["verdict"] == "inconclusive"

    def test_an_ambient_signal_is_not_subtracted(self, measured):
        run = measured(ambient=[cw("1010 MHz", "-72 dBm")])
        assert run.one("mean_psd", limit=-75.3)["verdict"] == "inconclusive"

    @pytest.mark.parametrize(("mode", "verdict"), [("clear-write", "pass"), ("max-hold", "inconclusive")])
    def test_recordings_need_a_true_mean_of_the_floor(self, on_file, trace, mode, verdict):
        off = trace("off.csv", -74.7, 1e9, 1.02e9, 21, state="unpowered", trace_mode=mode, sweep_time="2.1 s")
        on = trace("on.csv", 10 * math.log10(10**-7.47 + 10**-7.6), 1e9, 1.02e9, 21)
        result = on_file([on, off], "-m mean_psd", limits=self.LIMITS).one("mean_psd", limit=-75.3)
        assert result["verdict"] == verdict
        assert verdict != "pass" or result["value"] == pytest.approx(-76, abs=1e-3)


class TestPeak:
    @pytest.fixture
    def narrow(self, live, small_bench):
        def run(emitter, **mode):
            bench = small_bench(simulation={"analyser": {"widest_rbw": "3 MHz"}})
            return live([emitter], "-m peak_psd", limits=PEAK, bench=bench, mode=mode).one("peak_psd")

        return run

    def test_noise_is_scaled_by_10_log(self, narrow):
        result = narrow(ofdm("-42 dBm/MHz", "6.42 GHz", "6.58 GHz"))
        assert (result["verdict"], result["method"]) == ("pass", "2.7.2")
        assert result["value"] == pytest.approx(-42 + 10 * math.log10(50) + 10, abs=0.3)

    def test_the_mode_may_keep_to_20_log(self, narrow):
        assert narrow(ofdm("-42 dBm/MHz"), methods=["2.7.1"])["corrections"][-1]["db"] == pytest.approx(24.44, abs=0.01)

    @pytest.mark.parametrize("prf", ["500 kHz", "1 kHz"], ids=["frequent", "too rare for the CCDF"])
    def test_impulses_are_scaled_by_20_log(self, narrow, prf):
        pulses = {"type": "pulsed", "frequency": "6.5 GHz", "power": "20 dBm", "width": "2 ns", "prf": prf}
        result = narrow(pulses | {"rise_time": "0.5 ns"})
        assert (result["verdict"], result["method"]) == ("fail", "2.7.1")
        assert result["value"] == pytest.approx(20 + 20 * math.log10(2e-9 * 1.5054 * 50e6), abs=0.3)

    def test_the_fcc_judges_the_peak_at_f_m(self, on_file, trace):
        shape = trace("shape.csv", lambda hz: -30 - np.abs(hz - 6.5e9) / 30e6, detector="peak")
        peak = trace("peak.csv", lambda hz: np.where(hz > 7e9, 1.0, -1.0), detector="peak", rbw="50 MHz")
        result = on_file([shape, peak], "-m peak_psd").one("peak_psd")
        assert (result["value"], result["range_hz"]) == (-1, [6.46e9, 6.54e9])

    @pytest.mark.parametrize(("lower_db", "verdict"), [(0, "fail"), (0.3, "inconclusive")])
    def test_f_m_may_lie_anywhere_on_a_flat_top(self, on_file, trace, hump, lower_db, verdict):
        shape = trace("shape.csv", lambda hz: hump(-30)(hz) - lower_db * (hz > 6.3e9), detector="peak")
        peak = trace("peak.csv", lambda hz: hump(-5)(hz) + 8 * (abs(hz - 6.6e9) < 20e6), detector="peak", rbw="50 MHz")
        result = on_file([shape, peak], "-m peak_psd").one("peak_psd")
        assert (result["verdict"], result["value"]) == (verdict, 3)

    def test_an_unknown_f_m_may_lie_outside_the_declared_band(self, on_file, trace):
        peak = trace("peak.csv", lambda hz: np.where(abs(hz - 7.5e9) < 30e6, 2, -5), detector="peak", rbw="50 MHz")
        assert on_file([peak], "-m peak_psd").one("peak_psd", verdict="fail")["value"] == 2

    def test_an_f_m_without_a_limit_does_not_excuse_the_band(self, on_file, trace, hump):
        shape = trace("shape.csv", lambda hz: hump(-30)(hz) + 70 * (hz == 7.5e9), detector="peak")
        peak = trace("peak.csv", hump(3), detector="peak", rbw="50 MHz")
        assert on_file([shape, peak], "-m peak_psd", limits="fcc-wideband").one("peak_psd")["verdict"] == "fail"

    def test_a_recorded_ccdf(self, on_file, trace, hump, tmp_path):
        peak = trace("peak.csv", hump(-20), detector="peak", rbw="3 MHz")
        assert on_file([peak], "-m peak_psd", limits=PEAK).one("peak_psd")["verdict"] == "fail"
        levels = -31 + 10 * np.log10(np.random.default_rng(0).exponential(size=10_000))
        rows = (f"{n * 1e-6:.6f},{level:.2f}\n" for n, level in enumerate(levels))
        (tmp_path / "ccdf.csv").write_text("Time [s],Level [dBm]\n" + "".join(rows))
        samples = {"file": "ccdf.csv", "centre": "6.5 GHz", "rbw": "3 MHz", "detector": "sample"}
        run = on_file([peak, samples | {"trace_mode": "clear-write"}], "-m peak_psd", limits=PEAK)
        assert run.one("peak_psd")["value"] == pytest.approx(-20 + 12.22, abs=0.01)


@pytest.mark.parametrize(("dbm", "verdict"), [(-78, "fail"), (-79, "pass")])
def test_a_keyed_line_in_a_gps_band(live, small_bench, dbm, verdict):
    emitters = [CARRIER, cw("1575.435 MHz", f"{dbm} dBm", burst=BURST)]
    run = live(emitters, "-m spectral_lines", mode={"repetition_time": "2 ms"})
    result = run.worst("spectral_lines")
    # The 30 kHz filter keeps 95 % of the energy of a 200 µs burst.
    assert (result["verdict"], result["value"]) == (verdict, pytest.approx(dbm + 10 * math.log10(0.2 * 0.95), abs=0.15))


def test_other_recordings_stand_in_for_the_lines(on_file, trace):
    under = trace("peak.csv", -90, 1160e6, 1250e6, 901, detector="peak", rbw="30 kHz")
    coarse = trace("rms.csv", lambda hz: np.where(hz == 1575e6, -84, -110), 1550e6, 1620e6, 701, rbw="1 kHz")
    too_wide = trace("wide.csv", -70, 1550e6, 1620e6, 71, detector="peak")
    run = on_file([under, coarse, too_wide], "-m spectral_lines")
    found = [(result["verdict"], result["value"]) for result in run.results()]
    assert found == [("pass", -90), ("fail", -84), ("not_measured", None)]


class TestSharedLimits:
    LIMITS = {
        "scope": "operating-range",
        "permitted_range": ["6.3 GHz", "6.7 GHz"],
        "x_db": "20 dB",
        "mean_psd": [
            {"range": ["6 GHz", "6.9 GHz"], "max": "-41.3 dBm/MHz"},
            {"range": ["6.9 GHz", "12 GHz"], "max": "-85 dBm/MHz"},
        ],
    }
    BOTH = {"en303883": "limits.yaml", "sm1754": "limits.yaml"}

    def test_one_file_serves_both_suites(self, recorded, trace, hump):
        own = table("unwanted", "1 GHz", "2 GHz", "-30 dBm/MHz") | {"line_rbw": "10 kHz"}
        run = recorded([trace("rms.csv", hump(-43, -80))], "-m mean_psd", limits=self.LIMITS | own, standards=self.BOTH)
        assert run.code == 0, run.output
        for standard in self.BOTH:  # 20 dB down, at 0.5 dB a megahertz
            assert run.one("mean_psd", standard=standard)["range_hz"] == pytest.approx([6.2e9, 6.78e9])
        assert run.one(standard="sm1754")["hidden_hz"] == [[6.9e9, 12e9]]

    def test_a_key_that_neither_knows_is_refused(self, recorded, trace):
        run = recorded([trace("rms.csv", -50)], limits=self.LIMITS | {"line_rwb": "10 kHz"}, standards=self.BOTH)
        assert (run.code, "line_rwb: unknown key" in run.output) == (4, True)

    @pytest.mark.parametrize("has_floor", [True, False], ids=["clear of the floor", "no floor known"])
    def test_an_emission_outside_the_operating_range(self, on_file, trace, hump, has_floor):
        recordings = [
            trace("rms.csv", lambda hz: hump(-43, -80)(hz) + 15 * (hz == 8e9)),
            trace("peak.csv", lambda hz: hump(-3, -50)(hz) + 15 * (hz == 8e9), detector="peak", rbw="50 MHz"),
        ]
        if has_floor:
            recordings.append(trace("off.csv", -80, state="unpowered"))
            recordings.append(trace("off-peak.csv", -50, state="unpowered", detector="peak", rbw="50 MHz"))
        limits = self.LIMITS | table("peak_psd", "7.5 GHz", "8.5 GHz", "-45 dBm/50 MHz")
        found = on_file(recordings, "-m mean_psd or peak_psd", limits=limits).results(verdict="fail")
        assert [(result["value"], result["frequency_hz"]) for result in found] == [(-65, 8e9), (-35, 8e9)]


def test_conducted_power_plus_the_antennas_gain(on_file, trace, hump):
    keys = {"limits": MEAN, "path": {"method": "conducted"}, "antenna": {"gain": "3 dBi"}}
    assert on_file([trace("rms.csv", hump(-44))], "-m mean_psd", **keys).one("mean_psd")["value"] == -41


@pytest.mark.parametrize(
    ("site", "verdict", "is_assumed"),
    [({"ground_reflection": "4.7 dB"}, "fail", False), ({"type": "semi-anechoic"}, "pass", False), ({}, "pass", True)],
)
def test_a_ground_screen_counts_for_every_device(on_file, trace, site, verdict, is_assumed):
    bench = {
        "site": site,
        "paths": [{"name": "p", "range": ["30 MHz", "9 GHz"], "method": "eirp", "uncertainty": "4 dB"}],
    }
    limits = table("mean_psd", "960 MHz", "1100 MHz", "-75.3 dBm/MHz")
    run = on_file([trace("rms.csv", -78, 950e6, 1110e6, 161)], "-m mean_psd", limits=limits, bench=bench)
    assert run.one("mean_psd", limit=-75.3)["verdict"] == verdict
    assert any("ground screen" in one["text"] for one in run.record["assumptions"]) == is_assumed


class TestGroundRadar:
    @pytest.fixture
    def lowest(self, on_file, trace):
        def run(set_up):
            recording = trace("rms.csv", lambda hz: np.where(hz < 990e6, -69, -67), 900e6, 1700e6, 801)
            keys = {"mode": {"band": ["400 MHz", "1.2 GHz"]}, "ground_radar": set_up, "limits": "fcc-gpr"}
            return on_file([recording], "-m mean_psd", **keys).one("mean_psd", limit=-65.3)

        return run

    def test_sand_without_a_ground_screen(self, lowest):
        result = lowest({"over": "sand", "depth": "50 cm", "ground_reflection": "4 dB"})
        assert (result["verdict"], result["value"], result["frequency_hz"]) == ("fail", -63, 990e6)

    @pytest.mark.parametrize(
        ("change", "words"),
        [({}, ""), ({"depth": "50 cm"}, "60 cm"), ({"height": "1 m"}, "80 cm"), ({"ferrite": False}, "ferrite")],
    )
    def test_absorber(self, lowest, change, words):
        result = lowest({"over": "absorber", "depth": "60 cm", "height": "80 cm", "ferrite": True} | change)
        assert (result["verdict"], words in result["reason"]) == ("inconclusive" if change else "pass", True)

    def test_no_scenario_is_a_warning(self, lowest):
        assert "does not state ground_radar" in " ".join(lowest(None)["warnings"])


@pytest.mark.parametrize(
    ("profile", "levels"),
    [
        ("fcc-gpr", [-65.3, -53.3, -51.3, -41.3, -51.3]),
        ("fcc-indoor", [-75.3, -53.3, -51.3, -41.3, -51.3]),
        ("fcc-handheld", [-75.3, -63.3, -61.3, -41.3, -61.3]),
        ("fcc-wideband", [-75.3, -63.3, -61.3, -51.3, -41.3, -51.3, -61.3]),
    ],
)
def test_the_tighter_limit_holds_at_an_edge(on_file, trace, profile, levels):
    recording = trace("rms.csv", lambda hz: np.where(hz == 10.6e9, -45, -80), 0.9e9, 12e9, 11101)
    run = on_file([recording], "-m mean_psd", limits=profile)
    judged = [result for result in run.results("mean_psd") if result["value"] is not None]
    assert [result["limit"] for result in judged] == levels
    assert (judged[-1]["verdict"], judged[-1]["frequency_hz"]) == ("fail", 10.6e9)
    assert run.one("mean_psd", verdict="not_measured")["range_hz"][1] == 40e9
