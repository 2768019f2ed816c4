"""Sets the scene for a live measurement: the device, its condition, the path and the position."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property

from pytest_uwb.bench.climate import Climate
from pytest_uwb.bench.positioners import Positioners, is_by_hand
from pytest_uwb.bench.scene import Arrangement, Position, Scene
from pytest_uwb.declare.bench import Path
from pytest_uwb.declare.device import NORMAL, Device, Mode, State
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

# What is changed ("device", "path" or "substitute"), and what it is changed to.
_Change = tuple[str, object]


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
    has_hooks: bool = False  # a hook must find the operator's tasks done, so they cannot wait for one prompt
    _now: dict[str, object] = field(default_factory=dict)
    _waiting: dict[_Change, str] = field(default_factory=dict)  # the operator's tasks for the next prompt
    _refused: dict[tuple[_Change, ...], str] = field(default_factory=dict)
    _was_extreme: bool = False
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
        self._waiting.clear()
        if self._arrangement != scene.arrangement:
            self._arrange("")
        if not substitutes and self._now.get("substitute", False) is not False:
            self._change("substitute", False, lambda: self._swap_antenna(None))
            self._climate.interrupt(taken_out=True)
        if scene.state != "unpowered":  # the bench's own noise is the same at any condition of the device
            self._set_climate(scene)
        else:
            is_out_already = bool(self._now.get("substitute"))
            self._climate.interrupt(taken_out=substitutes and not is_out_already)
        self._change("path", path, lambda: self._connect_path(path))
        before = self._now.get("device")
        if substitutes:
            self._change("substitute", path, lambda: self._swap_antenna(path))
        else:
            self._change_device(scene.mode, scene.state)
        if substitutes and scene.condition.temperature_c is not None:  # a fixture is calibrated without the device
            self._ask_operator()
            self._climate.set(scene.condition, lambda state: None)
        self._arrange(scene.arrangement)
        self._ask_operator(scene.position)
        if self.device.start_up_s and self._now.get("device") not in (before, "unpowered"):
            self.instruments.clock.sleep(self.device.start_up_s)

    def _set_climate(self, scene: Scene) -> None:
        is_extreme = scene.condition.name != NORMAL
        if is_extreme or self._was_extreme or is_by_hand(self.instruments.declared, "supply"):
            self._ask_operator()  # the device must be back in its place first
        self._climate.set(scene.condition, lambda state: self.device_to(scene.mode, state))
        self._condition, self._was_extreme = scene.condition.name, is_extreme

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
        self._change_device(mode_name, state)
        self._ask_operator()

    def _change_device(self, mode_name: str, state: State) -> None:
        mode = next(mode for mode in self.device.modes if mode.name == mode_name)
        if self.device.control == "always-on":
            if state != "transmit":
                raise NotMeasured(f"the device is declared always-on, so it cannot be {state}")
            self._now["device"] = (mode.name, state)
            return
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
        self._raise_if_refused(("peer", on))
        with self._noting_refusal(("peer", on)):
            self.instruments.operator.ask(task, "Press Enter at the same moment")
        return False

    def ask_once(self, task: str) -> None:
        """Have the operator do something that then stays so for the whole run."""
        if self._is_by_hand:
            self._change(task, True, lambda: self.instruments.operator.ask(task))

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
            reply = self.instruments.operator.ask(task, "Type yes or no", "yes").lower()
            if reply in ("y", "yes", "n", "no"):
                return reply.startswith("y")
        raise NotMeasured("the operator did not answer yes or no")

    def _arrange(self, wanted: Arrangement) -> None:
        """Make an arrangement from the usual set-up, or with "" go back to that."""
        if wanted == self._arrangement:
            return
        self._ask_operator()
        if self._is_by_hand:
            task = _ARRANGEMENTS[wanted][0] if wanted else _ARRANGEMENTS[self._arrangement][1]
            self.instruments.operator.ask(task.format(device=self.device.name))
        if simulator := self.instruments.simulator:
            simulator.query(f"SIM:ARR {wanted or 'usual'};*OPC?")
        self._arrangement = wanted

    def _change(self, what: str, wanted: object, change: Callable[[], str | None]) -> None:
        """Make a change, unless it is made already. `change` returns the operator's task if no machine can do it."""
        self._raise_if_refused((what, wanted))
        if self._now.get(what) == wanted:
            return
        if self.has_hooks:
            self._ask_operator()
        if what != "substitute":  # whatever goes wrong, it is not forgotten that the device is out
            self._now.pop(what, None)
        with self._noting_refusal((what, wanted)):
            task = change()
        if task:
            self._waiting[what, wanted] = task
        else:
            self._note_done(what, wanted)

    def _ask_operator(self, position: Position | None = None) -> None:
        """Ask for the waiting tasks in one prompt, and go to a position."""
        waiting, self._waiting = self._waiting, {}
        self._raise_if_refused(*waiting)
        # One who skips a substitution has not refused the path that it is on.
        substitution = [(what, wanted) for what, wanted in waiting if what == "substitute" and wanted]
        with self._noting_refusal(*(substitution or waiting)):
            self.positioners.move_to(position or Position(), list(waiting.values()))
        for what, wanted in waiting:
            self._note_done(what, wanted)

    def _note_done(self, what: str, wanted: object) -> None:
        """Take note of a change. A virtual bench makes it now, so that a skipped task changes nothing there either."""
        if simulator := self.instruments.simulator:
            self._now[what] = None  # not known, should the link fail
            simulator.query(f"{self._virtual_command(what, wanted)};*OPC?")
        self._now[what] = wanted
        if what == "path":
            self._in_fixture = self._declared_path(wanted).method == "fixture"

    def _virtual_command(self, what: str, wanted: object) -> str:
        if what == "path":
            return f"SIM:PATH {self.instruments.declared.paths.index(self._declared_path(wanted))}"
        if what == "substitute":
            return f"SIM:SUBSTITUTE {int(wanted is not False)}"
        if not isinstance(wanted, tuple):
            return f"SIM:STATE {wanted}"
        mode_name, state = wanted
        return f"SIM:MODE {[mode.name for mode in self.device.modes].index(mode_name)};:SIM:STATE {state}"

    def _raise_if_refused(self, *changes: _Change) -> None:
        if changes in self._refused:  # nobody is asked twice
            raise NotMeasured(self._refused[changes])

    @contextmanager
    def _noting_refusal(self, *changes: _Change) -> Iterator[None]:
        try:
            yield
        except NotMeasured as error:
            if changes and type(error) is NotMeasured:  # an instrument's fault may pass
                self._refused[changes] = str(error)
            raise

    @property
    def _is_by_hand(self) -> bool:
        """Whether a hook or the operator makes each change. A virtual bench makes its own, and needs neither."""
        return self.hands_on or not self.instruments.simulator

    def _declared_path(self, name: object) -> Path:
        return next(path for path in self.instruments.declared.paths if path.name == name)

    def _switch_device(self, mode: Mode, state: State) -> str | None:
        if not self._is_by_hand or self.switch_device(self.device, mode, state):
            return None
        return _TASKS[state].format(device=self.device.name, mode=mode.name)

    def _connect_path(self, name: str) -> str | None:
        paths, path = self.instruments.declared.paths, self._declared_path(name)
        if not self._is_by_hand or self.switch_path(name) or len(paths) == 1:
            return None
        task = f"connect path {name}"
        mixers = [f"{element.mixer.upper()} band mixer" for element in path.chain if element.mixer]
        if parts := ", ".join(filter(None, [path.antenna.name, *mixers])):
            task += f" ({parts})"
        if path.method == "fixture":
            return f"{task} and put the device into its fixture"
        if self._in_fixture:
            return f"{task} and put the device back on the turntable"
        return task

    def _swap_antenna(self, path: str | None) -> str | None:
        """Put a path's substitution antenna in the device's place, or with None put the device back."""
        if not self._is_by_hand:
            return None
        if path is None:
            return f"put {self.device.name} back in place of the substitution antenna"
        declared, place = self._declared_path(path), "in the device's place, facing the test antenna"
        if declared.method == "fixture":  # the device is put back beside it (TS 103 052 6.9.4)
            place = "just behind the device's place in the empty fixture, facing its probe"
        task = f"put path {path}'s substitution antenna {place} and polarised like it, and connect it to the generator"
        feed = declared.substitution
        if feed and feed.multiplier:
            return f"{task} through its ×{feed.multiplier.factor} multiplier"
        return task
