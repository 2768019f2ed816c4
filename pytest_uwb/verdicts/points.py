"""The verdict of each point of a piece against one limit."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pytest_uwb.arrays import Bools, Floats, from_db, to_db
from pytest_uwb.bench.spectrum import Piece
from pytest_uwb.span import hertz
from pytest_uwb.verdicts.masks import Limit
from pytest_uwb.verdicts.results import Result, Term, Verdict
from pytest_uwb.verdicts.rules import Decision, DecisionRule

CLEAR_OF_FLOOR_DB = 3.0  # less than this above the floor, a reading is not shown to be the device's
NEGLIGIBLE_FLOOR_DB = 10.0  # a floor this far under the limit is no excuse
RANK: dict[Verdict, int] = {"fail": 0, "inconclusive": 1, "pass": 2}

Causes = list[tuple[Bools, str]]  # where a verdict cannot be given, and why


@dataclass(frozen=True)
class Rules:
    """The standard's rule and the user's choice."""

    standard: DecisionRule
    guarded: bool = False


def undecided(decision: Decision, who: str) -> Causes:
    return [
        (decision.voided, "the uncertainty is larger than the standard allows"),
        (decision.unknown & (decision.inside | decision.guarded), f"the bench file states no uncertainty for {who}"),
        (decision.guarded & ~decision.unknown, "the value lies within its uncertainty of the limit (guarded rule)"),
    ]


def worst_point(
    piece: Piece, limit: Limit, rules: Rules, floor: Callable[[Piece], Floats], strict: bool = False
) -> Result | None:
    """The worst failing point; or else the worst undecided one; or else the worst. None if no point counts."""
    frequency_hz, level = piece.frequency_hz, piece.level_dbm
    owned = limit.owns(frequency_hz)
    # A bin wider than its filter may have seen its level anywhere in itself, even across the limit's edge.
    is_coarse = len(level) > 1 and bool(np.diff(frequency_hz).max() > 1.01 * (piece.settings.rbw_hz or 0))
    counts = np.ones_like(owned) if is_coarse or (piece.span.width > 0 and not owned.any()) else owned
    most_db = rules.standard.most_db(frequency_hz, piece.path.is_conducted)
    decision = rules.standard.decide(limit.dbm - level, piece.uncertainty_db, most_db, rules.guarded, strict)
    over = counts & ~decision.inside

    causes: Causes = [(over, reason) for reason in piece.reads_high]
    causes += [(decision.inside, reason) for reason in piece.reads_low]
    causes.append((over & ~owned & is_coarse, "this point's bin lies across the limit's edge: use more points"))
    floor_dbm = np.full_like(level, np.nan)
    if over.any() and not piece.doubts and not piece.net_of_floor:
        floor_dbm = floor(piece)
        hidden = over & ~_shown_over(piece, floor_dbm, limit.dbm - decision.excess)
        advice = "lower it with a shorter range, more gain or less attenuation"
        causes.append((hidden, f"the noise floor, not the device, may be over the limit: {advice}"))
    causes += undecided(decision, f"path {piece.path.name}")

    doubted = counts & np.any([where for where, _ in causes], axis=0)
    classes: dict[Verdict, Bools] = {"fail": over & ~doubted, "inconclusive": doubted, "pass": counts}
    verdict = next((verdict for verdict, where in classes.items() if where.any()), None)
    if verdict is None or (verdict != "fail" and not piece.covers):
        return None
    at = int(np.argmin(np.where(classes[verdict], decision.margin, np.inf)))
    result = described(piece, at, limit.unit, verdict)
    result.limit, result.margin = limit.dbm, float(decision.margin[at])
    result.decision_rule = rules.standard.named(bool(decision.excessive[at]), rules.guarded)
    result.reason = "; ".join(dict.fromkeys(reason for where, reason in causes if where[at]))
    if verdict == "fail" and np.isnan(floor_dbm[at]) and not piece.net_of_floor:
        result.warnings.append("no unpowered reading shows that this is the device and not the noise floor")
    if np.isinf(most_db[at]) and rules.standard.radiated_db:
        result.warnings.append(f"the standard sets no maximum uncertainty at {hertz(frequency_hz[at])}")
    return result


def _shown_over(piece: Piece, floor_dbm: Floats, limit_dbm: Floats) -> Bools:
    """Where the device alone is over the limit. An unknown floor is no excuse."""
    # Powers add in an RMS detector. In a peak detector, at worst, voltages do.
    exponent = 1 if piece.settings.detector == "rms" else 2
    alone_dbm = exponent * to_db(from_db(piece.level_dbm / exponent) - from_db(floor_dbm / exponent))
    is_clear = (piece.level_dbm >= floor_dbm + CLEAR_OF_FLOOR_DB) & (alone_dbm > limit_dbm)
    return np.isnan(floor_dbm) | is_clear | (floor_dbm <= limit_dbm - NEGLIGIBLE_FLOOR_DB)


def described(piece: Piece, at: int, unit: str, verdict: Verdict) -> Result:
    """One point, with all that a reader needs to redo the sum."""
    frequency_hz, uncertainty_db = piece.frequency_hz[at : at + 1], float(piece.uncertainty_db[at])
    high, low = (set(reasons) - set(piece.doubts) for reasons in (piece.reads_high, piece.reads_low))
    return Result(
        verdict=verdict,
        value=round(float(piece.level_dbm[at]), 9),
        unit=unit,
        frequency_hz=float(frequency_hz[0]),
        method=piece.method,
        uncertainty=None if np.isnan(uncertainty_db) else round(uncertainty_db, 9),
        bound="upper" if high and not low else "lower" if low and not high else None,
        reading=float(piece.reading[at]),
        reading_unit=piece.trace.unit.replace("u", "µ"),
        corrections=[
            Term(label=term.label, clause=term.clause, db=float(term.db(frequency_hz)[0])) for term in piece.corrections
        ],
        settings=piece.settings.described() | piece.request.scene.position.described(),
        path=piece.path.name,
        evidence=list(piece.evidence),
        warnings=[*piece.warnings, *sorted(high | low)],
    )
