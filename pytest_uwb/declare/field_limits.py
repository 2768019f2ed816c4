"""Limits of the field strength below 30 MHz, which a loop antenna measures."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, PlainValidator, model_validator

from pytest_uwb.arrays import Floats
from pytest_uwb.declare.model import KeyProblem, Model
from pytest_uwb.declare.quantities import Decibels, Length, Range, Text, Word, split
from pytest_uwb.span import MHz, Span, kHz

LOOP_RANGE = Span(9 * kHz, 30 * MHz)  # bands A and B of CISPR 16-1-1
_UNITS = {"dbuv/m": "dBµV/m", "dbua/m": "dBµA/m"}


@dataclass(frozen=True)
class FieldStrength:
    """A level in dBµV/m or in dBµA/m."""

    db: float
    unit: str


def _field_strength(value: object) -> FieldStrength:
    amount, unit = split(value, "-3.5 dBµA/m")
    if unit.lower() == "uv/m" and amount > 0:
        return FieldStrength(20 * math.log10(amount), "dBµV/m")
    if unit.lower() not in _UNITS:
        raise ValueError(f"{value!r} is not a field strength: write it like -3.5 dBµA/m, 29.5 dBµV/m or 30 µV/m")
    return FieldStrength(float(amount), _UNITS[unit.lower()])


def _electric_field_dbuv(value: object) -> float:
    field = _field_strength(value)
    if field.unit != "dBµV/m":
        raise ValueError(f"{value!r} is not an electric field strength: write it like 45 dBµV/m or 180 µV/m")
    return field.db


AnyField = Annotated[FieldStrength, PlainValidator(_field_strength)]
ElectricField = Annotated[float, PlainValidator(_electric_field_dbuv)]  # held in dBµV/m


class FieldSegment(Model):
    """A limit that is flat, or falls by a number of dB for each decade of frequency."""

    range: Range
    max: AnyField  # at the lower end of the range
    falls_db: Annotated[Decibels, Field(ge=0)] = Field(0.0, alias="falls")
    distance_m: Length = Field(alias="distance")  # at which the limit holds
    detector: Annotated[Literal["quasi-peak", "average"], Word] = "quasi-peak"

    @model_validator(mode="after")
    def _in_range(self) -> Self:
        if not LOOP_RANGE.holds(self.range):
            raise KeyProblem(f"a loop antenna is used in {LOOP_RANGE}", "range")
        return self

    def limits_db(self, frequency_hz: Floats) -> Floats:
        """Return the limit at each frequency, in the unit of `max`."""
        return np.asarray(self.max.db - self.falls_db * np.log10(frequency_hz / self.range.low))


class FieldTable(Model):
    """The limits of the field strength below 30 MHz. Where two segments meet, both hold."""

    source: Text = ""
    segments: Annotated[tuple[FieldSegment, ...], Field(min_length=1)]
    # By how much a field is taken to fall over a decade of distance, for a loop that is nearer than the limit's.
    distance_decade_db: Annotated[Decibels, Field(ge=0, le=60)] | None = Field(None, alias="distance_decade")
    peak_over_average_db: Annotated[Decibels, Field(ge=0)] | None = Field(None, alias="peak_over_average")
    unconfirmed: Text | None = None  # what was not read in a source, as a sentence
