"""VXI-11 and HiSLIP for an instrument of the virtual bench, on the loopback address.

Both carry whole messages and mark their ends. Locks, service requests and the port mapper are left out.
"""

import socket
import struct
import time
from collections.abc import Callable

from pytest_uwb.simulator.server import HOST, Server

MAX_MESSAGE_BYTES = 2**20

# VXI-11, section B.6: procedures, flags, the reasons for which a read ends, and an error code.
CREATE_LINK, DEVICE_WRITE, DEVICE_READ, DEVICE_CLEAR = 10, 11, 12, 15
END_FLAG, TERMINATOR_FLAG = 0x08, 0x80
COUNT_REACHED, TERMINATOR_READ, END_READ = 1, 2, 4
IO_TIMEOUT = 15
LAST_FRAGMENT = 1 << 31  # of an RPC record (RFC 5531, section 11)
RPC_CALL_HEADER_BYTES = 40  # with no credentials

# IVI-6.1, table 4: the types of HiSLIP messages.
INITIALIZE, DATA, DATA_END, DEVICE_CLEAR_COMPLETE = 0, 6, 7, 8
ASYNC_MAX_MESSAGE_SIZE, ASYNC_INITIALIZE, ASYNC_DEVICE_CLEAR = 15, 17, 19
HISLIP_HEADER = struct.Struct(">2sBBIQ")
HISLIP_DATA_BYTES = 2**16
# The type, the parameter and the payload with which the server answers each message that carries no data.
HISLIP_ANSWERS = {
    INITIALIZE: (1, 0x0100_0001, b""),  # version 1.0, session 1
    DEVICE_CLEAR_COMPLETE: (9, 0, b""),
    ASYNC_MAX_MESSAGE_SIZE: (16, 0, struct.pack(">Q", MAX_MESSAGE_BYTES)),
    ASYNC_INITIALIZE: (18, 0, b""),
    ASYNC_DEVICE_CLEAR: (23, 0, b""),
}


class MessageServer(Server):
    """Serves the instrument of the server `behind`, with its faults. `queue_error` puts an error into its queue."""

    def __init__(self, behind: Server, port: int, queue_error: Callable[[int], None]) -> None:
        self._behind, self._queue_error = behind, queue_error
        super().__init__(behind.answer, port, behind.lock)

    def stop(self) -> None:
        super().stop()
        self._behind.stop()

    def _reply_to(self, client: socket.socket, message: bytes) -> bytes:
        """Carry out a message, and return its reply with the faults of the link. The caller holds the lock."""
        line = message.decode("latin-1").strip()
        return self._behind.as_sent(client, self.answer(line))


class Vxi11Server(MessageServer):
    """The core channel. As IEEE 488.2 demands, an unread reply queues error -410, and a read of nothing -420."""

    @property
    def resource(self) -> str:
        return f"TCPIP::{HOST},{self.port}::inst0::INSTR"

    def converse(self, client: socket.socket) -> None:
        message, reply = bytearray(), bytearray()
        while True:
            call = _read_record(client)
            call_id, procedure = struct.unpack_from(">I16xI", call)
            arguments, result = call[RPC_CALL_HEADER_BYTES:], _words(0)
            if procedure == CREATE_LINK:
                result = _words(0, 1, 0, MAX_MESSAGE_BYTES)
            elif procedure == DEVICE_WRITE:
                result = self._write(client, arguments, message, reply)
            elif procedure == DEVICE_READ:
                result = self._read(arguments, reply)
            elif procedure == DEVICE_CLEAR:
                message, reply = bytearray(), bytearray()
            accepted = _words(call_id, 1, 0, 0, 0, 0) + result
            client.sendall(_words(len(accepted) | LAST_FRAGMENT) + accepted)

    def _write(self, client: socket.socket, arguments: bytes, message: bytearray, reply: bytearray) -> bytes:
        flags, size = struct.unpack_from(">12xII", arguments)
        message += arguments[20 : 20 + size]
        if flags & END_FLAG:
            with self.lock:
                if reply:
                    self._queue_error(-410)
                reply[:] = self._reply_to(client, bytes(message))
            message.clear()
        return _words(0, size)

    def _read(self, arguments: bytes, reply: bytearray) -> bytes:
        count, timeout_ms, flags, terminator = struct.unpack_from(">4xII4xII", arguments)
        if not reply:
            with self.lock:
                self._queue_error(-420)
        if not reply or self._behind.busy_s() > timeout_ms / 1e3:
            time.sleep(timeout_ms / 1e3)
            return _words(IO_TIMEOUT, 0, 0)
        time.sleep(self._behind.busy_s())
        data, reason = bytes(reply[:count]), 0
        if flags & TERMINATOR_FLAG and terminator in data:
            data, reason = data[: data.index(terminator) + 1], TERMINATOR_READ
        del reply[: len(data)]
        if len(data) == count:
            reason |= COUNT_REACHED
        if not reply:
            reason |= END_READ
        return _words(0, reason, len(data)) + data + bytes(-len(data) % 4)


class HislipServer(MessageServer):
    """Both channels of a session, in synchronised mode."""

    @property
    def resource(self) -> str:
        return f"TCPIP::{HOST}::hislip0,{self.port}::INSTR"

    def converse(self, client: socket.socket) -> None:
        message = b""
        while client.recv(1, socket.MSG_PEEK):
            reply = b""
            with self.lock:  # see `Server`: a write is not acknowledged, so it must be taken under the lock
                _, kind, _, message_id, size = HISLIP_HEADER.unpack(_read_exactly(client, HISLIP_HEADER.size))
                payload = _read_exactly(client, size)
                if kind in (DATA, DATA_END):
                    message += payload
                if kind == DATA_END:
                    reply, message = self._reply_to(client, message), b""
            if kind in HISLIP_ANSWERS:
                _send_hislip(client, *HISLIP_ANSWERS[kind])
            for start in range(0, len(reply), HISLIP_DATA_BYTES):
                time.sleep(self._behind.busy_s())
                stop = start + HISLIP_DATA_BYTES
                _send_hislip(client, DATA if stop < len(reply) else DATA_END, message_id, reply[start:stop])


def _send_hislip(client: socket.socket, kind: int, parameter: int, payload: bytes) -> None:
    client.sendall(HISLIP_HEADER.pack(b"HS", kind, 0, parameter, len(payload)) + payload)


def _words(*numbers: int) -> bytes:
    return struct.pack(f">{len(numbers)}I", *numbers)


def _read_record(client: socket.socket) -> bytes:
    record, mark = b"", 0
    while not mark & LAST_FRAGMENT:
        (mark,) = struct.unpack(">I", _read_exactly(client, 4))
        record += _read_exactly(client, mark & ~LAST_FRAGMENT)
    return record


def _read_exactly(client: socket.socket, count: int) -> bytes:
    if count > MAX_MESSAGE_BYTES:
        raise ConnectionError  # the client speaks another protocol
    data = b""
    while len(data) < count:
        more = client.recv(count - len(data))
        if not more:
            raise ConnectionError
        data += more
    return data
