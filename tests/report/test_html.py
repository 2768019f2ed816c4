"""What the page says."""

from pathlib import Path

import pytest

from pytest_uwb.errors import InputError
from pytest_uwb.report import lab_template
from pytest_uwb.report.html import fragment, page
from pytest_uwb.report.lab_template import check_template


def test_the_first_screen_answers_the_four_questions(full_record, parsed):
    first = parsed(fragment(full_record)).text.partition("Summary")[0]
    assert "FAIL (SIMULATED, selected tests only)" in first
    assert "Tightest margin -2.50 dB in en303883 5.3.4" in first
    assert "Not measured en303883 5.3.2, ch5, 18–40 GHz: no path above 18 GHz" in first
    assert "no evidence about a real device" in first
    assert "5.6 total radiated power" in first
    assert "5.9 a measurement by hand" in first


def test_it_holds_what_iso_17025_asks_for(full_record, parsed):
    text = parsed(page(full_record)).text
    expected = [
        *("Conformance test report R-2031-007", "Example Lab, 1 Test Road, Exampleton", "Place of test Chamber 2"),
        *(
            "Customer Example Imports",
            "SN-0042",
            "Received 2031-02-27",
            "Date of test 2031-03-03",
        ),
        *("2031-03-04 09:00 UTC", "6.24 GHz, 6.74 GHz", "Mean density (ch5)"),
        *("Edition V1.2.1", "Internal specification 12", "The measured value decides", "temperature: 23 °C"),
        *("anechoic", "radiated at 1.5 m", "SA-26 101202 4.70 2099-03-01", "site error normal 4.20 dB 2.10 dB"),
        *("k = 2 4.20 dB", "measured at 1 m instead of 3 m", "5*", "The horn has no calibration date."),
        *("RBW 1 MHz; detector rms", "relate only to the items tested", "Authorised by", "Date of issue"),
    ]
    assert [words for words in expected if words not in text] == []
    assert text.endswith("End of report R-2031-007")


def test_a_clause_with_a_gap_does_not_pass(full_record, parsed):
    (row,) = [row for row in parsed(fragment(full_record)).rows if row[0] == "ETSI EN 303 883-1, 5.3.2"]
    assert row[-1] == "INCOMPLETE"


@pytest.mark.parametrize(
    ("fields", "verdict"),
    [
        ({"not_selected": ["5.6"]}, "PASS (selected tests only)"),
        ({"simulated": True, "source": "recorded"}, "PASS (SIMULATED)"),
        ({"interrupted": True, "verdict": "incomplete"}, "INCOMPLETE (interrupted)"),
    ],
)
def test_the_verdict_is_qualified(record, result, parsed, fields, verdict):
    assert verdict in parsed(fragment(record(result(), **fields))).text


def test_a_record_of_the_first_release_is_never_for_signing(record, result, parsed):
    plain = parsed(page(record(result(), assumptions=None))).text
    assert "Pre-compliance report" in plain
    assert "Authorised by" not in plain
    marked = parsed(page(record(result(hidden_hz=[(1e9, 2e9)], unconfirmed=True), assumptions=None))).text
    assert "PASS, assuming: mask-unseen: Nothing exceeds the mask in 1–2 GHz" in marked
    assert "limits: The figures that the results mark as unconfirmed" in marked


def test_a_run_without_results_says_so(record, parsed):
    assert "Not measured Everything" in parsed(page(record())).text


@pytest.mark.parametrize("unexplained_db", [0, 1.5])
def test_a_reader_can_redo_the_sum(full_record, parsed, unexplained_db):
    full_record.results[0].value += unexplained_db
    rows = parsed(fragment(full_record)).rows
    labels = [row[0] for row in rows]
    *terms, value = rows[labels.index("Reading") : labels.index("Value") + 1]
    assert sum(float(row[2].split()[0]) for row in terms) == pytest.approx(float(value[2].split()[0]))
    assert labels.count("cable") == 2
    assert ("Not itemised" in labels) == bool(unexplained_db)


def test_users_text_stays_text(awkward_record, full_record, awkward, parsed):
    shown = parsed(page(awkward_record))
    assert {tag for tag, _ in shown.elements} <= {tag for tag, _ in parsed(page(full_record)).elements} - {"img"}
    assert awkward.partition("\x1b")[0] in shown.text
    assert shown.text.isprintable()


def test_nothing_is_fetched_and_every_link_leads_somewhere(full_record, parsed):
    attributes = [attributes for _, attributes in parsed(page(full_record)).elements]
    assert [a["src"][:15] for a in attributes if "src" in a] == ["data:image/png;"]
    assert {a["href"] for a in attributes if "href" in a} == {f"#{a['id']}" for a in attributes if "id" in a}


def test_sixty_plots_stay_under_five_megabytes(record, result, spectrum):
    plot = spectrum(2000)
    plot["lines"].append(plot["lines"][0])
    html = page(record(*(result(plot=str(n)) for n in range(60)), plots={str(n): plot for n in range(60)}))
    assert html.count("<svg") == 60 + 1  # the first screen shows one of them again
    assert len(html.encode()) < 5e6


def test_a_labs_template_replaces_ours_but_not_the_caveats(record, result, parsed):
    template = "<h1>{{ report.subject }} {{ record.results[0].value }}</h1>"
    text = parsed(fragment(record(result(eut="<i>Tag"), simulated=True, lab={"template": template}))).text
    assert text.startswith("Conformance test report R-2031-007: <i>Tag PASS (SIMULATED)")
    assert text.endswith("real device. <i>Tag -42.6")


def test_a_labs_template_can_extend_ours(record, result, parsed):
    template = '{% extends "report.html.j2" %}{% block header %}Form 12{% endblock %}'
    text = parsed(fragment(record(result(), simulated=True, lab={"template": template}))).text
    assert text.index("PASS (SIMULATED)") < text.index("Form 12") < text.index("Summary")
    assert text.count("PASS (SIMULATED)") == 1


@pytest.mark.parametrize(
    "template",
    [
        "{{ report.__class__.__mro__ }}",
        "{{ report.caveats.clear() }}",
        "{% include '../html.py' %}",
        "{{ report.misspelt }}",
        "{{ 1 / 0 }}",
        "{% if %}",
        "</div></article><p>",
        "<meta http-equiv=Refresh content=0>",
        "{% for n in range(99999) %}{{ n|center(99999) }}{% endfor %}",
        "<script>print()</script>",
        "<p onclick='print()'>",
        "<a href='javascript:print()'>",
    ],
)
def test_a_template_that_fails_or_runs_code_gives_the_standard_report(record, result, parsed, template):
    text = parsed(fragment(record(result(), lab={"template": template}))).text
    assert "The lab's template failed" in text
    assert "End of report" in text


@pytest.mark.parametrize(
    "template",
    ["{% for a in range(99999) %}{% for b in range(99999) %}{% endfor %}{% endfor %}", "{{ 9 ** (9 ** 9) }}"],
)
def test_a_template_that_does_not_end_is_stopped(record, result, parsed, template, monkeypatch):
    monkeypatch.setattr(lab_template, "TIME_LIMIT_S", 0.7)
    check_template(template, Path("lab.j2"))
    text = parsed(fragment(record(result(), lab={"template": template}))).text
    assert "so this is the standard report: it was stopped after 0.7 s" in text
    assert "End of report" in text


def test_a_slip_in_a_template_is_found_with_its_line():
    with pytest.raises(InputError, match=r"lab\.j2:2: not a valid Jinja template"):
        check_template("<p>\n{% if %}", Path("lab.j2"))
