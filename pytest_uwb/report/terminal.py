"""The table at the end of a run."""

from collections.abc import Iterator, Sequence

from pytest_uwb.report import assumptions, formatting
from pytest_uwb.report.caveats import caveats, qualified_verdict
from pytest_uwb.report.devices import DeviceResults, by_device, group_results
from pytest_uwb.report.margins import tightest_result
from pytest_uwb.verdicts.record import EutEntry, Record
from pytest_uwb.verdicts.results import Result

Line = tuple[str, str | None]

_HEAD = ("clause", "mode", "measurand", "range", "value", "limit", "margin", "uncert.", "verdict")
_MAX_COLUMN_WIDTH = 22


def summary_lines(record: Record) -> list[Line]:
    """Return each line with the verdict that should colour it. The last line is the run's verdict."""
    devices = by_device(record)
    lines: list[Line] = []
    for device in devices:
        lines += _device_lines(device)
        if len(devices) > 1:
            lines.append((f"{device.eut.name}: {qualified_verdict(record, device.eut)}", device.eut.verdict))
        lines.append(("", None))
    lines += [(f"Note: {note}", None) for note in record.notes]
    lines += [(caveat, None) for caveat in caveats(record)]
    lines += _assumption_lines(record)
    lines.append((f"Overall verdict: {qualified_verdict(record)}", record.verdict))
    return [(formatting.printable(text), verdict) for text, verdict in lines]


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


def _device_lines(device: DeviceResults) -> Iterator[Line]:
    eut, results = device
    yield formatting.join_parts(eut.name, eut.bench.name, by=" on ") + f" ({eut.source})", None
    headings = {one.key: f"{one.key}: {one.title} {one.edition}, limits: {one.limits}" for one in eut.standards}
    reasons: dict[str, int] = {}
    is_empty = all(result.verdict in ("not_applicable", "info") or result.measurand == "site" for result in results)
    for key, own in group_results(results, lambda result: result.standard).items():
        yield "", None
        yield headings.get(key, key), None
        yield from _table_lines(own, reasons, show_not_applicable=is_empty)
    yield "", None
    yield from ((text, None) for text in (*_remarks(results), *_not_covered(eut)))


def _table_lines(results: list[Result], reasons: dict[str, int], show_not_applicable: bool) -> Iterator[Line]:
    """Yield one standard's table. One reason often explains many rows, so each gets a number and stands below."""
    first_new = len(reasons)
    shown = [result for result in results if result.verdict != "not_applicable" or show_not_applicable]
    head, *rows = columns([_HEAD, *(_cells(result, reasons) for result in shown)], "<<<<>>>><")
    if rows:
        yield head, None
    for row, result in zip(rows, shown, strict=True):
        yield row, result.verdict
    clauses_shown = {result.clause for result in shown}
    left_out = formatting.list_text(result.clause for result in results if result.clause not in clauses_shown)
    if left_out:
        yield f"Not applicable: {left_out}", None
    for reason, number in list(reasons.items())[first_new:]:
        yield f"  [{number}] {reason}", None


def _remarks(results: list[Result]) -> Iterator[str]:
    if not results:
        yield "Nothing was judged."
    if tightest := tightest_result(results):
        yield f"Tightest margin: {formatting.margin_text(tightest)}, {formatting.result_label(tightest)}"
    if warned := sum(bool(result.warnings) for result in results):
        count = formatting.count_text(warned, "result")
        yield f"Warnings on {count}: see the departures from the method in the report."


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
