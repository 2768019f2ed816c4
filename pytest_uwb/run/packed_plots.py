"""A run's plots, kept compressed. As objects they would take a megabyte for each device."""

import json
import zlib
from collections.abc import Iterator, Mapping

from pytest_uwb.verdicts.results import Plot


class PackedPlots(Mapping[str, Plot]):
    def __init__(self) -> None:
        self._packed: dict[str, bytes] = {}

    def add(self, key: str, plot_json: str) -> None:
        self._packed[key] = zlib.compress(plot_json.encode(), level=1)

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
