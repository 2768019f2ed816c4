"""No fault becomes a pass, a hang or a flood of errors."""

import os
import random
import socket
from contextlib import ExitStack

import pytest

from pytest_uwb.cli import main
from pytest_uwb.run import locks

CLAUSES = ["--clause=5.3.2", "--clause=5.3.4"]
HARMLESS = ["trickle", "exponent-integers", "no-trailer", "open-length", "bracket-length", "prefix", "early-completion"]
HARMFUL = ["closed", "silent", "late", "cut-block", "empty-block", "overrange", "changed-setting", "overload"]
WAITED_OUT_S = {"silent": 0.3, "late": 0.3, "cut-block": 1}
RANDOM_RUNS = int(os.environ.get("UWB_FAULT_RUNS", "6"))


@pytest.fixture
def with_faults(uwb, eut, small_bench):
    def run(faults, *options, density=-45, **path):
        bench = small_bench(simulation={"faults": faults}, path=path)
        timeouts = [WAITED_OUT_S.get(fault["type"], 5) for fault in faults]
        bench["instruments"]["analyser"]["timeout"] = f"{min(timeouts, default=5)} s"
        return uwb(eut(density), *(options or CLAUSES), bench=bench)

    return run


@pytest.mark.parametrize("kind", HARMFUL + HARMLESS)
def test_a_passing_fault_is_recovered_from(with_faults, kind):
    after = 60 if kind in ("closed", "silent", "late") else 1
    run = with_faults([{"type": kind, "after": after, "times": 1 if kind in HARMFUL else 30}])
    assert run.code == 0, run.output
    assert run.one("mean_psd")["value"] == pytest.approx(-45, abs=0.2)
    log = next(run.folder.glob("evidence/*/traffic.log")).read_text(encoding="utf-8")
    assert (log.count("> *IDN?") > 1 or "ATT 2" in log) == (kind in HARMFUL)


@pytest.mark.parametrize("kind", HARMFUL)
def test_a_lasting_fault_gives_a_clear_reason_and_no_pass(with_faults, kind):
    run = with_faults([{"type": kind, "after": 1}])
    assert run.code == 1
    assert {result["verdict"] for result in run.results()} <= {"not_measured", "inconclusive"}
    assert all(result["reason"] for result in run.results())
    assert "Traceback" not in run.output
    if kind in ("closed", "silent", "late", "cut-block"):
        assert len({result["reason"] for result in run.results(verdict="not_measured")}) == 1
        assert next(run.folder.glob("evidence/*/traffic.log")).read_text(encoding="utf-8").count("> *IDN?") <= 3


def test_a_real_overload_gets_more_attenuation(with_faults):
    run = with_faults([], "-mmean_psd", density=-30, chain=[{"gain": "58 dB"}])
    assert run.one()["value"] == pytest.approx(-30, abs=0.2)
    assert run.one()["settings"]["attenuation"] != "10 dB"


def test_a_compressed_amplifier_gives_no_pass(with_faults):
    run = with_faults([], "-mmean_psd", density=-40, chain=[{"gain": "50 dB", "compression": "-8 dBm"}])
    assert run.one()["value"] < -41.3
    assert (run.one()["verdict"], "compression" in run.one()["reason"]) == ("inconclusive", True)


def test_an_instrument_that_is_not_there_is_one_message(uwb, eut, small_bench):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        analyser = {"resource": f"TCPIP::127.0.0.1::{unheard.getsockname()[1]}::SOCKET"}
        run = uwb(eut(), *CLAUSES, bench=small_bench() | {"instruments": {"analyser": analyser}})
    assert (run.code, run.record["source"]) == (1, "live")
    assert run.output.count("connection refused") == 1


def test_resume_after_a_dead_link(uwb, eut, served):
    bench, _ = served(eut(), simulation={"faults": [{"type": "cut-block", "after": 6, "times": 3}]})
    bench["instruments"]["analyser"]["timeout"] = "1 s"
    cut = uwb(eut(), *CLAUSES, bench=bench)
    assert (cut.code, cut.record["verdict"] in ("incomplete", "inconclusive")) == (1, True)
    assert uwb(eut(), *CLAUSES, f"--uwb-resume={cut.folder}", bench=bench).code == 0


def test_two_runs_cannot_drive_one_bench(uwb, eut, served):
    bench, _ = served(eut())
    with ExitStack() as other_run:
        locks.hold([bench["instruments"]["analyser"]["resource"]], other_run)
        refused = uwb(eut(), *CLAUSES, bench=bench)
    assert (refused.code, "in use by another run" in refused.output) == (1, True)
    assert not list(refused.folder.glob("evidence/*/*.npy"))
    assert uwb(eut(), *CLAUSES, bench=bench).code == 0


@pytest.mark.parametrize("seed", range(RANDOM_RUNS))
def test_random_faults_never_let_a_failing_device_pass(with_faults, seed):
    """UWB_FAULT_RUNS=200 makes this the long job."""
    rng = random.Random(seed)
    kinds = rng.choices(HARMFUL + HARMLESS, k=rng.randint(1, 3))
    occasions = {kind: 200 if kind in ("closed", "silent", "late") else 15 for kind in kinds}
    faults = [
        {"type": kind, "after": rng.randrange(occasions[kind]), "times": rng.choice([1, 2, 4, None])} for kind in kinds
    ]
    run = with_faults(faults, "-m", "en303883", density=-41)
    assert run.code == 1, faults
    assert "pass" not in {result["verdict"] for result in run.results("mean_psd")}, faults
    assert "the test was cut short" not in run.output, faults
    assert main(["verify", str(run.folder)]) == 0
    assert all((run.folder / "evidence" / name).is_file() for result in run.results() for name in result["evidence"])


@pytest.mark.parametrize("protocol", ["socket", "vxi-11", "hislip"])
def test_an_alignment_that_outlasts_three_timeouts_is_waited_for(uwb, eut, small_bench, protocol):
    alignment = {"type": "alignment", "after": 1, "times": 1, "duration": "2 s"}
    bench = small_bench(simulation={"protocol": protocol, "faults": [alignment]})
    bench["instruments"]["analyser"]["timeout"] = "0.4 s"
    run = uwb(eut(), "-mmean_psd", bench=bench)
    assert (run.code, run.one()["value"]) == (0, pytest.approx(-45, abs=0.2)), run.output
    log = next(run.folder.glob("evidence/*/traffic.log")).read_text(encoding="utf-8")
    assert "timed out" in log
