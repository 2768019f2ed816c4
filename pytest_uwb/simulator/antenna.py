"""The virtual device's antenna. Its gain is 1 at its strongest, so an emitter's level is the highest e.i.r.p."""

import math
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from pytest_uwb.declare.model import KeyProblem, Model
from pytest_uwb.declare.quantities import Decibels, Duration, Number, Word, quantity
from pytest_uwb.simulator.emitters.train import Train

_degrees = quantity({"°": 0, "deg": 0}, "angle", "15°")
_TILTS = {"vertical": "0°", "horizontal": "90°"}

Angle = Annotated[float, BeforeValidator(_degrees)]
Tilt = Annotated[float, BeforeValidator(lambda text: _degrees(_TILTS.get(str(text).lower(), text)))]


class Scan(Model):
    """The beam crosses a sector around its azimuth once in each period."""

    sector_deg: Annotated[Angle, Field(gt=0, le=360)] = Field(alias="sector")
    period_s: Duration = Field(alias="period")


class Pattern(Model):
    pattern: Annotated[Literal["isotropic", "dipole", "beam"], Word] = "isotropic"
    exponent: Annotated[Number, Field(gt=0, le=1e5)] | None = None  # a beam's power goes as cosⁿ
    azimuth_deg: Angle = Field(0.0, alias="azimuth")
    elevation_deg: Annotated[Angle, Field(ge=-90, le=90)] = Field(0.0, alias="elevation")
    tilt_deg: Tilt = Field(0.0, alias="polarisation")
    floor_db: Annotated[Decibels, Field(ge=-200, le=0)] = Field(-60.0, alias="floor")  # in nulls, and cross-polar
    scan: Scan | None = None

    @model_validator(mode="after")
    def _fits_pattern(self) -> Self:
        if (self.pattern == "beam") != (self.exponent is not None):
            raise KeyProblem("a beam, and no other pattern, states its exponent", "exponent")
        if self.scan and self.pattern != "beam":
            raise KeyProblem("only a beam can scan", "scan")
        return self

    @property
    def directivity(self) -> float:
        return 2 * (self.exponent + 1) if self.exponent else 1.5 if self.pattern == "dipole" else 1.0

    def towards(self, azimuth_deg: float, elevation_deg: float, tilt_deg: float) -> tuple[float, Train | None]:
        """The gain into an antenna at this place and tilt, and for a scanning beam the times at which it has it."""
        off_deg, passes = (azimuth_deg - self.azimuth_deg + 180) % 360 - 180, None
        if self.scan and self.exponent:
            half_deg = self.scan.sector_deg / 2
            met_deg = min(max(off_deg, -half_deg), half_deg)
            # The rectangle with the beam's height and area.
            beam_rad = math.sqrt(math.pi) * math.exp(
                math.lgamma(self.exponent / 2 + 0.5) - math.lgamma(self.exponent / 2 + 1)
            )
            share = min(math.degrees(beam_rad) / self.scan.sector_deg, 1.0)
            start = (met_deg + half_deg) / self.scan.sector_deg - share / 2
            passes = Train(self.scan.period_s, share * self.scan.period_s, start * self.scan.period_s)
            off_deg -= met_deg
        seen, aimed = math.radians(elevation_deg), math.radians(self.elevation_deg)
        cosine = math.sin(seen) * math.sin(aimed) + math.cos(seen) * math.cos(aimed) * math.cos(math.radians(off_deg))
        gain = max(cosine, 0.0) ** self.exponent if self.exponent else 1.0
        if self.pattern == "dipole":  # short, and upright
            gain = math.cos(seen) ** 2
        return max(gain * math.cos(math.radians(tilt_deg - self.tilt_deg)) ** 2, 10 ** (self.floor_db / 10)), passes
