"""Show how the margins moved between two runs."""

import argparse
import math
from collections.abc import Iterator
from pathlib import Path

from pytest_uwb.errors import InputError
from pytest_uwb.report import assumptions, formatting
from pytest_uwb.report.caveats import qualified_verdict
from pytest_uwb.report.comparison import Change, compare_runs
from pytest_uwb.report.devices import by_device
from pytest_uwb.report.files import read_record
from pytest_uwb.report.terminal import columns
from pytest_uwb.verdicts.record import AssumptionEntry, Record
from pytest_uwb.verdicts.results import Result

_HEAD = ("clause", "mode", "measurand", "range", "margin A", "margin B", "change", "")
_ROUNDING_DB = 1e-9  # a smaller loss is the arithmetic's
_DECIMALS = 12
_MAX_NAMES = 3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the options of `diff`."""
    parser.add_argument("before", type=Path, metavar="A", help="the earlier run folder")
    parser.add_argument("after", type=Path, metavar="B", help="the later run folder")
    parser.add_argument(
        "--max-loss",
        type=float,
        metavar="DB",
        help="exit 1 if a margin shrank by more than DB, or a result that passed no longer does or has vanished",
    )


def run(args: argparse.Namespace) -> int:
    """Print the comparison. With --max-loss, return 1 if a margin lost more than that, or a pass was lost."""
    is_gate = args.max_loss is not None
    if is_gate and not 0 <= args.max_loss < math.inf:
        raise InputError("expected a number of dB, zero or more", key="--max-loss")
    allowed_db = args.max_loss + _ROUNDING_DB if is_gate else math.inf
    before, after = read_record(args.before), read_record(args.after)
    changes = compare_runs(before, after)
    name_devices = max(len(by_device(before)), len(by_device(after))) > 1
    passes_lost = len({id(change.before) for change in changes if change.pass_lost})
    too_large = sum(change.loss_db > allowed_db for change in changes)

    lines = [_run_line("A", args.before, before), _run_line("B", args.after, after), ""]
    lines += [*_table(changes, allowed_db, name_devices), "", _largest_loss(changes, name_devices)]
    lines.append(f"Passed in A and not in B: {formatting.count_text(passes_lost, 'result')}")
    lines += _assumption_changes(before, after)
    if is_gate:
        lines.append(f"Lost more than {args.max_loss:g} dB: {formatting.count_text(too_large, 'result')}")
    print(*map(formatting.printable, lines), sep="\n")
    return int(is_gate and too_large + passes_lost > 0)


def _assumption_changes(before: Record, after: Record) -> Iterator[str]:
    """Yield the assumptions that only one run has open. Two runs of one device each match whatever it is called."""
    by_name = max(len(before.euts), len(after.euts)) > 1

    def key(entry: AssumptionEntry) -> tuple[str, ...]:
        return entry.eut if by_name else "", entry.kind, entry.text

    for heading, record, other in (("Open in B and not in A:", after, before), ("Open in A only:", before, after)):
        open_in_other = set(map(key, assumptions.still_open(other)))
        entries = [entry for entry in assumptions.still_open(record) if key(entry) not in open_in_other]
        if entries:
            yield heading
            yield from (f"  {text}" for text in assumptions.lines(record, entries))
    yield f"Open assumptions: {_open_kinds(before)} in A; {_open_kinds(after)} in B"


def _open_kinds(record: Record) -> str:
    if record.assumptions is None:
        return "not recorded"
    return formatting.list_text(entry.kind for entry in assumptions.still_open(record)) or "none"


def _run_line(letter: str, folder: Path, record: Record) -> str:
    names = formatting.list_text((device.eut.name for device in by_device(record)), _MAX_NAMES)
    return f"{letter}: {folder}: {formatting.join_parts(names, qualified_verdict(record))}"


def _table(changes: list[Change], allowed_db: float, name_devices: bool) -> Iterator[str]:
    head, *rows = columns([_HEAD, *(_cells(change, allowed_db) for change in changes)], "<<<<>>><")
    yield head
    device = None
    for change, row in zip(changes, rows, strict=True):
        if name_devices and change.result.eut != device:
            device = change.result.eut
            yield f"{device}:"
        yield row


def _largest_loss(changes: list[Change], name_devices: bool) -> str:
    worst = max(changes, key=lambda change: change.loss_db, default=None)
    if worst is None or worst.loss_db <= _ROUNDING_DB:
        return "No margin in dB has shrunk."
    place = formatting.join_parts(worst.result.eut if name_devices else "", formatting.result_label(worst.result))
    return f"Largest loss: {formatting.difference_text(worst.loss_db, 'dB')}, {place}"


def _cells(change: Change, allowed_db: float) -> tuple[str, ...]:
    result = change.result
    moved = None if change.moved is None else round(change.moved, _DECIMALS)
    return (
        formatting.clause_text(result),
        formatting.mode_text(result),
        formatting.measurand_text(result),
        formatting.range_text(result),
        formatting.margin_text(change.before) if change.before else "",
        formatting.margin_text(change.after) if change.after else "",
        formatting.difference_text(moved, result.unit, signed=True),
        ", ".join(_remarks(change, allowed_db)),
    )


def _remarks(change: Change, allowed_db: float) -> Iterator[str]:
    before, verdict = change.before, formatting.verdict_word(change.result.verdict)
    if before is None:
        yield f"new: {verdict}"
        return
    if change.after is None:
        yield f"vanished, was {verdict}"
    elif before.verdict != change.after.verdict:
        yield f"{formatting.verdict_word(before.verdict)} -> {verdict}"
    else:
        yield verdict
    if before.range_hz and change.regrouped:
        yield f"was {formatting.range_text(before)}"
    if _limit_changed(before, change.result):
        yield f"limit was {formatting.limit_text(before)}"
    if change.loss_db > allowed_db:
        yield "LOSS"


def _limit_changed(before: Result, after: Result) -> bool:
    return None not in (before.limit, after.limit) and formatting.limit_text(before) != formatting.limit_text(after)
