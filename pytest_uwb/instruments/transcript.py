"""The transcript of `check --connect`: every message to and from each instrument, as lines of JSON.

A lab sends it in, and `replay` runs the drivers against it with no instrument.
"""

import base64
import json
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

from pytest_uwb.declare.bench import Instrument
from pytest_uwb.errors import InputError, InstrumentError, NotMeasured
from pytest_uwb.instruments.clock import Clock
from pytest_uwb.instruments.connections import Instruments, find_driver
from pytest_uwb.instruments.contract import Finding, check_driver
from pytest_uwb.instruments.link import Link, LinkError
from pytest_uwb.instruments.roles import Driver

FORMAT = 1
NO_ADDRESS = "the instrument"  # in place of its resource name, which tells of the lab's network

Entry = dict[str, Any]


@dataclass(frozen=True)
class Trial:
    """What one instrument's driver could do. `driver` and `identity` are empty if it could not be set up."""

    role: str
    driver: str
    identity: str
    findings: tuple[Finding, ...]


def try_instrument(instruments: Instruments, role: str, transcript: TextIO) -> Trial:
    """Connect to the instrument of a role and try its driver. Each message is written to `transcript` at once."""
    declared = next(entry for key, entry in instruments.declared.instruments.items() if key == role)
    recorder = _Recorder(transcript, lambda: instruments.clock.now_s())
    keys = {key: getattr(declared, key) for key in sorted(declared.model_fields_set - {"resource", "calibrated_until"})}
    recorder.write({"format": FORMAT, "role": role, "declared": keys})
    instruments.new_link = recorder.new_link
    try:
        trial = _try(role, lambda: instruments.get(role, Driver))
        recorder.write({"findings": [recorder.without_address(str(finding)) for finding in trial.findings]})
    finally:
        instruments.new_link, recorder.is_on = Link, False
    return trial


def replay(transcript: Path | str, drivers: Sequence[type[Driver]]) -> list[Trial]:
    """Try the drivers against a transcript, which gives the replies and their times. No socket is opened.

    Raises `AssertionError` if a driver sends another message than the transcript holds.
    """
    return [_replay_one(header, calls, drivers) for header, calls in _sessions(Path(transcript))]


def _try(role: str, connect: Callable[[], Driver]) -> Trial:
    try:
        driver = connect()
    except NotMeasured as error:
        return Trial(role, "", "", (Finding("connect", "failed", str(error)),))
    return Trial(role, driver.name, str(driver.identity), tuple(check_driver(driver)))


class _Recorder:
    """Writes the entries of one instrument."""

    def __init__(self, file: TextIO, now_s: Callable[[], float]) -> None:
        self._file, self._now_s = file, now_s
        self._resource = NO_ADDRESS
        self.is_on = True

    def new_link(self, resource: str, visa_library: str, log: Callable[[str], None], timeout_s: float) -> Link:
        self._resource = resource
        link = _RecordingLink(resource, visa_library, log, timeout_s)
        link.recorder = self
        return link

    def without_address(self, text: str) -> str:
        return text.replace(self._resource, NO_ADDRESS)

    def write(self, entry: Entry) -> None:
        self._file.write(json.dumps(entry) + "\n")
        self._file.flush()  # the transcript of a run that hangs is the most useful

    @contextmanager
    def call(self, name: str, message: str) -> Iterator[Entry]:
        """Record one call of the link. The write within a query is no call of its own."""
        entry: Entry = {name: message}
        was_on, self.is_on = self.is_on, False
        try:
            yield entry
        except InstrumentError as error:
            entry["lost" if isinstance(error, LinkError) else "error"] = self.without_address(str(error))
            raise
        finally:
            self.is_on = was_on
            if was_on:
                self.write(entry | {"time_s": self._now_s()})


class _RecordingLink(Link):
    recorder: _Recorder

    def open(self) -> None:
        with self.recorder.call("open", ""):
            super().open()

    def write(self, command: str) -> None:
        with self.recorder.call("write", command):
            super().write(command)

    def query(self, command: str, timeout_s: float | None = None) -> str:
        with self.recorder.call("query", command) as entry:
            entry["reply"] = reply = super().query(command, timeout_s)
        return reply

    def query_block(self, command: str, timeout_s: float | None = None, size: int | None = None) -> bytes:
        with self.recorder.call("query_block", command) as entry:
            payload = super().query_block(command, timeout_s, size)
            entry["reply"] = base64.b64encode(payload).decode("ascii")
        return payload


class _ReplayLink(Link, Clock):
    """Answers from a transcript. It is also the clock, which shows the time of the last message."""

    def __init__(self, calls: Sequence[Entry], timeout_s: float) -> None:
        super().__init__(NO_ADDRESS, timeout_s=timeout_s)
        self.calls, self.departure = deque(calls), ""
        self._time_s, self._is_open = 0.0, False

    def now_s(self) -> float:
        return self._time_s

    def sleep(self, duration_s: float) -> None:
        self._time_s += duration_s

    @property
    def is_open(self) -> bool:
        return self._is_open

    def open(self) -> None:
        self._next("open", "")
        self._is_open = True

    def close(self) -> None:
        self._is_open = False

    def write(self, command: str) -> None:
        self._next("write", command)

    def query(self, command: str, timeout_s: float | None = None) -> str:
        return self._next("query", command)

    def query_block(self, command: str, timeout_s: float | None = None, size: int | None = None) -> bytes:
        return base64.b64decode(self._next("query_block", command))

    def _next(self, name: str, message: str) -> str:
        if not self.departure and not (self.calls and self.calls[0].get(name) == message):
            expected = "its end"
            if self.calls:
                expected = "{} {!r}".format(*next(iter(self.calls[0].items())))
            self.departure = f"the driver calls {name} {message!r} where the transcript has {expected}"
        if self.departure:
            raise LinkError(self.departure)
        entry = self.calls.popleft()
        self._time_s = entry["time_s"]
        if "lost" in entry:
            self.close()
            raise LinkError(entry["lost"])
        if "error" in entry:
            raise InstrumentError(entry["error"])
        return str(entry.get("reply", ""))


def _replay_one(header: Entry, calls: Sequence[Entry], drivers: Sequence[type[Driver]]) -> Trial:
    role, declared = header["role"], Instrument.model_construct(**header["declared"])
    link = _ReplayLink(calls, declared.timeout_s)

    def connect() -> Driver:
        link.open()
        kind, identity = find_driver(drivers, role, declared, link)
        driver = kind(link, identity, declared, link)
        driver.set_up()
        return driver

    trial = _try(role, connect)
    if link.departure:
        raise AssertionError(f"{role}: {link.departure}")
    if link.calls:
        raise AssertionError(f"{role}: the driver ends {len(link.calls)} messages before the transcript does")
    return trial


def _sessions(file: Path) -> list[tuple[Entry, list[Entry]]]:
    """Return the header and the calls of each instrument in a transcript."""
    sessions: list[tuple[Entry, list[Entry]]] = []
    for number, line in enumerate(file.read_text(encoding="utf-8-sig", errors="replace").splitlines(), 1):
        if not line.strip():
            continue
        entry = _parse(line)
        if entry.get("format") == FORMAT and {"role", "declared"} <= entry.keys():
            sessions.append((entry, []))
        elif sessions and "time_s" in entry:
            sessions[-1][1].append(entry)
        elif not (sessions and "findings" in entry):
            raise InputError(f"this is no line of a transcript in format {FORMAT}", file, number)
    if not sessions:
        raise InputError("the transcript holds no instrument", file)
    return sessions


def _parse(line: str) -> Entry:
    try:
        entry = json.loads(line)
    except ValueError:
        return {}
    return entry if isinstance(entry, dict) else {}
