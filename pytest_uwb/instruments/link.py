"""The connection to one instrument."""

import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, cast

from pytest_uwb.errors import InstrumentError
from pytest_uwb.instruments.replies import Replies, switch_nagle_off

if TYPE_CHECKING:
    from pyvisa.resources import MessageBasedResource

MAX_LOGGED_CHARACTERS = 2000


class LinkError(InstrumentError):
    """The connection is lost or out of step. Only `Link.open` makes it usable again."""


class Link:
    """The connection to one instrument, through VISA.

    `resource` is a VISA resource name, and `visa_library` is pyvisa's name of the back end. `log` gets one line for
    each message that is sent or received. `timeout_s` is the time in seconds for connecting and for a plain reply.
    `termination` ends each command, and each byte of `reply_endings` ends a reply. Both are LF until a driver
    changes them. Every read has a deadline.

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
        self.termination = "\n"
        self.reply_endings = b"\n"  # a CR before it is dropped
        self._log = log or (lambda line: None)
        self._session: MessageBasedResource | None = None
        self._replies: Replies | None = None

    @property
    def is_open(self) -> bool:
        """Whether the link is connected and in step."""
        return self._session is not None

    def open(self) -> None:
        """Connect. A link that is open is closed first."""
        import pyvisa

        self.close()
        try:
            # pyvisa shares one manager among all links, so it is never closed here.
            manager = pyvisa.ResourceManager(self.visa_library)
        except Exception as error:
            raise LinkError(f"{self.resource}: cannot load the VISA library {self.visa_library}: {error}") from error
        with self._closing_on_error("connecting"):
            opened = manager.open_resource(self.resource, open_timeout=round(self.timeout_s * 1e3))
            self._session = session = cast("MessageBasedResource", opened)
            self._replies = Replies(session, self.resource)
            session.read_termination = "\n"
            session.timeout = self.timeout_s * 1e3
            if self.resource.upper().endswith("::SOCKET"):
                switch_nagle_off(session)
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
            session.timeout = self.timeout_s * 1e3
            session.write_raw((command + self.termination).encode("ascii"))

    def query(self, command: str, timeout_s: float | None = None) -> str:
        """Send a query, and return its reply without the terminator. `timeout_s` replaces the link's, in seconds."""
        with self._reply_to(command) as replies:
            reply = replies.line(self.reply_endings, timeout_s or self.timeout_s).decode("latin-1")
        self._log(f"< {_shorten(reply, MAX_LOGGED_CHARACTERS)}")
        return reply

    def query_block(self, command: str, timeout_s: float | None = None, size: int | None = None) -> bytes:
        """Send a query, and return the payload of the binary block that answers it: whole, and never empty.

        `timeout_s` is the time in seconds until the block starts. `size` is the payload's length in bytes, and is
        used only if the header (#0) states none.
        """
        with self._reply_to(command) as replies:
            payload = replies.block(size, timeout_s or self.timeout_s, self.timeout_s)
        self._log(f"< block of {len(payload)} bytes")
        if not payload:
            raise InstrumentError(f"{self.resource}: the reply to {command} is an empty block")
        return payload

    def _open_session(self) -> "MessageBasedResource":
        if self._session is None:
            raise LinkError(f"{self.resource}: not connected")
        return self._session

    @contextmanager
    def _reply_to(self, command: str) -> Iterator[Replies]:
        self.write(command)
        assert self._replies is not None
        with self._closing_on_error(f"waiting for the reply to {_shorten(command)}"):
            yield self._replies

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
