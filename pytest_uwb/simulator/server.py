"""One instrument on one loopback socket."""

import contextlib
import re
import select
import socket
import threading
from collections.abc import Callable, Iterable

HOST = "127.0.0.1"
_MAX_LINE_CHARACTERS = 1_000_000


class Server:
    """Hands each line to `answer`, and sends back what that returns. Any number of clients may come and go.

    Input is taken and carried out under `lock`, so whoever holds that sees each command either waiting or done.
    """

    def __init__(
        self, answer: Callable[[str], bytes], port: int, lock: threading.Lock, before: Callable[[], None] | None = None
    ) -> None:
        self.answer, self.lock, self._before = answer, lock, before
        self._listener = socket.create_server((HOST, port))
        self.port: int = self._listener.getsockname()[1]
        self._clients: set[socket.socket] = set()
        self._stopping = False
        self._acceptor = threading.Thread(target=self._accept, daemon=True)
        self._acceptor.start()

    @property
    def resource(self) -> str:
        """The VISA resource name at which the server listens."""
        return f"TCPIP::{HOST}::{self.port}::SOCKET"

    @staticmethod
    def any_has_input(servers: "Iterable[Server]") -> bool:
        """Return whether a client has sent something that its server has not read yet."""
        numbers = [client.fileno() for server in servers for client in list(server._clients)]
        numbers = [number for number in numbers if number >= 0]  # the others have just closed
        if not hasattr(select, "poll"):  # Windows, where select() has no highest number
            with contextlib.suppress(OSError):
                return bool(numbers and select.select(numbers, [], [], 0)[0])
            return True  # one has closed meanwhile: ask again
        poll = select.poll()
        for number in numbers:
            poll.register(number, select.POLLIN)
        return bool(poll.poll(0))

    def stop(self) -> None:
        self._stopping = True
        with contextlib.suppress(OSError):  # closing a socket does not wake its accept() on every system
            socket.create_connection((HOST, self.port), timeout=1).close()
        self._acceptor.join(timeout=1)
        self._listener.close()
        for client in list(self._clients):
            with contextlib.suppress(OSError):
                client.shutdown(socket.SHUT_RDWR)

    def as_sent(self, client: socket.socket, reply: bytes) -> bytes:
        """Return a reply as the link delivers it. A command has none."""
        return reply

    def busy_s(self) -> float:
        """Return the real time in seconds for which the instrument holds its replies back."""
        return 0.0

    def send(self, client: socket.socket, reply: bytes) -> None:
        """Send a reply over the plain socket."""
        client.sendall(self.as_sent(client, reply))

    def converse(self, client: socket.socket) -> None:
        """Answer one client until it goes."""
        pending = ""
        while len(pending) < _MAX_LINE_CHARACTERS and client.recv(1, socket.MSG_PEEK):
            if self._before:
                self._before()
            with self.lock:
                *lines, pending = re.split(r"[\r\n]", pending + client.recv(65536).decode("latin-1"))
                if hasattr(socket, "TCP_QUICKACK"):  # or Nagle's algorithm holds a client's next command for 40 ms
                    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
                replies = [self.answer(line) for line in lines if line.strip()]
            for reply in filter(None, replies):
                self.send(client, reply)

    def _accept(self) -> None:
        while not self._stopping:
            with contextlib.suppress(OSError):
                client, _ = self._listener.accept()
                self._clients.add(client)
                threading.Thread(target=self._serve, args=(client,), daemon=True).start()

    def _serve(self, client: socket.socket) -> None:
        try:
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self.converse(client)
        except OSError:
            pass  # the client has gone
        finally:
            self._clients.discard(client)
            client.close()
