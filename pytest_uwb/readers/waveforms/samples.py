"""Samples that stay on disk, and are fetched a block at a time."""

import math
import tempfile
import threading
import weakref
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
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
    screen: tuple[float, float] | None = None  # the codes at the edges of a scope's screen, near which it clips

    @classmethod
    def of_array(cls, array: Block) -> "Samples":
        """Return the samples of an array in memory."""
        is_complex = array.dtype.kind == "c"
        rows = np.ascontiguousarray(array).view(array.real.dtype).reshape(len(array), 1 + is_complex)
        return cls(lambda start, stop: rows[start:stop], len(rows), rows.dtype, is_complex)

    @classmethod
    def of_file(
        cls, path: Path, offset: int, count: int, dtype: np.dtype[Any], is_complex: bool, channel: int, channels: int
    ) -> "Samples":
        """Return one of several interleaved channels. It is read, not mapped, so that no page stays in memory."""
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

    @classmethod
    def of_parts(cls, i: "Samples", q: "Samples") -> "Samples":
        """Return complex samples whose I and Q are stored apart."""
        return cls(lambda start, stop: np.hstack([i.fetch(start, stop), q.fetch(start, stop)]), i.count, i.dtype, True)

    def in_pairs(self) -> "Samples":
        """Return complex samples whose I and Q alternate in these real ones."""

        def fetch(start: int, stop: int) -> Block:
            return self.fetch(2 * start, 2 * stop).reshape(-1, 2)

        return replace(self, fetch=fetch, count=self.count // 2, is_complex=True)

    def with_screen(self, share: float) -> "Samples":
        """Return the samples of a scope whose screen spans this share of its codes."""
        reach = share * self.full_code
        return replace(self, screen=(self.zero_code - reach, self.zero_code + reach))

    @property
    def is_integer(self) -> bool:
        return self.dtype.kind in "iu"

    @property
    def full_code(self) -> float:
        """The stored number that stands for a magnitude of 1."""
        return float(2 ** (8 * self.dtype.itemsize - 1)) if self.is_integer else 1.0

    @property
    def zero_code(self) -> float:
        """The stored number in the middle of the range."""
        return self.full_code if self.dtype.kind == "u" else 0.0

    def blocks(self) -> Iterator[tuple[int, Block]]:
        """Yield all samples in blocks, each with the index of its first."""
        for start in range(0, self.count, _BLOCK):
            yield start, self.fetch(start, min(start + _BLOCK, self.count))

    def check(self, path: Path | None) -> bool:
        """Refuse numbers that are no measurement, and return whether the samples are stuck at a converter's rails."""
        lowest = highest = self.zero_code
        for start, block in self.blocks():
            low, high = float(block.min()), float(block.max())
            if not self.is_integer and not -_LARGEST < low <= high < _LARGEST:
                row, part = np.argwhere(~(np.abs(block.astype(np.float64)) < _LARGEST))[0]
                value = "NaN" if np.isnan(block[row, part]) else f"{block[row, part]:g}"
                raise InputError(f"sample {start + row} is {value}, not a measured value: capture it again", path)
            lowest, highest = min(lowest, low), max(highest, high)
        if not self.is_integer:
            return False
        low_rail, high_rail = self._rails(lowest, highest)
        return (lowest <= low_rail or highest >= high_rail) and self._is_stuck(low_rail, high_rail)

    def _rails(self, lowest: float, highest: float) -> tuple[float, float]:
        """Return the codes at which samples with these extremes would be clipped."""
        if self.screen:  # the converter ends somewhere beyond the screen
            return min(lowest, self.screen[0]), max(highest, self.screen[1])
        # A converter may have fewer bits than the words that hold its codes.
        zero = self.zero_code
        sizes = (2 ** (bits - 1) for bits in _CONVERTER_BITS)
        size = next((size for size in sizes if zero - size <= lowest and highest < zero + size), self.full_code)
        return zero - (size - 1), zero + (size - 1)

    def _is_stuck(self, low_rail: float, high_rail: float) -> bool:
        """Return whether two samples in a row are on a rail, or three in all. Scaling to full range puts two there."""
        total = 0
        for _, block in self.blocks():
            for on_rail in (block >= math.ceil(high_rail), block <= math.floor(low_rail)):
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
        """Store values from this index on."""
        data = np.ascontiguousarray(values, self.dtype).reshape(-1).view(np.uint8).data
        with self._lock:
            self._file.seek(start * self.dtype.itemsize)
            self._file.write(data)

    def read(self, start: int, stop: int) -> Block:
        """Return the values between two indices. What was never written is 0."""
        values = np.zeros(stop - start, self.dtype)
        with self._lock:
            self._file.seek(start * self.dtype.itemsize)
            self._file.readinto(values.view(np.uint8).data)
        return values
