"""Annex C's signals, mixers, and what the standard asks of a bench."""

import numpy as np
import pytest

from pytest_uwb.calibration.propagation import mean_field_dbuv, power_density_to_eirp_dbm
from pytest_uwb.measurands.filters import chirp_loss_db

POWERS = ("-m", "(mean_eirp or peak_eirp) and not extreme")
MEAN = ("-m", "mean_eirp and not extreme")


def test_worked_values():
    eirp_dbm = power_density_to_eirp_dbm(200e-9 * 1e4, 3.0)
    assert (10 ** (eirp_dbm / 10), eirp_dbm) == pytest.approx((226.19, 23.545), abs=0.005)
    assert (chirp_loss_db(10e12, 1e6), chirp_loss_db(30e12, 3e6)) == pytest.approx((6.56, 2.50), abs=0.005)
    # 20·log10(√(8 / (7/100² + 1/10²)))
    assert mean_field_dbuv(np.array([100.0] * 7 + [10.0])) == pytest.approx(28.737, abs=0.001)


@pytest.mark.parametrize(
    ("signal", "mode", "mean_dbm"),
    [
        (
            {"type": "pulsed", "frequency": "76.5 GHz", "width": "15 ns", "prf": "1 MHz", "rise_time": "3 ns"},
            {"signal": "pulsed", "pulse_width": "15 ns", "prf": "1 MHz", "repetition_time": "1 µs"},
            40 - 18.24,
        ),
        (
            {"type": "fmcw", "band": ["76.425 GHz", "76.575 GHz"], "ramp": "10 ms", "period": "11 ms"},
            {"signal": "fmcw", "slope": "15 kHz/µs", "repetition_time": "11 ms"},
            40 - 0.41,
        ),
        (
            {"type": "fsk", "band": ["76.425 GHz", "76.575 GHz"], "steps": 512, "dwell": "5 µs"},
            {"signal": "fsk", "repetition_time": "2.56 ms"},
            40,
        ),
    ],
    ids=["pulses", "fmcw", "fsk"],
)
def test_annex_c(uwb, radar, chamber, signal, mode, mean_dbm):
    run = uwb(radar(signal | {"power": "40 dBm"}, mode={"slope": None} | mode), *POWERS, bench=chamber())
    assert run.code == 0, run.output
    assert run.one("mean_eirp")["value"] == pytest.approx(mean_dbm, abs=0.5)
    assert run.one("peak_eirp")["value"] == pytest.approx(40, abs=0.1)
    assert any(" dB in the " in warning or " dB low" in warning for warning in run.one("peak_eirp")["warnings"])


def test_pn_ask_is_too_fast_for_the_filter_so_its_peak_cannot_pass(uwb, radar, chamber):
    signal = {"type": "pn-ask", "frequency": "76.5 GHz", "chip": "2 ns", "power": "30 dBm"}
    mode = {"signal": "pn-ask", "slope": None, "pulse_width": "2 ns", "repetition_time": "10 µs"}
    run = uwb(radar(signal, mode=mode | {"band": ["76 GHz", "77 GHz"]}), *POWERS, bench=chamber())
    # The carrier has a quarter of the power, and the main lobe 90 % of as much again.
    assert run.one("mean_eirp")["value"] == pytest.approx(30 + 10 * np.log10(0.458), abs=0.25)
    assert (run.one("peak_eirp")["verdict"], run.one("peak_eirp")["bound"]) == ("inconclusive", "lower")


@pytest.mark.parametrize(("slope", "verdict"), [(100, "pass"), (1000, "inconclusive")])
def test_a_fast_chirp_gets_up_to_1_db_back(uwb, radar, chirp, chamber, slope, verdict):
    device = radar(chirp(ramp=f"{200 / slope} µs"), mode={"slope": f"{slope} MHz/µs"})
    result = uwb(device, *POWERS, bench=chamber(analyser="x-series")).one("peak_eirp")
    assert result["verdict"] == verdict
    if verdict == "pass":  # 0.85 dB in the widest filter, 8 MHz
        assert result["value"] == pytest.approx(30, abs=0.2)
        assert result["corrections"][-1]["db"] == pytest.approx(0.85, abs=0.05)


def test_an_image_that_overlaps_a_wide_chirp_adds_no_power(uwb, radar, chirp, chamber):
    band = ["76.05 GHz", "76.95 GHz"]  # wider than twice this analyser's IF
    run = uwb(radar(chirp(band=band), mode={"band": band}), *MEAN, bench=chamber(analyser="x-series"))
    assert run.one("mean_eirp")["value"] == pytest.approx(30, abs=0.1)
    assert any("image" in warning for warning in run.one("mean_eirp")["warnings"])


def test_a_chirp_that_one_sweep_misses_is_not_erased_as_an_image(uwb, radar, chirp, chamber):
    # It comes every 37 ms, though 1 ms is declared, so the two sweeps catch it at different points.
    stray = chirp(band=["78 GHz", "78.3 GHz"], power="35 dBm", ramp="1 ms", period="37 ms")
    run = uwb(radar(chirp(), stray), "-m", "out_of_band", bench=chamber())
    worst = run.worst("out_of_band")
    assert (worst["verdict"], 78e9 <= worst["frequency_hz"] <= 78.3e9) == ("fail", True)


def test_a_carrier_that_overdrives_the_path_voids_readings_far_from_it(uwb, radar, chirp, chamber):
    bench = chamber()
    bench["paths"] = [path for path in bench["paths"] if path["name"] != "bare" and path["name"] != "sensor"]
    limits = {"extends": "class-1", "spurious": [{"range": ["90 GHz", "90.1 GHz"], "max": "-30 dBm/MHz"}]}
    run = uwb(radar(chirp(power="49 dBm"), limits="limits.yaml"), "-m", "spurious", bench=bench, limits=limits)
    assert run.one("spurious")["verdict"] == "inconclusive"
    assert "overloaded" in run.one("spurious")["reason"]


@pytest.mark.parametrize(
    ("w", "size", "reason"),
    [
        ({"uncertainty": "6 dB"}, "3 cm", ""),
        ({"uncertainty": "6.1 dB"}, "3 cm", "uncertainty is larger"),
        ({"uncertainty": "4 dB"}, "6.2 cm", ""),  # 2d²/λ is 1.96 m
        ({"uncertainty": "4 dB"}, "6.3 cm", "2d²/λ = 2.03 m"),
    ],
)
def test_uncertainty_and_far_field(uwb, radar, chamber, w, size, reason):
    result = uwb(radar(antenna={"size": size}), *MEAN, bench=chamber(w=w)).one("mean_eirp")
    assert result["verdict"] == ("inconclusive" if reason else "pass")
    assert reason in result["reason"]


def test_3_m_below_40_ghz_and_a_quiet_oscillator_above(uwb, radar, chamber):
    bench = chamber()
    bench["paths"][1]["distance"] = "2.9 m"
    bench["paths"][3]["chain"][1] = {"mixer": "w", "loss": "17 dB", "phase_noise": "-80 dBc/Hz"}
    spurious = [{"range": [f"{low} GHz", f"{low}.1 GHz"], "max": "-30 dBm/MHz"} for low in (10, 90)]
    run = uwb(radar(limits="limits.yaml"), "-m", "spurious", bench=bench, limits={"spurious": spurious})
    near, noisy = run.results("spurious", verdict="inconclusive")
    assert "3 m below 40 GHz" in near["reason"]
    assert "phase noise" in noisy["reason"]


@pytest.mark.parametrize("methods", [[], ["power-meter"]])
def test_a_mean_near_its_limit_is_substituted_and_so_is_a_fixtures_reference(uwb, radar, chirp, chamber, methods):
    instruments = {"generator": {"resource": "virtual::smw"}, "power_meter": {"resource": "virtual::nrp"}}
    bench = chamber(climate=True, instruments=instruments, simulation={"site_loss": "3 dB"})
    bench["paths"] = [path | {"substitution": {"antenna": {"gain": "23 dBi"}}} for path in bench["paths"]]
    run = uwb(radar(chirp(power="50.5 dBm"), mode={"methods": methods}), "-m", "mean_eirp", bench=bench)
    assert [result["verdict"] for result in run.results()] == ["fail"] * 3
    assert [result["value"] for result in run.results()] == pytest.approx([50.5] * 3, abs=0.15)
