"""What every SCPI instrument has: a command tree, settings, an error queue, and the bench's own SIM: commands."""

import functools
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, get_args

from pytest_uwb.declare.bench import Instrument
from pytest_uwb.declare.device import State
from pytest_uwb.simulator.instruments.syntax import ScpiError, boolean, count, header_pattern, split_commands, within
from pytest_uwb.simulator.world import World

Reply = str | bytes | float
_QUEUE_LENGTH = 32
# Bits of the status registers of IEEE 488.2.
_EXECUTION_ERROR, _COMMAND_ERROR = 16, 32  # of *ESR?
_ERROR_QUEUED = 4  # of *STB?


class VirtualInstrument:
    """An instrument of the virtual bench. `roles` are those that it can fill."""

    roles: ClassVar[tuple[str, ...]] = ()

    def __init__(self, world: World, role: str, declared: Instrument) -> None:
        self.world, self.timeline, self.role, self.declared = world, world.timeline, role, declared

    def answer(self, line: str) -> bytes:
        """Carry out one line, and return the reply with its terminator, or nothing."""
        raise NotImplementedError


@dataclass(frozen=True)
class _Command:
    header: re.Pattern[str]
    write: Callable[[str], object] | None
    query: Callable[[str], Reply] | None


class ScpiInstrument(VirtualInstrument):
    """An instrument that speaks SCPI. Used directly, it is the socket that controls the virtual bench."""

    identity = "pytest-uwb,Bench control,VIRTUAL,1"
    no_error = '0,"No error"'
    number_format = ".12G"

    def __init__(self, world: World, role: str, declared: Instrument) -> None:
        super().__init__(world, role, declared)
        self.values: dict[str, Any] = {}
        self.busy_until_s = 0.0
        self._presets: dict[str, Any] = {}
        self._commands: list[_Command] = []
        self._matching = functools.lru_cache(maxsize=512)(self._commands_named)
        self._errors: list[str] = []
        self._events = 0
        self._reports_completion = self._after_control = False
        self._define_common()
        self._define_control()
        self.define()

    def define(self) -> None:
        """Add the instrument's commands."""

    def apply_couplings(self) -> None:
        """Update whatever follows from the settings. This is called after each one is written."""

    def finish(self) -> None:
        """Let the time pass that the running operation needs."""
        self.timeline.wait_until(self.busy_until_s)

    def is_still_running(self) -> bool:
        """Return whether a poll is answered with "not yet", without any time passing."""
        return False

    def reset(self) -> None:
        self.values.update(self._presets)
        self.busy_until_s = 0.0
        self.apply_couplings()

    def command(
        self, header: str, write: Callable[[str], object] | None = None, query: Callable[[str], Reply] | None = None
    ) -> None:
        """Define a command and its query. Both get the parameter text. A later definition hides an earlier one."""
        self._commands.insert(0, _Command(header_pattern(header), write, query))

    def action(self, header: str, do: Callable[[], object]) -> None:
        """Define a command that takes no parameter."""

        def write(text: str) -> None:
            if text:
                raise ScpiError(-108)
            do()

        self.command(header, write)

    def setting(
        self,
        header: str,
        name: str,
        preset: Any,
        parse: Callable[[str], Any],
        survives_reset: bool = False,
        auto: str = "",
    ) -> None:
        """Define a setting, which is stored as `values[name]`. Writing it switches off the coupling `auto`."""
        self.values[name] = preset
        if not survives_reset:
            self._presets[name] = preset

        def write(text: str) -> None:
            self.values[name] = parse(text)
            if auto:
                self.values[auto] = False
            self.apply_couplings()

        def query(text: str) -> Reply:
            if text and text.upper() not in ("MIN", "MAX", "MINIMUM", "MAXIMUM"):
                raise ScpiError(-108)
            reply: Reply = parse(text) if text else self.values[name]
            return reply

        self.command(header, write, query)

    def answer(self, line: str) -> bytes:
        replies, branch, self._after_control = [], "", False
        for command in split_commands(line):
            header, _, text = command.replace("\t", " ").partition(" ")
            header = header.upper()
            if not header.startswith(("*", "SIM:")):  # after a semicolon, a header goes on from the last one's branch
                header = header[1:] if header.startswith(":") else branch + header
                branch = header[: header.rfind(":") + 1]
            try:
                reply = self._execute(header, text.strip())
            except ScpiError as error:
                self._queue(error, command)
            else:
                if reply is not None:
                    replies.append(self._reply_bytes(reply))
            self._after_control = header.startswith("SIM:")
        return b";".join(replies) + b"\n" if replies else b""

    def _execute(self, header: str, text: str) -> Reply | None:
        name = header.removesuffix("?")
        for command in self._matching(name):
            if name != header and command.query:
                return command.query(text)
            if name == header and command.write:
                command.write(text)
                return None
        raise ScpiError(-113)

    def _commands_named(self, name: str) -> list[_Command]:
        return [command for command in self._commands if command.header.fullmatch(name)]

    def _reply_bytes(self, reply: Reply) -> bytes:
        if isinstance(reply, bytes):
            return reply
        if isinstance(reply, float):
            reply = format(reply, self.number_format)
        return (reply if isinstance(reply, str) else str(int(reply))).encode("latin-1")

    def _queue(self, error: ScpiError, command: str) -> None:
        self._events |= _COMMAND_ERROR if error.code > -200 else _EXECUTION_ERROR
        if len(self._errors) >= _QUEUE_LENGTH:
            error, self._errors = ScpiError(-350), self._errors[:-1]
        text = re.sub(r"[^ -~]", "?", f"{error};{command[:80]}").replace('"', "'")
        self._errors.append(f'{error.code},"{text}"')

    def queue_error(self, code: int) -> None:
        """Queue an error that no command has caused."""
        self._queue(ScpiError(code), "")

    def clear_status(self) -> None:
        self._errors, self._events, self._reports_completion = [], 0, False

    def all_errors(self) -> str:
        errors, self._errors = self._errors, []
        return ",".join(errors) or self.no_error

    def _read_events(self, _: str) -> int:
        if self._reports_completion and self.is_still_running():
            events, self._events = self._events, 0
            return events
        if self._reports_completion:  # a client that polls is waiting, so the time passes
            self.finish()
        events, self._events, self._reports_completion = self._events | self._reports_completion, 0, False
        return events

    def _when_complete(self, _: str) -> int:
        if not self._after_control:  # then it only confirms that command, and a sweep goes on
            self.finish()
        return 1

    def _define_common(self) -> None:
        self.command("*IDN", query=lambda _: self.identity)
        self.action("*RST", self.reset)
        self.action("*CLS", self.clear_status)
        self.action("*WAI", self.finish)
        self.command("*OPC", lambda _: setattr(self, "_reports_completion", True), self._when_complete)
        self.command("*ESR", query=self._read_events)
        self.command("*STB", query=lambda _: _ERROR_QUEUED if self._errors else 0)
        self.setting("*ESE", "event_mask", 0, count(0, 255), survives_reset=True)
        self.setting("*SRE", "service_mask", 0, count(0, 255), survives_reset=True)
        self.command("SYSTem:ERRor[:NEXT]", query=lambda _: self._errors.pop(0) if self._errors else self.no_error)

    def _define_control(self) -> None:
        def state(text: str) -> str:
            if text.lower() not in get_args(State):
                raise ScpiError(-224)
            return text.lower()

        def switch_peer(text: str) -> None:
            self.timeline.change(peer_off_s=float("inf") if boolean(text) else self.timeline.now_s)

        def scene(header: str, name: str, parse: Callable[[str], object]) -> None:
            self.command(
                header,
                lambda text: self.timeline.change(**{name: parse(text)}),
                lambda _: getattr(self.timeline.scene, name),
            )

        scene("SIM:MODE", "mode", count(0, self.world.device.mode_count - 1))
        scene("SIM:STATe", "state", state)
        scene("SIM:PATH", "path", count(0, len(self.world.paths) - 1))
        scene("SIM:SUBStitute", "substituted", boolean)
        scene("SIM:DIODe", "diode", boolean)
        scene("SIM:ARRangement", "arrangement", str.lower)
        scene("SIM:FACE", "face", count(1, 3))
        self.command("SIM:RECeiver", query=lambda _: int(self.world.is_receiving()))
        self.command("SIM:RECeiver:PRESent", query=lambda _: int(self.world.device.simulation.receiver is not None))
        self.command("SIM:PEER", switch_peer)
        self.command("SIM:PEER:PRESent", query=lambda _: int(self.world.device.simulation.peer is not None))
        self.command("SIM:WAIT", lambda text: self.timeline.wait_until(self.timeline.now_s + within(0, 1e7)(text)))
        self.command("SIM:CLOCk", query=lambda _: repr(self.timeline.now_s))
