"""Recordings of plain noise, and limits that miss the band, must not read as a pass."""

import numpy as np
import pytest

LIMITS = {"mean_psd": [{"range": ["6 GHz", "8.5 GHz"], "max": "-41.3 dBm/MHz"}]}


@pytest.mark.parametrize(
    "noise",
    [lambda hz: -85 + (hz - 6e9) / 100e6 + np.sin(hz) / 2, lambda hz: np.where(np.abs(hz - 7e9) < 2e6, -70, -85)],
    ids=["sloping", "with an ambient beside the band"],
)
def test_noise_with_a_shape_is_still_silence(recorded, trace, noise):
    result = recorded([trace("rms.csv", noise)], "-m mean_psd", limits=LIMITS).one()
    assert (result["verdict"], "like noise" in result["reason"]) == ("inconclusive", True)


def test_a_weak_emission_on_a_slope_is_heard(recorded, trace, hump):
    weak = trace("rms.csv", lambda hz: hump(-78, -85)(hz) + (hz - 6e9) / 300e6)
    assert recorded([weak], "-m mean_psd", limits=LIMITS).code == 0


def test_a_band_that_neither_limits_nor_recordings_cover_is_not_measured(recorded, trace):
    run = recorded([trace("rms.csv", -85)], "-m mean_psd", limits=LIMITS, mode={"band": ["3.24 GHz", "3.74 GHz"]})
    assert (run.code, run.one(verdict="not_measured")["range_hz"]) == (1, [3.24e9, 3.74e9])
    assert "no trace covers 3.24–3.74 GHz" in run.open_assumptions["transmitting"]


def test_a_mask_that_leaves_out_a_part_of_the_band_says_so(recorded, trace, hump):
    limits = {"mean_psd": [{"range": ["6 GHz", "6.3 GHz"], "max": "-41.3 dBm/MHz"}]}
    warnings = recorded([trace("rms.csv", hump(-43))], "-m mean_psd", limits=limits).one()["warnings"]
    assert "the limits set no value in 6.3–6.74 GHz, where this mode transmits" in warnings


def test_a_raised_limit_needs_the_plain_one_under_it(recorded, trace, hump):
    limits = {"mean_psd": [LIMITS["mean_psd"][0] | {"requires": ["ldc"]}]}
    run = recorded([trace("rms.csv", hump(-43))], limits=limits)
    assert (run.code, "holds in 6–8.5 GHz without ldc" in run.output) == (4, True)
