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
from pytest_uwb.declare.quantities import Duration, Word
from pytest_uwb.simulator.instruments.analyser import SweptAnalyser
from pytest_uwb.simulator.instruments.positioners import Positioner
from pytest_uwb.simulator.instruments.scpi import VirtualInstrument
from pytest_uwb.simulator.server import Server

LinkKind = Literal["closed", "silent", "late", "trickle", "exponent-integers", "nul"]
BlockKind = Literal["cut-block", "empty-block", "no-trailer", "open-length", "bracket-length", "prefix", "overrange"]
InstrumentKind = Literal["early-completion", "changed-setting", "overload", "alignment", "stuck"]

_TRICKLE_PIECES, _TRICKLE_PAUSE_S = 4, 0.002
_BLOCK = re.compile(rb"#([1-9])(\d+)")
_SWEEP = re.compile(r"(^|[;:])INIT(:IMM)?(;|$)", re.I)


class Fault(Model):
    """One fault of one instrument, and the occasions on which it occurs."""

    type: Annotated[Literal[LinkKind, BlockKind, InstrumentKind], Word]
    role: Role = "analyser"
    # Counted in the occasions that the type has: replies, binary blocks, sweeps or moves.
    after: Annotated[int, Field(ge=0)] = 0
    times: Annotated[int, Field(ge=1)] | None = None  # None: from then on
    duration_s: Duration = Field(20.0, alias="duration")  # of an alignment, in real time


class Faults:
    """The faults of one instrument, with a count of the occasions for each."""

    def __init__(self, faults: Sequence[Fault]) -> None:
        self._faults, self._seen = faults, [0] * len(faults)
        self.silent_until_s = 0.0  # on the computer's clock

    def occurs(self, kind: str) -> bool:
        """Count one occasion for this kind of fault, and return whether the fault occurs on it."""
        is_due = False
        for n, fault in enumerate(self._faults):
            if fault.type == kind:
                self._seen[n] += 1
                is_due |= 0 < self._seen[n] - fault.after <= (fault.times or np.inf)
        return is_due

    def align(self) -> None:
        """Start an alignment, during which the instrument answers nothing."""
        duration_s = max(fault.duration_s for fault in self._faults if fault.type == "alignment")
        self.silent_until_s = time.monotonic() + duration_s


def faulty_answer(instrument: VirtualInstrument, faults: Faults) -> Callable[[str], bytes]:
    """Return the instrument's `answer` method, with the faults of the instrument itself added."""

    def positioner(line: str) -> bytes:
        assert isinstance(instrument, Positioner)
        before = instrument.position
        reply = instrument.answer(line)
        if re.search(r"\bSK[PN]?\b|\bGO\b", line, re.I) and faults.occurs("stuck"):
            instrument.seek(before, min_duration_s=1.0)
        return reply

    def analyser(line: str) -> bytes:
        assert isinstance(instrument, SweptAnalyser)
        if not _SWEEP.search(line):
            return instrument.answer(line)
        if faults.occurs("changed-setting"):  # as if someone had turned a knob
            instrument.answer("BAND 1e4")
        reply = instrument.answer(line)
        if faults.occurs("overload"):
            instrument.set_status(True, False, False)
        if faults.occurs("alignment"):
            faults.align()
        if faults.occurs("early-completion"):
            instrument.busy_until_s = instrument.timeline.now_s
        return reply

    if isinstance(instrument, SweptAnalyser):
        return analyser
    return positioner if isinstance(instrument, Positioner) else instrument.answer


class FaultyServer(Server):
    """A server that adds the faults of the link to the replies."""

    def __init__(self, instrument: VirtualInstrument, port: int, lock: threading.Lock, faults: Sequence[Fault]) -> None:
        self._faults = Faults(faults)
        self._withheld: dict[socket.socket, bytes] = {}
        super().__init__(faulty_answer(instrument, self._faults), port, lock)

    def as_sent(self, client: socket.socket, reply: bytes) -> bytes:
        occurs = self._faults.occurs
        if not reply or occurs("silent"):
            return b""
        if occurs("closed"):
            raise ConnectionError
        if occurs("late"):  # it comes as the answer to the next query on this connection
            self._withheld[client] = reply
            return b""
        if block := _BLOCK.match(reply):
            reply = self._faulty_block(client, reply[2 + int(block[1]) : -1])
        elif occurs("exponent-integers"):
            reply = re.sub(rb"(?<![^;])\+?(\d{1,9})(?=[;\n])", lambda found: b"%.8E" % int(found[1]), reply)
        if occurs("nul"):
            reply = reply.removesuffix(b"\n") + b"\0"
        return self._withheld.pop(client, b"") + reply

    def busy_s(self) -> float:
        return max(0.0, self._faults.silent_until_s - time.monotonic())

    def send(self, client: socket.socket, reply: bytes) -> None:
        time.sleep(self.busy_s())
        reply = self.as_sent(client, reply)
        if not (reply and self._faults.occurs("trickle")):
            client.sendall(reply)
            return
        for piece in np.array_split(np.frombuffer(reply, np.uint8), _TRICKLE_PIECES):
            client.sendall(piece.tobytes())
            time.sleep(_TRICKLE_PAUSE_S)

    def _faulty_block(self, client: socket.socket, payload: bytes) -> bytes:
        occurs = self._faults.occurs
        if occurs("empty-block"):
            payload = b""
        if occurs("overrange"):  # above 9e37 in either byte order, and as 4 or 8 bytes
            payload = payload[:8] + b"\x7e\xff\xff\x7e" * 2 + payload[16:]
        length = b"%d" % len(payload)
        header = b"#0" if occurs("open-length") else b"#%d%s" % (len(length), length)
        if occurs("bracket-length"):
            header = b"#(%s)" % length
        if occurs("cut-block"):
            client.sendall(header + payload[: len(payload) // 2])
            raise ConnectionError
        prefix = b":TRACE:DATA 1;" * 10 if occurs("prefix") else b""
        trailer = b"" if occurs("no-trailer") else b"\n"
        return prefix + header + payload + trailer
