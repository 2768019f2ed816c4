"""What a designer reads from the margins: the tightest, the chance of conformity, and the room for more power."""

import math
from collections.abc import Iterable
from statistics import NormalDist
from typing import NamedTuple

from pytest_uwb.report.devices import measurand_of
from pytest_uwb.report.formatting import count_text, difference_text, distance_to_limit, is_level, join_parts
from pytest_uwb.verdicts.record import EutEntry
from pytest_uwb.verdicts.results import Result

RATIOS = {"dB", "dBc", "dBr", "dBi"}
_COVERAGE_FACTOR = 2
_STEPS = 1000  # a probability is shown in tenths of a per cent, and never as certain


def tightest_result(results: Iterable[Result]) -> Result | None:
    """Return the result with the smallest margin in dB. With no level judged, margins count as shares of their limits.

    A result that passes is never the tightest beside one that fails, whatever their units.
    """
    judged = [result for result in results if _has_devices_margin(result)]
    candidates = [result for result in judged if _is_over_limit(result)] or judged
    levels = [result for result in candidates if is_level(result.unit)]
    if levels:
        return min(levels, key=_margin)
    return min(candidates, key=lambda result: _margin(result) / abs(result.limit or 1), default=None)


def _has_devices_margin(result: Result) -> bool:
    """The margin of an inconclusive upper bound is the bench's, not the device's."""
    if result.margin is None:
        return False
    return result.verdict in ("pass", "fail") or (result.verdict == "inconclusive" and result.bound != "upper")


def _is_over_limit(result: Result) -> bool:
    return _margin(result) < 0 or result.verdict == "fail"


def _margin(result: Result) -> float:
    return result.margin or 0.0


def probability(result: Result) -> float | None:
    """Return the probability of conformity, Φ(2 d / U), from 0 to 1 (JCGM 106, clause 7.3).
    The value lies d inside its limit, and U is its expanded uncertainty (k = 2). The distribution is normal.
    """
    inside = distance_to_limit(result)
    if inside is None or not result.uncertainty or math.isnan(inside / result.uncertainty):
        return None
    return NormalDist().cdf(_COVERAGE_FACTOR * inside / result.uncertainty)


def probability_text(result: Result) -> str:
    """Return the probability of conformity in %. It is a bound where the value is one, in brackets if inconclusive."""
    chance = probability(result)
    if chance is None:
        return ""
    if result.bound == result.limit_side:  # the true value lies further inside
        text = f"≥ {min(math.floor(chance * _STEPS), _STEPS - 1) / 10:.1f} %"
    elif result.bound:
        text = f"≤ {max(math.ceil(chance * _STEPS), 1) / 10:.1f} %"
    elif chance > 1 - 1 / _STEPS:
        text = "> 99.9 %"
    elif chance < 1 / _STEPS:
        text = "< 0.1 %"
    else:
        text = f"{100 * chance:.1f} %"
    return f"({text})" if result.verdict == "inconclusive" else text


class Headroom(NamedTuple):
    """Advice on a mode's transmit power, the result that limits it, and what weakens the advice."""

    advice: str
    binding: Result | None
    caveat: str


def headroom(eut: EutEntry, results: Iterable[Result], partial: bool) -> Headroom | None:
    """Say by how many dB one mode's power must fall or may rise. `partial` says that tests were left out."""
    following = [one for one in results if measurand_of(eut, one).follows_power and one.limit_side == "upper"]
    binding = tightest_result(result for result in following if is_level(result.unit) and result.unit not in RATIOS)
    undecided = sum(result.verdict in ("not_measured", "inconclusive") for result in following)
    caveat = _gaps_text(undecided, partial)
    if binding is None:
        return Headroom("cannot be told", None, caveat) if undecided else None
    return _advise(binding, caveat)


def _gaps_text(undecided: int, partial: bool) -> str:
    gaps = []
    if undecided:
        gaps.append(f"{count_text(undecided, 'result')} not measured or inconclusive")
    if partial:
        gaps.append("tests that were not run")
    return f"Left open by {' and by '.join(gaps)}." if gaps else ""


def _advise(binding: Result, gaps: str) -> Headroom:
    size = difference_text(abs(_margin(binding)), "dB")
    if _margin(binding) < 0:
        advice = f"must fall by at least {size}" if gaps or binding.bound == "lower" else f"must fall by {size}"
    elif gaps:
        advice = f"open; what was judged leaves room for {size}"
    else:
        advice = f"may rise by {size}"
    bound = (
        "The binding value is an upper bound, so that limit may leave more room." if binding.bound == "upper" else ""
    )
    return Headroom(advice, binding, join_parts(gaps, bound, by=" "))
