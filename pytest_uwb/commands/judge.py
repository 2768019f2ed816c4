"""`pytest-uwb judge`: exported traces through the clause tests, in one command and with no YAML file."""

import argparse
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pytest

from pytest_uwb.commands.by_hand.coverage import Coverage
from pytest_uwb.commands.by_hand.declaration import Declaration, as_flags, declare, in_terms_of_flags
from pytest_uwb.commands.rehearsal import write_copies
from pytest_uwb.errors import InputError
from pytest_uwb.plugin.arguments import STATION
from pytest_uwb.plugin.embedded import QuietRun, run_quietly, run_with_extensions
from pytest_uwb.report import formatting, terminal
from pytest_uwb.report.clauses import clause_title, main_spectrum
from pytest_uwb.report.devices import DeviceResults, by_device, group_results
from pytest_uwb.report.files import write
from pytest_uwb.report.plot import svg
from pytest_uwb.run.extensions import Extensions
from pytest_uwb.run.station import Station
from pytest_uwb.span import Span, listed, merged
from pytest_uwb.verdicts.results import Result

_NOT_FOR_SIGNING = "It judges only what the given files cover, and no device file declares the device."
_FLAGS = {
    "settings that a file does not state": {
        "--rbw": "such as 1MHz",
        "--vbw": "such as 3MHz",
        "--detector": "rms, peak, sample or quasi-peak",
        "--trace-mode": "max-hold, clear-write or average",
        "--sweep-time": "such as 2.5s",
        "--column": "its name or number, where the file has several",
        "--unit": "of the levels: dBm, dBuV or dBuV/m",
        "--frequency-unit": "Hz, kHz, MHz or GHz",
        "--centre": "of a zero-span trace or of I/Q samples",
        "--sample-rate": "of a waveform",
        "--full-scale": "of a waveform, such as 0dBm",
        "--datatype": "of bare samples",
    },
    "the set-up": {
        "--uncertainty": "expanded (k = 2), in dB; default: the bench's, or the most that the standard allows",
        "--distance": "for levels in dBuV/m, such as 3m",
        "--path": "with --bench: the path that the files were taken on",
        "--antenna-gain": "with a conducted path: that of the device, such as 2dBi",
    },
    "the device": {
        "--name": "for the report; default: the first file's",
        "--band": "such as 6.24-6.74GHz; default: where the files show the emission",
        "--signal": "impulse, pulsed, fmcw, stepped, fsk, pn-ask or ofdm",
        "--repetition-time": "such as 2ms",
        "--duty-cycle": "such as 15%%",
        "--pulse-width": "such as 2ns",
        "--prf": "such as 62.4MHz",
        "--slope": "such as 10MHz/us",
    },
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the options of `judge`."""
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="traces or waveforms of one mode")
    parser.add_argument("--limits", required=True, help="a profile, such as eu-generic, or a limits file")
    levels = parser.add_mutually_exclusive_group(required=True)
    levels.add_argument("--eirp", action="store_true", help="the levels are e.i.r.p. already")
    levels.add_argument("--offset", metavar="DB", help="this many dB, added to the levels, give e.i.r.p.")
    levels.add_argument("--bench", metavar="FILE", help="a bench file, whose paths give e.i.r.p.")
    parser.add_argument(
        "--floor", action="append", type=Path, default=[], metavar="FILE", help="a trace with the device switched off"
    )
    parser.add_argument("--standard", help="for a limits file; default: the first standard that can read it")
    parser.add_argument("--out", "--uwb-out", metavar="DIR", help="the run folder; default: a new one in uwb-results/")
    parser.add_argument("--periodic", action="store_const", const="true", help="a waveform holds whole periods")
    for title, flags in _FLAGS.items():
        group = parser.add_argument_group(title)
        for flag, meaning in flags.items():
            group.add_argument(flag, metavar="X", help=meaning)


@dataclass(eq=False)
class _Watcher:
    """A plugin that adds the notes to the record, and keeps the station that has answered the clauses."""

    notes: list[str]
    station: Station | None = None

    def pytest_sessionstart(self, session: pytest.Session) -> None:
        outputs = session.config.pluginmanager.getplugin("uwb-outputs")
        assert outputs is not None
        outputs.recorder.record.notes += self.notes
        outputs.recorder.record.not_for_signing = _NOT_FOR_SIGNING

    def pytest_runtest_call(self, item: pytest.Item) -> None:
        self.station = item.stash[STATION]


def run(args: argparse.Namespace) -> int:
    """Judge the files, and print the margins and what is not covered. Return 0 if all that they cover passes."""
    declarations: list[Declaration] = []
    with tempfile.TemporaryDirectory() as name:

        def read_flags(config: pytest.Config, extensions: Extensions) -> int:
            declarations.append(declare(args, extensions, Path(name)))
            return 0

        if status := run_with_extensions(read_flags):
            return status
        done, station = _run_clauses(declarations[0], Path(name), args.out)
    (device,), (source,) = by_device(done.record), station.recorded.values()
    coverage = Coverage(device.results, source, station.setup.paths)
    verdict = coverage.verdict
    if verdict == "pass" and done.record.interrupted:
        verdict = "incomplete"
    for line in _lines(done, device, coverage):
        print(formatting.printable(line))
    print(f"What the files cover: {formatting.verdict_word(verdict)}")
    return 0 if verdict == "pass" else 1


def _run_clauses(declaration: Declaration, folder: Path, out: str | None) -> tuple[QuietRun, Station]:
    copies, watcher = write_copies(folder, declaration.device, declaration.bench), _Watcher(declaration.notes)
    options = [f"--eut={copies.device}", f"--bench={copies.bench}", "-o", "uwb_untrusted=false"]
    if out:
        options.append(f"--uwb-out={out}")
    try:
        done = run_quietly(options, [watcher])
    except InputError as error:
        raise InputError(in_terms_of_flags(str(error), copies.device)) from None
    if watcher.station is None:
        raise InputError(f"no clause test has run: see {done.folder / 'report.html'}")
    return done, watcher.station


def _lines(done: QuietRun, device: DeviceResults, coverage: Coverage) -> Iterator[str]:
    if any(result.verdict != "info" for result in coverage.covered):
        brief = DeviceResults(device.eut.model_copy(update={"notes": []}), coverage.covered)
        yield from (as_flags(text) for text, _ in terminal.device_lines(brief, verbose=False))
    yield from _not_covered(device, coverage)
    previews = coverage.previews()
    if coverage.unused_files:
        unused = formatting.list_text(coverage.unused_files)
        yield f"No clause could judge {unused}. The lines above say what each one needs."
        yield from (preview.text for preview in previews)
    yield from (text for text, _ in terminal.closing_lines(done.record))
    folder = done.folder.relative_to(Path.cwd()) if done.folder.is_relative_to(Path.cwd()) else done.folder
    if figure := main_spectrum(device, done.record.plots):
        yield f"Plot: {write(folder / 'spectrum.svg', figure.svg.encode())}"
    elif previews:
        yield f"Plot: {write(folder / 'spectrum.svg', svg(previews[0].plot, []).encode())}"
    yield f"Pre-compliance report: {folder / 'report.html'}"


def _not_covered(device: DeviceResults, coverage: Coverage) -> Iterator[str]:
    if coverage.gaps:
        yield "Not covered (the report says what each needs):"
    for clause, gaps in group_results(coverage.gaps, lambda result: result.clause).items():
        spans = merged(Span(*result.range_hz) for result in gaps if result.range_hz)
        yield formatting.join_parts(f"  {clause} {clause_title(device.eut, gaps)}", listed(spans), by=": ")
        yield from (f"    {as_flags(reason)}" for reason in _reasons_to_show(gaps, coverage.unused_files))


def _reasons_to_show(gaps: list[Result], unused_files: list[str]) -> list[str]:
    """Return what a clause needs, where that explains why a file has had no part in a verdict."""
    if not unused_files:
        return []
    reasons = [gap.reason for gap in gaps if any(name in gap.reason for name in unused_files)]
    return list(dict.fromkeys(reasons)) or [gaps[0].reason]
