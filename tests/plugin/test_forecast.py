"""The expected bench time and prompts, and what is left of them."""

import io
import re
from types import SimpleNamespace

import pytest

from pytest_uwb.plugin.outlook import Effort, Outlook

BAND = ["6.48 GHz", "6.52 GHz"]
LIMITS = {
    "mean_psd": [{"range": ["6.4 GHz", "6.6 GHz"], "max": "-41.3 dBm/MHz"}],
    "peak_psd": [{"range": ["6.4 GHz", "6.6 GHz"], "max": "0 dBm/50 MHz"}],
}
DENSITIES = ("-m", "mean_psd or peak_psd")


class Keyboard(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def run(simulated, monkeypatch):
    """Runs a small device with an operator who confirms everything. The run's `prompts` are what they were asked."""
    asked = []

    def start(*options, period="10 ms", **keys):
        monkeypatch.setattr("pytest_uwb.plugin.console.sys", SimpleNamespace(stdin=Keyboard(), stdout=io.StringIO()))
        monkeypatch.setattr("builtins.input", lambda text: asked.append(text) or "")
        emitters = [{"type": "ofdm", "band": BAND, "density": "-45 dBm/MHz"}]
        done = simulated(emitters, *options, limits=LIMITS, mode={"band": BAND, "repetition_time": period}, **keys)
        done.prompts = asked
        return done

    return start


def test_the_forecast_comes_first_and_is_what_the_run_takes(run):
    done = run(*DENSITIES, "--uwb-hands-on")
    assert done.code == 0, done.output
    found = re.search(r"Expected bench time: about (\d+) s, with about (\d+) prompts", done.output)
    assert found.start() < done.output.index("[100%]")
    assert int(found[1]) == pytest.approx(done.record["bench_time_s"], abs=0.5)
    assert int(found[2]) == len(done.prompts)
    first = f"Prompt 1, for en303883 5.3.2 mean_psd, m (about {len(done.prompts) - 1} more):\nMake EUT transmit"
    assert first in done.prompts[0]
    assert "(no more are expected)" in done.prompts[-1]


def test_the_rehearsal_calls_no_hook_and_runs_no_test_of_the_lab(run, tmp_path):
    (tmp_path / "conftest.py").write_text(
        "def pytest_uwb_switch_device(device, mode, state):\n"
        "    print(state, file=open('calls', 'a'))\n    return True\n"
    )
    (tmp_path / "test_labs_own.py").write_text(
        "import pytest\n"
        "@pytest.mark.clause(id='9', standard='en303883')\n"
        "def test_own(judge):\n    print('own test', file=open('calls', 'a'))\n"
    )
    done = run("--uwb-hands-on", "test_labs_own.py")
    assert "This leaves out 1 test that could not be rehearsed" in done.output
    assert (tmp_path / "calls").read_text().splitlines() == ["own test"]
    run("-m", "mean_psd", "--uwb-hands-on", "--uwb-no-forecast")
    alone = (tmp_path / "calls").read_text().splitlines()[1:]
    assert "with about 0 prompts" in run("-m", "mean_psd", "--uwb-hands-on").output
    assert (tmp_path / "calls").read_text().splitlines()[1:] == 2 * alone != []


def test_a_slow_mode_is_named_at_the_start_with_the_test_mode_that_shortens_it(run):
    start = run("-m", "peak_psd", period="1 s").output.partition("[100%]")[0]
    # 1000 points of 1 s are 16.7 min.
    assert re.search(r"Slow mode: m\..* 1 s, .* 17 min for each GHz\.\s+A continuous frame test mode", start)
    assert "Slow mode" not in run("-m", "peak_psd").output


def test_the_progress_line_shows_the_time_left():
    case = SimpleNamespace(
        suite=SimpleNamespace(key="s"),
        clause=SimpleNamespace(id="1"),
        condition=SimpleNamespace(name="normal"),
        labels={"mode": "m"},
        measurand="",
        parameters="",
    )
    assert Outlook().time_left_text(30) == ", 30 s left"
    outlook = Outlook({"first": Effort(3600), "second": Effort(2 * 3600)})
    outlook.begin("first", case)
    assert outlook.time_left_text(30) == ", about 3.0 h left in the run"
    outlook.begin("second", case)
    assert outlook.time_left_text(4 * 3600) == ", about 4.0 h left in the run"
