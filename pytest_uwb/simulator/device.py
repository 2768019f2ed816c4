"""The virtual device: its `simulation:` block, and what it radiates in a scene."""

from pytest_uwb.declare.device import Device
from pytest_uwb.declare.model import Model
from pytest_uwb.simulator.emitters.declared import Signals
from pytest_uwb.simulator.emitters.emitter import Emitter
from pytest_uwb.simulator.scene import Scene

_RUNNING = {
    "transmit": ("transmitter", "digital"),
    "tx-disabled": ("digital",),
    "receive": ("receiver", "digital"),
    "unpowered": (),
}


class DeviceSimulation(Model):
    modes: dict[str, Signals] = {}
    common: Signals = ()


class VirtualDevice:
    def __init__(self, declared: Device, simulation: DeviceSimulation, origin_s: float) -> None:
        self.mode_count = len(declared.modes)
        self._modes = [
            [(signal, signal.emitters(origin_s)) for signal in simulation.modes.get(mode.name, ()) + simulation.common]
            for mode in declared.modes
        ]

    def emitters(self, scene: Scene) -> list[Emitter]:
        """As e.i.r.p. towards the test antenna."""
        running = [emitters for signal, emitters in self._modes[scene.mode] if signal.source in _RUNNING[scene.state]]
        return [emitter for emitters in running for emitter in emitters]
