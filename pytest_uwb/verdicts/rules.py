"""Decision rules: what a standard makes of a margin and its uncertainty."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from pytest_uwb.arrays import Bools, Floats

Steps = tuple[tuple[float, float], ...]  # (up to this frequency, this many dB), rising
Causes = list[tuple[Bools, str]]  # where a verdict cannot be given, and why


@dataclass(frozen=True)
class Decision:
    margin: Floats
    excess: Floats  # what the rule has taken off it
    inside: Bools
    unknown: Bools  # no uncertainty is stated, so nothing can pass
    excessive: Bools  # more uncertainty than the standard's maximum
    voided: Bools  # ... where the standard has no way to use that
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
    words: str
    clause: str  # for an uncertainty within the standard's maximum
    # For one beyond it: the excess comes off the margin. If there is no such clause, the result is inconclusive.
    excess_clause: str | None = None
    radiated_db: Steps = ()
    conducted_db: Steps = ()
    relative: Mapping[str, float] = field(default_factory=dict)  # as a share of the value
    absolute: Mapping[str, float] = field(default_factory=dict)

    def most_db(self, frequency_hz: Floats, conducted: bool) -> Floats:
        """The maximum uncertainty of a power: infinite where the standard sets none."""
        steps = self.conducted_db if conducted else self.radiated_db
        edges_hz, most_db = [edge for edge, _ in steps], [*(db for _, db in steps), math.inf]
        return np.array(most_db, dtype=np.float64)[np.searchsorted(edges_hz, frequency_hz, side="left")]

    def most(self, parameter: str, value: float) -> float:
        """The same for frequency, time and the like."""
        if parameter in self.relative:
            return self.relative[parameter] * abs(value)
        return self.absolute.get(parameter, math.inf)

    def decide(
        self, margin: Floats, uncertainty: Floats, most: Floats, guarded: bool, strict: bool = False
    ) -> Decision:
        """`margin` is positive inside the limit, be that upper or lower. A strict limit must not be reached."""
        # Rounded, so that a value exactly on the limit is not put over it by the last bit of a sum.
        excess = np.maximum(np.round(np.nan_to_num(uncertainty) - most, 9), 0)
        decided = np.round(margin - excess if self.excess_clause else margin, 9) + 0.0
        return Decision(
            margin=decided,
            excess=excess * bool(self.excess_clause),
            inside=decided > 0 if strict else decided >= 0,
            unknown=np.isnan(uncertainty),
            excessive=excess > 0,
            voided=(excess > 0) & (self.excess_clause is None),
            guarded=guarded & (np.isnan(uncertainty) | (np.round(np.abs(margin) - uncertainty, 9) < 0)),
        )

    def named(self, excessive: bool, guarded: bool) -> str:
        clause = self.excess_clause if excessive and self.excess_clause else self.clause
        return f"{clause}, guarded" if guarded else clause


@dataclass(frozen=True)
class Rules:
    """The standard's decision rule, and whether the user has chosen the guarded one."""

    standard: DecisionRule
    guarded: bool = False
