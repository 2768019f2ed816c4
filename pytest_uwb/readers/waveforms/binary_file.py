"""The fixed fields and the sample buffers of a scope's binary file. The samples stay on disk."""

import struct
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from pytest_uwb.errors import InputError
from pytest_uwb.readers.waveforms.samples import Samples

Fields = Mapping[str, tuple[int, str]]  # for each name, the offset in bytes and the format code of `struct`


class BinaryFile:
    """A file whose every read is checked against its size. The byte order is '<' or '>'."""

    def __init__(self, path: Path, byte_order: str = "<") -> None:
        self.path, self.byte_order = path, byte_order
        self.size = path.stat().st_size

    def require(self, offset: int, size: int) -> None:
        """Refuse the file unless it holds these bytes."""
        if offset < 0 or size < 0:
            raise InputError("the header is damaged: it gives a negative length", self.path)
        if offset + size > self.size:
            cause = f"the header describes {offset + size:,} bytes, but the file has {self.size:,}"
            raise InputError(f"{cause}: it is cut short or damaged", self.path)

    def read(self, offset: int, size: int) -> bytes:
        """Return exactly these bytes."""
        self.require(offset, size)
        return self.read_up_to(offset, size)

    def read_up_to(self, offset: int, size: int) -> bytes:
        """Return these bytes, or fewer at the end of the file."""
        with self.path.open("rb") as file:
            file.seek(offset)
            return file.read(max(0, min(size, self.size - offset)))

    def fields(self, offset: int, layout: Fields) -> dict[str, Any]:
        """Return the fields of a structure that starts at the offset. A text ends at its first NUL."""
        data = self.read(offset, max(at + struct.calcsize(code) for at, code in layout.values()))
        values = {name: struct.unpack_from(self.byte_order + code, data, at)[0] for name, (at, code) in layout.items()}
        return {name: as_text(value) if isinstance(value, bytes) else value for name, value in values.items()}

    def samples(self, offset: int, size: int, type_code: str) -> Samples:
        """Return the real samples that fill these bytes. The type is given as NumPy writes it, such as 'i2'."""
        self.require(offset, size)
        dtype = np.dtype(self.byte_order + type_code)
        count, rest = divmod(size, dtype.itemsize)
        if rest:
            raise InputError("the header is damaged: its buffer ends inside a sample", self.path)
        return Samples.of_file(self.path, offset, count, dtype, is_complex=False, channel=0, channels=1)


def as_text(data: bytes) -> str:
    """Return a C string."""
    return data.partition(b"\0")[0].decode("cp1252", "replace").strip()
