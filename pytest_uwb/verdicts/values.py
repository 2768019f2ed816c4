"""The verdict of a single value, such as a frequency or a time, against an upper or a lower limit."""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np

from pytest_uwb.verdicts.results import Result, Verdict
from pytest_uwb.verdicts.rules import Rules


def judge_value(
    measured: Result,
    limit: float,
    side: Literal["upper", "lower"],
    rules: Rules,
    max_uncertainty: float,
    strict: bool,
    reads_high: Sequence[str],
    reads_low: Sequence[str],
) -> Result:
    """Return a measured value with its limit, margin and verdict. All figures are in the value's unit."""
    assert measured.value is not None
    if side == "upper":
        margin, against_pass, against_fail = limit - measured.value, reads_low, reads_high
    else:
        margin, against_pass, against_fail = measured.value - limit, reads_high, reads_low
    uncertainty = math.nan if measured.uncertainty is None else measured.uncertainty
    margins, uncertainties, maxima = np.array([[margin], [uncertainty], [max_uncertainty]], dtype=np.float64)
    decision = rules.standard.decide(margins, uncertainties, maxima, rules.guarded, strict)

    verdict: Verdict = "pass" if decision.inside[0] else "fail"
    reasons = list(against_pass if verdict == "pass" else against_fail)
    reasons += [reason for where, reason in decision.undecided(measured.quantity or "this value") if where[0]]
    return measured.with_fields(
        verdict="inconclusive" if reasons else verdict,
        reason="; ".join(dict.fromkeys(reasons)),
        objections=tuple(reason for reason in against_pass if reason not in measured.doubts),
        limit=limit,
        limit_side=side,
        margin=float(decision.margin[0]),
        decision_rule=rules.standard.named(bool(decision.excessive[0]), rules.guarded),
    )
