"""A manufacturer's own two-column recordings, of known level."""

import math

import pytest

BAND = (76.401, 76.6)
WIDTH_DB = 10 * math.log10(200 / 1.0645)  # from a flat density in the band to its power
PULSES = {"signal": "pulsed", "slope": None, "pulse_width": "15 ns", "repetition_time": "1 µs"}
PULSE_DB = -10 * math.log10(0.015)


@pytest.fixture
def judged(uwb, radar, corrected):
    def run(measurand, *recordings, mode=(), limits=None, **keys):
        device = radar(mode={"recordings": list(recordings), **dict(mode)}, **keys)
        device["standards"]["en301091"] = "limits.yaml" if limits else "class-1"
        return uwb(device, "-m", f"{measurand} and not extreme", bench=corrected, limits=limits)

    return run


@pytest.mark.parametrize(("reading_dbm", "verdict"), [(43.0, "pass"), (48.0, "pass"), (49.0, "inconclusive")])
def test_a_peak_derived_from_the_mean_cannot_pass_against_the_peak_reading(judged, recording, reading_dbm, verdict):
    # 10 MHz/µs loses 6.56 dB in 1 MHz. The mean and the declared duty cycle give 50 dBm.
    mean = recording("mean.csv", (*BAND, 46.99 - WIDTH_DB))
    peak = recording("peak.csv", (*BAND, reading_dbm), detector="peak", trace_mode="max-hold")
    result = judged("peak_eirp", mean, peak, mode={"slope": "10 MHz/µs", "duty_cycle": "50 %"}).one()
    assert (result["verdict"], result["value"]) == (verdict, pytest.approx(max(50, reading_dbm + 6.56), abs=0.02))


@pytest.mark.parametrize(
    ("peak_dbm", "prf", "verdict"), [(54.9, None, "pass"), (55.1, None, "inconclusive"), (55.1, "1 MHz", "fail")]
)
def test_pulses_with_no_stated_rate_come_at_least_once_a_repetition(judged, recording, peak_dbm, prf, verdict):
    mean = recording("mean.csv", (*BAND, peak_dbm - PULSE_DB - WIDTH_DB))
    result = judged("peak_eirp", mean, mode=PULSES | {"prf": prf}).one()
    assert (result["verdict"], result["value"]) == (verdict, pytest.approx(peak_dbm, abs=0.01))


def test_a_pulsed_radar_in_class_1_is_told_of_class_2(judged, recording):
    result = judged("mean_eirp", recording("mean.csv", (*BAND, 10)), mode=PULSES).one()
    assert (result["verdict"], any("class 2" in warning for warning in result["warnings"])) == ("pass", True)


@pytest.mark.parametrize(("dbm", "verdicts"), [(49.9, ["not_measured"]), (50.1, ["fail", "not_measured"])])
def test_a_steerable_beam_with_no_dwell_time_can_still_fail(judged, recording, dbm, verdicts):
    run = judged("mean_eirp", recording("mean.csv", (*BAND, dbm - WIDTH_DB)), antenna={"beam": "steerable"})
    assert [result["verdict"] for result in run.results()] == verdicts


@pytest.mark.parametrize(("rbw_mhz", "dbm", "verdict"), [(3, 49.9, "pass"), (0.1, 50.1, "fail")])
def test_the_mean_power_can_be_recorded_in_another_bandwidth(judged, recording, rbw_mhz, dbm, verdict):
    trace = recording("mean.csv", (*BAND, dbm - WIDTH_DB + 10 * math.log10(rbw_mhz)), rbw=f"{rbw_mhz} MHz")
    result = judged("mean_eirp", trace).one()
    assert (result["verdict"], result["value"]) == (verdict, pytest.approx(dbm, abs=0.01))


@pytest.mark.parametrize(("dbm", "verdict"), [(0.0, "pass"), (0.01, "fail")])
def test_a_level_on_the_out_of_band_limit_does_not_exceed_it(judged, recording, dbm, verdict):
    trace = recording("wide.csv", (*BAND, 20), (77.5, 77.6, dbm), span=(73.5, 79.5))
    run = judged("(permitted_range or out_of_band)", trace)
    assert (run.one(quantity="f_H")["verdict"], run.worst("out_of_band")["verdict"]) == (verdict, verdict)


def test_edges_at_an_absolute_level_need_the_uncertainty_of_table_6(judged, recording, corrected):
    corrected["paths"][0]["uncertainty"] = "6.1 dB"
    result = judged("permitted_range", recording("mean.csv", (*BAND, 20))).one(quantity="f_H")
    assert (result["verdict"], "uncertainty is larger" in result["reason"]) == ("inconclusive", True)


@pytest.mark.parametrize(("dbm", "verdict"), [(-51.85, "pass"), (-51.8, "fail")])
def test_table_3_allows_120_khz(judged, tmp_path, dbm, verdict):
    rows = [f"{500e6 + n * 1e5:.0f},{dbm if n == 50 else -80}" for n in range(101)]
    (tmp_path / "low.csv").write_text("\n".join(["Frequency (Hz),Level (dBm)", *rows]), encoding="utf-8")
    trace = {"file": "low.csv", "rbw": "120 kHz", "detector": "rms", "trace_mode": "max-hold", "sweep_time": "1 s"}
    result = judged("spurious", trace).worst()
    assert (result["verdict"], result["value"]) == (verdict, pytest.approx(dbm - 2.15))


def test_a_trace_that_ends_on_a_stricter_range_is_not_judged_by_it(judged, recording):
    limits = {
        "spurious": [{"range": ["79.5 GHz", "80 GHz"], "max": "-30 dBm/MHz"}],
        "rx_spurious": [{"range": ["900 MHz", "1 GHz"], "max": "2 nW"}, {"range": ["1 GHz", "2 GHz"], "max": "20 nW"}],
    }
    traces = [
        recording("near.csv", (*BAND, 20), span=(73.5, 79.5), floor=-20),
        recording("far.csv", span=(79.5, 80), floor=-40, detector="peak", trace_mode="max-hold"),
        recording("rx-low.csv", span=(0.9, 1), floor=-70, state="receive", detector="peak"),
        recording("rx-high.csv", span=(1, 2), floor=-55, state="receive"),
    ]
    run = judged("(spurious or rx_spurious)", *traces, limits=limits)
    assert [(one["verdict"], one["value"]) for one in run.results()] == [("pass", -40), ("pass", -70), ("pass", -55)]


@pytest.mark.parametrize(("dbm", "failed"), [(-48, False), (-46, True)])
def test_a_coarse_rms_recording_of_the_receiver_can_only_fail(judged, recording, dbm, failed):
    trace = recording("rx.csv", (10.1, 10.1, dbm), span=(10, 10.2), floor=-70, state="receive", rbw="100 kHz")
    verdicts = {result["verdict"] for result in judged("rx_spurious", trace).results()}
    assert verdicts == {"not_measured", *["fail"] * failed}


@pytest.mark.parametrize("measurands", ["site", "(site or mean_eirp)"])
@pytest.mark.parametrize(("distance", "void"), [("45 cm", True), ("47 cm", False)])  # 2d²/λ is 46 cm
def test_the_site_names_a_range_that_b_1_rules_out(judged, recording, corrected, measurands, distance, void):
    corrected["paths"][0] |= {"range": ["75 GHz", "78 GHz"], "distance": distance}
    run = judged(measurands, recording("mean.csv", (*BAND, 20)))
    assert ["B.1" in one["reason"] for one in run.results("site", verdict="inconclusive")] == [True] * void


@pytest.mark.parametrize("duty_cycle", [None, "80 %"])
def test_a_peak_trace_under_its_own_mean_is_no_pass(judged, recording, duty_cycle):
    mean = recording("mean.csv", (*BAND, 46 - WIDTH_DB))
    peak = recording("peak.csv", (*BAND, 43), detector="peak", trace_mode="max-hold")
    result = judged("peak_eirp", mean, peak, mode={"slope": "0.05 MHz/µs", "duty_cycle": duty_cycle}).one()
    assert result["verdict"] == "inconclusive"
