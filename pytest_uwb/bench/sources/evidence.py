"""One device's raw traces on disk, each under its request. Clauses share sweeps through it; so do resume and replay."""

import dataclasses
import io
import json
import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from pytest_uwb import __version__, checksums
from pytest_uwb.bench.requests.request import Request
from pytest_uwb.errors import InputError, NoQuasiPeakDetector, NoRmsDetector, NotMeasured
from pytest_uwb.instruments.traces import Capture, Settings, Trace
from pytest_uwb.span import Span

FORMAT = 1
_USES = "uses.json"
_ROUND = {"slip": 0.0}  # the field of a sweep in which the rounds of a max hold differ
_UNSTATED_NO_RMS_DETECTOR = "the analyser has no RMS detector"


@dataclass(frozen=True)
class Entry:
    """A trace, or the reason why there is none."""

    name: str
    span: Span
    notes: dict[str, Any]

    @property
    def failure(self) -> str | None:
        return self.notes.get("failure")

    @property
    def settings(self) -> Settings:
        """The settings that were in force for its trace."""
        stored: dict[str, Any] = {
            key: math.inf if value == "inf" else value for key, value in self.notes["settings"].items()
        }
        return Settings(Span(*stored.pop("span")), **stored)

    def is_round_of(self, request: Request) -> bool:
        """Return whether this is another round or trial of the same measurement as a request."""
        return bool(self.notes["request"]["method"] | _ROUND == _plain(request.method) | _ROUND)

    @property
    def cause(self) -> type[NotMeasured]:
        """The kind of the failure. Evidence that does not state it has only its text."""
        if self.notes.get("cause") == NoRmsDetector.__name__ or self.failure == _UNSTATED_NO_RMS_DETECTOR:
            return NoRmsDetector
        if self.notes.get("cause") == NoQuasiPeakDetector.__name__:
            return NoQuasiPeakDetector
        return NotMeasured


class Evidence:
    """The evidence folder of one device. Entries are only ever added."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.uses: dict[str, list[str]] = {}  # for each clause, the entries that it rests on
        self._entries: dict[str, list[Entry]] = {}
        self._count = 0
        self._open()

    def _open(self) -> None:
        listed = checksums.listed(self.folder)
        entries, withdrawn = [], set()
        for name in listed:
            if re.fullmatch(r"\d+\.json", name):
                notes = json.loads((self.folder / name).read_text(encoding="utf-8"))
                if notes["format"] > FORMAT:
                    raise InputError("this evidence is from a later version of pytest-uwb", self.folder / name)
                self._count = max(self._count, int(name[:-5]))
                withdrawn.update(notes.get("withdraws", ()))
                entries += [Entry(name[:-5], Span(*notes["covers_hz"]), notes)] if "request" in notes else []
        for entry in entries:
            if entry.name not in withdrawn:
                self._entries.setdefault(json.dumps(entry.notes["request"], sort_keys=True), []).append(entry)
        if listed:
            checksums.write_list(self.folder, listed)  # without a torn line
        if (self.folder / _USES).is_file():
            self.uses = json.loads((self.folder / _USES).read_text(encoding="utf-8"))

    def entries(self, request: Request | None = None) -> list[Entry]:
        """Return what was taken with a request's method, scene and path, over any span, oldest first."""
        if request is None:
            return [entry for entries in self._entries.values() for entry in entries]
        return self._entries.get(json.dumps(key_of(request), sort_keys=True), [])

    @property
    def is_of_earlier_version(self) -> bool:
        """Whether an earlier version of pytest-uwb took these traces. It may have asked for less than this one does."""
        return any(entry.notes.get("version") != __version__ for entry in self.entries()[:1])

    def traces_like(self, request: Request) -> list[Entry]:
        """Return the traces of a request's kind, scene and path, whatever their settings and their trial."""
        wanted = _place(key_of(request))
        return [entry for entry in self.entries() if not entry.failure and _place(entry.notes["request"]) == wanted]

    def add(self, request: Request, span: Span, trace: Trace | None, notes: dict[str, Any]) -> Entry:
        """Store a trace, or the failure to take one, under its request."""
        name = self._next()
        head = {"format": FORMAT, "version": __version__, "request": key_of(request)}
        notes = head | {"covers_hz": [span.low, span.high]} | notes
        if trace is not None:
            rows = [trace.x, trace.level, *([] if trace.reference is None else [trace.reference])]
            array = io.BytesIO()
            np.save(array, trace.capture.codes if trace.capture else np.stack(rows), allow_pickle=False)
            if trace.capture:
                notes["capture"] = {key: value for key, value in vars(trace.capture).items() if key != "codes"}
            checksums.add(self.folder, f"{name}.npy", array.getvalue())
            notes |= {"settings": _plain(trace.settings), "unit": trace.unit, "overloaded": trace.overloaded}
            notes |= {"doubts": list(trace.doubts), "events": [list(event) for event in trace.events]}
        self._write(name, notes)
        entry = Entry(name, span, notes)
        self._entries.setdefault(json.dumps(notes["request"], sort_keys=True), []).append(entry)
        return entry

    def trace(self, entry: Entry) -> Trace:
        """Read an entry's trace from the folder."""
        array, notes = np.load(self.folder / f"{entry.name}.npy", allow_pickle=False), entry.notes
        capture = Capture(array, **notes["capture"]) if "capture" in notes else None
        x, level, *reference = np.empty((2, 0)) if capture else array
        return Trace(
            x,
            level,
            entry.settings,
            notes["unit"],
            reference[0] if reference else None,
            notes["overloaded"],
            tuple(notes["doubts"]),
            tuple((float(at_s), str(what)) for at_s, what in notes["events"]),
            capture,
        )

    def withdraw(self, clause: str) -> None:
        """Keep what a clause rests on, but never use it again."""
        if names := self.uses.pop(clause, None):
            self._write(self._next(), {"format": FORMAT, "withdraws": names, "clause": clause})
            for entries in self._entries.values():
                entries[:] = [entry for entry in entries if entry.name not in names]

    def note_uses(self, clause: str, names: set[str]) -> None:
        """Record that a clause rests on these entries."""
        if not names <= set(self.uses.get(clause, ())):
            self.uses[clause] = sorted(names.union(self.uses.get(clause, ())))
            checksums.write_whole(self.folder / _USES, json.dumps(self.uses, indent=1).encode())

    def _next(self) -> str:
        self._count += 1
        return f"{self._count:05d}"

    def _write(self, name: str, notes: dict[str, Any]) -> None:
        checksums.add(self.folder, f"{name}.json", json.dumps(notes, indent=1, allow_nan=False).encode())


def key_of(request: Request) -> dict[str, Any]:
    """Return a request as its evidence states it."""
    key = {
        "kind": type(request.method).__name__,
        "method": request.method,
        "scene": request.scene,
        "path": request.path,
    }
    return {
        name: _plain(value)
        for name, value in (key | ({} if request.method.divisible else {"span": request.span})).items()
    }


def _place(key: dict[str, Any]) -> tuple[Any, ...]:
    return key["kind"], key["path"], key["scene"] | {"trial": 0}


def _plain(value: Any) -> Any:
    """Return a value as JSON data. Defaults are left out, so that a new field does not orphan stored evidence."""
    if isinstance(value, Span):
        return [_plain(value.low), _plain(value.high)]
    if dataclasses.is_dataclass(value):
        fields = ((field, getattr(value, field.name)) for field in dataclasses.fields(value))
        return {field.name: _plain(held) for field, held in fields if field.compare and held != field.default}
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        # Rounded, so that the last bit of a platform's arithmetic does not make another request.
        return "inf" if math.isinf(value) else float(f"{value:.13g}")
    return value
