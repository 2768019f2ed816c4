"""Recordings that show something wrong never pass because another recording, or a lack of one, hides it."""

import numpy as np
import pytest

from pytest_uwb.measurands.timing import burst_power_dbm

MEAN = {"mean_psd": [{"range": ["6 GHz", "8.5 GHz"], "max": "-41.3 dBm/MHz"}]}
PEAK = {"peak_psd": [{"range": ["6 GHz", "8.5 GHz"], "max": "0 dBm/50 MHz"}]}
SPURIOUS = {"unwanted": [{"range": ["12 GHz", "14 GHz"], "max": "-30 dBm/MHz"}]}
BURSTS = {"repetition_time": "2 ms", "duty_cycle": "15 %"}


def line(dbm, floor=-70, at=13e9):
    return lambda hz: np.where(hz == at, dbm, floor)


@pytest.fixture
def scan(trace):
    return lambda name, shape, **keys: trace(name, shape, 12e9, 14e9, 2001, **keys)


@pytest.fixture
def zero_span(tmp_path):
    def write(levels, detector="rms"):
        (tmp_path / "z.csv").write_text(
            "Time [s],Level [dBm]\n" + "".join(f"{n}e-5,{y}\n" for n, y in enumerate(levels))
        )
        return {"file": "z.csv", "centre": "13 GHz", "rbw": "1 MHz", "detector": detector, "trace_mode": "clear-write"}

    return write


@pytest.mark.parametrize(
    ("rms", "floor", "verdict"), [(True, True, "fail"), (True, False, "fail"), (False, True, "not_measured")]
)
def test_a_harmonic_far_over_the_eu_mask_is_no_pass(recorded, scan, rms, floor, verdict):
    files = [
        scan("peak.csv", line(-35), detector="peak"),
        scan("off-peak.csv", -70, detector="peak", state="unpowered"),
    ]
    files += [scan("rms.csv", line(-36, -80))] * rms + [scan("off.csv", -80, state="unpowered")] * floor
    run = recorded(files, "-munwanted", limits=SPURIOUS | {"extends": "eu-generic"})
    assert run.one(quantity="mean density")["verdict"] == verdict


def test_the_eu_peak_mask_holds_outside_the_range_too(simulated):
    wanted = {"type": "ofdm", "band": ["6.4 GHz", "6.6 GHz"], "density": "-45 dBm/MHz"}
    pulses = {
        "type": "pulsed",
        "shape": "gaussian",
        "frequency": "9.5 GHz",
        "power": "-20 dBm",
        "width": "100 ns",
        "prf": "1 kHz",
    }
    limits = {"extends": "eu-generic", "unwanted": [{"range": ["9 GHz", "10 GHz"], "max": "-30 dBm/MHz"}]}
    result = simulated([wanted, pulses], "-munwanted", limits=limits).one(quantity="peak density")
    assert (result["verdict"], result["limit"], result["value"]) == ("fail", -25, pytest.approx(-20, abs=0.3))


def test_a_zero_span_trace_that_missed_the_burst_settles_nothing(recorded, scan, zero_span):
    files = [scan("peak.csv", line(-25), detector="peak"), zero_span([-70] * 40)]
    result = recorded(files, "-munwanted", limits=MEAN | SPURIOUS, mode=BURSTS).one()
    assert (result["verdict"], result["value"]) == ("inconclusive", -25)


@pytest.mark.parametrize("in_time", [False, True])
def test_an_rms_recording_over_table_2_fails_whatever_the_prescan_saw(recorded, scan, zero_span, in_time):
    rms = zero_span([-70] * 100 + [-23] * 30 + [-70] * 100) if in_time else scan("rms.csv", line(-23))
    run = recorded([scan("peak.csv", -60, detector="peak"), rms], "-munwanted", limits=MEAN | SPURIOUS, mode=BURSTS)
    assert (run.one()["verdict"], run.one()["value"]) == ("fail", pytest.approx(-23))


@pytest.mark.parametrize(("rms", "verdict"), [(-36, "pass"), (-33, "inconclusive"), (-29, "fail")])
def test_an_rms_sweep_bounds_a_spur_from_both_sides(recorded, scan, rms, verdict):
    # A burst of 0.3 ms in a point of 1 ms reads 5.2 dB low, but the spur may not come in bursts at all.
    files = [scan("peak.csv", line(-22), detector="peak"), scan("rms.csv", line(rms))]
    assert recorded(files, "-munwanted", limits=MEAN | SPURIOUS, mode=BURSTS).one()["verdict"] == verdict


@pytest.mark.parametrize(("burst", "verdict"), [(-33, "pass"), (-29, "inconclusive")])
def test_zero_span_with_the_peak_detector_is_an_upper_bound(recorded, scan, zero_span, burst, verdict):
    files = [scan("peak.csv", line(-28), detector="peak"), zero_span([-70] * 100 + [burst] * 30 + [-70] * 100, "peak")]
    assert recorded(files, "-munwanted", limits=MEAN | SPURIOUS, mode=BURSTS).one()["verdict"] == verdict


def test_a_noisy_burst_is_averaged_whole():
    power = np.random.default_rng(1).gamma(4, 1 / 4, 1000) * np.where(np.arange(1000) // 250 == 1, 1e-3, 1e-7)
    assert burst_power_dbm(10 * np.log10(power)) == (pytest.approx(10 * np.log10(power[250:500].mean()), abs=0.05), 250)


@pytest.mark.parametrize(("start", "floor"), [(5.9e9, -90), (5e9, -62)], ids=["runs off", "high floor"])
def test_a_spill_fails_even_if_its_edge_cannot_be_found(recorded, trace, hump, start, floor):
    recording = trace("a.csv", hump(-43, floor, 6.1e9), start, 8.5e9, round((8.5e9 - start) / 1e6) + 1)
    run = recorded([recording], "-m", "ofr or mean_psd", mode={"band": ["6 GHz", "6.35 GHz"]})
    assert run.one(quantity="f_L")["verdict"] == "fail"
    assert run.one("mean_psd", verdict="fail")["margin"] == -27


def test_an_emission_that_runs_off_at_the_permitted_edge_leaves_a_gap(recorded, trace, hump):
    run = recorded([trace("a.csv", hump(-43, centre=6.2e9))], "-mmean_psd", mode={"band": ["6 GHz", "6.45 GHz"]})
    assert (run.one(verdict="not_measured")["limit"], run.code) == (-70, 1)


def test_a_band_that_no_limit_covers_is_not_permitted(recorded, trace, hump):
    recording = trace("a.csv", hump(-35, centre=4.5e9), 4e9, 8.5e9, 4501)
    run = recorded([recording], "-m", "ofr or mean_psd", limits=MEAN, mode={"band": ["4.25 GHz", "4.75 GHz"]})
    assert run.record["verdict"] == "inconclusive"


def test_a_direct_peak_above_the_derived_one_disproves_the_duty_cycle(recorded, trace, hump):
    limits = MEAN | {"peak_eirp": [{"range": ["6 GHz", "8.5 GHz"], "max": "-5 dBm"}]}
    files = [trace("rms.csv", hump(-47)), trace("peak.csv", hump(-10), detector="peak")]
    mode = {"signal": "fmcw", "slope": "10 MHz/µs", "duty_cycle": "100 %"}
    assert recorded(files, "-mpeak_eirp", limits=limits, mode=mode).one()["verdict"] == "inconclusive"


def test_a_narrow_peak_above_a_wide_one_shows_that_the_wide_one_missed(recorded, trace, hump):
    files = [
        trace("a.csv", hump(-5), rbw="10 MHz", detector="peak"),
        trace("b.csv", hump(-30), rbw="50 MHz", detector="peak"),
    ]
    assert recorded(files, "-mpeak_psd", limits=PEAK).one()["verdict"] == "inconclusive"


def test_one_line_does_not_vouch_for_a_dense_signal(recorded, trace, hump):
    def with_line(top):
        return lambda hz: np.maximum(hump(top)(hz), line(-5, -90, 8e9)(hz))

    files = [
        trace("a.csv", with_line(-11), rbw="10 MHz", detector="peak"),
        trace("b.csv", with_line(-21), rbw="3 MHz", detector="peak"),
    ]
    result = recorded(files, "-mpeak_psd", limits=PEAK, mode={"signal": "fmcw"}).one()
    assert (result["verdict"], result["value"]) == ("fail", pytest.approx(-11 + 13.98, abs=0.01))


def test_the_coarse_end_of_a_logarithmic_axis_is_not_covered(recorded, trace, hump, tmp_path):
    recording = trace("a.csv", -50)
    frequency = 6e9 + np.cumsum(np.r_[0, np.geomspace(0.1e6, 4e6, 2600)])
    rows = "".join(f"{x},{y}\n" for x, y in zip(frequency, hump(-45)(frequency), strict=True))
    (tmp_path / "a.csv").write_text(f"Frequency [Hz],Level [dBm]\n{rows}")
    assert recorded([recording], "-mmean_psd", limits=MEAN).record["verdict"] == "incomplete"


def test_a_fast_coarse_sweep_may_read_high_and_so_cannot_fail(recorded, trace, hump):
    run = recorded([trace("a.csv", hump(-38), points=1001, sweep_time="10 ms")], "-mmean_psd", limits=MEAN)
    assert run.record["verdict"] == "incomplete"


def test_a_clock_line_is_not_the_level_that_the_edges_are_taken_from(recorded, trace, hump):
    clock = line(-31, -90, 6.5e9)
    files = [trace("on.csv", lambda hz: np.maximum(hump(-45)(hz), clock(hz))), trace("off.csv", -90, state="unpowered")]
    files += [trace("disabled.csv", clock, state="tx-disabled")]
    assert recorded(files, "--clause=5.2").one(quantity="f_L")["value"] == pytest.approx(6194e6)
