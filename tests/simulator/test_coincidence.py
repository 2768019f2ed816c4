"""Several transmitters at once."""

import numpy as np
import pytest

from pytest_uwb.simulator.emitters.train import Train

CHIRP = "{{type: fmcw, band: [{}], power: -20 dBm, ramp: 200 us, period: 1 ms, delay: {} us}}"
BAND = "6 GHz, 6.2 GHz"


@pytest.mark.parametrize(("delay", "rise_db"), [(1000, 6.02), (1200, 0.0), (1500, 0.0)])
def test_chirps_add_in_voltage_only_if_they_meet_in_the_filter(rig, delay, rise_db):
    bench = rig(f"{CHIRP.format(BAND, 1000)}, {CHIRP.format(BAND, delay)}")
    assert bench.sweep(6.1e9, 100e6, 10e6, "POS") == pytest.approx(-20 + rise_db, abs=0.1)
    assert bench.sweep(6.1e9, 0, 10e6, "POS", time=2e-3).max() == pytest.approx(-20 + rise_db, abs=0.1)


def test_tones_add_in_one_filter_but_not_in_one_bin(rig):
    bench = rig("{type: cw, frequency: 6 GHz, power: -20 dBm}, {type: cw, frequency: 6.001 GHz, power: -26.02 dBm}")
    assert bench.sweep(6e9, 2e9, 50e6, "POS").max() == pytest.approx(-20 + 20 * np.log10(1.5), abs=0.1)
    assert bench.sweep(6e9, 2e9, 200e3, "POS").max() == pytest.approx(-20, abs=0.1)


@pytest.mark.parametrize(("delay", "rise_db"), [(1150, 3.01), (1200, 0.0)])
def test_a_sensor_adds_the_powers_of_chirps_that_overlap_in_time(drive, delay, rise_db):
    chirps = f"{CHIRP.format(BAND, 1000)}, {CHIRP.format('6.3 GHz, 6.5 GHz', delay)}".replace("-20 dBm", "0 dBm")
    meter = drive("power_meter", chirps, "power_meter: nrp")
    assert meter.measure(6.25e9, "peak", 4e-3).level[0] == pytest.approx(rise_db, abs=0.15)


def test_a_train_with_several_on_times_in_a_period():
    train = Train(10.0, 1.0, 0.5, Train(1.0, 0.5, 0.25), np.array([0.0, 2.0, 7.0]))
    assert train.duty == pytest.approx(0.15)
    assert train.on_time_s(np.array([0.0, 3.0, 21.0]), 10.0) == pytest.approx(1.5)
    assert train.is_on(np.array([0.6, 1.0, 3.0, 5.0, 18.0])).tolist() == [False, True, True, False, True]
    assert train.next_on_s(np.array([0.0, 1.0, 1.3, 9.0])) == pytest.approx([0.75, 1.0, 2.75, 10.75])
