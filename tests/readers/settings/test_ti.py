"""TI's .cfg files. The expected values are worked out by hand from the SDK's definitions of the fields."""

import json

import pytest

from pytest_uwb.errors import InputError
from pytest_uwb.readers.settings.files import is_radar_settings, read_radar_settings

FRAMES = """% Two transmitters in turn
sensorStop
dfeDataOutputMode 1
channelCfg 15 7 0
profileCfg 0 77.5 10 5 40 197121 0 50 1 128 5000 0 0 30
chirpCfg 0 0 0 0 0 0 0 1
chirpCfg 1 1 0 0 0 0 0 6
chirpCfg 2 2 0 900000000 0 0 0 1
frameCfg 0 1 8 0 25 1 0
sensorStart
"""
SUBFRAMES = """dfeDataOutputMode 3
profileCfg 0 61 10 5 40 0 0 10 1 128 5000 0 0 30
profileCfg 1 63 20 5 80 0 0 -25 1 128 5000 0 0 30
chirpCfg 0 0 0 0 0 0 0 1
chirpCfg 1 1 1 0 0 0 0 2
advFrameCfg 2 0 0 1 0
subFrameCfg 0 0 0 1 4 1 1 2 3 10
subFrameCfg 1 0 1 1 2 30 0 1 1 30
"""
LOW_POWER = """channelCfg 7 3 0
chirpComnCfg 20 0 0 128 1 25 0
chirpTimingCfg 5 28 -1 40 60.5
frameCfg 4 0 500 3 50 0
factoryCalibCfg 1 0 40 4 0x1ff000
"""


@pytest.fixture
def read(save):
    return lambda text: read_radar_settings(save(text))


def starts_us(frame):
    return [round(chirp.start_s * 1e6, 6) for chirp in frame.chirps]


def test_frame_holds_only_the_chirps_that_it_uses(read):
    frame = read(FRAMES)
    assert (frame.f_low_hz, frame.f_high_hz, frame.frame_s, frame.notes) == (77.5e9, 79.5e9, 0.025, ())
    assert starts_us(frame) == [50 * number for number in range(16)]
    first, second = frame.chirps[:2]
    assert (first.transmitters, first.back_off_db) == ((1,), (1,))  # 197121 is 0x030201
    assert (second.transmitters, second.back_off_db) == ((2, 3), (2, 3))
    assert (second.ramp_s, second.slope_hz_per_s, second.tx_start_s) == pytest.approx((40e-6, 50e12, 1e-6))


def test_offsets_of_a_chirp_add_to_its_profile(read):
    frame = read(FRAMES.replace("chirpCfg 1 1 0 0 0 0", "chirpCfg 1 1 0 100000000 500 7"))
    assert (frame.chirps[1].start_hz, frame.chirps[1].stop_hz) == (77.6e9, 77.6e9 + 50.5e6 * 40)
    assert starts_us(frame)[:3] == [0, 57, 107]


def test_chirp_with_no_transmitter_takes_time_and_emits_nothing(read):
    assert starts_us(read(FRAMES.replace("0 0 0 0 6", "0 0 0 0 0"))) == [100 * number for number in range(8)]


def test_frame_command_of_the_294x_has_the_samples_before_the_period(read):
    assert read(FRAMES.replace("8 0 25 1 0", "8 0 128 25 1 0")).frame_s == 0.025


def test_subframes_with_several_bursts(read):
    frame = read(SUBFRAMES)
    assert (frame.f_low_hz, frame.f_high_hz, frame.frame_s) == (61e9, 63e9, 0.04)
    assert len(frame.chirps) == 4 * 2 * 3 + 2
    assert starts_us(frame)[:9] == [0, 50, 100, 150, 1010, 1110, 1210, 1310, 2000]
    assert starts_us(frame)[-2:] == [10_010, 10_110]
    assert frame.chirps[4].slope_hz_per_s == pytest.approx(-25e12)


def test_forced_profile_replaces_that_of_each_chirp(read):
    assert read(SUBFRAMES.replace("advFrameCfg 2 0", "advFrameCfg 2 1")).f_high_hz == 61.4e9


def test_low_power_family(read):
    frame = read(LOW_POWER)
    assert (frame.f_low_hz, frame.f_high_hz, frame.frame_s) == (60.5e9, 61.5e9, 0.05)
    assert starts_us(frame) == [burst + chirp for burst in (0, 500, 1000) for chirp in (0, 30, 60, 90)]
    assert [chirp.transmitters for chirp in frame.chirps[:3]] == [(1,), (2,), (1,)]
    assert frame.chirps[0].back_off_db == (4,)


def test_low_power_accumulation_multiplies_the_chirps_and_binary_phase_uses_both_transmitters(read):
    frame = read(LOW_POWER.replace("frameCfg 4 0", "frameCfg 4 2").replace("128 1 25", "128 4 25"))
    assert len(frame.chirps) == 24 and {chirp.transmitters for chirp in frame.chirps} == {(1, 2)}


def test_back_off_that_is_not_stated_is_none(read):
    assert read(LOW_POWER.partition("factory")[0]).chirps[0].back_off_db is None


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace(" ", " \t").replace("\n", " % a remark\n\n"),
        lambda text: text.replace("dfeDataOutputMode 1\n", "").lower(),
        lambda text: "% a long licence\n" * 500 + text.rstrip(),
    ],
)
def test_ways_of_saving(read, save, change):
    assert is_radar_settings(save(change(FRAMES)))
    assert read(change(FRAMES)) == read(FRAMES)


@pytest.mark.parametrize(
    ("old", "new", "note"),
    [
        ("8 0 25 1 0", "8 5 25 1 0", "stops after 5 frame"),
        ("8 0 25 1 0", "8 0 25 2 0", "external trigger"),
        ("frameCfg", "frameCfg 0 0 1 0 99 1 0\nframeCfg", "line 10 replaces an earlier one"),
        ("sensorStart", "adcDataDitherCfg 1", "adcDataDitherCfg is not read"),
    ],
)
def test_what_is_left_open_is_noted(read, old, new, note):
    frame = read(FRAMES.replace(old, new))
    assert frame.frame_s == 0.025 and note in " ".join(frame.notes)


@pytest.mark.parametrize(
    ("text", "old", "new", "cause"),
    [
        (FRAMES, "frameCfg 0 1 8 0 25 1 0", "", "frameCfg is missing"),
        (FRAMES, "8 0 25 1 0", "8 0 25", ":9: frameCfg: expected 7 fields"),
        (FRAMES, "8 0 25 1 0", "8 0 0.5 1 0", "the chirps take 800 µs"),
        (FRAMES, "frameCfg 0 1", "frameCfg 0 3", "no chirpCfg defines it"),
        (FRAMES, "chirpCfg 1 1 0", "chirpCfg 1 1 2", "no profileCfg defines it"),
        (FRAMES, "77.5", "77,5", "start frequency is '77,5'"),
        (FRAMES, "77.5", "775", "no chip accepts"),
        (FRAMES, "Mode 1", "Mode 2", "continuous wave"),
        (FRAMES, "sensorStart", "sensorStart\nframeCfg 0 1 8 0 5 1 0", "change after sensorStart"),
        (FRAMES, "sensorStart", "advChirpCfg 0 0 0", "look-up table"),
        (SUBFRAMES, "advFrameCfg 2", "advFrameCfg 3", "no subFrameCfg defines it"),
        (SUBFRAMES, "2 3 10", "2 3 4", "the bursts take"),
        (LOW_POWER, "3 50 0", "3 50 1 0", "expected 6 fields"),
        (LOW_POWER, "0 500 3", "0 100 3", "more than the burst period"),
        ("Frequency,Level\n1,2\n", "", "", "not a radar's settings file"),
    ],
    ids=lambda value: value[:24],
)
def test_refusals(read, text, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(text.replace(old, new))


def test_inspect(inspect, save):
    radar = json.loads(inspect(save(FRAMES), "--json"))["radar"]
    assert [radar[key] for key in ("f_low_hz", "f_high_hz", "frame_s", "chirps")] == [77.5e9, 79.5e9, 0.025, 16]
    assert radar["ramps"][1]["transmitters"] == [2, 3]
    assert "40 µs at 50 MHz/µs" in inspect(save(FRAMES))


@pytest.mark.parametrize(
    ("masks", "transmitters"),
    [("153 255", [1, 2, 3, 4]), ("153 51", [1, 3, 1, 3]), ("153 3", [1] * 4), ("7 3", [1, 2] * 2)],
)
def test_the_6844_has_two_bits_for_each_transmitter(read, masks, transmitters):
    commands = "chirpComnCfg 8 0 0 256 1 20 3\nchirpTimingCfg 5 30 0 100 58\nframeCfg 4 0 500 1 100 0\n"
    frame = read(f"channelCfg {masks} 0\n{commands}")
    assert [chirp.transmitters for chirp in frame.chirps] == [(number,) for number in transmitters]
    assert (frame.f_low_hz, frame.f_high_hz) == (58e9, 60e9)
