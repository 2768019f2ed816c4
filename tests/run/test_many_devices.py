import json
import re
import subprocess
import sys
from types import SimpleNamespace

import pytest
import yaml

from pytest_uwb.cli import main


@pytest.fixture
def fleet(tmp_path, monkeypatch, eut, small_bench):
    """Runs pytest in a process of its own on devices of these densities."""
    monkeypatch.chdir(tmp_path)

    def run(densities, *options, benches=None):
        for n, density in enumerate(densities):
            (tmp_path / f"b{n}.yaml").write_text(yaml.safe_dump(benches[n] if benches else small_bench()))
            (tmp_path / f"d{n}.yaml").write_text(yaml.safe_dump(eut(density, f"tag {n}") | {"bench": f"b{n}.yaml"}))
        euts = [f"--eut=d{n}.yaml" for n in range(len(densities))]
        command = [sys.executable, "-m", "pytest", *euts, "--uwb-out=run", "-m", "mean_psd or peak_psd", "-v", *options]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        assert (tmp_path / "run" / "results.json").is_file(), done.stdout + done.stderr
        return done, json.loads((tmp_path / "run" / "results.json").read_text(encoding="utf-8"))

    return run


def workers_of(output):
    found = {}
    for worker, device in re.findall(r"\[(gw\d)\].*\[(tag \d),", output):
        found.setdefault(device, set()).add(worker)
    return found


@pytest.mark.parametrize("options", [[], ["-n2"]])
def test_each_device_has_its_own_verdict_and_report_in_one_record(fleet, tmp_path, options):
    done, record = fleet([-45, -40, -44], *options)
    assert (done.returncode, record["verdict"]) == (1, "fail")
    assert [(entry["name"], entry["verdict"]) for entry in record["euts"]] == [
        ("tag 0", "pass"),
        ("tag 1", "fail"),
        ("tag 2", "pass"),
    ]
    means = [result["value"] for result in record["results"] if result["measurand"] == "mean_psd"]
    assert means == pytest.approx([-45, -40, -44], abs=0.2)
    assert len(list(tmp_path.glob("run/report*.html"))) == 4
    assert all(len(workers) == 1 for workers in workers_of(done.stdout).values())
    assert main(["verify", "run"]) == 0


def test_a_bench_has_one_worker(fleet, served, eut):
    (one, _), (other, _) = served(eut()), served(eut())
    done, record = fleet([-45] * 4, "-n2", benches=[one, other, other, one])
    workers = workers_of(done.stdout)
    assert record["verdict"] == "pass"
    assert workers["tag 0"] == workers["tag 3"] != workers["tag 1"] == workers["tag 2"]


def test_a_remote_worker_needs_no_shared_folder(fleet, tmp_path):
    (tmp_path / "far").mkdir()
    server = (
        "import execnet.script.socketserver as s, execnet.gateway_base as b\n"
        "s.execmodel = b.get_execmodel('thread')\n"
        "sock = s.bind_and_listen('127.0.0.1:0', s.execmodel)\n"
        "print('port', sock.getsockname()[1], flush=True)\n"
        "s.startserver(sock)\n"
    )
    with subprocess.Popen(
        [sys.executable, "-c", server], cwd=tmp_path / "far", stdout=subprocess.PIPE, text=True
    ) as far:
        try:
            port = next(line.split()[1] for line in far.stdout if line.startswith("port"))
            done, record = fleet([-45, -40], "--dist=load", f"--tx=socket=127.0.0.1:{port}")
        finally:
            far.kill()
    assert [entry["verdict"] for entry in record["euts"]] == ["pass", "fail"], done.stdout + done.stderr
    assert all(
        (tmp_path / "run/evidence" / name).is_file() for result in record["results"] for name in result["evidence"]
    )
    assert main(["verify", "run"]) == 0


def test_a_key_that_one_device_lacks_stops_every_worker_before_it_measures(fleet, eut, tmp_path):
    (tmp_path / "bad.yaml").write_text(yaml.safe_dump(eut() | {"modes": [{"name": "m"}], "bench": "b0.yaml"}))
    done, _ = fleet([-45], "--eut=bad.yaml", "-n2")
    assert (done.returncode, "modes[0].band" in done.stdout, "Traceback" in done.stdout) == (4, True, False)
    assert not list(tmp_path.glob("run/evidence/*/*.npy"))


def test_two_devices_of_one_name_need_serials(uwb, eut, small_bench, tmp_path):
    (tmp_path / "twin.yaml").write_text(yaml.safe_dump(eut()))
    run = uwb(eut(), "--eut=twin.yaml", bench=small_bench())
    assert (run.code, "add serial" in run.output) == (4, True)


@pytest.mark.parametrize("is_full", [False, True], ids=["spooled", "no room to spool"])
def test_a_record_too_large_for_memory_is_the_same(uwb, eut, small_bench, monkeypatch, is_full):
    def no_room(**options):
        raise OSError("No space left on device")

    plain = uwb(eut(), "-m", "mean_psd or peak_psd", bench=small_bench())
    monkeypatch.setattr("pytest_uwb.run.spool.IN_MEMORY_BYTES", 0)
    if is_full:
        monkeypatch.setattr("pytest_uwb.run.spool.tempfile", SimpleNamespace(TemporaryFile=no_room))
    large = uwb(eut(), "-m", "mean_psd or peak_psd", bench=small_bench())
    assert (large.code, len(large.record["plots"])) == (0, 2)
    assert (large.record["results"], large.record["plots"]) == (plain.record["results"], plain.record["plots"])
