"""A scan of the sphere that was recorded elsewhere."""

from typing import Any

from pydantic import Field

from pytest_uwb.declare.model import FileName, Model
from pytest_uwb.declare.quantities import Frequency
from pytest_uwb.readers.patterns.files import read_pattern
from pytest_uwb.readers.patterns.pattern import Pattern


class RecordedPattern(Model):
    """A file of levels over the sphere, and the frequency at which it was taken."""

    file: FileName
    frequency_hz: Frequency | None = Field(None, alias="frequency")  # where the file does not state it

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"file": data} if isinstance(data, str) else data

    def read(self) -> Pattern:
        """Return the file's directions and levels. Raises InputError if it holds no pattern."""
        return read_pattern(self.file, self.frequency_hz)
