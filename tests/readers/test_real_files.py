"""Real exports, which cannot be redistributed, against the values in their manifest. Skipped without them."""

import json
import re
from pathlib import Path

import pytest

from pytest_uwb.errors import InputError
from pytest_uwb.measurands.sphere import Sphere
from pytest_uwb.readers.files import read_file
from pytest_uwb.readers.patterns.files import read_pattern
from pytest_uwb.readers.waveforms.captures import is_waveform, read_waveform

FOLDER = Path(__file__).parents[2] / "../shared/files"
if not FOLDER.is_dir():
    pytest.skip("the collection of real files is absent", allow_module_level=True)

MANIFEST = json.loads((FOLDER / "manifest.json").read_text(encoding="utf-8"))
ENTRIES = [entry for entry in MANIFEST if entry["kind"] in ("trace", "zero_span", "table", "touchstone")]
WAVEFORMS = [entry for entry in MANIFEST if entry["kind"] == "waveform"]

# The manifest infers hertz or volts for these. The files do not say so, and the readers do not guess.
NO_UNIT = ("amplifier_gain_headerless.csv", "sleeve_dipole_gain_semicolon.csv", "rs_rtp_40GSps.Wfm.csv")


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
