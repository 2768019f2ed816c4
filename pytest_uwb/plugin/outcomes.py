"""From a test's results to pytest's outcome."""

import json
from typing import Literal

import pytest

from pytest_uwb.bench.scene import Condition
from pytest_uwb.doubts import NOISE_FLOOR, TRACE_ENDS, UNDER_FLOOR, except_kind
from pytest_uwb.errors import NotMeasured
from pytest_uwb.plugin.cases import Case
from pytest_uwb.plugin.premises import not_provided
from pytest_uwb.report.formatting import list_text, result_line
from pytest_uwb.verdicts.record import AssumptionEntry
from pytest_uwb.verdicts.results import Result, Verdict

# Worst first: pytest's outcome, the progress letter, and the word in verbose output.
SHOWN: dict[Verdict, tuple[Literal["passed", "failed", "skipped"], str, str]] = {
    "fail": ("failed", "F", "FAILED"),
    "inconclusive": ("failed", "I", "INCONCLUSIVE"),
    "not_measured": ("skipped", "n", "NOT MEASURED"),
    "pass": ("passed", ".", "PASSED"),
    "info": ("passed", "i", "INFO"),
    "not_applicable": ("skipped", "s", "NOT APPLICABLE"),
}
_PROPERTIES = ("verdict", "clause", "value", "unit", "frequency_hz", "limit", "margin", "uncertainty")


def results_of(
    case: Case, judged: list[Result], error: BaseException | None, explained: bool, faults: list[str]
) -> list[Result]:
    """Return the judge's results, and one for whatever cut the test short. A test that judged nothing has not passed.

    `explained` says that the error is an expected end of a measurement, and no crash. `faults` are the instrument
    faults that cost the test a trace.
    """
    results = [*judged, *_results_of_error(case, error, explained)]
    if faults and not any(result.verdict == "not_measured" for result in results):
        # The clause may have done without a floor or a reference trace that would have changed its verdict.
        results.append(Result(verdict="not_measured", reason=faults[0], **case.labels))
    if not results:
        results.append(Result(verdict="not_measured", reason="the test judged nothing", **case.labels))
    if not case.required and (error is None or isinstance(error, NotMeasured | AssertionError)):
        return [_at_optional_condition(case, result) for result in results]
    return results


def _results_of_error(case: Case, error: BaseException | None, explained: bool) -> list[Result]:
    if isinstance(error, NotMeasured | pytest.skip.Exception):
        return [Result(verdict="not_measured", reason=str(error), **case.labels)]
    if error is None or (explained and isinstance(error, AssertionError)):
        return []
    if explained:
        return [Result(verdict="not_measured", reason=f"the test was cut short: {error}", **case.labels)]
    reason = f"the test was cut short: {type(error).__name__}: {error}"
    return [Result(verdict="inconclusive", reason=reason, **case.labels)]


def _at_optional_condition(case: Case, result: Result) -> Result:
    """What is not measured is no gap at a declared extreme, or at a condition that only a recording names."""
    is_declared = case.condition != Condition(case.condition.name)
    # A fixture may be too noisy or too narrow to prove a value. Evidence against a pass stays inconclusive.
    is_inside = result.margin is not None and result.margin >= 0
    has_evidence = bool(except_kind(result.objections, NOISE_FLOOR, UNDER_FLOOR, TRACE_ENDS))
    is_unproved = result.verdict == "inconclusive" and is_inside and not has_evidence
    if is_declared and (result.verdict == "not_measured" or is_unproved):
        return result.with_fields(verdict="info", margin=None).assuming([not_provided(case)])
    if result.verdict != "not_measured":
        return result
    reason = f"the standard does not ask for this at the condition {result.condition} ({result.reason})"
    return result.model_copy(update={"verdict": "not_applicable", "reason": reason})


def worst(results: list[Result]) -> Result:
    """Return the result with the worst verdict and, among those, the smallest margin."""
    ranks = list(SHOWN)
    return min(results, key=lambda result: (ranks.index(result.verdict), result.margin is None, result.margin))


def show(item: pytest.Item, report: pytest.TestReport, results: list[Result], keep_traceback: bool) -> None:
    """Give pytest's report the outcome and the text of the results. With `keep_traceback`, a crash stays a crash."""
    decisive = worst(results)
    _add_junit_properties(item, results, decisive)
    if keep_traceback and not report.skipped:
        return
    report.outcome, _, word = SHOWN[decisive.verdict]
    report.uwb_verdict = decisive.verdict  # type: ignore[attr-defined]
    if report.failed:
        others = [result for result in results if SHOWN[result.verdict][0] == "failed" and result is not decisive]
        report.longrepr = "\n".join(map(result_line, [decisive, *others]))
    elif report.skipped:
        reasons = dict.fromkeys(result.reason for result in results if result.verdict == decisive.verdict)
        report.longrepr = (item.nodeid.partition("::")[0], 1, f"{word}: {'; '.join(reasons)}")


def _add_junit_properties(item: pytest.Item, results: list[Result], decisive: Result) -> None:
    for key in _PROPERTIES:
        if getattr(decisive, key) is not None:
            item.user_properties.append((key, getattr(decisive, key)))
    if getattr(item.config.option, "xmlpath", None):  # pytest keeps these to the end, and only JUnit reads them
        for number, result in enumerate(results, start=1):
            fields = result.model_dump(include={*_PROPERTIES, "quantity", "range_hz", "reason", "assumptions"})
            item.user_properties.append((f"result_{number}", json.dumps(fields)))


def add_junit_assumptions(item: pytest.Item, assumptions: list[AssumptionEntry]) -> None:
    """Give a test the kinds of its open assumptions as one property, and each assumption as JSON."""
    if not getattr(item.config.option, "xmlpath", None):
        return
    if open_kinds := list_text(entry.kind for entry in assumptions if entry.status == "open"):
        item.user_properties.append(("open_assumptions", open_kinds))
    for number, entry in enumerate(assumptions, start=1):
        item.user_properties.append((f"assumption_{number}", json.dumps(entry.model_dump(exclude={"clauses"}))))
