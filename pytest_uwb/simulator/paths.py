"""A path of the bench as hardware: what it does to a signal, and the noise that it adds."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from pytest_uwb.arrays import Floats, from_db
from pytest_uwb.declare.bench import Element, Feed, Path, TestAntenna
from pytest_uwb.declare.device import Antenna
from pytest_uwb.declare.tables import Tabulated
from pytest_uwb.readers.calibration_table import read_table
from pytest_uwb.simulator.emitters.emitter import Emitter, strongest_of_each_sequence
from pytest_uwb.simulator.magnetic import dipole_field
from pytest_uwb.span import Span

LIGHT_M_PER_S = 299_792_458.0
FREE_SPACE_OHM = 120 * math.pi
THERMAL_MW_PER_HZ = 1.380649e-20 * 290
AMPLIFIER_NOISE_FIGURE_DB = 3.0  # where the bench file states none
DISTANCE_M = 3.0  # likewise
ANTENNA_GAIN_DBI = 15.0  # likewise, for a test antenna
ROLL_OFF_EXPONENT = 16  # of the power outside a path's range: 48 dB an octave
REVERBERATION_M = 0.3  # a stirred chamber couples like isotropic antennas this far apart
COHERENCE_HZ = 5e6  # over which such a chamber's fading stays the same

Gain = Callable[[Floats], Floats]  # a power ratio over frequency


def curve(declared: Tabulated | None, default: float = 0.0) -> Callable[[Floats], Floats]:
    """Return a declared figure or table as a function of frequency. Beyond its ends, a table keeps its last value."""
    if declared is None or declared.file is None:
        value = default if declared is None else declared.constant
        return lambda frequency_hz: np.full(np.shape(frequency_hz), value)
    table = read_table(declared.file, declared.quantity, declared.column, declared.frequency_unit)
    return lambda frequency_hz: np.asarray(np.interp(frequency_hz, table.x, table.y))


def isotropic_area_m2(frequency_hz: Floats) -> Floats:
    """Return the effective area of an isotropic antenna, λ²/4π."""
    return (LIGHT_M_PER_S / np.maximum(frequency_hz, 1.0)) ** 2 / (4 * math.pi)


def antenna_gain(antenna: TestAntenna, default_dbi: float = 0.0) -> Gain:
    """Return a test antenna's gain as a power ratio, from its declared gain or its antenna factor."""
    gain_db, factor_db = curve(antenna.gain, default_dbi), curve(antenna.factor)
    if antenna.factor:  # E²/377 Ω in the air becomes V²/50 Ω in the load
        return lambda f: FREE_SPACE_OHM / 50 / from_db(factor_db(f)) / isotropic_area_m2(f)
    return lambda f: from_db(gain_db(f))


def spreading(frequency_hz: Floats, distance_m: float) -> Floats:
    """Return the share of an e.i.r.p. that an isotropic antenna receives at a distance, (λ/4πd)²."""
    return np.minimum(isotropic_area_m2(frequency_hz) / (4 * math.pi * distance_m**2), 1.0)


@dataclass(frozen=True)
class Stage:
    """One element of a chain, such as an amplifier, a cable or a mixer."""

    element: Element
    gain: Gain

    @classmethod
    def of(cls, element: Element) -> "Stage":
        """Return the stage that an element of the bench file declares."""
        level_db, sign = curve(element.gain or element.loss), 1 if element.gain else -1
        return cls(element, lambda f: from_db(sign * level_db(f)))

    def noise(self, noise_in: Floats, frequency_hz: Floats) -> Floats:
        """Return the noise at the output in units of kT. A passive element's noise figure is its loss."""
        gain = self.gain(frequency_hz)
        if self.element.noise_figure_db is not None:
            factor = from_db(self.element.noise_figure_db)
        else:
            factor = np.where(gain > 1, from_db(AMPLIFIER_NOISE_FIGURE_DB), 1 / gain)
        return np.asarray((noise_in + factor - 1) * gain)


class Chain:
    """Elements in series."""

    def __init__(self, elements: Sequence[Element]) -> None:
        self.stages = [Stage.of(element) for element in elements]

    def gain(self, frequency_hz: Floats) -> Floats:
        """Return the gain of all stages as a power ratio, without compression."""
        return np.asarray(math.prod((stage.gain(frequency_hz) for stage in self.stages), start=np.ones(())))

    def noise_mw_per_hz(self, frequency_hz: Floats) -> Floats:
        """Return the noise density at the output, with the room's thermal noise at the input (Friis)."""
        noise = np.ones_like(frequency_hz)
        for stage in self.stages:
            noise = stage.noise(noise, frequency_hz)
        return noise * THERMAL_MW_PER_HZ

    def compression(self, peak_mw: Floats, frequency_hz: Floats) -> float:
        """Return the share of its gain that the chain keeps under these peak powers at its input."""
        kept = 1.0
        for stage in self.stages:
            peak_mw = peak_mw * stage.gain(frequency_hz)
            if stage.element.compression_dbm is not None:
                kept *= compressed(float(peak_mw.sum()) * kept, stage.element.compression_dbm + 1)
        return kept


def compressed(linear_mw: float, one_db_at_dbm: float) -> float:
    """Return the share of the gain that is left at an uncompressed level, by Rapp's soft limiter."""
    return 1 / math.hypot(1, math.sqrt(10**0.2 - 1) * linear_mw / float(from_db(one_db_at_dbm)))


def feed_gain(feed: Feed) -> Gain:
    """Return the gain from the generator's connector to the e.i.r.p. of its antenna, as a power ratio."""
    chain, antenna = Chain(feed.chain), antenna_gain(feed.antenna)
    return lambda frequency_hz: chain.gain(frequency_hz) * antenna(frequency_hz)


def faded(gain: Gain, span: Span, random: np.random.Generator) -> Gain:
    """Return a gain with the Rayleigh fading of a reverberation chamber whose tuner stands still."""
    modes_hz = np.arange(span.low, span.high + COHERENCE_HZ, COHERENCE_HZ)
    power = random.exponential(size=len(modes_hz))
    return lambda f: gain(f) * np.interp(f, modes_hz, power)


class VirtualPath:
    """The way from the device's e.i.r.p. to the instrument: the site, the test antenna and the chain."""

    def __init__(self, declared: Path, eut_antenna: Antenna, site_gain: float, fixture_gain: float) -> None:
        self.declared, self.chain = declared, Chain(declared.chain)
        self.is_open = declared.method not in ("conducted", "fixture", "reverberation", "loop")  # direction matters
        self.distance_m = declared.distance_m or DISTANCE_M
        self.mixer = next((element.mixer for element in declared.chain if element.mixer), None)
        self.substitution = feed_gain(declared.substitution) if declared.substitution else None
        self._coupling = self._coupling_of(eut_antenna, site_gain, fixture_gain)

    def _coupling_of(self, eut_antenna: Antenna, site_gain: float, fixture_gain: float) -> Gain:
        method = self.declared.method
        if method == "conducted":
            gain_db, vswr = curve(eut_antenna.gain), curve(eut_antenna.vswr, 1.0)
            return lambda f: 4 * vswr(f) / (1 + vswr(f)) ** 2 / from_db(gain_db(f))
        if method in ("eirp", "fixture"):
            return lambda f: np.full(np.shape(f), site_gain if method == "eirp" else fixture_gain)
        if method == "loop":
            return self._loop_coupling()
        if method == "reverberation":
            return lambda f: spreading(f, REVERBERATION_M)
        antenna = antenna_gain(self.declared.antenna, ANTENNA_GAIN_DBI)
        return lambda f: spreading(f, self.distance_m) * antenna(f) * site_gain

    def _loop_coupling(self) -> Gain:
        """The loop turns H into a voltage across 50 Ω. An electric factor is that of a plane wave with this H."""
        antenna = self.declared.antenna
        factor_db = curve(antenna.magnetic_factor or antenna.factor)
        ohm = 1.0 if antenna.magnetic_factor else FREE_SPACE_OHM
        return lambda f: dipole_field(f, self.distance_m) * ohm**2 / from_db(factor_db(f)) / 50

    def gain_under(self, emitters: Sequence[Emitter]) -> Gain:
        """Return the gain from e.i.r.p. to the instrument, while these emitters compress the amplifiers."""
        emitters = strongest_of_each_sequence(emitters)
        centres_hz = np.array([emitter.band.centre for emitter in emitters])
        peaks_mw = np.array([emitter.whole().peak_mw for emitter in emitters])
        kept = self.chain.compression(peaks_mw * self._coupling(centres_hz) * self.passband(centres_hz), centres_hz)
        return lambda f: kept * self._coupling(f) * self.passband(f) * self.chain.gain(f)

    def passband(self, frequency_hz: Floats) -> Floats:
        """Return the path's response as a power ratio: 1 within its range, and falling by 48 dB an octave outside."""
        frequency_hz = np.maximum(frequency_hz, 0.0)
        inside_hz = np.clip(frequency_hz, self.declared.range.low, self.declared.range.high)
        return np.asarray(
            (np.minimum(frequency_hz, inside_hz) / np.maximum(frequency_hz, inside_hz)) ** ROLL_OFF_EXPONENT
        )
