"""The three ways in which work stops short of a verdict."""

from pathlib import Path
from typing import ClassVar


class InputError(Exception):
    """A file or option is wrong. It ends the run with exit code 4, before an instrument is touched."""

    def __init__(self, cause: str, file: Path | str | None = None, line: int | None = None, key: str = "") -> None:
        self.cause, self.file, self.line, self.key = cause, file, line, key
        place = f"{file}:{line}" if file and line else str(file or "")
        super().__init__(": ".join(part for part in (place, key, cause) if part))


class NotMeasured(Exception):
    """Nothing on the bench can take this measurement. The message says what is missing."""

    kind: ClassVar[str] = ""  # set where a procedure has another way to measure; it is stored with the evidence


class NoRmsDetector(NotMeasured):
    """The analyser has no RMS detector. That is no fault, since some clauses can use another detector."""

    kind = "no-rms-detector"

    def __init__(self) -> None:
        super().__init__("the analyser has no RMS detector")


class InstrumentError(NotMeasured):
    """An instrument refused a command, gave an impossible answer or stopped answering."""
