"""A run's results and plots, kept as JSON and read when wanted. As objects they take a megabyte for each device."""

import json
import os
import tempfile
import weakref
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import IO, Any

from pytest_uwb.verdicts.results import Plot, Result

IN_MEMORY_BYTES = 2_000_000  # a few devices never touch the disk

Place = bytes | tuple[int, int]  # the JSON itself, or its offset and length in the spool


class Spool:
    """A temporary file. What that cannot take stays in memory, so a full disk loses nothing."""

    def __init__(self) -> None:
        self._total_bytes = 0

    @cached_property
    def _file(self) -> IO[bytes]:
        file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 (it lives as long as the record)
        weakref.finalize(self, file.close)
        return file

    def put(self, text: str) -> Place:
        """Store a text, and return the place from which `get` reads it."""
        data = text.encode()
        self._total_bytes += len(data)
        if self._total_bytes > IN_MEMORY_BYTES:
            with suppress(OSError):
                offset = self._file.seek(0, os.SEEK_END)
                if self._file.write(data) == len(data):
                    return offset, len(data)
        return data

    def get(self, place: Place) -> bytes:
        """Return the UTF-8 text that is stored at a place."""
        if isinstance(place, bytes):
            return place
        self._file.seek(place[0])
        return self._file.read(place[1])


@dataclass
class SpooledResults(Sequence[Result]):
    """A record's results. Each is read from the spool when it is asked for."""

    spool: Spool
    places: list[Place] = field(default_factory=list)

    def as_json(self) -> Iterator[bytes]:
        """Yield the JSON array in pieces."""
        yield b"["
        for n, place in enumerate(self.places):
            if n > 0:
                yield b","
            yield self.spool.get(place)
        yield b"]"

    def __getitem__(self, at: int | slice) -> Any:
        if isinstance(at, slice):
            return SpooledResults(self.spool, self.places[at])
        return Result.model_validate_json(self.spool.get(self.places[at]))

    def __len__(self) -> int:
        return len(self.places)


@dataclass
class SpooledPlots(Mapping[str, Plot]):
    """A record's plots by key. Each is read from the spool when it is asked for."""

    spool: Spool
    places: dict[str, Place] = field(default_factory=dict)

    def as_json(self) -> Iterator[bytes]:
        """Yield the JSON object in pieces."""
        yield b"{"
        for n, (key, place) in enumerate(self.places.items()):
            if n > 0:
                yield b","
            yield f"{json.dumps(key)}:".encode() + self.spool.get(place)
        yield b"}"

    def __getitem__(self, key: str) -> Plot:
        return Plot.model_validate_json(self.spool.get(self.places[key]))

    def __contains__(self, key: object) -> bool:
        return key in self.places

    def __iter__(self) -> Iterator[str]:
        return iter(self.places)

    def __len__(self) -> int:
        return len(self.places)
