"""What the turntables and masts share. Their controllers report no errors, so every move is checked."""

import math
import re
from abc import abstractmethod
from collections.abc import Callable
from typing import ClassVar, Literal

from pytest_uwb.errors import InstrumentError
from pytest_uwb.instruments.link import Link
from pytest_uwb.instruments.roles import Driver, Mast, Turntable

from .safety import require_safe

Polarisation = Literal["horizontal", "vertical"]

# In degrees or centimetres.
TOLERANCE = 1.0
SLOWEST_PER_S = 1.0

POLL_S = (0.4, 2.0)  # the longer a move has lasted, the less often
START_S = 3.0  # a motor that stands still for this long is not about to start
SPARE_S = 20.0
SWING_S = 2.0  # a polariser may report its new state while it still swings


class Axis(Driver):
    unit: ClassVar[str]

    @abstractmethod
    def _send(self, command: str) -> None: ...

    @abstractmethod
    def _ask(self, query: str) -> float: ...

    @abstractmethod
    def _seek(self, target: float) -> None: ...

    @abstractmethod
    def _where(self) -> float: ...

    @abstractmethod
    def _is_busy(self) -> bool: ...

    def make_safe(self) -> None:
        self._send("ST")
        self._where()  # the stop has no reply, so this shows that it arrived

    def _off_by(self, target: float) -> float:
        return self._where() - target

    def _move(self, target: float) -> float:
        if not math.isfinite(target):
            raise InstrumentError(f"the {self.role} cannot move to {target}")
        allowed_s = SPARE_S + 2 * abs(self._where() - target) / SLOWEST_PER_S
        self._seek(target)
        arrived = self._wait(lambda: abs(self._off_by(target)) < TOLERANCE, allowed_s)
        reached = target + self._off_by(target)
        if not arrived:
            raise InstrumentError(
                f"the {self.role} was stopped at {reached:g}{self.unit}, not {target:g}{self.unit}:"
                " it is stuck, at a limit or under local control"
            )
        return reached

    def _wait(self, is_there: Callable[[], bool], allowed_s: float) -> bool:
        """Until it rests where it should. If it does not, it is stopped."""
        began_s = moved_s = self.clock.now_s()
        has_moved = False
        while (now_s := self.clock.now_s()) - began_s < allowed_s:
            if self._is_busy():
                has_moved, moved_s = True, now_s
            else:
                # The busy flag can rise late, so at first its absence proves nothing.
                is_idle = now_s - moved_s >= START_S
                if (has_moved or is_idle) and is_there():
                    return True
                if is_idle:
                    break
            self.clock.sleep(min(max((now_s - began_s) / 2, POLL_S[0]), POLL_S[1]))
        self.make_safe()
        return False


class Rotary(Axis, Turntable):
    unit = "°"

    def position(self) -> float:
        return self._where()

    def turn_to(self, degrees: float) -> float:
        return self._move(degrees)

    def _off_by(self, target: float) -> float:
        return (self._where() - target + 180) % 360 - 180


class Tower(Axis, Mast):
    unit = " cm"
    polarisations: ClassVar[dict[float, Polarisation]]  # by the reply to P?
    _proven: Polarisation | None = None  # sent, waited for and read back

    def position(self) -> float:
        return self._where() / 100

    def polarisation(self) -> Polarisation | None:
        return self.polarisations.get(self._ask("P?"))

    def raise_to(self, height_m: float) -> float:
        if self.declared.heights_m:
            require_safe(round(height_m, 4), self.declared.heights_m, "m", "heights")
        return self._move(height_m * 100) / 100

    def polarise(self, polarisation: Polarisation) -> None:
        # The first reply alone proves nothing: were its code the other way round, it would agree before every swing.
        is_there = self._proven == polarisation == self.polarisation()
        self._proven = None
        self._send("PH" if polarisation == "horizontal" else "PV")
        if not is_there or self._is_busy():
            self.clock.sleep(SWING_S)
            if not self._wait(lambda: self.polarisation() == polarisation, SPARE_S):
                raise InstrumentError(f"the mast did not turn the antenna to {polarisation}")
        self._proven = polarisation


def figure(link: Link, query: str) -> float:
    """The number in a reply, which may carry a unit."""
    reply = link.query(query)
    if not (found := re.fullmatch(r"([+-]?\d+(?:\.\d*)?)\s*[A-Za-z]*", reply)):
        raise InstrumentError(f"{link.resource}: the positioner answered {query} with {reply[:40]!r}")
    return float(found[1])
