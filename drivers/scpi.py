"""What all SCPI drivers share: set, read back, drain the error queue, wait."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import ClassVar

from pytest_uwb.errors import InstrumentError
from pytest_uwb.instruments.link import LinkError
from pytest_uwb.instruments.roles import Driver, Identity
from pytest_uwb.span import seconds

from .setting import Setting, Value, agrees, whole

ROHDE_SCHWARZ = r"Rohde ?& ?Schwarz|HAMEG"
KEYSIGHT = r"Keysight|Agilent"

LONGEST_ERROR_QUEUE = 100
SLOW = 12  # a reset, a zeroing or a mode change may take this many times as long as a plain reply
OUT_OF_RANGE = {221, 222}  # SCPI's codes are negative, and Tektronix drops the sign


class Refused(InstrumentError):
    """The instrument queued errors."""

    def __init__(self, message: str, errors: list[str]) -> None:
        super().__init__(message)
        self.codes = {abs(int(code)) for error in errors for code in re.findall(r'(?:^|",)([+-]?\d+)', error)}


@dataclass(frozen=True)
class Operation:
    """A sweep or measurement under way, in the clock's time."""

    began_s: float
    earliest_s: float
    latest_s: float
    complete: bool


class Scpi(Driver):
    maker: ClassVar[str]  # patterns for the first two fields of *IDN?
    models: ClassVar[str]

    error_query: ClassVar[str] = "SYST:ERR?"
    error_reply: ClassVar[str] = r"([+-]?\d+)\s*,\s*[\"'A-Za-z]"
    abort: ClassVar[str] = "ABOR"

    @classmethod
    def recognises(cls, identity: Identity) -> bool:
        return bool(re.match(cls.maker, identity.maker, re.I) and re.match(cls.models, identity.model, re.I))

    def problem(self, what: str) -> InstrumentError:
        return InstrumentError(f"{self.identity.model or self.name}: {what}")

    def reset(self) -> None:
        self.send_slow("*RST", "*CLS")

    def send(self, *commands: str) -> None:
        self.exchange(commands, ())

    def send_slow(self, *commands: str) -> None:
        self.link.write(_joined(commands))
        self.link.query("*OPC?", SLOW * self.link.timeout_s)
        self._raise_queued(self.link.query(self.error_query), commands)

    def ask(self, *queries: str) -> list[str]:
        return self.exchange((), queries)

    def exchange(self, commands: Iterable[str], queries: Iterable[str]) -> list[str]:
        """Send commands, check the error queue and ask queries, all in one round trip.

        An instrument may drop the rest of a message after an error, and an unknown query gets silence. So the
        queries have a message of their own, led by the one that always answers.
        """
        commands, queries = list(commands), list(queries)
        if commands:
            self.link.write(_joined(commands))
        error, *replies = _split(self.link.query(_joined([self.error_query, *queries])))
        self._raise_queued(error, commands or queries)
        if len(replies) != len(queries):
            self._raise_queued(self.link.query(self.error_query), queries)
            raise self.problem(f"{len(replies)} replies to the {len(queries)} queries {_joined(queries)}")
        return replies

    def read(self, settings: Iterable[Setting], after: Mapping[Setting, Value] | None = None) -> dict[Setting, str]:
        """The replies for these settings, after setting those of `after`."""
        settings = list(settings)
        commands = [setting.command(value) for setting, value in (after or {}).items()]
        return dict(zip(settings, self.exchange(commands, [setting.question for setting in settings]), strict=True))

    def insist(self, values: Mapping[Setting, Value]) -> None:
        """Set these, and raise unless each reads back as it was set."""
        if wrong := disagreements(values, self.read(values, after=values)):
            raise self.problem("; ".join(wrong))

    def takes(self, setting: Setting, value: Value) -> bool:
        """Whether the instrument accepts this value, and keeps it."""
        try:
            return agrees(value, self.read([setting], after={setting: value})[setting])
        except Refused:
            return False

    def insist_if_fitted(self, values: Mapping[Setting, Value]) -> dict[Setting, Value]:
        """As `insist`, for settings that come with an option. Returns those that this instrument has."""
        fitted = {}
        for setting, value in values.items():
            try:
                self.insist({setting: value})
                fitted[setting] = value
            except Refused:
                if self.knows(setting.question):  # it cannot be set, but it must still be right
                    self.insist_unchanged({setting: value})
        return fitted

    def insist_unchanged(self, values: Mapping[Setting, Value]) -> None:
        if wrong := disagreements(values, self.read(values)):
            raise self.problem("; ".join(wrong))

    def knows(self, query: str) -> bool:
        try:
            self.ask(query)
        except Refused:
            return False
        return True

    def set_nearest(self, setting: Setting, value: Value) -> Value:
        """Returns what was accepted. Out of range, some instruments clip and some keep their old value."""
        candidates = [value, *setting.fallbacks(value)]
        for candidate in candidates[:-1]:
            try:
                self.send(setting.command(candidate))
                return candidate
            except Refused as refused:
                if not refused.codes <= OUT_OF_RANGE:
                    raise
        self.send(setting.command(candidates[-1]))
        return candidates[-1]

    def begin(self, commands: Iterable[str], duration_s: float, allowed_s: float) -> Operation:
        """Start something that takes at least `duration_s` and at most `allowed_s`."""
        began_s = self.clock.now_s()
        complete = self._is_complete([*commands, "*OPC"])
        if complete and self.clock.now_s() - began_s < 0.9 * duration_s:
            # It cannot have finished, so its word is worth nothing, and the old data is still there.
            duration_s = allowed_s
        return Operation(began_s, began_s + duration_s, began_s + allowed_s + self.link.timeout_s, complete)

    def finish(self, operation: Operation) -> None:
        """Polling, unlike a blocking *OPC?, notices a dead link at once and leaves the instrument free to abort."""
        if (left_s := operation.earliest_s - self.clock.now_s()) > 0:
            self.clock.sleep(left_s)
        while not (operation.complete or self._is_complete()):
            now_s = self.clock.now_s()
            if now_s > operation.latest_s:
                self.link.write(_joined([self.abort, "*CLS"]))
                waited = seconds(round(now_s - operation.began_s, 1))
                raise self.problem(f"the measurement had not ended after {waited}; is it waiting for a trigger?")
            self.clock.sleep(min(1.0, max(1e-3, (now_s - operation.began_s) / 100, (now_s - operation.earliest_s) / 4)))

    def _is_complete(self, commands: Iterable[str] = ()) -> bool:
        return bool(whole(self.exchange(commands, ["*ESR?"])[0]) & 1)

    def _queued(self, reply: str) -> list[str]:
        """All the errors, given the first reply to the error query."""
        errors: list[str] = []
        while len(errors) < LONGEST_ERROR_QUEUE:
            if not (found := re.match(self.error_reply, reply)):
                self.link.close()
                raise LinkError(f"{self.link.resource}: out of step: {self.error_query} got {reply[:40]!r}")
            if int(found[1]) == 0:
                break
            errors.append(reply)
            reply = self.link.query(self.error_query)
        return errors

    def _raise_queued(self, reply: str, sent: Iterable[str]) -> None:
        if errors := self._queued(reply):
            said = ", ".join(list(dict.fromkeys(errors))[:3])
            raise Refused(str(self.problem(f"error {said} after {_joined(sent)}")), errors)


def disagreements(values: Mapping[Setting, Value], replies: Mapping[Setting, str]) -> list[str]:
    return [
        f"{setting} reads {replies[setting]}, not {setting.command(value).removeprefix(setting.header).strip()}"
        for setting, value in values.items()
        if not agrees(value, replies[setting], setting.rounding)
    ]


def _joined(commands: Iterable[str]) -> str:
    """Without its colon, a header would be read relative to the one before."""
    return ";".join(command if command.startswith("*") else f":{command}" for command in commands).removeprefix(":")


def _split(reply: str) -> list[str]:
    """At the semicolons outside double quotes."""
    return [part.strip() for part in re.split(r';(?=(?:[^"]*"[^"]*")*[^"]*$)', reply)]
