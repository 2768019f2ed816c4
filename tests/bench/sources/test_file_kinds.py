"""What lists of lines, header keys and binary captures do to a verdict."""

import numpy as np
import pytest
from scipy.io import savemat

MEAN = {"mean_psd": [{"range": ["6.2 GHz", "6.8 GHz"], "max": "-41.3 dBm/MHz"}]}
PEAK = {"peak_psd": [{"range": ["6.2 GHz", "6.8 GHz"], "max": "0 dBm/50 MHz"}]}
BAND = {"mean_psd": [{"range": ["6.45 GHz", "6.55 GHz"], "max": "-41.3 dBm/MHz"}]}
CABLE = {"method": "conducted", "chain": [{"loss": "3 dB"}]}


def line_list(folder, level_dbm):
    rows = f"1,6400,-60\n2,6500,{level_dbm}\n3,6600,-60\n"
    (folder / "lines.csv").write_text(f"Peak,Frequency (MHz),Level (dBm)\n{rows}", encoding="utf-8")
    return {"file": "lines.csv", "rbw": "50 MHz", "detector": "peak"}


def test_a_list_of_lines_fails_a_limit(recorded, tmp_path):
    run = recorded([line_list(tmp_path, 5)], "-mpeak_psd", limits=PEAK)
    assert (run.worst()["verdict"], run.worst()["value"], run.record["verdict"]) == ("fail", 5, "fail")


def test_a_list_of_lines_never_passes_one(recorded, tmp_path):
    run = recorded([line_list(tmp_path, -20)], "-mpeak_psd", limits=PEAK)
    assert run.record["verdict"] == "incomplete" and not run.results(verdict="pass")


def test_a_list_of_lines_does_not_spoil_a_trace(recorded, trace, hump, tmp_path):
    sweep = trace("peak.csv", hump(-15), rbw="50 MHz", detector="peak")
    run = recorded([line_list(tmp_path, -20), sweep], "-mpeak_psd", limits=PEAK)
    assert (run.record["verdict"], run.worst()["value"]) == ("pass", pytest.approx(-15, abs=0.01))


def test_a_readers_warning_reaches_the_result(recorded, trace, hump, tmp_path):
    recording = trace("a.csv", hump(-50))
    (tmp_path / "a.csv").write_text("Mixer Loss,22\n" + (tmp_path / "a.csv").read_text())
    warnings = recorded([recording], "-mmean_psd", limits=MEAN).one()["warnings"]
    assert any("a.csv" in text and "Mixer Loss: 22" in text for text in warnings)


@pytest.mark.parametrize(("level_dbm", "verdict"), [(-44, "pass"), (-39, "fail")])
def test_bare_samples_are_judged(recorded, tmp_path, level_dbm, verdict):
    (tmp_path / "tone.dat").write_bytes(np.exp(2j * np.pi * np.arange(5000) / 50).astype("<c8").tobytes())
    keys = {"datatype": "cf32_le", "sample_rate": "250 MS/s", "centre": "6.5 GHz", "full_scale": f"{level_dbm} dBm"}
    mode = {"band": ["6.45 GHz", "6.55 GHz"]}
    result = recorded([{"file": "tone.dat", "periodic": True, **keys}], "-mmean_psd", limits=BAND, mode=mode).one()
    assert (result["verdict"], result["value"]) == (verdict, pytest.approx(level_dbm, abs=0.1))


def test_a_capture_with_a_level_offset_is_not_corrected_again(recorded, tmp_path):
    savemat(tmp_path / "a.mat", {"y": np.sin(np.arange(1000)), "XInc": 25e-12, "ExternalGain": 20})
    run = recorded(["a.mat"], "-mmean_psd", limits=BAND, path=CABLE)
    assert run.code == 4 and "is corrected already (external gain 20)" in run.output
