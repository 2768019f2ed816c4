"""Faults of links and instruments, as a bench's `simulation:` block can order them."""

import re
import socket
import threading
import time
from collections.abc import Callable, Sequence
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from pytest_uwb.declare.bench import Role
from pytest_uwb.declare.model import Model
from pytest_uwb.declare.quantities import Word
from pytest_uwb.simulator.instruments.analyser import SweptAnalyser
from pytest_uwb.simulator.instruments.positioners import Positioner
from pytest_uwb.simulator.instruments.scpi import VirtualInstrument
from pytest_uwb.simulator.server import Server

LinkKind = Literal["closed", "silent", "late", "trickle", "exponent-integers"]
BlockKind = Literal["cut-block", "empty-block", "no-trailer", "open-length", "bracket-length", "prefix", "overrange"]
InstrumentKind = Literal["early-completion", "changed-setting", "overload", "stuck"]

_BLOCK = re.compile(rb"#([1-9])(\d+)")
_SWEEP = re.compile(r"(^|[;:])INIT(:IMM)?(;|$)", re.I)


class Fault(Model):
    type: Annotated[Literal[LinkKind, BlockKind, InstrumentKind], Word]
    role: Role = "analyser"
    # Counted in the occasions that the type has: replies, binary blocks, sweeps or moves.
    after: Annotated[int, Field(ge=0)] = 0
    times: Annotated[int, Field(ge=1)] | None = None  # None: for good


class Faults:
    def __init__(self, faults: Sequence[Fault]) -> None:
        self._faults, self._seen = faults, [0] * len(faults)

    def strikes(self, kind: str) -> bool:
        """Counts one occasion for this kind of fault."""
        struck = False
        for n, fault in enumerate(self._faults):
            if fault.type == kind:
                self._seen[n] += 1
                struck |= 0 < self._seen[n] - fault.after <= (fault.times or np.inf)
        return struck


def faulty_answer(instrument: VirtualInstrument, faults: Faults) -> Callable[[str], bytes]:
    def positioner(line: str) -> bytes:
        assert isinstance(instrument, Positioner)
        before = instrument.position
        reply = instrument.answer(line)
        if re.search(r"\bSK[PN]?\b|\bGO\b", line, re.I) and faults.strikes("stuck"):
            instrument.seek(before, least_s=1.0)
        return reply

    def analyser(line: str) -> bytes:
        assert isinstance(instrument, SweptAnalyser)
        if not _SWEEP.search(line):
            return instrument.answer(line)
        if faults.strikes("changed-setting"):  # as if someone had turned a knob
            instrument.answer("BAND 1e4")
        reply = instrument.answer(line)
        if faults.strikes("overload"):
            instrument.flag(True, False, False)
        if faults.strikes("early-completion"):
            instrument.busy_until_s = instrument.timeline.now_s
        return reply

    if isinstance(instrument, SweptAnalyser):
        return analyser
    return positioner if isinstance(instrument, Positioner) else instrument.answer


class FaultyServer(Server):
    def __init__(self, instrument: VirtualInstrument, port: int, lock: threading.Lock, faults: Sequence[Fault]) -> None:
        self._faults = Faults(faults)
        self._withheld: dict[socket.socket, bytes] = {}
        super().__init__(faulty_answer(instrument, self._faults), port, lock)

    def send(self, client: socket.socket, line: str, reply: bytes) -> None:
        strikes = self._faults.strikes
        if not reply or strikes("silent"):
            return
        if strikes("closed"):
            raise ConnectionError
        if strikes("late"):  # it comes as the answer to the next query on this connection
            self._withheld[client] = reply
            return
        if block := _BLOCK.match(reply):
            reply = self._block(client, reply[2 + int(block[1]) : -1])
        elif strikes("exponent-integers"):
            reply = re.sub(rb"(?<![^;])\+?(\d{1,9})(?=[;\n])", lambda found: b"%.8E" % int(found[1]), reply)
        reply = self._withheld.pop(client, b"") + reply
        pieces = 4 if strikes("trickle") else 1
        for piece in np.array_split(np.frombuffer(reply, np.uint8), pieces):
            client.sendall(piece.tobytes())
            time.sleep(0.002 * (pieces > 1))

    def _block(self, client: socket.socket, payload: bytes) -> bytes:
        strikes = self._faults.strikes
        if strikes("empty-block"):
            payload = b""
        if strikes("overrange"):  # above 9e37 in either byte order, and as 4 or 8 bytes
            payload = payload[:8] + b"\x7e\xff\xff\x7e" * 2 + payload[16:]
        length = b"%d" % len(payload)
        header = b"#0" if strikes("open-length") else b"#%d%s" % (len(length), length)
        header = b"#(%s)" % length if strikes("bracket-length") else header
        if strikes("cut-block"):
            client.sendall(header + payload[: len(payload) // 2])
            raise ConnectionError
        return b":TRACE:DATA 1;" * 10 * strikes("prefix") + header + payload + b"\n" * (not strikes("no-trailer"))
