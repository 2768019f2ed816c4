"""The Recommendation's own figures."""

import math

import numpy as np
import pytest
from pytest_uwb.suites.sm1754 import noise_temperature, radiometer, rayleigh

from pytest_uwb.arrays import from_db, to_db
from pytest_uwb.measurands.filters import peak_scaling_db
from pytest_uwb.measurands.time_domain import jitter_cutoff_hz, jitter_loss_db

ABOVE_1_GHZ = {"mean_psd": [{"range": ["6.3 GHz", "6.7 GHz"], "max": "-41.3 dBm/MHz"}]}


@pytest.mark.parametrize(
    ("stages", "lna_k", "analyser_k", "system_k", "noise_dbm"),
    [([(37.5, 1), (0, 26)], 75.1, 20.5, 385, -112.7), ([(35, 1.9), (0, 36)], 159.2, 365.0, 814, -109.5)],
    ids=["2.6.4", "2.6.5"],
)
def test_noise_temperatures(stages, lna_k, analyser_k, system_k, noise_dbm):
    assert noise_temperature.chain_temperature_k(stages[:1]) == pytest.approx(lna_k, abs=0.05)
    assert noise_temperature.chain_temperature_k(stages) == pytest.approx(lna_k + analyser_k, abs=0.1)
    assert to_db(noise_temperature.noise_temperature_k(noise_dbm, 1e6) / system_k) == pytest.approx(0, abs=0.05)


def test_the_floor_as_eirp_by_formula_4(on_file, trace):
    path = {"method": "radiated", "distance": "3 m", "antenna": {"factor": "26.2 dB/m"}}
    run = on_file([trace("floor.csv", -112.74)], "-m mean_psd", limits=ABOVE_1_GHZ, path=path)
    assert run.one("mean_psd")["value"] == pytest.approx(-74.78, abs=0.01)


@pytest.mark.parametrize(
    ("noise_dbm", "factor_db", "distance_m", "eirp_dbm", "published_db"),
    [
        (-112.7, 26.2, 3, -70, 0.15),
        (-112.7, 26.2, 3, -75, 0.24),
        (-109.5, 38.8, 3, -60, 0.26),
        (-109.5, 38.8, 3, -65, 0.57),
        (-109.5, 38.8, 1, -70, 0.28),
        (-109.5, 38.8, 1, -75, 0.63),
    ],
)
def test_radiometer_errors_of_tables_2_4_and_5(noise_dbm, factor_db, distance_m, eirp_dbm, published_db):
    off, device = from_db(noise_dbm + factor_db + 20 * math.log10(distance_m) + to_db(50 / 30)), from_db(eirp_dbm)
    deviation = radiometer.difference_deviation(off + device, off, 1e6, 1e-3, 0.1)
    assert to_db(1 + deviation / device) == pytest.approx(published_db, abs=0.012)


def test_the_peak_limit_in_3_mhz():
    assert peak_scaling_db(3e6, 50e6) == pytest.approx(24.44, abs=0.005)


def test_the_jitter_cutoff():
    assert jitter_cutoff_hz(1e-12) * 1e-12 == pytest.approx(0.1325, abs=5e-5)
    assert jitter_loss_db(np.array([0.1325e12]), 1e-12) == pytest.approx([3.01], abs=0.005)


def test_the_peak_power_of_3_3_4(on_file, trace):
    """0.01683 V/m at 3 m."""
    field = trace("field.csv", 20 * math.log10(16830), heading="dBuV/m", rbw="50 MHz", detector="peak")
    run = on_file([field], "-m peak_psd", path={"method": "radiated", "distance": "3 m"})
    assert from_db(run.one("peak_psd")["value"]) == pytest.approx(84.97e-3, abs=1e-5)


def test_the_rayleigh_test_tells_noise_from_a_carrier_and_from_bursts():
    power = np.random.default_rng(0).exponential(size=20_000)
    assert rayleigh.rayleigh_error_db(to_db(power)) < 0.7
    assert rayleigh.rayleigh_error_db(np.zeros(20_000)) == pytest.approx(-to_db(-math.log(0.99)))
    assert rayleigh.rayleigh_error_db(to_db(power * np.resize([1, 0.01], 20_000))) > 10
