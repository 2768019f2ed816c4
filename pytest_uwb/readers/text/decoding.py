"""The one place where bytes become text."""

import codecs
import io
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import BinaryIO

from pytest_uwb.errors import InputError

MAX_BYTES = 128 * 2**20
MAX_LINE_LENGTH = 20_000

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CACHED = 2**16  # characters: a long file is fetched from memory once, not once for each control
_NOT_UTF8 = re.compile("[\udc80-\udcff]+")
_CONTROLS = [chr(code) for code in range(1, 32) if chr(code) not in "\t\n\f\r\x1a"]


def read_text(path: Path, max_bytes: int = MAX_BYTES) -> str:
    """The text of a file, in whichever encoding it was saved, with LF line ends."""
    return decode(read_bytes(path, max_bytes), path)


def read_bytes(path: Path, max_bytes: int = MAX_BYTES) -> bytes:
    with _opened(path) as file:
        if (size := path.stat().st_size) > max_bytes:
            raise InputError(f"the file is too large: {size:,} bytes, and the limit is {max_bytes:,}", path)
        return file.read()


def read_head(path: Path) -> bytes:
    with _opened(path) as file:
        return file.read(4096)


def stream_lines(path: Path) -> Iterator[str]:
    """The lines of a file of any size, with their ends. For numbers: a code page's letters are not decoded."""
    encoding = _wide_encoding(read_head(path)) or "utf-8-sig"
    with _opened(path) as file, io.TextIOWrapper(file, encoding, errors="replace") as text:
        for number, line in enumerate(iter(partial(text.readline, MAX_LINE_LENGTH + 1), ""), 1):
            if len(line) > MAX_LINE_LENGTH:
                raise InputError(f"the line is too long: the limit is {MAX_LINE_LENGTH:,} characters", path, number)
            yield line


@contextmanager
def _opened(path: Path) -> Iterator[BinaryIO]:
    try:
        mode = path.stat().st_mode
        if stat.S_ISDIR(mode):
            raise InputError("this is a folder, not a file", path)
        if not stat.S_ISREG(mode):
            raise InputError("this is not an ordinary file", path)
        with path.open("rb") as file:
            yield file
    except FileNotFoundError:
        raise InputError("no such file", path) from None
    except (OSError, ValueError) as error:
        raise InputError(f"the file cannot be read: {getattr(error, 'strerror', None) or error}", path) from None


def decode(data: bytes, path: Path) -> str:
    text = _characters(data, path).replace("\0", "").replace("\ufeff", "").rstrip("\x1a")
    blocks = (text[at : at + _CACHED] for at in range(0, len(text), _CACHED))
    if any(control in block for block in blocks for control in _CONTROLS):
        raise InputError("this is a binary file, not text: export it as ASCII or CSV", path)
    if not text or text.isspace():
        raise InputError("the file is empty", path)
    if "\r" in text:
        # CR CR LF is what Windows makes of a CRLF written in text mode.
        text = io.IncrementalNewlineDecoder(None, translate=True).decode(text.replace("\r\r\n", "\n"), final=True)
    return text


def _characters(data: bytes, path: Path) -> str:
    if encoding := _wide_encoding(data):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            raise InputError(f"the file is binary, or is {encoding.upper()} text that is damaged", path) from None
    # Instruments end fields with one NUL. A run of them inside the text is a lost disk block.
    if (hole := data.rstrip(b"\0").find(b"\0" * 64)) >= 0:
        raise InputError("the file is binary or damaged: a run of NUL bytes", path, data.count(b"\n", 0, hole) + 1)
    # Bytes that are not UTF-8 are taken one by one, as editors leave files that mix it with a code page.
    text = data.decode("utf-8", "surrogateescape")
    return text if text.isascii() else _NOT_UTF8.sub(_from_code_page, text)


def _from_code_page(match: re.Match[str]) -> str:
    return match[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, from the byte-order mark or from where the zero bytes of Latin text fall."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    lanes = [data[offset:4096:4] for offset in range(4)]
    zeros = "".join("0" if lane.count(0) > 0.7 * len(lane) else "x" for lane in lanes)
    return {"x000": "utf-32-le", "000x": "utf-32-be", "x0x0": "utf-16-le", "0x0x": "utf-16-be"}.get(zeros)
