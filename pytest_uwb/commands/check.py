"""`pytest-uwb check`: what a run would lack, found before the chamber is booked."""

import argparse
import datetime
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

import pytest

from pytest_uwb.calibration.path import CalibratedPath, Validity
from pytest_uwb.commands.lab_options import lab_options
from pytest_uwb.commands.rehearsal import rehearse
from pytest_uwb.errors import InputError
from pytest_uwb.instruments.transcript import Trial, try_instrument
from pytest_uwb.plugin.embedded import run_with_extensions
from pytest_uwb.plugin.options import bench_choice
from pytest_uwb.report.formatting import printable
from pytest_uwb.run.extensions import Extensions
from pytest_uwb.run.loading import load_setups
from pytest_uwb.run.setup import Setup
from pytest_uwb.run.station import Station
from pytest_uwb.span import Span
from pytest_uwb.verdicts.record import Record

SOON = datetime.timedelta(days=30)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the options of `check`."""
    parser.add_argument("files", nargs="*", type=Path, metavar="DEVICE", help="device files; default: device.yaml")
    parser.add_argument("--eut", action="append", type=Path, default=[], metavar="FILE", help="the same")
    parser.add_argument("--bench", metavar="FILE", help="the bench file, or a built-in virtual bench")
    parser.add_argument("--uwb-untrusted", action="store_true", help="the device files are a customer's")
    parser.add_argument("--uwb-visa-library", metavar="LIBRARY", help="for --connect: @py, @ivi or a path")
    parser.add_argument("--connect", action="store_true", help="also try each driver's commands on its instrument")
    parser.add_argument("--transcript", type=Path, metavar="FILE", help="a new file for the messages of --connect")


def run(args: argparse.Namespace) -> int:
    """Print what a run of each device would lack. Return 1 if there is a gap, or a driver fails its trial."""
    files = [*args.files, *args.eut] or [Path("device.yaml")]
    with lab_options(files, args) as options:
        return _check(files, options, args.connect, args.transcript)


def _check(files: list[Path], options: list[str], connect: bool, transcript: Path | None) -> int:
    setups: list[Setup] = []

    def load(config: pytest.Config, extensions: Extensions) -> int:
        setups.extend(load_setups(files, bench_choice(config), extensions, datetime.date.today()))
        return 0

    status = run_with_extensions(load, [*options, *(f"--eut={file}" for file in files)])
    for setup in setups:
        setup.check_library()
        record = rehearse(setup, options)
        gaps = list(dict.fromkeys([*_bench_gaps(setup), *_run_gaps(record, setup)]))
        lines = [f"{setup.name} on {setup.bench.name}: the files are valid", "Clauses that apply:", *_clauses(record)]
        lines += ["Gaps:", *(f"  {gap}" for gap in gaps)] if gaps else ["No gaps."]
        lines += [f"Warning: {warning}" for warning in _warnings(setup)]
        lines += [f"Note: {note}" for note in setup.notes]
        if setup.is_live:
            minutes = record.bench_time_s / 60
            lines.append(f"Bench time: about {minutes:.0f} min ({record.bench_time_s:.0f} s), without handling")
            lines.append("Floors and times are predicted on a virtual copy of the bench, for a device that passes.")
        print("\n".join(map(printable, lines)))
        status |= bool(gaps)
    if connect and setups:
        status |= not _connect_all(setups, transcript)
    return status


def _clauses(record: Record) -> list[str]:
    applying = (result for result in record.results if result.verdict != "not_applicable")
    return list(dict.fromkeys(f"  {result.standard} {result.clause} {result.measurand}" for result in applying))


def _run_gaps(record: Record, setup: Setup) -> Iterator[str]:
    """A stand-in's failures say nothing. What was not measured, or drowned in noise, would be so for any device."""
    clauses: dict[str, dict[str, None]] = {}
    for result in record.results:
        where = f" in {Span(*result.range_hz)}" if result.range_hz else ""
        if result.verdict == "not_measured":
            clauses.setdefault(result.reason, {})[result.clause] = None
        elif result.verdict == "inconclusive" and "noise floor" in result.reason and setup.is_live:
            limit = (
                f"the limit of {result.limit:g} {result.unit}"
                if result.limit and "dB" in result.unit
                else "what is sought"
            )
            clauses.setdefault(f"the noise floor is predicted to hide {limit}{where}", {})[result.clause] = None
    yield from (f"{', '.join(numbers)}: {reason}" for reason, numbers in clauses.items())


def _dates(setup: Setup, day: datetime.date) -> Validity:
    validity = Validity()
    for role, instrument in setup.bench.instruments.items():
        validity.check(f"the calibration of the {role.replace('_', ' ')}", instrument.calibrated_until, day)
    for path in setup.bench.paths:
        on_path = CalibratedPath(path, setup.bench.site, setup.device.antenna, day, setup.extensions.readers).validity
        validity.doubts += on_path.doubts
        validity.notes += on_path.notes
    return validity


def _bench_gaps(setup: Setup) -> Iterator[str]:
    yield from _dates(setup, setup.today).doubts
    for path in setup.paths:
        if shortfall := path.shortfall(path.declared.range):
            yield f"{shortfall}, but the path's range is {path.declared.range}"
        if path.declared.uncertainty is None and path.method != "reverberation":
            yield f"path {path.name} states no uncertainty, so nothing can pass on it"


def _warnings(setup: Setup) -> list[str]:
    now, soon = _dates(setup, setup.today), _dates(setup, setup.today + SOON)
    expiring = [doubt.replace("expired", "expires") for doubt in soon.doubts if doubt not in now.doubts]
    return list(dict.fromkeys([*expiring, *now.notes]))


def _connect(setup: Setup, transcript: TextIO) -> bool:
    """Try each driver on its instrument, and return whether all could do what their roles need."""
    is_sound = True
    with tempfile.TemporaryDirectory() as folder:
        station = Station(setup, Path(folder))
        try:
            for role in (role for role, entry in setup.bench.instruments.items() if entry.driver != "operator"):
                trial = try_instrument(station.instruments, role, transcript)
                print("\n".join(map(printable, _trial_lines(trial))))
                is_sound &= all(finding.outcome != "failed" for finding in trial.findings)
        finally:
            unsafe = station.close()
    for problem in unsafe:
        print(printable(problem))
    return is_sound and not unsafe


def _trial_lines(trial: Trial) -> list[str]:
    if not trial.driver:
        return [f"{trial.role}: failed, {trial.findings[0].detail}"]
    heading = f"{trial.role}: {trial.identity}, with the driver {trial.driver}"
    return [heading, *(f"  {finding}" for finding in trial.findings)]


def _connect_all(setups: list[Setup], file: Path | None) -> bool:
    """Try the instruments of each bench, and write their transcript. Return whether all are sound."""
    if file is None:
        folder = Path() if os.access(".", os.W_OK) else Path(tempfile.gettempdir())
        file = folder / f"transcript-{datetime.datetime.now():%Y%m%d-%H%M%S}.jsonl"
    try:
        transcript = file.open("x", encoding="utf-8")
    except OSError as error:
        raise InputError(f"the transcript cannot be written: {error.strerror}", file) from None
    with transcript:
        are_sound = [_connect(setup, transcript) for setup in setups]
    print(printable(f"The transcript is in {file}. If a driver has failed, send it with your report."))
    return all(are_sound)
