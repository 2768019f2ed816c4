"""`judge`: exported traces, with no YAML file."""

import json
from pathlib import Path

import numpy as np
import pytest

from pytest_uwb.cli import main

RMS = ["--rbw=1MHz", "--detector=rms", "--trace-mode=max-hold", "--sweep-time=2.5s"]


@pytest.fixture
def judge(capsys):
    """Returns the exit code, what was printed, and the results by measurand."""

    def run(*arguments, limits="eu-generic"):
        out = Path(f"run-{len(list(Path().glob('run-*')))}")
        code = main(["judge", *map(str, arguments), f"--limits={limits}", f"--out={out}"])
        record = (
            json.loads((out / "results.json").read_text(encoding="utf-8"))
            if (out / "results.json").exists()
            else {"results": []}
        )
        said = capsys.readouterr()
        return code, said.out + said.err, {one["measurand"]: one for one in record["results"] if one["value"]}

    return run


@pytest.mark.parametrize(("offset_db", "code", "verdict"), [(30, 0, "PASS"), (32.5, 1, "FAIL")])
def test_one_trace_gives_a_margin_a_plot_and_what_is_not_covered(judge, trace, hump, offset_db, code, verdict):
    trace("a.csv", hump(-73, floor=-120))
    status, said, results = judge("a.csv", f"--offset={offset_db}", *RMS)
    assert (status, said.splitlines()[-1]) == (code, f"What the files cover: {verdict}")
    assert results["mean_psd"]["margin"] == pytest.approx(-41.3 - (-73 + offset_db), abs=0.01)
    assert "±6 dB is assumed" in said
    assert "5.3.4 Peak e.i.r.p. spectral density" in said.partition("Not covered")[2]
    assert Path("run-0/spectrum.svg").read_text(encoding="utf-8").lstrip().startswith("<svg")
    report = Path("run-0/report.html").read_text(encoding="utf-8")
    assert "Pre-compliance report" in report
    assert "±6 dB is assumed" in report


def test_an_emission_far_from_the_band_that_was_found_fails(judge, trace, hump):
    trace("a.csv", lambda hz: np.where(abs(hz - 4e9) < 2e6, -55, hump(-43, floor=-95)(hz)), 3e9, 9e9, 6001)
    status, said, _ = judge("a.csv", "--eirp", *RMS[:3], "--sweep-time=6s", "--repetition-time=1ms")
    assert (status, "-15.00 dB" in said) == (1, True)  # the EU mask is -70 dBm/MHz at 4 GHz


@pytest.mark.parametrize(("spur_dbm", "code"), [(-90, 0), (-8, 1)])
def test_the_skirts_of_a_wide_peak_trace_are_not_covered_but_a_spur_in_it_is_no_pass(
    judge, trace, hump, spur_dbm, code
):
    trace("a.csv", lambda hz: np.maximum(hump(-5, floor=-50)(hz), np.where(abs(hz - 8e9) < 20e6, spur_dbm, -90)))
    status, said, results = judge("a.csv", "--eirp", "--rbw=50MHz", "--detector=peak", *RMS[2:], "--band=6.22-6.76GHz")
    assert (status, results["peak_psd"]["margin"]) == (code, pytest.approx(5)), said


def test_a_trace_with_too_few_points_gives_its_margin_for_orientation(judge, trace, hump):
    trace("a.csv", hump(-73, floor=-120), points=691)
    status, said, _ = judge("a.csv", "--offset=30", *RMS[:3], "--sweep-time=0.6s")
    assert (status, "at least 2500 points" in said, "a margin of +1.70 dB" in said) == (1, True, True), said
    assert "a.csv, not judged" in Path("run-0/spectrum.svg").read_text(encoding="utf-8")


def test_a_file_that_no_clause_can_use_is_no_pass(judge, trace, hump, examples):
    recorded = examples / "recorded"
    trace("other.csv", hump(-20))
    files = [recorded / "traces" / "rms.dat", "other.csv", f"--bench={recorded / 'bench.yaml'}"]
    status, said, results = judge(*files, "--rbw=1MHz", "--detector=sample")
    assert (status, results["mean_psd"]["verdict"]) == (1, "pass")
    assert "No clause could judge other.csv" in said


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["a.csv", "--eirp"], "--rbw=1MHz --detector=rms"),
        (["a.csv", *RMS], "--eirp --offset --bench is required"),
        (["a.csv", "--eirp", *RMS, "--band=wide"], "--band"),
        (["a.csv", "--offset=much", *RMS], "--offset"),
        (["a.csv", "--eirp", *RMS, "--rbw=1 dB"], "--rbw"),
        (["b.csv", "--eirp", *RMS], "b.csv"),
    ],
)
def test_bad_input_names_its_flag(judge, trace, hump, arguments, words):
    trace("a.csv", hump(-43))
    status, said, _ = judge(*arguments)
    assert (status, words in said) == (4, True), said


def test_a_trace_given_as_a_device_points_to_judge(uwb, examples):
    run = uwb(examples / "recorded" / "traces" / "rms.dat")
    assert (run.code, "pytest-uwb judge" in run.output) == (4, True)


@pytest.mark.parametrize(
    ("limits", "low_ghz", "flags", "dbm_per_mhz", "verdicts"),
    [
        ("class-1", 76.1, [], 28, {"mean_eirp": "inconclusive", "peak_eirp": "inconclusive"}),
        ("class-1", 76.1, [], 20, {}),
        ("part-95m", 77.1, ["--repetition-time=50ms", "--duty-cycle=10%"], 20, {"peak_eirp": "fail"}),
        ("part-15.255", 62.1, ["--repetition-time=50ms"], -5, {"peak_eirp": "fail"}),
        ("part-15.255", 62.1, ["--repetition-time=50ms", "--band=61-63.9GHz"], -5, {"peak_eirp": "fail"}),
        ("part-15.255", 62.1, ["--repetition-time=50ms"], -20, {}),
    ],
)
def test_an_rms_trace_alone_can_show_a_radar_over_its_limits(
    judge, trace, limits, low_ghz, flags, dbm_per_mhz, verdicts
):
    low_hz = low_ghz * 1e9
    trace(
        "a.csv", lambda hz: np.where(abs(hz - low_hz - 4e8) < 4e8, dbm_per_mhz, -60), low_hz - 6e8, low_hz + 14e8, 2001
    )
    flags = ["--eirp", *RMS[:2], "--trace-mode=clear-write", "--sweep-time=100.05s", *flags]
    status, said, results = judge("a.csv", *flags, limits=limits)
    assert status == bool(verdicts), said
    sum_dbm = dbm_per_mhz + 10 * np.log10(800 / 1.0645) + 10 * ("--duty-cycle=10%" in flags)
    for measurand, verdict in verdicts.items():
        assert (results[measurand]["verdict"], results[measurand]["value"]) == (
            verdict,
            pytest.approx(sum_dbm, abs=0.05),
        )


def test_a_key_that_the_clauses_need_is_asked_for_by_its_flag(judge, trace, hump):
    trace("a.csv", hump(-20, floor=-70, centre=61e9), 60e9, 62e9, 2001)
    status, said, _ = judge("a.csv", "--eirp", *RMS, limits="part-15.255")
    assert (status, "--repetition-time:" in said, "device.yaml" in said) == (4, True, False)
