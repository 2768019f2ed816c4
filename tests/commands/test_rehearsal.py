"""A lab rehearses with its own bench file, hooks and prompts."""

import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from pytest_uwb.cli import main

HOOKS = """
def pytest_uwb_switch_device(device, mode, state):
    print(state, file=open("switched.txt", "a"), flush=True)
    return True

def pytest_uwb_switch_path(path):
    print(path, file=open("switched.txt", "a"), flush=True)
    return True
"""


def test_a_virtual_bench_asks_the_operator_only_on_request(uwb):
    main(["init"])
    run = uwb(Path("device.yaml"), "--clause=5.3.2", "--uwb-hands-on")
    assert (run.code, run.one("mean_psd")["verdict"]) == (1, "not_measured")
    assert "there is no terminal" in run.output


def test_serve_copies_the_manuals_bench_and_a_run_on_it_uses_the_hooks(examples):
    main(["init"])
    manual = (examples.parent / "docs" / "first-bench.md").read_text(encoding="utf-8")
    Path("bench.yaml").write_text(re.search(r"```yaml\n(.*?)```", manual, re.S)[1], encoding="utf-8")
    Path("conftest.py").write_text(HOOKS, encoding="utf-8")
    code = "import sys; from pytest_uwb.cli import main; sys.exit(main())"
    with subprocess.Popen(
        [sys.executable, "-c", code, "serve", "--port=0"], stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            command = next(line for line in server.stdout if "--uwb-hands-on" in line)
            options = [*shlex.split(command)[1:], "--clause=5.3.2"]
            assert pytest.main([*options[:-2], options[-1], "--uwb-out=skipped"]) == 0
            assert not Path("switched.txt").exists()
            assert pytest.main([*options, "--uwb-out=run"]) == 0
        finally:
            server.terminate()
    assert {"horn", "transmit", "unpowered"} <= set(Path("switched.txt").read_text().split())
    assert "--uwb-hands-on uses the hooks" in Path("skipped/results.json").read_text(encoding="utf-8")
    record = json.loads(Path("run/results.json").read_text(encoding="utf-8"))
    assert (record["simulated"], record["euts"][0]["bench"]["name"]) == (True, "Chamber 2")
    (result,) = (result for result in record["results"] if result["measurand"] == "mean_psd")
    assert result["value"] == pytest.approx(-43, abs=0.3)  # the level in init's device file
