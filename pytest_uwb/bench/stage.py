"""Sets the scene for a live measurement: the device, the path and the position."""

from collections.abc import Callable
from dataclasses import dataclass, field

from pytest_uwb.bench.instruments import Instruments
from pytest_uwb.bench.requests import Position, Request
from pytest_uwb.bench.roles import Mast, Turntable
from pytest_uwb.declare.device import Device, Mode, State
from pytest_uwb.errors import NotMeasured

# Each returns True if it has done the job. Otherwise the operator is asked.
SwitchDevice = Callable[[Device, Mode, State], bool | None]
SwitchPath = Callable[[str], bool | None]

_TASKS: dict[State, str] = {
    "transmit": "make {device} transmit in mode {mode}",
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
    _now: dict[str, object] = field(default_factory=dict)
    _refused: dict[tuple[str, object], str] = field(default_factory=dict)

    def set(self, request: Request) -> None:
        scene = request.scene
        self._change("path", request.path, lambda: self._path(request.path))
        self.device_to(scene.mode, scene.state)
        self._position(scene.position)

    def warnings(self) -> list[str]:
        """What a reader must know of how the present scene was set."""
        return []

    def forget(self) -> None:
        """After a fault, what a machine has set is set again. What a person has set stays."""
        if self.instruments.simulator:
            self._now.clear()

    def device_to(self, mode_name: str, state: State) -> None:
        mode = next(mode for mode in self.device.modes if mode.name == mode_name)
        self._change("device", state if state == "unpowered" else (mode.name, state), lambda: self._device(mode, state))

    def _change(self, what: str, wanted: object, change: Callable[[], object]) -> None:
        if (what, wanted) in self._refused:  # nobody is asked twice
            raise NotMeasured(self._refused[what, wanted])
        if self._now.get(what) != wanted:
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
            self.instruments.operator.ask(f"connect path {name}")

    def _position(self, position: Position) -> None:
        get = self.instruments.get
        if (azimuth := position.azimuth_deg) is not None:
            self._change("azimuth", azimuth, lambda: get("turntable", Turntable).turn_to(azimuth))
        if (elevation := position.elevation_deg) is not None:
            self._change("elevation", elevation, lambda: get("elevation", Turntable).turn_to(elevation))
        if (height := position.height_m) is not None:
            self._change("height", height, lambda: get("mast", Mast).raise_to(height))
        if (polarisation := position.polarisation) is not None:
            self._change("polarisation", polarisation, lambda: get("mast", Mast).polarise(polarisation))
