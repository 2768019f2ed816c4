"""Frequency ranges, and how quantities are printed."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce

from pytest_uwb.tolerances import ARITHMETIC_ERROR

kHz, MHz, GHz = 1e3, 1e6, 1e9
ms, us = 1e-3, 1e-6

# Edges closer than this are the same edge: instruments and files round their frequencies.
SLIVER_HZ = 1.0
MAX_LISTED = 8


@dataclass(frozen=True, order=True)
class Span:
    """A frequency range in Hz. Equal edges mean one frequency, as in zero span."""

    low: float
    high: float

    @property
    def width(self) -> float:
        """The distance between the edges, in Hz."""
        return self.high - self.low

    @property
    def centre(self) -> float:
        """The middle between the edges, in Hz."""
        return (self.low + self.high) / 2

    @property
    def edges_hz(self) -> tuple[float, float]:
        """The lower and the upper edge."""
        return self.low, self.high

    @classmethod
    def at(cls, frequency_hz: float) -> "Span":
        """Return the span of one frequency."""
        return cls(float(frequency_hz), float(frequency_hz))

    def nearest(self, frequency_hz: float) -> "Span":
        """Return the one frequency within this span that is nearest to the given one."""
        return Span.at(min(max(float(frequency_hz), self.low), self.high))

    def widened(self, by_hz: float) -> "Span":
        """Return the span with each edge moved outwards by this much. It stops at 0 Hz."""
        return Span(max(self.low - by_hz, 0.0), self.high + by_hz)

    def hull(self, other: "Span") -> "Span":
        """Return the smallest span that holds this one and the other."""
        return Span(min(self.low, other.low), max(self.high, other.high))

    def holds(self, other: "Span") -> bool:
        """Return whether the other span lies wholly within this one."""
        return self.low - SLIVER_HZ <= other.low and other.high <= self.high + SLIVER_HZ

    def overlap(self, other: "Span") -> "Span | None":
        """Return the shared part, or None. Ranges that only touch share nothing, but a point can lie on an edge."""
        shared = Span(max(self.low, other.low), min(self.high, other.high))
        is_point = min(self.width, other.width) == 0
        return shared if shared.width > SLIVER_HZ or (is_point and shared.width == 0) else None

    def without(self, others: Iterable["Span"]) -> list["Span"]:
        """Return the parts that none of the others covers."""
        if self.width == 0:
            return [] if any(other.holds(self) for other in others) else [self]
        parts, low = [], self.low
        for other in sorted(other for other in others if other.width > 0):
            parts.append(Span(low, min(other.low, self.high)))
            low = max(low, other.high)
        parts.append(Span(low, self.high))
        return [part for part in parts if part.width > SLIVER_HZ]

    def __str__(self) -> str:
        if self.width == 0:
            return hertz(self.low)
        if math.isinf(self.high):
            return f"above {hertz(self.low)}"
        if self.low == 0:
            return f"up to {hertz(self.high)}"
        low, high = hertz(self.low), hertz(self.high)
        return f"{low.split()[0]}–{high}" if low.split()[1] == high.split()[1] else f"{low}–{high}"


EVERYWHERE = Span(0.0, math.inf)


def merged(spans: Iterable[Span]) -> list[Span]:
    """Return the same frequencies as the fewest spans, in rising order."""
    return EVERYWHERE.without(EVERYWHERE.without(spans))


def hull_of(spans: Iterable[Span]) -> Span:
    """Return the smallest span that holds all of these."""
    return reduce(Span.hull, spans)


def listed(spans: Sequence[Span]) -> str:
    """Return spans as text. A long list is cut short."""
    words = [str(span) for span in spans[:MAX_LISTED]]
    if len(spans) > MAX_LISTED:
        words.append("…")
    return ", ".join(words)


def hertz(value_hz: float) -> str:
    """Return a frequency as text with its unit, such as "6.5 GHz"."""
    return _scaled(value_hz, ((GHz, "GHz"), (MHz, "MHz"), (kHz, "kHz"), (1.0, "Hz")))


def seconds(value_s: float) -> str:
    """Return a time as text with its unit, such as "2 ms"."""
    return _scaled(value_s, ((1.0, "s"), (ms, "ms"), (us, "µs"), (1e-9, "ns")))


def _scaled(value: float, units: tuple[tuple[float, str], ...]) -> str:
    size, unit = next(((size, unit) for size, unit in units if abs(value) >= size * (1 - ARITHMETIC_ERROR)), units[-1])
    return f"{value / size:.6g} {unit}"
