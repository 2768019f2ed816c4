"""A lab's own template. It runs in Jinja's sandbox for a limited time, and what it makes must be static."""

import functools
import json
import os
import subprocess
import sys
from collections import Counter
from html.parser import HTMLParser
from pathlib import Path
from typing import Any

from markupsafe import Markup

from pytest_uwb.errors import InputError
from pytest_uwb.verdicts.record import Record

TIME_LIMIT_S = 10.0
_ACTIVE_ELEMENTS = {"script", "iframe", "frame", "object", "embed", "base", "form"}
# The elements around a template's output. If it closed one, the rest of its output could cover the verdict.
_ENCLOSING_ELEMENTS = {"div", "article"}

_never_ending: set[str] = set()  # a run of many devices waits for such a template only once


def check_template(text: str, file: Path) -> None:
    """Refuse a template that is not valid Jinja, so that the slip is found before the run."""
    answer = _compile(text)
    if answer.get("line"):
        raise InputError(f"not a valid Jinja template: {answer['error']}", file, answer["line"])


@functools.lru_cache(maxsize=4)  # many devices share one bench file
def _compile(template: str) -> dict[str, Any]:
    """Jinja evaluates constant expressions when it compiles, so even that may never end."""
    return _in_own_process({"template": template})


def render_template(template: str, record: Record, report: dict[str, Any]) -> Markup:
    """Return the HTML that a lab's template makes of the record and of the standard report's blocks.

    Raises ValueError with the cause if it fails.
    """
    data = record.model_dump(mode="json", exclude={"results", "plots"})
    data["results"] = [result.model_dump(mode="json") for result in record.results]
    answer = _in_own_process({"template": template, "report": report, "record": data})
    if "error" in answer:
        raise ValueError(answer["error"])
    _StaticOnly().feed(answer["html"])
    return Markup(answer["html"])


def _in_own_process(task: dict[str, Any]) -> dict[str, Any]:
    stopped = {"error": f"it was stopped after {TIME_LIMIT_S:g} s"}
    if task["template"] in _never_ending:
        return stopped
    # -P keeps the present folder, which may be a customer's, from supplying modules.
    command = [sys.executable, "-P", "-m", "pytest_uwb.report.template_process"]
    variables = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    try:
        done = subprocess.run(
            command, input=json.dumps(task).encode(), env=variables, capture_output=True, timeout=TIME_LIMIT_S
        )
        return dict(json.loads(done.stdout))
    except subprocess.TimeoutExpired:
        _never_ending.add(task["template"])
        return stopped
    except (OSError, ValueError):
        return {"error": "its process ended without an answer"}


class _StaticOnly(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self._open: Counter[str] = Counter()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _ACTIVE_ELEMENTS or any(_is_active(name, (value or "").lower()) for name, value in attrs):
            raise ValueError(f"a report is static, but this <{tag}> is active content")
        self._open[tag] += 1

    def handle_endtag(self, tag: str) -> None:
        self._open[tag] -= 1
        if tag in _ENCLOSING_ELEMENTS and self._open[tag] < 0:
            raise ValueError(f"it closes a <{tag}> that it has not opened")


def _is_active(attribute: str, value: str) -> bool:
    if attribute.endswith("href"):
        return "script:" in "".join(value.split())
    return attribute.startswith("on") or (attribute == "http-equiv" and "refresh" in value)
