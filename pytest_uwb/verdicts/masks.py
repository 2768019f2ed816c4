"""A limit table as it applies to one device."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pytest_uwb.arrays import Bools, Floats
from pytest_uwb.declare.limits import Segment, Table
from pytest_uwb.span import SLIVER_HZ, Span, hertz


@dataclass(frozen=True)
class Limit:
    """One segment of a mask: at most `dbm` over `span`, in a bandwidth of `per_hz` or as a plain power."""

    span: Span
    dbm: float
    per_hz: float | None = None
    source: str = ""
    unconfirmed: bool = False
    requires: tuple[str, ...] = ()  # the mitigations that have raised it
    plain: tuple["Limit", ...] = ()  # the limits of its table that hold without them
    owns_low: bool = True
    owns_high: bool = True
    quantity: str = ""  # the name of its results, where one mask holds limits of several kinds
    profile: Table | None = None  # the table that a user's own has replaced, if that is stricter anywhere

    @property
    def unit(self) -> str:
        """The unit of the level, such as dBm/MHz."""
        return "dBm" if self.per_hz is None else f"dBm/{hertz(self.per_hz).removeprefix('1 ')}"

    def owns(self, frequency_hz: Floats) -> Bools:
        """Return at which frequencies this limit holds. One on an edge belongs to one of the two neighbours."""
        low = self.span.low + (-SLIVER_HZ if self.owns_low else SLIVER_HZ)
        high = self.span.high + (SLIVER_HZ if self.owns_high else -SLIVER_HZ)
        return (frequency_hz > low) & (frequency_hz < high)


@dataclass(frozen=True)
class Mask:
    """Limits that do not overlap, by rising frequency."""

    limits: tuple[Limit, ...] = ()

    @classmethod
    def of(cls, table: Table | None, mitigations: Sequence[str] = ()) -> "Mask":
        """Return a table's limits, raised by these mitigations. Of two alike, the first mitigation's counts."""
        if table is None:
            return cls()

        def limit(segment: Segment) -> Limit:
            level = segment.max
            found = Limit(segment.range, level.dbm, level.per_hz, table.source or "", segment.unconfirmed)
            return replace(found, requires=segment.requires, profile=table.profile)

        plain = [limit(segment) for segment in table.segments if not segment.requires]
        raised = [limit(each) for each in table.segments if each.requires and set(each.requires) <= set(mitigations)]
        raised.sort(key=lambda each: (-each.dbm, max(map(mitigations.index, each.requires))))
        limits: list[Limit] = []
        for each in [*raised, *plain]:
            under = tuple(sorted(plain, key=lambda other: other.span)) if each.requires else ()
            parts = each.span.without(known.span for known in limits)
            limits += [replace(each, span=part, plain=under) for part in parts]
        return cls(_with_edges(sorted(limits, key=lambda each: each.span), table.edges))

    @property
    def spans(self) -> list[Span]:
        """The range of each limit."""
        return [limit.span for limit in self.limits]

    def within(self, *spans: Span) -> "Mask":
        """Return the parts that lie in these spans. An edge that the cut makes belongs to the part that is kept."""
        return Mask(
            tuple(
                replace(
                    limit,
                    span=part,
                    owns_low=limit.owns_low or part.low > limit.span.low,
                    owns_high=limit.owns_high or part.high < limit.span.high,
                )
                for span in spans
                for limit in self.limits
                if (part := limit.span.overlap(span))
            )
        )

    def closed(self, domain: Span) -> "Mask":
        """Return the mask with an open end, at 0 Hz or at infinity, moved to the end of a domain."""
        if not self.limits:
            return self
        low_hz = domain.low if self.limits[0].span.low == 0 else 0.0
        high_hz = domain.high if self.limits[-1].span.high == np.inf else np.inf
        return self.within(Span(low_hz, high_hz))

    def range_holding(self, band: Span) -> Span | None:
        """Return the range of the segments that a band reaches into, if there are any."""
        holding = [span for span in self.spans if span.overlap(band)]
        return holding[0].hull(holding[-1]) if holding else None

    def at(self, frequency_hz: Floats) -> Floats:
        """Return the limit in dBm at each frequency. It is infinite where there is none."""
        level = np.full_like(frequency_hz, np.inf)
        for limit in self.limits:
            level = np.where(limit.owns(frequency_hz), np.minimum(level, limit.dbm), level)
        return level


def _with_edges(limits: list[Limit], rule: str | None) -> tuple[Limit, ...]:
    """Return the limits with each frequency at which two meet given to one of them, by the table's rule."""
    for n in range(len(limits) - 1):
        below, above = limits[n], limits[n + 1]
        if above.span.low - below.span.high <= SLIVER_HZ:
            density_db = 10 * np.log10((above.per_hz or 1) / (below.per_hz or 1))
            is_stricter = below.dbm + density_db <= above.dbm
            below_owns = {"lower-segment": True, "upper-segment": False}.get(rule or "", bool(is_stricter))
            limits[n], limits[n + 1] = replace(below, owns_high=below_owns), replace(above, owns_low=not below_owns)
    return tuple(limits)
