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
_HEAD_BYTES = 4096
_LOST_BLOCK_BYTES = 64
_UNKNOWN_BINARY = (
    "this is a binary file of no format that is read here: export it as ASCII or CSV, "
    "or state `datatype:` if it holds bare samples"
)
_OTHER_FORMATS = {
    b"%PDF-": "a PDF document: copy its table into a CSV file",
    b"\x89PNG\r\n": "a picture: export the trace as ASCII or CSV",
    b"\xff\xd8\xff\xe0": "a picture: export the trace as ASCII or CSV",
    b"\x1f\x8b\x08": "a compressed file: unpack it",
    b"7z\xbc\xaf": "a compressed archive: unpack it",
    b"Rar!\x1a": "a compressed archive: unpack it",
}
# What the name suggests of a binary file that no waveform reader knows.
_OTHER_EXTENSIONS = {
    ".mat": "no MAT file of version 5 to 7.3: save it again with -v7",
    ".wfm": "no Tektronix waveform: export other makers' .wfm files as CSV",
    ".trc": "no LeCroy waveform: export an analyser's trace as CSV",
    ".trace": "an analyser's own format: export the trace as CSV",
}
_CACHED = 2**16  # characters: a long file is fetched from memory once, not once for each control
_NOT_UTF8 = re.compile("[\udc80-\udcff]+")
_CONTROLS = [chr(code) for code in range(1, 32) if chr(code) not in "\t\n\f\r\x1a"]
_MIN_SHARE_OF_ZEROS = 0.7  # of the high bytes of Latin text in UTF-16 or UTF-32


def read_text(path: Path, max_bytes: int = MAX_BYTES) -> str:
    """Return the text of a file, in whichever encoding it was saved, with LF line ends."""
    return decode(read_bytes(path, max_bytes), path)


def read_bytes(path: Path, max_bytes: int = MAX_BYTES) -> bytes:
    """Return the bytes of a file that is no larger than the limit."""
    with _opened(path) as file:
        if (size := path.stat().st_size) > max_bytes:
            raise InputError(f"the file is too large: {size:,} bytes, and the limit is {max_bytes:,}", path)
        return file.read()


def read_head(path: Path) -> bytes:
    """Return the first bytes of a file, which show its format."""
    with _opened(path) as file:
        return file.read(_HEAD_BYTES)


def stream_lines(path: Path) -> Iterator[str]:
    """Yield the lines of a file of any size, with their ends. The letters of a code page are not decoded."""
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


def binary_cause(head: bytes, path: Path) -> str | None:
    """Return why a file that starts with these bytes cannot be read as text, or None if it may be text."""
    for signature, kind in _OTHER_FORMATS.items():
        if head.startswith(signature):
            return f"this binary file is {kind}"
    if _may_be_text(head):
        return None
    if kind := _OTHER_EXTENSIONS.get(path.suffix.lower(), ""):
        return f"this is a binary file, and {kind}"
    return _UNKNOWN_BINARY


def _may_be_text(head: bytes) -> bool:
    if not head.strip(b"\0"):
        return len(head) < _LOST_BLOCK_BYTES
    text = head.decode(_wide_encoding(head) or "utf-8", "replace")
    if any(control in text for control in _CONTROLS):
        return False
    # Samples can look like letters, but not like lines of them.
    return len(head) < _HEAD_BYTES or "\n" in text or "\r" in text or text.lstrip("\ufeff").isascii()


def decode(data: bytes, path: Path) -> str:
    """Return the text of a file's bytes, with LF line ends."""
    if cause := binary_cause(data[:_HEAD_BYTES], path):
        raise InputError(cause, path)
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
    if (hole := data.rstrip(b"\0").find(b"\0" * _LOST_BLOCK_BYTES)) >= 0:
        raise InputError("the file is binary or damaged: a run of NUL bytes", path, data.count(b"\n", 0, hole) + 1)
    # Bytes that are not UTF-8 are taken one by one, as editors leave files that mix it with a code page.
    text = data.decode("utf-8", "surrogateescape")
    return text if text.isascii() else _NOT_UTF8.sub(_from_code_page, text)


def _from_code_page(match: re.Match[str]) -> str:
    return match[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def _wide_encoding(data: bytes) -> str | None:
    """Return UTF-16 or UTF-32, going by the byte-order mark or by where the zero bytes of Latin text fall."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    lanes = [data[offset:4096:4] for offset in range(4)]
    zeros = "".join("0" if lane.count(0) > _MIN_SHARE_OF_ZEROS * len(lane) else "x" for lane in lanes)
    return {"x000": "utf-32-le", "000x": "utf-32-be", "x0x0": "utf-16-le", "0x0x": "utf-16-be"}.get(zeros)
