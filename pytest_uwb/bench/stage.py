"""Sets the scene for a live measurement: the device, its condition, the path and the position."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

from pytest_uwb.bench.climate import Climate
from pytest_uwb.bench.scene import Position, Scene
from pytest_uwb.declare.device import Device, Mode, State
from pytest_uwb.errors import InstrumentError, NotMeasured
from pytest_uwb.instruments.connections import Instruments
from pytest_uwb.instruments.link import LinkError
from pytest_uwb.instruments.roles import Mast, Turntable
from pytest_uwb.instruments.traces import Trace

# Each returns True if it has done the job. Otherwise the operator is asked.
SwitchDevice = Callable[[Device, Mode, State], bool | None]
SwitchPath = Callable[[str], bool | None]
SwitchPeer = Callable[[Device, bool], bool | None]

MOVES = 3  # that fail in a row, before a positioner is given up
_AXES = {"azimuth": "turntable", "elevation": "elevation", "height": "mast", "polarisation": "mast"}
_TASKS: dict[State, str] = {
    "transmit": "make {device} transmit in mode {mode}",
    "low-power": "make {device} transmit in mode {mode} at the lowest level of its power control",
    "unpowered": "switch {device} off",
    "tx-disabled": "run {device} in mode {mode} with its transmitter disabled",
    "receive": "make {device} receive in mode {mode}",
}


@dataclass
class Stage:
    device: Device
    instruments: Instruments
    switch_device: SwitchDevice = lambda device, mode, state: None
    switch_path: SwitchPath = lambda path: None
    switch_peer: SwitchPeer = lambda device, on: None
    _now: dict[str, object] = field(default_factory=dict)
    _refused: dict[tuple[str, object], str] = field(default_factory=dict)
    _failed_moves: dict[str, int] = field(default_factory=dict)
    _in_fixture: bool = False
    _condition: str | None = None  # None while the device has no part in the scene

    @cached_property
    def _climate(self) -> Climate:
        return Climate(self.device, self.instruments)

    def set(self, scene: Scene, path: str, substitutes: bool) -> None:
        self._condition = None
        if not substitutes and self._now.get("substitute", False) is not False:
            self._change("substitute", False, lambda: self._substitute(None))
        if scene.state != "unpowered":  # the bench's own noise is the same at any condition of the device
            self._climate.set(scene.condition, lambda state: self.device_to(scene.mode, state))
            self._condition = scene.condition.name
        else:
            self._climate.interrupt(taken_out=substitutes)
        self._change("path", path, lambda: self._path(path))
        if substitutes:
            self._change("substitute", path, lambda: self._substitute(path))
        else:
            before = self._now.get("device")
            self.device_to(scene.mode, scene.state)
            if self.device.start_up_s and scene.state != "unpowered" and self._now["device"] != before:
                self.instruments.clock.sleep(self.device.start_up_s)
        self._position(scene.position)

    def warnings(self) -> list[str]:
        """What a reader must know of how the present scene was set."""
        return list(self._climate.warnings) if self._condition else []

    def checked(self, trace: Trace) -> Trace:
        """With a doubt if the temperature or the supply has not held."""
        doubts = self._climate.check() if self._condition else []
        return replace(trace, doubts=(*trace.doubts, *doubts))

    def conditions(self) -> dict[str, dict[str, str]]:
        """The actual values of the present condition, for the record."""
        return {self._condition: self._climate.described()} if self._condition and self._climate.described() else {}

    def forget(self) -> None:
        """After a fault, what a machine has set is set again. What a person has set stays.

        The generator needs no forgetting: a reconnection switches it off, and every method prepares it anew.
        """
        driven = {role for role, one in self.instruments.declared.instruments.items() if one.driver != "operator"}
        simulated = ["device", "path"] if self.instruments.simulator else []
        for what in [*(axis for axis, role in _AXES.items() if role in driven), *simulated]:
            self._now.pop(what, None)

    def device_to(self, mode_name: str, state: State) -> None:
        mode = next(mode for mode in self.device.modes if mode.name == mode_name)
        self._change("device", state if state == "unpowered" else (mode.name, state), lambda: self._device(mode, state))

    def peer_to(self, on: bool) -> bool:
        """Switch the receiver that acknowledges the device. Return False if the operator had to do it."""
        if self.switch_peer(self.device, on):
            return True
        if simulator := self.instruments.simulator:
            if simulator.query("SIM:PEER:PRES?").strip() != "1":
                raise NotMeasured("the virtual device has no peer: its simulation block does not state one")
            simulator.query(f"SIM:PEER {int(on)};*OPC?")
            return True
        task = f"switch the peer of {self.device.name} {'on again' if on else 'off'}"
        if refusal := self._refused.get(("peer", on)):  # nobody is asked twice
            raise NotMeasured(refusal)
        try:
            self.instruments.operator.ask(task, "Press Enter at the same moment")
        except NotMeasured as error:
            self._refused["peer", on] = str(error)
            raise
        return False

    def _change(self, what: str, wanted: object, change: Callable[[], object]) -> None:
        if (what, wanted) in self._refused:  # nobody is asked twice
            raise NotMeasured(self._refused[what, wanted])
        if self._now.get(what) != wanted:
            if what != "substitute":  # whatever goes wrong, it is not forgotten that the device is out
                self._now.pop(what, None)
            try:
                change()
            except NotMeasured as error:
                if type(error) is NotMeasured:
                    self._refused[what, wanted] = str(error)
                raise
            self._now[what] = wanted

    def _device(self, mode: Mode, state: State) -> None:
        simulator = self.instruments.simulator
        if self.device.control == "always-on":
            if state != "transmit":
                raise NotMeasured(f"the device is declared always-on, so it cannot be {state}")
        elif simulator:
            simulator.query(f"SIM:MODE {self.device.modes.index(mode)};:SIM:STATE {state};*OPC?")
        elif not self.switch_device(self.device, mode, state):
            self.instruments.operator.ask(_TASKS[state].format(device=self.device.name, mode=mode.name))

    def _path(self, name: str) -> None:
        names = [path.name for path in self.instruments.declared.paths]
        if self.instruments.simulator:
            self.instruments.simulator.query(f"SIM:PATH {names.index(name)};*OPC?")
        elif not self.switch_path(name) and len(names) > 1:
            path = self.instruments.declared.paths[names.index(name)]
            parts = [path.antenna.name, *(f"{one.mixer.upper()} band mixer" for one in path.chain if one.mixer)]
            named = f" ({', '.join(filter(None, parts))})" if any(parts) else ""
            task = f"connect path {name}{named}"
            if path.method == "fixture":
                task += " and put the device into its fixture"
            elif self._in_fixture:
                task += " and put the device back on the turntable"
            self.instruments.operator.ask(task)
            self._in_fixture = path.method == "fixture"

    def _substitute(self, path: str | None) -> None:
        if self.instruments.simulator:
            self._now["substitute"] = None
            self.instruments.simulator.query(f"SIM:SUBSTITUTE {int(path is not None)};*OPC?")
        elif path:
            feed = next(one.substitution for one in self.instruments.declared.paths if one.name == path)
            through = f" through its ×{feed.multiplier.factor} multiplier" if feed and feed.multiplier else ""
            self.instruments.operator.ask(
                f"put path {path}'s substitution antenna in the device's place, facing the test antenna "
                f"and polarised like it, and connect it to the generator{through}"
            )
        else:
            self.instruments.operator.ask(f"put {self.device.name} back in place of the substitution antenna")

    def _position(self, position: Position) -> None:
        get = self.instruments.get
        if (azimuth := position.azimuth_deg) is not None:
            self._move("azimuth", azimuth, lambda: get("turntable", Turntable).turn_to(azimuth))
        if (elevation := position.elevation_deg) is not None:
            self._move("elevation", elevation, lambda: get("elevation", Turntable).turn_to(elevation))
        if (height := position.height_m) is not None:
            self._move("height", height, lambda: get("mast", Mast).raise_to(height))
        if (polarisation := position.polarisation) is not None:
            self._move("polarisation", polarisation, lambda: get("mast", Mast).polarise(polarisation))

    def _move(self, axis: str, wanted: object, move: Callable[[], object]) -> None:
        """A motor that is stuck is not driven again and again."""
        role, lost = _AXES[axis], self.instruments.lost
        try:
            self._change(axis, wanted, move)
        except InstrumentError as error:
            if isinstance(error, LinkError) or role in lost:
                raise
            self._failed_moves[axis] = self._failed_moves.get(axis, 0) + 1
            if self._failed_moves[axis] < MOVES:
                raise
            lost[role] = f"the {role} was given up after {MOVES} tries: {error}"
            raise InstrumentError(lost[role]) from error
        self._failed_moves.pop(axis, None)
