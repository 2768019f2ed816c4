"""Reading an instrument's lines and binary blocks, each before a deadline.

pyvisa's own loops have none: they go on while any byte comes, and for ever after the end of a HiSLIP message.
"""

import select
import socket
import time
from contextlib import suppress
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pyvisa.resources import MessageBasedResource

CHUNK_BYTES = 2**20
LINE_CHUNK_BYTES = 2**14
MIN_BYTES_PER_S = 100e3  # a long reply gets time for its size at this speed
MAX_LINE_BYTES = 2**24
MAX_PREFIX_BYTES = 1024  # some scopes put text before a block
TRAILER_BYTES = 8  # room for CR and LF, and to see whether more follows a block
TRAILER_WAIT_S = 0.25  # for the LF after a block
SELECT_STEP_S = 0.1  # Ctrl-C cannot interrupt a select() on Windows, so it is called in short steps


class Replies:
    """The replies of one open session. Each method raises `TimeoutError` when its time is up."""

    def __init__(self, session: "MessageBasedResource", resource: str) -> None:
        self._session, self._socket = session, socket_of(session)
        # VXI-11, HiSLIP, GPIB and USB mark the end of each message. A socket or a serial line does not.
        self._has_end_mark = not (resource.upper().endswith("::SOCKET") or resource.upper().startswith("ASRL"))
        self._buffer = bytearray()
        self._deadline_s = 0.0
        self._trailer_missed = False  # this instrument has left a block unterminated
        self._trailer_due = False  # the terminator of the last block may still come

    def line(self, endings: bytes, timeout_s: float) -> bytes:
        """Return the next line, without its terminator. Each byte of `endings` ends a line."""
        self._deadline_s = time.monotonic() + timeout_s
        line = self._line(endings)
        if not line and (self._trailer_due or len(endings) > 1):  # it was the rest of the last terminator
            line = self._line(endings)
        self._trailer_due = False
        if self._has_end_mark:  # the rest of this message must not answer the next query
            self._buffer.clear()
        return line

    def block(self, size: int | None, start_s: float, timeout_s: float) -> bytes:
        """Return the payload of the next block, which must start within `start_s` seconds.

        `size` is used if the header states no length. The payload has `timeout_s`, and more time for its length.
        """
        self._session.read_termination = None  # the payload holds LF bytes
        self._deadline_s = time.monotonic() + start_s
        length = self._block_length(size)
        self._deadline_s = time.monotonic() + timeout_s + length / MIN_BYTES_PER_S
        if self._has_end_mark:
            payload = self._rest_of_message(length)
        else:
            payload = self._exactly(length)
            self._skip_trailer()
        self._session.read_termination = "\n"
        return payload

    def _line(self, endings: bytes) -> bytes:
        # VISA stops at only one kind of terminator, so a stream with several is read byte by byte.
        is_bytewise = len(endings) > 1 and not (self._socket or self._has_end_mark)
        count = 1 if is_bytewise else LINE_CHUNK_BYTES
        searched = 0
        while not (ends := [at for ending in endings if (at := self._buffer.find(ending, searched)) >= 0]):
            searched = len(self._buffer)
            if searched > MAX_LINE_BYTES:
                raise ValueError("the reply does not end")
            received = self._receive(count)
            self._deadline_s += received / MIN_BYTES_PER_S
            if self._has_end_mark and received < count and self._buffer[-1] not in endings:
                self._buffer += endings[:1]
        return self._take(min(ends) + 1)[:-1].strip()

    def _block_length(self, size: int | None) -> int:
        """Read the header of a block (IEEE 488.2, 8.7.9), and return the length of its payload in bytes."""
        self._skip_to_block()
        digits = self._exactly(1)
        if digits == b"0":
            if size is None:
                raise ValueError("the block does not announce its length (#0); switch streaming off")
            return size
        length = b""
        if digits == b"(":  # R&S writes #(length) from 1 GB up
            while (byte := self._exactly(1)).isdigit():
                length += byte
        elif digits in b"123456789ABCDEF":  # Tektronix counts the digits in hexadecimal
            length = self._exactly(int(digits, 16))
        if not length.isdigit():
            raise ValueError("the block's header is malformed")
        return int(length)

    def _skip_to_block(self) -> None:
        """Read up to and including the # that starts a block."""
        prefix = b""
        while (byte := self._exactly(1)) != b"#":
            prefix += byte
            if (byte == b"\n" and prefix.strip()) or len(prefix) > MAX_PREFIX_BYTES:
                raise ValueError(f"expected a binary block, not {prefix[:40].decode('latin-1').strip()!r}")

    def _rest_of_message(self, length: int) -> bytes:
        """Read the payload and its trailer together. A read after the message's end would queue error -420."""
        while (left := length - len(self._buffer)) > 0:
            self._receive(left + TRAILER_BYTES if left <= CHUNK_BYTES else CHUNK_BYTES)
        payload, trailer = self._take(length), self._take(TRAILER_BYTES)
        if trailer.strip(b"\r\n"):
            raise ValueError("more data follows the block than its header announced")
        if not length:
            self._receive(TRAILER_BYTES)
            self._buffer.clear()
        return payload

    def _skip_trailer(self) -> None:
        """Read the LF after a block. An instrument that sends none costs one short wait."""
        self._trailer_due = True
        if self._trailer_missed:
            return
        self._deadline_s = time.monotonic() + TRAILER_WAIT_S
        try:
            while (byte := self._exactly(1)) == b"\r":
                pass
        except TimeoutError:
            self._trailer_missed = True
            return
        if byte != b"\n":
            raise ValueError("more data follows the block than its header announced")
        self._trailer_due = False

    def _exactly(self, count: int) -> bytes:
        while (left := count - len(self._buffer)) > 0:
            self._receive(min(left, CHUNK_BYTES))
        return self._take(count)

    def _take(self, count: int) -> bytes:
        taken = bytes(memoryview(self._buffer)[:count])
        del self._buffer[:count]
        return taken

    def _receive(self, count: int) -> int:
        """Add at least one byte to the buffer, and return how many were added."""
        left_s = self._deadline_s - time.monotonic()
        if left_s <= 0:
            raise TimeoutError
        data = self._from_socket(self._socket, count) if self._socket else self._from_visa(count, left_s)
        self._buffer += data
        return len(data)

    def _from_socket(self, raw: socket.socket, count: int) -> bytes:
        """pyvisa-py would take a closed socket for a slow one, so its socket is read directly."""
        while not select.select([raw], [], [], SELECT_STEP_S)[0]:
            if time.monotonic() > self._deadline_s:
                raise TimeoutError
        data = raw.recv(max(count, LINE_CHUNK_BYTES))
        if not data:
            raise ConnectionResetError
        return data

    def _from_visa(self, count: int, timeout_s: float) -> bytes:
        from pyvisa import VisaIOError
        from pyvisa.constants import StatusCode

        session = self._session
        session.timeout = max(timeout_s * 1e3, 1)
        try:
            with session.ignore_warning(StatusCode.success_max_count_read, StatusCode.success_device_not_present):
                data, _ = session.visalib.read(session.session, count)
        except VisaIOError as error:
            if error.error_code == StatusCode.error_timeout:
                raise TimeoutError from error
            raise
        if not data:
            raise ValueError("the reply ended before all of it had come")
        return data


def socket_of(session: "MessageBasedResource") -> socket.socket | None:
    """Return pyvisa-py's socket of a ::SOCKET resource, or None. A vendor's VISA does not show its socket."""
    raw = getattr(getattr(session.visalib, "sessions", {}).get(session.session), "interface", None)
    return raw if isinstance(raw, socket.socket) else None


def switch_nagle_off(session: "MessageBasedResource") -> None:
    """Send each message at once. Otherwise a query that follows a write waits 40 ms for a delayed ACK."""
    from pyvisa.constants import VI_TRUE, ResourceAttribute

    with suppress(Exception):  # only speed depends on it
        if raw := socket_of(session):  # pyvisa-py does not pass the attribute on to it
            raw.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        else:
            session.set_visa_attribute(ResourceAttribute.tcpip_nodelay, VI_TRUE)
