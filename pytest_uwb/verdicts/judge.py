"""Turns what a clause has measured into results."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, Self

import numpy as np

from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.corrections.substitution import near_limit
from pytest_uwb.bench.requests.request import Gap
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.declare.device import Mode
from pytest_uwb.declare.limits import Table
from pytest_uwb.errors import NotMeasured
from pytest_uwb.span import Span, merged
from pytest_uwb.verdicts import plots
from pytest_uwb.verdicts.masks import Limit, Mask
from pytest_uwb.verdicts.mitigations import Mitigations
from pytest_uwb.verdicts.points import RANK, Rules, described, undecided, worst_point
from pytest_uwb.verdicts.results import Line, Plot, Result
from pytest_uwb.verdicts.silence import is_recorded, silence


@dataclass
class Judge:
    """Collects the results of one test. It is true while none has failed or is inconclusive."""

    labels: dict[str, str]  # eut, mode, condition, standard, clause and measurand
    rules: Rules
    bench: Bench
    mode: Mode
    mitigations: Mitigations
    results: list[Result] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    hidden: list[Span] = field(default_factory=list)  # for every result from here on: see Result.hidden_hz
    _notes: list[tuple[str, bool]] = field(default_factory=list)

    def __bool__(self) -> bool:
        return not any(result.verdict in ("fail", "inconclusive") for result in self.results)

    def mask_of(self, table: Table | None) -> Mask:
        """A table's limits, raised where the device's mitigations allow."""
        return Mask.of(table, self.mitigations.standing())

    def warn(self, warning: str, unconfirmed: bool = False) -> None:
        """A warning for every result from here on."""
        self._notes.append((warning, unconfirmed))

    def add(self, result: Result) -> Self:
        for key, text in self.labels.items():
            setattr(result, key, getattr(result, key) or text)
        result.warnings = list(dict.fromkeys([*result.warnings, *(warning for warning, _ in self._notes)]))
        result.hidden_hz = [(span.low, span.high) for span in self.hidden]
        result.unconfirmed |= any(unconfirmed for _, unconfirmed in self._notes)
        if result.plot is None and self.plots and result.value is not None:
            result.plot = str(len(self.plots) - 1)
        self.results.append(result)
        return self

    def not_measured(self, reason: str, span: Span | None = None, **fields: Any) -> Self:
        return self.add(Result(verdict="not_measured", reason=reason, range_hz=_pair(span), **fields))

    def not_applicable(self, reason: str, **fields: Any) -> Self:
        return self.add(Result(verdict="not_applicable", reason=reason, **fields))

    def inconclusive(self, reason: str, span: Span | None = None, **fields: Any) -> Self:
        return self.add(Result(verdict="inconclusive", reason=reason, range_hz=_pair(span), **fields))

    def info(self, piece: Piece, at: int, unit: str, span: Span, **fields: Any) -> Self:
        """A level that has no limit."""
        result = described(piece, at, unit, "info").model_copy(update={"range_hz": _pair(span), **fields})
        result.warnings += piece.doubts
        return self.add(result)

    def plot(self, title: str, x_unit: Literal["Hz", "s", "°"], y_unit: str, *lines: Line) -> None:
        """The plot of every result from here on."""
        self.plots.append(Plot(title=title, x_unit=x_unit, y_unit=y_unit, lines=[line for line in lines if line.x]))

    def plot_spectrum(self, title: str, spectrum: Spectrum, mask: Mask, unit: str) -> None:
        pieces = [piece for piece in spectrum.pieces if piece.covers] or list(spectrum.pieces)
        if any(len(piece.reading) > 1 for piece in pieces):
            floors = ((p.frequency_hz, self.bench.floor(p, measure=False)) for p in pieces if not p.net_of_floor)
            trace = plots.line("e.i.r.p.", ((piece.frequency_hz, piece.level_dbm) for piece in pieces))
            self.plot(title, "Hz", unit, trace, plots.limit_line(mask), plots.line("unpowered", floors, is_floor=True))

    def mask(self, spectrum: Spectrum, mask: Mask, title: str, strict: bool = False, **fields: Any) -> Self:
        """One result for each limit at its worst point, and one for each part of it that nothing covers."""
        results = [result for limit in mask.limits for result in self._segment(spectrum, limit, mask, strict)]
        units = " or ".join(dict.fromkeys(limit.unit for limit in mask.limits))
        self.plot_spectrum(title, spectrum, mask, units)
        for result in results:
            self.add(result.model_copy(update=fields))
        return self

    def failures(self, spectrum: Spectrum, mask: Mask, title: str, **fields: Any) -> Self:
        """Only the limits that are exceeded, for a mask that nothing can be shown to meet."""
        results = [
            result.model_copy(update={"range_hz": _pair(limit.span)})
            for limit in mask.limits
            for result in self._segment(spectrum, limit, mask, strict=False, may_pass=False)
        ]
        if failed := [result for result in results if result.margin is not None and result.margin < 0]:
            self.plot_spectrum(title, spectrum, mask, mask.limits[0].unit)
        for result in failed:
            self.add(result.model_copy(update=fields))
        return self

    def power(self, measure: Callable[[], Spectrum], mask: Mask, band: Span, strict: bool = False) -> Self:
        """A power of the whole emission, against each limit that the band lies under, or else for information."""
        if not mask.within(band).limits:
            return self.unlimited(measure, band, "dBm")
        spectrum = measure()
        spans = [gap.span for gap in spectrum.gaps] + [piece.span for piece in spectrum.pieces if piece.covers]
        return self.mask(
            spectrum, mask.within(Span(min(spans).low, max(span.high for span in spans))), "E.i.r.p.", strict
        )

    def beside_mask(self, measure: Callable[[], Spectrum], mask: Mask, band: Span, unit: str) -> None:
        """Before a density mask is judged: what it leaves out of the band must not go unsaid."""
        if mask.limits and (left_out := band.without(mask.spans)):
            self.warn(f"the limits set no value in {', '.join(map(str, left_out))}, where this mode transmits")
        if not mask.within(band).limits:
            # Unless the band is seen, a pass elsewhere may be one of plain noise.
            self.unlimited(measure, band, unit, needed=bool(mask.limits))

    def unlimited(self, measure: Callable[[], Spectrum], span: Span, unit: str, needed: bool = False) -> Self:
        """The highest level, where the limits set none. Unless `needed`, it is no fault if it cannot be measured."""
        try:
            spectrum = measure().whole()
        except NotMeasured as error:
            reason = f"the limits set no value for {span}, and it was not measured: {error}"
            return self.not_measured(reason, span) if needed else self.not_applicable(reason)
        self.plot_spectrum("E.i.r.p.", spectrum, Mask(), unit)
        piece, at = spectrum.highest()
        return self.info(piece, at, unit, span.hull(piece.span))

    def _segment(
        self, spectrum: Spectrum, limit: Limit, mask: Mask, strict: bool, may_pass: bool = True
    ) -> list[Result]:
        inside = near_limit(self.bench, spectrum.within(limit.span), limit.dbm)
        judged = [worst_point(piece, limit, self.rules, self.bench.floor, strict) for piece in inside.pieces]
        results = sorted(
            (result for result in judged if result), key=lambda result: (RANK[result.verdict], result.margin)
        )[:1]
        if may_pass and results and results[0].verdict == "pass":
            self._doubt_pass(results[0], spectrum, limit, mask)
        covered = merged(piece.span for piece in inside.pieces if piece.covers)
        for result in results:
            result.range_hz = _pair(covered[0].hull(covered[-1]) if covered else limit.span)
        # Whatever the clause has left out is not measured, even if it has not said so.
        gaps = (inside + Spectrum(gaps=(Gap(limit.span, "nothing covers this range"),))).gaps
        for reason in dict.fromkeys(gap.reason for gap in gaps):
            spans = merged(gap.span for gap in gaps if gap.reason == reason)
            results += [Result(verdict="not_measured", reason=reason, range_hz=_pair(span)) for span in spans]
        for result in results:
            result.unit, result.limit, result.limit_source = limit.unit, limit.dbm, limit.source
            if limit.unconfirmed:
                result.unconfirmed = True
                result.warnings.append(f"the limit of {limit.dbm:g} {limit.unit} is unconfirmed")
        return results

    def _doubt_pass(self, result: Result, spectrum: Spectrum, limit: Limit, mask: Mask) -> None:
        assert result.margin is not None
        band = self.mode.band
        in_band_dbm = max((each.dbm for each in mask.within(band).limits), default=None) if band else None
        doubts = [silence(self.bench, self.mode, spectrum, in_band_dbm), self.mitigations.mistimed()]
        room = result.margin - ((result.uncertainty or 0) if self.rules.guarded else 0)
        if limit.requires and room < limit.dbm - limit.plain_dbm:
            result.warnings.append(self.mitigations.raised_by(limit.requires))
            doubts.append(self.mitigations.unproven(limit.requires))
        if band and self.mode.recordings and not is_recorded(self.bench, self.mode, spectrum):
            result.warnings.append(f"no recording covers {band}, so none shows that the device was transmitting")
        if any(doubts):
            result.verdict, result.reason = "inconclusive", "; ".join(filter(None, doubts))

    def value(
        self,
        quantity: str,
        value: float,
        unit: str,
        *,
        most: float | None = None,
        least: float | None = None,
        uncertainty: float | None,
        parameter: str = "",
        scale: float | None = None,
        strict: bool = False,
        reads_high: Sequence[str] = (),
        reads_low: Sequence[str] = (),
        basis: Piece | None = None,
        **fields: Any,
    ) -> Self:
        """A frequency, a time or any other single value against an upper or a lower limit, or against none.

        `parameter` names the standard's maximum uncertainty, which may be a share of `scale` (or else of the value).
        `basis` is the piece that the value was read from: its settings, evidence and doubts carry over.
        """
        result = Result(verdict="info", quantity=quantity, value=value, unit=unit, uncertainty=uncertainty)
        if basis:
            result.settings, result.path = basis.settings.described(), basis.path.name
            result.evidence, result.warnings, result.method = list(basis.evidence), list(basis.warnings), basis.method
            reads_high, reads_low = [*reads_high, *basis.doubts], [*reads_low, *basis.doubts]
        limit = least if most is None else most
        if limit is None:
            result.warnings += [*reads_high, *reads_low]
            return self.add(result.model_copy(update=fields))

        allowed = self.rules.standard.most(parameter, value if scale is None else scale)
        numbers = (
            limit - value if least is None else value - limit,
            math.nan if uncertainty is None else uncertainty,
            allowed,
        )
        margin, expanded, maximum = (np.array([number], dtype=np.float64) for number in numbers)
        decision = self.rules.standard.decide(margin, expanded, maximum, self.rules.guarded, strict)
        inside = bool(decision.inside[0])
        reasons = list(reads_low if inside == (least is None) else reads_high)
        reasons += [reason for where, reason in undecided(decision, quantity or "this value") if where[0]]
        result.verdict = "inconclusive" if reasons else "pass" if inside else "fail"
        result.reason = "; ".join(dict.fromkeys(reasons))
        result.limit, result.limit_side = limit, "upper" if least is None else "lower"
        result.margin = float(decision.margin[0])
        result.decision_rule = self.rules.standard.named(bool(decision.excessive[0]), self.rules.guarded)
        return self.add(result.model_copy(update=fields))


def _pair(span: Span | None) -> tuple[float, float] | None:
    return (span.low, span.high) if span else None
