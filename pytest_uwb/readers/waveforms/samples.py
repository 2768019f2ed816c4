"""Samples that stay on disk, and are fetched a block at a time."""

import tempfile
import threading
import weakref
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from pytest_uwb.errors import InputError

Block = NDArray[Any]

_BLOCK = 2**18
_LARGEST = 1e9  # far above any voltage, and far below where single precision overflows
_CONVERTER_BITS = (8, 10, 12, 14, 16, 32)


@dataclass(frozen=True, eq=False)
class Samples:
    """Numbers as stored. `fetch(start, stop)` gives a row for each sample: one number, or I and Q."""

    fetch: Callable[[int, int], Block]
    count: int
    dtype: np.dtype[Any]
    is_complex: bool = False

    @classmethod
    def of_array(cls, array: Block) -> "Samples":
        is_complex = array.dtype.kind == "c"
        rows = np.ascontiguousarray(array).view(array.real.dtype).reshape(len(array), 1 + is_complex)
        return cls(lambda start, stop: rows[start:stop], len(rows), rows.dtype, is_complex)

    @classmethod
    def of_file(
        cls, path: Path, offset: int, count: int, dtype: np.dtype[Any], is_complex: bool, channel: int, channels: int
    ) -> "Samples":
        """One of several interleaved channels. Read rather than mapped, so that no page stays resident."""
        shape = (channels, 1 + is_complex)

        def fetch(start: int, stop: int) -> Block:
            rows = np.empty((stop - start, *shape), dtype)
            try:
                with path.open("rb") as file:
                    file.seek(offset + start * shape[0] * shape[1] * dtype.itemsize)
                    size = file.readinto(rows.reshape(-1).view(np.uint8).data)
            except OSError as error:
                raise InputError(f"the file cannot be read: {error.strerror or error}", path) from None
            if size != rows.nbytes:
                raise InputError("the file was cut short while it was being read", path)
            return rows[:, channel]

        return cls(fetch, count, dtype, is_complex)

    @property
    def is_integer(self) -> bool:
        return self.dtype.kind in "iu"

    @property
    def full_code(self) -> float:
        """The stored number that stands for a magnitude of 1."""
        return float(2 ** (8 * self.dtype.itemsize - 1)) if self.is_integer else 1.0

    @property
    def zero_code(self) -> float:
        return self.full_code if self.dtype.kind == "u" else 0.0

    def blocks(self) -> Iterator[tuple[int, Block]]:
        for start in range(0, self.count, _BLOCK):
            yield start, self.fetch(start, min(start + _BLOCK, self.count))

    def check(self, path: Path | None) -> bool:
        """Refuses numbers that are no measurement. Returns whether the samples are stuck at a converter's rails."""
        lowest = highest = self.zero_code
        for start, block in self.blocks():
            low, high = float(block.min()), float(block.max())
            if not self.is_integer and not -_LARGEST < low <= high < _LARGEST:
                row, part = np.argwhere(~(np.abs(block.astype(np.float64)) < _LARGEST))[0]
                value = "NaN" if np.isnan(block[row, part]) else f"{block[row, part]:g}"
                raise InputError(f"sample {start + row} is {value}, not a measured value: capture it again", path)
            lowest, highest = min(lowest, low), max(highest, high)
        return self.is_integer and self._is_stuck(int(lowest - self.zero_code), int(highest - self.zero_code))

    def _is_stuck(self, lowest: int, highest: int) -> bool:
        """Two samples in a row on a rail, or three in all. Scaling to full range puts one or two there."""
        # A converter may have fewer bits than the words that hold its codes.
        ranges = (2 ** (bits - 1) for bits in _CONVERTER_BITS)
        rail = next((size for size in ranges if -size <= lowest and highest < size), int(self.full_code)) - 1
        if max(highest, -lowest) < rail:
            return False
        zero, total = int(self.zero_code), 0
        for _, block in self.blocks():
            for on_rail in (block >= zero + rail, block <= zero - rail):
                total += int(on_rail.sum())
                if total > 2 or (on_rail[1:] & on_rail[:-1]).any():
                    return True
        return False


class Spool:
    """An array in a nameless temporary file, for what is too long for memory. Threads may share it."""

    def __init__(self, dtype: DTypeLike) -> None:
        self.dtype = np.dtype(dtype)
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as this object)
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)

    def write(self, start: int, values: Block) -> None:
        data = np.ascontiguousarray(values, self.dtype).reshape(-1).view(np.uint8).data
        with self._lock:
            self._file.seek(start * self.dtype.itemsize)
            self._file.write(data)

    def read(self, start: int, stop: int) -> Block:
        values = np.zeros(stop - start, self.dtype)
        with self._lock:
            self._file.seek(start * self.dtype.itemsize)
            self._file.readinto(values.view(np.uint8).data)
        return values
