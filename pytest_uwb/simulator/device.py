"""The virtual device: its `simulation:` block, and what it radiates in a scene."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from pytest_uwb.declare.device import Device, Mode
from pytest_uwb.declare.model import KeyProblem, Model
from pytest_uwb.declare.quantities import Decibels, Power, frequency_hz
from pytest_uwb.simulator.antenna import Pattern
from pytest_uwb.simulator.emitters.declared import Chip, Signal, Signals, linear
from pytest_uwb.simulator.emitters.emitter import Emitter
from pytest_uwb.simulator.listening import Listening, Peer
from pytest_uwb.simulator.scene import ROOM_C, Scene
from pytest_uwb.simulator.view import View

NOMINAL_V = 12.0  # of a device that declares none
_RUNNING = {
    "transmit": ("transmitter", "digital"),
    "low-power": ("transmitter", "digital"),
    "tx-disabled": ("digital",),
    "receive": ("receiver", "digital"),
    "unpowered": (),
}

Shift = Annotated[float, BeforeValidator(frequency_hz)]


class Drift(Model):
    level_db: Annotated[Decibels, Field(ge=-10, le=10)] = Field(0.0, alias="level")
    frequency_hz: Shift = Field(0.0, alias="frequency")


class Receiver(Model):
    """A receiver that meets its criterion from a level on."""

    sensitivity_dbm: Power = Field(alias="sensitivity")  # into an isotropic antenna, from its best direction
    per_degree_db: Decibels = Field(0.0, alias="per_degree")  # by which that level rises from 23 °C
    per_volt_db: Decibels = Field(0.0, alias="per_volt")  # and from the nominal supply


class DeviceSimulation(Model):
    modes: dict[str, Signals] = {}
    common: Signals = ()
    antenna: Pattern = Pattern.model_construct()
    per_degree: Drift = Drift.model_construct()  # the transmitter's drift from 23 °C
    per_volt: Drift = Drift.model_construct()  # and from the nominal supply
    tpc_db: Annotated[Decibels, Field(ge=0, le=200)] = Field(0.0, alias="tpc")  # how much lower its lowest power is
    daa: Listening | None = None
    lbt: Listening | None = None
    peer: Peer | None = None
    receiver: Receiver | None = None

    def signals_in(self, mode: Mode) -> list[Signal]:
        """Return what the device emits in a mode. One that is not listed sends its own settings at its own level.

        Raises KeyProblem, with a location in this block, where a signal and the mode do not fit together.
        """
        signals: list[Signal] = []
        if mode.level and mode.name not in self.modes:
            signals.append(Chip.model_construct(type="chip").in_mode(mode))
        for location, listed in ((("modes", mode.name), self.modes.get(mode.name, ())), (("common",), self.common)):
            for number, signal in enumerate(listed):
                try:
                    signals.append(signal.in_mode(mode))
                except KeyProblem as problem:
                    raise KeyProblem(str(problem), *location, number, *problem.location) from None
        return signals


class VirtualDevice:
    def __init__(self, declared: Device, simulation: DeviceSimulation, origin_s: float) -> None:
        self.simulation, self.mode_count = simulation, len(declared.modes)
        self.nominal_v = (declared.environment.supply and declared.environment.supply.nominal_v) or NOMINAL_V
        self._modes = [
            [(signal, signal.emitters(origin_s)) for signal in simulation.signals_in(mode)] for mode in declared.modes
        ]

    def needed_mw(self, scene: Scene, time_s: float) -> float:
        """Return the least power with which the receiver meets its criterion. It is infinite unless that runs."""
        receiver = self.simulation.receiver
        if receiver is None or scene.state != "receive":
            return math.inf
        warmer_k = scene.temperature_c.at(time_s) - ROOM_C
        more_v = (scene.supply_v or self.nominal_v) - self.nominal_v
        return linear(receiver.sensitivity_dbm + receiver.per_degree_db * warmer_k + receiver.per_volt_db * more_v)

    def emitters(self, scene: Scene, time_s: float, view_of: Callable[[Pattern], View]) -> list[Emitter]:
        """As e.i.r.p. towards the test antenna, before the device gives way to anything."""
        volts = self.nominal_v if scene.supply_v is None else scene.supply_v
        running = _RUNNING[scene.state if volts > self.nominal_v / 2 else "unpowered"]
        drifts = (
            (self.simulation.per_degree, scene.temperature_c.at(time_s) - ROOM_C),
            (self.simulation.per_volt, volts - self.nominal_v),
        )
        radiated = []
        for signal, emitters in self._modes[scene.mode]:
            if signal.source in running:
                view = view_of(signal.antenna or self.simulation.antenna)
                own = drifts if signal.source == "transmitter" else ()
                gain = view.gain * linear(sum(drift.level_db * amount for drift, amount in own))
                shift_hz = sum(drift.frequency_hz * amount for drift, amount in own)
                gain *= linear(-self.simulation.tpc_db) if own and scene.state == "low-power" else 1.0
                changes: dict[str, Any] = {"passes": view.passes, "turning": view.turning}
                changes["while_avoiding"] = bool(own) and signal.while_avoiding
                changes["gives_way"] = bool(own) and signal.gives_way and not signal.while_avoiding
                radiated += [
                    replace(emitter, gain=emitter.gain * gain, shift_hz=shift_hz * emitter.harmonic, **changes)
                    for emitter in emitters
                ]
        return radiated
