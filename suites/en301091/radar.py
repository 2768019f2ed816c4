"""The radar under test. Every clause starts from it."""

from dataclasses import dataclass
from typing import Self

from pytest_uwb.api import Emission, Judge, Span, Spectrum

from . import site
from .limits import RadarLimits

# What a mode may name under `methods:`.
POWER_METER = "power-meter"
SCAN_STOPPED = "scan-stopped"

SKIRT_DB = 20.0  # a trace that ends this far under its top has seen the whole emission


@dataclass
class Radar(Emission[RadarLimits]):
    """One mode of a radar on its bench."""

    @classmethod
    def of(cls, judge: Judge, limits: RadarLimits) -> Self:
        """Return the radar of the case under test. While its beam scans, each point of a sweep lasts a whole scan."""
        condition = judge.bench.scene.condition
        if condition.temperature_c is not None and condition.supply_v is None:
            judge.warn("no extreme voltage is applied (5.4.2): environment.supply states neither low nor high")
        radar = super().of(judge, limits)
        if radar.is_scanning:
            return radar.over_whole_scan()
        return radar

    def facing_beam(self) -> Self:
        """Return the same radar, measured in the one position where its wanted signal is strongest (B.1)."""
        return self.on(self.bench.facing_beam())

    @property
    def window(self) -> Span:
        """The range in which its power is measured: the permitted range, and its declared band."""
        return self.limits.permitted_range.hull(self.band)

    @property
    def is_steerable(self) -> bool:
        """Whether its antenna is steerable, so that 7.2.2.2 and table 2 apply."""
        return self.device.antenna.beam == "steerable"

    @property
    def is_scanning(self) -> bool:
        """Whether its beam moves while it is measured."""
        return self.is_steerable and SCAN_STOPPED not in self.mode.methods

    def check_paths(self, spectrum: Spectrum) -> Spectrum:
        """Return a spectrum with a doubt on each piece whose path does not meet this standard."""
        return site.check_paths(spectrum, self.bench, self.band)
