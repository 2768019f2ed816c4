import json
import os
import shutil
import socketserver
import subprocess
import sys
import threading

import pytest

from pytest_uwb.cli import main

DEVICE = "name: EUT\nstandards: {%s}\nbench: bench.yaml\nmodes:\n  - name: m\n    band: [6.24 GHz, 6.74 GHz]\n"
PATH = "paths: [{name: p, range: [1 GHz, 9 GHz], method: eirp, uncertainty: 4 dB}]\n"


class HouseMeter(socketserver.StreamRequestHandler):
    def handle(self):
        for line in self.rfile:
            if b"?" in line:
                self.wfile.write(b"House,Meter,1,1.0\n" if line.startswith(b"*IDN?") else b"-14.5\n")


def test_the_example_package_adds_a_standard_and_a_driver(examples, tmp_path):
    source = shutil.copytree(examples / "house-standard", tmp_path / "source")
    pip = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-index", "--no-build-isolation"]
    subprocess.run([*pip, "--disable-pip-version-check", "--target", tmp_path / "site", source], check=True)
    (tmp_path / "device.yaml").write_text(
        DEVICE % "house: production" + "    repetition_time: 1 ms\ncontrol: always-on\n"
    )

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), HouseMeter) as meter:
        threading.Thread(target=meter.serve_forever, daemon=True).start()
        resource = f"TCPIP::127.0.0.1::{meter.server_address[1]}::SOCKET"
        (tmp_path / "bench.yaml").write_text(PATH + f"instruments: {{power_meter: {{resource: '{resource}'}}}}\n")
        (tmp_path / "test_driver.py").write_text(
            "from house_rules.meter import HouseMeter\nfrom pytest_uwb.api import assert_contract, connected\n"
            f"def test_contract():\n    with connected(HouseMeter, {resource!r}) as driver:\n"
            "        assert_contract(driver)\n"
        )
        run, contract = (
            subprocess.run(
                [sys.executable, "-m", "pytest", *options],
                cwd=tmp_path,
                env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
                capture_output=True,
                text=True,
                check=False,
            )
            for options in (["--eut=device.yaml", "--uwb-out=run", "-mhouse"], ["test_driver.py"])
        )
        meter.shutdown()
    assert (run.returncode, contract.returncode) == (1, 0), run.stdout + contract.stdout
    (result,) = json.loads((tmp_path / "run" / "results.json").read_text(encoding="utf-8"))["results"]
    assert (result["standard"], result["verdict"], result["value"], result["margin"]) == ("house", "fail", -14.5, -0.5)


def test_a_conftest_adds_a_reader_and_a_profile(pytester):
    pytester.makeconftest(
        """
        from pathlib import Path
        import numpy as np
        from pytest_uwb.api import Series

        def pytest_uwb_read_file(path):
            if path.suffix == ".lab":
                x = np.linspace(6e9, 8.5e9, 2501)
                y = np.where(x == 6.5e9, float(path.read_text()), -70.0)
                return [Series("own", x, y, "Hz", "dBm", 1e6, detector="rms", trace_mode="max-hold", sweep_time_s=2.5)]

        def pytest_uwb_profiles(standard):
            return {"strict": Path(__file__).with_name("strict.yaml")} if standard == "en303883" else None
        """
    )
    pytester.makefile(".lab", a="-44")
    strict = "mean_psd: [{range: [6 GHz, 8.5 GHz], max: -45 dBm/MHz}]"
    pytester.makefile(
        ".yaml", device=DEVICE % "en303883: strict" + "    recordings: [a.lab]", bench=PATH, strict=strict
    )
    run = pytester.runpytest_subprocess("--eut=device.yaml", "-mmean_psd")
    run.stdout.fnmatch_lines(["*-44.00 dBm/MHz at 6.5 GHz, 1.00 dB over*"])
    inspect = "from pytest_uwb.cli import main; main(['inspect', 'a.lab', '--json'])"
    assert json.loads(pytester.runpython_c(inspect).stdout.str())["traces"][0]["y_max"] == -44


@pytest.mark.parametrize(
    "arguments", [[], ["nonsense"], ["inspect", "none.csv"], ["verify", "none"], ["report", "none"]]
)
def test_the_command_answers_bad_input_with_4(arguments, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(arguments) == 4
