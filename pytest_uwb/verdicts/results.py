"""One result, as it stands in results.json."""

from collections.abc import Iterable
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field
from pydantic.json_schema import SkipJsonSchema

from pytest_uwb.assumptions import Assumption, Kind, distinct

Verdict = Literal["pass", "fail", "inconclusive", "not_measured", "not_applicable", "info"]
RunVerdict = Literal["fail", "inconclusive", "incomplete", "pass"]

SITE = "site"  # the marker of a test that judges the bench, not the device


class Entry(BaseModel):
    """A part of the record. Unknown keys are kept, so that nothing is lost when a later record is read."""

    model_config = ConfigDict(extra="allow", defer_build=True, use_attribute_docstrings=True)


class Term(Entry):
    """A correction that was added to the reading, at the result's frequency."""

    label: str
    clause: str
    db: float


class Line(Entry):
    """One line of a plot."""

    label: str
    kind: Literal["trace", "limit", "floor"]
    x: list[float]
    y: list[float | None]
    """Null breaks the line."""


class Plot(Entry):
    """What a clause measured, thinned so that no peak is lost. The whole traces are in the evidence."""

    title: str
    x_unit: Literal["Hz", "s", "°"]
    y_unit: str
    lines: list[Line]


class Result(Entry):
    """One value with its limit and verdict, or the reason why there is none. results.json holds these."""

    eut: str = ""
    mode: str = ""
    condition: str = ""
    parameters: str = ""
    """Those of a parametrised test, as in "power=3, channel=5"."""
    standard: str = ""
    clause: str = ""
    measurand: str = ""
    quantity: str = ""
    """What the value is, where a clause gives several: f_L, f_H or width, say."""
    value: float | None = None
    """With calibration and method corrections. A decision rule never changes it."""
    unit: str = ""
    frequency_hz: float | None = None
    range_hz: tuple[float, float] | None = None
    f_low_hz: float | None = None
    f_high_hz: float | None = None
    method: str = ""
    decision_rule: str = ""
    warnings: list[str] = []
    limit: float | None = None
    limit_side: Literal["upper", "lower"] = "upper"
    limit_source: str = ""
    unconfirmed: bool = False
    """The result rests on a figure that was not read in a source. A warning names it."""
    uncertainty: float | None = None
    """Expanded (k = 2): in dB for a level, else in the value's unit."""
    margin: float | None = None
    """Positive inside the limit, after the decision rule: in dB for a level, else in the value's unit."""
    verdict: Verdict
    reason: str = ""
    waived_by: str = ""
    """Of a limit that is not met: another paragraph of the rules, which does without it at a lower level."""
    hidden_hz: list[tuple[float, float]] = []
    """Ranges in which the noise floor, or a lack of data, hides a mask. No verdict speaks for it there."""
    assumptions: list[Kind] = []
    """The kinds of assumption that a pass rests on. The record's own list has their words and their status."""
    rests_on: SkipJsonSchema[tuple[Assumption, ...]] = Field(default=(), exclude=True)
    """Those assumptions in full, for as long as the run lasts."""
    doubts: SkipJsonSchema[tuple[str, ...]] = Field(default=(), exclude=True)
    """The faults of the bench that void its reading, for as long as the run lasts."""
    objections: SkipJsonSchema[tuple[str, ...]] = Field(default=(), exclude=True)
    """What else stands against a pass, each with its kind, for as long as the run lasts."""
    bound: Literal["upper", "lower"] | None = None
    """Set where the method gives only a bound of the true value."""
    reading: float | None = None
    """The raw reading. With the corrections it adds up to the value."""
    reading_unit: str = ""
    corrections: list[Term] = []
    settings: dict[str, str] = {}
    """As really in force, in words."""
    path: str | None = None
    evidence: list[str] = []
    """Entries of the run's evidence folder."""
    plot: str | None = None
    """A key of the record's plots."""

    def with_fields(self, *, warnings: Iterable[str] = (), **fields: Any) -> Self:
        """Return a copy with these fields replaced and these warnings added."""
        added = [str(warning) for warning in warnings if warning]
        return self.model_copy(update={**fields, "warnings": list(dict.fromkeys([*self.warnings, *added]))})

    def assuming(self, assumptions: Iterable[Assumption]) -> Self:
        """Return a copy that rests on these assumptions too."""
        rests_on = distinct((*self.rests_on, *assumptions))
        return self.with_fields(rests_on=rests_on, assumptions=list(dict.fromkeys(one.kind for one in rests_on)))

    @property
    def severity(self) -> tuple[int, float]:
        """A key that sorts the worst result first: by verdict, and then by margin."""
        return {"fail": 0, "pass": 2}.get(self.verdict, 1), self.margin or 0.0


def worst_of(results: Iterable[Result]) -> Result:
    """Return the result with the worst verdict, and of those the one with the lowest margin."""
    return min(results, key=lambda result: result.severity)


def overall(results: Iterable[Result]) -> RunVerdict:
    """The worst verdict. Where nothing was judged, nothing has passed; and a good site is no pass for a device."""
    results = list(results)
    deciding = [result for result in results if result.measurand != SITE] or results
    passed = any(result.verdict == "pass" for result in deciding)
    verdicts = {result.verdict for result in results}
    if "fail" in verdicts:
        return "fail"
    if "inconclusive" in verdicts:
        return "inconclusive"
    return "pass" if passed and "not_measured" not in verdicts else "incomplete"
