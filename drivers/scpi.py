"""What all SCPI drivers share: set, read back, drain the error queue, wait."""

import re
from collections.abc import Iterable, Mapping
from typing import ClassVar

from pytest_uwb.errors import InstrumentError
from pytest_uwb.instruments.link import LinkError
from pytest_uwb.instruments.roles import Driver, Identity
from pytest_uwb.span import seconds

from .operation import Operation
from .setting import Setting, Value, agrees, integer

ROHDE_SCHWARZ = r"Rohde ?& ?Schwarz|HAMEG"
KEYSIGHT = r"Keysight|Agilent"

MAX_QUEUED_ERRORS = 100
SLOW_TIMEOUT_FACTOR = 12  # a reset, a zeroing or a mode change may take this many times as long as a plain reply
OUT_OF_RANGE = {221, 222}  # SCPI's codes are negative, and Tektronix drops the sign
OPERATION_COMPLETE = 1  # bit 0 of *ESR?


class Refused(InstrumentError):
    """The instrument queued errors. `codes` holds their numbers, without the sign."""

    def __init__(self, message: str, errors: list[str]) -> None:
        super().__init__(message)
        self.codes = {abs(int(code)) for error in errors for code in re.findall(r'(?:^|",)([+-]?\d+)', error)}


class Scpi(Driver):
    """A driver for an instrument that speaks SCPI and has an error queue."""

    maker: ClassVar[str]  # patterns for the first two fields of *IDN?
    models: ClassVar[str]

    error_query: ClassVar[str] = "SYST:ERR?"
    error_reply: ClassVar[str] = r"([+-]?\d+)\s*,\s*[\"'A-Za-z]"
    abort: ClassVar[str] = "ABOR"

    @classmethod
    def recognises(cls, identity: Identity) -> bool:
        return bool(re.match(cls.maker, identity.maker, re.I) and re.match(cls.models, identity.model, re.I))

    def error(self, what: str) -> InstrumentError:
        """Return an error whose message starts with the instrument's model."""
        return InstrumentError(f"{self.identity.model or self.name}: {what}")

    def reset(self) -> None:
        self.send_slow("*RST", "*CLS")

    def send(self, *commands: str) -> None:
        """Send commands, and raise `Refused` if they queue an error."""
        self.exchange(commands, ())

    def send_slow(self, *commands: str) -> None:
        """Send commands that take long, such as a reset, and wait until they are done."""
        self.link.write(_join(commands))
        self.link.query("*OPC?", SLOW_TIMEOUT_FACTOR * self.link.timeout_s)
        self._raise_if_errors(self.link.query(self.error_query), commands)

    def ask(self, *queries: str) -> list[str]:
        """Return the replies to queries."""
        return self.exchange((), queries)

    def exchange(self, commands: Iterable[str], queries: Iterable[str]) -> list[str]:
        """Send commands, check the error queue and ask queries, all in one round trip.

        An instrument may drop the rest of a message after an error, and an unknown query gets silence. So the
        queries have a message of their own, led by the one that always answers.
        """
        commands, queries = list(commands), list(queries)
        if commands:
            self.link.write(_join(commands))
        error, *replies = _split(self.link.query(_join([self.error_query, *queries])))
        self._raise_if_errors(error, commands or queries)
        if len(replies) != len(queries):
            self._raise_if_errors(self.link.query(self.error_query), queries)
            raise self.error(f"{len(replies)} replies to the {len(queries)} queries {_join(queries)}")
        return replies

    def read(self, settings: Iterable[Setting], after: Mapping[Setting, Value] | None = None) -> dict[Setting, str]:
        """Set the values of `after`, and then return the reply for each of `settings`."""
        settings = list(settings)
        commands = [setting.command(value) for setting, value in (after or {}).items()]
        return dict(zip(settings, self.exchange(commands, [setting.query_text for setting in settings]), strict=True))

    def set_and_verify(self, values: Mapping[Setting, Value]) -> None:
        """Set these values, and raise unless each reads back as it was set."""
        self._raise_if_different(values, self.read(values, after=values))

    def accepts(self, setting: Setting, value: Value) -> bool:
        """Set a value, and return whether the instrument has accepted and kept it."""
        try:
            return agrees(value, self.read([setting], after={setting: value})[setting])
        except Refused:
            return False

    def set_if_fitted(self, values: Mapping[Setting, Value]) -> dict[Setting, Value]:
        """Set and verify settings that come with an option, and return those that this instrument has."""
        fitted = {}
        for setting, value in values.items():
            try:
                self.set_and_verify({setting: value})
                fitted[setting] = value
            except Refused:
                if self.answers(setting.query_text):  # it cannot be set, but it must still be right
                    self.verify({setting: value})
        return fitted

    def verify(self, values: Mapping[Setting, Value]) -> None:
        """Raise unless the settings have these values. Nothing is set."""
        self._raise_if_different(values, self.read(values))

    def _raise_if_different(self, values: Mapping[Setting, Value], replies: Mapping[Setting, str]) -> None:
        wrong = mismatches(values, replies)
        if wrong:
            raise self.error("; ".join(wrong))

    def answers(self, query: str) -> bool:
        """Return whether the instrument knows a query."""
        try:
            self.ask(query)
        except Refused:
            return False
        return True

    def set_nearest(self, setting: Setting, value: Value) -> Value:
        """Set a value or, if it is out of range, the nearest round one. Return the value that was accepted.

        Some instruments clip a value that is out of range, and some keep their old one.
        """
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
        """Start an operation that takes at least `duration_s` and at most `allowed_s` seconds."""
        operation = Operation(self.clock.now_s(), duration_s, allowed_s)
        if self._is_complete([*commands, "*OPC"]):
            operation.ended_s, operation.ended_at_once = self.clock.now_s(), True
        return operation

    def finish(self, operation: Operation) -> None:
        """Wait until an operation has ended, or abort it at its time limit.

        Polling, unlike a blocking *OPC?, notices a dead link at once and leaves the instrument free to abort.
        """
        if self.ends_too_soon(operation):
            self._after_early_end(operation)
        if operation.ended_s is not None:
            return
        self.sleep_until(operation.earliest_s)
        while not self._is_complete():
            now_s = self.clock.now_s()
            if now_s > operation.latest_s + self.link.timeout_s:
                self.link.write(_join([self.abort, "*CLS"]))
                waited = seconds(round(now_s - operation.began_s, 1))
                raise self.error(f"the measurement had not ended after {waited}; is it waiting for a trigger?")
            self.clock.sleep(operation.poll_interval_s(now_s))

    def ends_too_soon(self, operation: Operation) -> bool:
        """Wait for most of an operation's time, and return whether the instrument reports its end already."""
        if operation.ended_s is None:
            self.sleep_until(operation.check_s)
            if self._is_complete():
                operation.ended_s = self.clock.now_s()
        return operation.ended_too_soon

    def sleep_until(self, time_s: float) -> None:
        """Wait until the bench's clock shows this time."""
        left_s = time_s - self.clock.now_s()
        if left_s > 0:
            self.clock.sleep(left_s)

    def _after_early_end(self, operation: Operation) -> None:
        """Raise, unless the operation can still be brought to its true end."""
        if not operation.ended_at_once:
            raise self.error(operation.early_end())
        # The status had not shown the start yet, and the old data is still there.
        self.sleep_until(operation.latest_s)

    def _is_complete(self, commands: Iterable[str] = ()) -> bool:
        return bool(integer(self.exchange(commands, ["*ESR?"])[0]) & OPERATION_COMPLETE)

    def _drain_errors(self, reply: str) -> list[str]:
        """Return all the queued errors, given the first reply to the error query."""
        errors: list[str] = []
        while len(errors) < MAX_QUEUED_ERRORS:
            found = re.match(self.error_reply, reply)
            if not found:
                self.link.close()
                raise LinkError(f"{self.link.resource}: out of step: {self.error_query} got {reply[:40]!r}")
            if int(found[1]) == 0:
                break
            errors.append(reply)
            reply = self.link.query(self.error_query)
        return errors

    def _raise_if_errors(self, reply: str, sent: Iterable[str]) -> None:
        if errors := self._drain_errors(reply):
            said = ", ".join(list(dict.fromkeys(errors))[:3])
            raise Refused(str(self.error(f"error {said} after {_join(sent)}")), errors)


def mismatches(values: Mapping[Setting, Value], replies: Mapping[Setting, str]) -> list[str]:
    """Return a sentence for each setting whose reply is not the value that was set."""
    return [
        f"{setting} reads {replies[setting]}, not {setting.command(value).removeprefix(setting.header).strip()}"
        for setting, value in values.items()
        if not agrees(value, replies[setting], setting.rounding)
    ]


def _join(commands: Iterable[str]) -> str:
    """Join commands into one message. Without its colon, a header would be read relative to the one before."""
    return ";".join(command if command.startswith("*") else f":{command}" for command in commands).removeprefix(":")


def _split(reply: str) -> list[str]:
    """Split a reply at the semicolons outside double quotes."""
    return [part.strip() for part in re.split(r';(?=(?:[^"]*"[^"]*")*[^"]*$)', reply)]
