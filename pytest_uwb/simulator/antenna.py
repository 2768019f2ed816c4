"""The virtual device's antenna. Its gain is 1 at its strongest, so an emitter's level is the highest e.i.r.p."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from pytest_uwb.arrays import Floats, from_db
from pytest_uwb.declare.model import KeyProblem, Model
from pytest_uwb.declare.quantities import Decibels, Duration, Number, Word, quantity
from pytest_uwb.simulator.emitters.train import Train

DIPOLE_DIRECTIVITY = 1.5
# The side lobes are rings around the beam, about as those of an evenly lit round aperture. For each: its angle from
# the beam in beamwidths, and its level against the first in dB.
SIDE_LOBES = ((1.6, 0.0), (2.6, -6.0), (3.6, -10.0))
SIDE_LOBE_WIDTH = 0.5  # in beamwidths

_degrees = quantity({"°": 0, "deg": 0}, "angle", "15°")
_TILTS = {"vertical": "0°", "horizontal": "90°"}


def _polarisation(text: object) -> float | str:
    word = str(text).lower()
    return word if word == "circular" else _degrees(_TILTS.get(word, text))


Angle = Annotated[float, BeforeValidator(_degrees)]
Tilt = Annotated[float | Literal["circular"], BeforeValidator(_polarisation)]


class Scan(Model):
    """The beam crosses a sector around its azimuth once in each period."""

    sector_deg: Annotated[Angle, Field(gt=0, le=360)] = Field(alias="sector")
    period_s: Duration = Field(alias="period")


class Pattern(Model):
    """The gain of an antenna over direction and polarisation."""

    pattern: Annotated[Literal["isotropic", "dipole", "beam"], Word] = "isotropic"
    exponent: Annotated[Number, Field(gt=0, le=1e5)] | None = None  # a beam's power goes as cosⁿ
    azimuth_deg: Angle = Field(0.0, alias="azimuth")
    elevation_deg: Annotated[Angle, Field(ge=-90, le=90)] = Field(0.0, alias="elevation")
    tilt_deg: Tilt = Field(0.0, alias="polarisation")
    floor_db: Annotated[Decibels, Field(ge=-200, le=0)] = Field(-60.0, alias="floor")  # in nulls, and cross-polar
    side_lobes_db: Annotated[Decibels, Field(ge=-200, le=-1)] | None = Field(None, alias="side_lobes")  # the first
    scan: Scan | None = None

    @model_validator(mode="after")
    def _fits_pattern(self) -> Self:
        if (self.pattern == "beam") != (self.exponent is not None):
            raise KeyProblem("a beam, and no other pattern, states its exponent", "exponent")
        if self.scan and self.pattern != "beam":
            raise KeyProblem("only a beam can scan", "scan")
        if self.side_lobes_db is not None and self.pattern != "beam":
            raise KeyProblem("only a beam has side lobes", "side_lobes")
        return self

    @property
    def directivity(self) -> float:
        """The highest gain over the mean gain, as a ratio. Side lobes and the floor are left out."""
        if self.exponent:
            return 2 * (self.exponent + 1)
        return DIPOLE_DIRECTIVITY if self.pattern == "dipole" else 1.0

    def gain(
        self, azimuth_deg: Floats | float, elevation_deg: Floats | float, tilt_deg: Floats | float | None
    ) -> Floats:
        """Return the gain into an antenna at these azimuths, as a ratio. A scanning beam has it while it passes.

        `tilt_deg` is that antenna's polarisation from the vertical. With None, it is polarised like the wave.
        """
        off_rad = np.radians(self._from_centre_deg(azimuth_deg) - self._nearest_in_sector_deg(azimuth_deg))
        seen, aimed = np.radians(elevation_deg), math.radians(self.elevation_deg)
        cosine = np.sin(seen) * math.sin(aimed) + np.cos(seen) * math.cos(aimed) * np.cos(off_rad)
        gain = np.ones_like(cosine)
        if self.exponent:
            gain = self._beam_gain(np.clip(cosine, -1.0, 1.0), self.exponent)
        if self.pattern == "dipole":  # short, and upright
            gain = gain * np.cos(seen) ** 2
        return np.asarray(np.maximum(gain * self._polarisation_match(tilt_deg), from_db(self.floor_db)))

    def passes(self, azimuth_deg: float) -> Train | None:
        """Return the times at which a scanning beam passes an azimuth, or None for a beam that does not scan."""
        if not (self.scan and self.exponent):
            return None
        # The beam is held as the rectangle of the same height and area.
        half = self.exponent / 2
        beam_rad = math.sqrt(math.pi) * math.exp(math.lgamma(half + 0.5) - math.lgamma(half + 1))
        share = min(math.degrees(beam_rad) / self.scan.sector_deg, 1.0)
        start = float(self._nearest_in_sector_deg(azimuth_deg)) / self.scan.sector_deg + 0.5 - share / 2
        return Train(self.scan.period_s, share * self.scan.period_s, start * self.scan.period_s)

    def _from_centre_deg(self, azimuth_deg: Floats | float) -> Floats:
        return np.asarray((azimuth_deg - self.azimuth_deg + 180) % 360 - 180)

    def _nearest_in_sector_deg(self, azimuth_deg: Floats | float) -> Floats:
        half_deg = self.scan.sector_deg / 2 if self.scan else 0.0
        return np.asarray(np.clip(self._from_centre_deg(azimuth_deg), -half_deg, half_deg))

    def _beam_gain(self, cosine: Floats, exponent: float) -> Floats:
        gain = np.maximum(cosine, 0.0) ** exponent
        if self.side_lobes_db is None:
            return np.asarray(gain)
        off_in_widths = np.arccos(cosine) / (2 * math.acos(0.5 ** (1 / exponent)))
        for place, level_db in SIDE_LOBES:
            shape = 0.5 ** ((2 * (off_in_widths - place) / SIDE_LOBE_WIDTH) ** 2)
            gain = np.maximum(gain, from_db(self.side_lobes_db + level_db) * shape)
        return np.asarray(gain)

    def _polarisation_match(self, tilt_deg: Floats | float | None) -> Floats | float:
        if tilt_deg is None:
            return 1.0
        if self.tilt_deg == "circular":
            return 0.5
        return np.asarray(np.cos(np.radians(tilt_deg - self.tilt_deg)) ** 2)
