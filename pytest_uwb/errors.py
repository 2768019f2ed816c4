"""The ways in which work stops short of a verdict."""

from pathlib import Path


class InputError(Exception):
    """A file or option is wrong. It ends the run with exit code 4, before an instrument is touched."""

    def __init__(self, cause: str, file: Path | str | None = None, line: int | None = None, key: str = "") -> None:
        self.cause, self.file, self.line, self.key = cause, file, line, key
        place = f"{file}:{line}" if file and line else str(file or "")
        super().__init__(": ".join(part for part in (place, key, cause) if part))


class NotMeasured(Exception):
    """Nothing on the bench can take this measurement. The message says what is missing."""


class NoRmsDetector(NotMeasured):
    """The analyser has no RMS detector. That is no fault, since some clauses can use another detector."""

    def __init__(self, reason: str = "the analyser has no RMS detector") -> None:
        super().__init__(reason)


class NoQuasiPeakDetector(NotMeasured):
    """The analyser has no quasi-peak detector. That is no fault, since a peak reading under the limit needs none."""

    def __init__(self, reason: str = "the analyser has no quasi-peak detector") -> None:
        super().__init__(reason)


class NoFollowUp(NotMeasured):
    """The source cannot make a new measurement, because it has only what was recorded."""

    def __init__(self, reason: str = "this needs a live bench") -> None:
        super().__init__(reason)


class NoRecordings(NotMeasured):
    """The source has no recordings, because it measures."""

    def __init__(self, reason: str = "the mode has no recordings") -> None:
        super().__init__(reason)


class NotRecorded(NotMeasured):
    """The mode has recordings, but none that suits this measurement."""


class InstrumentError(NotMeasured):
    """An instrument refused a command, gave an impossible answer or stopped answering."""
