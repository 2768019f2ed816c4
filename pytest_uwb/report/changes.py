"""Pairs the results of two runs, although ranges that follow from a measurement shift a little between them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from pytest_uwb.report.devices import by_device, grouped
from pytest_uwb.report.words import is_level
from pytest_uwb.span import EVERYWHERE, Span
from pytest_uwb.verdicts.record import Record
from pytest_uwb.verdicts.results import Result

_DRIFT = 0.002  # of the frequency: so far a line or a sliver of a range may move and be the same one
_MOSTLY = 0.8  # of a range: so much must still be there


@dataclass(frozen=True)
class Change:
    before: Result | None
    after: Result | None

    @property
    def result(self) -> Result:
        result = self.after or self.before
        assert result is not None
        return result

    @property
    def regrouped(self) -> bool:
        """The range was split or merged."""
        return bool(self.before and self.after and not _same(_span(self.before), _span(self.after)))

    @property
    def moved(self) -> float | None:
        """What the margin gained."""
        before, after = self.before, self.after
        if not (before and after) or before.margin is None or after.margin is None:
            return None
        comparable = before.unit == after.unit or (is_level(before.unit) and is_level(after.unit))
        return after.margin - before.margin if comparable else None

    @property
    def loss_db(self) -> float:
        return -self.moved if self.moved and is_level(self.result.unit) else 0.0

    @property
    def pass_lost(self) -> bool:
        passed, passes = (result is not None and result.verdict == "pass" for result in (self.before, self.after))
        return passed and not passes


def changes(before: Record, after: Record) -> list[Change]:
    """Two runs of one device each are compared whatever the devices are called; others, name by name."""
    runs = [by_device(before), by_device(after)]
    by_name = any(len(devices) > 1 for devices in runs)

    def kind(r: Result) -> tuple[str, ...]:
        return r.eut if by_name else "", r.standard, r.clause, r.measurand, r.quantity, r.mode, r.condition

    old, new = (grouped((result for device in devices for result in device.results), kind) for devices in runs)
    return [
        change
        for key in old | new
        for change in sorted(_paired(old.get(key, []), new.get(key, [])), key=lambda change: _span(change.result))
    ]


def _span(result: Result) -> Span:
    return Span(*result.range_hz) if result.range_hz else Span(0.0, 0.0)


def _shift_hz(a: Span, b: Span) -> float:
    return abs(a.low - b.low) + (0.0 if a.high == b.high else abs(a.high - b.high))


def _same(a: Span, b: Span) -> bool:
    return _shift_hz(a, b) <= 2 * _DRIFT * a.low or (_mostly_in(a, [b]) and _mostly_in(b, [a]))


def _mostly_in(span: Span, others: list[Span]) -> bool:
    return sum(part.width for part in span.without(others)) < (1 - _MOSTLY) * span.width or any(
        other.holds(span) for other in others
    )


def _paired(old: list[Result], new: list[Result]) -> Iterator[Change]:
    candidates = sorted(
        # Results in one range differ by their limits or units, or else only by their order.
        (_shift_hz(_span(a), _span(b)), (a.unit, a.limit_side) != (b.unit, b.limit_side), a.limit != b.limit, i, j)
        for i, a in enumerate(old)
        for j, b in enumerate(new)
        if _same(_span(a), _span(b))
    )
    gone, fresh = dict(enumerate(old)), dict(enumerate(new))
    groups: list[tuple[list[Result], list[Result]]] = []
    for *_, i, j in candidates:
        if i in gone and j in fresh:
            groups.append(([gone.pop(i)], [fresh.pop(j)]))
    groups += [([a], []) for a in gone.values()] + [([], [b]) for b in fresh.values()]
    # What is left over joins the results that it was split from or merged into.
    for rest, others in [(a, new) for a in gone.values()] + [(b, old) for b in fresh.values()]:
        related = {id(rest)} | {id(r) for r in others if _shares(rest, r) and not _same(_span(rest), _span(r))}
        joining = [group for group in groups if any(id(r) in related for r in group[0] + group[1])]
        groups = [group for group in groups if not any(group is other for other in joining)]
        groups.append(([a for group in joining for a in group[0]], [b for group in joining for b in group[1]]))
    for group in groups:
        yield from _compared(*group)


def _compared(old: list[Result], new: list[Result]) -> Iterator[Change]:
    """Results over one stretch of spectrum: at their worst margins, and wherever a pass was lost."""
    worst_old, worst_new = (
        min(results, key=lambda r: math.inf if r.margin is None else r.margin, default=None) for results in (old, new)
    )
    yield Change(worst_old, worst_new)
    if not new or (len(old) == len(new) == 1 and _same(_span(old[0]), _span(new[0]))):
        return
    for a in (result for result in old if result.verdict == "pass"):
        lost = [b for b in new if b.verdict != "pass" and _shares(a, b)]
        yield from (Change(a, b) for b in lost if a is not worst_old or b is not worst_new)
        if not _mostly_in(_extent(a), [_extent(b) for b in new]):
            yield Change(a, None)


def _extent(result: Result) -> Span:
    """A clause that was not measured at all has one result without a range."""
    return Span(*result.range_hz) if result.range_hz else EVERYWHERE


def _shares(a: Result, b: Result) -> bool:
    """More than an edge that has shifted."""
    return _mostly_in(_extent(a), [_extent(b)]) or _mostly_in(_extent(b), [_extent(a)])
