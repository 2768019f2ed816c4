"""Sets the scene for a live measurement: the device, its condition, the path and the position."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

from pytest_uwb.bench.climate import Climate
from pytest_uwb.bench.positioners import Positioners
from pytest_uwb.bench.scene import Arrangement, Scene
from pytest_uwb.declare.device import Device, Mode, State
from pytest_uwb.errors import NotMeasured
from pytest_uwb.instruments.connections import Instruments
from pytest_uwb.instruments.traces import Trace

# Each returns True if it has done the job. Otherwise the operator is asked.
SwitchDevice = Callable[[Device, Mode, State], bool | None]
SwitchPath = Callable[[str], bool | None]
SwitchPeer = Callable[[Device, bool], bool | None]
# Returns whether the receiver meets its criterion now. With None, the operator is asked.
MeetsCriterion = Callable[[Device, Mode], bool | None]

MAX_QUESTIONS = 3  # for one answer of yes or no
_TASKS: dict[State, str] = {
    "transmit": "make {device} transmit in mode {mode}",
    "low-power": "make {device} transmit in mode {mode} at the lowest level of its power control",
    "unpowered": "switch {device} off",
    "tx-disabled": "run {device} in mode {mode} with its transmitter disabled",
    "receive": "make {device} receive in mode {mode}",
}
# How to make each arrangement, and how to undo it.
_ARRANGEMENTS: dict[Arrangement, tuple[str, str]] = {
    "field-probe": (
        "put the test antenna in the place of {device}, facing the generator's antenna and polarised like it",
        "put the test antenna and {device} back in their places",
    ),
    "fed-fixture": (
        "connect the generator to the fixture's port, in place of the receive chain",
        "connect the receive chain to the fixture's port again, and the generator to its antenna",
    ),
    "shadowed-fixture": (
        "put {device} into the fixture, switched off, and leave the transmit antenna where it is",
        "take {device} out of the fixture",
    ),
}


@dataclass
class Stage:
    """The live bench between two measurements. It changes only what the next scene needs."""

    device: Device
    instruments: Instruments
    switch_device: SwitchDevice = lambda device, mode, state: None
    switch_path: SwitchPath = lambda path: None
    switch_peer: SwitchPeer = lambda device, on: None
    reports_criterion: MeetsCriterion = lambda device, mode: None
    hands_on: bool = False  # a virtual bench, too, goes through the hooks and the operator
    _now: dict[str, object] = field(default_factory=dict)
    _refused: dict[tuple[str, object], str] = field(default_factory=dict)
    _in_fixture: bool = False
    _arrangement: Arrangement = ""
    _condition: str | None = None  # None while the device has no part in the scene

    @cached_property
    def positioners(self) -> Positioners:
        """The turntable, the elevation axis and the mast."""
        return Positioners(self.instruments, self.hands_on)

    @cached_property
    def _climate(self) -> Climate:
        return Climate(self.device, self.instruments)

    def set(self, scene: Scene, path: str, substitutes: bool) -> None:
        """Set a scene on a path. With `substitutes`, the path's substitution antenna takes the device's place."""
        self._condition = None
        if self._arrangement != scene.arrangement:
            self._arrange("")
        if not substitutes and self._now.get("substitute", False) is not False:
            self._change("substitute", False, lambda: self._swap_antenna(None))
            self._climate.interrupt(taken_out=True)
        if scene.state != "unpowered":  # the bench's own noise is the same at any condition of the device
            self._climate.set(scene.condition, lambda state: self.device_to(scene.mode, state))
            self._condition = scene.condition.name
        else:
            is_out_already = bool(self._now.get("substitute"))
            self._climate.interrupt(taken_out=substitutes and not is_out_already)
        self._change("path", path, lambda: self._connect_path(path))
        if substitutes:
            self._change("substitute", path, lambda: self._swap_antenna(path))
        else:
            before = self._now.get("device")
            self.device_to(scene.mode, scene.state)
            if self.device.start_up_s and scene.state != "unpowered" and self._now["device"] != before:
                self.instruments.clock.sleep(self.device.start_up_s)
        if substitutes and scene.condition.temperature_c is not None:  # a fixture is calibrated without the device
            self._climate.set(scene.condition, lambda state: None)
        self._arrange(scene.arrangement)
        self.positioners.move_to(scene.position)

    def warnings(self) -> list[str]:
        """Return what a reader must know of how the present scene was set."""
        return list(self._climate.warnings) if self._condition else []

    def checked(self, trace: Trace) -> Trace:
        """Return a trace, with a doubt if the temperature or the supply has not held."""
        doubts = self._climate.check() if self._condition else []
        return replace(trace, doubts=(*trace.doubts, *doubts))

    def conditions(self) -> dict[str, dict[str, str]]:
        """Return the actual values of the present condition, for the record."""
        if self._condition and self._climate.described():
            return {self._condition: self._climate.described()}
        return {}

    def forget(self) -> None:
        """After a fault, have everything set again that a machine has set. What a person has set stays.

        The generator is left out: a reconnection switches it off, and every method prepares it anew.
        """
        self.positioners.forget()
        if self.instruments.simulator:
            self._now.pop("device", None)
            self._now.pop("path", None)

    def device_to(self, mode_name: str, state: State) -> None:
        """Put the device into a mode and a state."""
        mode = next(mode for mode in self.device.modes if mode.name == mode_name)
        wanted = state if state == "unpowered" else (mode.name, state)
        self._change("device", wanted, lambda: self._switch_device(mode, state))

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

    def meets_criterion(self, mode_name: str, criterion: str) -> bool:
        """Return whether the device's receiver meets its criterion now, as a hook or the operator reports."""
        mode = next(mode for mode in self.device.modes if mode.name == mode_name)
        if (reported := self.reports_criterion(self.device, mode)) is not None:
            return bool(reported)
        if (simulator := self.instruments.simulator) and not self.hands_on:
            if simulator.query("SIM:REC:PRES?").strip() != "1":
                raise NotMeasured("the virtual device has no receiver: its simulation block does not state one")
            return simulator.query("SIM:REC?").strip() == "1"
        task = f"check whether {self.device.name} meets its criterion now" + (f" ({criterion})" if criterion else "")
        for _ in range(MAX_QUESTIONS):
            reply = self.instruments.operator.ask(task, "Type yes or no").lower()
            if reply in ("y", "yes", "n", "no"):
                return reply.startswith("y")
        raise NotMeasured("the operator did not answer yes or no")

    def _arrange(self, wanted: Arrangement) -> None:
        """Make an arrangement from the usual set-up, or with "" go back to that."""
        if wanted == self._arrangement:
            return
        if self._is_by_hand:
            task = _ARRANGEMENTS[wanted][0] if wanted else _ARRANGEMENTS[self._arrangement][1]
            self.instruments.operator.ask(task.format(device=self.device.name))
        if simulator := self.instruments.simulator:
            simulator.query(f"SIM:ARR {wanted or 'usual'};*OPC?")
        self._arrangement = wanted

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

    def _switch_device(self, mode: Mode, state: State) -> None:
        simulator = self.instruments.simulator
        if self.device.control == "always-on":
            if state != "transmit":
                raise NotMeasured(f"the device is declared always-on, so it cannot be {state}")
            return
        if self._is_by_hand and not self.switch_device(self.device, mode, state):
            self.instruments.operator.ask(_TASKS[state].format(device=self.device.name, mode=mode.name))
        if simulator:
            simulator.query(f"SIM:MODE {self.device.modes.index(mode)};:SIM:STATE {state};*OPC?")

    @property
    def _is_by_hand(self) -> bool:
        """Whether a hook or the operator makes each change. A virtual bench makes its own, and needs neither."""
        return self.hands_on or not self.instruments.simulator

    def _connect_path(self, name: str) -> None:
        names = [path.name for path in self.instruments.declared.paths]
        if self.instruments.simulator:
            self.instruments.simulator.query(f"SIM:PATH {names.index(name)};*OPC?")
        if self._is_by_hand and not self.switch_path(name) and len(names) > 1:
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

    def _swap_antenna(self, path: str | None) -> None:
        """Put a path's substitution antenna in the device's place, or with None put the device back."""
        if self.instruments.simulator:
            self._now["substitute"] = None
            self.instruments.simulator.query(f"SIM:SUBSTITUTE {int(path is not None)};*OPC?")
        if not self._is_by_hand:
            return
        if path:
            declared = next(one for one in self.instruments.declared.paths if one.name == path)
            feed = declared.substitution
            through = f" through its ×{feed.multiplier.factor} multiplier" if feed and feed.multiplier else ""
            place = "in the device's place, facing the test antenna"
            if declared.method == "fixture":  # the device is put back beside it (TS 103 052 6.9.4)
                place = "just behind the device's place in the empty fixture, facing its probe"
            self.instruments.operator.ask(
                f"put path {path}'s substitution antenna {place} "
                f"and polarised like it, and connect it to the generator{through}"
            )
        else:
            self.instruments.operator.ask(f"put {self.device.name} back in place of the substitution antenna")
