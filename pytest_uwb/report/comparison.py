"""Pairs the results of two runs, although ranges that follow from a measurement shift a little between them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from pytest_uwb.report.devices import by_device, group_results
from pytest_uwb.report.formatting import is_level
from pytest_uwb.span import EVERYWHERE, Span
from pytest_uwb.verdicts.record import Record
from pytest_uwb.verdicts.results import Result

_MAX_DRIFT = 0.002  # of the frequency: so far a line or a narrow range may move and be the same one
_MIN_OVERLAP = 0.8  # of a range: so much must still be there

# Results of the earlier and of the later run that cover the same stretch of spectrum.
_Group = tuple[list[Result], list[Result]]


@dataclass(frozen=True)
class Change:
    """A result in two runs. It is None in the run that lacks it."""

    before: Result | None
    after: Result | None

    @property
    def result(self) -> Result:
        """The later result if there is one, else the earlier."""
        result = self.after or self.before
        assert result is not None
        return result

    @property
    def regrouped(self) -> bool:
        """Whether the range was split or merged."""
        return bool(self.before and self.after and not _same(_span(self.before), _span(self.after)))

    @property
    def moved(self) -> float | None:
        """What the margin gained: in dB for a level, else in the value's unit."""
        before, after = self.before, self.after
        if not (before and after) or before.margin is None or after.margin is None:
            return None
        comparable = before.unit == after.unit or (is_level(before.unit) and is_level(after.unit))
        return after.margin - before.margin if comparable else None

    @property
    def loss_db(self) -> float:
        """What the margin of a level lost, in dB. It is 0 for any other unit."""
        return -self.moved if self.moved and is_level(self.result.unit) else 0.0

    @property
    def pass_lost(self) -> bool:
        """Whether the result passed in the earlier run and does not in the later."""
        passed, passes = (result is not None and result.verdict == "pass" for result in (self.before, self.after))
        return passed and not passes


def compare_runs(before: Record, after: Record) -> list[Change]:
    """Pair the results of two runs. Devices are paired by name, unless each run has only one."""
    runs = [by_device(before), by_device(after)]
    by_name = any(len(devices) > 1 for devices in runs)

    def kind(r: Result) -> tuple[str, ...]:
        device = r.eut if by_name else ""
        return device, r.standard, r.clause, r.measurand, r.quantity, r.mode, r.condition, r.parameters

    old, new = (group_results((result for device in devices for result in device.results), kind) for devices in runs)
    return [
        change
        for key in old | new
        for change in sorted(_pair(old.get(key, []), new.get(key, [])), key=lambda change: _span(change.result))
    ]


def _span(result: Result) -> Span:
    return Span(*result.range_hz) if result.range_hz else Span(0.0, 0.0)


def _shift_hz(a: Span, b: Span) -> float:
    return abs(a.low - b.low) + (0.0 if a.high == b.high else abs(a.high - b.high))


def _same(a: Span, b: Span) -> bool:
    return _shift_hz(a, b) <= 2 * _MAX_DRIFT * a.low or (_mostly_in(a, [b]) and _mostly_in(b, [a]))


def _mostly_in(span: Span, others: list[Span]) -> bool:
    return sum(part.width for part in span.without(others)) < (1 - _MIN_OVERLAP) * span.width or any(
        other.holds(span) for other in others
    )


def _pair(old: list[Result], new: list[Result]) -> Iterator[Change]:
    """Pair the results of one clause, quantity, mode and condition by their ranges."""
    groups = _same_ranges(old, new)
    paired = {id(result) for group in groups for side in group for result in side}
    gone = [result for result in old if id(result) not in paired]
    fresh = [result for result in new if id(result) not in paired]
    groups += [([result], []) for result in gone]
    groups += [([], [result]) for result in fresh]
    for leftovers, others in ((gone, new), (fresh, old)):
        for leftover in leftovers:
            groups = _merge_around(leftover, others, groups)
    for group in groups:
        yield from _compare(*group)


def _same_ranges(old: list[Result], new: list[Result]) -> list[_Group]:
    """Pair results with the same range, the nearest first."""
    candidates = sorted(
        # Results in one range differ by their limits or units, or else only by their order.
        (_shift_hz(_span(a), _span(b)), (a.unit, a.limit_side) != (b.unit, b.limit_side), a.limit != b.limit, i, j)
        for i, a in enumerate(old)
        for j, b in enumerate(new)
        if _same(_span(a), _span(b))
    )
    free_old, free_new = dict(enumerate(old)), dict(enumerate(new))
    groups: list[_Group] = []
    for *_, i, j in candidates:
        if i in free_old and j in free_new:
            groups.append(([free_old.pop(i)], [free_new.pop(j)]))
    return groups


def _merge_around(leftover: Result, others: list[Result], groups: list[_Group]) -> list[_Group]:
    """Join a result that has no partner to those of the other run that it was split from or merged into."""
    related = {id(other) for other in others if _shares(leftover, other) and not _same(_span(leftover), _span(other))}
    related.add(id(leftover))
    apart: list[_Group] = []
    merged: _Group = ([], [])
    for old, new in groups:
        if any(id(result) in related for result in old + new):
            merged = (merged[0] + old, merged[1] + new)
        else:
            apart.append((old, new))
    return [*apart, merged]


def _compare(old: list[Result], new: list[Result]) -> Iterator[Change]:
    """Compare results over one stretch of spectrum: at their worst margins, and wherever a pass was lost."""
    worst_old, worst_new = _worst(old), _worst(new)
    yield Change(worst_old, worst_new)
    if not new or (len(old) == len(new) == 1 and _same(_span(old[0]), _span(new[0]))):
        return
    for earlier in old:
        for change in _lost_passes(earlier, new):
            if change.before is not worst_old or change.after is not worst_new:
                yield change


def _worst(results: list[Result]) -> Result | None:
    return min(results, key=lambda result: math.inf if result.margin is None else result.margin, default=None)


def _lost_passes(earlier: Result, new: list[Result]) -> Iterator[Change]:
    if earlier.verdict != "pass":
        return
    yield from (Change(earlier, later) for later in new if later.verdict != "pass" and _shares(earlier, later))
    if not _mostly_in(_extent(earlier), [_extent(later) for later in new]):
        yield Change(earlier, None)


def _extent(result: Result) -> Span:
    """A clause that was not measured at all has one result without a range."""
    return Span(*result.range_hz) if result.range_hz else EVERYWHERE


def _shares(a: Result, b: Result) -> bool:
    """Return whether two results share more of their ranges than an edge that has shifted."""
    return _mostly_in(_extent(a), [_extent(b)]) or _mostly_in(_extent(b), [_extent(a)])
