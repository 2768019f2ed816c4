"""The plugin as pytest's users meet it."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import xml.etree.ElementTree as ET
from pathlib import Path

import pytest
from pytest_uwb.suites import pytest_uwb_suites

ROOT = Path(__file__).parent.parent.parent
OFDM = {"type": "ofdm", "band": ["6.4 GHz", "6.6 GHz"], "density": "-45 dBm/MHz"}


def test_without_a_device_it_imports_nothing_and_adds_no_fixture(pytester):
    pytester.makepyfile(
        """
        import sys, pytest

        def test_idle(request):
            assert not {"numpy", "pyvisa", "pydantic", "yaml"} & set(sys.modules)
            assert request.config.getoption("--eut") is None
            with pytest.raises(pytest.FixtureLookupError):
                request.getfixturevalue("bench")
        """
    )
    pytester.runpytest_subprocess("-p", "no:hypothesispytest").assert_outcomes(passed=1)
    assert not (pytester.path / "uwb-results").exists()


def test_without_a_device_the_markers_are_known_and_clause_tests_are_skipped(pytester):
    markers = [name for suite in pytest_uwb_suites() for name in (suite.key, *suite.measurands)]
    pytester.makepyfile(
        f"""
        import pytest

        pytestmark = [getattr(pytest.mark, name) for name in {[*markers, "extreme"]}]

        @pytest.mark.clause(id="1", standard="en303883")
        def test_ours(bench, judge): ...

        @pytest.mark.clause("of a contract")
        def test_another_projects(): ...
        """
    )
    run = pytester.runpytest("--strict-markers", "-rs")
    run.assert_outcomes(passed=1, skipped=1)
    run.stdout.fnmatch_lines(["*a clause test needs a device: give --eut=device.yaml"])


@pytest.mark.long
def test_the_wheel_runs_an_example_in_any_folder(tmp_path):
    ignore = shutil.ignore_patterns(".*", "build", "*.egg-info", "__pycache__", "tests", "uwb-results")
    source, site, elsewhere = (
        shutil.copytree(ROOT, tmp_path / "source", ignore=ignore),
        tmp_path / "site",
        tmp_path / "lab",
    )
    pip = [sys.executable, "-m", "pip", "-q", "--disable-pip-version-check"]
    offline = ["--no-deps", "--no-index", "--no-build-isolation"]
    subprocess.run([*pip, "wheel", *offline, "-w", tmp_path, source], check=True)
    subprocess.run([*pip, "install", *offline, "--target", site, *tmp_path.glob("*.whl")], check=True)
    assert {path.name for path in site.iterdir() if "dist-info" not in path.name} == {"pytest_uwb", "bin"}

    elsewhere.mkdir()
    shutil.copy(ROOT / "examples" / "uwb-tag.yaml", elsewhere)
    # -S leaves out the editable install's import hook, so that only the wheel can serve.
    env = os.environ | {"PYTHONPATH": os.pathsep.join([str(site), sysconfig.get_path("purelib")])}
    command = [sys.executable, "-S", "-m", "pytest", "--eut=uwb-tag.yaml", "--clause=5.3"]
    done = subprocess.run(command, cwd=elsewhere, env=env, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    (run,) = (elsewhere / "uwb-results").iterdir()
    assert {"report.html", "results.json", "evidence"} <= {path.name for path in run.iterdir()}


@pytest.mark.parametrize(
    ("options", "clauses"),
    [
        (["--clause=5.3"], ["5.3.1", "5.3.2", "5.3.3", "5.3.4"]),
        (["--clause=en303883:5.2", "--clause=5.3.4.2"], ["5.2", "5.3.4"]),
        (["-m", "mean_psd or peak_psd"], ["5.3.2", "5.3.4"]),
        (["-m", "en303883 and not extreme and ofr"], ["5.2", "E"]),
    ],
)
def test_selection(simulated, options, clauses):
    run = simulated([OFDM], *options)
    assert list(dict.fromkeys(result["clause"] for result in run.results())) == clauses
    assert any(entry.startswith("5.5") for entry in run.record["euts"][0]["standards"][0]["not_selected"])


def test_ids_are_readable_and_collecting_touches_nothing(simulated):
    run = simulated([OFDM], "--collect-only", "-q")
    assert "en303883/test_mean_psd.py::test_mean_density[EUT,m,normal]" in run.output
    assert (run.code, run.folder.exists()) == (0, False)


@pytest.mark.parametrize("options", [["-m", "nothing"], ["-m", "nothing", "--allow-incomplete"]])
def test_a_run_that_judged_nothing_is_never_0(simulated, options):
    run = simulated([OFDM], *options)
    assert (run.code, run.record["verdict"]) == (1, "incomplete")


def test_what_is_not_measured_is_shown_so_and_spoils_the_exit_code(simulated, small_bench):
    run = simulated([OFDM], "-v", "-mmean_psd", "--allow-incomplete", bench=small_bench(None, "nrp"))
    assert "test_mean_density[EUT,m,normal] NOT MEASURED" in run.output
    assert "instruments.analyser" in run.one()["reason"]
    assert run.code == 1


def test_a_run_never_writes_over_another(simulated):
    first = simulated([OFDM], "-mmean_psd")
    before = first.record
    assert simulated([OFDM], "-mpeak_psd", f"--uwb-out={first.folder}").code == 4
    assert first.record == before


def test_junit_carries_the_values(simulated, tmp_path):
    run = simulated([OFDM], "-mmean_psd", "--junitxml=junit.xml")
    found = {entry.get("name"): entry.get("value") for entry in ET.parse(tmp_path / "junit.xml").iter("property")}
    assert [float(found[key]) for key in ("value", "limit", "margin")] == [
        run.one()[key] for key in ("value", "limit", "margin")
    ]
    assert json.loads(found["result_1"])["verdict"] == "pass"


def test_users_text_stays_text(simulated, tmp_path):
    name = '<img src=x onerror="alert(1)">\x1b[2J'
    run = simulated([OFDM | {"density": "-40 dBm/MHz"}], "-mmean_psd", "--junitxml=junit.xml", name=name)
    assert run.one()["eut"] == name
    assert "\x1b[2J" not in run.output
    page = (run.folder / "report.html").read_text(encoding="utf-8")
    assert "<img src=x" not in page
    assert "&lt;img src=x" in page
    assert ET.parse(tmp_path / "junit.xml").find(".//failure") is not None


def test_the_report_is_pytest_htmls_with_a_plot(simulated):
    page = (simulated([OFDM], "-mmean_psd").folder / "report.html").read_text(encoding="utf-8")
    assert "pytest-html" in page
    assert "<svg" in page
    assert 'href="assets' not in page


def test_the_bench_comes_from_the_option_the_device_or_the_ini_file(uwb, small_bench, tmp_path):
    for name in ("option", "device", "ini"):
        (tmp_path / f"{name}.json").write_text(json.dumps(small_bench(name=name)))
    (tmp_path / "pytest.ini").write_text("[pytest]\nuwb_bench = ini.json\n")
    device = {"name": "EUT", "standards": {"en303883": "eu-generic"}, "simulation": {"common": [OFDM]}}
    device["modes"] = [{"name": "m", "band": OFDM["band"]}]
    runs = [
        uwb(device | {"bench": "device.json"}, "-mnothing", bench="option.json"),
        uwb(device | {"bench": "device.json"}, "-mnothing"),
        uwb(device, "-mnothing"),
    ]
    assert [run.record["euts"][0]["bench"]["name"] for run in runs] == ["option", "device", "ini"]


def test_the_last_failed_tests_are_a_selection(pytester, examples):
    options = f"--eut={examples / 'uwb-tag-failing.yaml'}", "--clause=5.3.2"
    pytester.runpytest_subprocess(*options).assert_outcomes(passed=1, failed=1)
    again = pytester.runpytest_subprocess(*options, "--lf")
    again.assert_outcomes(failed=1)
    again.stdout.fnmatch_lines(["Overall verdict: FAIL (SIMULATED, selected tests only)"])


def test_a_clause_that_crashes_or_judges_nothing_is_no_pass(pytester, examples):
    pytester.makepyfile(
        test_own="""
        import pytest

        @pytest.mark.clause(id="9.1", standard="en303883", once=True)
        def test_crashes(judge):
            judge.value("x", 1, "dB", most=2, uncertainty=0)
            1 / 0

        @pytest.mark.clause(id="9.2", standard="en303883", once=True)
        def test_forgets(device):
            assert device.simulation is None
        """
    )
    options = [f"--eut={examples / 'uwb-tag.yaml'}", "--uwb-out=run", "--allow-incomplete", "test_own.py"]
    assert pytester.runpytest_subprocess(*options).ret == 1
    record = json.loads((pytester.path / "run" / "results.json").read_text(encoding="utf-8"))
    assert [result["verdict"] for result in record["results"]] == ["pass", "inconclusive", "not_measured"]
    assert record["euts"][0]["standards"][0]["not_selected"]


def test_the_tag_example_fits_on_a_screen_and_its_report_names_each_clause(uwb, examples):
    run = uwb(examples / "uwb-tag.yaml")
    lines = run.output.splitlines()
    assert len(lines) <= 50 - 1  # a user's run may have a line for the cache
    for clause, measurand in (("5.3.2", "mean_psd"), ("5.3.4", "peak_psd"), ("5.5", "unwanted")):
        for mode in ("ch5", "ch9"):
            (row,) = [line for line in lines if line.split()[:2] == [clause, mode]]
            assert f"{run.worst(measurand, mode=mode)['margin']:+.2f} dB" in row
    assert all(entry["text"] in run.output for entry in run.record["assumptions"] if entry["status"] == "open")

    summary = (run.folder / "summary.md").read_text(encoding="utf-8")
    titles = [line.split(" | ")[1] for line in summary.splitlines() if line.startswith("| ETSI")]
    assert len(titles) == len(set(titles)) > 8
    assert "NOT APPLICABLE" not in summary
    assert "Not applicable: ETSI EN 303 883-1, " in summary
    first_screen = (run.folder / "report.html").read_text(encoding="utf-8").partition(">Summary</h2>\n<div")[0]
    assert first_screen.count("<svg") == first_screen.count('<path class="limit"') == 1
