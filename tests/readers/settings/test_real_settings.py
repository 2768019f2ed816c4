"""Real settings files, which cannot be redistributed, against values worked out by hand. Skipped without them."""

from pathlib import Path

import pytest

from pytest_uwb.readers.settings.files import read_radar_settings

FOLDER = Path(__file__).parents[3] / "../shared/files/settings"
if not FOLDER.is_dir():
    pytest.skip("the collection of real files is absent", allow_module_level=True)

# The sweep in GHz, the chirps, the end of the last ramp in ms, and the frame period in ms.
EXPECTED = {
    "xwr1443.cfg": (77, 81, 48, 15.268, 50),
    "xwr1642.cfg": (77, 81, 32, 15.137, 50),
    "xwr1642-long-range.cfg": (77, 77.2333, 128, 4.207, 100),
    "xwr1843.cfg": (77, 80.9998, 32, 15.127, 71.429),
    "xwr6843-3d.cfg": (60.25, 63.994, 96, 2.969, 100),
    "xwr6843aop-3d.cfg": (60, 64, 48, 3.941, 33.333),
    "xwr6843-subframes.cfg": (60.25, 63.75, 224, 301.625, 400),
    "iwrl6432.cfg": (59.75, 62.45, 4, 0.469, 100),
    "bgt60-narrow-10hz.json": (61.0201, 61.4799, 16, 1.12, 100),
    "bgt60-narrow-200hz.json": (61.0201, 61.4799, 16, 1.12, 5),
    "bgt60-wide.json": (58, 63.5, 16, 6.4, 33.333),
    "bgt60-sequence.json": (58, 63.5, 32, 18.916, 77.169),
}


@pytest.mark.parametrize("name", EXPECTED)
def test_real_settings(name):
    frame = read_radar_settings(FOLDER / name)
    end_ms, frame_ms = frame.chirps[-1].end_s * 1e3, frame.frame_s * 1e3
    found = (frame.f_low_hz / 1e9, frame.f_high_hz / 1e9, len(frame.chirps), end_ms, frame_ms)
    assert found == pytest.approx(EXPECTED[name], abs=5e-4)
