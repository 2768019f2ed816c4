"""A path of the bench as hardware: what it does to a signal, and the noise that it adds."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from pytest_uwb.arrays import Floats, from_db
from pytest_uwb.declare.bench import Element, Path, TestAntenna
from pytest_uwb.declare.device import Antenna
from pytest_uwb.declare.tables import Tabulated
from pytest_uwb.readers.select import read_table

LIGHT_M_PER_S = 299_792_458.0
FREE_SPACE_OHM = 120 * math.pi
THERMAL_MW_PER_HZ = 1.380649e-20 * 290
AMPLIFIER_NOISE_FIGURE_DB = 3.0  # where the bench file states none

Gain = Callable[[Floats], Floats]  # a power ratio over frequency


def curve(declared: Tabulated | None, default: float = 0.0) -> Callable[[Floats], Floats]:
    """Level beyond a table's ends."""
    if declared is None or declared.file is None:
        value = default if declared is None else declared.constant
        return lambda frequency_hz: np.full(np.shape(frequency_hz), value)
    table = read_table(declared.file, declared.quantity, declared.column, declared.frequency_unit)
    return lambda frequency_hz: np.asarray(np.interp(frequency_hz, table.x, table.y))


def isotropic_area_m2(frequency_hz: Floats) -> Floats:
    return (LIGHT_M_PER_S / np.maximum(frequency_hz, 1.0)) ** 2 / (4 * math.pi)


def antenna_gain(antenna: TestAntenna) -> Gain:
    gain_db, factor_db = curve(antenna.gain), curve(antenna.factor)
    if antenna.factor:  # E²/377 Ω in the air becomes V²/50 Ω in the load
        return lambda f: FREE_SPACE_OHM / 50 / from_db(factor_db(f)) / isotropic_area_m2(f)
    return lambda f: from_db(gain_db(f))


def spreading(frequency_hz: Floats, distance_m: float) -> Floats:
    """What an isotropic antenna takes of an e.i.r.p."""
    return np.minimum(isotropic_area_m2(frequency_hz) / (4 * math.pi * distance_m**2), 1.0)


@dataclass(frozen=True)
class Stage:
    element: Element
    gain: Gain

    @classmethod
    def of(cls, element: Element) -> "Stage":
        level_db, sign = curve(element.gain or element.loss), 1 if element.gain else -1
        return cls(element, lambda f: from_db(sign * level_db(f)))

    def noise(self, noise_in: Floats, frequency_hz: Floats) -> Floats:
        """In units of kT."""
        gain = self.gain(frequency_hz)
        if self.element.noise_figure_db is not None:
            factor = from_db(self.element.noise_figure_db)
        else:
            factor = np.where(gain > 1, from_db(AMPLIFIER_NOISE_FIGURE_DB), 1 / gain)
        return np.asarray((noise_in + factor - 1) * gain)


class Chain:
    def __init__(self, elements: Sequence[Element]) -> None:
        self.stages = [Stage.of(element) for element in elements]

    def gain(self, frequency_hz: Floats) -> Floats:
        return np.asarray(math.prod((stage.gain(frequency_hz) for stage in self.stages), start=np.ones(())))

    def noise_mw_per_hz(self, frequency_hz: Floats) -> Floats:
        """At the output, with the room's thermal noise at the input."""
        noise = np.ones_like(frequency_hz)
        for stage in self.stages:
            noise = stage.noise(noise, frequency_hz)
        return noise * THERMAL_MW_PER_HZ

    def compression(self, peak_mw: Floats, frequency_hz: Floats) -> float:
        """The share of its gain that the chain keeps under these signals at its input."""
        kept = 1.0
        for stage in self.stages:
            peak_mw = peak_mw * stage.gain(frequency_hz)
            if stage.element.compression_dbm is not None:
                kept *= compressed(float(peak_mw.sum()) * kept, stage.element.compression_dbm + 1)
        return kept


def compressed(linear_mw: float, one_db_at_dbm: float) -> float:
    """Rapp's soft limiter: the share of the gain that is left at this uncompressed level."""
    return 1 / math.hypot(1, math.sqrt(10**0.2 - 1) * linear_mw / float(from_db(one_db_at_dbm)))


class VirtualPath:
    def __init__(self, declared: Path, eut_antenna: Antenna) -> None:
        self.declared, self.chain = declared, Chain(declared.chain)
        self._antenna = antenna_gain(declared.antenna)
        if declared.method == "conducted":
            self._eut_gain_db, self._eut_vswr = curve(eut_antenna.gain), curve(eut_antenna.vswr, 1.0)

    def pickup(self, frequency_hz: Floats) -> Floats:
        """From e.i.r.p. to the input of the chain."""
        if self.declared.method == "conducted":
            vswr = self._eut_vswr(frequency_hz)
            coupling = 4 * vswr / (1 + vswr) ** 2 / from_db(self._eut_gain_db(frequency_hz))
        elif self.declared.method == "eirp":
            coupling = np.ones_like(frequency_hz)
        else:
            coupling = spreading(frequency_hz, self.declared.distance_m or 3.0) * self._antenna(frequency_hz)
        return coupling * self.passband(frequency_hz)

    def passband(self, frequency_hz: Floats) -> Floats:
        """A path falls by 48 dB an octave outside its range."""
        inside_hz = np.clip(frequency_hz, self.declared.range.low, self.declared.range.high)
        return np.asarray((np.minimum(frequency_hz, inside_hz) / np.maximum(frequency_hz, inside_hz)) ** 16)
