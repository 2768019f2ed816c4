"""Real files, which cannot be redistributed, against the values in their manifests. Skipped without them."""

import json
import re
from pathlib import Path

import pytest

from pytest_uwb.errors import InputError
from pytest_uwb.measurands.sphere import Sphere
from pytest_uwb.readers.files import read_file
from pytest_uwb.readers.patterns.files import read_pattern
from pytest_uwb.readers.waveforms.captures import is_waveform, read_waveform
from pytest_uwb.receiver.receiver import Receiver
from pytest_uwb.span import Span

FOLDER = Path(__file__).parents[2] / "../shared/files"
if not FOLDER.is_dir():
    pytest.skip("the collection of real files is absent", allow_module_level=True)

MANIFEST = json.loads((FOLDER / "manifest.json").read_text(encoding="utf-8"))
ENTRIES = [entry for entry in MANIFEST if entry["kind"] in ("trace", "zero_span", "table", "touchstone")]
UNREAD = json.loads((FOLDER / "unread/manifest.json").read_text(encoding="utf-8"))
WAVEFORMS = [entry for entry in MANIFEST if entry["kind"] == "waveform"]

# The manifest infers hertz or volts for these. The files do not say so, and the readers do not guess.
NO_UNIT = ("amplifier_gain_headerless.csv", "sleeve_dipole_gain_semicolon.csv", "rs_rtp_40GSps.Wfm.csv")

# The sweep in GHz, the chirps, the end of the last ramp in ms, and the frame period in ms.
SETTINGS = {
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


def described(series, note):
    """The series that the manifest's note on the unit points to."""
    if column := re.search(r"column (\d)", note):
        return series[int(column[1]) - 2]
    return next((one for one in series if one.name in re.findall(r"\w+", note)), series[0])


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry["file"])
def test_real_file(entry):
    path, expected = FOLDER / entry["file"], entry["expected"]
    if not expected.get("complete_file", True):
        with pytest.raises(InputError, match=f"says {expected['points_stated_in_header']} points"):
            read_file(path)
        return
    series = read_file(path)
    one = described(series, expected["y_unit"] or "")
    found = {
        "points": len(one.x),
        "x_first": one.x[0],
        "x_last": one.x[-1],
        "y_max": one.y.max(),
        "x_at_max": one.x[one.y.argmax()],
    }
    assert found == pytest.approx({key: expected[key] for key in found}, rel=1e-9)
    assert one.x_unit == (None if path.name in NO_UNIT else expected["x_unit"])
    assert (one.rbw_hz, one.detector_as_written) == (expected["rbw_hz"], expected["detector"])
    assert not one.corrections and not one.simulated
    if entry["kind"] == "trace":
        assert one.y_unit == expected["y_unit"]
    if entry["kind"] == "table":
        assert len(series) == expected["trace_count"]


@pytest.mark.parametrize("entry", MANIFEST, ids=lambda entry: entry["file"])
def test_waveforms_are_told_from_the_rest(entry):
    assert is_waveform(FOLDER / entry["file"]) == (entry["kind"] == "waveform")


@pytest.mark.parametrize("entry", WAVEFORMS, ids=lambda entry: entry["file"])
def test_real_waveform(entry, inspect):
    path, expected = FOLDER / entry["file"], entry["expected"]
    traces = json.loads(inspect(path, "--json"))["traces"]
    assert len(traces) == expected["trace_count"]
    # One scope rounds its times to single precision.
    for key, tolerance in {"points": 0, "y_max": 1e-7, "x_first": 1e-9, "x_last": 1e-6, "x_at_max": 1e-6}.items():
        assert traces[0][key] == pytest.approx(expected[key], rel=tolerance, abs=0), key
    assert traces[0]["x_unit"] == (None if expected["x_unit"] == "sample index" else "s")
    assert traces[0]["y_unit"] == (None if path.name in NO_UNIT else expected["y_unit"] and "V")
    waveform = read_waveform(path, str(len(traces)), None if traces[0]["x_unit"] else 1e9)
    assert waveform.centre_hz == expected.get("centre_hz", 0) and not waveform.clipped


def test_real_pattern_integrates_to_its_stated_efficiency(inspect):
    entry = next(entry for entry in MANIFEST if "sphere_average_computed" in entry["expected"])
    path, expected = FOLDER / entry["file"], entry["expected"]
    (shown,) = json.loads(inspect(path, "--json"))["traces"]
    for key in ("points", "x_first", "x_last", "y_max", "x_at_max"):
        assert shown[key] == pytest.approx(expected[key], rel=1e-9), key
    pattern = read_pattern(path)
    assert pattern.frequency_hz == expected["frequency_hz"]
    mean = Sphere.of(pattern.theta_deg, pattern.phi_deg, pattern.power).mean()
    # The stated figure is a sum with weights of sin θ, which on this grid differs by 2 parts in 10,000.
    assert mean == pytest.approx(expected["efficiency_stated_in_companion"], rel=3e-4)


# The manifest's figures for two files come from other readers: one requantises, the other adds a sample interval.
ABSOLUTE_ERROR = {("tektronix.mat", "y_max"): 3e-6, ("lecroy.trc", "x_last"): 1.01e-7}


@pytest.mark.parametrize("entry", UNREAD, ids=lambda entry: entry["file"])
def test_real_file_of_another_kind(entry, inspect):
    flags = ["--sample-rate=998.4 MS/s"] if entry["file"].endswith(".cfile") else []
    shown = json.loads(inspect(FOLDER / "unread" / entry["file"], "--json", *flags))["traces"][0]
    for key, expected in entry["expected"].items():
        if key == "samples":
            assert "complex" in inspect(FOLDER / "unread" / entry["file"])
        elif expected is None or isinstance(expected, str):
            assert shown[key] == expected, key
        elif key == "directivity_dbi":
            assert shown[key] == pytest.approx(expected, abs=0.005)
        else:
            error = ABSOLUTE_ERROR.get((entry["file"], key), 0)
            assert shown[key] == pytest.approx(expected, rel=1e-7, abs=error), key


def test_a_real_frame_reads_as_by_plain_filtering():
    waveform = read_waveform(FOLDER / "unread/dw1000_frame.cfile", None, 998.4e6, 6489.6e6, full_scale_dbm=-80)
    peak = Receiver(waveform).sweep(Span(6.2e9, 6.8e9), 50e6, "peak")
    assert peak.level_dbm.max() == pytest.approx(-0.80, abs=0.1)


@pytest.mark.parametrize("name", SETTINGS)
def test_real_settings(name, inspect):
    radar = json.loads(inspect(FOLDER / "settings" / name, "--json"))["radar"]
    band_ghz = (radar["f_low_hz"] / 1e9, radar["f_high_hz"] / 1e9)
    times_ms = (radar["ramps"][-1]["end_s"] * 1e3, radar["frame_s"] * 1e3)
    assert (*band_ghz, radar["chirps"], *times_ms) == pytest.approx(SETTINGS[name], abs=5e-4)
