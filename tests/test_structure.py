"""The rules of the layout that import-linter cannot see."""

import ast
import re
from pathlib import Path

import pytest
from pytest_uwb.suites import pytest_uwb_suites

ROOT = Path(__file__).parent.parent
SUITE_FILES = sorted(ROOT.glob("suites/**/*.py"))
CORE_FILES = sorted(path for path in ROOT.glob("pytest_uwb/**/*.py") if "simulator" not in path.parts)
LIST_EDITS = {"append", "clear", "extend", "insert", "pop", "remove", "sort"}


def nodes(text):
    return ast.walk(ast.parse(text))


def asks_for_source(node):
    return isinstance(node, ast.Attribute) and node.attr in ("on_file", "simulation")


def is_results(node):
    return isinstance(node, ast.Attribute) and node.attr == "results"


def edits_results(node):
    if isinstance(node, ast.Attribute) and node.attr in LIST_EDITS:
        return is_results(node.value)
    is_written = isinstance(getattr(node, "ctx", None), ast.Store | ast.Del)
    return is_written and (is_results(node) or (isinstance(node, ast.Subscript) and is_results(node.value)))


def matches_a_message(node):
    """Such as `"floor" in result.reason` or `doubt.startswith("the")`."""
    names = r"\b(reason|doubt|warning|why|error)\b"
    if isinstance(node, ast.Compare) and isinstance(node.ops[0], ast.In | ast.NotIn):
        return isinstance(node.left, ast.Constant) and bool(re.search(names, ast.unparse(node.comparators[0])))
    is_test_of_text = isinstance(node, ast.Attribute) and node.attr in ("startswith", "endswith")
    return is_test_of_text and bool(re.search(names, ast.unparse(node.value)))


def offences(files, rule):
    found = ((file, node) for file in files for node in nodes(file.read_text(encoding="utf-8")) if rule(node))
    return [f"{file.relative_to(ROOT)}:{node.lineno}" for file, node in found]


@pytest.mark.parametrize(
    ("rule", "offence"),
    [
        (asks_for_source, "bench.on_file"),
        (edits_results, "judge.results[-1] = better"),
        (edits_results, "judge.results.pop()"),
        (matches_a_message, "'floor' in result.reason"),
    ],
)
def test_the_suites_keep_each_rule(rule, offence):
    assert any(map(rule, nodes(offence)))
    assert offences(SUITE_FILES, rule) == []


def test_no_decision_of_the_core_depends_on_the_words_of_a_message():
    deciding = [file for file in CORE_FILES if {"bench", "procedures", "verdicts", "plugin"} & set(file.parts)]
    assert offences(deciding, matches_a_message) == []


def test_the_core_names_no_suite_mitigation_or_measurand():
    suites = pytest_uwb_suites()
    names = {suite.key for suite in suites} | {name for suite in suites for name in suite.measurands}
    names |= {mitigation.name for suite in suites for mitigation in suite.mitigations}
    names -= {"site", "duty_cycle", "repetition_time"}  # these are keys of the bench and the device file too
    assert offences(CORE_FILES, lambda node: isinstance(node, ast.Constant) and node.value in names) == []
