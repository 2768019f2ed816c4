"""Reasons why a reading may differ from the truth. Each has a kind, so that no decision depends on its wording."""

from collections.abc import Iterable
from typing import Self

OVERLOAD = "overload"  # the instrument reported an overload
COMPRESSION = "compression"  # an amplifier of the path came near its 1 dB point
TRACE_ENDS = "trace-ends"  # the emission goes on past the end of the trace
NOISE_FLOOR = "noise-floor"  # the floor may have raised the reading
UNDER_FLOOR = "under-floor"  # the floor hides what is looked for
WORST_CASE = "worst-case"  # a warning that a prescribed formula may read high. A failure gives it as its reason
OTHER_KIND = "other-kind"  # a trace has another detector than was asked for, or is no sweep or no zero span


class Doubt(str):
    """A sentence for the reader of the report, with a kind for the code. It can be used wherever text can."""

    kind: str

    def __new__(cls, text: str, kind: str = "") -> Self:
        doubt = super().__new__(cls, text)
        doubt.kind = kind
        return doubt


def of_kind(reasons: Iterable[str], *kinds: str) -> list[str]:
    """Return the reasons that have one of these kinds. Plain text has no kind."""
    return [reason for reason in reasons if isinstance(reason, Doubt) and reason.kind in kinds]


def except_kind(reasons: Iterable[str], *kinds: str) -> list[str]:
    """Return the reasons that have none of these kinds."""
    return [reason for reason in reasons if not of_kind([reason], *kinds)]
