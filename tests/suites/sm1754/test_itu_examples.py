import re
import runpy
import shutil

import pytest
from pytest_uwb.suites.sm1754.limits import ItuLimits

from pytest_uwb.declare.bench import BenchFile
from pytest_uwb.declare.device import Device
from pytest_uwb.declare.document import read_document
from pytest_uwb.declare.model import validate


@pytest.mark.long
def test_one_run_serves_the_eu_and_the_us(uwb, examples):
    run = uwb(examples / "uwb-tag-eu-us.yaml")
    assert (run.code, run.record["verdict"]) == (0, "pass"), run.output
    eu, us = (run.worst("mean_psd", standard=key) for key in ("en303883", "sm1754"))
    assert (eu["value"], us["value"]) == pytest.approx((-43.02, -43.02), abs=0.2)
    eu, us = ({name for r in run.results(standard=key) for name in r["evidence"]} for key in ("en303883", "sm1754"))
    assert len(eu & us) >= 4
    assert "960 MHz–1 GHz, so 2.6 was used" in " ".join(run.one("mean_psd", limit=-75.3)["warnings"])
    again = uwb(examples / "uwb-tag-eu-us.yaml", f"--uwb-replay={run.folder}")
    assert again.record["results"] == run.record["results"]


def test_the_waveform_example_is_what_its_script_writes(uwb, examples, tmp_path):
    runpy.run_path(shutil.copy(examples / "waveform" / "make_capture.py", tmp_path))
    assert (tmp_path / "chip.sigmf-data").read_bytes() == (examples / "waveform" / "chip.sigmf-data").read_bytes()
    run = uwb(examples / "waveform" / "device.yaml")
    assert run.code == 0, run.output
    # -6 dBm × (0.9 × √(2π) × 0.8 ns)² × 62.4 MHz × 1.0645 MHz.
    assert run.one("mean_psd")["value"] == pytest.approx(-42.65, abs=0.1)


@pytest.mark.parametrize("page", ["sm1754.md", "waveforms.md"])
def test_the_manuals_yaml_loads(examples, tmp_path, page):
    device = "name: EUT\nstandards: {sm1754: fcc-gpr}\n"
    around = {
        "name": (ItuLimits, ""),
        "instruments": (BenchFile, "paths: [{name: p, range: [1 GHz, 2 GHz], method: eirp}]\n"),
        "modes": (Device, device),
        "ground_radar": (Device, device + "modes: [{name: m}]\n"),
        "recordings": (Device, device + "modes:\n  - name: m\n"),
    }
    blocks = re.findall(r"(?s)```yaml\n(.*?)```", (examples.parent / "docs" / page).read_text(encoding="utf-8"))
    assert blocks
    (tmp_path / "cal").mkdir()
    for block in blocks:
        for name in re.findall(r"[\w/-]+\.(?:csv|npy|s\dp|sigmf-meta)", block):
            (tmp_path / name).touch()
        key = block.partition(":")[0]
        model, head = around[key]
        text = head + (re.sub(r"(?m)^", "    ", block) if key == "recordings" else block)
        (tmp_path / "block.yaml").write_text(text, encoding="utf-8")
        validate(model, read_document(tmp_path / "block.yaml"))
