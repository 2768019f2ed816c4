"""Reading the record, and the files that `pytest-uwb report` makes of it."""

import argparse
import csv
import re
import shutil
import subprocess
import sys

import pytest

from pytest_uwb.commands import report
from pytest_uwb.errors import InputError
from pytest_uwb.report.files import read_record, write_device_reports, write_summaries


def command(*arguments):
    parser = argparse.ArgumentParser()
    report.add_arguments(parser)
    return report.run(parser.parse_args(list(map(str, arguments))))


def test_the_reports_come_from_the_record_alone(full_record, run_folder):
    folder = run_folder(full_record)
    assert read_record(folder) == full_record
    assert command(folder) == 0
    assert {file.name for file in folder.iterdir()} == {"results.json", "report.html", "results.csv", "summary.md"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "holds no results.json"),
        (b'{"format": 1,\n"verd', r"results.json:2: the record is damaged"),
        (b"\xff\xfe\xfd", "damaged"),
        (b"[]", "states no format"),
        (b'{"format": 2}', "needs a later version"),
        (b'{"format": 1, "verdict": "fail", "source": "live", "results": [{"verdict": "ok"}]}', "results.0.verdict"),
        (b'{"format": 1, "verdict": "pass", "source": "live", "results": [{"verdict": "fail"}]}', "results do not"),
    ],
)
def test_a_bad_record_is_refused(tmp_path, content, message):
    if content:
        (tmp_path / "results.json").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_record(tmp_path)


def test_a_report_that_cannot_be_written_is_named(full_record, run_folder):
    folder = run_folder(full_record)
    (folder / "report.html").mkdir()
    with pytest.raises(InputError, match=r"report\.html: cannot be written"):
        command(folder)


def test_the_spreadsheet_keeps_numbers(full_record, tmp_path):
    write_summaries(full_record, tmp_path)
    rows = list(csv.DictReader((tmp_path / "results.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert len(rows) == len(full_record.results)
    assert [rows[1][key] for key in ("value", "limit", "verdict", "simulated")] == ["-42.6", "-41.3", "pass", "True"]


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", " =1", "a;=1", "a\n=1"])
@pytest.mark.parametrize("delimiter", ",;")
def test_no_cell_is_a_formula(record, result, tmp_path, text, delimiter):
    write_summaries(record(result(eut=text, reason=text, value=1, limit=2)), tmp_path)
    _, row = csv.reader((tmp_path / "results.csv").read_text(encoding="utf-8-sig").splitlines(), delimiter=delimiter)
    assert not [cell for cell in row if cell.lstrip().startswith(tuple("=+-@"))]


def test_the_job_summary_says_what_did_not_pass(full_record, tmp_path):
    write_summaries(full_record, tmp_path)
    text = (tmp_path / "summary.md").read_text(encoding="utf-8")
    assert text.startswith("## Tag: FAIL (SIMULATED, selected tests only)")
    assert re.findall(r"^- ([A-Z ]+) en303883", text, re.MULTILINE) == ["FAIL", "INCONCLUSIVE", "NOT MEASURED"]


def test_the_job_summary_keeps_text_as_text(awkward_record, tmp_path):
    write_summaries(awkward_record, tmp_path)
    unescaped = re.sub(r"\\.", "", (tmp_path / "summary.md").read_text(encoding="utf-8"))
    assert not re.search(r"[<\[$\x1b]|\*b\*", unescaped)
    assert {line.count("|") for line in unescaped.splitlines() if line.startswith("|")} == {6}


def test_each_device_gets_its_own_report(record, result, parsed, tmp_path):
    names = ["../a", "A", "a", "CON", "标签", "x" * 300]
    run = record(*(result(eut=name, value=-40 if name == "A" else -50) for name in names))
    files = write_device_reports(run, tmp_path)
    assert sorted(files) == sorted(tmp_path.iterdir())
    assert len({file.name.lower() for file in files}) == len(names)
    assert all(re.fullmatch(r"report-[a-z0-9-]{1,50}\.html", file.name) for file in files)
    for position, (name, file) in enumerate(zip(names, files, strict=True), 1):
        text = parsed(file.read_text(encoding="utf-8")).text
        assert f"R-2031-007-{position} {name} " in text
        assert ("FAIL" in text) == (name == "A")


@pytest.mark.parametrize(("devices", "in_full"), [(2, True), (6, False)])
def test_the_runs_report_links_to_the_devices_own(record, result, parsed, run_folder, devices, in_full):
    folder = run_folder(record(*(result(eut=f"Tag {n}") for n in range(devices))))
    command(folder)
    shown = parsed((folder / "report.html").read_text(encoding="utf-8"))
    links = [a["href"] for tag, a in shown.elements if tag == "a" and a["href"][0] != "#"]
    assert [(folder / link).is_file() for link in links] == [True] * devices
    assert ("Tag 1: Results" in shown.text) == in_full


@pytest.fixture
def pdf_pages(run_folder):
    pytest.importorskip("typst")
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext (poppler) is not on PATH")

    def pages(record):
        folder = run_folder(record)
        command(folder, "--pdf")
        text = subprocess.check_output(["pdftotext", "-raw", "-enc", "UTF-8", folder / "report.pdf", "-"]).decode()
        return [" ".join(page.split()) for page in text.split("\f")[:-1]]

    return pages


def test_every_page_of_the_pdf_is_identified(full_record, pdf_pages):
    pages = pdf_pages(full_record)
    assert len(pages) > 1
    for number, text in enumerate(pages, 1):
        assert f"Report R-2031-007 (SIMULATED) Page {number} of {len(pages)}" in text
    assert "FAIL (SIMULATED, selected tests only)" in pages[0]
    assert "Mean density (ch5)" in " ".join(pages)
    assert "End of report R-2031-007" in pages[-1]


def test_the_pdf_keeps_text_as_text(awkward_record, pdf_pages):
    assert "{{7*7}} #panic() *b* [l](u) | $x$" in pdf_pages(awkward_record)[0]


def test_a_character_with_no_font_is_named_and_not_lost(record, result, pdf_pages, capsys):
    rare = "\U000187f0"  # of the Tangut script
    assert "Lab µ [U+187F0]" in pdf_pages(record(result(), lab={"name": f"Lab µ {rare}"}))[0]
    assert f"Warning: no installed font has {rare}, so" in capsys.readouterr().err


def test_a_damaged_logo_is_explained(record, result, pdf_pages):
    with pytest.raises(InputError, match="logo"):
        pdf_pages(record(result(), lab={"logo": "data:image/png;base64,AAAA"}))


def test_without_typst_the_message_says_what_to_install(full_record, run_folder, monkeypatch):
    monkeypatch.setitem(sys.modules, "typst", None)
    with pytest.raises(InputError, match="pip install typst"):
        command(run_folder(full_record), "--pdf")
