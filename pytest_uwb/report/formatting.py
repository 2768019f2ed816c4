"""How values, verdicts and whole results are worded, the same way in every output."""

import math
import re
from collections.abc import Iterable

from pytest_uwb.span import Span, hertz, seconds
from pytest_uwb.verdicts.results import Result

BOUND_SIGNS = {"upper": "≤ ", "lower": "≥ ", None: ""}

_ROUNDS_TO_ZERO_DB = 0.005  # with two decimals
_SAME_RATIO, _SAME_SIZE = 1e-6, 1e-9  # numbers that differ by less differ only by rounding

# Controls, the marks that reorder text, and what XML or UTF-8 cannot hold.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Return text from a file or an instrument as one line that cannot steer a terminal."""
    return text if text.isprintable() else _UNPRINTABLE.sub("\ufffd", " ".join(text.split()))


def join_parts(*parts: str | None, by: str = ", ") -> str:
    """Join the parts that are not empty."""
    return by.join(part for part in parts if part)


def list_text(items: Iterable[str], max_items: int | None = None, by: str = ", ") -> str:
    """Join the items, each once. Those beyond `max_items` are only counted."""
    distinct = [item for item in dict.fromkeys(items) if item]
    shown = distinct[:max_items]
    if len(shown) < len(distinct):
        return f"{by.join(shown)} and {len(distinct) - len(shown)} more"
    return by.join(shown)


def count_text(count: int, noun: str) -> str:
    """Return a count with its noun, such as "1 result" or "3 results"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


def verdict_word(verdict: str) -> str:
    """Return a verdict as it is printed, such as NOT MEASURED."""
    return verdict.replace("_", " ").upper()


def is_level(unit: str) -> bool:
    """Return whether a unit is logarithmic, so that differences of its values are in dB."""
    return unit.startswith("dB")


def quantity_text(value: float | None, unit: str) -> str:
    """Return a value with its unit. Hz and s get a prefix, and a level gets two decimals."""
    if value is None:
        return ""
    if unit == "Hz":
        return hertz(value) if value else "0 Hz"
    if unit == "s":
        return seconds(value) if value else "0 s"
    if is_level(unit):
        return f"{value:.2f} {unit}"
    return f"{value:.6g} {unit}".rstrip()


def difference_text(value: float | None, unit: str, signed: bool = False) -> str:
    """Return a margin or an uncertainty of a value in `unit`. One that is not zero is never rounded to zero."""
    if value is None:
        return ""
    size = abs(value)
    if not is_level(unit):
        text = quantity_text(float(f"{size:.4g}"), unit)
    elif 0 < size < _ROUNDS_TO_ZERO_DB:
        text = f"{size:.1g} dB"
    else:
        text = quantity_text(size, "dB")
    if value < 0:
        return f"-{text}"
    return f"+{text}" if signed else text


def value_text(result: Result) -> str:
    """Return the value with its unit, after ≤ or ≥ if it is only a bound."""
    return "" if result.value is None else BOUND_SIGNS[result.bound] + quantity_text(result.value, result.unit)


def limit_text(result: Result) -> str:
    """Return the limit with its unit, after "min" if it is a lower limit."""
    side = "min " if result.limit is not None and result.limit_side == "lower" else ""
    return side + quantity_text(result.limit, result.unit)


def margin_text(result: Result) -> str:
    """Return the margin with its sign: in dB for a level, else in the value's unit."""
    return difference_text(result.margin, result.unit, signed=True)


def uncertainty_text(result: Result) -> str:
    """Return the expanded uncertainty after ±, to three digits."""
    if result.uncertainty is None:
        return ""
    return "±" + difference_text(float(f"{result.uncertainty:.3g}"), result.unit)


def range_text(result: Result) -> str:
    """Return the frequency range that a result speaks for."""
    return str(Span(*result.range_hz)) if result.range_hz else ""


def mode_text(result: Result) -> str:
    """Return the mode, the condition unless it is the normal one, and the test's parameters."""
    return join_parts(result.mode, result.condition if result.condition != "normal" else "", result.parameters)


def measurand_text(result: Result) -> str:
    """Return the measurand's marker, and the quantity where a clause gives several."""
    return join_parts(result.measurand, result.quantity, by=" ")


def clause_text(result: Result) -> str:
    """Return the standard's key and the clause's number."""
    return join_parts(result.standard, result.clause, by=" ")


def result_label(result: Result) -> str:
    """Return what tells a result from the others of its device: clause, measurand, mode and range."""
    return join_parts(
        join_parts(clause_text(result), measurand_text(result), by=" "), mode_text(result), range_text(result)
    )


def distance_to_limit(result: Result) -> float | None:
    """Return how far the value lies inside its limit, before any decision rule: in dB for a level."""
    if result.value is None or result.limit is None:
        return None
    return result.limit - result.value if result.limit_side == "upper" else result.value - result.limit


def measurement_text(result: Result) -> str:
    """Return the value, where it was found, and how it stands to its limit."""
    text = value_text(result)
    if text and result.frequency_hz is not None and result.unit != "Hz":
        text += f" at {hertz(result.frequency_hz)}"
    inside = distance_to_limit(result)
    if inside is None:
        return text
    text += f", {_against_limit(result, inside)}"
    if result.margin is not None and not math.isclose(result.margin, inside, rel_tol=_SAME_RATIO, abs_tol=_SAME_SIZE):
        text += f" (margin {margin_text(result)} by {join_parts('decision rule', result.decision_rule, by=' ')})"
    return text


def _against_limit(result: Result, inside: float) -> str:
    is_maximum = result.limit_side == "upper"
    limit = f"the {'limit' if is_maximum else 'lower limit'} of {quantity_text(result.limit, result.unit)}"
    if inside == 0:
        return f"at {limit}"
    is_over = inside < 0 if is_maximum else inside > 0
    return f"{difference_text(abs(inside), result.unit)} {'over' if is_over else 'under'} {limit}"


def result_line(result: Result) -> str:
    """Return one result as a line: its verdict, its label, the measurement and the reason."""
    head = join_parts(verdict_word(result.verdict), result_label(result), by=" ")
    return printable(join_parts(head, join_parts(measurement_text(result), result.reason, by="; "), by=": "))
