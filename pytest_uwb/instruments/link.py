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
MIN_BYTES_PER_S = 100e3
MAX_PREFIX_BYTES = 1024  # some scopes put text before a block
TRAILER_WAIT_S = 0.25  # for the LF after a block
SELECT_STEP_S = 0.1  # Ctrl-C cannot interrupt a select() on Windows, so it is called in short steps
MAX_LOGGED_CHARACTERS = 2000


class LinkError(InstrumentError):
    """The connection is lost or out of step. Only `Link.open` makes it usable again."""


class Link:
    """The connection to one instrument, through VISA.

    `resource` is a VISA resource name, and `visa_library` is pyvisa's name of the back end. `log` gets one line for
    each message that is sent or received. `timeout_s` is the time in seconds for connecting and for a plain reply.
    `termination` ends each command, and is LF until a driver changes it.

    After a timeout or any other interruption the link closes itself and raises `LinkError`, so that a late reply
    cannot answer a later query.
    """

    def __init__(
        self,
        resource: str,
        visa_library: str = "@py",
        log: Callable[[str], None] | None = None,
        timeout_s: float = 5.0,
    ) -> None:
        self.resource, self.visa_library, self.timeout_s = resource, visa_library, timeout_s
        self.termination = "\n"  # of commands. A reply ends in LF, with or without CR
        self._log = log or (lambda line: None)
        self._session: MessageBasedResource | None = None
        self._trailer_missed = False  # this instrument has left a block unterminated
        self._trailer_due = False  # the terminator of the last block may still come

    @property
    def is_open(self) -> bool:
        """Whether the link is connected and in step."""
        return self._session is not None

    def open(self) -> None:
        """Connect. A link that is open is closed first."""
        import pyvisa

        self.close()
        self._trailer_missed = self._trailer_due = False
        try:
            # pyvisa shares one manager among all links, so it is never closed here.
            manager = pyvisa.ResourceManager(self.visa_library)
        except Exception as error:
            raise LinkError(f"{self.resource}: cannot load the VISA library {self.visa_library}: {error}") from error
        with self._closing_on_error("connecting"):
            opened = manager.open_resource(self.resource, open_timeout=round(self.timeout_s * 1e3))
            self._session = session = cast("MessageBasedResource", opened)
            session.read_termination = "\n"
            session.timeout = self.timeout_s * 1e3
            if self.resource.upper().endswith("::SOCKET"):
                _switch_nagle_off(session)
            else:
                # A bus keeps an abandoned reply for the next reader. A new socket has none, and clear() can hang on it.
                with suppress(pyvisa.VisaIOError, NotImplementedError):
                    session.clear()

    def close(self) -> None:
        """Disconnect. This never raises."""
        session, self._session = self._session, None
        if session is not None:
            with suppress(Exception):  # it is often closed because it is broken
                session.close()

    def write(self, command: str) -> None:
        """Send one line of ASCII that has no reply."""
        if not (command.isascii() and command.isprintable()):
            raise InstrumentError(f"{self.resource}: a command must be one line of ASCII, not {command!r}")
        session = self._open_session()
        self._log(f"> {command}")
        with self._closing_on_error(f"sending {_shorten(command)}"):
            session.write_raw((command + self.termination).encode("ascii"))

    def query(self, command: str, timeout_s: float | None = None) -> str:
        """Send a query, and return its reply without the terminator. `timeout_s` replaces the link's, in seconds."""
        with self._reply_to(command, timeout_s) as session:
            line = session.read_raw()
            if self._trailer_due and not line.strip():
                line = session.read_raw()
            self._trailer_due = False
        reply = line.decode("latin-1").strip()
        self._log(f"< {_shorten(reply, MAX_LOGGED_CHARACTERS)}")
        return reply

    def query_block(self, command: str, timeout_s: float | None = None, size: int | None = None) -> bytes:
        """Send a query, and return the payload of the binary block that answers it: whole, and never empty.

        `timeout_s` is the time in seconds until the block starts. `size` is the payload's length in bytes, and is
        used only if the header (#0) states none.
        """
        with self._reply_to(command, timeout_s) as session:
            session.read_termination = None  # the payload holds LF bytes
            length = _read_block_header(session, size)
            chunk = max(1, min(length, CHUNK_BYTES))
            session.timeout = (self.timeout_s + chunk / MIN_BYTES_PER_S) * 1e3
            payload = session.read_bytes(length, chunk_size=chunk)
            self._read_trailer(session)
            session.read_termination = "\n"
        self._log(f"< block of {len(payload)} bytes")
        if not payload:
            raise InstrumentError(f"{self.resource}: the reply to {command} is an empty block")
        return payload

    def _read_trailer(self, session: "MessageBasedResource") -> None:
        """Read the LF after a block. An instrument that sends none costs one short wait."""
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

    def _open_session(self) -> "MessageBasedResource":
        if self._session is None:
            raise LinkError(f"{self.resource}: not connected")
        return self._session

    @contextmanager
    def _reply_to(self, command: str, timeout_s: float | None) -> Iterator["MessageBasedResource"]:
        self.write(command)
        session = self._open_session()
        with self._closing_on_error(f"waiting for the reply to {_shorten(command)}"):
            session.timeout = (timeout_s or self.timeout_s) * 1e3
            _await_reply(session)
            yield session
            session.timeout = self.timeout_s * 1e3

    @contextmanager
    def _closing_on_error(self, doing: str) -> Iterator[None]:
        """Close the link after any interruption, also Ctrl-C, because a late reply would answer the next query."""
        try:
            yield
        except BaseException as error:
            self.close()
            # Back ends raise VisaIOError, OSError, RPC errors, ValueError and bare Exception.
            if not isinstance(error, Exception):
                raise
            problem = f"{_explain(error)} (while {doing})"
            self._log(f"! {problem}")
            raise LinkError(f"{self.resource}: {problem}") from error


def _read_block_header(session: "MessageBasedResource", size: int | None) -> int:
    """Read the header of a block (IEEE 488.2, 8.7.9), and return the length of its payload in bytes."""
    _skip_to_block(session)
    digits = session.read_bytes(1)
    if digits == b"0":
        if size is None:
            raise ValueError("the block does not announce its length (#0); switch streaming off")
        return size
    length = b""
    if digits == b"(":  # R&S writes #(length) from 1 GB up
        while (byte := session.read_bytes(1)).isdigit():
            length += byte
    elif digits in b"123456789ABCDEF":  # Tektronix counts the digits in hexadecimal
        length = session.read_bytes(int(digits, 16))
    if not length.isdigit():
        raise ValueError("the block's header is malformed")
    return int(length)


def _skip_to_block(session: "MessageBasedResource") -> None:
    """Read up to and including the # that starts a block."""
    prefix = b""
    while (byte := session.read_bytes(1)) != b"#":
        prefix += byte
        if (byte == b"\n" and prefix.strip()) or len(prefix) > MAX_PREFIX_BYTES:
            raise ValueError(f"expected a binary block, not {prefix[:40].decode('latin-1').strip()!r}")


def _switch_nagle_off(session: "MessageBasedResource") -> None:
    """Without TCP_NODELAY, a query that follows a write waits 40 ms for the instrument's delayed ACK."""
    from pyvisa.constants import VI_TRUE, ResourceAttribute

    with suppress(Exception):  # only speed depends on it
        if raw := _socket_of(session):  # pyvisa-py does not pass the attribute on to it
            raw.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        else:
            session.set_visa_attribute(ResourceAttribute.tcpip_nodelay, VI_TRUE)


def _await_reply(session: "MessageBasedResource") -> None:
    """Wait for the first byte on a raw socket. pyvisa-py would take a closed socket for a slow one."""
    if raw := _socket_of(session):
        deadline_s = time.monotonic() + session.timeout / 1e3
        while not select.select([raw], [], [], SELECT_STEP_S)[0]:
            if time.monotonic() > deadline_s:
                raise TimeoutError
        if not raw.recv(1, socket.MSG_PEEK):
            raise ConnectionResetError


def _socket_of(session: "MessageBasedResource") -> socket.socket | None:
    """Return pyvisa-py's socket of a ::SOCKET resource, or None. A vendor's VISA does not show its socket."""
    raw = getattr(getattr(session.visalib, "sessions", {}).get(session.session), "interface", None)
    return raw if isinstance(raw, socket.socket) else None


def _is_timeout(error: Exception) -> bool:
    return isinstance(error, TimeoutError) or getattr(error, "abbreviation", "") == "VI_ERROR_TMO"


def _explain(error: Exception) -> str:
    """Return the likely cause of a back end's error, with what to check."""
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


def _shorten(text: str, longest: int = 80) -> str:
    return text if len(text) <= longest else f"{text[:longest]}… ({len(text)} characters)"
