"""A mode that is filled in from its chip's settings."""

import json

import pytest
import yaml

from pytest_uwb.declare.device import Device
from pytest_uwb.declare.document import read_document
from pytest_uwb.declare.model import validate
from pytest_uwb.errors import InputError

UWB = {"type": "802.15.4z", "channel": 9, "preamble": 64, "code": 9, "payload": 20}
UWB |= {"data_rate": "6.81 Mb/s", "period": "1 ms"}
TI = """channelCfg 15 7 0
profileCfg 0 77 60 7 40 0 0 10 1 64 2000 0 0 30
chirpCfg 0 0 0 0 0 0 0 1
frameCfg 0 0 20 0 10 1 0
"""
INFINEON = {
    "start_frequency_Hz": 60e9,
    "end_frequency_Hz": 61e9,
    "num_chirps_per_frame": 10,
    "num_samples_per_chirp": 100,
    "sample_rate_Hz": 1e6,
    "chirp_repetition_time_s": 400e-6,
    "frame_repetition_time_s": 0.1,
    "tx_antennas": [1],
}


@pytest.fixture
def mode(tmp_path):
    (tmp_path / "ti.cfg").write_text(TI, encoding="utf-8")
    (tmp_path / "bgt.json").write_text(json.dumps({"device_config": {"fmcw_single_shape": INFINEON}}), encoding="utf-8")

    def read(settings, **keys):
        modes = [{"name": "m", "settings": settings, **keys}]
        text = yaml.safe_dump({"name": "x", "standards": {"en303883": "eu-generic"}, "modes": modes})
        (tmp_path / "device.yaml").write_text(text, encoding="utf-8")
        return validate(Device, read_document(tmp_path / "device.yaml")).modes[0]

    return read


def test_uwb_settings_give_the_figures(mode):
    found = mode(UWB)
    assert (found.signal, found.band.edges_hz) == ("impulse", (7737.6e6, 8236.8e6))
    figures = (found.repetition_time_s, found.burst_s, found.pulse_width_s, found.prf_hz)
    assert figures == pytest.approx((1e-3, 121.47e-6, 2.003e-9, 62.4e6), rel=1e-3)


def test_a_ti_file_gives_the_figures(mode):
    found = mode({"file": "ti.cfg"})
    assert (found.signal, found.band.edges_hz) == ("fmcw", (77e9, 77.4e9))
    assert (found.repetition_time_s, found.duty_cycle, found.slope_hz_per_s) == pytest.approx((0.01, 0.08, 1e13))


def test_a_ramp_time_that_the_file_lacks_is_not_guessed(mode):
    found = mode("bgt.json")
    assert found.duty_cycle is None
    assert [ramp.length_s for ramp in found.settings.ramps()] == pytest.approx([400e-6] * 10)
    stated = mode("bgt.json", duty_cycle="2 %", slope="5 MHz/µs", band=["59.9 GHz", "61.1 GHz"])
    assert (stated.slope_hz_per_s, stated.band.edges_hz) == (5e12, (59.9e9, 61.1e9))
    assert [ramp.length_s for ramp in stated.settings.ramps(stated.duty_cycle)] == pytest.approx([200e-6] * 10)


def test_rounded_figures_that_agree_are_accepted(mode):
    found = mode(UWB, signal="impulse", prf="64 MHz", pulse_width="2 ns", duty_cycle="12 %", repetition_time="1 ms")
    assert (found.prf_hz, found.duty_cycle) == pytest.approx((62.4e6, 0.12147), rel=1e-3)


@pytest.mark.parametrize(
    ("settings", "key", "value"),
    [
        (UWB, "signal", "ofdm"),
        (UWB, "band", ["6.24 GHz", "6.74 GHz"]),
        (UWB, "band", ["7.9 GHz", "8.1 GHz"]),
        (UWB, "repetition_time", "2 ms"),
        (UWB, "duty_cycle", "5 %"),
        (UWB, "prf", "16 MHz"),
        (UWB, "pulse_width", "20 ns"),
        (UWB, "slope", "1 MHz/µs"),
        ("ti.cfg", "slope", "0.01 MHz/µs"),
        ("ti.cfg", "band", ["76 GHz", "77 GHz"]),
        ("ti.cfg", "repetition_time", "100 µs"),
        ("bgt.json", "duty_cycle", "0.5 %"),
        ("bgt.json", "slope", "50 MHz/µs"),
    ],
)
def test_a_key_that_contradicts_the_settings_is_refused(mode, settings, key, value):
    with pytest.raises(InputError, match=rf"modes\[0\]\.{key}: this contradicts the settings"):
        mode(settings, **{key: value})


@pytest.mark.parametrize(
    ("settings", "keys", "cause"),
    [
        (UWB | {"period": "100 µs"}, {}, r"period: the frame lasts 121\.47"),
        (UWB | {"data_rate": "2 Mb/s"}, {}, "data_rate: with code 9, the data rates are"),
        (UWB | {"payload": None}, {}, "payload: this key is required"),
        (UWB | {"payload": 2000}, {}, "at most 1023 octets"),
        (UWB | {"sts": "sp3"}, {}, "sp3 has no payload"),
        (UWB | {"prf": "16 MHz"}, {}, "give a PRF of 62.4 MHz"),
        (UWB | {"header_rate": "110 kb/s"}, {}, "the header goes at 0.85 Mb/s or 6.81 Mb/s"),
        (UWB | {"chanel": 5}, {}, "did you mean channel"),
        (UWB, {"level": "-10 dBm"}, "level: state the highest mean e.i.r.p. density"),
        ("ti.cfg", {"level": "-10 dBm/MHz"}, "level: state the e.i.r.p. of one transmitter"),
        ("missing.cfg", {}, "there is no file"),
        ("device.yaml", {}, "not a radar's settings file"),
        ({"channel": 5}, {}, "expected {file: ...}"),
        (None, {"level": "12 dBm"}, "level: a level needs the key settings"),
    ],
)
def test_bad_settings_name_their_cause(mode, settings, keys, cause):
    with pytest.raises(InputError, match=cause):
        mode(settings, **keys)
