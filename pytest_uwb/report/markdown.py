"""summary.md: the verdict and what stands behind it, short enough for a CI job's summary."""

import re
from collections.abc import Sequence

from pytest_uwb.report import assumptions, overview
from pytest_uwb.report.blocks import Table
from pytest_uwb.report.devices import DeviceResults, by_device
from pytest_uwb.report.document import first_screen
from pytest_uwb.report.formatting import join_parts, printable, result_line
from pytest_uwb.verdicts.record import Record

_MAX_LINES = 50
_WORST_FIRST = ("fail", "inconclusive", "not_measured")
# Markup, and what forges turn into links, mentions, emoji or formulas.
_ACTIVE = re.compile(r"[\\`*\[\]|~$@#!]|(?<![^\W_])_|_(?![^\W_])|:(?=\S)|(?<=www)\.", re.IGNORECASE)
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})


def markdown(record: Record) -> str:
    """Return the first screen, the verdict of each clause and the results that did not pass, as Markdown."""
    report, devices = first_screen(record), by_device(record)
    parts = [
        f"## {_text(report.subject)}: {report.headline}",
        _assumption_list(report.verdict, report.assumptions),
        *(f"> **{_text(caveat)}**" for caveat in report.caveats),
        report.statement,
        "\n".join(f"- **{label}:** {_text(text)}" for label, text in report.answers.pairs),
    ]
    if len(devices) > 1:
        parts.append(_table(overview.device_table(record, devices)))
    elif record.results:
        for block in overview.summary_blocks(devices[0], 1):
            parts.append(_table(block) if isinstance(block, Table) else _text(block.text))
    attested = [entry for entry in assumptions.listed(record) if entry.status == "attested"]
    if attested:
        parts += ["### Attested", _bullets(assumptions.lines(record, attested))]
    if not_passed := _not_passed(devices):
        parts += ["### What did not pass", _bullets(not_passed)]
    return join_parts(*parts, f"{report.title} {_text(report.number)}", by="\n\n") + "\n"


def _assumption_list(verdict: str, texts: list[str]) -> str:
    if texts and verdict != "pass":
        return f"Open assumptions:\n\n{_bullets(texts)}"
    return _bullets(texts)


def _bullets(texts: list[str]) -> str:
    lines = [f"- {_text(text)}" for text in texts[:_MAX_LINES]]
    if len(texts) > _MAX_LINES:
        lines.append(f"- and {len(texts) - _MAX_LINES} more in the report")
    return "\n".join(lines)


def _not_passed(devices: Sequence[DeviceResults]) -> list[str]:
    return [
        join_parts(result_line(result), f"({result.eut})" if len(devices) > 1 else "", by=" ")
        for verdict in _WORST_FIRST
        for device in devices
        for result in device.results
        if result.verdict == verdict
    ]


def _text(text: str) -> str:
    return _ACTIVE.sub(r"\\\g<0>", printable(text)).translate(_ENTITIES)


def _table(table: Table) -> str:
    rule = ["--:" if side == ">" else "---" for side in table.align]
    rows = [table.head, rule, *([_text(cell) for cell in row.cells] for row in table.rows)]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in rows)
