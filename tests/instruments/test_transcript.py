"""A transcript holds all that the drivers need to run again with no instrument."""

import json
from pathlib import Path

import pytest
from pytest_uwb.drivers import pytest_uwb_drivers

from pytest_uwb.declare.bench import BenchFile
from pytest_uwb.declare.document import read_document
from pytest_uwb.declare.model import validate
from pytest_uwb.errors import InputError
from pytest_uwb.instruments.connections import Instruments
from pytest_uwb.instruments.transcript import replay, try_instrument
from pytest_uwb.simulator.virtual_bench import BUILT_IN, VirtualBench

TAG = Path(__file__).parents[2] / "examples" / "uwb-tag.yaml"
ONE_ANALYSER = """
instruments: {analyser: {resource: "virtual::x-series", timeout: 1 s}}
paths: [{name: cable, range: [30 MHz, 18 GHz], method: conducted}]
"""


@pytest.fixture
def record(tmp_path):
    def run(bench):
        file = BUILT_IN.get(bench, tmp_path / "bench.yaml")
        if bench not in BUILT_IN:
            file.write_text(bench, encoding="utf-8")
        virtual, transcript = VirtualBench(file, TAG), tmp_path / "transcript.jsonl"
        instruments = Instruments(
            validate(BenchFile, read_document(file)), pytest_uwb_drivers(), open_bench=virtual.start
        )
        with transcript.open("w", encoding="utf-8") as out:
            trials = [try_instrument(instruments, role, out) for role in instruments.declared.instruments]
            instruments.close()
        virtual.stop()
        return transcript, trials

    return run


@pytest.mark.parametrize("bench", ["virtual-radar", "virtual-radar-keysight"])
def test_a_replay_finds_what_the_instruments_showed(record, bench):
    transcript, trials = record(bench)
    assert len(trials) >= 7 and all(trial.driver for trial in trials)
    assert replay(transcript, pytest_uwb_drivers()) == trials


@pytest.mark.parametrize("fault", ["{type: cut-block, times: 1}", "{type: empty-block, times: 1}", "{type: closed}"])
def test_a_fault_is_replayed_and_no_address_is_told(record, fault):
    transcript, (trial,) = record(f"{ONE_ANALYSER}simulation: {{faults: [{fault}]}}")
    (replayed,) = replay(transcript, pytest_uwb_drivers())
    outcomes = [(finding.check, finding.outcome) for finding in trial.findings]
    assert [outcome for _, outcome in outcomes].count("failed") == 1
    assert [(finding.check, finding.outcome) for finding in replayed.findings] == outcomes
    assert "127.0.0.1" not in transcript.read_text(encoding="utf-8")


def test_a_driver_that_sends_something_else_is_found_out(record):
    transcript, _ = record(ONE_ANALYSER)
    transcript.write_text(transcript.read_text("utf-8").replace("CONF:SAN", "CONF:CHP"), "utf-8")
    with pytest.raises(AssertionError, match="calls write 'CONF:SAN' where the transcript has write 'CONF:CHP'"):
        replay(transcript, pytest_uwb_drivers())


def test_a_transcript_that_was_mailed_from_windows_replays(record):
    transcript, trials = record(ONE_ANALYSER)
    transcript.write_bytes(b"\xef\xbb\xbf" + transcript.read_bytes().replace(b"\n", b"\r\n\r\n"))
    assert replay(transcript, pytest_uwb_drivers()) == trials


@pytest.mark.parametrize("text", ["", "*IDN?\n", "[1]\n", json.dumps({"format": 2, "role": "scope", "declared": {}})])
def test_another_file_is_refused(tmp_path, text):
    (tmp_path / "other").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match="transcript"):
        replay(tmp_path / "other", [])
