"""A pass that needs a raised limit rests on what raised it: a mitigation, or a user's own limits file."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pytest_uwb.arrays import Bools, to_db
from pytest_uwb.assumptions import Assumption
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.span import Span, listed, merged
from pytest_uwb.verdicts.context import Checks, Findings
from pytest_uwb.verdicts.masks import Limit, Mask
from pytest_uwb.verdicts.mitigations import Mitigations

SKIRT_RIPPLE_DB = 3.0  # by which noise and lines vary on the skirt of an emission


def over_plain_limits(spectrum: Spectrum, limit: Limit, guarded: bool) -> list[Piece]:
    """Return the pieces, with only those points that would not pass the limits that hold without any mitigation."""
    plain = Mask(limit.plain)
    found = []
    for piece in spectrum.pieces:
        guard_db = np.nan_to_num(piece.uncertainty_db) if guarded else 0.0
        is_over = piece.level_dbm + guard_db > plain.at(piece.frequency_hz)
        if piece.covers and is_over.any():
            found.append(piece.only(is_over))
    return found


def check_mitigations(over_plain: list[Piece], limit: Limit, mitigations: Mitigations, checks: Checks) -> Findings:
    """A raised limit holds only where its mitigations were shown. An emission lies where its highest point does."""
    findings = Findings(assumptions=mitigations.assumptions(limit.requires))
    shown = mitigations.shown_in(limit.requires)
    if not limit.span.without(shown):
        return findings
    if not shown:
        return Findings(doubts=(mitigations.why_not_shown(limit.requires, [limit.span]),))

    emissions: list[Span] = []
    hidden: list[Span] = []
    for piece in over_plain:
        is_over = np.isfinite(piece.reading)
        if not piece.settings.span.width and _is_shown(piece, shown):
            continue
        is_emission = is_over & checks.stands_out(piece)
        emissions += _unshown_emissions(piece, is_emission, shown)
        hidden += [part for one in piece.stretches(is_over & ~is_emission) for part in one.span.without(shown)]
    if emissions:
        return Findings(doubts=(mitigations.why_not_shown(limit.requires, merged(emissions) or emissions),))
    if hidden := merged(hidden):
        findings += Findings(assumptions=(_hidden_by_floor(hidden[0].hull(hidden[-1]).without(shown), limit),))
    return findings


def _unshown_emissions(piece: Piece, is_emission: Bools, shown: list[Span]) -> list[Span]:
    unshown = [stretch for stretch in piece.stretches(is_emission) if not _is_shown(stretch, shown)]
    return [stretch.span for stretch in unshown if not _is_skirt(stretch, piece, shown)]


def _is_shown(stretch: Piece, shown: list[Span]) -> bool:
    top = Span.at(stretch.frequency_hz[np.argmax(stretch.level_dbm)])
    return any(span.widened(stretch.settings.rbw_hz or 0.0).holds(top) for span in shown)


def _is_skirt(stretch: Piece, piece: Piece, shown: list[Span]) -> bool:
    """Return whether a stretch is only noise on a skirt: no higher than the points between it and a shown range."""
    at = int(np.argmax(stretch.level_dbm))
    top_hz = float(stretch.frequency_hz[at])
    edge_hz = min((span.nearest(top_hz).low for span in shown), key=lambda edge_hz: abs(edge_hz - top_hz))
    whole = replace(piece, reading=np.interp(piece.frequency_hz, piece.trace.x, piece.trace.level))
    between = whole.within(Span(min(top_hz, edge_hz), max(top_hz, edge_hz)))
    return between is not None and stretch.level_dbm[at] < between.level_dbm.min() + SKIRT_RIPPLE_DB


def _hidden_by_floor(hidden: Sequence[Span], limit: Limit) -> Assumption:
    return Assumption(
        "mask-unseen",
        f"Nothing exceeds the plain mask in {limit.unit} in {listed(hidden)}, where the noise floor hides it "
        f"and {' and '.join(limit.requires)} was not tested.",
        "Measure there with a lower noise floor, or attest `mask-unseen`.",
    )


def looser_than_profile(spectrum: Spectrum, limit: Limit, mitigations: Sequence[str]) -> tuple[Assumption, ...]:
    """Return an open assumption if these readings would not pass the table that a user's limits file has replaced."""
    if limit.profile is None:
        return ()
    profile = Mask.of(limit.profile, mitigations)
    found = []
    for stricter in profile.within(limit.span).limits:
        pieces = [piece for piece in spectrum.within(stricter.span).pieces if piece.covers]
        widening_db = max(float(to_db((stricter.per_hz or 1.0) / (limit.per_hz or 1.0))), 0.0)
        highest_dbm = max((piece.level_dbm.max() for piece in pieces), default=-np.inf)
        if min(highest_dbm, limit.dbm) + widening_db > stricter.dbm:
            text = f"The limit of {limit.dbm:g} {limit.unit} in {stricter.span} is meant, although the limits that "
            text += f"its file extends have {stricter.dbm:g} {stricter.unit} there."
            found.append(Assumption("limits", text, "Correct the limits file, or attest `limits`."))
    return tuple(found)
