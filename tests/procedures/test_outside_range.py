"""The EU's masks outside the operating range are judged wherever they can be seen."""

import numpy as np
import pytest


@pytest.fixture
def scanned(recorded, trace, hump):
    """Judges the unwanted emissions of a good device, whose RMS trace over 4-5 GHz has this shape."""

    def run(shape, *more, **keys):
        scan = {"detector": "peak", "sweep_time": "30 s"}
        traces = [
            trace("band.csv", hump(-43)),
            trace("low.csv", -75, 30e6, 1e9, 9701, rbw="100 kHz", **scan),
            trace("high.csv", lambda hz: hump(-30, -48)(hz), 1e9, 26e9, 25001, **scan),
            trace("rms.csv", shape, 4e9, 5e9, 1001),
        ]
        return recorded([*traces, *more], "-m unwanted", **keys)

    return run


def rough(level_dbm):
    return lambda hz: level_dbm + np.random.default_rng(1).normal(0, 0.2, len(hz))


@pytest.mark.parametrize(("level_dbm", "code"), [(-71, 0), (-60, 1)])
def test_a_flat_trace_over_the_mask_and_over_its_floor_fails(scanned, trace, level_dbm, code):
    run = scanned(rough(level_dbm), trace("off.csv", rough(-80), 4e9, 5e9, 1001, state="unpowered"))
    assert (run.code, bool(run.results(verdict="fail"))) == (code, bool(code))


def test_a_floor_that_hides_the_mask_is_an_open_assumption(scanned, trace):
    run = scanned(rough(-60), trace("off.csv", rough(-60.1), 4e9, 5e9, 1001, state="unpowered"))
    assert (run.code, "mask-unseen" in run.open_assumptions) == (0, True)


def test_a_line_that_stands_out_of_quiet_noise_is_no_pass(scanned):
    run = scanned(lambda hz: rough(-72)(hz) + 6 * (hz == 4.5e9))
    assert (run.code, run.worst()["frequency_hz"]) == (1, 4.5e9)


@pytest.mark.parametrize(("peak_dbm", "code"), [(-33, 0), (-27, 1)])
def test_a_live_bench_sweeps_the_peak_mask(simulated, peak_dbm, code):
    wanted = {"type": "ofdm", "band": ["6.4 GHz", "6.6 GHz"], "density": "-45 dBm/MHz"}
    # A filter of 50 MHz reads a Gaussian pulse of 2 ns 13.1 dB low. The limit is -30 dBm.
    pulses = {"type": "pulsed", "shape": "gaussian", "frequency": "5 GHz", "width": "2 ns", "prf": "2 kHz"}
    assert simulated([wanted, pulses | {"power": f"{peak_dbm + 13.1} dBm"}], "-m unwanted").code == code


@pytest.mark.parametrize(("start_hz", "code"), [(6.4e9, 0), (7e9, 1)])
def test_in_the_eu_the_peak_may_be_recorded_around_f_m_alone(recorded, trace, hump, start_hz, code):
    mean = trace("rms.csv", lambda hz: hump(-43)(hz) - np.abs(hz - 6.49e9) / 100e6)
    peak = trace("peak.csv", hump(-10, -55), start_hz, start_hz + 200e6, 201, detector="peak", rbw="50 MHz")
    assert recorded([mean, peak], "-m peak_psd").code == code


def test_a_lost_minus_sign_outside_the_range_is_named(scanned):
    table = [
        {"range": ["3.8 GHz", "6 GHz"], "max": "70 dBm/MHz"},
        {"range": ["6 GHz", "8.5 GHz"], "max": "-41.3 dBm/MHz"},
    ]
    run = scanned(rough(-50), limits={"extends": "eu-generic", "mean_psd": table})
    assert "The limit of 70 dBm/MHz" in run.open_assumptions["limits"]
