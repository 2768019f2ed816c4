"""Writes coverage.md, reference.md and the JSON Schemas. A test fails if they are out of date."""

import importlib
import json
import runpy
from pathlib import Path

import yaml
from pytest_uwb.suites import pytest_uwb_suites

from pytest_uwb.commands.schemas import schemas
from pytest_uwb.plugin.cases import Clause
from pytest_uwb.plugin.collection import marked_tests, title_of_test
from pytest_uwb.run.extensions import Extensions

DOCS = Path(__file__).parent
REFERENCE = runpy.run_path(str(DOCS / "reference.py"))
KINDS = {
    "test": "Part of test {}",
    "function": "Function `{}`",
    "declaration": "Declared and recorded: {}",
    "checked": "Declared, and checked against the clause: {}",
    "nothing": "Prescribes nothing to automate",
    "lab": "Left to the lab, and not checked: {}",
    "missing": "**Not implemented**: {}",
}


def listed(suite):
    folder = Path(importlib.import_module(suite.package).__file__).parent
    return yaml.safe_load((folder / "coverage.yaml").read_text(encoding="utf-8"))


def coverage():
    lines = [
        "# Coverage",
        "",
        "What stands for each clause. A subclause that has no row is covered as the clause above it is.",
    ]
    lines.append("`docs/generate.py` writes this page.")
    for suite in pytest_uwb_suites():
        rows = [
            (number, one["title"], KINDS[one["covered"]].format(one.get("by"))) for number, one in listed(suite).items()
        ]
        for clause, test in marked_tests(suite):
            markers = " ".join(f"`-m {mark.name}`" for mark in test.pytestmark if mark.name in suite.measurands)
            rows.append((clause.id, clause.title or title_of_test(test.__name__), f"**Test**, {markers}"))
        lines += ["", f"## {suite.title} {suite.edition}", "", "| Clause | Subject | Covered by |", "|---|---|---|"]
        lines += [f"| {' | '.join(row)} |" for row in sorted(rows, key=lambda row: Clause(row[0]).rank)]
    return "\n".join([*lines, ""])


def pages():
    found = schemas(Extensions({suite.key: suite for suite in pytest_uwb_suites()}))
    return {"coverage.md": coverage(), "reference.md": REFERENCE["reference"]()} | {
        f"schemas/{name}.json": json.dumps(one, indent=1) + "\n" for name, one in found.items()
    }


if __name__ == "__main__":
    for name, text in pages().items():
        (DOCS / name).parent.mkdir(exist_ok=True)
        (DOCS / name).write_text(text, encoding="utf-8", newline="\n")
