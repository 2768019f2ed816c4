"""A run's results and plots, kept as JSON and read when wanted. As objects they take a megabyte for each device."""

import json
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pytest_uwb.verdicts.results import Plot, Result


@dataclass
class PackedResults(Sequence[Result]):
    texts: list[str]

    def __getitem__(self, at: int | slice) -> Any:
        return PackedResults(self.texts[at]) if isinstance(at, slice) else Result.model_validate_json(self.texts[at])

    def __len__(self) -> int:
        return len(self.texts)


class PackedPlots(Mapping[str, Plot]):
    def __init__(self) -> None:
        self._packed: dict[str, bytes] = {}

    def add(self, key: str, plot_json: str) -> None:
        self._packed[key] = zlib.compress(plot_json.encode())

    def as_json(self) -> Iterator[bytes]:
        """One object, a plot at a time."""
        yield b"{"
        for n, (key, packed) in enumerate(self._packed.items()):
            yield f"{',' if n else ''}{json.dumps(key)}:".encode() + zlib.decompress(packed)
        yield b"}"

    def __getitem__(self, key: str) -> Plot:
        return Plot.model_validate_json(zlib.decompress(self._packed[key]))

    def __contains__(self, key: object) -> bool:
        return key in self._packed

    def __iter__(self) -> Iterator[str]:
        return iter(self._packed)

    def __len__(self) -> int:
        return len(self._packed)
