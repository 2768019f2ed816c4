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
POSITION_TOLERANCE = 1.0
MIN_SPEED_PER_S = 1.0

MIN_POLL_S, MAX_POLL_S = 0.4, 2.0  # the longer a move has lasted, the less often it is polled
MAX_START_DELAY_S = 3.0  # a motor that stands still for this long is not about to start
TIME_ALLOWANCE_S = 20.0
SWING_S = 2.0  # a polariser may report its new state while it still swings


class Axis(Driver):
    """One motor of a positioner. Its positions are in degrees or in centimetres."""

    unit: ClassVar[str]

    @abstractmethod
    def _send(self, command: str) -> None:
        """Send a command that has no reply."""

    @abstractmethod
    def _ask(self, query: str) -> float:
        """Return the number that answers a query."""

    @abstractmethod
    def _seek(self, target: float) -> None:
        """Start a move, and return at once."""

    @abstractmethod
    def _read_position(self) -> float:
        """Return the present position."""

    @abstractmethod
    def _is_busy(self) -> bool:
        """Return whether the controller reports that the axis moves."""

    def make_safe(self) -> None:
        self._send("ST")
        self._read_position()  # the stop has no reply, so this shows that it arrived

    def _position_error(self, target: float) -> float:
        return self._read_position() - target

    def _move(self, target: float, watch: Callable[[], None] | None = None) -> float:
        """Move to a target, and return the position reached. `watch` is called often on the way."""
        if not math.isfinite(target):
            raise InstrumentError(f"the {self.role} cannot move to {target}")
        allowed_s = TIME_ALLOWANCE_S + 2 * abs(self._read_position() - target) / MIN_SPEED_PER_S
        self._seek(target)
        arrived = self._wait_for_arrival(
            lambda: abs(self._position_error(target)) < POSITION_TOLERANCE, allowed_s, watch
        )
        reached = target + self._position_error(target)
        if not arrived:
            raise InstrumentError(
                f"the {self.role} was stopped at {reached:g}{self.unit}, not {target:g}{self.unit}:"
                " it is stuck, at a limit or under local control"
            )
        return reached

    def _wait_for_arrival(
        self, is_there: Callable[[], bool], allowed_s: float, watch: Callable[[], None] | None = None
    ) -> bool:
        """Return whether the axis comes to rest where it should. If it does not, stop it."""
        began_s = moved_s = self.clock.now_s()
        has_moved = False
        while (now_s := self.clock.now_s()) - began_s < allowed_s:
            if watch:
                watch()
            if self._is_busy():
                has_moved, moved_s = True, now_s
            else:
                # The busy flag can rise late, so at first its absence proves nothing.
                is_idle = now_s - moved_s >= MAX_START_DELAY_S
                if (has_moved or is_idle) and is_there():
                    return True
                if is_idle:
                    break
            longest_s = MIN_POLL_S if watch else MAX_POLL_S
            self.clock.sleep(min(max((now_s - began_s) / 2, MIN_POLL_S), longest_s))
        self.make_safe()
        return False


class Rotary(Axis, Turntable):
    """A turntable or an elevation axis."""

    unit = "°"
    tracks = True

    def position(self) -> float:
        """Return the present angle in degrees."""
        return self._read_position()

    def turn_to(self, degrees: float) -> float:
        return self._move(degrees)

    def track_to(self, degrees: float) -> list[tuple[float, float]]:
        track: list[tuple[float, float]] = []
        self._move(degrees, lambda: track.append((self.clock.now_s(), self._read_position())))
        return track

    def _position_error(self, target: float) -> float:
        return (self._read_position() - target + 180) % 360 - 180


class Tower(Axis, Mast):
    """An antenna mast with a polariser."""

    unit = " cm"
    polarisations: ClassVar[dict[float, Polarisation]]  # by the reply to P?
    _verified_polarisation: Polarisation | None = None  # sent, waited for and read back

    def position(self) -> float:
        """Return the present height in metres."""
        return self._read_position() / 100

    def polarisation(self) -> Polarisation | None:
        """Return the polarisation that the controller reports, or None while it is between the two."""
        return self.polarisations.get(self._ask("P?"))

    def raise_to(self, height_m: float) -> float:
        if self.declared.heights_m:
            require_safe(round(height_m, 4), self.declared.heights_m, "m", "heights")
        return self._move(height_m * 100) / 100

    def polarise(self, polarisation: Polarisation) -> None:
        # The first reply alone proves nothing: were its code the other way round, it would agree before every swing.
        is_there = self._verified_polarisation == polarisation == self.polarisation()
        self._verified_polarisation = None
        self._send("PH" if polarisation == "horizontal" else "PV")
        if not is_there or self._is_busy():
            self.clock.sleep(SWING_S)
            if not self._wait_for_arrival(lambda: self.polarisation() == polarisation, TIME_ALLOWANCE_S):
                raise InstrumentError(f"the mast did not turn the antenna to {polarisation}")
        self._verified_polarisation = polarisation


def query_number(link: Link, query: str) -> float:
    """Return the number that answers a query. The reply may carry a unit."""
    reply = link.query(query)
    if not (found := re.fullmatch(r"([+-]?\d+(?:\.\d*)?)\s*[A-Za-z]*", reply)):
        raise InstrumentError(f"{link.resource}: the positioner answered {query} with {reply[:40]!r}")
    return float(found[1])
