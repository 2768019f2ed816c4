"""The list of assumptions as the outputs word it, and the kind of report that follows from it."""

from collections.abc import Iterator, Sequence
from typing import get_args

from pytest_uwb.assumptions import Kind
from pytest_uwb.report import formatting
from pytest_uwb.report.blocks import Block, Heading, Paragraph, Row, Table
from pytest_uwb.report.devices import group_results
from pytest_uwb.verdicts import assumed
from pytest_uwb.verdicts.record import AssumptionEntry, EutEntry, Record

_MAX_DEVICES_NAMED = 3
_OPEN_FIRST = ("open", "attested", "shown")


def listed(record: Record, eut: EutEntry | None = None) -> list[AssumptionEntry]:
    """Return the assumptions of the run or of one device: the open ones first, and then by kind."""
    entries = record.assumptions
    if entries is None:  # version 0.1.0 only marked hidden ranges and unconfirmed figures on its results
        devices = group_results(record.results, lambda result: result.eut).values()
        entries = [entry for own in devices for entry in assumed.entries_of(assumed.with_marks_as_assumptions(own), {})]
    own = [entry for entry in entries if eut is None or entry.eut == eut.name]
    return sorted(own, key=lambda entry: (_OPEN_FIRST.index(entry.status), get_args(Kind).index(entry.kind)))


def still_open(record: Record, eut: EutEntry | None = None) -> list[AssumptionEntry]:
    """Return the assumptions that are neither shown nor attested."""
    return [entry for entry in listed(record, eut) if entry.status == "open"]


def why_not_for_signing(record: Record) -> str:
    """Say why a run gives only a pre-compliance report. Return nothing for a conformance test report."""
    if record.not_for_signing:
        return record.not_for_signing
    if record.assumptions is None:
        return "Its record is of version 0.1.0, which did not list what a pass rests on. A replay of the run does."
    if count := len(still_open(record)):
        return f"It has {formatting.count_text(count, 'open assumption')}. Each must first be shown or attested."
    if record.interrupted:
        return "The run stopped before its end."
    return ""


def closing_text(entry: AssumptionEntry) -> str:
    """Say what would close an open assumption, or who has attested it and in which words."""
    if entry.status == "open":
        return f"To close it: {entry.remedy}"
    return " ".join(f"Attested in the {one.source} file {one.file}: “{one.words}”" for one in entry.attestations)


def line(entry: AssumptionEntry) -> str:
    """Return an assumption on one line: its kind, its text, and its remedy or its attestation."""
    return formatting.join_parts(f"{entry.kind}: {entry.text}", closing_text(entry), by=" ")


def lines(record: Record, entries: Sequence[AssumptionEntry]) -> list[str]:
    """Return a line for each kind of assumption and its remedy. One that several devices share stands once."""
    alike: dict[tuple[str, str, str], list[AssumptionEntry]] = {}
    for entry in entries:
        alike.setdefault((entry.eut, entry.kind, closing_text(entry)), []).append(entry)
    devices: dict[str, list[str]] = {}
    for own in alike.values():
        together = own[0].model_copy(update={"text": " ".join(entry.text for entry in own)})
        devices.setdefault(line(together), []).append(together.eut)
    if len(record.euts) <= 1:
        return list(devices)
    return [f"{text} ({formatting.list_text(names, _MAX_DEVICES_NAMED)})" for text, names in devices.items()]


def assumption_blocks(record: Record, eut: EutEntry, prefix: str) -> Iterator[Block]:
    """Yield a device's section on its assumptions, each with its status and the clauses that rest on it."""
    yield Heading(f"{prefix}Assumptions", 1)
    rows = [
        Row(
            [entry.kind, entry.text, formatting.list_text(entry.clauses), entry.status.upper()],
            verdict=entry.status,
            note=closing_text(entry),
        )
        for entry in listed(record, eut)
    ]
    if rows:
        yield Table(["Kind", "What a pass rests on", "Clauses", "Status"], "=<<=", rows)
    else:
        yield Paragraph("The record lists none.")
