"""Splits a .cfg file of Texas Instruments into commands with named fields."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pytest_uwb.errors import InputError
from pytest_uwb.readers.text.dialect import NUMBER

MIN_START_GHZ, MAX_START_GHZ = 50.0, 90.0  # around the 57–64 and 76–81 GHz of the chips

_COMMENT = re.compile(r"%|#|//")
_MAX_VALUE = 2**32  # the chips hold no field in more than 32 bits


@dataclass(frozen=True)
class Command:
    """One line of the file."""

    name: str
    words: tuple[str, ...]
    path: Path
    line: int

    def error(self, cause: str) -> InputError:
        """Return an error that names this line."""
        return InputError(cause, self.path, self.line, self.name)

    def fields(self, *layouts: Sequence[str]) -> "Fields":
        """Name the words by the layout that has as many fields. Another count would shift their meanings."""
        for names in layouts:
            if len(names) == len(self.words):
                return Fields(self, dict(zip(names, self.words, strict=True)))
        expected = f"{len(layouts[0])} fields ({', '.join(layouts[0])})"
        raise self.error(f"expected {expected}, found {len(self.words)}")

    def first_fields(self, names: Sequence[str]) -> "Fields":
        """Name the first words of a command to which newer chips only add fields."""
        return Command(self.name, self.words[: len(names)], self.path, self.line).fields(names)


@dataclass(frozen=True)
class Fields:
    """The words of a command by their names."""

    command: Command
    words: dict[str, str]

    def number(self, name: str, lowest: float = -_MAX_VALUE, highest: float = _MAX_VALUE) -> float:
        """Return a field as a number within the given range."""
        word = self.words[name]
        if not re.fullmatch(NUMBER, word):
            raise self.command.error(f"the {name} is {word[:40]!r}: expected a decimal number, with a point")
        if not lowest <= float(word) <= highest:
            raise self.command.error(f"the {name} is {word[:40]}, which no chip accepts")
        return float(word)

    def positive(self, name: str) -> float:
        """Return a field that must be above zero."""
        value = self.number(name, lowest=0)
        if value == 0:
            raise self.command.error(f"the {name} must be above zero")
        return value

    def integer(self, name: str, lowest: int = 0, highest: int = _MAX_VALUE) -> int:
        """Return a field that is a count, an index or a bit mask."""
        value = self.number(name, lowest, highest)
        if not value.is_integer():
            raise self.command.error(f"the {name} is {value:g}: expected a whole number")
        return int(value)


class Script:
    """The commands of a file, in order. Their names are matched in any letter case."""

    def __init__(self, text: str, path: Path) -> None:
        self.path = path
        self.notes: list[str] = []
        self.commands: list[Command] = []
        for number, line in enumerate(text.split("\n"), 1):
            words = _COMMENT.split(line, maxsplit=1)[0].split()
            if words:
                self.commands.append(Command(words[0], tuple(words[1:]), path, number))

    def all(self, name: str) -> list[Command]:
        """Return every command of this name."""
        return [command for command in self.commands if command.name.lower() == name.lower()]

    def optional(self, name: str) -> Command | None:
        """Return the last command of this name, which is the one that the chip keeps."""
        found = self.all(name)
        if len({command.words for command in found}) > 1:
            self.note_replaced(found[-1])
        return found[-1] if found else None

    def required(self, name: str) -> Command:
        """Return the last command of this name, or refuse the file."""
        command = self.optional(name)
        if command is None:
            raise InputError(f"the command {name} is missing: the file is incomplete or cut short", self.path)
        return command

    def note_replaced(self, command: Command) -> None:
        """Record that a command overrides an earlier one."""
        self.notes.append(f"The {command.name} of line {command.line} replaces an earlier one.")
