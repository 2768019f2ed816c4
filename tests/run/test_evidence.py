"""Verify, resume and replay."""

import errno
import json
import signal
import subprocess
import sys

import numpy as np
import pytest
import yaml

from pytest_uwb import checksums
from pytest_uwb.bench.sources.evidence import Evidence
from pytest_uwb.cli import main

CLAUSES = ["--clause=5.2", "--clause=5.3.2", "--clause=5.3.4"]


def traces(folder):
    return {file.name: file.read_bytes() for file in folder.glob("evidence/*/*.npy")}


def requests(folder):
    entries = [json.loads(file.read_text()) for file in folder.glob("evidence/*/0*.json")]
    return sorted(json.dumps([entry["request"], entry["covers_hz"]]) for entry in entries if "settings" in entry)


@pytest.fixture
def whole(uwb, eut, small_bench):
    return uwb(eut(), *CLAUSES, bench=small_bench())


def test_each_trace_is_kept_with_its_settings_time_and_instrument(whole):
    name = whole.one("peak_psd")["evidence"][0]
    entry = json.loads((whole.folder / "evidence" / name).read_text())
    assert (entry["settings"]["rbw_hz"], entry["settings"]["detector"]) == (50e6, "peak")
    assert all(entry["instruments"]["analyser"][key] for key in ("model", "serial", "firmware"))
    assert entry["time"][:10] == whole.record["measured_on"]
    assert np.load((whole.folder / "evidence" / name).with_suffix(".npy")).shape == (2, entry["settings"]["points"])
    assert {"device.yaml", "bench.yaml", "limits.yaml"} <= {
        file.name for file in whole.folder.glob("evidence/*/inputs/*")
    }
    assert "> *IDN?" in next(whole.folder.glob("evidence/*/traffic.log")).read_text()
    assert len(set(requests(whole.folder))) == len(requests(whole.folder))


@pytest.mark.parametrize(
    "name", ["evidence/*/00001.npy", "evidence/*/00002.json", "evidence/*/inputs/bench.yaml", "results.json"]
)
def test_verify_names_what_changed_and_replay_refuses_it(whole, uwb, eut, small_bench, capsys, name):
    assert main(["verify", str(whole.folder)]) == 0
    file = next(whole.folder.glob(name))
    file.write_bytes(file.read_bytes() + b" ")
    assert main(["verify", str(whole.folder)]) == 1
    assert f"{file.name} has changed" in capsys.readouterr().out
    replay = uwb(eut(), *CLAUSES, f"--uwb-replay={whole.folder}", bench=small_bench())
    assert (replay.code, file.name in replay.output) == (4, True)


def test_a_replay_gives_identical_results_with_no_instrument(uwb, eut, served):
    bench, virtual = served(eut(-40))
    live = uwb(eut(-40), bench=bench)
    virtual.stop()
    replay = uwb(eut(-40), f"--uwb-replay={live.folder}", bench=bench)
    assert replay.record["results"] == live.record["results"]
    assert (replay.code, replay.record["source"], replay.record["bench_time_s"]) == (1, "simulated", 0)
    assert main(["verify", str(replay.folder)]) == 0


def test_a_replay_with_a_corrected_table_gives_corrected_values_and_says_so(whole, uwb, eut, small_bench):
    bench = small_bench(path={"chain": [{"gain": "33 dB"}]})
    replay = uwb(eut(), *CLAUSES, f"--uwb-replay={whole.folder}", bench=bench)
    assert replay.one("mean_psd")["value"] == pytest.approx(whole.one("mean_psd")["value"] + 2)
    assert "bench.yaml has changed" in replay.output


def test_what_a_replay_lacks_is_not_measured(whole, uwb, eut, small_bench):
    limits = {"mean_psd": [{"range": ["6.3 GHz", "7.5 GHz"], "max": "-41.3 dBm/MHz"}]}
    replay = uwb(eut(), "-mmean_psd", f"--uwb-replay={whole.folder}", bench=small_bench(), limits=limits)
    assert replay.one(verdict="not_measured")["range_hz"] == pytest.approx([6.8e9, 7.5e9])
    assert replay.code == 1


@pytest.mark.parametrize("error", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left on device")], ids=repr)
def test_resume_takes_only_what_is_missing(whole, uwb, eut, small_bench, monkeypatch, error):
    add = Evidence.add

    def failing(self, *arguments):
        if len(self.entries()) >= 5:
            raise error
        return add(self, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(Evidence, "add", failing)
        cut = uwb(eut(), *CLAUSES, bench=small_bench())
    assert (cut.code, cut.record["verdict"], cut.record["interrupted"]) == (1, "incomplete", True)
    assert cut.one("peak_psd")["verdict"] == "not_measured"
    assert "Traceback" not in cut.output
    kept = traces(cut.folder)

    resumed = uwb(eut(), *CLAUSES, f"--uwb-resume={cut.folder}", bench=small_bench())
    assert (resumed.code, resumed.record["interrupted"]) == (0, False)
    assert len(kept) == 5
    assert kept.items() <= traces(resumed.folder).items()
    assert len(traces(resumed.folder)) == len(traces(whole.folder)) == len(set(requests(resumed.folder)))
    assert main(["verify", str(resumed.folder)]) == 0


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs kill -9")
def test_resume_after_kill_9(uwb, eut, small_bench, tmp_path):
    for name, content in (("device.yaml", eut()), ("bench.yaml", small_bench())):
        (tmp_path / name).write_text(yaml.safe_dump(content, allow_unicode=True, sort_keys=False), encoding="utf-8")
    (tmp_path / "killer.py").write_text(
        "import os\ndef pytest_runtest_call(item):\n    if 'peak' in item.name:\n        os.kill(os.getpid(), 9)\n"
    )
    options = ["-p", "killer", "--eut=device.yaml", "--bench=bench.yaml", "--uwb-out=run", *CLAUSES]
    assert subprocess.run([sys.executable, "-m", "pytest", *options], capture_output=True, check=False).returncode == -9
    record = json.loads((tmp_path / "run" / "results.json").read_text(encoding="utf-8"))
    assert (record["verdict"], record["interrupted"]) == ("incomplete", True)
    with next(tmp_path.glob(f"run/evidence/*/{checksums.SUMS}")).open("a") as sums:
        sums.write("0123")  # torn by the kill
    kept = traces(tmp_path / "run")
    resumed = uwb(eut(), *CLAUSES, "--uwb-resume=run", bench=small_bench())
    assert resumed.code == 0
    assert kept and kept.items() < traces(resumed.folder).items()
    assert main(["verify", "run"]) == 0


@pytest.mark.parametrize("changed", ["device.yaml", "bench.yaml"])
def test_resume_refuses_another_device_or_set_up(whole, uwb, eut, small_bench, changed):
    before = whole.record
    device = eut() | ({"serial": "2"} if changed == "device.yaml" else {})
    bench = small_bench(path={"distance": "2 m"} if changed == "bench.yaml" else {})
    run = uwb(device, *CLAUSES, f"--uwb-resume={whole.folder}", bench=bench)
    assert (run.code, f"{changed} has changed" in run.output) == (4, True)
    assert whole.record == before


def test_a_clause_is_measured_again_on_purpose_and_the_earlier_attempt_is_kept(whole, uwb, eut, small_bench):
    before, kept = whole.record, traces(whole.folder)
    first = {measurand: whole.one(measurand)["evidence"] for measurand in ("mean_psd", "peak_psd")}
    again = uwb(eut(), *CLAUSES, f"--uwb-resume={whole.folder}", "--uwb-redo=5.3.4", bench=small_bench())
    assert again.one("mean_psd")["evidence"] == first["mean_psd"]
    assert not set(again.one("peak_psd")["evidence"]) & set(first["peak_psd"])
    assert kept.items() < traces(again.folder).items()
    assert json.loads((again.folder / "earlier" / "results-1.json").read_text(encoding="utf-8")) == before
    replay = uwb(eut(), *CLAUSES, f"--uwb-replay={again.folder}", bench=small_bench())
    assert replay.record["results"] == again.record["results"]
