"""Infineon's .json files, which give the ramp time only as bounds."""

import json

import pytest

from pytest_uwb.errors import InputError
from pytest_uwb.readers.settings.files import read_radar_settings

SHAPE = {
    "tx_antennas": [1],
    "start_frequency_Hz": 59e9,
    "end_frequency_Hz": 61e9,
    "num_chirps_per_frame": 4,
    "num_samples_per_chirp": 100,
    "sample_rate_Hz": 1e6,
    "chirp_repetition_time_s": 500e-6,
    "frame_repetition_time_s": 0.05,
}
CHIRP = {
    "type": "chirp",
    "tx_mask": 1,
    "start_frequency_Hz": 59e9,
    "end_frequency_Hz": 61e9,
    "num_samples": 100,
    "sample_rate_Hz": 1e6,
}


def shape(**changes):
    values = {key: value for key, value in (SHAPE | changes).items() if value is not None}
    return {"device_config": {"fmcw_single_shape": values}}


def loop(count, period_s, *sequence):
    return {"type": "loop", "num_repetitions": count, "repetition_time_s": period_s, "sequence": sequence}


@pytest.fixture
def read(save):
    return lambda document: read_radar_settings(save(json.dumps(document)))


def windows_us(frame):
    return [(round(chirp.start_s * 1e6), round(chirp.end_s * 1e6)) for chirp in frame.chirps]


@pytest.mark.parametrize(
    "document",
    [
        shape(),
        shape(start_frequency_Hz=None, end_frequency_Hz=None, lower_frequency_Hz=59e9, upper_frequency_Hz=61e9),
        {"sequence": [loop(0, 0.05, loop(4, 500e-6, CHIRP))]},
    ],
)
def test_three_layouts_give_the_same_frame(read, document):
    frame = read(document)
    assert (frame.f_low_hz, frame.f_high_hz, frame.frame_s) == (59e9, 61e9, 0.05)
    assert windows_us(frame) == [(0, 500), (500, 1000), (1000, 1500), (1500, 2000)]
    chirp = frame.chirps[-1]
    assert (chirp.ramp_s, chirp.slope_hz_per_s, chirp.back_off_db, chirp.transmitters) == (None, None, None, (1,))
    assert (chirp.min_ramp_s, chirp.max_ramp_s) == pytest.approx((100e-6, 500e-6))


def test_alternating_transmitters_take_the_longer_burst(read):
    frame = read(shape(mimo_mode="tdm", num_chirps_per_frame=1))
    assert windows_us(frame) == [(0, 500), (500, 1000)] and "The longer burst is taken" in frame.notes[-1]


def test_an_unknown_key_is_noted(read):
    assert "The key tx_boost is not read" in read(shape(tx_boost=3)).notes[-1]
    assert "The key sweep is not read" in read({"sequence": [loop(0, 0.05, CHIRP | {"sweep": "updown"})]}).notes[-1]
    assert not any("is not read" in note for note in read(shape()).notes)


def test_two_chirps_in_one_period_bound_each_other(read):
    frame = read(shape(mimo_mode="tdm", num_chirps_per_frame=1, frame_repetition_time_s=900e-6))
    assert windows_us(frame) == [(0, 400), (100, 500)]
    assert [chirp.transmitters for chirp in frame.chirps] == [(1,), (2,)]


def test_loops_and_delays_follow_each_other(read):
    falling = CHIRP | {"start_frequency_Hz": 63e9}
    delay = {"type": "delay", "time_s": 0.003}
    frame = read({"sequence": [loop(0, 0.05, loop(2, 500e-6, CHIRP), delay, loop(1, 200e-6, falling))]})
    assert windows_us(frame) == [(0, 500), (500, 1000), (4000, 4200)] and frame.f_high_hz == 63e9


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (shape(frame_repetition_time_s=None), "fmcw_single_shape.frame_repetition_time_s: this key is missing"),
        (shape(frame_repetition_time_s=0.001), "the chirps take 2 ms"),
        (shape(start_frequency_Hz=59), "not a possible value"),
        (shape(num_chirps_per_frame="4"), "expected a number"),
        (shape(tx_antennas=[]), "no chirp of the frame has a transmitter"),
        (shape(mimo_mode="other"), "expected off or tdm"),
        ({"device_config": {"fmcw_scene": {}}}, "states no chirps"),
        ({"sequence": [loop(0, 0.05, loop(0, 500e-6, CHIRP))]}, "num_repetitions: 0 is not a possible value"),
        ({"sequence": [loop(0, 0.05, {"type": "pulse"})]}, "expected loop, chirp or delay"),
    ],
)
def test_refusals(read, document, cause):
    with pytest.raises(InputError, match=cause):
        read(document)
