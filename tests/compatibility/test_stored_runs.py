"""Run folders that release 0.1.0 wrote still verify, give their reports and replay.

Evidence is found by its request's class name, field names and values. A change to any of them loses stored traces.
"""

import json
import shutil
import zipfile
from pathlib import Path

import pytest

from pytest_uwb.cli import main

HERE = Path(__file__).parent
# Each archive in runs/, and the tests that its run selected. Its input files are in its evidence.
SELECTIONS = {
    "bursts": ["--clause=5.2", "--clause=5.3"],
    "timing": ["--clause=5.11"],
    "victim": ["--clause=5.10"],
    "radar-turntable": ["-m", "mean_eirp and not extreme"],
    "radar-climate": ["-m", "mean_eirp"],
    "no-rms-detector": ["-m", "mean_psd"],
    "scope": ["-m", "mean_psd"],
}
LABELS = ("standard", "clause", "mode", "condition", "verdict", "unit")
FIGURES = ("value", "limit", "margin", "frequency_hz")


def read_record(folder):
    return json.loads((folder / "results.json").read_text(encoding="utf-8"))


def is_same(stored, replayed, tolerance):
    if any(stored[key] != replayed[key] for key in LABELS):
        return False
    figures = [key for key in FIGURES if stored[key] is not None]
    return all(replayed[key] == pytest.approx(stored[key], rel=1e-9, abs=tolerance) for key in figures)


def count_not_passed(results):
    return sum(result["verdict"] in ("fail", "inconclusive", "not_measured") for result in results)


@pytest.fixture
def stored(name, tmp_path):
    with zipfile.ZipFile(HERE / "runs" / f"{name}.zip") as archive:
        archive.extractall(tmp_path / "stored")
    return tmp_path / "stored"


def test_a_run_folder_of_format_1_opens_whole(uwb, tmp_path):
    stored = shutil.copytree(HERE / "format-1", tmp_path / "stored")
    assert main(["verify", str(stored)]) == 0
    assert main(["report", str(stored)]) == 0
    then = read_record(stored)["results"]
    clauses = ["--clause=5.2", "--clause=5.3.2", "--clause=5.3.4"]
    replay = uwb(next(stored.glob("evidence/*/inputs/device.yaml")), *clauses, f"--uwb-replay={stored}")
    now = replay.record["results"]
    assert [(one["clause"], one["verdict"]) for one in now] == [(one["clause"], one["verdict"]) for one in then]
    assert [one["value"] for one in now] == pytest.approx([one["value"] for one in then])
    assert main(["diff", str(stored), str(replay.folder), "--max-loss=0.01"]) == 0


@pytest.mark.parametrize("name", SELECTIONS)
def test_a_stored_run_verifies_and_gives_its_report_again(stored):
    assert main(["verify", str(stored)]) == 0
    assert main(["report", str(stored)]) == 0
    assert read_record(stored)["number"] in (stored / "report.html").read_text(encoding="utf-8")
    assert main(["verify", str(stored)]) == 0


@pytest.mark.parametrize("name", SELECTIONS)
def test_a_stored_run_replays_with_its_verdicts_and_levels(uwb, stored, name):
    """A later release may add results, but none that fails or is undecided."""
    then = read_record(stored)
    replay = uwb(next(stored.glob("evidence/*/inputs/device.yaml")), *SELECTIONS[name], f"--uwb-replay={stored}")
    assert replay.code == {"pass": 0, "fail": 1}[then["verdict"]], replay.output
    now = replay.record
    assert (now["verdict"], now["bench_time_s"]) == (then["verdict"], 0)
    # A scope's samples are filtered anew in single precision, where the size of an FFT moves a level by some 1e-6 dB.
    tolerance = 2e-5 if name == "scope" else 1e-6
    for result in then["results"]:
        wanted = {key: result[key] for key in LABELS + FIGURES}
        is_there = any(is_same(result, replayed, tolerance) for replayed in now["results"])
        assert is_there, f"{wanted} is not in\n{replay.output}"
    assert count_not_passed(now["results"]) == count_not_passed(then["results"]), replay.output


def test_the_stored_runs_hold_every_kind_of_request_and_scene():
    entries, standards = [], set()
    for name in SELECTIONS:
        with zipfile.ZipFile(HERE / "runs" / f"{name}.zip") as archive:
            files = [file for file in archive.namelist() if Path(file).match("evidence/*/0*.json")]
            entries += [json.loads(archive.read(file)) for file in files]
            standards |= {result["standard"] for result in json.loads(archive.read("results.json"))["results"]}
    requests = [entry["request"] for entry in entries if "failure" not in entry]
    kinds = "Sweep ZeroSpan Power Acquisition Envelope Synchronised Trial SweptCarrier MeteredCarrier"
    assert {request["kind"] for request in requests} == set(kinds.split())
    assert {key for request in requests for key in request["scene"]} >= {"state", "condition", "position", "trial"}
    assert any(request["method"].get("signal_id") for request in requests)
    assert any(request["method"].get("slip") and request["scene"].get("trial") == 2 for request in requests)
    assert any("failure" in entry for entry in entries)
    assert standards >= {"en303883", "en301091", "sm1754"}
