"""Calibrated readings: what a clause computes with, and what the judge is given."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pytest_uwb.arrays import Bools, Floats
from pytest_uwb.assumptions import Assumption, distinct
from pytest_uwb.bench.requests.request import Gap, Request
from pytest_uwb.calibration.path import CalibratedPath, Correction
from pytest_uwb.errors import NoRecordings, NoRmsDetector, NotMeasured
from pytest_uwb.instruments.traces import Settings, Trace
from pytest_uwb.measurands.spectrum import bin_edges, envelope, runs
from pytest_uwb.span import EVERYWHERE, SLIVER_HZ, Span, merged


@dataclass(frozen=True, eq=False)
class Piece:
    """The readings of one trace on one path, with their corrections and the reasons why they may be wrong."""

    span: Span  # the range that it stands for
    frequency_hz: Floats
    reading: Floats  # in the trace's unit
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
    assumptions: tuple[Assumption, ...] = ()  # what a pass of these readings rests on

    @property
    def settings(self) -> Settings:
        """The settings that were really in force."""
        return self.trace.settings

    @property
    def rbw_hz(self) -> float:
        """The resolution bandwidth of an analyser's trace."""
        assert self.settings.rbw_hz is not None
        return self.settings.rbw_hz

    @cached_property
    def correction_db(self) -> Floats:
        """The sum of the corrections at each point."""
        return sum((term.db(self.frequency_hz) for term in self.corrections), np.zeros_like(self.frequency_hz))

    @cached_property
    def level_dbm(self) -> Floats:
        """The e.i.r.p. at each point: the reading plus its corrections."""
        return self.reading + self.correction_db

    @property
    def uncertainty_db(self) -> Floats:
        """The expanded uncertainty at each point. It is NaN if the bench file states none."""
        return np.hypot(self.path.uncertainty_db(self.frequency_hz), self.added_uncertainty_db)

    @property
    def doubts(self) -> list[str]:
        """The reasons why it can neither pass nor fail."""
        return [reason for reason in self.reads_high if reason in self.reads_low]

    def within(self, span: Span) -> "Piece | None":
        """Return the bins that reach into a span, or None if none does."""
        shared = self.span.overlap(span)
        if shared is None:
            return None
        if len(self.frequency_hz) == 1:
            return replace(self, span=shared)
        edges_hz = bin_edges(self.frequency_hz)
        first = int(np.searchsorted(edges_hz, shared.low, side="right")) - 1
        first = min(max(first, 0), len(self.reading) - 1)
        stop = max(int(np.searchsorted(edges_hz, shared.high, side="left")), first + 1)
        return self._points(slice(first, stop), shared)

    def point(self, at: int, span: Span | None = None) -> "Piece":
        """Return the point of this index alone. It stands for `span`, or else for the piece's whole span."""
        return self._points(slice(at, at + 1), span or self.span)

    def stretches(self, where: Bools) -> list["Piece"]:
        """Return one piece for each run of neighbouring points that are selected."""
        edges_hz = bin_edges(self.frequency_hz)
        found = []
        for start, stop in runs(where):
            bins = Span(float(edges_hz[start]), float(edges_hz[stop]))
            found.append(self._points(slice(start, stop), bins.overlap(self.span) or self.span))
        return found

    def only(self, where: Bools) -> "Piece":
        """Return the piece with no level at the points that are not selected. It still stands for its whole span."""
        return replace(self, reading=np.where(where, self.reading, -np.inf))

    def _points(self, kept: slice, span: Span) -> "Piece":
        return replace(self, span=span, frequency_hz=self.frequency_hz[kept], reading=self.reading[kept])

    def highest_of(self, others: Iterable["Piece"], span: Span, points: int) -> Floats:
        """Return the highest reading of other pieces within some `points` of each of this one's. NaN means none.

        The other pieces were asked for over `span`. A point of this piece that lies beyond it takes its end.
        """
        highest = np.full_like(self.reading, np.nan)
        clipped_hz = np.clip(self.frequency_hz, span.low, span.high)
        for other in others:
            reading = np.interp(self.frequency_hz, other.frequency_hz, envelope(other.reading, points))
            is_inside = np.abs(clipped_hz - other.span.centre) <= other.span.width / 2 + SLIVER_HZ
            highest = np.where(is_inside, np.fmax(highest, reading), highest)
        return highest

    def plus(self, label: str, clause: str, db: float | Floats) -> "Piece":
        """Return the piece with one more correction: a constant, or a value for each of its points."""
        if isinstance(db, np.ndarray) and db.ndim:
            frequency_hz, values_db = self.frequency_hz, db
            term = Correction(label, clause, lambda at_hz: np.interp(at_hz, frequency_hz, values_db))
        elif db:
            term = Correction.constant(label, clause, float(db))
        else:
            return self
        return replace(self, corrections=(*self.corrections, term))

    def citing(self, *others: "Piece") -> "Piece":
        """Return the piece with the evidence and the assumptions of other pieces added to its own."""
        names = (name for piece in (self, *others) for name in piece.evidence)
        cited = replace(self, evidence=tuple(dict.fromkeys(names)))
        return cited.assuming(*(assumption for other in others for assumption in other.assumptions))

    def bounded_like(self, *others: "Piece") -> "Piece":
        """Return the piece with the reasons why other pieces, from which it is derived, read high or low."""
        reads_high = (reason for piece in (self, *others) for reason in piece.reads_high)
        reads_low = (reason for piece in (self, *others) for reason in piece.reads_low)
        return replace(self, reads_high=tuple(dict.fromkeys(reads_high)), reads_low=tuple(dict.fromkeys(reads_low)))

    def assuming(self, *assumptions: Assumption) -> "Piece":
        """Return the piece with more assumptions. A pass of its readings then rests on them."""
        return replace(self, assumptions=distinct((*self.assumptions, *assumptions)))

    def noting(self, method: str = "", warning: str = "", reads_high: str = "", reads_low: str = "") -> "Piece":
        """Return the piece with its clause, a warning, or a reason why it is only a bound. Empty text adds nothing."""
        return replace(
            self,
            method=method or self.method,
            warnings=_with(self.warnings, warning),
            reads_high=_with(self.reads_high, reads_high),
            reads_low=_with(self.reads_low, reads_low),
        )

    def doubting(self, doubts: Iterable[str]) -> "Piece":
        """Return the piece with reasons why it can neither pass nor fail."""
        piece = self
        for doubt in doubts:
            piece = piece.noting(reads_high=doubt, reads_low=doubt)
        return piece


def _with(known: tuple[str, ...], text: str) -> tuple[str, ...]:
    if text and text not in known:
        return (*known, text)
    return known


@dataclass(frozen=True)
class Spectrum:
    """Pieces, which may overlap, and the gaps between them."""

    pieces: tuple[Piece, ...] = ()
    gaps: tuple[Gap, ...] = ()

    @classmethod
    def missing(cls, span: Span, error: NotMeasured) -> "Spectrum":
        """Return a spectrum that is one gap, with the error as its reason."""
        return cls(gaps=(Gap(span, str(error), type(error)),))

    @classmethod
    def join(cls, parts: Iterable["Spectrum"]) -> "Spectrum":
        """Return the sum of several spectra."""
        return sum(parts, cls())

    def __add__(self, other: "Spectrum") -> "Spectrum":
        """Return both together. A gap in the one that the other covers is no gap."""
        pieces = self.pieces + other.pieces
        closed = [piece.span for piece in pieces if piece.covers]
        gaps: list[Gap] = []
        # That there are no recordings says nothing, where the instruments have a reason of their own.
        for gap in sorted(self.gaps + other.gaps, key=lambda gap: gap.cause is NoRecordings):
            parts = gap.span.without(closed)
            gaps += [replace(gap, span=part) for part in parts]
            closed += parts
        return Spectrum(pieces, tuple(sorted(gaps)))

    def each(self, change: Callable[[Piece], Piece]) -> "Spectrum":
        """Return the spectrum with each piece changed."""
        return Spectrum(tuple(map(change, self.pieces)), self.gaps)

    def noting(self, method: str = "", warning: str = "", reads_high: str = "", reads_low: str = "") -> "Spectrum":
        """Return the spectrum with `Piece.noting` applied to each piece."""
        return self.each(lambda piece: piece.noting(method, warning, reads_high, reads_low))

    def doubting(self, doubts: Iterable[str]) -> "Spectrum":
        """Return the spectrum with reasons why none of its pieces can pass or fail."""
        reasons = list(doubts)
        return self.each(lambda piece: piece.doubting(reasons))

    def assuming(self, *assumptions: Assumption) -> "Spectrum":
        """Return the spectrum with more assumptions. A pass of any of its readings then rests on them."""
        return self.each(lambda piece: piece.assuming(*assumptions))

    def within(self, *spans: Span) -> "Spectrum":
        """Return the parts that lie in these spans."""
        pieces = (piece.within(span) for span in spans for piece in self.pieces)
        gaps = (replace(gap, span=part) for span in spans for gap in self.gaps if (part := gap.span.overlap(span)))
        return Spectrum(tuple(piece for piece in pieces if piece), tuple(gaps))

    def without(self, spans: Iterable[Span]) -> "Spectrum":
        """Return the parts that lie outside these spans."""
        return self.within(*EVERYWHERE.without(spans))

    def filled(self, stand_in: Callable[[Span], "Spectrum"]) -> "Spectrum":
        """Return the spectrum with its gaps measured in another way. What stays open keeps its first reason."""
        return sum((stand_in(span) for span in merged(gap.span for gap in self.gaps)), self)

    def as_lower_bound(self, reason: str) -> "Spectrum":
        """Return the readings as ones that can show a failure, but stand for nothing otherwise."""
        return Spectrum(tuple(replace(piece.noting(reads_low=reason), covers=False) for piece in self.pieces))

    def lacks(self, cause: type[NotMeasured]) -> bool:
        """Return whether an error of this class has left a gap."""
        return any(issubclass(gap.cause, cause) for gap in self.gaps)

    @property
    def lacks_rms(self) -> bool:
        """Whether this answer to a request for the RMS detector shows that there is none. Some analysers ignore it."""
        return self.lacks(NoRmsDetector) or any(piece.settings.detector != "rms" for piece in self.pieces)

    def whole(self) -> "Spectrum":
        """Return the spectrum, or raise NotMeasured with the reason of its first gap."""
        if self.gaps:
            raise self.gaps[0].cause(self.gaps[0].reason)
        return self

    def stitched(self) -> tuple[Floats, Floats]:
        """Return the frequencies in Hz and the levels in dBm as one trace. Where pieces overlap, the highest counts."""
        pieces = [piece for piece in self.pieces if piece.covers]
        frequency_hz = np.unique(np.concatenate([piece.frequency_hz for piece in pieces]))
        levels_dbm = [
            np.interp(frequency_hz, piece.frequency_hz, piece.level_dbm, left=-np.inf, right=-np.inf)
            for piece in pieces
        ]
        return frequency_hz, np.max(levels_dbm, axis=0)

    def highest(self) -> tuple[Piece, int]:
        """Return the piece and the index of the highest level."""
        piece = max((piece for piece in self.pieces if piece.covers), key=lambda piece: piece.level_dbm.max())
        return piece, int(np.argmax(piece.level_dbm))
