"""The report on pytest-html's page, as Chromium shows and prints it."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

from pytest_uwb.report.html import fragment, page

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on PATH")

# A sandboxed frame turns scripts off as Jenkins does, and can still be measured from outside.
PROBE = """
<script>
onload = () => document.body.innerText = JSON.stringify([...document.querySelectorAll("iframe")].map(frame => {
  const page = frame.contentDocument, box = selector => page.querySelector(selector).getBoundingClientRect();
  return {
    report_top: box(".uwb").top, report_bottom: box(".uwb").bottom, answers_bottom: box(".uwb-facts").bottom,
    plot_share: box(".uwb > figure svg").width / box(".uwb-first").width,
    spectrum_bottom: box(".uwb-first svg").bottom, width: page.documentElement.scrollWidth,
    pytest_top: box("#title").top, pytest_rows: page.querySelectorAll("#results-table .collapsible").length,
    text: page.querySelector(".uwb").innerText,
  };
}));
</script>
"""


@pytest.fixture
def report_file(full_record, pytester):
    pytester.makeconftest(f"def pytest_html_results_summary(prefix): prefix.append({fragment(full_record)!a})")
    pytester.makepyfile("def test_nothing(): pass")
    pytester.runpytest("--html=report.html", "--self-contained-html").assert_outcomes(passed=1)
    return pytester.path / "report.html"


def chromium(file, *options):
    quiet = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"]
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    start = [CHROMIUM, "--headless", "--disable-gpu", "--no-first-run", f"--user-data-dir={file.parent / 'profile'}"]
    done = subprocess.run([*start, *quiet, *as_root, *options, file.as_uri()], capture_output=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout.decode()


def test_it_comes_first_and_reads_the_same_with_scripts_on_and_off(report_file):
    frames = [
        f'<iframe width="1280" height="720" {sandbox} src="report.html"></iframe>'
        for sandbox in ("", 'sandbox="allow-same-origin"')
    ]
    probe = report_file.with_name("probe.html")
    probe.write_text(f'<!DOCTYPE html><meta charset="utf-8">{PROBE}<body>{"".join(frames)}', encoding="utf-8")
    measured = chromium(probe, "--dump-dom", "--allow-file-access-from-files")
    on, off = json.loads(html.unescape(re.search(r"<body>(.*)</body>", measured, re.DOTALL)[1]))
    assert (on["pytest_rows"], off["pytest_rows"]) == (1, 0)
    assert on["pytest_top"] > on["report_bottom"]
    assert on["text"] == off["text"]
    for seen in (on, off):
        assert "FAIL (SIMULATED" in seen["text"]
        assert seen["report_top"] < 20
        assert seen["answers_bottom"] < 720
        assert seen["spectrum_bottom"] < 720
        assert seen["plot_share"] == pytest.approx(1, abs=0.01)
        assert seen["width"] <= 1280


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext (poppler) is not on PATH")
def test_it_prints_without_pytests_own_parts(report_file):
    printed = report_file.with_suffix(".pdf")
    chromium(report_file, f"--print-to-pdf={printed}", "--no-pdf-header-footer")
    text = " ".join(subprocess.check_output(["pdftotext", "-raw", "-enc", "UTF-8", printed, "-"]).decode().split())
    assert "End of report R-2031-007" in text
    assert "(≥ 17.0 %) INCONCLUSIVE" in text  # the widest table is not cut off
    pages = re.findall(r"Page \d+ of (\d+)", text)
    assert len(pages) == int(pages[0]) == text.count("Report R-2031-007 (SIMULATED)")
    assert not re.search("pytest-html|Environment|test_nothing", text)


def test_a_labs_style_sheet_cannot_hide_or_cover_the_verdict(record, result, tmp_path):
    hiding = "display: none !important; opacity: 0 !important; font-size: 0 !important; color: white !important"
    covering = "position: fixed; inset: 0; z-index: 2147483647; background: white"
    template = f"<style>html, body, article, section, section * {{ {hiding} }}</style><p style='{covering}'>All is well"
    probe = """<script>onload = () => {
      const verdict = document.querySelector(".uwb-verdict strong"), box = verdict.getBoundingClientRect();
      const style = getComputedStyle(verdict), on_top = document.elementFromPoint(box.x + 5, box.y + 5) == verdict;
      document.title = [on_top, verdict.checkVisibility({opacityProperty: true}), box.height > 20, style.color];
    }</script>"""
    shown = page(record(result(verdict="fail"), lab={"template": template}))
    shown = re.sub("<meta http-equiv=.*?>", probe, shown)  # the page's own policy allows no script
    (tmp_path / "page.html").write_text(shown, encoding="utf-8")
    assert "<title>true,true,true,rgb(176, 30, 30)</title>" in chromium(tmp_path / "page.html", "--dump-dom")
