"""The three ways in which work stops short of a verdict."""

from pathlib import Path


class InputError(Exception):
    """A file or option is wrong. It ends the run with exit code 4, before an instrument is touched."""

    def __init__(self, cause: str, file: Path | str | None = None, line: int | None = None, key: str = "") -> None:
        self.cause, self.file, self.line, self.key = cause, file, line, key
        place = f"{file}:{line}" if file and line else str(file or "")
        super().__init__(": ".join(part for part in (place, key, cause) if part))


class NotMeasured(Exception):
    """Nothing on the bench can take this measurement. The message says what is missing."""


class InstrumentError(NotMeasured):
    """An instrument refused a command, gave an impossible answer or stopped answering."""
