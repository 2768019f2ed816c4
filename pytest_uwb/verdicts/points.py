"""The verdict of each point of a piece against one limit."""

from collections.abc import Callable

import numpy as np

from pytest_uwb.arrays import Bools, Floats
from pytest_uwb.bench.spectrum import Piece
from pytest_uwb.doubts import WORST_CASE, of_kind
from pytest_uwb.measurands.noise_floor import CLEAR_SNR_DB, is_over_without_floor
from pytest_uwb.span import hertz
from pytest_uwb.tolerances import ARITHMETIC_DIGITS, exceeds
from pytest_uwb.verdicts.masks import Limit
from pytest_uwb.verdicts.results import Result, Term, Verdict
from pytest_uwb.verdicts.rules import Causes, Decision, Rules

FLOOR_OVER_LIMIT = (
    "the noise floor, not the device, may be over the limit: "
    "lower it with a shorter range, more gain or less attenuation"
)
BIN_ACROSS_EDGE = "this point's bin lies across the limit's edge: use more points"
NO_FLOOR = "no unpowered reading shows that this is the device and not the noise floor"


def worst_point(
    piece: Piece, limit: Limit, rules: Rules, floor: Callable[[Piece], Floats], strict: bool = False
) -> Result | None:
    """Return the worst failing point, or else the worst undecided one, or else the worst, if any counts."""
    is_owned = limit.owns(piece.frequency_hz)
    counts = _points_that_count(piece, is_owned)
    max_uncertainty_db = rules.standard.most_db(piece.frequency_hz, piece.path.is_conducted)
    margin_db = limit.dbm - piece.level_dbm
    decision = rules.standard.decide(margin_db, piece.uncertainty_db, max_uncertainty_db, rules.guarded, strict)
    is_over = counts & ~decision.inside

    floor_dbm = np.full_like(piece.reading, np.nan)
    if is_over.any() and not piece.doubts and not piece.net_of_floor:
        floor_dbm = floor(piece)

    causes: Causes = [(is_over, reason) for reason in piece.reads_high]
    causes += [(decision.inside, reason) for reason in piece.reads_low]
    causes.append((is_over & ~is_owned & _has_bins_wider_than_filter(piece), BIN_ACROSS_EDGE))
    causes.append((is_over & _floor_may_be_cause(piece, floor_dbm, limit.dbm - decision.excess), FLOOR_OVER_LIMIT))
    causes += decision.undecided(f"path {piece.path.name}")

    worst = _worst_of(counts, is_over, causes, decision)
    if worst is None or (worst[0] != "fail" and not piece.covers):
        return None
    verdict, at = worst
    result = describe_point(piece, at, limit.unit, verdict).with_fields(
        limit=limit.dbm,
        margin=float(decision.margin[at]),
        decision_rule=rules.standard.named(bool(decision.excessive[at]), rules.guarded),
        reason=_reason_at(causes, at),
        objections=tuple(reason for reason in piece.reads_low if reason not in piece.doubts),
    )
    if verdict == "fail":
        result = _with_caveats_of_failure(result, piece, float(floor_dbm[at]))
    if np.isinf(max_uncertainty_db[at]) and rules.standard.radiated_db:
        warning = f"the standard sets no maximum uncertainty at {hertz(piece.frequency_hz[at])}"
        result = result.with_fields(warnings=[warning])
    return result


def _points_that_count(piece: Piece, is_owned: Bools) -> Bools:
    """Return the points that lie under the limit. If none does, or the bins are wide, all that reach into it count."""
    if _has_bins_wider_than_filter(piece) or (piece.span.width > 0 and not is_owned.any()):
        return np.ones_like(is_owned)
    return is_owned


def _reason_at(causes: Causes, at: int) -> str:
    return "; ".join(dict.fromkeys(reason for where, reason in causes if where[at]))


def _with_caveats_of_failure(result: Result, piece: Piece, floor_dbm: float) -> Result:
    """Return a failure that says if it comes from a worst-case formula, or if no floor was seen."""
    result = result.with_fields(reason="; ".join(of_kind(piece.warnings, WORST_CASE)))
    if np.isnan(floor_dbm) and not piece.net_of_floor:
        return result.with_fields(warnings=[NO_FLOOR])
    return result


def _has_bins_wider_than_filter(piece: Piece) -> bool:
    """Such a bin may have seen its level anywhere in itself, even across the limit's edge."""
    if len(piece.reading) == 1:
        return False
    return exceeds(float(np.diff(piece.frequency_hz).max()), piece.settings.rbw_hz or 0.0)


def _floor_may_be_cause(piece: Piece, floor_dbm: Floats, limit_dbm: Floats) -> Bools:
    """Return where the floor may have put a reading over the limit. A floor that is not known is no excuse."""
    is_significant = floor_dbm > limit_dbm - CLEAR_SNR_DB
    return is_significant & ~is_over_without_floor(piece.level_dbm, floor_dbm, limit_dbm, piece.settings.detector)


def _worst_of(counts: Bools, is_over: Bools, causes: Causes, decision: Decision) -> tuple[Verdict, int] | None:
    """Return the worst verdict of any point, and the index of the point that has it with the lowest margin."""
    is_undecided = counts & np.any([where for where, _ in causes], axis=0)
    classes: dict[Verdict, Bools] = {"fail": is_over & ~is_undecided, "inconclusive": is_undecided, "pass": counts}
    for verdict, where in classes.items():
        if where.any():
            return verdict, int(np.argmin(np.where(where, decision.margin, np.inf)))
    return None


def describe_point(piece: Piece, at: int, unit: str, verdict: Verdict) -> Result:
    """Return one point as a result, with all that a reader needs to redo the sum."""
    frequency_hz = piece.frequency_hz[at : at + 1]
    uncertainty_db = float(piece.uncertainty_db[at])
    only_high = set(piece.reads_high) - set(piece.doubts)
    only_low = set(piece.reads_low) - set(piece.doubts)
    result = Result(
        verdict=verdict,
        value=round(float(piece.level_dbm[at]), ARITHMETIC_DIGITS),
        unit=unit,
        frequency_hz=float(frequency_hz[0]),
        method=piece.method,
        uncertainty=None if np.isnan(uncertainty_db) else round(uncertainty_db, ARITHMETIC_DIGITS),
        reading=float(piece.reading[at]),
        reading_unit=piece.trace.unit.replace("u", "µ"),
        corrections=[
            Term(label=term.label, clause=term.clause, db=float(term.db(frequency_hz)[0])) for term in piece.corrections
        ],
        settings=piece.settings.described() | piece.request.scene.position.described(),
        path=piece.path.name,
        evidence=list(piece.evidence),
        doubts=tuple(piece.doubts),
        warnings=[*piece.warnings, *sorted(only_high | only_low)],
    ).assuming(piece.assumptions)
    if only_high and not only_low:
        return result.with_fields(bound="upper")
    if only_low and not only_high:
        return result.with_fields(bound="lower")
    return result
