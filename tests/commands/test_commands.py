"""init, check and serve."""

import datetime
import json
import re
import signal
import socket
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest
import yaml
from pytest_uwb.drivers import pytest_uwb_drivers

from pytest_uwb.cli import main
from pytest_uwb.instruments.link import Link
from pytest_uwb.instruments.transcript import replay


def edit(name, change):
    content = yaml.safe_load(Path(name).read_text(encoding="utf-8"))
    change(content)
    Path(name).write_text(yaml.safe_dump(content), encoding="utf-8")


@pytest.mark.parametrize(
    ("kind", "options"), [([], []), (["--recordings"], []), (["--radar"], ["--clause=7.1", "-mnot extreme"])]
)
def test_what_init_writes_runs_at_once_and_fits_its_schemas(uwb, tmp_path, kind, options):
    assert main(["init", *kind]) == 0
    run = uwb(tmp_path / "device.yaml", *options)
    assert (run.code, run.record["simulated"]) == (0, True), run.output
    written = {
        name: yaml.load(Path(f"{name}.yaml").read_text(encoding="utf-8"), yaml.BaseLoader)
        for name in ("device", "bench")
    }
    for name, content in (written | {"results": run.record}).items():
        schema = json.loads(Path(f"schemas/{name}.schema.json").read_text(encoding="utf-8"))
        jsonschema.validate(content, schema)
        assert not jsonschema.Draft202012Validator(schema).is_valid(content | {"verdict": "good"})


def test_commands_work_where_warnings_are_errors():
    Path("pytest.ini").write_text("[pytest]\nfilterwarnings = error\n")
    # What pytest does by itself for a package that is installed from a wheel.
    Path("conftest.py").write_text("import pytest\n\npytest.register_assert_rewrite('pytest_uwb')\n")
    script = "from pytest_uwb.cli import main; raise SystemExit(main(['init', '--recordings']) or main(['check']))"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")


def test_init_writes_over_nothing(capsys):
    Path("bench.yaml").write_text("mine")
    assert main(["init"]) == 4
    assert [(file.name, file.read_text()) for file in Path().iterdir()] == [("bench.yaml", "mine")]


def test_the_recorded_example_gives_the_values_of_the_live_run(uwb, tmp_path, examples):
    main(["init"])
    live, recorded = (uwb(folder / "device.yaml") for folder in (tmp_path, examples / "recorded"))
    assert (recorded.code, recorded.record["source"], "SIMULATED" in recorded.output) == (0, "recorded", True)
    # The preamble's lines fall between the points of a sweep, and only a live bench can tune to them.
    assert 0 <= live.one("mean_psd")["value"] - recorded.one("mean_psd")["value"] < 0.2
    # Which of those lines is f_M differs too. The highest peak in the band does not.
    highest_dbm = [
        float(re.search(r"its highest is (\S+)", " ".join(run.one("peak_psd")["warnings"]))[1])
        for run in (live, recorded)
    ]
    assert highest_dbm[1] == pytest.approx(highest_dbm[0], abs=0.1)
    assert 0 <= highest_dbm[1] - recorded.one("peak_psd")["value"] < 3.5
    assert recorded.one(quantity="width")["value"] == pytest.approx(live.one(quantity="width")["value"], abs=1e6)
    # These are peaks of noise, which differ from sweep to sweep.
    unwanted = [[result["value"] for result in run.results("unwanted")] for run in (recorded, live)]
    assert unwanted[0] == pytest.approx(unwanted[1], abs=2)


def test_check_names_every_gap_and_touches_no_instrument(capsys):
    main(["init"])
    Path("cable.csv").write_text("Frequency (GHz),Loss (dB)\n0.5,1\n12,4\n")
    soon = datetime.date.today() + datetime.timedelta(days=10)

    with socket.create_server(("127.0.0.1", 0)) as analyser:

        def spoil(bench):
            resource = f"TCPIP::127.0.0.1::{analyser.getsockname()[1]}::SOCKET"
            bench["instruments"]["analyser"] = {"resource": resource, "calibrated_until": soon}
            bench["paths"][0]["chain"] = [{"loss": "45 dB"}]
            bench["paths"][1]["chain"][1]["loss"] = "cable.csv"
            del bench["paths"][2]

        edit("bench.yaml", spoil)
        edit("device.yaml", lambda device: device.pop("simulation"))
        assert main(["check"]) == 1
        analyser.setblocking(False)
        with pytest.raises(BlockingIOError):
            analyser.accept()
    said = capsys.readouterr().out
    for words in ("5.3.2 mean_psd", "no path of the bench covers 12–26 GHz", "cable.csv covers 500 MHz–12 GHz"):
        assert words in said
    for words in ("predicted to hide the limit of -54 dBm/100 kHz", f"analyser expires on {soon}", "Bench time: about"):
        assert words in said


def test_check_passes_a_good_bench_and_tries_its_drivers(capsys):
    main(["init"])
    assert main(["check", "--eut=device.yaml", "--connect"]) == 0
    said = capsys.readouterr().out
    assert "No gaps." in said
    assert "with the driver rs-fsw" in said
    (transcript,) = Path().glob("transcript-*.jsonl")
    assert f"The transcript is in {transcript}" in said
    assert [trial.driver for trial in replay(transcript, pytest_uwb_drivers())] == ["rs-fsw"]


@pytest.mark.parametrize("key", ["settings", "name"])
def test_check_answers_bad_input_with_4(capsys, key):
    main(["init"])
    edit("device.yaml", lambda device: device["modes"][0].pop(key))
    assert main(["check"]) == 4
    assert f"[0].{key}: " in capsys.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
def test_serve_answers_any_client(examples):
    code = "import sys; from pytest_uwb.cli import main; sys.exit(main())"
    command = [sys.executable, "-c", code, "serve", f"--eut={examples / 'uwb-tag.yaml'}", "--port=0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            link = Link(server.stdout.readline().removeprefix("analyser: ").strip())
            link.open()
            assert "VIRTUAL" in link.query("*IDN?")
            link.close()
        finally:
            server.terminate()
    assert server.returncode == -signal.SIGTERM
