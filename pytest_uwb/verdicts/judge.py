"""Turns what a clause has measured into results."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

from pytest_uwb.assumptions import Assumption, unconfirmed_figure
from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.declare.device import Mode
from pytest_uwb.declare.limits import Table
from pytest_uwb.errors import NotMeasured
from pytest_uwb.span import Span, hull_of
from pytest_uwb.verdicts import plots
from pytest_uwb.verdicts.context import Checks, Run
from pytest_uwb.verdicts.masks import Limit, Mask
from pytest_uwb.verdicts.mitigations import Mitigations
from pytest_uwb.verdicts.points import describe_point, worst_point
from pytest_uwb.verdicts.results import Line, Plot, Result, RunVerdict, overall
from pytest_uwb.verdicts.rules import Rules
from pytest_uwb.verdicts.segments import Comparison
from pytest_uwb.verdicts.values import judge_value


@dataclass
class Judge:
    """Collects the results of one test. It is true while none has failed or is inconclusive.

    A result is final once it is recorded. The `fields` of a method are those of `Result`: they replace what the judge
    would write, but `warnings` are added to its own.
    """

    labels: dict[str, str]  # eut, mode, condition, standard, clause and measurand
    rules: Rules
    bench: Bench  # for the clause; the judge leaves all measuring to `checks`
    mode: Mode
    mitigations: Mitigations
    checks: Checks
    run: Run = field(default_factory=Run)
    results: list[Result] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    hidden: list[Span] = field(default_factory=list)  # for every result from here on: see Result.hidden_hz
    _notes: list[tuple[str, bool]] = field(default_factory=list)
    _assumptions: list[Assumption] = field(default_factory=list)

    def __bool__(self) -> bool:
        return not any(result.verdict in ("fail", "inconclusive") for result in self.results)

    @property
    def verdict(self) -> RunVerdict:
        """The worst verdict so far."""
        return overall(self.results)

    def mask_of(self, table: Table | None, mitigations: Sequence[str] | None = None) -> Mask:
        """Return a table's limits, raised by the device's mitigations that have not failed, or else by those given."""
        return Mask.of(table, self.mitigations.standing() if mitigations is None else mitigations)

    # What applies to every result from here on.

    def warn(self, warning: str, unconfirmed: bool = False) -> None:
        """Add a warning to every result from here on. With `unconfirmed`, it names a figure that no source confirms."""
        self._notes.append((warning, unconfirmed))
        if unconfirmed:
            self.assume(unconfirmed_figure(warning))

    def assume(self, *assumptions: Assumption) -> None:
        """Let every pass from here on rest on these assumptions."""
        self._assumptions += assumptions

    def plot(self, title: str, x_unit: Literal["Hz", "s", "°"], y_unit: str, *lines: Line) -> None:
        """Set the plot of every result from here on."""
        self.plots.append(Plot(title=title, x_unit=x_unit, y_unit=y_unit, lines=[line for line in lines if line.x]))

    @property
    def last_plot(self) -> str | None:
        """The key of the present plot, for the `plot` field of a result that is recorded later."""
        return str(len(self.plots) - 1) if self.plots else None

    def plot_spectrum(self, title: str, spectrum: Spectrum, mask: Mask, unit: str, mask_label: str = "limit") -> None:
        """Set the plot to a spectrum with its mask, and with its floor where that is at hand."""
        pieces = [piece for piece in spectrum.pieces if piece.covers] or list(spectrum.pieces)
        if all(len(piece.reading) == 1 for piece in pieces):
            return
        levels = [(piece.frequency_hz, piece.level_dbm) for piece in pieces]
        with_floor = [piece for piece in pieces if not piece.net_of_floor]
        floors = [(piece.frequency_hz, self.checks.floor(piece, measure=False)) for piece in with_floor]
        floor_line = plots.line("unpowered", floors, is_floor=True)
        self.plot(title, "Hz", unit, plots.line("e.i.r.p.", levels), plots.limit_line(mask, mask_label), floor_line)

    # Repeated trials.

    def trial(self, bench: Bench | None = None) -> "Judge":
        """Return a judge for one of several trials. Its results count only if this judge is given them with `add`."""
        return replace(self, bench=bench or self.bench, results=[], plots=[])

    def add(self, result: Result, **fields: Any) -> Self:
        """Record a result, such as one of a trial. It gets this test's labels, its warnings and its present plot."""
        result = result.with_fields(**fields)
        labels = {key: getattr(result, key) or text for key, text in self.labels.items()}
        result = result.with_fields(
            **labels,
            warnings=[warning for warning, _ in self._notes],
            hidden_hz=[span.edges_hz for span in self.hidden],
            unconfirmed=result.unconfirmed or any(unconfirmed for _, unconfirmed in self._notes),
        )
        if result.verdict == "pass":
            result = result.assuming(self._assumptions)
        elif result.verdict != "info" or result.value is not None:
            result = result.with_fields(rests_on=(), assumptions=[])
        if result.plot is None and self.plots and result.value is not None:
            result = result.with_fields(plot=self.last_plot)
        self.results.append(result)
        return self

    def _add_all(self, results: Iterable[Result], fields: dict[str, Any]) -> Self:
        for result in results:
            self.add(result, **fields)
        return self

    # Results that have no value.

    def not_measured(self, reason: str, span: Span | None = None, **fields: Any) -> Self:
        """Record that something could not be measured, and why."""
        return self.add(
            Result(verdict="not_measured", reason=reason, range_hz=span.edges_hz if span else None), **fields
        )

    def not_applicable(self, reason: str, **fields: Any) -> Self:
        """Record that the declaration or the limits rule a measurement out."""
        return self.add(Result(verdict="not_applicable", reason=reason), **fields)

    def assumed(self, assumption: Assumption, span: Span | None = None, **fields: Any) -> Self:
        """Record a requirement that nothing at hand can measure. The device's pass then rests on this assumption."""
        result = Result(verdict="info", reason=assumption.text, range_hz=span.edges_hz if span else None)
        return self.add(result.assuming([assumption]), **fields)

    def inconclusive(self, reason: str, span: Span | None = None, **fields: Any) -> Self:
        """Record that the data cannot decide, and why."""
        return self.add(
            Result(verdict="inconclusive", reason=reason, range_hz=span.edges_hz if span else None), **fields
        )

    # Levels.

    def info(self, piece: Piece, at: int, unit: str, span: Span, **fields: Any) -> Self:
        """Record the level at one point of a piece, which has no limit."""
        result = describe_point(piece, at, unit, "info").with_fields(range_hz=span.edges_hz, warnings=piece.doubts)
        return self.add(result, **fields)

    def mask(self, spectrum: Spectrum, mask: Mask, title: str, strict: bool = False, **fields: Any) -> Self:
        """Record one result for each limit at its worst point, and one for each part of it that nothing covers.

        With `strict`, a level on the limit fails.
        """
        comparison = Comparison(spectrum, mask, self.rules, self.checks, self.mitigations, strict)
        results = [result for limit in mask.limits for result in comparison.results(limit)]
        units = " or ".join(dict.fromkeys(limit.unit for limit in mask.limits))
        self.plot_spectrum(title, spectrum, mask, units)
        return self._add_all(results, fields)

    def failures(self, spectrum: Spectrum, mask: Mask, title: str, **fields: Any) -> Self:
        """Record only the limits that are exceeded, for a mask that nothing can be shown to meet."""
        comparison = Comparison(spectrum, mask, self.rules, self.checks, self.mitigations)
        results = [result for limit in mask.limits if (result := comparison.excess(limit))]
        if results:
            self.plot_spectrum(title, spectrum, mask, mask.limits[0].unit)
        return self._add_all(results, fields)

    def level(self, piece: Piece, limit: Limit, **fields: Any) -> Self:
        """Record the worst point of one piece, for a test in which the device is meant to be quiet."""
        result = worst_point(piece, limit, self.rules, self.checks.floor)
        if result is None:
            raise NotMeasured(f"nothing covers {limit.span}")
        return self.add(result, **fields)

    def power(self, measure: Callable[[], Spectrum], mask: Mask, band: Span, strict: bool = False) -> Self:
        """Record a power of the whole emission against each limit that the band lies under, or else for information."""
        if not mask.within(band).limits:
            return self.unlimited(measure, band, "dBm")
        spectrum = measure()
        spans = [gap.span for gap in spectrum.gaps] + [piece.span for piece in spectrum.pieces if piece.covers]
        return self.mask(spectrum, mask.within(hull_of(spans)), "E.i.r.p.", strict)

    def beside_mask(self, measure: Callable[[], Spectrum], mask: Mask, band: Span, unit: str) -> None:
        """Record what a density mask leaves out of the declared band. Call this before the mask is judged."""
        left_out = band.without(mask.spans)
        if mask.limits and left_out:
            self.warn(f"the limits set no value in {', '.join(map(str, left_out))}, where this mode transmits")
        if not mask.within(band).limits:
            # Unless the band is seen, a pass elsewhere may be one of plain noise.
            self.unlimited(measure, band, unit, needed=bool(mask.limits))

    def unlimited(self, measure: Callable[[], Spectrum], span: Span, unit: str, needed: bool = False) -> Self:
        """Record the highest level where the limits set none. Unless it is `needed`, it may stay unmeasured."""
        try:
            spectrum = measure().whole()
        except NotMeasured as error:
            reason = f"the limits set no value for {span}, and it was not measured: {error}"
            return self.not_measured(reason, span) if needed else self.not_applicable(reason)
        self.plot_spectrum("E.i.r.p.", spectrum, Mask(), unit)
        piece, at = spectrum.highest()
        return self.info(piece, at, unit, span.hull(piece.span))

    # Other values.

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
        """Record a frequency, a time or any other single value against an upper or a lower limit, or against none.

        `parameter` names the standard's maximum uncertainty, which may be a share of `scale` (or else of the value).
        `reads_high` and `reads_low` say why the value is only an upper or a lower bound.
        `basis` is the piece that the value was read from: its settings, evidence and doubts carry over.
        """
        result = Result(verdict="info", quantity=quantity, value=value, unit=unit, uncertainty=uncertainty)
        if basis:
            result = result.with_fields(
                settings=basis.settings.described(),
                path=basis.path.name,
                evidence=list(basis.evidence),
                doubts=tuple(basis.doubts),
                warnings=basis.warnings,
                method=basis.method,
            ).assuming(basis.assumptions)
            reads_high = [*reads_high, *basis.doubts]
            reads_low = [*reads_low, *basis.doubts]
        allowed = self.rules.standard.most(parameter, value if scale is None else scale)
        if most is not None:
            result = judge_value(result, most, "upper", self.rules, allowed, strict, reads_high, reads_low)
        elif least is not None:
            result = judge_value(result, least, "lower", self.rules, allowed, strict, reads_high, reads_low)
        else:
            result = result.with_fields(warnings=[*reads_high, *reads_low])
        return self.add(result, **fields)
