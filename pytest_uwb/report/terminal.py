"""The table at the end of a run."""

from collections.abc import Iterator, Sequence

from pytest_uwb.report import assumptions, formatting
from pytest_uwb.report.caveats import caveats, qualified_verdict
from pytest_uwb.report.devices import DeviceResults, by_device, group_results
from pytest_uwb.report.margins import tightest_result
from pytest_uwb.report.predictions import highest_level_texts
from pytest_uwb.verdicts.record import EutEntry, Record
from pytest_uwb.verdicts.results import SITE, Result

Line = tuple[str, str | None]

_HEAD = ("clause", "mode", "measurand", "range", "value", "limit", "margin", "uncert.", "verdict")
_MAX_COLUMN_WIDTH = 22
_NOT_PASSED = ("fail", "inconclusive", "not_measured")
_WITHOUT_A_ROW = {"pass": "Passed", "info": "For information", "not_applicable": "Not applicable"}


def summary_lines(record: Record, verbose: bool = False) -> list[Line]:
    """Return each line with the verdict that should colour it. The last line is the run's verdict.

    A clause has one row for each mode, at its worst margin, unless results did not pass. `verbose` gives every row.
    """
    devices = by_device(record)
    lines: list[Line] = []
    for device in devices:
        lines += device_lines(device, verbose)
        if len(devices) > 1:
            lines.append((f"{device.eut.name}: {qualified_verdict(record, device.eut)}", device.eut.verdict))
            lines.append(("", None))
    if not verbose:
        lines.append(("The report and -v give every result, and the departures from the method.", None))
    lines += closing_lines(record)
    lines.append((f"Overall verdict: {qualified_verdict(record)}", record.verdict))
    return [(formatting.printable(text), verdict) for text, verdict in lines]


def closing_lines(record: Record) -> list[Line]:
    """Return what stands just above the verdict: the run's notes, its caveats and its open assumptions."""
    texts = [*(f"Note: {note}" for note in record.notes), *caveats(record)]
    return [*((text, None) for text in texts), *_assumption_lines(record)]


def _assumption_lines(record: Record) -> list[Line]:
    texts = assumptions.lines(record, assumptions.still_open(record))
    if not texts:
        return []
    heading = "PASS, assuming:" if record.verdict == "pass" else "Open assumptions:"
    return [(heading, "incomplete"), *((f"  {text}", None) for text in texts)]


def columns(rows: Sequence[Sequence[str]], align: str) -> list[str]:
    """Return rows as aligned text. `align` has < or > for each column. A very long cell shifts its own row only."""
    cells = [[formatting.printable(cell) for cell in row] for row in rows]
    widths = [
        max(len(cell) for cell in ("", *column) if len(cell) <= _MAX_COLUMN_WIDTH)
        for column in zip(*cells, strict=True)
    ]
    return [
        " ".join(f"{cell:{side}{width}}" for cell, side, width in zip(row, align, widths, strict=True)).rstrip()
        for row in cells
    ]


def device_lines(device: DeviceResults, verbose: bool) -> Iterator[Line]:
    """Yield a device's table for each standard, and the remarks on them."""
    eut, results = device
    yield formatting.join_parts(eut.name, eut.bench.name, by=" on ") + f" ({eut.source})", None
    headings = {one.key: f"{one.key}: {one.title} {one.edition}, limits: {one.limits}" for one in eut.standards}
    reasons: dict[str, int] = {}
    is_empty = all(result.verdict in ("not_applicable", "info") or result.measurand == SITE for result in results)
    for key, own in group_results(results, lambda result: result.standard).items():
        shown = own
        if not is_empty:  # otherwise the rows have to say why nothing was judged
            shown = [result for result in own if result.verdict != "not_applicable"] if verbose else _main_rows(own)
        yield "", None
        yield headings.get(key, key), None
        yield from _table_lines(own, shown, reasons)
    yield "", None
    yield from ((text, None) for text in (*_remarks(results, verbose), *_not_covered(eut)))
    yield from ((f"Prediction for {text}", None) for text in highest_level_texts(eut))


def _main_rows(results: list[Result]) -> list[Result]:
    """Return, for each clause and mode, all that did not pass, or else the result with the worst margin."""
    rows = []
    for own in group_results(results, lambda one: (one.clause, one.measurand, one.mode, one.parameters)).values():
        if not_passed := [result for result in own if result.verdict in _NOT_PASSED]:
            rows += not_passed
        elif tightest := tightest_result(own):
            rows.append(tightest)
        elif own[0].measurand != SITE:
            rows += [result for result in own if result.verdict == "pass"][:1]
    return rows


def _table_lines(results: list[Result], shown: list[Result], reasons: dict[str, int]) -> Iterator[Line]:
    """Yield one standard's table. One reason often explains many rows, so each gets a number and stands below."""
    first_new = len(reasons)
    head, *rows = columns([_HEAD, *(_cells(result, reasons) for result in shown)], "<<<<>>>><")
    if rows:
        yield head, None
    for row, result in zip(rows, shown, strict=True):
        yield row, result.verdict
    if left_out := _clauses_without_a_row(results, shown):
        yield left_out, None
    for reason, number in list(reasons.items())[first_new:]:
        yield f"  [{number}] {reason}", None


def _clauses_without_a_row(results: list[Result], shown: list[Result]) -> str:
    named = {result.clause for result in shown}
    parts = []
    for verdict, label in _WITHOUT_A_ROW.items():
        clauses = [result.clause for result in results if result.verdict == verdict and result.clause not in named]
        named.update(clauses)
        if clauses:
            parts.append(f"{label}: {formatting.list_text(clauses)}")
    return ". ".join(parts)


def _remarks(results: list[Result], verbose: bool) -> Iterator[str]:
    if not results:
        yield "Nothing was judged."
    if tightest := tightest_result(results):
        yield f"Tightest margin: {formatting.margin_text(tightest)}, {formatting.result_label(tightest)}"
    clauses: dict[str, list[str]] = {}
    for result in results:
        for warning in result.warnings:
            clauses.setdefault(warning, []).append(result.clause)
    if verbose:
        yield from (f"Warning ({formatting.list_text(own)}): {warning}" for warning, own in clauses.items())


def _not_covered(eut: EutEntry) -> Iterator[str]:
    for standard in eut.standards:
        if standard.not_selected:
            yield f"Not selected in {standard.key}: {formatting.list_text(standard.not_selected, 6, by='; ')}"
        if standard.not_implemented:
            yield f"Not implemented in {standard.key}: {formatting.list_text(standard.not_implemented, by='; ')}"
    yield from (f"Note: {note}" for note in eut.notes)


def _cells(result: Result, reasons: dict[str, int]) -> tuple[str, ...]:
    verdict = formatting.verdict_word(result.verdict)
    if result.reason and result.verdict != "pass":
        verdict += f" [{reasons.setdefault(result.reason, len(reasons) + 1)}]"
    limit = formatting.limit_text(result)
    if formatting.is_level(result.unit):
        limit = limit.removesuffix(f" {result.unit}")  # the value has it
    return (
        result.clause,
        formatting.mode_text(result),
        formatting.measurand_text(result),
        formatting.range_text(result),
        formatting.value_text(result),
        limit,
        formatting.margin_text(result),
        formatting.uncertainty_text(result),
        verdict,
    )
