"""The run folder: a new one, one to go on with, or a copy of one to judge again."""

import datetime
import shutil
from collections.abc import Sequence
from pathlib import Path

from pytest_uwb import checksums
from pytest_uwb.errors import InputError
from pytest_uwb.run import inputs
from pytest_uwb.run.setup import Setup

RESULTS = "results.json"
OUTPUTS = (RESULTS, checksums.SUMS, "results.csv", "summary.md", "report.html")
DEFAULT_PARENT = "uwb-results"
_MAX_CHANGES_SHOWN = 20


def evidence_of(run: Path, setup: Setup) -> Path:
    """Return the folder that holds a device's evidence."""
    return run / "evidence" / setup.slug


def create(wanted: Path | None, parent: Path) -> Path:
    """Make the run folder `wanted`, or else a new one under `parent`. A run never writes over another."""
    try:
        run = wanted or _new_dated_folder(parent / DEFAULT_PARENT)
        run.mkdir(parents=True, exist_ok=True)
        if any((run / name).exists() for name in (*OUTPUTS, "evidence")):
            raise InputError("this folder holds a run already: name another, or use --uwb-resume", run)
        (run / "evidence").mkdir()
    except OSError as error:
        raise InputError(f"cannot make the run folder: {error.strerror}", error.filename) from None
    return run


def _new_dated_folder(parent: Path) -> Path:
    """Make a folder that is named by the time. Runs that start in the same second get a number too."""
    parent.mkdir(exist_ok=True)
    stamp = datetime.datetime.now().strftime("%Y-%m-%d_%H-%M-%S")
    run, number = parent / stamp, 1
    while True:
        try:
            run.mkdir()
        except FileExistsError:
            number += 1
            run = parent / f"{stamp}_{number}"
        else:
            return run


def discard(run: Path) -> None:
    """Take back a run that bad input stopped before it began, so that its folder can be named again."""
    shutil.rmtree(run / "evidence", ignore_errors=True)
    for name in OUTPUTS:
        (run / name).unlink(missing_ok=True)


def seal(run: Path) -> None:
    """List the record, and each file that a device's own list does not. Reports can be made again, and are left out."""
    files = [run / RESULTS, *sorted(run.glob("earlier/*.json"))]
    for folder in sorted(run.glob("evidence/*/")):
        listed = checksums.listed(folder)
        files += [file for file in sorted(folder.iterdir()) if file.is_file() and file.name not in listed]
    checksums.seal(run, files)


def changes(run: Path) -> list[str]:
    """Return a line for each file that is not as the run wrote it."""
    if not (run / "evidence").is_dir():
        raise InputError("this is not a run folder: it has no evidence/", run)
    found = checksums.changes(run)
    sealed = checksums.listed(run)
    for folder in sorted(run.glob("evidence/*/")):
        found += checksums.changes(folder)
        known = {folder / name for name in checksums.listed(folder)} | {run / name for name in sealed}
        # A run that was killed can have left a file that it had not yet listed. That is never used.
        found += [
            f"{file} was added" for file in sorted(folder.rglob("*")) if sealed and file.is_file() and file not in known
        ]
    return found


def _check_unchanged(run: Path) -> None:
    if found := changes(run):
        raise InputError("the run is not as it was written:\n  " + "\n  ".join(found[:_MAX_CHANGES_SHOWN]), run)


def check_resumable(run: Path, setups: Sequence[Setup], devices_then: Sequence[str]) -> None:
    """Refuse to resume a run whose evidence, devices or input files have changed."""
    _check_unchanged(run)
    if missing := sorted(set(devices_then) ^ {setup.name for setup in setups}):
        raise InputError(f"cannot resume with other devices than the run had: {', '.join(missing)}", run)
    for setup in setups:
        if found := inputs.differences(setup.files, evidence_of(run, setup)):
            hint = "start a new run, or use --uwb-replay to judge the evidence with corrected files"
            raise InputError(f"cannot resume, because {' and '.join(found)}: {hint}", run)


def reopen(run: Path) -> Path:
    """Open a run folder for a resume. The record so far is kept under earlier/."""
    (run / checksums.SUMS).unlink(missing_ok=True)
    earlier = run / "earlier" / f"results-{len(list(run.glob('earlier/*.json'))) + 1}.json"
    checksums.write_whole(earlier, (run / RESULTS).read_bytes())
    return run


def check_replayable(original: Path, setups: Sequence[Setup]) -> list[str]:
    """Refuse changed evidence, and return notes on how today's input files differ from the original ones."""
    _check_unchanged(original)
    notes = []
    for setup in setups:
        if not evidence_of(original, setup).is_dir():
            raise InputError(f"this run has no evidence of a device named {setup.name!r}", original)
        found = inputs.differences(setup.files, evidence_of(original, setup))
        notes += [f"{setup.name}: since the original run, {' and '.join(found)}"] if found else []
    return notes


def copy_evidence(original: Path, run: Path, setups: Sequence[Setup]) -> None:
    """Copy the devices' evidence into the folder of a replay, without the original's input files."""
    for setup in setups:
        shutil.copytree(evidence_of(original, setup), evidence_of(run, setup))
        inputs.forget(evidence_of(run, setup))
