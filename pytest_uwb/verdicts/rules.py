"""Decision rules: what a standard makes of a margin and its uncertainty."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from pytest_uwb.arrays import Bools, Floats
from pytest_uwb.tolerances import ARITHMETIC_DIGITS

Steps = tuple[tuple[float, float], ...]  # (up to this frequency, this many dB), rising
Causes = list[tuple[Bools, str]]  # where a verdict cannot be given, and why


@dataclass(frozen=True)
class Decision:
    """What a decision rule makes of each point of a trace."""

    margin: Floats
    excess: Floats  # what the rule has taken off it
    inside: Bools
    unknown: Bools  # no uncertainty is stated, so nothing can pass
    excessive: Bools  # more uncertainty than the standard's maximum
    voided: Bools  # the uncertainty is excessive, and the standard has no way to use it
    guarded: Bools  # within the uncertainty of the limit, under the guarded rule

    def undecided(self, what: str) -> Causes:
        """Return where the uncertainty stands in the way of a verdict. `what` names the path or the quantity."""
        return [
            (self.voided, "the uncertainty is larger than the standard allows"),
            (self.unknown & (self.inside | self.guarded), f"the bench file states no uncertainty for {what}"),
            (self.guarded & ~self.unknown, "the value lies within its uncertainty of the limit (guarded rule)"),
        ]


@dataclass(frozen=True)
class DecisionRule:
    """How a standard compares a value with its limit, and the largest uncertainties (k = 2) that it allows."""

    words: str  # the rule as the report prints it
    clause: str  # for an uncertainty within the standard's maximum
    # For one beyond it: the excess comes off the margin. If there is no such clause, the result is inconclusive.
    excess_clause: str | None = None
    radiated_db: Steps = ()
    conducted_db: Steps = ()
    relative: Mapping[str, float] = field(default_factory=dict)  # as a share of the value
    absolute: Mapping[str, float] = field(default_factory=dict)

    def most_db(self, frequency_hz: Floats, conducted: bool) -> Floats:
        """Return the maximum uncertainty of a power in dB. It is infinite where the standard sets none."""
        steps = self.conducted_db if conducted else self.radiated_db
        edges_hz, most_db = [edge for edge, _ in steps], [*(db for _, db in steps), math.inf]
        return np.array(most_db, dtype=np.float64)[np.searchsorted(edges_hz, frequency_hz, side="left")]

    def most(self, parameter: str, value: float) -> float:
        """Return the maximum uncertainty of a frequency, a time or another parameter, in the unit of its value."""
        if parameter in self.relative:
            return self.relative[parameter] * abs(value)
        return self.absolute.get(parameter, math.inf)

    def decide(
        self, margin: Floats, uncertainty: Floats, most: Floats, guarded: bool, strict: bool = False
    ) -> Decision:
        """Apply the rule. A `margin` is positive on the good side. A strict limit must not be reached."""
        # Rounded, so that a value exactly on the limit is not put over it by the last bit of a sum.
        excess = np.maximum(np.round(np.nan_to_num(uncertainty) - most, ARITHMETIC_DIGITS), 0)
        deducted = excess * bool(self.excess_clause)
        decided = np.round(margin - deducted, ARITHMETIC_DIGITS) + 0.0  # the sum turns -0.0 into 0.0
        is_within_uncertainty = np.round(np.abs(margin) - uncertainty, ARITHMETIC_DIGITS) < 0
        return Decision(
            margin=decided,
            excess=deducted,
            inside=decided > 0 if strict else decided >= 0,
            unknown=np.isnan(uncertainty),
            excessive=excess > 0,
            voided=(excess > 0) & (self.excess_clause is None),
            guarded=guarded & (np.isnan(uncertainty) | is_within_uncertainty),
        )

    def named(self, excessive: bool, guarded: bool) -> str:
        """Return the clause that was applied, for a result."""
        clause = self.excess_clause if excessive and self.excess_clause else self.clause
        return f"{clause}, guarded" if guarded else clause


@dataclass(frozen=True)
class Rules:
    """The standard's decision rule, and whether the user has chosen the guarded one."""

    standard: DecisionRule
    guarded: bool = False
