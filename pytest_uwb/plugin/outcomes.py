"""From a test's results to pytest's outcome."""

import json
from typing import Literal

import pytest

from pytest_uwb.errors import NotMeasured
from pytest_uwb.plugin.cases import Case
from pytest_uwb.report.words import result_line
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
    """What the judge has, and whatever cut the test short. A test that judged nothing has not passed."""
    results = list(judged)
    if isinstance(error, NotMeasured | pytest.skip.Exception):
        results.append(Result(verdict="not_measured", reason=str(error), **case.labels))
    elif error is not None and not (explained and isinstance(error, AssertionError)):
        verdict: Verdict = "not_measured" if explained else "inconclusive"
        cause = str(error) if explained else f"{type(error).__name__}: {error}"
        results.append(Result(verdict=verdict, reason=f"the test was cut short: {cause}", **case.labels))
    if faults and not any(result.verdict == "not_measured" for result in results):
        # The clause may have done without a floor or a reference trace that would have changed its verdict.
        results.append(Result(verdict="not_measured", reason=faults[0], **case.labels))
    if not results:
        results.append(Result(verdict="not_measured", reason="the test judged nothing", **case.labels))
    if not case.required and (error is None or isinstance(error, NotMeasured | AssertionError)):
        for result in (result for result in results if result.verdict == "not_measured"):
            result.verdict = "not_applicable"
            result.reason = (
                f"the standard does not ask for this at the condition {case.condition.name} ({result.reason})"
            )
    return results


def worst(results: list[Result]) -> Result:
    ranks = list(SHOWN)
    return min(results, key=lambda result: (ranks.index(result.verdict), result.margin is None, result.margin))


def show(item: pytest.Item, report: pytest.TestReport, results: list[Result], keep_traceback: bool) -> None:
    decisive = worst(results)
    item.user_properties += [(key, value) for key in _PROPERTIES if (value := getattr(decisive, key)) is not None]
    if getattr(item.config.option, "xmlpath", None):  # pytest keeps these to the end, and only JUnit reads them
        item.user_properties += [
            (f"result_{n}", json.dumps(result.model_dump(include={*_PROPERTIES, "quantity", "range_hz", "reason"})))
            for n, result in enumerate(results, start=1)
        ]
    if keep_traceback and not report.skipped:
        return
    report.outcome = SHOWN[decisive.verdict][0]
    report.uwb_verdict = decisive.verdict  # type: ignore[attr-defined]
    if report.failed:
        bad = sorted(
            (result for result in results if SHOWN[result.verdict][0] == "failed"), key=lambda r: r is not decisive
        )
        report.longrepr = "\n".join(map(result_line, bad))
    elif report.skipped:
        reasons = dict.fromkeys(result.reason for result in results if result.verdict == decisive.verdict)
        report.longrepr = (item.nodeid.partition("::")[0], 1, f"{SHOWN[decisive.verdict][2]}: {'; '.join(reasons)}")
