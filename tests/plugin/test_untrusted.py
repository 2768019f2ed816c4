"""A lab runs a customer's files. Every file here is the test's own, and no real library is loaded."""

import os
from pathlib import Path

import pytest
import pyvisa
import yaml

from pytest_uwb.cli import main

BAND = ["6.4 GHz", "6.6 GHz"]
LIMITS = "mean_psd: [{range: [6.3 GHz, 6.7 GHz], max: -41.3 dBm/MHz}]\n"
LEAVES_A_MARK = "import pathlib\npathlib.Path(__file__).with_name('mark').touch()\n"
UNTRUSTED = ("--uwb-untrusted", "--bench=lab.yaml", "-mmean_psd")


def write(name, content):
    file = Path(name).absolute()
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(content if isinstance(content, str) else yaml.safe_dump(content), encoding="utf-8")
    return file


@pytest.fixture
def customer(uwb, small_bench):
    """Writes the lab's bench, and a customer's device file with these keys."""

    def device(folder="customer", **keys):
        write("lab.yaml", small_bench(name="the lab's"))
        write(f"{folder}/limits.yaml", LIMITS)
        declared = {
            "name": "EUT",
            "standards": {"en303883": "limits.yaml"},
            "modes": [{"name": "m", "band": BAND, "repetition_time": "1 ms"}],
            "simulation": {"common": [{"type": "ofdm", "band": BAND, "density": "-45 dBm/MHz"}]},
        }
        return write(f"{folder}/device.yaml", declared | keys)

    return device


@pytest.fixture
def libraries(monkeypatch):
    """The libraries that pyvisa is asked for. It loads none but its own."""
    asked, manager = [], pyvisa.ResourceManager

    def only_its_own(library):
        asked.append(library)
        if library != "@py":
            raise OSError("no such library")
        return manager(library)

    monkeypatch.setattr(pyvisa, "ResourceManager", only_its_own)
    monkeypatch.delenv("PYVISA_LIBRARY", raising=False)
    return asked


def test_virtual_instruments_load_no_library(uwb, customer, small_bench, libraries):
    device = customer(bench="bench.yaml")
    bench = write("customer/bench.yaml", small_bench(visa_library="theirs.so"))
    assert uwb(device, "-mmean_psd").code == uwb(device, "-mmean_psd", bench=bench).code == 0
    assert set(libraries) == {"@py"}


@pytest.mark.parametrize(
    ("in_bench", "options", "environment", "loaded"),
    [
        ("theirs.so", [], "", None),
        ("@theirs", [], "", None),
        ("theirs.so@ivi", [], "", None),
        ("@ivi", [], "lab.so", "@ivi"),
        ("theirs.so", ["--bench=customer/bench.yaml"], "", "theirs.so"),
        ("theirs.so", ["-o", "uwb_bench=customer/bench.yaml"], "", "theirs.so"),
        ("theirs.so", ["--uwb-visa-library=lab.so"], "", "lab.so"),
        ("theirs.so", ["-o", "uwb_visa_library=lab.so"], "", "lab.so"),
        ("theirs.so", [], "lab.so", "lab.so"),
    ],
)
def test_a_library_comes_only_from_the_lab(
    uwb, customer, small_bench, libraries, monkeypatch, in_bench, options, environment, loaded
):
    monkeypatch.setenv("PYVISA_LIBRARY", environment)
    # The library cannot be loaded, so this address is never opened.
    real = {"instruments": {"analyser": {"resource": "TCPIP::127.0.0.1::5025::SOCKET"}}}
    device = customer(bench="bench.yaml", control="always-on")
    write("customer/bench.yaml", small_bench(visa_library=in_bench) | real)
    run = uwb(device, "-mmean_psd", "--uwb-no-forecast", *options)  # its virtual instruments would load @py
    if loaded:
        assert set(libraries) == {loaded}
    else:
        assert (run.code, main(["check", str(device), "--connect"]), libraries) == (4, 4, [])
        assert "bench.yaml:" in run.output
        assert "--uwb-visa-library" in run.output


def test_files_from_outside_are_listed_and_an_untrusted_bench_is_ignored(uwb, customer, small_bench):
    write("private.txt", "the lab's prices")
    write("customer/bench.yaml", small_bench(lab={"template": "../private.txt"}))
    device = customer(bench="bench.yaml", attested={"direction": "Trust us on this", "timing": "By design"})
    assert "outside the device file's folder: ../private.txt\n" in uwb(device, "-mmean_psd").output

    run = uwb(device, *UNTRUSTED)
    assert (run.code, run.record["euts"][0]["bench"]["name"]) == (0, "the lab's")
    assert not any(b"prices" in file.read_bytes() for file in run.folder.rglob("*") if file.is_file())
    assert {entry["status"] for entry in run.record["assumptions"] if entry["kind"] == "direction"} == {"open"}
    assert "its attestation of direction is ignored" in run.output
    assert "outside the device file's folder" not in run.output


def test_an_untrusted_run_needs_the_labs_bench_however_it_is_asked_for(uwb, customer, capsys, monkeypatch):
    device = customer(bench="../lab.yaml")
    assert uwb(device, "--uwb-untrusted").code == main(["check", str(device), "--uwb-untrusted"]) == 4
    for ini in ("uwb_untrusted = true", "addopts = --uwb-untrusted"):
        write("pytest.ini", f"[pytest]\n{ini}\n")
        assert uwb(device).code == main(["check", str(device)]) == 4
        assert "cannot choose the bench" in capsys.readouterr().err
    Path("pytest.ini").unlink()
    monkeypatch.setenv("PYTEST_ADDOPTS", "--uwb-untrusted")
    assert main(["check", str(device)]) == 4
    assert os.environ["PYTEST_ADDOPTS"] == "--uwb-untrusted"


@pytest.mark.parametrize("way", ["limits", "extends", "recording", "gain", "link"])
def test_an_untrusted_file_reaches_nothing_outside_its_folder(uwb, customer, way):
    private = write("customer-2/private.yaml", "secret_key: 1\n")
    write("customer/own.yaml", "extends: ../customer-2/private.yaml\n")
    keys = {
        "limits": {"standards": {"en303883": "../customer-2/private.yaml"}},
        "extends": {"standards": {"en303883": "own.yaml"}},
        "recording": {"modes": [{"name": "m", "band": BAND, "recordings": [str(private)]}]},
        "gain": {"antenna": {"gain": "..\\customer-2\\private.yaml"}},
        "link": {"antenna": {"gain": "link.csv"}},
    }
    if way == "link":
        try:
            Path("customer/link.csv").symlink_to(private)
        except OSError:
            pytest.skip("this system allows no links")
    run = uwb(customer(**keys[way]), *UNTRUSTED)
    assert (run.code, "lies outside the folder" in run.output, "secret" in run.output) == (4, True, False), run.output


def test_a_customers_conftest_and_ini_file_take_no_effect(uwb, customer, monkeypatch, own_tests, capsys):
    device = customer("test-job")
    write("test-job/conftest.py", LEAVES_A_MARK)
    assert "pytest would use this file of an untrusted folder" in uwb(device, *UNTRUSTED).output
    device = Path("test-job").rename("customer").absolute() / "device.yaml"
    write("customer/test_theirs.py", LEAVES_A_MARK)
    own_tests("def test_the_labs(): pass")
    assert "1 passed" in uwb(device, *UNTRUSTED[:2], ".").output

    write("customer/pytest.ini", "[pytest]\nuwb_bench = theirs.yaml\n")
    assert "customer/pytest.ini: pytest would use" in uwb(device, *UNTRUSTED, "--eut", str(device)).output.replace(
        "\\", "/"
    )
    monkeypatch.chdir("customer")
    assert uwb(device, "--uwb-untrusted", "--bench=../lab.yaml").code == 4
    assert main(["check", "--uwb-untrusted"]) == 4
    main(["check", "--uwb-untrusted", "--bench=../lab.yaml"])
    assert "on the lab's: the files are valid" in capsys.readouterr().out
    assert not Path("mark").exists()
