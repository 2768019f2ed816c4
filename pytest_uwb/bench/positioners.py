"""The turntable, the elevation axis and the mast of a live bench, and where they stand."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any

from pytest_uwb.bench.scene import Position
from pytest_uwb.declare.bench import BenchFile
from pytest_uwb.errors import InstrumentError, NotMeasured
from pytest_uwb.instruments.connections import Instruments
from pytest_uwb.instruments.link import LinkError
from pytest_uwb.instruments.roles import Mast, Turntable

MAX_FAILED_MOVES = 3  # in a row, before a positioner is given up
# The role that moves each field of a position.
ROLES = {"azimuth_deg": "turntable", "elevation_deg": "elevation", "height_m": "mast", "polarisation": "mast"}
_ALL_ROLES = ROLES | {"tuner_deg": "tuner", "face": "operator"}  # no motor searches with these two
_FACES = {1: "stand the device upright", 2: "lay the device on its side", 3: "lay the device with its front upwards"}


def is_by_hand(bench: BenchFile, role: str) -> bool:
    """Return whether the operator fills this role."""
    return any(key == role and entry.driver == "operator" for key, entry in bench.instruments.items())


@dataclass
class Positioners:
    """Moves only the axes that have to move. The operator is asked for all of theirs in one prompt."""

    instruments: Instruments
    hands_on: bool = False  # on a virtual bench, too, the operator turns the device over
    durations_s: dict[str, float] = field(default_factory=dict)  # how long each kind of movement has taken
    _now: dict[str, object] = field(default_factory=dict)
    _refused: dict[Position, str] = field(default_factory=dict)
    _reached: dict[str, object] = field(default_factory=dict)
    _failed_moves: dict[str, int] = field(default_factory=dict)

    @property
    def azimuth_deg(self) -> object:
        """The angle to which the turntable was last sent, or None if that is not known."""
        return self._now.get("azimuth_deg")

    def move_to(self, position: Position, other_tasks: Sequence[str] = ()) -> None:
        """Move each axis that the position states. The operator's `other_tasks` come first in the same prompt."""
        if position in self._refused:  # nobody is asked twice
            raise NotMeasured(self._refused[position])
        moves = {axis: value for axis, value in _stated(position).items() if self._now.get(axis) != value}
        try:
            with self.instruments.operator.in_one_prompt():
                for task in other_tasks:
                    self.instruments.operator.ask(task)
                for axis, value in moves.items():
                    self._drive(axis, value, partial(self._move, axis, value))
        except NotMeasured as error:
            if type(error) is NotMeasured and not other_tasks:
                self._refused[position] = str(error)
            raise
        self._now |= moves

    def track_to(self, azimuth_deg: float) -> list[tuple[float, float]]:
        """Turn the turntable, and return its way: pairs of the time in seconds and the angle in degrees."""
        track: list[tuple[float, float]] = []
        turntable = self.instruments.get("turntable", Turntable)
        self._drive("azimuth_deg", azimuth_deg, lambda: track.extend(turntable.track_to(azimuth_deg)))
        self._now["azimuth_deg"] = azimuth_deg
        return track

    def note_position(self, position: Position) -> None:
        """Take note of where the operator has left the axes."""
        self._now |= _stated(position)

    def forget(self, by_hand: bool = False) -> None:
        """Forget where the motors stand, or else the operator's axes, so that they are set again."""
        for axis, role in _ALL_ROLES.items():
            if axis != "face" and is_by_hand(self.instruments.declared, role) == by_hand:
                self._now.pop(axis, None)

    def _move(self, axis: str, value: Any) -> None:
        if axis == "height_m":
            self.instruments.get("mast", Mast).raise_to(value)
        elif axis == "polarisation":
            self.instruments.get("mast", Mast).polarise(value)
        elif axis == "face":
            self._turn_over(value)
        else:
            self.instruments.get(_ALL_ROLES[axis], Turntable).turn_to(value)

    def _turn_over(self, face: int) -> None:
        if self.hands_on or not self.instruments.simulator:
            self.instruments.operator.ask(f"{_FACES[face]} (face {face})")
        if simulator := self.instruments.simulator:
            simulator.query(f"SIM:FACE {face};*OPC?")

    def _drive(self, axis: str, target: object, move: Callable[[], None]) -> None:
        """Make one move. A motor that is stuck is not driven again and again."""
        role, lost = _ALL_ROLES[axis], self.instruments.lost
        self._now.pop(axis, None)
        try:
            move()
        except InstrumentError as error:
            if isinstance(error, LinkError) or role in lost:
                raise
            self._failed_moves[axis] = self._failed_moves.get(axis, 0) + 1
            if self._failed_moves[axis] < MAX_FAILED_MOVES:
                raise
            lost[role] = f"the {role} was given up after {MAX_FAILED_MOVES} tries: {error}"
            raise InstrumentError(lost[role]) from error
        if self._reached.get(axis) != target:  # a stuck motor does reach the place where it stands
            self._failed_moves.pop(axis, None)
        self._reached[axis] = target


def _stated(position: Position) -> dict[str, object]:
    values = {axis.name: getattr(position, axis.name) for axis in fields(position)}
    return {axis: value for axis, value in values.items() if value is not None}
