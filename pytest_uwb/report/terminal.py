"""The table at the end of a run."""

from collections.abc import Iterator, Sequence

from pytest_uwb.report import words
from pytest_uwb.report.caveats import caveats, qualified_verdict
from pytest_uwb.report.devices import Tested, by_device, grouped
from pytest_uwb.report.margins import tightest
from pytest_uwb.verdicts.record import Record
from pytest_uwb.verdicts.results import Result

Line = tuple[str, str | None]

_HEAD = ("clause", "mode", "measurand", "range", "value", "limit", "margin", "uncert.", "verdict")
_WIDEST_COLUMN = 22


def summary_lines(record: Record) -> list[Line]:
    """Each line, with the verdict that should colour it. The last is the run's verdict."""
    devices = by_device(record)
    lines: list[Line] = []
    for device in devices:
        lines += _device_lines(device)
        if len(devices) > 1:
            lines.append((f"{device.eut.name}: {qualified_verdict(record, device.eut)}", device.eut.verdict))
        lines.append(("", None))
    lines += [(f"Note: {note}", None) for note in record.notes]
    lines += [(caveat, None) for caveat in caveats(record)]
    lines.append((f"Overall verdict: {qualified_verdict(record)}", record.verdict))
    return [(words.plain(text), verdict) for text, verdict in lines]


def columns(rows: Sequence[Sequence[str]], align: str) -> list[str]:
    """Rows as aligned text, with < or > for each column. A very long cell shifts its own row only."""
    cells = [[words.plain(cell) for cell in row] for row in rows]
    widths = [
        max(len(cell) for cell in ("", *column) if len(cell) <= _WIDEST_COLUMN) for column in zip(*cells, strict=True)
    ]
    return [
        " ".join(f"{cell:{side}{width}}" for cell, side, width in zip(row, align, widths, strict=True)).rstrip()
        for row in cells
    ]


def _device_lines(device: Tested) -> Iterator[Line]:
    eut, results = device
    yield words.joined(eut.name, eut.bench.name, by=" on ") + f" ({eut.source})", None
    standards = {standard.key: standard for standard in eut.standards}
    # One reason often explains many rows, so each is given once, below its table.
    reasons: dict[str, int] = {}
    is_empty = all(result.verdict in ("not_applicable", "info") or result.measurand == "site" for result in results)
    for key, own in grouped(results, lambda result: result.standard).items():
        standard = standards.get(key)
        yield "", None
        yield (f"{key}: {standard.title} {standard.edition}, limits: {standard.limits}" if standard else key), None
        first_new = len(reasons)
        # Unless they explain an empty run, the clauses that do not apply get one line. The report has their reasons.
        shown = [result for result in own if result.verdict != "not_applicable" or is_empty]
        head, *rows = columns([_HEAD, *(_cells(result, reasons) for result in shown)], "<<<<>>>><")
        yield from [(head, None)] * bool(rows)
        yield from zip(rows, (result.verdict for result in shown), strict=True)
        if left_out := {result.clause: None for result in own if result.clause not in {one.clause for one in shown}}:
            yield f"Not applicable: {', '.join(left_out)}", None
        yield from ((f"  [{number}] {reason}", None) for reason, number in list(reasons.items())[first_new:])
    yield "", None
    if not results:
        yield "Nothing was judged.", None
    if closest := tightest(results):
        yield f"Tightest margin: {words.margin_text(closest)}, {words.subject(closest)}", None
    if warned := sum(bool(result.warnings) for result in results):
        yield f"Warnings on {words.counted(warned, 'result')}: see the departures from the method in the report.", None
    if unconfirmed := words.listed(words.clause_text(result) for result in results if result.unconfirmed):
        yield f"Resting on unconfirmed figures: {unconfirmed}", None
    if hidden := words.hidden_text(results):
        yield hidden, None
    for standard in eut.standards:
        if standard.not_selected:
            yield f"Not selected in {standard.key}: {words.listed(standard.not_selected, 6, by='; ')}", None
        if standard.not_implemented:
            yield f"Not implemented in {standard.key}: {words.listed(standard.not_implemented, by='; ')}", None
    yield from ((f"Note: {note}", None) for note in eut.notes)


def _cells(result: Result, reasons: dict[str, int]) -> tuple[str, ...]:
    verdict = words.verdict_word(result.verdict)
    if result.reason and result.verdict != "pass":
        verdict += f" [{reasons.setdefault(result.reason, len(reasons) + 1)}]"
    limit = words.limit_text(result)
    if words.is_level(result.unit):
        limit = limit.removesuffix(f" {result.unit}")  # the value has it
    return (
        result.clause,
        words.mode_text(result),
        words.measurand_text(result),
        words.range_text(result),
        words.value_text(result),
        limit,
        words.margin_text(result),
        words.uncertainty_text(result),
        verdict,
    )
