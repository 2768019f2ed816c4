"""Judging exported traces."""

import numpy as np
import pytest

RANGE = ["6 GHz", "8.5 GHz"]
MEAN = {"mean_psd": [{"range": RANGE, "max": "-41.3 dBm/MHz"}]}
PEAK = {"peak_psd": [{"range": RANGE, "max": "0 dBm/50 MHz"}]}
HORN = {"method": "radiated", "distance": "1 m", "antenna": {"gain": "12 dBi"}}


def rohde_schwarz(tmp_path, level, header="", detector="RMS"):
    """Bin centres, as these analysers export them."""
    frequency = 6e9 + (np.arange(2500) + 0.5) * 1e6
    rows = "".join(f"{x};{y};\n" for x, y in zip(frequency, level(frequency), strict=True))
    (tmp_path / "trace.dat").write_text(
        f"Type;FSW-26;\nMode;ANALYZER;\n{header}RBW;1000000;Hz\nVBW;3000000;Hz\nSWT;2.5;s\nx-Unit;Hz;\ny-Unit;dBm;\n"
        f"Trace;1;\nTrace Mode;MAX HOLD;\nDetector;{detector};\nValues;2500;\n{rows}"
    )
    return "trace.dat"


@pytest.mark.parametrize(("top", "verdict"), [(-41.31, "pass"), (-41.3, "pass"), (-41.29, "fail")])
def test_an_export_of_bin_centres_covers_its_whole_span(recorded, tmp_path, hump, top, verdict):
    run = recorded([rohde_schwarz(tmp_path, hump(top))], "-mmean_psd")
    assert (run.one()["verdict"], run.one()["value"], run.one()["range_hz"]) == (verdict, top, [6e9, 8.5e9])
    assert (run.record["source"], run.record["bench_time_s"], run.code) == ("recorded", 0, int(verdict == "fail"))


@pytest.mark.parametrize(
    ("keys", "has"),
    [
        ({"rbw": "100 kHz"}, "rms.csv has 100 kHz RBW"),
        ({"rbw": "3 MHz"}, "3 MHz RBW"),
        ({"rbw": None}, "no stated RBW"),
        ({"vbw": "10 kHz"}, "10 kHz VBW"),
        ({"detector": "sample"}, "the sample detector"),
        ({"points": 1001}, "1001 points"),
        ({"sweep_time": "25 s"}, "ms a point"),
        ({"sweep_time": None}, "no stated sweep time"),
        ({"trace_mode": "average"}, "trace mode average"),
        ({"trace_mode": "clear-write", "sweep_time": "100 ms"}, "trace mode clear-write"),
    ],
)
def test_wrong_settings_say_what_to_dial_in(recorded, trace, hump, keys, has):
    run = recorded([trace("rms.csv", hump(-50), **keys)], "-mmean_psd", limits=MEAN)
    reason = run.one(verdict="not_measured")["reason"]
    assert "needs RMS, 1 MHz RBW" in reason
    assert "at least 2500 points and at most 1 ms a point over 6–8.5 GHz" in reason
    assert has in reason.partition("; ")[2]
    assert (run.record["verdict"], run.code) == ("incomplete", 1)


def test_settings_that_can_only_read_low_can_still_fail(recorded, trace, hump):
    run = recorded([trace("rms.csv", hump(-40), rbw="100 kHz")], "-mmean_psd", limits=MEAN)
    assert run.one(verdict="fail")["bound"] == "lower"


@pytest.mark.parametrize(("top", "verdict"), [(-45, "pass"), (-35, "inconclusive")])
def test_a_peak_trace_stands_in_for_the_mean_only_under_the_limit(recorded, trace, hump, top, verdict):
    result = recorded([trace("peak.csv", hump(top), detector="peak")], "-mmean_psd", limits=MEAN).one()
    assert (result["verdict"], result["method"], result["bound"]) == (verdict, "SM.1754 1.11", "upper")


@pytest.mark.parametrize(
    ("lines_mhz", "expected"),
    [((), -45), ((6500,), -44), ((6499.8, 6500.2), -44 + 10 * np.log10(2 / 1.0645))],
    ids=["noise", "line", "comb"],
)
def test_a_narrower_bandwidth_is_converted_where_the_profile_permits(recorded, trace, hump, lines_mhz, expected):
    def shape(hz):
        level = hump(-70 if lines_mhz else -55)(hz)
        return np.where(np.isin(np.round(hz / 1e6, 3), lines_mhz), -44, level)

    limits = {"mean_psd": [{"range": ["6.2 GHz", "6.8 GHz"], "max": "-41.3 dBm/MHz"}], "bandwidth_conversion": True}
    recording = trace("rms.csv", shape, 6.2e9, 6.8e9, 6001, rbw="100 kHz")
    result = recorded([recording], "-mmean_psd", limits=limits).one()
    assert result["value"] == pytest.approx(expected, abs=0.1)
    assert any("6.13" in warning for warning in result["warnings"])


def test_a_slow_sweep_is_corrected_by_formula_8(recorded, trace, hump):
    recording = trace("rms.csv", hump(-50), sweep_time="25.01 s")
    result = recorded([recording], "-mmean_psd", limits=MEAN, mode={"repetition_time": "10 ms"}).one()
    assert (result["method"], result["verdict"], result["bound"]) == ("5.3.2.4", "inconclusive", "upper")
    assert result["value"] == pytest.approx(-40)


def test_files_stitch_and_what_none_covers_is_a_result_of_its_own(recorded, trace, hump):
    files = [trace("a.csv", hump(-45), 6e9, 7e9, 1001), trace("b.csv", -80, 7e9, 8e9, 1001)]
    run = recorded(files, "-mmean_psd", limits=MEAN)
    assert run.one(verdict="not_measured")["range_hz"] == [8.0005e9, 8.5e9]
    assert (run.one(verdict="pass")["value"], run.code) == (-45, 1)
    assert recorded(files, "-mmean_psd", "--allow-incomplete", limits=MEAN).code == 0
    assert recorded([*files, trace("c.csv", -80, 8e9, 8.5e9, 501)], "-mmean_psd", limits=MEAN).code == 0


def test_of_overlapping_files_the_worst_counts(recorded, trace, hump):
    run = recorded([trace("a.csv", hump(-45)), trace("b.csv", hump(-40))], "-mmean_psd", limits=MEAN)
    assert run.one()["verdict"] == "fail"


def test_missing_rows_are_a_hole(recorded, trace, hump, tmp_path):
    recording = trace("a.csv", hump(-45), points=5001, sweep_time="2 s")
    lines = (tmp_path / "a.csv").read_text().splitlines()
    (tmp_path / "a.csv").write_text("\n".join(lines[:3002] + lines[3201:]))
    run = recorded([recording], "-mmean_psd", limits=MEAN)
    assert run.one(verdict="not_measured")["range_hz"] == pytest.approx([7.5e9, 7.6e9], abs=1e6)


@pytest.mark.parametrize(("floor", "verdict"), [(-40.5, "inconclusive"), (-42, "inconclusive"), (-60, "fail")])
def test_an_unpowered_recording_tells_the_floor_from_a_failure(recorded, trace, floor, verdict):
    files = [trace("on.csv", -40), trace("off.csv", floor, state="unpowered")]
    result = recorded(files, "-mmean_psd", limits=MEAN).one()
    assert (result["verdict"], result["value"]) == (verdict, -40)


def test_a_recording_of_nothing_is_no_pass(recorded, trace):
    with_floor = [trace("on.csv", -55), trace("off.csv", -55.5, state="unpowered")]
    for files in (with_floor, [trace("on.csv", -80)]):
        assert recorded(files, "-mmean_psd", limits=MEAN).one()["verdict"] == "inconclusive"


def test_a_transducer_is_not_applied_twice(recorded, tmp_path, hump):
    file = rohde_schwarz(tmp_path, hump(-45), header="Level Offset;37.5;dB\n")
    refused = recorded([file], "-mmean_psd", path=HORN)
    assert refused.code == 4
    assert "corrected already" in refused.output
    assert "37.5" in refused.output
    assert recorded([file], "-mmean_psd").code == 0


def test_corrections_are_listed_with_their_clause(recorded, trace):
    path = HORN | {"chain": [{"loss": "2 dB"}, {"gain": "30 dB"}]}
    recording = trace("a.csv", lambda hz: np.where(hz == 6.5e9, -51.0, -70))
    result = recorded([recording], "-mmean_psd", limits=MEAN, path=path).one()
    assert [(term["clause"], round(term["db"], 2)) for term in result["corrections"]] == [
        ("B.5", 48.71),
        ("B.5", -12),
        ("B.5", 2),
        ("B.5", -30),
    ]
    assert result["value"] == pytest.approx(-42.29, abs=0.01)


@pytest.mark.parametrize(
    ("heading", "top", "path"),
    [
        ("dBµV", -43 + 106.99, {}),
        ("dBµV/m", -43 + 95.23, {"distance": "3 m"}),
        ("dBuV/m", -43 + 95.23, {"distance": "3 m", "method": "radiated"}),
    ],
)
def test_other_units(recorded, trace, hump, heading, top, path, tmp_path):
    recording = trace("a.csv", hump(top, top - 40), heading=heading)
    assert recorded([recording], "-mmean_psd", path=path).one()["value"] == pytest.approx(-43, abs=0.01)


def test_a_key_that_contradicts_the_header_is_refused(recorded, tmp_path, hump):
    run = recorded([{"file": rohde_schwarz(tmp_path, hump(-45)), "rbw": "3 MHz"}])
    assert run.code == 4
    assert "modes[0].recordings[0].rbw: this contradicts the header" in run.output


def test_a_cold_export_counts(recorded, trace, hump):
    files = [trace("a.csv", hump(-42)), trace("b.csv", hump(-41), condition="cold")]
    run = recorded(files, "-mmean_psd")
    assert [(result["condition"], result["verdict"]) for result in run.results()] == [
        ("normal", "pass"),
        ("cold", "fail"),
    ]
    assert recorded(files, "-m", "mean_psd and not extreme").code == 0


def test_a_cold_export_does_not_stand_for_a_normal_one(recorded, trace, hump):
    run = recorded([trace("b.csv", hump(-45), condition="cold")], "-mmean_psd")
    assert run.one(condition="normal")["verdict"] == "not_measured"


def test_the_widest_peak_trace_decides(recorded, trace, hump):
    files = [trace("a.csv", hump(-10), rbw="10 MHz", detector="peak", points=501)]
    assert recorded(files, "-mpeak_psd", limits=PEAK).one(verdict="fail")["value"] == pytest.approx(3.98, abs=0.01)
    files += [trace("b.csv", hump(-3), rbw="50 MHz", detector="peak", points=501)]
    assert recorded(files, "-mpeak_psd", limits=PEAK).one(verdict="pass")["value"] == -3


def test_two_ranges_on_one_trace_are_measured_each_on_its_own(uwb, trace, hump):
    both = trace("a.csv", lambda hz: np.maximum(hump(-43)(hz), hump(-45, centre=7.99e9)(hz)))
    bands = {"ch5": ["6.24 GHz", "6.74 GHz"], "ch9": ["7.74 GHz", "8.24 GHz"]}
    modes = [{"name": name, "band": band, "recordings": [both]} for name, band in bands.items()]
    bench = {"paths": [{"name": "p", "range": RANGE, "method": "eirp", "uncertainty": "4 dB"}]}
    run = uwb({"name": "EUT", "standards": {"en303883": "eu-generic"}, "modes": modes}, "--clause=5.2", bench=bench)
    edges = [(result["f_low_hz"], result["f_high_hz"]) for result in run.results(quantity="width")]
    assert edges == [pytest.approx((6194e6, 6786e6)), pytest.approx((7694e6, 8286e6))]


def test_a_crossing_at_the_traces_edge_is_no_measurement(recorded, trace, hump):
    run = recorded([trace("a.csv", hump(-43), 6.22e9, 7e9, 781)], "--clause=5.2")
    assert run.one(quantity="f_L")["verdict"] == "inconclusive"


def test_channel_power_of_a_recording(recorded, trace):
    limits = MEAN | {"mean_eirp": [{"range": RANGE, "max": "-10 dBm"}]}
    flat = trace("a.csv", lambda hz: np.where(np.abs(hz - 6.4905e9) < 250e6, -43, -100), trace_mode="clear-write")
    result = recorded([flat], "-mmean_eirp", limits=limits).one()
    assert result["value"] == pytest.approx(-43 + 10 * np.log10(500 / 1.0645), abs=0.02)


@pytest.mark.parametrize(("burst_dbm", "verdict"), [(None, "inconclusive"), (-31, "pass"), (-29, "fail")])
def test_step_2_of_unwanted_emissions_takes_a_zero_span_recording(recorded, trace, tmp_path, burst_dbm, verdict):
    limits = MEAN | {"unwanted": [{"range": ["12 GHz", "14 GHz"], "max": "-30 dBm/MHz"}]}
    files = [trace("peak.csv", lambda hz: np.where(hz == 13e9, -25, -60), 12e9, 14e9, 2001, detector="peak")]
    if burst_dbm:
        rows = "".join(f"{n * 1e-5},{burst_dbm if 20 <= n < 50 else -70}\n" for n in range(200))
        (tmp_path / "zero.csv").write_text(f"Time [s],Level [dBm]\n{rows}")
        files += [
            {"file": "zero.csv", "centre": "13 GHz", "rbw": "1 MHz", "detector": "rms", "trace_mode": "clear-write"}
        ]
    result = recorded(files, "-munwanted", limits=limits).one()
    assert (result["verdict"], result["value"]) == (verdict, pytest.approx(burst_dbm or -25))


@pytest.mark.parametrize(("peak", "verdict"), [(-29, "pass"), (-31, "inconclusive")])
def test_a_peak_under_the_mean_has_missed_the_signal(recorded, trace, hump, peak, verdict):
    """-44 dBm/MHz is -27 dBm in 50 MHz, and two sweeps may differ by 3 dB."""
    files = [trace("rms.csv", hump(-44)), trace("peak.csv", hump(peak), detector="peak", rbw="50 MHz")]
    result = recorded(files, "-mpeak_psd", limits=PEAK).one()
    assert (result["verdict"], "under its mean" in result["reason"]) == (verdict, verdict != "pass")


def test_the_highest_point_is_not_lost_between_missing_rows(recorded, trace, hump, tmp_path):
    files = [trace("whole.csv", hump(-44)), trace("torn.csv", hump(-44))]
    rows = (tmp_path / "torn.csv").read_text().splitlines(keepends=True)
    (tmp_path / "torn.csv").write_text("".join([*rows[:400], "6410000000.0,-20\n", *rows[420:]]))
    run = recorded(files, "-mmean_psd")
    assert (run.code, "6.41 GHz, stands alone" in run.output) == (4, True)


def test_a_recording_that_its_named_path_does_not_reach_is_refused(recorded, trace, hump):
    run = recorded([trace("rms.csv", hump(-30), path="p")], "-mmean_psd", path={"range": ["18 GHz", "26 GHz"]})
    assert (run.code, "this path covers 18–26 GHz" in run.output) == (4, True)


def test_the_normal_condition_in_any_letter_case(recorded, trace, hump):
    run = recorded([trace("rms.csv", hump(-44), condition="Normal")], "-mmean_psd", limits=MEAN)
    assert (run.code, run.one()["condition"]) == (0, "normal")


@pytest.mark.parametrize(("header", "verdict"), [("Overload,Off", "pass"), ("Overload,On", "inconclusive")])
def test_the_headers_attenuation_and_overload_reach_the_result(recorded, trace, hump, tmp_path, header, verdict):
    entry, file = trace("a.csv", hump(-43)), tmp_path / "a.csv"
    file.write_text(f"RF Att,20,dB\n{header}\n{file.read_text()}")
    result = recorded([entry], "--clause=5.3.2").one("mean_psd")
    assert (result["settings"]["attenuation"], result["verdict"]) == ("20 dB", verdict)
