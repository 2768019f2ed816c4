"""The connection to one instrument."""

import select
import socket
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, cast

from pytest_uwb.errors import InstrumentError

if TYPE_CHECKING:
    from pyvisa.resources import MessageBasedResource

CHUNK_BYTES = 2**20
SLOWEST_BYTES_PER_S = 100e3
LONGEST_PREFIX_BYTES = 1024  # some scopes put text before a block
TRAILER_WAIT_S = 0.25
LONGEST_LOGGED = 2000


class LinkError(InstrumentError):
    """The connection is lost or out of step. Only `Link.open` makes it usable again."""


class Link:
    def __init__(
        self,
        resource: str,
        visa_library: str = "@py",
        log: Callable[[str], None] | None = None,
        timeout_s: float = 5.0,
    ) -> None:
        """`log` gets one line for everything sent and received. `timeout_s` is for connecting and for a plain reply."""
        self.resource, self.visa_library, self.timeout_s = resource, visa_library, timeout_s
        self.termination = "\n"  # of commands. A reply ends in LF, with or without CR
        self._log = log or (lambda line: None)
        self._session: MessageBasedResource | None = None
        self._trailer_missed = False  # this instrument has left a block unterminated
        self._trailer_due = False  # ... and the last block's terminator may yet come

    @property
    def is_open(self) -> bool:
        return self._session is not None

    def open(self) -> None:
        """Connect, or connect afresh."""
        import pyvisa

        self.close()
        self._trailer_missed = self._trailer_due = False
        try:
            # pyvisa shares one manager among all links, so it is never closed here.
            manager = pyvisa.ResourceManager(self.visa_library)
        except Exception as error:
            raise LinkError(f"{self.resource}: cannot load the VISA library {self.visa_library}: {error}") from error
        with self._guarded("connecting"):
            opened = manager.open_resource(self.resource, open_timeout=round(self.timeout_s * 1e3))
            self._session = session = cast("MessageBasedResource", opened)
            session.read_termination = "\n"
            session.timeout = self.timeout_s * 1e3
            if self.resource.upper().endswith("::SOCKET"):
                _send_at_once(session)
            else:
                # A bus keeps an abandoned reply for the next reader. A new socket has none, and clear() can hang on it.
                with suppress(pyvisa.VisaIOError, NotImplementedError):
                    session.clear()

    def close(self) -> None:
        session, self._session = self._session, None
        if session is not None:
            with suppress(Exception):  # it is often closed because it is broken
                session.close()

    def write(self, command: str) -> None:
        if not (command.isascii() and command.isprintable()):
            raise InstrumentError(f"{self.resource}: a command must be one line of ASCII, not {command!r}")
        session = self._opened()
        self._log(f"> {command}")
        with self._guarded(f"sending {_brief(command)}"):
            session.write_raw((command + self.termination).encode("ascii"))

    def query(self, command: str, timeout_s: float | None = None) -> str:
        with self._asking(command, timeout_s) as session:
            line = session.read_raw()
            if self._trailer_due and not line.strip():
                line = session.read_raw()
            self._trailer_due = False
        reply = line.decode("latin-1").strip()
        self._log(f"< {_brief(reply, LONGEST_LOGGED)}")
        return reply

    def query_block(self, command: str, timeout_s: float | None = None, size: int | None = None) -> bytes:
        """The payload of a binary block, whole and never empty. `size` is its length if the header (#0) has none."""
        with self._asking(command, timeout_s) as session:
            session.read_termination = None  # the payload holds LF bytes
            length = _announced_length(session, size)
            chunk = max(1, min(length, CHUNK_BYTES))
            session.timeout = (self.timeout_s + chunk / SLOWEST_BYTES_PER_S) * 1e3
            payload = session.read_bytes(length, chunk_size=chunk)
            self._read_trailer(session)
            session.read_termination = "\n"
        self._log(f"< block of {len(payload)} bytes")
        if not payload:
            raise InstrumentError(f"{self.resource}: the reply to {command} is an empty block")
        return payload

    def _read_trailer(self, session: "MessageBasedResource") -> None:
        """Most instruments end a block with LF. One that does not costs one short wait."""
        import pyvisa

        self._trailer_due = True
        if self._trailer_missed:
            return
        session.timeout = TRAILER_WAIT_S * 1e3
        try:
            while (byte := session.read_bytes(1)) == b"\r":
                pass
        except pyvisa.VisaIOError as error:
            if not _is_timeout(error):
                raise
            self._trailer_missed = True
            return
        if byte != b"\n":
            raise ValueError("more data follows the block than its header announced")
        self._trailer_due = False

    def _opened(self) -> "MessageBasedResource":
        if self._session is None:
            raise LinkError(f"{self.resource}: not connected")
        return self._session

    @contextmanager
    def _asking(self, command: str, timeout_s: float | None) -> Iterator["MessageBasedResource"]:
        self.write(command)
        session = self._opened()
        with self._guarded(f"waiting for the reply to {_brief(command)}"):
            session.timeout = (timeout_s or self.timeout_s) * 1e3
            _await_reply(session)
            yield session
            session.timeout = self.timeout_s * 1e3

    @contextmanager
    def _guarded(self, doing: str) -> Iterator[None]:
        """After any interruption, Ctrl-C included, a late reply would answer the next query. So hang up."""
        try:
            yield
        except BaseException as error:
            self.close()
            # Back ends raise VisaIOError, OSError, RPC errors, ValueError and bare Exception.
            if not isinstance(error, Exception):
                raise
            problem = f"{_cause(error)} (while {doing})"
            self._log(f"! {problem}")
            raise LinkError(f"{self.resource}: {problem}") from error


def _announced_length(session: "MessageBasedResource", size: int | None) -> int:
    prefix = b""
    while (byte := session.read_bytes(1)) != b"#":
        prefix += byte
        if (byte == b"\n" and prefix.strip()) or len(prefix) > LONGEST_PREFIX_BYTES:
            raise ValueError(f"expected a binary block, not {prefix[:40].decode('latin-1').strip()!r}")
    digits = session.read_bytes(1)
    if digits == b"0":
        if size is None:
            raise ValueError("the block does not announce its length (#0); switch streaming off")
        return size
    if digits == b"(":  # R&S, from 1 GB up
        length = b""
        while (byte := session.read_bytes(1)).isdigit():
            length += byte
    else:
        length = session.read_bytes(int(digits, 16)) if digits in b"123456789ABCDEF" else b""  # Tektronix counts in hex
    if not length.isdigit():
        raise ValueError("the block's header is malformed")
    return int(length)


def _send_at_once(session: "MessageBasedResource") -> None:
    """Without TCP_NODELAY, a query that follows a write waits 40 ms for the instrument's delayed ACK."""
    from pyvisa.constants import VI_TRUE, ResourceAttribute

    with suppress(Exception):  # only speed depends on it
        if raw := _socket_of(session):  # pyvisa-py does not pass the attribute on to it
            raw.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        else:
            session.set_visa_attribute(ResourceAttribute.tcpip_nodelay, VI_TRUE)


def _await_reply(session: "MessageBasedResource") -> None:
    """pyvisa-py takes a closed socket for a slow one, and would spin until the end of a whole sweep's timeout."""
    if raw := _socket_of(session):
        deadline_s = time.monotonic() + session.timeout / 1e3
        # In short steps, since Ctrl-C cannot end a select on Windows.
        while not select.select([raw], [], [], 0.1)[0]:
            if time.monotonic() > deadline_s:
                raise TimeoutError
        if not raw.recv(1, socket.MSG_PEEK):
            raise ConnectionResetError


def _socket_of(session: "MessageBasedResource") -> socket.socket | None:
    """pyvisa-py's own, for a raw socket. A vendor's VISA shows none."""
    raw = getattr(getattr(session.visalib, "sessions", {}).get(session.session), "interface", None)
    return raw if isinstance(raw, socket.socket) else None


def _is_timeout(error: Exception) -> bool:
    return isinstance(error, TimeoutError) or getattr(error, "abbreviation", "") == "VI_ERROR_TMO"


def _cause(error: Exception) -> str:
    if _is_timeout(error):
        return "timed out: the instrument is off, unplugged or busy, or does not know the command"
    if isinstance(error, ConnectionRefusedError):
        return "connection refused: check the address and port, and that remote control is on"
    if isinstance(error, ConnectionError):
        return "the connection was dropped: check the cable, and that no other program holds the instrument"
    if isinstance(error, socket.gaierror) or "could not connect" in str(error):
        return f"no such instrument on the network: check the address and that it is on ({error})"
    if getattr(error, "abbreviation", "") == "VI_ERROR_INV_RSRC_NAME":
        return "not a VISA resource name, such as TCPIP::127.0.0.1::5025::SOCKET"
    return " ".join(str(error).split()) or type(error).__name__


def _brief(text: str, longest: int = 80) -> str:
    return text if len(text) <= longest else f"{text[:longest]}… ({len(text)} characters)"
