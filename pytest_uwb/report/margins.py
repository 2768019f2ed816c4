"""What a designer reads from the margins: the tightest, the chance of conformity, and the room for more power."""

import math
from collections.abc import Iterable
from statistics import NormalDist
from typing import NamedTuple

from pytest_uwb.report.words import clearance, counted, difference, is_level, joined
from pytest_uwb.verdicts.results import Result

FOLLOW_THE_POWER = {
    *("mean_eirp", "mean_psd", "peak_eirp", "peak_psd", "spectral_lines", "trp", "indirect"),
    *("unwanted", "out_of_band", "spurious"),
}
_RATIOS = {"dB", "dBc", "dBr", "dBi"}


def tightest(results: Iterable[Result]) -> Result | None:
    """The smallest margin in dB; where no level was judged, the smallest as a share of its limit.

    An inconclusive upper bound is left out: its margin is the bench's, not the device's.
    """
    judged = [
        result
        for result in results
        if result.margin is not None
        and (result.verdict in ("pass", "fail") or (result.verdict == "inconclusive" and result.bound != "upper"))
    ]
    # A result that passes is never the tightest beside one that fails, whatever their units.
    judged = [result for result in judged if (result.margin or 0) < 0 or result.verdict == "fail"] or judged
    if levels := [result for result in judged if is_level(result.unit)]:
        return min(levels, key=lambda result: result.margin or 0)
    return min(judged, key=lambda result: (result.margin or 0) / abs(result.limit or 1), default=None)


def probability(result: Result) -> float | None:
    """That the true value is inside the limit, for a normal distribution whose k = 2 interval is the uncertainty."""
    inside = clearance(result)
    if inside is None or not result.uncertainty or math.isnan(inside / result.uncertainty):
        return None
    return NormalDist().cdf(2 * inside / result.uncertainty)


def probability_text(result: Result) -> str:
    """Never certainty, and only a bound where the value is one. In brackets where the result is inconclusive."""
    chance = probability(result)
    if chance is None:
        return ""
    if result.bound == result.limit_side:  # the true value lies further inside
        text = f"≥ {min(math.floor(chance * 1000), 999) / 10:.1f} %"
    elif result.bound:
        text = f"≤ {max(math.ceil(chance * 1000), 1) / 10:.1f} %"
    else:
        text = "> 99.9 %" if chance > 0.999 else "< 0.1 %" if chance < 0.001 else f"{100 * chance:.1f} %"
    return f"({text})" if result.verdict == "inconclusive" else text


class Headroom(NamedTuple):
    advice: str
    binding: Result | None
    caveat: str


def headroom(results: Iterable[Result], partial: bool) -> Headroom | None:
    """How far one mode's power must fall or may rise. `partial`: tests were left out that might bind sooner."""
    following = [result for result in results if result.measurand in FOLLOW_THE_POWER and result.limit_side == "upper"]
    binding = tightest(result for result in following if is_level(result.unit) and result.unit not in _RATIOS)
    undecided = sum(result.verdict in ("not_measured", "inconclusive") for result in following)
    gaps = joined(
        f"{counted(undecided, 'result')} not measured or inconclusive" if undecided else "",
        "tests that were not run" if partial else "",
        by=" and by ",
    )
    caveat = f"Left open by {gaps}." if gaps else ""
    if binding is None or binding.margin is None:
        return Headroom("cannot be told", None, caveat) if undecided else None
    size = difference(abs(binding.margin), "dB")
    if binding.margin < 0:
        advice = f"must fall by {'at least ' if gaps or binding.bound == 'lower' else ''}{size}"
    elif gaps:
        advice = f"open; what was judged leaves room for {size}"
    else:
        advice = f"may rise by {size}"
    if binding.bound == "upper":
        caveat = joined(caveat, "The binding value is an upper bound, so that limit may leave more room.", by=" ")
    return Headroom(advice, binding, caveat)
