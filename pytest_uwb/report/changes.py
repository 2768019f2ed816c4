"""Pairs the results of two runs, although ranges that follow from a measurement shift a little between them."""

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
    same_range: bool = True
    """False where a range was split or merged: verdicts can be compared then, but margins cannot."""

    @property
    def result(self) -> Result:
        result = self.after or self.before
        assert result is not None
        return result

    @property
    def moved(self) -> float | None:
        """What the margin gained."""
        before, after = self.before, self.after
        if not (before and after and self.same_range) or before.margin is None or after.margin is None:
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
    for *_, i, j in candidates:
        if i in gone and j in fresh:
            yield Change(gone.pop(i), fresh.pop(j))
    # What is left has been split or merged, or is really gone or new.
    heirs: set[int] = set()
    for a in gone.values():
        rest = {j: b for j, b in enumerate(new) if _shares(a, b) and (j in fresh or not _same(_span(a), _span(b)))}
        yield from (Change(a, b, same_range=False) for b in rest.values())
        heirs |= rest.keys()
        if not (rest and _mostly_in(_span(a), [_extent(b) for b in rest.values()])):
            yield Change(a, None)
    for j, b in fresh.items():
        if j not in heirs:
            yield Change(next((a for a in old if a.verdict == "pass" and _shares(a, b)), None), b, same_range=False)


def _extent(result: Result) -> Span:
    """A clause that was not measured at all has one result without a range."""
    return Span(*result.range_hz) if result.range_hz else EVERYWHERE


def _shares(a: Result, b: Result) -> bool:
    """More than an edge that has shifted."""
    return _mostly_in(_extent(a), [_extent(b)]) or _mostly_in(_extent(b), [_extent(a)])
