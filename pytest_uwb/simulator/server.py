"""One instrument on one loopback socket."""

import contextlib
import re
import socket
import threading
from collections.abc import Callable

HOST = "127.0.0.1"
_LONGEST_LINE = 1_000_000


class Server:
    """Hands each line to `answer`, and sends back what that returns. Any number of clients may come and go."""

    def __init__(self, answer: Callable[[str], bytes], port: int) -> None:
        self._answer = answer
        self._listener = socket.create_server((HOST, port))
        self.port: int = self._listener.getsockname()[1]
        self._clients: set[socket.socket] = set()
        self._stopping = False
        self._acceptor = threading.Thread(target=self._accept, daemon=True)
        self._acceptor.start()

    @property
    def resource(self) -> str:
        return f"TCPIP::{HOST}::{self.port}::SOCKET"

    def stop(self) -> None:
        self._stopping = True
        with contextlib.suppress(OSError):  # closing a socket does not wake its accept() on every system
            socket.create_connection((HOST, self.port), timeout=1).close()
        self._acceptor.join(timeout=1)
        self._listener.close()
        for client in list(self._clients):
            with contextlib.suppress(OSError):
                client.shutdown(socket.SHUT_RDWR)

    def _accept(self) -> None:
        while not self._stopping:
            with contextlib.suppress(OSError):
                client, _ = self._listener.accept()
                self._clients.add(client)
                threading.Thread(target=self._serve, args=(client,), daemon=True).start()

    def _serve(self, client: socket.socket) -> None:
        with client, contextlib.suppress(OSError):
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            pending = b""
            while len(pending) < _LONGEST_LINE and (received := client.recv(65536)):
                *lines, pending = re.split(rb"[\r\n]", pending + received)
                for line in filter(bytes.strip, lines):
                    self.reply(client, line.decode("latin-1"))
        self._clients.discard(client)

    def reply(self, client: socket.socket, line: str) -> None:
        if answer := self._answer(line):
            client.sendall(answer)
        elif hasattr(socket, "TCP_QUICKACK"):  # or a client with Nagle's algorithm holds its next command for 40 ms
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
