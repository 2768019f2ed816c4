"""A lab's own template. It runs in Jinja's sandbox, and what it makes must be static."""

from html.parser import HTMLParser
from pathlib import Path
from typing import Any

from jinja2 import TemplateSyntaxError
from markupsafe import Markup

from pytest_uwb.errors import InputError
from pytest_uwb.report.templating import environment
from pytest_uwb.verdicts.record import Record

_ACTIVE_ELEMENTS = {"script", "iframe", "frame", "object", "embed", "base", "form"}


def check_template(text: str, file: Path) -> None:
    """Refuse a template that is not valid Jinja, so that the slip is found before the run."""
    try:
        environment(sandboxed=True).from_string(text)
    except TemplateSyntaxError as error:
        raise InputError(f"not a valid Jinja template: {error.message}", file, error.lineno) from None


def render_template(template: str, record: Record, report: dict[str, Any]) -> Markup:
    """Return the HTML that a lab's template makes of the record and of the standard report's blocks."""
    data = record.model_dump(mode="json", exclude={"results", "plots"})
    data["results"] = [result.model_dump(mode="json") for result in record.results]
    html = environment(sandboxed=True).from_string(template).render(report=report, record=data, verdict_is_above=True)
    _StaticOnly().feed(html)
    return Markup(html)


class _StaticOnly(HTMLParser):
    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        scripted = any(
            name.startswith("on") or (name.endswith("href") and "script:" in "".join((value or "").lower().split()))
            for name, value in attrs
        )
        if tag in _ACTIVE_ELEMENTS or scripted:
            raise ValueError(f"a report is static, but this <{tag}> is active content")
