"""The off time of 47 CFR 15.255(c)(2)."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest_uwb.suites.fcc_radar.pauses import least_off_times

from pytest_uwb.api.formulas import Bursts

OFF_TIME = ("-m", "off_time")


@pytest.mark.parametrize(
    ("burst_ms", "frame_ms", "lenient_ms", "strict_ms"),
    [(2.969, 100, 30.03, 28.03), (1.12, 5, 25.16, 23.28), (6.4, 33.333, 26.6, 24.6), (0.1, 2, 0, 0)],
)
def test_the_two_readings_of_worked_frames(burst_ms, frame_ms, lenient_ms, strict_ms):
    start_s = np.arange(0, 0.3, frame_ms / 1e3)
    bursts = Bursts(start_s, np.full(len(start_s), burst_ms / 1e3), np.zeros(len(start_s)), start_s[-1])
    found = least_off_times(bursts, 33e-3, 2e-3)
    assert (found.lenient_s * 1e3, found.strict_s * 1e3) == pytest.approx((lenient_ms, strict_ms), abs=0.005)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(1, 60), st.integers(1, 120)), min_size=1, max_size=6))
def test_the_two_readings_against_a_window_that_slides_in_steps(pattern):
    """The steps are 0.1 ms, so the window has 330, and a pause counts from 20 on."""
    frame = np.concatenate([np.r_[np.ones(on), np.zeros(off)] for on, off in pattern])
    is_off = np.resize(frame, len(frame) + 400) == 0

    def in_long_pauses(flags):
        edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
        return [(first, past) for first, past in edges if past - first >= 20]

    counts = np.zeros(len(is_off), dtype=bool)
    for first, past in in_long_pauses(is_off):
        counts[first:past] = True
    windows = [counts[at : at + 330] for at in range(20, len(counts) - 349)]
    lenient = min(window.sum() for window in windows)
    strict = min(sum(past - first for first, past in in_long_pauses(window)) for window in windows)

    edges_s = np.flatnonzero(np.diff(~is_off, prepend=False, append=False)).reshape(-1, 2) * 1e-4
    bursts = Bursts(edges_s[:, 0], np.diff(edges_s)[:, 0], np.zeros(len(edges_s)), len(is_off) * 1e-4)
    found = least_off_times(bursts, 33e-3, 2e-3)
    assert found.lenient_s * 1e4 == pytest.approx(lenient, abs=0.01)
    assert strict - 20.01 <= found.strict_s * 1e4 <= strict + 0.01  # between two steps, both ends can be cut short


@pytest.mark.parametrize(
    ("scope", "on_ms", "verdict", "off_ms"),
    [(False, 5, "pass", 26), (True, 7, "inconclusive", 24), (False, 8, "fail", 25)],
)
def test_a_radar_passes_by_the_strict_reading_and_fails_by_the_lenient(
    uwb, radar, ideal, scope, on_ms, verdict, off_ms
):
    result = uwb(radar(62, 63, 12, on_ms=on_ms), *OFF_TIME, bench=ideal(scope=scope)).one("off_time")
    assert (result["verdict"], result["method"]) == (verdict, "diode detector" if scope else "zero span")
    assert result["value"] * 1e3 == pytest.approx(off_ms, abs=0.01 if scope else 0.11)
    assert ("two readings of the rule disagree" in result["reason"]) == (verdict == "inconclusive")


def test_zero_span_does_not_take_one_slow_ramp_for_a_short_one(uwb, radar, ideal):
    slow = {"type": "fmcw", "band": ["62 GHz", "63 GHz"], "power": "12 dBm", "ramp": "20 ms", "period": "40 ms"}
    device = radar(62, 63, 12) | {"simulation": {"modes": {"m": [slow]}}}
    result = uwb(device, *OFF_TIME, bench=ideal()).one("off_time")
    assert (result["verdict"], "longer than declared" in result["reason"]) == ("inconclusive", True)


@pytest.mark.parametrize(("low", "scope", "verdict"), [("62.7 GHz", False, "inconclusive"), ("62 GHz", True, "fail")])
def test_weak_ramps_and_ramps_beside_the_filter_are_not_off_time(uwb, radar, ideal, low, scope, verdict):
    more = {"type": "fmcw", "band": [low, "63 GHz"], "power": "-8 dBm" if scope else "5 dBm", "ramp": "100 µs"}
    more |= {"burst": {"length": "10 ms", "period": "40 ms"}, "delay": "4 ms"}
    assert uwb(radar(62, 63, 12, more), *OFF_TIME, bench=ideal(scope=scope)).one("off_time")["verdict"] == verdict


def test_a_scanning_beam_is_no_pause(uwb, radar, ideal):
    device = radar(62, 63, 12, antenna={"beam": "steerable", "cycle_time": "40 ms"})
    assert uwb(device, *OFF_TIME, bench=ideal()).one("off_time")["verdict"] == "inconclusive"


@pytest.mark.parametrize(("record_ms", "verdict"), [(100, "pass"), (60, "inconclusive")])
def test_a_recording_in_zero_span_must_hold_the_worst_window(uwb, radar, trace, tmp_path, record_ms, verdict):
    def band(top_dbm):
        return lambda hz: np.where(np.abs(hz - 62.5e9) <= 0.5e9, top_dbm, -60)

    time_s = np.arange(record_ms * 100) * 1e-5
    rows = "".join(f"{at:.5f},{12 if (at + 0.01) % 0.04 < 0.004 else -40}\n" for at in time_s)
    (tmp_path / "time.csv").write_text(f"Time [s],Level [dBm]\n{rows}", encoding="utf-8")
    peak = {"detector": "peak", "rbw": "10 MHz"}
    recordings = [
        {"file": "time.csv", "centre": "62.5 GHz", "trace_mode": "clear-write", **peak},
        trace("mean.csv", band(-27.7), 61.5e9, 63.5e9, 2001, trace_mode="clear-write", sweep_time="80.04 s"),
        trace("peak.csv", band(12), 61.5e9, 63.5e9, 2001, sweep_time="80.04 s", **peak),
    ]
    device = radar(62, 63, 0, mode={"recordings": recordings})
    del device["simulation"]
    bench = {"paths": [{"name": "p", "range": ["30 MHz", "240 GHz"], "method": "eirp", "uncertainty": "4 dB"}]}
    run = uwb(device, "-m", "not unwanted", bench=bench)
    assert (run.one("off_time")["verdict"], run.record["verdict"]) == (verdict, verdict), run.output
    assert run.one("off_time")["value"] * 1e3 == pytest.approx(27, abs=0.15)
