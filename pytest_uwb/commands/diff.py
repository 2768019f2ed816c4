"""Show how the margins moved between two runs."""

import argparse
import math
from pathlib import Path

from pytest_uwb.errors import InputError
from pytest_uwb.report import words
from pytest_uwb.report.caveats import qualified_verdict
from pytest_uwb.report.changes import Change, changes
from pytest_uwb.report.devices import by_device
from pytest_uwb.report.files import read_record
from pytest_uwb.report.terminal import columns
from pytest_uwb.verdicts.results import Result

_HEAD = ("clause", "mode", "measurand", "range", "margin A", "margin B", "change", "")
_ROUNDING_DB = 1e-9


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("before", type=Path, metavar="A", help="the earlier run folder")
    parser.add_argument("after", type=Path, metavar="B", help="the later run folder")
    parser.add_argument(
        "--max-loss",
        type=float,
        metavar="DB",
        help="exit 1 if a margin shrank by more than DB, or a result that passed no longer does or has vanished",
    )


def run(args: argparse.Namespace) -> int:
    gated = args.max_loss is not None
    if gated and not 0 <= args.max_loss < math.inf:
        raise InputError("expected a number of dB, zero or more", key="--max-loss")
    before, after = read_record(args.before), read_record(args.after)
    for letter, folder, record in (("A", args.before, before), ("B", args.after, after)):
        names = words.listed((device.eut.name for device in by_device(record)), 3)
        print(words.plain(f"{letter}: {folder}: {words.joined(names, qualified_verdict(record))}"))
    found = changes(before, after)
    allowed_db = args.max_loss + _ROUNDING_DB if gated else math.inf
    too_much = [change for change in found if change.loss_db > allowed_db]
    several = max(len(by_device(before)), len(by_device(after))) > 1
    head, *rows = columns([_HEAD, *(_cells(change, change.loss_db > allowed_db) for change in found)], "<<<<>>><")
    print(f"\n{head}")
    device = None
    for change, row in zip(found, rows, strict=True):
        if several and change.result.eut != device:
            device = change.result.eut
            print(words.plain(f"{device}:"))
        print(row)
    print()
    worst = max(found, key=lambda change: change.loss_db, default=None)
    if worst and worst.loss_db > _ROUNDING_DB:
        place = words.joined(worst.result.eut if several else "", words.subject(worst.result))
        print(words.plain(f"Largest loss: {words.difference(worst.loss_db, 'dB')}, {place}"))
    else:
        print("No margin in dB has shrunk.")
    lost = len({id(change.before) for change in found if change.pass_lost})
    print(f"Passed in A and not in B: {words.counted(lost, 'result')}")
    if gated:
        print(f"Lost more than {args.max_loss:g} dB: {words.counted(len(too_much), 'result')}")
    return int(gated and bool(too_much or lost))


def _cells(change: Change, too_much: bool) -> tuple[str, ...]:
    before, after, result = change.before, change.after, change.result
    was, now = (words.verdict_word(side.verdict) if side else "" for side in (before, after))
    remark = words.joined(
        f"new: {now}" if not was else f"vanished, was {was}" if not now else f"{was} -> {now}" if was != now else now,
        f"was {words.range_text(before)}" if before and before.range_hz and change.regrouped else "",
        f"limit was {words.limit_text(before)}" if before and _limit_changed(before, result) else "",
        "LOSS" if too_much else "",
    )
    return (
        words.clause_text(result),
        words.mode_text(result),
        words.measurand_text(result),
        words.range_text(result),
        words.margin_text(before) if before else "",
        words.margin_text(after) if after else "",
        words.difference(None if change.moved is None else round(change.moved, 12), result.unit, signed=True),
        remark,
    )


def _limit_changed(before: Result, after: Result) -> bool:
    return None not in (before.limit, after.limit) and words.limit_text(before) != words.limit_text(after)
