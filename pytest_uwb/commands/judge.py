"""`pytest-uwb judge`: exported traces through the clause tests, in one command and with no YAML file."""

import argparse
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import pytest

from pytest_uwb.bench.sources.recorded import RecordedSource
from pytest_uwb.commands.by_hand.declaration import Declaration, as_flags, declare
from pytest_uwb.commands.rehearsal import write_copies
from pytest_uwb.plugin.arguments import STATION
from pytest_uwb.plugin.embedded import QuietRun, run_quietly, run_with_extensions
from pytest_uwb.report import formatting, terminal
from pytest_uwb.report.clauses import clause_title, main_spectrum
from pytest_uwb.report.devices import DeviceResults, by_device, group_results
from pytest_uwb.report.files import write
from pytest_uwb.run.extensions import Extensions
from pytest_uwb.span import Span, listed, merged
from pytest_uwb.verdicts.results import SITE, Result, overall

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
    """A plugin that adds the notes to the record, and keeps the source that has answered the clauses."""

    notes: list[str]
    sources: list[RecordedSource] = field(default_factory=list)

    def pytest_sessionstart(self, session: pytest.Session) -> None:
        outputs = session.config.pluginmanager.getplugin("uwb-outputs")
        assert outputs is not None
        outputs.recorder.record.notes += self.notes
        outputs.recorder.record.not_for_signing = _NOT_FOR_SIGNING

    def pytest_runtest_call(self, item: pytest.Item) -> None:
        self.sources = list(item.stash[STATION].recorded.values())


def run(args: argparse.Namespace) -> int:
    """Judge the files, and print the margins and what is not covered. Return 0 if all that they cover passes."""
    declarations: list[Declaration] = []
    with tempfile.TemporaryDirectory() as name:

        def read_flags(config: pytest.Config, extensions: Extensions) -> int:
            declarations.append(declare(args, extensions, Path(name)))
            return 0

        if status := run_with_extensions(read_flags):
            return status
        (declaration,) = declarations
        copies, watcher = write_copies(Path(name), declaration.device, declaration.bench), _Watcher(declaration.notes)
        options = [f"--eut={copies.device}", f"--bench={copies.bench}", "-o", "uwb_untrusted=false"]
        done = run_quietly([*options, *([f"--uwb-out={args.out}"] if args.out else [])], [watcher])
    (device,) = by_device(done.record)
    idle_files = [name for source in watcher.sources for name in _idle_files(source, device.results)]
    covered = [result for result in device.results if _is_covered(result)]
    verdict = overall(covered)
    if verdict == "pass" and (idle_files or done.record.interrupted):
        verdict = "incomplete"
    for line in _lines(done, device, covered, idle_files):
        print(formatting.printable(line))
    print(f"What the files cover: {formatting.verdict_word(verdict)}")
    return 0 if verdict == "pass" else 1


def _is_covered(result: Result) -> bool:
    if result.measurand == SITE:
        return result.verdict in ("fail", "inconclusive")
    return result.verdict in ("pass", "fail", "inconclusive", "info")


def _idle_files(source: RecordedSource, results: list[Result]) -> list[str]:
    """Return the files of the transmitting device that have no part in a verdict. They may show anything."""
    judged = [result for result in results if result.verdict in ("pass", "fail", "inconclusive")]
    judged = [result for result in judged if result.measurand != SITE]
    cited = {name for result in judged for name in result.evidence}
    ranges = [Span(*result.range_hz) for result in judged if result.range_hz and formatting.is_level(result.unit)]
    has_a_part: dict[Path, bool] = {}
    for one in source.placed:
        file = one.recording.file
        if one.recording.state == "transmit":
            is_outdone = file in source.used and any(one.span.overlap(span) for span in ranges)
            has_a_part[file] = has_a_part.get(file) or source.evidence_names[file] in cited or is_outdone
    return [file.name for file, has in has_a_part.items() if not has]


def _lines(done: QuietRun, device: DeviceResults, covered: list[Result], idle_files: list[str]) -> Iterator[str]:
    if any(result.verdict != "info" for result in covered):
        brief = device.eut.model_copy(update={"notes": []})
        yield from (as_flags(text) for text, _ in terminal.device_lines(DeviceResults(brief, covered), verbose=False))
    yield from _not_covered(device, idle_files)
    if idle_files:
        yield f"No clause could judge {formatting.list_text(idle_files)}. The lines above say what each one needs."
    yield from (text for text, _ in terminal.closing_lines(done.record))
    folder = done.folder.relative_to(Path.cwd()) if done.folder.is_relative_to(Path.cwd()) else done.folder
    if figure := main_spectrum(device, done.record.plots):
        yield f"Plot: {write(folder / 'spectrum.svg', figure.svg.encode())}"
    yield f"Pre-compliance report: {folder / 'report.html'}"


def _not_covered(device: DeviceResults, idle_files: list[str]) -> Iterator[str]:
    gaps = [result for result in device.results if result.verdict == "not_measured" and result.measurand != SITE]
    if gaps:
        yield "Not covered (the report says what each needs):"
    for clause, own in group_results(gaps, lambda result: result.clause).items():
        spans = merged(Span(*result.range_hz) for result in own if result.range_hz)
        yield formatting.join_parts(f"  {clause} {clause_title(device.eut, own)}", listed(spans), by=": ")
        if idle_files:
            reasons = [result.reason for result in own if any(name in result.reason for name in idle_files)]
            yield from (f"    {as_flags(reason)}" for reason in dict.fromkeys(reasons or [own[0].reason]))
