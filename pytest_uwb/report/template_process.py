"""Compiles or renders a lab's template in a process of its own, which can be stopped if the template never ends.

It reads its task as JSON, and writes JSON with either `html`, or `error` and `line`.
"""

import contextlib
import json
import sys
from typing import Any

from markupsafe import Markup

from pytest_uwb.report.templating import environment

MAX_MEMORY_BYTES = 2_000_000_000
MAX_OUTPUT_CHARACTERS = 50_000_000


def _limit_memory() -> None:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):  # a lower limit holds already, or the system has none
            resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY_BYTES, MAX_MEMORY_BYTES))


def _render(task: dict[str, Any]) -> str:
    template = environment(sandboxed=True).from_string(task["template"])
    if "report" not in task:
        return ""
    for block in [task["report"]["spectrum"], *task["report"]["blocks"]]:
        if block and block["kind"] == "figure":
            block["svg"] = Markup(block["svg"])
    parts, size = [], 0
    for part in template.generate(report=task["report"], record=task["record"], verdict_is_above=True):
        parts.append(part)
        size += len(part)
        if size > MAX_OUTPUT_CHARACTERS:
            raise ValueError(f"it writes more than {MAX_OUTPUT_CHARACTERS:,} characters")
    return "".join(parts)


def main() -> None:
    """Do the task on the standard input."""
    _limit_memory()
    answer: dict[str, Any]
    try:
        answer = {"html": _render(json.load(sys.stdin))}
    except Exception as error:  # an expression can raise anything
        cause = getattr(error, "message", None) or str(error) or type(error).__name__
        answer = {"error": cause, "line": getattr(error, "lineno", None)}
    json.dump(answer, sys.stdout)


if __name__ == "__main__":
    main()
