"""The virtual chamber: what arrives at the instruments' connector, and when."""

import zlib
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from pytest_uwb.arrays import Floats
from pytest_uwb.declare.bench import BenchFile
from pytest_uwb.declare.device import Device
from pytest_uwb.declare.model import Model
from pytest_uwb.declare.quantities import Decibels, Frequency, Text
from pytest_uwb.simulator.device import DeviceSimulation, VirtualDevice
from pytest_uwb.simulator.emitters.declared import Signals, linear
from pytest_uwb.simulator.emitters.emitter import Emitter, Response
from pytest_uwb.simulator.paths import Gain, VirtualPath
from pytest_uwb.simulator.scene import Scene, Timeline

Offset = Annotated[Decibels, Field(ge=-200, le=200)]


class AnalyserOptions(Model):
    """Unset keys keep the model's own figures."""

    widest_rbw_hz: Annotated[Frequency, Field(ge=1e3)] | None = Field(None, alias="widest_rbw")
    max_points: Annotated[int, Field(ge=1001, le=100_001)] | None = None
    max_frequency_hz: Annotated[Frequency, Field(ge=1e9)] | None = Field(None, alias="max_frequency")
    noise_figure_db: Annotated[Offset, Field(ge=0)] = Field(15.0, alias="noise_figure")  # with no attenuation
    correction_db: Offset = Field(0.0, alias="correction")  # left switched on by its last user


class BenchSimulation(Model):
    """How the bench departs from what its file declares."""

    seed: Annotated[int, Field(ge=0)] = 0
    site_loss_db: Offset = Field(0.0, alias="site_loss")
    ambient: Signals = ()
    disconnected: tuple[Text, ...] = ()  # names of paths
    analyser: AnalyserOptions = AnalyserOptions.model_construct()


@dataclass(frozen=True, eq=False)
class Arrival:
    """An emitter as an instrument gets it, from one time to another."""

    emitter: Emitter
    gain: Gain
    from_s: float
    to_s: float

    def whole(self) -> Response:
        return self.emitter.whole().scaled(self.gain(np.array(self.emitter.band.centre)))


class World:
    def __init__(self, bench: BenchFile, reality: BenchSimulation, device: Device, truth: DeviceSimulation) -> None:
        self.reality = reality
        self.timeline = Timeline(Scene())
        self.paths = [VirtualPath(path, device.antenna) for path in bench.paths]
        # No burst starts with the clock: a method that relied on that would look better than it is.
        device_s, ambient_s = -self.random("origins").uniform(0, 100, 2)
        self.device = VirtualDevice(device, truth, device_s)
        self._ambient = [emitter for signal in reality.ambient for emitter in signal.emitters(ambient_s)]

    def random(self, name: str) -> np.random.Generator:
        return np.random.default_rng([self.reality.seed, zlib.crc32(name.encode())])

    def path_at(self, time_s: float) -> VirtualPath:
        return self.paths[self.timeline.between(time_s, time_s)[0][2].path]

    def arrivals(self, from_s: float, to_s: float) -> list[Arrival]:
        return [
            arrival
            for since_s, until_s, scene in self.timeline.between(from_s, to_s)
            for arrival in self._received(self._radiated(scene), self.paths[scene.path], since_s, until_s)
        ]

    def _radiated(self, scene: Scene) -> list[Emitter]:
        declared = self.paths[scene.path].declared
        if declared.name in self.reality.disconnected:
            return []
        return self.device.emitters(scene) + (self._ambient if declared.method != "conducted" else [])

    def _received(self, emitters: list[Emitter], path: VirtualPath, from_s: float, to_s: float) -> list[Arrival]:
        site = 1.0 if path.declared.method == "conducted" else linear(-self.reality.site_loss_db)
        centres_hz = np.array([emitter.band.centre for emitter in emitters])
        peaks_mw = np.array([emitter.whole().peak_mw for emitter in emitters]) * path.pickup(centres_hz) * site
        kept = path.chain.compression(peaks_mw, centres_hz)

        def gain(frequency_hz: Floats) -> Floats:
            return site * kept * path.pickup(frequency_hz) * path.chain.gain(frequency_hz)

        return [Arrival(emitter, gain, from_s, to_s) for emitter in emitters]
