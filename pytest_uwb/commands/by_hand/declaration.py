"""The device file and the bench file that `judge` writes from its flags and from the recordings."""

import argparse
import contextlib
import datetime
import os
import re
import shutil
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pytest_uwb.bench.sources.recordings import ExportedTrace, Placed, place
from pytest_uwb.calibration.path import CalibratedPath
from pytest_uwb.commands.by_hand.band import DROP_DB, find_band
from pytest_uwb.declare.bench import BenchFile
from pytest_uwb.declare.device import Antenna, Mode, Recording
from pytest_uwb.declare.document import Document, read_document
from pytest_uwb.declare.limits_files import find_limits, load_limits
from pytest_uwb.declare.model import KeyProblem, M, suggestion, validate
from pytest_uwb.errors import InputError
from pytest_uwb.readers.waveforms.captures import files_of
from pytest_uwb.run.bench_files import bench_named
from pytest_uwb.run.extensions import Extensions
from pytest_uwb.run.stand_ins import with_absolute_paths
from pytest_uwb.suite import Suite

DEFAULT_UNCERTAINTY_DB = 6.0  # for a standard that sets no maximum
OWN_PATH = "as exported"  # the name of the one path that --eirp and --offset give
ANY_FREQUENCY = ["1 Hz", "10 THz"]
# Each flag gives the key of its name. The settings go only to files that do not state them.
SETTINGS = {
    "rbw": "rbw_hz",
    "vbw": "vbw_hz",
    "detector": "detector",
    "trace_mode": "trace_mode",
    "sweep_time": "sweep_time_s",
}
_EXAMPLES = {"rbw": "1MHz", "detector": "rms", "trace_mode": "max-hold", "sweep_time": "2.5s"}
FILE_KEYS = ("column", "unit", "frequency_unit", "path", "centre", "sample_rate", "full_scale", "datatype", "periodic")
MODE_KEYS = ("signal", "repetition_time", "duty_cycle", "pulse_width", "prf", "slope")
_KEYS = "|".join([*SETTINGS, *FILE_KEYS, *MODE_KEYS])


def as_flags(text: str) -> str:
    """Return a message with each key of a device file replaced by the flag that gives it."""
    return re.sub(
        rf"(?<![\w-])(`?)({_KEYS}):(?: ([^`]*)`|`|(?=[),;]|$))", lambda found: _flag(found[2], found[3]), text
    )


def in_terms_of_flags(error: str, device_file: Path) -> str:
    """Return an error about a key of the written device file as one about its flag. The user has not seen that file."""
    return re.sub(
        rf"\S*{re.escape(device_file.name)}:\d+: modes\[0\]\.({_KEYS}):", lambda found: f"{_flag(found[1])}:", error
    )


def _flag(key: str, value: str | None = None) -> str:
    return f"--{key.replace('_', '-')}" + (f"={value}" if value else "")


@dataclass
class Declaration:
    """What a user would have written into the two files, and the notes on what was assumed."""

    device: dict[str, Any] = field(default_factory=dict)
    bench: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def declare(args: argparse.Namespace, extensions: Extensions, folder: Path) -> Declaration:
    """Return the declaration for these flags. The recordings are put into `folder`, where its files will lie."""
    declaration = Declaration()
    suite, limits = _standard(args, extensions)
    declaration.bench = _bench(args, suite, declaration.notes)
    antenna = _stated(args, ["antenna_gain"])
    mode: dict[str, Any] = {"name": "recorded", **_stated(args, MODE_KEYS)}
    paths = _paths(declaration.bench, antenna, extensions)
    files = [(file, "transmit") for file in args.files] + [(file, "unpowered") for file in args.floor]
    entries, placed = _recordings(files, args, _Reader(_from_flags(Mode, mode), paths, extensions))
    mode["band"] = _stated_band(args.band) if args.band else _found_band(placed, paths, declaration.notes)
    _from_flags(Mode, mode)
    mode["recordings"] = [entry | {"file": _bring(entry["file"], folder)} for entry in entries]
    declaration.device = {
        "name": args.name or args.files[0].name,
        "standards": {suite.key: limits},
        "bench": "bench.yaml",
        "antenna": {"gain": antenna.get("antenna_gain")},
        "modes": [mode],
    }
    return declaration


def _stated(args: argparse.Namespace, keys: Iterable[str]) -> dict[str, str]:
    return {key: getattr(args, key) for key in keys if getattr(args, key) is not None}


def _from_flags(model: type[M], keys: dict[str, Any]) -> M:
    """Return the model of keys that flags have given. An error names the flag."""
    try:
        return validate(model, Document(Path("flags"), keys))
    except InputError as error:
        key = re.sub(r"\[\d+\]", "", error.key).rpartition(".")[2]
        cause = re.sub(r"\nflags:1: (?:\S*\.)?(\w+)", lambda found: f"\n{_flag(found[1])}", error.cause)
        raise InputError(cause, key="" if key == "file" else _flag(key)) from None


def _standard(args: argparse.Namespace, extensions: Extensions) -> tuple[Suite, str]:
    """Return the suite that has this profile, or the first that can read this limits file, and the limits' name."""
    suites = [suite for suite in extensions.suites.values() if args.standard in (None, suite.key)]
    if not suites:
        raise InputError(f"unknown standard; {suggestion(args.standard, list(extensions.suites))}", key="--standard")
    profiles = {suite.key: {**suite.profiles, **extensions.profiles.get(suite.key, {})} for suite in suites}
    for suite in suites:
        if args.limits.lower() in profiles[suite.key]:
            return suite, args.limits
    try:
        file = find_limits(args.limits, Path(), {name: path for own in profiles.values() for name, path in own.items()})
    except ValueError as error:
        raise InputError(str(error), key="--limits") from None
    errors = []
    # The suite that knows most of the file's keys comes first, so that its error is the one to show.
    keys = {key.lower() for key in read_document(file).data}
    for suite in sorted(suites, key=lambda suite: len(keys - set(suite.limits.file_keys()))):
        try:
            load_limits(suite.limits, file, profiles[suite.key], [])
        except InputError as error:
            errors.append(error)
        else:
            return suite, str(file.resolve())
    raise errors[0]


def _bench(args: argparse.Namespace, suite: Suite, notes: list[str]) -> dict[str, Any]:
    if args.bench:
        document = read_document(bench_named(args.bench, Path()))
        validate(BenchFile, document)
        bench = with_absolute_paths(document)
        bench["paths"] = [{key.lower(): value for key, value in path.items()} for path in bench["paths"]]
    else:
        path = {"name": OWN_PATH, "range": ANY_FREQUENCY, "method": "eirp", "offset": _in_db(args.offset)}
        bench = {"name": "the user's own set-up", "paths": [path | {"distance": args.distance}]}
    for path in bench["paths"]:
        if args.uncertainty:
            path["uncertainty"] = _in_db(args.uncertainty)
        elif not path.get("uncertainty"):
            path["uncertainty"] = _assumed_uncertainty(suite, str(path["method"]).lower() == "conducted", notes)
    return bench


def _assumed_uncertainty(suite: Suite, is_conducted: bool, notes: list[str]) -> str:
    steps = suite.rule.conducted_db if is_conducted else suite.rule.radiated_db
    assumed = f"{min((db for _, db in steps), default=DEFAULT_UNCERTAINTY_DB):g} dB"
    why = f", which {suite.title} allows" if steps else ""
    note = f"no uncertainty is stated, so ±{assumed} is assumed{why}; --uncertainty gives your own"
    if note not in notes:
        notes.append(note)
    return assumed


def _in_db(text: str | None) -> str | None:
    if text is None or text.strip().lower().endswith("db"):
        return text
    return f"{text} dB"


def _paths(bench: dict[str, Any], antenna: dict[str, str], extensions: Extensions) -> list[CalibratedPath]:
    declared, own = _from_flags(BenchFile, bench), _from_flags(Antenna, {"gain": antenna.get("antenna_gain")})
    today = datetime.date.today()
    return [CalibratedPath(path, declared.site, own, today, extensions.readers) for path in declared.paths]


@dataclass
class _Reader:
    mode: Mode
    paths: list[CalibratedPath]
    extensions: Extensions

    def read(self, entry: dict[str, Any]) -> list[Placed]:
        recording = _from_flags(Recording, entry)
        with _naming_flags():
            return place(recording, self.mode, self.paths, self.extensions.readers)


@contextlib.contextmanager
def _naming_flags() -> Iterator[None]:
    try:
        yield
    except KeyProblem as problem:
        key = str(problem.location[0]) if problem.location else "file"
        cause = as_flags(str(problem)).replace("give it a path with method: eirp", "use --eirp")
        cause = cause.replace(f"path {OWN_PATH} needs its distance", "it needs --distance")
        raise InputError(cause, key="" if key == "file" else _flag(key)) from None
    except InputError as error:
        raise InputError(as_flags(error.cause), error.file, error.line, error.key) from None


def _recordings(
    files: list[tuple[Path, str]], args: argparse.Namespace, reader: _Reader
) -> tuple[list[dict[str, Any]], list[Placed]]:
    """Return each file's entry, and what the files of the transmitting device hold."""
    entries = [{"file": str(file), "state": state, **_stated(args, FILE_KEYS)} for file, state in files]
    lacking = [_unstated(reader.read(entry)) for entry in entries]
    for key, value in _stated(args, SETTINGS).items():
        # A flag that no file needs goes to all of them, so that a contradiction is refused.
        for entry in [entry for entry, keys in zip(entries, lacking, strict=True) if key in keys] or entries:
            entry[key] = value
    placed = []
    for entry in entries:
        own = reader.read(entry)
        if not own:
            raise InputError("no path of the bench covers this file", entry["file"])
        _check_settings(own, entry["file"])
        placed += own if entry["state"] == "transmit" else []
    return entries, placed


def _check_settings(placed: list[Placed], file: str) -> None:
    """Refuse a trace with no known RBW or detector, and name the flags for all that it does not state."""
    unstated = [key for key in _unstated(placed) if key in _EXAMPLES]
    if "rbw" in unstated or "detector" in unstated:
        flags = " ".join(_flag(key, _EXAMPLES[key]) for key in unstated)
        raise InputError(f"the file does not state how it was taken: give its settings, such as {flags}", file)


def _unstated(placed: list[Placed]) -> list[str]:
    settings = [one.content.export.trace.settings for one in placed if isinstance(one.content, ExportedTrace)]
    return [key for key, name in SETTINGS.items() if any(getattr(own, name) is None for own in settings)]


def _stated_band(text: str) -> list[str]:
    """Return the ends of a band that is written like 6.24-6.74GHz, or with a unit at each end."""
    ends = re.split(r"\s*(?:(?<![eE])[-–:]|\.\.|\bto\b|(?<=z),|, )\s*", text.strip("[] "))
    if len(ends) != 2:
        raise InputError(f"{text!r} is not a band: write it like 6.24-6.74GHz", key="--band")
    unit = re.sub(r"^[\d.,\s]*", "", ends[1])
    return [ends[0] + (unit if ends[0][-1:].isdigit() else ""), ends[1]]


def _found_band(placed: list[Placed], paths: list[CalibratedPath], notes: list[str]) -> list[str]:
    found = find_band(placed, paths)
    if found is None:
        raise InputError("no file holds a spectrum to take the band from: give --band, such as --band=6.24-6.74GHz")
    where = f"all that {found.file} covers, since it shows no emission that stands out"
    if found.stands_out:
        where = f"where {found.file} is within {DROP_DB:g} dB of its top"
    notes.append(f"the band, {found.band}, is {where}; --band sets another")
    return [f"{edge_hz:.0f} Hz" for edge_hz in found.band.edges_hz]


def _bring(name: str, folder: Path) -> str:
    """Put a recording beside the device file, so that the copies in the run folder can be run as they are."""
    file, target, number = Path(name), folder / "traces", 1
    while any((target / own.name).exists() for own in files_of(file)):
        number += 1
        target = folder / f"traces-{number}"
    target.mkdir(exist_ok=True)
    for own in files_of(file):
        try:
            os.link(own.resolve(), target / own.name)
        except OSError:  # it lies on another drive
            shutil.copyfile(own, target / own.name)
    return f"{target.name}/{file.name}"
