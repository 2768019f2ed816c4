"""What a pass rests on: the record's list, attestations, --uwb-strict, and every output."""

import csv
import json
import subprocess
import sys
import xml.etree.ElementTree as ET

import pytest

from pytest_uwb.cli import main

CLAUSES = """
    AIMED = Assumption("direction", "The lid faced the horn.", "Turn the device.")

    @pytest.mark.clause(id="9.1", standard="en303883")
    def test_level(judge):
        judge.assume(AIMED, Assumption("path", "A generator was read through it.", shown=True))
        judge.value("x", 1, "dB", most=2, uncertainty=0)

    @pytest.mark.clause(id="9.2", standard="en303883")
    def test_cold(judge):
        judge.assumed(Assumption("extremes", "It holds in the cold.", "Use a chamber."))
        judge.assume(AIMED)
        judge.value("x", 1, "dB", most=2, uncertainty=0)

"""
BENCH = {"paths": [{"name": "p", "range": ["1 GHz", "9 GHz"], "method": "eirp", "uncertainty": "4 dB"}]}


@pytest.fixture
def run_own(recorded, trace, own_tests):
    def run(*options, clauses=CLAUSES, bench_attests=None, **keys):
        bench = BENCH | {"attested": bench_attests}
        keys["attested"] = keys.get("attested", {})
        if isinstance(keys["attested"], dict):  # every pass rests on this one
            keys["attested"] = {"timing": "Firmware review 3"} | keys["attested"]
        return recorded([trace("t.csv", -60.0, points=11)], own_tests(clauses), *options, bench=bench, **keys)

    return run


def statuses(run):
    return {entry["kind"]: entry["status"] for entry in run.record["assumptions"]}


def read(run, name):
    return (run.folder / name).read_text(encoding="utf-8-sig")


def test_an_open_assumption_passes_and_reaches_every_output(run_own, tmp_path):
    run = run_own("--junitxml=junit.xml")
    assert (run.code, run.record["verdict"]) == (0, "pass"), run.output
    assert statuses(run) == {"direction": "open", "path": "shown", "timing": "attested", "extremes": "open"}
    (direction,) = (entry for entry in run.record["assumptions"] if entry["kind"] == "direction")
    assert direction.items() >= {"eut": "EUT", "text": "The lid faced the horn.", "attested": None}.items()
    assert direction["clauses"] == ["en303883 9.1", "en303883 9.2"]
    assert run.one(clause="9.1")["assumptions"] == ["timing", "direction", "path"]

    line = "direction: The lid faced the horn. To close it: Turn the device."
    page = read(run, "report.html")
    for text in (run.output, page, read(run, "summary.md")):
        assert line in text.partition("PASS, assuming:")[2]
    assert "Pre-compliance report" in page
    assert "Authorised by" not in page
    assert next(csv.DictReader(read(run, "results.csv").splitlines()))["open_assumptions"] == line
    junit = ET.parse(tmp_path / "junit.xml")
    assert junit.find(".//testsuite/properties/property[@name='open_assumption_1']").get("value") == line
    assert junit.find(".//testcase//property[@name='open_assumptions']").get("value") == "direction"


def test_attestations_close_them_and_are_printed_with_their_file(run_own, capsys):
    before = run_own()
    words = {"Direction": "Maximised by hand, sheet 7", "path": "not needed, since it is shown"}
    run = run_own("--uwb-strict", bench_attests=words, attested={"extremes": "Climate report 88"})
    assert (run.code, run.record["verdict"]) == (0, "pass"), run.output
    assert statuses(run) == {"direction": "attested", "path": "shown", "timing": "attested", "extremes": "attested"}
    assert run.record["assumptions"][1]["attested"] == "Maximised by hand, sheet 7"
    page = read(run, "report.html")
    assert "Attested in the bench file bench.yaml: “Maximised by hand, sheet 7”" in page
    assert "Attested in the device file device.yaml: “Climate report 88”" in page
    assert "Conformance test report" in page
    assert "Authorised by" in page
    assert "assuming" not in run.output

    assert main(["diff", str(run.folder), str(before.folder)]) == 0
    assert "Open in B and not in A:\n  direction: The lid faced the horn." in capsys.readouterr().out


def test_no_attestation_outweighs_a_failure_and_a_failure_rests_on_nothing(run_own):
    failing = """
        @pytest.mark.clause(id="9.1", standard="en303883")
        def test_level(judge):
            judge.assume(Assumption("direction", "The lid faced the horn."))
            judge.value("x", 3, "dB", most=2, uncertainty=0)
    """
    run = run_own("--uwb-strict", clauses=failing, attested={"direction": "Maximised by hand"})
    assert (run.code, run.record["verdict"], run.record["assumptions"]) == (1, "fail", [])


@pytest.mark.parametrize("options", [["--uwb-strict", "--allow-incomplete"], ["-o", "uwb_strict=true"]])
def test_strict_makes_it_incomplete(run_own, options):
    run = run_own(*options, attested={"extremes": "Climate report 88"})
    assert (run.code, run.record["verdict"], run.record["euts"][0]["verdict"]) == (1, "incomplete", "incomplete")
    assert "To close it: Turn the device." in run.output


def test_workers_send_each_devices_assumptions(run_own, tmp_path):
    run_own("--collect-only")
    closed = "attested:\n  direction: Maximised by hand\n  extremes: Climate report 88\n"
    other = (tmp_path / "device.yaml").read_text().replace("EUT", "Other").replace("attested:\n", closed)
    (tmp_path / "other.yaml").write_text(other)
    options = ["--eut=device.yaml", "--eut=other.yaml", "--bench=bench.yaml", "--uwb-out=run", "--uwb-strict", "-n1"]
    done = subprocess.run([sys.executable, "-m", "pytest", *options, *tmp_path.glob("test_*.py")], capture_output=True)
    assert done.returncode == 1, done.stdout
    record = json.loads((tmp_path / "run" / "results.json").read_bytes())
    assert [eut["verdict"] for eut in record["euts"]] == ["incomplete", "pass"]
    assert b"Authorised by" not in (tmp_path / "run" / "report-1-eut.html").read_bytes()
    assert b"Authorised by" in (tmp_path / "run" / "report-2-other.html").read_bytes()


def test_a_suite_that_only_marks_its_results_reaches_the_list(run_own):
    marking = """
        @pytest.mark.clause(id="9.1", standard="en303883")
        def test_level(judge):
            judge.value("x", 1, "dB", most=2, uncertainty=0, unconfirmed=True)
    """
    assert statuses(run_own(clauses=marking)) == {"timing": "attested", "limits": "open"}


@pytest.mark.parametrize(
    ("attested", "cause"),
    [
        ({"polarization": "Both measured"}, "did you mean polarisation?"),
        ({"direction": False}, "say in words"),
        ({"direction": None}, "say in words"),
        (["direction"], "expected `kind: words` lines"),
    ],
)
def test_a_bad_attestation_is_refused(run_own, attested, cause):
    run = run_own(attested=attested)
    assert run.code == 4
    assert cause in run.output


@pytest.mark.parametrize(("objection", "code"), [('Doubt("hidden", "noise-floor")', 0), ('"a ramp goes further"', 1)])
def test_at_a_declared_extreme_only_what_hides_a_value_becomes_an_assumption(
    recorded, trace, own_tests, objection, code
):
    clause = f"""
        from pytest_uwb.api import Doubt

        @pytest.mark.clause(id="9.1", standard="en303883")
        @pytest.mark.ofr
        def test_edge(judge, condition):
            objections = [] if condition.name == "normal" else [{objection}]
            judge.value("x", 1, "Hz", most=2, uncertainty=0, reads_low=objections)
    """
    traces = [trace(f"{name}.csv", -60.0 - n, points=11, condition=name) for n, name in enumerate(["normal", "cold"])]
    assert recorded(traces, own_tests(clause), environment={"temperature": ["0 °C", "40 °C"]}).code == code
