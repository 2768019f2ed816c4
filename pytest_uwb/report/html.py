"""The report as static HTML: no script, and nothing that has to be fetched."""

from typing import Any

from markupsafe import Markup

from pytest_uwb.report import lab_template
from pytest_uwb.report.blocks import as_data
from pytest_uwb.report.document import document, lab_of
from pytest_uwb.report.formatting import printable
from pytest_uwb.report.templating import environment
from pytest_uwb.verdicts.record import Record


def fragment(record: Record) -> str:
    """Return the report as part of a page, for pytest-html's summary hook. Its style moves it to the top."""
    return _fragment(record, as_data(document(record)))


def page(record: Record) -> str:
    """Return the report as a page of its own."""
    report = as_data(document(record))
    return environment().get_template("page.html.j2").render(report=report, fragment=Markup(_fragment(record, report)))


def _fragment(record: Record, report: dict[str, Any]) -> str:
    body = None
    if template := lab_of(record).template:
        try:
            body = lab_template.render_template(template, record, report)
        except (
            ValueError,
            AssertionError,
        ) as error:  # the HTML parser asserts. A day's measurements still need a report
            problem = printable(f"The lab's template failed, so this is the standard report: {error}")
            report = report | {"caveats": [*report["caveats"], problem]}
    verdict_is_above = body is not None  # no template can leave out the verdict, an assumption or a caveat
    if body is None:
        body = Markup(environment().get_template("report.html.j2").render(report=report, verdict_is_above=False))
    footer = _css_text(f"Report {report['number']}" + (" (SIMULATED)" if report["simulated"] else ""))
    layout = environment().get_template("fragment.html.j2")
    return layout.render(body=body, report=report, verdict_is_above=verdict_is_above, footer=footer)


def _css_text(text: str) -> str:
    return "".join(letter if letter.isalnum() else f"\\{ord(letter):x} " for letter in text)
