"""`pytest-uwb inspect`."""

import io
import json

import numpy as np
import pytest

from pytest_uwb.errors import InputError
from pytest_uwb.readers.series import Series


def test_json_has_exactly_the_promised_keys(exports, save, inspect):
    assert json.loads(inspect(save(exports["rohde_schwarz"].text), "--json")) == {
        "traces": [
            {
                "points": 12,
                "x_first": 6e9,
                "x_last": 6.275e9,
                "x_unit": "Hz",
                "y_unit": "dBm",
                "y_max": -41.91,
                "x_at_max": 6.125e9,
                "rbw_hz": 1e6,
                "detector": "rms",
            }
        ]
    }


def test_people_see_the_settings(exports, save, inspect):
    shown = " ".join(inspect(save(exports["receiver"].text)).split())
    assert "maximum -41.91 dBuV at 6.125 GHz" in shown and "RBW 1 MHz (6 dB)" in shown


def test_each_channel_is_an_entry(save, inspect):
    np.save(stream := io.BytesIO(), np.array([[0, 3 + 4j, 1], [2, 0, 0]]))
    traces = json.loads(inspect(save(stream.getvalue()), "--json"))["traces"]
    assert [(one["y_max"], one["x_at_max"], one["x_unit"]) for one in traces] == [(5, 1, None), (2, 0, None)]
    assert "sample rate  not stated" in inspect(save(stream.getvalue()))


def test_a_labs_reader_comes_first_and_its_text_stays_text(save, inspect):
    def reader(path):
        return [Series("a\x1b[2Jb", np.array([1.0, 2.0]), np.array([3.0, 4.0]))]

    assert "1: a?[2Jb" in inspect(save("0.1\n0.2\n0.3\n"), readers=[reader])


def test_a_bad_file_is_an_input_error(tmp_path, inspect):
    with pytest.raises(InputError, match="no such file"):
        inspect(tmp_path / "absent.csv")
