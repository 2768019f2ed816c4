"""How values, verdicts and whole results are worded, the same way in every output."""

import math
import re
from collections.abc import Iterable

from pytest_uwb.span import Span, hertz, merged, seconds
from pytest_uwb.verdicts.results import Result

BOUND_SIGNS = {"upper": "≤ ", "lower": "≥ ", None: ""}

# Controls, the marks that reorder text, and what XML or UTF-8 cannot hold.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def plain(text: str) -> str:
    """Text from a file or an instrument as one line that cannot steer a terminal."""
    return text if text.isprintable() else _UNPRINTABLE.sub("\ufffd", " ".join(text.split()))


def joined(*parts: str | None, by: str = ", ") -> str:
    return by.join(part for part in parts if part)


def listed(items: Iterable[str], most: int | None = None, by: str = ", ") -> str:
    """Each item once, and of a long list only its start."""
    distinct = [item for item in dict.fromkeys(items) if item]
    shown = distinct[:most]
    return by.join(shown) + (f" and {len(distinct) - len(shown)} more" if len(shown) < len(distinct) else "")


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def verdict_word(verdict: str) -> str:
    return verdict.replace("_", " ").upper()


def is_level(unit: str) -> bool:
    return unit.startswith("dB")


def amount(value: float | None, unit: str) -> str:
    if value is None:
        return ""
    if unit == "Hz":
        return hertz(value) if value else "0 Hz"
    if unit == "s":
        return seconds(value) if value else "0 s"
    return f"{value:{'.2f' if is_level(unit) else '.6g'}} {unit}".rstrip()


def difference(value: float | None, unit: str, signed: bool = False) -> str:
    """A margin or an uncertainty of a value in `unit`. One that is not zero is never rounded to zero."""
    if value is None:
        return ""
    size = abs(value)
    if not is_level(unit):
        text = amount(float(f"{size:.4g}"), unit)
    else:
        text = f"{size:.1g} dB" if 0 < size < 0.005 else amount(size, "dB")
    return ("-" if value < 0 else "+" if signed else "") + text


def value_text(result: Result) -> str:
    return "" if result.value is None else BOUND_SIGNS[result.bound] + amount(result.value, result.unit)


def limit_text(result: Result) -> str:
    side = "min " if result.limit is not None and result.limit_side == "lower" else ""
    return side + amount(result.limit, result.unit)


def margin_text(result: Result) -> str:
    return difference(result.margin, result.unit, signed=True)


def uncertainty_text(result: Result) -> str:
    if result.uncertainty is None:
        return ""
    return "±" + difference(float(f"{result.uncertainty:.3g}"), result.unit)


def range_text(result: Result) -> str:
    return str(Span(*result.range_hz)) if result.range_hz else ""


def hidden_text(results: Iterable[Result]) -> str:
    spans = merged(Span(*pair) for result in results for pair in result.hidden_hz)
    return f"The noise floor or a lack of data hides a mask in {listed(map(str, spans), 6)}" if spans else ""


def mode_text(result: Result) -> str:
    return joined(result.mode, result.condition if result.condition != "normal" else "")


def measurand_text(result: Result) -> str:
    return joined(result.measurand, result.quantity, by=" ")


def clause_text(result: Result) -> str:
    return joined(result.standard, result.clause, by=" ")


def subject(result: Result) -> str:
    """Which result of a device this is."""
    return joined(joined(clause_text(result), measurand_text(result), by=" "), mode_text(result), range_text(result))


def clearance(result: Result) -> float | None:
    """How far the value lies inside its limit, before any decision rule."""
    if result.value is None or result.limit is None:
        return None
    return result.limit - result.value if result.limit_side == "upper" else result.value - result.limit


def measurement(result: Result) -> str:
    """The value, where it was found, and how it stands to its limit."""
    text = value_text(result)
    if text and result.frequency_hz is not None and result.unit != "Hz":
        text += f" at {hertz(result.frequency_hz)}"
    inside = clearance(result)
    if inside is None or result.value is None or result.limit is None:
        return text
    limit = f"the {'lower ' if result.limit_side == 'lower' else ''}limit of {amount(result.limit, result.unit)}"
    side = "over" if result.value > result.limit else "under"
    text += f", {difference(abs(inside), result.unit)} {side} {limit}" if inside else f", at {limit}"
    if result.margin is not None and not math.isclose(result.margin, inside, rel_tol=1e-6, abs_tol=1e-9):
        text += f" (margin {margin_text(result)} by {joined('decision rule', result.decision_rule, by=' ')})"
    return text


def result_line(result: Result) -> str:
    """One result, worded as a measurement."""
    head = joined(verdict_word(result.verdict), subject(result), by=" ")
    return plain(joined(head, joined(measurement(result), result.reason, by="; "), by=": "))
