"""`pytest-uwb plan`: the worksheet for recording a device's traces by hand."""

import argparse
import datetime
import json
import math
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest
import yaml

from pytest_uwb.commands.by_hand.worksheet import Row, Worksheet, work_out
from pytest_uwb.commands.lab_options import lab_options
from pytest_uwb.declare.device import NORMAL
from pytest_uwb.plugin.embedded import run_with_extensions
from pytest_uwb.plugin.options import bench_choice
from pytest_uwb.report.formatting import join_parts, list_text, printable
from pytest_uwb.report.terminal import columns
from pytest_uwb.run import inputs
from pytest_uwb.run.extensions import Extensions
from pytest_uwb.run.loading import load_declaration
from pytest_uwb.run.setup import Setup
from pytest_uwb.span import hertz, seconds

_HEAD = ("state", "path", "span", "RBW", "detector", "points", "sweep time", "trace mode", "for", "file")
_ADVICE = (
    "Set the VBW to at least the RBW. Hold each maximum for the given sweeps at least, and until it is stable.",
    "Turn the device and the test antenna to the highest emission. Export without a transducer or a level offset.",
    "Where your analyser has another setting, change that key below: the run says whether the trace serves.",
    "A result that these traces leave open names the trace that would decide it.",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the options of `plan`."""
    parser.add_argument("file", nargs="?", type=Path, metavar="DEVICE", help="a device file; default: device.yaml")
    parser.add_argument("--eut", type=Path, default=Path("device.yaml"), metavar="FILE", help="the same")
    parser.add_argument("--bench", metavar="FILE", help="the bench file; default: the device file's")
    parser.add_argument("--uwb-untrusted", action="store_true", help="the device file is a customer's")
    parser.add_argument("--json", action="store_true", help="print the worksheet for a script, in Hz and s")


def run(args: argparse.Namespace) -> int:
    """Print the traces to record, and the `recordings:` block of each mode."""
    file, setups = args.file or args.eut, list[Setup]()

    def load(config: pytest.Config, extensions: Extensions) -> int:
        setups.append(load_declaration(file, bench_choice(config), extensions, datetime.date.today()))
        return 0

    with lab_options([file], args) as options, tempfile.TemporaryDirectory() as folder:
        if status := run_with_extensions(load, [*options, f"--eut={file}"]):
            return status
        worksheet = work_out(setups[0], Path(folder), options)
    has_own_bench = not inputs.is_bundled(setups[0].bench_document.path.resolve())
    if args.json:
        traces = [_as_data(row, has_own_bench) for row in worksheet.rows]
        print(json.dumps({"traces": traces, "not_covered": list(_not_covered(worksheet))}, indent=1))
    else:
        print("\n".join(map(printable, _lines(setups[0], worksheet, has_own_bench))))
    return 0


def _as_data(row: Row, has_own_bench: bool) -> dict[str, Any]:
    task, settings = row.task, row.settings
    return {
        "mode": task.mode,
        "state": task.state,
        "condition": task.condition,
        "path": task.path,
        "start_hz": settings.span.low,
        "stop_hz": settings.span.high,
        "rbw_hz": settings.rbw_hz,
        "detector": settings.detector,
        "points": settings.points,
        "sweep_time_s": settings.sweep_time_s,
        "trace_mode": settings.trace_mode,
        "sweeps": row.sweeps,
        "clauses": row.need.clauses,
        "recording": row.entry(has_own_bench),
    }


def _lines(setup: Setup, worksheet: Worksheet, has_own_bench: bool) -> Iterator[str]:
    yield f"Worksheet for {setup.name} on {setup.bench.name}"
    if not has_own_bench:
        yield "The spans are split at the paths of this built-in bench. To judge the traces, write a bench file."
    by_mode = {mode.name: [row for row in worksheet.rows if row.task.mode == mode.name] for mode in setup.device.modes}
    for mode, rows in by_mode.items():
        yield from ("", f"Mode {mode}")
        yield from columns([_HEAD, *map(_cells, rows)], "<<<><>><<<")
    yield from ("", *_ADVICE)
    if any(row.task.zero_span_at for row in worksheet.rows):
        yield "A zero-span frequency is that of the virtual device. Record the sweeps first: the run then names yours."
    if any(row.settings.mixer for row in worksheet.rows):
        yield "With a mixer, switch signal identification on, export its reference sweep too, and add reference_sweep:."
    if gaps := list(_not_covered(worksheet)):
        yield from (
            "",
            "With these traces of a virtual device, the following stays undecided:",
            *(f"  {gap}" for gap in gaps),
        )
    for mode, rows in by_mode.items():
        yield from ("", f"# Paste this into the mode {mode} of {setup.device_document.path.name}:", "    recordings:")
        yield from (f"      - {_flow(row.entry(has_own_bench))}" for row in rows)


def _cells(row: Row) -> tuple[str, ...]:
    task, settings = row.task, row.settings
    trace_mode = "clear-write"
    if settings.trace_mode == "max-hold":
        trace_mode = f"max hold, {row.sweeps} sweep{'s' * (row.sweeps > 1)}"
    return (
        join_parts(task.state, task.condition if task.condition != NORMAL else ""),
        task.path,
        f"zero, at {settings.span}" if task.zero_span_at else str(settings.span),
        hertz(settings.rbw_hz or task.rbw_hz),
        task.detector,
        str(settings.points),
        seconds(settings.sweep_time_s or 0.0),
        trace_mode,
        list_text(sorted(row.need.clauses)),
        row.file,
    )


def _flow(entry: dict[str, str]) -> str:
    return yaml.safe_dump(entry, default_flow_style=True, sort_keys=False, allow_unicode=True, width=math.inf).strip()


def _not_covered(worksheet: Worksheet) -> Iterator[str]:
    clauses: dict[str, list[str]] = {}
    for result in worksheet.record.results:
        if result.verdict in ("not_measured", "inconclusive"):
            clauses.setdefault(result.reason, []).append(result.clause)
    yield from (f"{list_text(own)}: {reason}" for reason, own in clauses.items())
