"""A prediction from a chip's settings: what it takes for granted, and the highest level that passes."""

import math
from collections.abc import Iterable

from pytest_uwb.assumptions import Assumption
from pytest_uwb.declare.device import Mode
from pytest_uwb.report.devices import measurand_of
from pytest_uwb.report.formatting import is_level, result_label
from pytest_uwb.report.margins import RATIOS
from pytest_uwb.span import MHz, Span
from pytest_uwb.verdicts.record import EutEntry, PredictionEntry
from pytest_uwb.verdicts.results import Result

SCATTER_DB = 0.02  # between two predictions of one signal. The highest level is lower by this, so that it passes
MAX_SHORTFALL_DB = 0.5  # a density that is further under the stated level lies on the signal's flank
FILTER_REACH_HZ = 100 * MHz  # so far beyond the signal, the widest filter still reads some of it

_REMEDY = "Measure the device."
_NO_SPURS = Assumption("mask-unseen", "The device has no harmonic, spur or noise that exceeds a mask.", _REMEDY)
_NO_DRIFT = Assumption("extremes", "The level and the frequencies hold over temperature and supply.", _REMEDY)


def assumptions_of(mode: Mode) -> tuple[Assumption, ...]:
    """Return what a predicted pass takes for granted, since no settings state it."""
    notes = mode.settings.notes if mode.settings else ()
    text = " ".join(["The chip sends what its settings give, and nothing else.", *notes])
    return Assumption("timing", text, _REMEDY), _NO_SPURS, _NO_DRIFT


def declared(modes: Iterable[Mode]) -> list[PredictionEntry]:
    """Return the record's entry for each predicted mode, before it has results."""
    return [
        PredictionEntry(
            mode=mode.name,
            level=mode.level.dbm,
            unit="dBm/MHz" if mode.level.per_hz else "dBm",
            emitted_hz=mode.settings.emitted.edges_hz,
        )
        for mode in modes
        if mode.settings and mode.level
    ]


def with_highest_level(entry: PredictionEntry, eut: EutEntry, results: Iterable[Result]) -> PredictionEntry:
    """Return the entry with the highest level that passes, and the limit that binds.

    The whole signal follows its level dB for dB. Beyond the signal, a result holds only the receiver's noise.
    """
    own = [result for result in results if result.mode == entry.mode]
    reach = Span(*entry.emitted_hz).widened(FILTER_REACH_HZ)
    binding, allowed = _binding_limit(entry, eut, own, reach)
    highest = allowed
    if obstacle := _obstacle(eut, own, reach):
        binding, highest = obstacle, None
    undecided = sum(result.verdict in ("not_measured", "inconclusive") for result in own)
    is_open = obstacle is not None and obstacle.verdict != "fail"
    found = {
        "highest_level": highest,
        "may_be_higher": highest is not None and binding is not None and binding.bound == "upper",
        "binding": result_label(binding) if binding else "",
        "binding_measurand": binding.measurand if binding else "",
        "binding_limit": binding.limit if binding else None,
        "binding_unit": binding.unit if binding else "",
        "allowed_level": allowed,
        "binding_is_open": is_open,
        "waived_by": binding.waived_by if binding else "",
        "undecided": undecided - is_open,
    }
    return entry.model_copy(update=found)


def _obstacle(eut: EutEntry, results: list[Result], reach: Span) -> Result | None:
    """Return the result that stands against a pass whatever the level is, if there is one."""
    fixed = [result for result in results if not _follows_level(eut, result)]
    # A limit that does not follow the level, such as a band edge, is missed or undecided at every level.
    if unmet := [result for result in fixed if result.verdict in ("fail", "inconclusive")]:
        return min(unmet, key=lambda result: (bool(result.waived_by), result.verdict != "fail"))
    # A limit on the signal's own level that was not judged may be the one that binds.
    unjudged = (result for result in fixed if result.verdict == "not_measured" and _lies_in(result, reach))
    return next((result for result in unjudged if measurand_of(eut, result).follows_power), None)


def _binding_limit(
    entry: PredictionEntry, eut: EutEntry, results: list[Result], reach: Span
) -> tuple[Result | None, float | None]:
    """Return the result whose limit on the level is reached first, and the highest level that it allows."""
    levels = [result for result in results if _follows_level(eut, result) and _lies_in(result, reach)]
    if not levels:
        return None, None
    binding = min(levels, key=lambda result: _margin_db(entry, result))
    return binding, math.floor(100 * (entry.level + _margin_db(entry, binding) - SCATTER_DB)) / 100


def _margin_db(entry: PredictionEntry, result: Result) -> float:
    """Return a result's margin, less what it reads under a stated density. A sweep may find a line a little lower."""
    margin_db = result.margin or 0.0
    if result.unit != "dBm/MHz" or entry.unit != result.unit or result.value is None:
        return margin_db
    shortfall_db = entry.level - result.value
    if 0 < shortfall_db < MAX_SHORTFALL_DB:
        return margin_db - shortfall_db
    return margin_db


def _follows_level(eut: EutEntry, result: Result) -> bool:
    """Return whether a result has a margin that shrinks by 1 dB when the level rises by 1 dB."""
    is_power = is_level(result.unit) and result.unit not in RATIOS and result.limit_side == "upper"
    return is_power and result.margin is not None and measurand_of(eut, result).follows_power


def _lies_in(result: Result, span: Span) -> bool:
    if result.frequency_hz is not None:
        return span.low <= result.frequency_hz <= span.high
    return result.range_hz is None or span.overlap(Span(*result.range_hz)) is not None
