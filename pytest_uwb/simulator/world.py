"""The virtual chamber: what arrives at the instruments' connector, and when."""

import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from pytest_uwb.arrays import Floats
from pytest_uwb.declare.bench import BenchFile
from pytest_uwb.declare.device import Device
from pytest_uwb.declare.model import Model
from pytest_uwb.declare.quantities import Decibels, Duration, Frequency, Text, Voltage, Word
from pytest_uwb.simulator.antenna import Pattern
from pytest_uwb.simulator.device import DeviceSimulation, VirtualDevice
from pytest_uwb.simulator.emitters.declared import Burst, Signals, linear
from pytest_uwb.simulator.emitters.emitter import Emitter, Response
from pytest_uwb.simulator.listening import Mute, Victim, left_by, stretches
from pytest_uwb.simulator.multiplier import multiplied
from pytest_uwb.simulator.paths import Gain, VirtualPath, faded, feed_gain, spreading
from pytest_uwb.simulator.scene import DEVICE_HEIGHT_M, ROOM_C, Scene, Timeline
from pytest_uwb.simulator.view import View, view_of

Offset = Annotated[Decibels, Field(ge=-200, le=200)]


class AnalyserOptions(Model):
    """The figures and quirks of a virtual analyser. Unset keys keep the model's own."""

    widest_rbw_hz: Annotated[Frequency, Field(ge=1e3)] | None = Field(None, alias="widest_rbw")
    max_points: Annotated[int, Field(ge=1001, le=100_001)] | None = None
    max_frequency_hz: Annotated[Frequency, Field(ge=1e9)] | None = Field(None, alias="max_frequency")
    noise_figure_db: Annotated[Offset, Field(ge=0)] = Field(15.0, alias="noise_figure")  # with no attenuation
    overloads: bool = True  # with false it is linear at any level, as a prediction needs
    correction_db: Offset = Field(0.0, alias="correction")  # left switched on by its last user
    without: tuple[Annotated[Literal["emi", "preselector-bypass", "legacy-switch"], Word], ...] = ()
    preselector_hz: Frequency | None = Field(None, alias="preselector")  # its width, above 8 GHz
    legacy_hold: bool = False  # as its last user left it
    mixer_ports: Annotated[int, Field(ge=2, le=3)] = 2  # of each mixer for which the bench file states none
    sweep_time_digits: Annotated[int, Field(ge=1, le=6)] = 6


class PowerMeterOptions(Model):
    """The quirks of a virtual power meter."""

    latches: bool = False  # the NRP's summary bit stays set after a measurement


class GeneratorOptions(Model):
    """The figures of a virtual generator. Unset keys keep the model's own."""

    max_frequency_hz: Annotated[Frequency, Field(ge=1e9)] | None = Field(None, alias="max_frequency")


class ScopeOptions(Model):
    """The figures of a virtual scope."""

    bandwidth_hz: Frequency = Field(33e9, alias="bandwidth")
    full_scale_v: Voltage | None = Field(None, alias="full_scale")  # either side of zero; else fitted to the signal
    trigger_period_s: Duration | None = Field(None, alias="trigger")  # of the device's trigger output; else free run
    jitter_s: Duration | None = Field(None, alias="jitter")  # RMS, of that trigger
    if_loss_db: Offset = Field(0.0, alias="if_loss")  # that an IF output has beyond its declared gain


class StoredWaveform(Model):
    """A waveform in the virtual generator's memory. It is played as flat noise."""

    bandwidth_hz: Frequency = Field(alias="bandwidth")
    burst: Burst | None = None


class FixtureFaults(Model):
    """What a fixture's validation and calibration should find. Each adds to its loss."""

    slope_db: Offset = Field(0.0, alias="slope")  # from the lower end of its range to the upper one
    shadowing_db: Offset = Field(0.0, alias="shadowing")  # of a transmit antenna by the device
    per_degree_db: Offset = Field(0.0, alias="per_degree")  # from 23 °C


class BenchSimulation(Model):
    """How the bench departs from what its file declares, and what that file cannot say."""

    seed: Annotated[int, Field(ge=0)] = 0
    site_loss_db: Offset = Field(0.0, alias="site_loss")
    fixture_loss_db: Offset = Field(50.0, alias="fixture_loss")  # from e.i.r.p. to the fixture's port
    fixture: FixtureFaults = FixtureFaults.model_construct()
    victim_loss_db: Offset = Field(0.0, alias="victim_loss")  # that the feed under victim: has beyond its figures
    ambient: Signals = ()
    disconnected: tuple[Text, ...] = ()  # names of paths
    analyser: AnalyserOptions = AnalyserOptions.model_construct()
    power_meter: PowerMeterOptions = PowerMeterOptions.model_construct()
    generator: GeneratorOptions = GeneratorOptions.model_construct()
    scope: ScopeOptions = ScopeOptions.model_construct()
    chamber_time_constant_s: Duration = Field(300.0, alias="chamber_time_constant")
    waveforms: dict[str, StoredWaveform] = {}


@dataclass(frozen=True, eq=False)
class Arrival:
    """An emitter as a receiver gets it, from one time to another."""

    emitter: Emitter
    gain: Gain
    from_s: float
    to_s: float

    def whole(self) -> Response:
        """Return the signal at the receiver, without any filter."""
        return self.emitter.whole().scaled(self.gain(np.array(self.emitter.band.centre)))


def _muted(gain: Gain, mutes: list[Mute], frequency_hz: Floats) -> Floats:
    return gain(frequency_hz) * left_by(mutes, frequency_hz)


def _under_mutes(emitters: list[Emitter], gain: Gain, mutes: list[Mute], from_s: float, to_s: float) -> list[Arrival]:
    """Return what is left of the emitters that give way to a victim, and those that the device sends instead."""
    if not mutes:
        return [Arrival(emitter, gain, from_s, to_s) for emitter in emitters if emitter.gives_way]
    left = partial(_muted, gain, mutes)
    arrivals = [Arrival(emitter, left, from_s, to_s) for emitter in emitters if emitter.gives_way]
    return arrivals + [Arrival(emitter, gain, from_s, to_s) for emitter in emitters if emitter.while_avoiding]


class World:
    """The device, the chamber and the paths, which all the virtual instruments share."""

    def __init__(self, bench: BenchFile, reality: BenchSimulation, device: Device, truth: DeviceSimulation) -> None:
        self.bench, self.reality = bench, reality
        self.timeline = Timeline(Scene())
        site, fixture = linear(-reality.site_loss_db), linear(-reality.fixture_loss_db)
        self.paths = [VirtualPath(path, device.antenna, site, fixture) for path in bench.paths]
        # No burst starts with the clock: a method that relied on that would look better than it is.
        device_s, ambient_s = -self.random("origins").uniform(0, 100, 2)
        self.device = VirtualDevice(device, truth, device_s)
        self._ambient = [emitter for signal in reality.ambient for emitter in signal.emitters(ambient_s)]
        self._victim = bench.victim and (feed_gain(bench.victim), bench.victim.distance_m)
        # Tilting the device down is raising the antenna.
        elevation = bench.instruments.get("elevation")
        self._upwards = -1 if elevation and getattr(elevation, "moves", "") == "device" else 1
        self.device_origin_s = float(device_s)
        self.tuned_hz: float | None = None  # where the analyser stands in zero span, for its IF output
        self.armed: list[Callable[[float], None]] = []  # analysers that wait for another's trigger output

    def random(self, name: str) -> np.random.Generator:
        """Return a seeded generator of random numbers. The same name gives the same numbers."""
        return np.random.default_rng([self.reality.seed, zlib.crc32(name.encode())])

    def path_at(self, time_s: float) -> VirtualPath:
        """Return the path that is connected at a time."""
        return self.paths[self.timeline.between(time_s, time_s)[0][2].path]

    def arrivals(self, from_s: float, to_s: float) -> list[Arrival]:
        """Return the signals at the end of the path between two times.

        The turntable may turn meanwhile. The other axes and the temperature count as at the start of each scene.
        """
        arrivals = []
        for since_s, until_s, scene in self.timeline.between(from_s, to_s):
            emitters = self._radiated(scene, max(since_s, from_s), min(until_s, to_s))
            gain = self._in_room(self.paths[scene.path].gain_under(emitters), scene, max(since_s, from_s))
            steady = [emitter for emitter in emitters if not (emitter.gives_way or emitter.while_avoiding)]
            arrivals += [Arrival(emitter, gain, since_s, until_s) for emitter in steady]
            for start_s, stop_s, mutes in stretches(self._mutes(scene, to_s), since_s, until_s):
                if start_s <= to_s and stop_s >= from_s:
                    arrivals += _under_mutes(emitters, gain, mutes, start_s, stop_s)
        return arrivals

    def _in_room(self, gain: Gain, scene: Scene, time_s: float) -> Gain:
        """Return a path's gain with what its fixture or its reverberation chamber does in this scene."""
        method = self.paths[scene.path].declared.method
        if method == "fixture":
            return lambda f: gain(f) * self._fixture_faults(scene, time_s, f)
        if method == "reverberation" and "tuner" in self.bench.instruments:
            modes = self.random(f"tuner at {round(scene.tuner_deg.at(time_s))}")
            return faded(gain, self.paths[scene.path].declared.range, modes)
        return gain

    def _fixture_faults(self, scene: Scene, time_s: float, frequency_hz: Floats) -> Floats:
        faults, span = self.reality.fixture, self.paths[scene.path].declared.range
        loss_db = faults.slope_db * (np.clip(frequency_hz, span.low, span.high) - span.centre) / span.width
        loss_db += faults.per_degree_db * (scene.temperature_c.at(time_s) - ROOM_C)
        if scene.arrangement == "shadowed-fixture":
            loss_db += faults.shadowing_db
        return np.asarray(10 ** (-loss_db / 10))

    def is_receiving(self) -> bool:
        """Return whether the generator's signal is strong enough for the device's receiver now."""
        scene, now_s = self.timeline.scene, self.timeline.now_s
        if scene.generator is None:
            return False
        at_hz = np.array(scene.generator.band.centre)
        if scene.arrangement == "fed-fixture":
            gain = linear(-self.reality.fixture_loss_db) * self._fixture_faults(scene, now_s, at_hz)
        else:
            gain = self._victim_gain(at_hz) * self.device.simulation.antenna.gain(
                scene.azimuth_deg.at(now_s), 0.0, None
            )
        return bool(scene.generator.whole().on_mw * gain >= self.device.needed_mw(scene, now_s))

    def _victim_gain(self, frequency_hz: Floats) -> Floats:
        if not self._victim:
            return np.zeros_like(frequency_hz)
        feed, distance_m = self._victim
        gain = feed(frequency_hz) * linear(-self.reality.victim_loss_db)
        return gain * spreading(frequency_hz, distance_m) if distance_m else gain

    def _mutes(self, scene: Scene, to_s: float) -> list[Mute]:
        listeners = [one for one in (self.device.simulation.daa, self.device.simulation.lbt) if one]
        victims: dict[int, Victim] = {}
        for arrival in self.victim_signals(scene.on_s, to_s) if listeners else ():
            number = self.timeline.between(arrival.from_s, arrival.from_s)[0][2].signals
            from_s = victims[number].from_s if number in victims else arrival.from_s
            response = arrival.whole()
            power_mw = float(response.on_mw if response.noise_like else response.peak_mw)
            victims[number] = Victim(number, arrival.emitter, power_mw, from_s, arrival.to_s)
        mutes = [mute for listener in listeners for mute in listener.mutes(scene.on_s, list(victims.values()))]
        if peer := self.device.simulation.peer:
            mutes += peer.mutes(scene.on_s, scene.peer_off_s)
        return mutes

    def victim_signals(self, from_s: float, to_s: float) -> list[Arrival]:
        """Return what the generator puts into an isotropic antenna at the device, or into the device's connector."""
        if not self._victim:
            return []
        return [
            Arrival(scene.generator, self._victim_gain, since_s, until_s)
            for since_s, until_s, scene in self.timeline.between(from_s, to_s)
            if scene.generator and not scene.substituted
        ]

    def _radiated(self, scene: Scene, time_s: float, until_s: float) -> list[Emitter]:
        path = self.paths[scene.path]
        if path.declared.name in self.reality.disconnected:
            return []
        # A raised antenna looks down on the device, from further away.
        rise_rad = math.atan2(scene.height_m.at(time_s) - DEVICE_HEIGHT_M, path.distance_m) if path.is_open else 0.0

        def view(antenna: Pattern) -> View:
            if path.declared.method == "fixture":
                gain = antenna.gain(antenna.azimuth_deg, antenna.elevation_deg, None)
                return View(float(gain), antenna.passes(antenna.azimuth_deg))
            if path.declared.method == "reverberation":
                return View(1 / antenna.directivity)
            if not path.is_open:
                return View(1.0)
            elevation_deg = self._upwards * scene.elevation_deg.at(time_s) + math.degrees(rise_rad)
            return view_of(
                antenna, scene.azimuth_deg, elevation_deg, scene.tilt_deg.at(time_s), time_s, until_s, scene.face
            )

        if scene.arrangement == "field-probe":  # as the e.i.r.p. that would give this field from the device's place
            if scene.generator is None:
                return self._ambient
            at_hz = np.array(scene.generator.band.centre)
            as_eirp = float(self._victim_gain(at_hz) / spreading(at_hz, path.distance_m))
            return [replace(scene.generator, gain=scene.generator.gain * as_eirp), *self._ambient]
        if not scene.substituted:
            emitters = self.device.emitters(scene, time_s, view)
        elif scene.generator and path.substitution:  # turned to face the test antenna, and polarised like it
            fed = multiplied(scene.generator, path.declared.substitution)
            emitters = [replace(fed, gain=fed.gain * float(path.substitution(np.array(fed.band.centre))))]
        else:
            emitters = []
        emitters = [replace(emitter, gain=emitter.gain * math.cos(rise_rad) ** 2) for emitter in emitters]
        return emitters + (self._ambient if path.is_open else [])
