"""The state of the room at one time, and its history on the virtual clock."""

import bisect
import math
from dataclasses import dataclass, replace
from typing import Any

from pytest_uwb.declare.device import State
from pytest_uwb.simulator.emitters.emitter import Emitter

ROOM_C = 23.0
DEVICE_HEIGHT_M = 1.5
TRANSMITTING = ("transmit", "low-power")


@dataclass(frozen=True)
class Travel:
    """A position that moves to its target at a steady speed."""

    start: float
    target: float
    from_s: float = 0.0
    to_s: float = 0.0

    def at(self, time_s: float) -> float:
        if time_s >= self.to_s:
            return self.target
        return self.start + (self.target - self.start) * max(time_s - self.from_s, 0) / (self.to_s - self.from_s or 1)


@dataclass(frozen=True)
class Settling:
    """A temperature that nears its target exponentially."""

    start: float
    target: float
    from_s: float = 0.0
    time_constant_s: float = 1.0

    def at(self, time_s: float) -> float:
        return self.target + (self.start - self.target) * math.exp(-max(time_s - self.from_s, 0) / self.time_constant_s)


@dataclass(frozen=True)
class Scene:
    mode: int = 0
    state: State = "transmit"
    path: int = 0
    azimuth_deg: Travel = Travel(0.0, 0.0)
    elevation_deg: Travel = Travel(0.0, 0.0)  # of the test antenna over the device's horizon
    height_m: Travel = Travel(DEVICE_HEIGHT_M, DEVICE_HEIGHT_M)
    tilt_deg: Travel = Travel(0.0, 0.0)  # of the test antenna's polarisation from the vertical
    temperature_c: Settling = Settling(ROOM_C, ROOM_C)
    supply_v: float | None = None  # None while the device has its nominal voltage
    generator: Emitter | None = None  # at its connector
    substituted: bool = False  # an antenna on the generator stands in the device's place
    arrangement: str = "usual"  # of the antennas and cables
    face: int = 1  # on which the device lies
    tuner_deg: Travel = Travel(0.0, 0.0)  # of a reverberation chamber
    diode: bool = False  # a detector is in front of the scope
    on_s: float = -math.inf  # when the transmitter was last switched on
    peer_off_s: float = math.inf  # since when the receiver that acknowledges the device has been off
    signals: int = 0  # how many the generator has started


class Timeline:
    """Time passes only when a command makes it pass."""

    def __init__(self, scene: Scene) -> None:
        self.now_s = 0.0
        self._times_s, self._scenes = [-math.inf], [scene]

    @property
    def scene(self) -> Scene:
        return self._scenes[-1]

    def wait_until(self, time_s: float) -> None:
        self.now_s = max(self.now_s, time_s)

    def change(self, **changes: Any) -> None:
        scene = replace(self.scene, **changes)
        if scene.state in TRANSMITTING and self.scene.state not in TRANSMITTING:
            scene = replace(scene, on_s=self.now_s)
        if scene.generator and scene.generator is not self.scene.generator:
            scene = replace(scene, signals=scene.signals + 1)
        if self._times_s[-1] == self.now_s:
            self._scenes[-1] = scene
        elif scene != self.scene:
            self._times_s.append(self.now_s)
            self._scenes.append(scene)

    def between(self, from_s: float, to_s: float) -> list[tuple[float, float, Scene]]:
        """Each scene of that time, with its own start and end."""
        first = bisect.bisect_right(self._times_s, from_s) - 1
        last = max(bisect.bisect_left(self._times_s, to_s), first + 1)
        ends_s = [*self._times_s[first + 1 : last], math.inf]
        return list(zip(self._times_s[first:last], ends_s, self._scenes[first:last], strict=True))
