"""MATLAB's .mat files up to version 7, as its "MAT-File Format" describes level 5.

SciPy's reader would load every array whole. Here, only the places of the arrays are noted. A compressed variable is
unpacked into a temporary file.
"""

import math
import re
import struct
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from pytest_uwb.errors import InputError
from pytest_uwb.readers.waveforms.binary_file import BinaryFile, as_text
from pytest_uwb.readers.waveforms.samples import Block, Samples, Spool
from pytest_uwb.readers.waveforms.variables import MAX_VARIABLES, Name, Variables, channel_count, channels_of
from pytest_uwb.readers.waveforms.waveform import Channel

SIGNATURE = re.compile(rb"(?s).{124}(\0\x01IM|\x01\0MI)")

_HEADER_BYTES = 128
_BLOCK_BYTES = 2**20
_MAX_TEXT_BYTES = 2**16
_MAX_DEPTH = 8
# The types of data elements.
_MATRIX, _COMPRESSED = 14, 15
_NUMBERS = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_UTF = {16: "u1", 17: "u2", 18: "u4"}
# The classes of arrays. An array may be stored in a smaller type than that of its class.
_STRUCT, _CHAR = 2, 4
_CLASSES = {6: "f8", 7: "f4", 8: "i1", 9: "u1", 10: "i2", 11: "u2", 12: "i4", 13: "u4", 14: "i8", 15: "u8"}
_IS_COMPLEX = 0x800


@dataclass(frozen=True)
class _Element:
    """The data of one element, which lies in the file or in an unpacked copy."""

    read: Callable[[int, int], bytes]  # offset and size
    byte_order: str
    kind: int
    offset: int
    size: int

    def parts(self) -> Iterator["_Element"]:
        """Yield the elements that this one consists of."""
        at, end = self.offset, self.offset + self.size
        while at + 8 <= end:
            kind, size = struct.unpack(f"{self.byte_order}II", self.read(at, 8))
            if kind >> 16:  # the small form, with up to four bytes of data within the tag
                yield _Element(self.read, self.byte_order, kind & 0xFFFF, at + 4, min(kind >> 16, 4))
                at += 8
                continue
            if at + 8 + size > end:
                raise ValueError("a variable reaches past the end")
            yield _Element(self.read, self.byte_order, kind, at + 8, size)
            at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype(self.byte_order + (_NUMBERS | _UTF)[self.kind])

    def numbers(self, first: int, count: int) -> Block:
        """Return some of the element's numbers."""
        width = self.dtype.itemsize
        return np.frombuffer(self.read(self.offset + first * width, count * width), self.dtype)

    def head(self) -> Block:
        """Return the numbers of a short element."""
        return self.numbers(0, min(self.size, _MAX_TEXT_BYTES) // self.dtype.itemsize)


def read(path: Path) -> list[Channel]:
    """Return the file's arrays of numbers as channels."""
    file = BinaryFile(path)
    byte_order = "<" if file.read(_HEADER_BYTES - 2, 2) == b"IM" else ">"
    variables = Variables()
    try:
        for element in _Element(file.read, byte_order, 0, _HEADER_BYTES, file.size - _HEADER_BYTES).parts():
            _add(_unpacked(element) if element.kind == _COMPRESSED else element, (), variables)
    except (ValueError, LookupError, StopIteration, struct.error, zlib.error) as error:
        raise InputError(f"the MAT file is damaged or cut short: {error}", path) from None
    return channels_of(variables, path)


def _unpacked(element: _Element) -> _Element:
    spool, inflater, size = Spool(np.uint8), zlib.decompressobj(), 0
    for at in range(0, element.size, _BLOCK_BYTES):
        packed = element.read(element.offset + at, min(_BLOCK_BYTES, element.size - at))
        while block := inflater.decompress(packed, _BLOCK_BYTES):
            spool.write(size, np.frombuffer(block, np.uint8))
            size, packed = size + len(block), inflater.unconsumed_tail
            if size > 2**32:
                raise ValueError("a variable is larger than the format allows")
    if not inflater.eof:
        raise ValueError("a compressed variable has no end")
    whole = _Element(lambda offset, count: spool.read(offset, offset + count).tobytes(), element.byte_order, 0, 0, size)
    return next(whole.parts())


def _add(element: _Element, name: Name, variables: Variables) -> None:
    """Add a variable, or the field of a structure, whose name is then given."""
    if element.kind != _MATRIX or not element.size:
        return
    if len(variables) > MAX_VARIABLES:
        raise ValueError(f"it has more than {MAX_VARIABLES} variables")
    parts = element.parts()
    flags = int(next(parts).head()[0])
    array_class = flags & 0xFF
    if array_class not in (_STRUCT, _CHAR, *_CLASSES):
        variables.unread.append(name or ("a cell array or an object",))
        return
    shape = tuple(map(int, next(parts).head()))
    own_name = as_text(next(parts).head().tobytes())
    name = name or (own_name,)
    if not name[0] or not math.prod(shape):  # MATLAB's own data about objects has no name
        return
    _add_content(parts, flags, shape, name, variables)


def _add_content(
    parts: Iterator[_Element], flags: int, shape: tuple[int, ...], name: Name, variables: Variables
) -> None:
    """Add the text, the fields or the numbers that follow a variable's name."""
    array_class = flags & 0xFF
    if array_class == _CHAR:
        variables.values[name] = "".join(map(chr, next(parts).head())).strip("\0 ")
    elif array_class == _STRUCT and math.prod(shape) == 1 and len(name) < _MAX_DEPTH:
        _add_fields(parts, name, variables)
    elif array_class == _STRUCT:
        variables.unread.append(name)
    else:
        stored = [next(parts) for _ in range(2 if flags & _IS_COMPLEX else 1)]
        _add_numbers(stored, shape, np.dtype(_CLASSES[array_class]), name, variables)


def _add_fields(parts: Iterator[_Element], name: Name, variables: Variables) -> None:
    width = int(next(parts).head()[0])
    names = next(parts).head().tobytes()
    for at, part in zip(range(0, len(names), width or 1), parts, strict=False):
        _add(part, (*name, as_text(names[at : at + width])), variables)


def _add_numbers(
    stored: list[_Element], shape: tuple[int, ...], dtype: np.dtype[Any], name: Name, variables: Variables
) -> None:
    """`stored` is the real part, and the imaginary part if there is one."""
    if any(part.size != math.prod(shape) * part.dtype.itemsize for part in stored):
        raise ValueError(f"{name[-1]} does not have as many numbers as its shape")
    channels = channel_count(shape)
    if math.prod(shape) == 1:
        variables.values[name] = stored[0].head()[0].item()
    elif channels is None:
        variables.unread.append(name)
    else:
        variables.arrays[name] = [_channel(stored, shape, dtype, channel, channels) for channel in range(channels)]


def _channel(
    stored: list[_Element], shape: tuple[int, ...], dtype: np.dtype[Any], channel: int, channels: int
) -> Samples:
    """A matrix is stored column by column, so channels that are rows are interleaved."""
    count = math.prod(shape) // channels
    is_column = next(side for side in shape if side != 1) == count

    def fetch(start: int, stop: int) -> Block:
        if is_column:
            parts = [part.numbers(channel * count + start, stop - start) for part in stored]
        else:
            parts = [part.numbers(start * channels, (stop - start) * channels)[channel::channels] for part in stored]
        return np.stack(parts, axis=1).astype(dtype, copy=False)

    return Samples(fetch, count, dtype, is_complex=len(stored) == 2)
