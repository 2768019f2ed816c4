"""On a real bench the device is switched by a hook or by the operator."""

import os
import subprocess
import sys

import pytest
import yaml

from pytest_uwb.instruments.link import Link

# The served analyser ends its sweeps at once. A driver that takes it for hardware would refuse that, or wait.
INSTANT = """
import time
from pytest_uwb.drivers import operation
from pytest_uwb.instruments.clock import Clock

operation.MIN_DURATION_SHARE = 0
skipped_s = []
Clock.now_s = lambda self: time.monotonic() + sum(skipped_s)
Clock.sleep = lambda self, duration_s: skipped_s.append(duration_s)
"""


@pytest.fixture
def real(served, eut, tmp_path, monkeypatch):
    """Files for a bench that does not say that it is virtual. Returns its control socket's resource."""
    bench, virtual = served(eut())
    virtual.instruments["analyser"].identity = "Rohde&Schwarz,FSW-43,1331.5003K43/100001,6.20"
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bench.yaml").write_text(yaml.safe_dump(bench))
    (tmp_path / "device.yaml").write_text(yaml.safe_dump(eut()))
    (tmp_path / "instant.py").write_text(INSTANT)
    return bench["instruments"]["analyser"]["resource"]


COMMAND = [
    sys.executable,
    "-m",
    "pytest",
    "-pinstant",
    "--eut=device.yaml",
    "--bench=bench.yaml",
    "--uwb-out=run",
    "-mmean_psd",
]


def test_a_hook_switches_the_device(real, tmp_path):
    (tmp_path / "conftest.py").write_text(
        "from pytest_uwb.api import Link\n"
        "def pytest_uwb_switch_device(device, mode, state):\n"
        f"    link = Link({real!r})\n"
        "    link.open()\n"
        "    link.query(f'SIM:STATE {state};*OPC?')\n"
        "    link.close()\n"
        "    print(device.name, mode.name, state, file=open('states.txt', 'a'))\n"
        "    return True\n"
    )
    done = subprocess.run(COMMAND, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout
    assert "SIMULATED" not in done.stdout
    assert (tmp_path / "states.txt").read_text().splitlines()[:2] == ["EUT m transmit", "EUT m unpowered"]


def test_with_no_terminal_nothing_hangs_and_nothing_is_measured(real):
    done = subprocess.run(COMMAND, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False, timeout=120)
    assert done.returncode == 1
    assert "someone has to make EUT transmit in mode m, and there is no terminal" in done.stdout


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_the_operator_is_prompted_without_dash_s_and_sees_progress(real, tmp_path):
    at_once = "import pytest_uwb.plugin.console as console\nconsole.QUIET_S, console._REDRAW_S = 0, 0.002\n"
    (tmp_path / "conftest.py").write_text(at_once)
    terminal, childs = os.openpty()
    link, shown, answered = Link(real), b"", 0
    link.open()
    with subprocess.Popen(COMMAND, stdin=childs, stdout=childs, stderr=childs) as run:
        os.close(childs)
        while b"Overall verdict" not in shown:
            shown += os.read(terminal, 4096)
            if shown.count(b"or type skip") > answered:
                is_off = b"Switch EUT off" in shown.rpartition(b"\n")[2]
                link.query(f"SIM:STATE {'unpowered' if is_off else 'transmit'};*OPC?")
                os.write(terminal, b"\n")
                answered += 1
    os.close(terminal)
    link.close()
    assert run.returncode == 0, shown.decode()
    assert b"Make EUT transmit in mode m." in shown
    assert b" sweep, 6." in shown
    assert b" left in the run" in shown
