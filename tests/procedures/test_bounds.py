"""An upper bound never fails, and a lower bound never passes."""

import numpy as np
import pytest

MEAN = {"mean_psd": [{"range": ["6 GHz", "8.5 GHz"], "max": "-41.3 dBm/MHz"}]}


@pytest.mark.parametrize(
    ("top", "verdict"), [(-41.5, "pass"), (-41.0, "inconclusive"), (-31.5, "inconclusive"), (-31.0, "fail")]
)
def test_a_tenth_of_the_averaging_time_can_read_up_to_10_db_high(recorded, trace, hump, top, verdict):
    result = recorded([trace("rms.csv", hump(top), sweep_time="250.1 ms")], "-m mean_psd", limits=MEAN).one()
    assert result["verdict"] == verdict
    assert ("1 ms a point would decide" in result["reason"]) == (verdict == "inconclusive")


@pytest.mark.parametrize("offset_hz", [0.0, 0.25e6, 0.5e6])
@pytest.mark.parametrize(("line_dbm", "verdict"), [(-41.9, "pass"), (-40.9, "fail")])
def test_a_line_between_two_points_is_read_at_its_top(recorded, trace, hump, offset_hz, line_dbm, verdict):
    def shape(hz):  # a Gaussian filter of 1 MHz loses 3 dB at 0.5 MHz
        line_mw = 10 ** (line_dbm / 10) * 0.5 ** ((2 * (hz - 6.5e9 - offset_hz) / 1e6) ** 2)
        return 10 * np.log10(line_mw + 10 ** (hump(-70)(hz) / 10))

    result = recorded([trace("rms.csv", shape)], "-m mean_psd", limits=MEAN).one()
    assert (result["verdict"], result["value"]) == (verdict, pytest.approx(line_dbm, abs=0.4))


@pytest.mark.parametrize(("sweeps", "top", "verdict"), [(19, -43, "inconclusive"), (20, -43, "pass"), (1, -40, "fail")])
def test_a_max_hold_needs_the_sweeps_of_formula_6(recorded, tmp_path, hump, sweeps, top, verdict):
    header = "Type;FSW-43;\nRBW;1000000;Hz\nVBW;3000000;Hz\nSWT;2.501;s\n"
    header += (
        f"Sweep Count;{sweeps};\nx-Unit;Hz;\ny-Unit;dBm;\nTrace;1;\nTrace Mode;MAX HOLD;\nDetector;RMS;\nValues;2501;\n"
    )
    hz = np.linspace(6e9, 8.5e9, 2501)
    (tmp_path / "rms.dat").write_text(
        header + "".join(f"{x:.0f};{y};\n" for x, y in zip(hz, hump(top)(hz), strict=True))
    )
    result = recorded(["rms.dat"], "-m mean_psd", limits=MEAN, mode={"repetition_time": "20 ms"}).one()
    assert result["verdict"] == verdict


@pytest.mark.parametrize(
    ("top", "methods", "verdict"),
    [(-51.5, [], "pass"), (-50, [], "inconclusive"), (-50, ["5.3.2.4"], "fail"), (-41, [], "fail")],
)
def test_formula_8_fails_only_a_mode_that_chose_it(recorded, trace, hump, top, methods, verdict):
    slow = trace("rms.csv", hump(top), sweep_time="25.01 s")
    mode = {"repetition_time": "10 ms", "methods": methods}
    assert recorded([slow], "-m mean_psd", limits=MEAN, mode=mode).one()["verdict"] == verdict


def test_a_failure_by_formula_12_says_which_filter_would_decide(recorded, trace, hump):
    limits = {"peak_psd": [{"range": ["6 GHz", "8.5 GHz"], "max": "0 dBm/50 MHz"}]}
    result = recorded([trace("peak.csv", hump(-13), detector="peak", rbw="10 MHz")], "-m peak_psd", limits=limits).one()
    assert (result["verdict"], result["value"]) == ("fail", pytest.approx(-13 + 20 * np.log10(5), abs=0.01))
    assert "worst case" in result["reason"] and "50 MHz filter" in result["reason"]


def test_edges_that_the_floor_can_only_widen_pass_inside_the_permitted_range(recorded, trace, hump):
    def shape(hz):  # the floor lies 2 dB under the threshold of -77 dBm
        return 10 * np.log10(10 ** (hump(-54, -200)(hz) / 10) + 10**-7.9)

    run = recorded([trace("rms.csv", shape), trace("off.csv", -79, state="unpowered")], "-m ofr")
    edges = [run.one("ofr", quantity=name) for name in ("f_L", "f_H", "width")]
    assert [(one["verdict"], one["bound"]) for one in edges] == [
        ("pass", "lower"),
        ("pass", "upper"),
        ("pass", "lower"),
    ]


@pytest.mark.parametrize(("centre_hz", "verdict"), [(6.49e9, "pass"), (6.28e9, "inconclusive")])
def test_a_floor_over_the_threshold_is_subtracted_to_bound_the_edges(recorded, trace, hump, centre_hz, verdict):
    """The edges lie 296 MHz from the centre, at -79 dBm. The floor is 3 dB higher."""
    noise = np.random.default_rng(0)

    def shape(top):
        return lambda hz: (
            10 * np.log10(10 ** (hump(top, -200, centre_hz)(hz) / 10) + 10**-7.6) + noise.normal(0, 0.1, len(hz))
        )

    span = {"start": 5.5e9, "stop": 8.5e9, "points": 3001}
    traces = [trace("rms.csv", shape(-56), **span), trace("off.csv", shape(-200), state="unpowered", **span)]
    low = recorded(traces, "-m ofr", mode={"band": [f"{centre_hz - 250e6} Hz", f"{centre_hz + 250e6} Hz"]}).one(
        quantity="f_L"
    )
    assert low["verdict"] == verdict
    assert centre_hz - 300e6 < low["value"] <= centre_hz - 295e6


@pytest.mark.parametrize("top", [-55, -200], ids=["15 dB over its floor", "switched off"])
@pytest.mark.parametrize("start_hz", [5.5e9, 6e9])
def test_an_unknown_floor_at_the_end_of_a_trace_is_no_emission_outside_the_range(recorded, trace, hump, top, start_hz):
    run = recorded([trace("rms.csv", hump(top, -70), start=start_hz, points=3001)], "-m ofr")
    assert (run.one(quantity="f_L")["verdict"], run.results(verdict="fail")) == ("inconclusive", [])


@pytest.mark.parametrize(
    ("headroom_db", "verdict", "added_db"), [(8, "pass", 0), (5, "pass", 0.5), (1, "inconclusive", 0)]
)
def test_an_amplifier_near_compression_gives_an_upper_bound(recorded, trace, hump, headroom_db, verdict, added_db):
    # 504 MHz at -50 dBm/MHz hold -23.2 dBm, and noise crests 10 dB over that.
    amplifier = {"gain": "10 dB", "compression": f"{-13.2 + headroom_db} dBm"}
    path = {"method": "conducted", "chain": [amplifier]}
    run = recorded(
        [trace("rms.csv", hump(-50))], "-m mean_psd", limits=MEAN, path=path, antenna={"gain": "0 dBi", "vswr": 1}
    )
    assert (run.one()["verdict"], run.one()["value"]) == (verdict, pytest.approx(-60 + added_db, abs=0.02))


def test_a_recorded_max_hold_of_unknown_length_is_an_assumption(recorded, trace, hump):
    run = recorded([trace("rms.csv", hump(-43))], "-m mean_psd", limits=MEAN, mode={"repetition_time": "100 ms"})
    assert "max hold" in run.open_assumptions["timing"]
