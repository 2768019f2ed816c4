"""A density mask outside the operating range, where most of it lies under any chamber's noise floor.

The mask is judged wherever it can be seen. An emission over it fails, unless a reference shows that it is not the
transmitter's. Where the floor, an ambient or a lack of data hides the mask, a pass rests on an open assumption.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from pytest_uwb.assumptions import Assumption
from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.measurands.noise_floor import is_over_without_floor
from pytest_uwb.procedures.bounds import with_bounds
from pytest_uwb.procedures.emission import Emission
from pytest_uwb.procedures.prominence import prominence
from pytest_uwb.procedures.references import stands_out, without_transmitter_dbm
from pytest_uwb.span import Span, kHz, listed, merged
from pytest_uwb.verdicts.judge import Judge
from pytest_uwb.verdicts.masks import Mask
from pytest_uwb.verdicts.raised_limits import looser_than_profile

TITLE = "The transmitter's emissions outside its operating range"
MIN_CLEARED_HZ = 10 * kHz  # less is only the seam of two sweeps
NO_REFERENCE = "a tx-disabled or unpowered trace would show whose emission this is"


def judge_outside_range(emission: Emission[Any], spectrum: Spectrum, mask: Mask, quantity: str = "") -> None:
    """Record where the transmitter is over a mask that need not be shown to hold, and where that mask is hidden.

    The spectrum may mix exact readings with upper bounds, such as a peak pre-scan under a mean mask.
    """
    judge = emission.judge
    bench = emission.bench
    spectrum = with_bounds(bench, spectrum.within(*mask.spans))
    shown = judge.mitigations.as_far_as_shown(mask)
    cleared = cleared_ranges(spectrum, shown)
    measured = [piece.span for piece in spectrum.pieces if piece.covers and not piece.reads_high + piece.reads_low]

    emissions: list[Piece] = []
    undecided: list[Span] = []
    for piece in spectrum.pieces:
        is_over = piece.level_dbm > shown.at(piece.frequency_hz)
        if not is_over.any():
            continue
        if not piece.reads_high:
            emissions += _emissions(bench, piece, shown)
        elif piece.span.without(cleared + measured):
            standing_out = piece.stretches(is_over & stands_out(bench, piece, without_transmitter_dbm(bench, piece)[0]))
            undecided += [part for one in standing_out for part in one.span.without(cleared + measured)]

    if hidden := merged(part for span in mask.spans for part in span.without(cleared)):
        judge.hidden = merged([*judge.hidden, *hidden])
        judge.assume(_unseen(hidden, mask))
    for limit in mask.limits:
        judge.assume(*looser_than_profile(spectrum, limit, judge.mitigations.standing()))
    judge.failures(Spectrum(tuple(emissions)), mask, TITLE, quantity=quantity)
    _report_unshown_mitigations(judge, Spectrum(tuple(emissions)), mask, quantity)
    if undecided := merged(undecided):
        judge.not_measured(_why_undecided(spectrum, undecided), undecided[0], quantity=quantity)


def cleared_ranges(spectrum: Spectrum, mask: Mask) -> list[Span]:
    """Return the ranges in which a reading or an upper bound lies under the mask.

    Within one trace and one limit, nothing is cleared between the first and the last point that is over it.
    """
    cleared = []
    for limit in mask.limits:
        for piece in spectrum.within(limit.span).pieces:
            if piece.reads_low or not piece.covers:
                continue
            over = piece.stretches(piece.level_dbm > limit.dbm)
            cleared += piece.span.without([over[0].span.hull(over[-1].span)] if over else [])
    return [span for span in cleared if span.width >= MIN_CLEARED_HZ]


def _emissions(bench: Bench, piece: Piece, mask: Mask) -> list[Piece]:
    """Return the points at which the transmitter alone is over the mask, and those at which it may be."""
    reference_dbm, how = without_transmitter_dbm(bench, piece)
    is_own = is_over_without_floor(piece.level_dbm, reference_dbm, mask.at(piece.frequency_hz))
    is_unknown = np.isnan(reference_dbm)
    if piece.settings.detector != "rms":
        is_own &= stands_out(bench, piece, reference_dbm)
    found = [piece.only(is_own).noting(warning=f"the transmitter's own: {how}")]
    if is_unknown.any():
        shape = prominence(bench, piece)
        found.append(piece.only(is_unknown & shape.certain).noting(warning=NO_REFERENCE))
        why = f"this may be an emission or a part of the floor: {NO_REFERENCE}"
        found.append(piece.only(is_unknown & shape.possible).noting(reads_high=why))
    return found


def _report_unshown_mitigations(judge: Judge, emissions: Spectrum, mask: Mask, quantity: str) -> None:
    """Record each emission that is under a raised limit, but over the plain one where no test has earned the raise."""
    for limit in mask.limits:
        inside = emissions.within(limit.span).pieces
        if not limit.requires or any(piece.level_dbm.max() > limit.dbm for piece in inside):
            continue
        if found := merged(one.span for piece in inside for one in piece.stretches(np.isfinite(piece.reading))):
            judge.inconclusive(judge.mitigations.why_not_shown(limit.requires, found), found[0], quantity=quantity)


def _unseen(hidden: list[Span], mask: Mask) -> Assumption:
    # The noise moves the ranges a little. With round edges, the modes of a device share one assumption.
    hidden = merged(Span(_rounded(span.low, math.floor), _rounded(span.high, math.ceil)) for span in hidden)
    return Assumption(
        "mask-unseen",
        f"Nothing exceeds the mask in {mask.limits[0].unit} in {', '.join(map(str, hidden))}, "
        "where the noise floor, an ambient or a lack of data hides it.",
        "Measure there with a lower noise floor, or attest `mask-unseen`.",
    )


def _rounded(edge_hz: float, direction: Callable[[float], int]) -> float:
    """Return an edge with two significant digits, unless it has only three, as the edges of a mask do."""
    if not edge_hz or float(f"{edge_hz:.3g}") == edge_hz:
        return edge_hz
    unit_hz = 10.0 ** (math.floor(math.log10(edge_hz)) - 1)
    return direction(edge_hz / unit_hz) * unit_hz


def _why_undecided(spectrum: Spectrum, undecided: list[Span]) -> str:
    reason = f"an upper bound, such as the peak pre-scan, shows an emission over the mask in {listed(undecided)}"
    causes = [gap.reason for gap in spectrum.gaps if gap.span.overlap(undecided[0])]
    causes += [why for piece in spectrum.within(undecided[0]).pieces for why in piece.reads_high]
    return f"{reason}: {causes[0]}"
