"""Calibrated readings: what a clause computes with, and what the judge is given."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.bench.requests.request import Gap, Request
from pytest_uwb.calibration.path import CalibratedPath, Correction
from pytest_uwb.errors import NotMeasured
from pytest_uwb.instruments.traces import Settings, Trace
from pytest_uwb.measurands.spectrum import bin_edges
from pytest_uwb.span import Span, merged


@dataclass(frozen=True, eq=False)
class Piece:
    """The readings of one trace on one path, with everything that is known about their worth."""

    span: Span  # what it stands for
    frequency_hz: Floats
    reading: Floats
    corrections: tuple[Correction, ...]
    trace: Trace
    request: Request
    path: CalibratedPath
    evidence: tuple[str, ...]
    method: str = ""  # the clause that was followed
    warnings: tuple[str, ...] = ()
    reads_high: tuple[str, ...] = ()  # why the truth may be lower: such a piece can pass, never fail
    reads_low: tuple[str, ...] = ()  # why the truth may be higher: it can fail, never pass
    covers: bool = True  # if not, it counts only where it fails
    added_uncertainty_db: float = 0.0  # expanded
    net_of_floor: bool = False  # the unpowered reading has been subtracted

    @property
    def settings(self) -> Settings:
        return self.trace.settings

    @property
    def rbw_hz(self) -> float:
        assert self.settings.rbw_hz is not None
        return self.settings.rbw_hz

    @cached_property
    def correction_db(self) -> Floats:
        return sum((term.db(self.frequency_hz) for term in self.corrections), np.zeros_like(self.frequency_hz))

    @cached_property
    def level_dbm(self) -> Floats:
        """As e.i.r.p."""
        return self.reading + self.correction_db

    @property
    def uncertainty_db(self) -> Floats:
        return np.hypot(self.path.uncertainty_db(self.frequency_hz), self.added_uncertainty_db)

    def within(self, span: Span) -> "Piece | None":
        """The bins that reach into a span."""
        shared = self.span.overlap(span)
        if shared is None or len(self.frequency_hz) == 1:
            return replace(self, span=shared) if shared else None
        edges = bin_edges(self.frequency_hz)
        first = min(max(int(np.searchsorted(edges, shared.low, side="right")) - 1, 0), len(self.reading) - 1)
        kept = slice(first, max(int(np.searchsorted(edges, shared.high, side="left")), first + 1))
        return replace(self, span=shared, frequency_hz=self.frequency_hz[kept], reading=self.reading[kept])

    def plus(self, label: str, clause: str, db: float) -> "Piece":
        return replace(self, corrections=(*self.corrections, Correction.constant(label, clause, db))) if db else self

    def noting(self, method: str = "", warning: str = "", reads_high: str = "", reads_low: str = "") -> "Piece":
        def added(old: tuple[str, ...], new: str) -> tuple[str, ...]:
            return (*old, new) if new and new not in old else old

        return replace(
            self,
            method=method or self.method,
            warnings=added(self.warnings, warning),
            reads_high=added(self.reads_high, reads_high),
            reads_low=added(self.reads_low, reads_low),
        )

    def doubting(self, doubts: Iterable[str]) -> "Piece":
        """With reasons why it can neither pass nor fail."""
        piece = self
        for doubt in doubts:
            piece = piece.noting(reads_high=doubt, reads_low=doubt)
        return piece

    @property
    def doubts(self) -> list[str]:
        return [reason for reason in self.reads_high if reason in self.reads_low]


@dataclass(frozen=True)
class Spectrum:
    """Pieces, which may overlap, and the gaps between them."""

    pieces: tuple[Piece, ...] = ()
    gaps: tuple[Gap, ...] = ()

    def __add__(self, other: "Spectrum") -> "Spectrum":
        """Both together. A gap in the one that the other covers is no gap."""
        pieces = self.pieces + other.pieces
        covered, gaps = [piece.span for piece in pieces if piece.covers], list[Gap]()
        for gap in self.gaps + other.gaps:
            gaps += [replace(gap, span=part) for part in gap.span.without(covered + [known.span for known in gaps])]
        return Spectrum(pieces, tuple(sorted(gaps)))

    def each(self, change: Callable[[Piece], Piece]) -> "Spectrum":
        return Spectrum(tuple(map(change, self.pieces)), self.gaps)

    def noting(self, method: str = "", warning: str = "", reads_high: str = "", reads_low: str = "") -> "Spectrum":
        return self.each(lambda piece: piece.noting(method, warning, reads_high, reads_low))

    def within(self, *spans: Span) -> "Spectrum":
        pieces = (piece.within(span) for span in spans for piece in self.pieces)
        gaps = (replace(gap, span=part) for span in spans for gap in self.gaps if (part := gap.span.overlap(span)))
        return Spectrum(tuple(piece for piece in pieces if piece), tuple(gaps))

    def without(self, spans: Iterable[Span]) -> "Spectrum":
        return self.within(*Span(0.0, np.inf).without(spans))

    def filled(self, stand_in: Callable[[Span], "Spectrum"]) -> "Spectrum":
        """With its gaps measured in another way. What stays open keeps its first reason."""
        return sum((stand_in(span) for span in merged(gap.span for gap in self.gaps)), self)

    def as_lower_bound(self, reason: str) -> "Spectrum":
        """Readings that can show a failure, but stand for nothing otherwise."""
        return Spectrum(tuple(replace(piece.noting(reads_low=reason), covers=False) for piece in self.pieces))

    def whole(self) -> "Spectrum":
        if self.gaps:
            raise NotMeasured(self.gaps[0].reason)
        return self

    def stitched(self) -> tuple[Floats, Floats]:
        """Frequencies and levels as one trace. Where pieces overlap, each point has the highest of them."""
        pieces = [piece for piece in self.pieces if piece.covers]
        frequency_hz = np.unique(np.concatenate([piece.frequency_hz for piece in pieces]))
        levels = [np.interp(frequency_hz, p.frequency_hz, p.level_dbm, left=-np.inf, right=-np.inf) for p in pieces]
        return frequency_hz, np.max(levels, axis=0)

    def highest(self) -> tuple[Piece, int]:
        """The piece and the index of the highest level."""
        piece = max((piece for piece in self.pieces if piece.covers), key=lambda piece: piece.level_dbm.max())
        return piece, int(np.argmax(piece.level_dbm))
