"""A scan of the sphere that was recorded elsewhere."""

from typing import Any

from pydantic import Field

from pytest_uwb.declare.model import FileName, Model
from pytest_uwb.declare.quantities import Frequency


class RecordedPattern(Model):
    """A file of levels over the sphere, and the frequency at which it was taken."""

    file: FileName
    frequency_hz: Frequency | None = Field(None, alias="frequency")  # where the file does not state it

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"file": data} if isinstance(data, str) else data
