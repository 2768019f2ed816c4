"""The parts of a limits file that are not tables of levels: times, directions, and what a device must detect."""

import math
from typing import Annotated, Any, Literal

from pydantic import Field, PlainValidator, TypeAdapter, ValidationError

from pytest_uwb.api import MHz, Span
from pytest_uwb.api.keys import (
    Angle,
    Decibels,
    Density,
    Duration,
    Frequency,
    LongTime,
    Model,
    OpenRange,
    Power,
    Range,
    Share,
    Text,
    Word,
)

EVERYWHERE = Span(0.0, math.inf)


def _read(key_type: Any, value: object) -> Any:
    """Return a value as a key of this type reads it, or raise ValueError with that type's own message."""
    try:
        return TypeAdapter(key_type).validate_python(value)
    except ValidationError as error:
        raise ValueError(error.errors()[0]["msg"].removeprefix("Value error, ")) from None


def _per_megahertz(value: object) -> float:
    found = _read(Density, value)
    if found.per_hz != MHz:
        raise ValueError(f"{value!r} is not in dBm/MHz")
    return float(found.dbm)


def _angles(value: object) -> tuple[float, float]:
    if not isinstance(value, list) or len(value) != 2:
        raise ValueError("expected two angles, such as [0°, 90°]")
    low, high = (_read(Angle, end) for end in value)
    if low >= high:
        raise ValueError(f"{value[0]} is not below {value[1]}")
    return low, high


def _elevations(value: object) -> tuple[float, float]:
    low, high = _angles(value)
    if low < -90 or high > 90:
        raise ValueError("an elevation lies between -90° and 90°, with the horizon at 0°")
    return low, high


def _threshold(value: object) -> tuple[float, bool]:
    """Return P_thresh in dB from the highest level and True, or as an e.i.r.p. in dBm and False."""
    if str(value).lower().endswith("db"):
        return -abs(_read(Decibels, value)), True
    return _read(Power, value), False


PerMegahertz = Annotated[float, PlainValidator(_per_megahertz)]
Threshold = Annotated[tuple[float, bool], PlainValidator(_threshold)]


class Region(Model):
    """A limit of indirect emissions (5.7) towards some directions."""

    range: OpenRange
    elevation_deg: Annotated[tuple[float, float], PlainValidator(_elevations)] = Field((-90, 90), alias="elevation")
    azimuth_deg: Annotated[tuple[float, float], PlainValidator(_angles)] = Field((0, 360), alias="azimuth")
    max_dbm: PerMegahertz = Field(alias="max")
    peak_dbm: Power | None = Field(None, alias="peak")  # in 50 MHz

    def __str__(self) -> str:
        around = "" if self.azimuth_deg == (0, 360) else ", azimuth {:g}° to {:g}°".format(*self.azimuth_deg)
        return "elevation {:g}° to {:g}°".format(*self.elevation_deg) + around


class DutyLimit(Model):
    """A limit on the share of an observation period for which the signal is in a range (5.11)."""

    range: OpenRange = EVERYWHERE
    max: Share
    period_s: Annotated[LongTime, Field(gt=0)] = Field(1.0, alias="period")  # T_obs


class LowDutyCycle(Model):
    """The limits that a device with the mitigation `ldc` keeps to."""

    source: Text | None = None
    longest_burst_s: Duration | None = Field(None, alias="longest_burst")
    mean_off_s: Duration | None = Field(None, alias="mean_off")  # over a second
    per_second: Share | None = None
    per_hour: Share | None = None
    unconfirmed: tuple[Literal["longest_burst", "mean_off", "per_second", "per_hour"], ...] = ()


class Zone(Model):
    """A zone of table 4: the highest mean density while a victim is over a detection threshold."""

    threshold_dbm: Power = Field(alias="threshold")
    max_dbm: PerMegahertz = Field(alias="max")


class Ramp(Model):
    """How a victim's level rises to the threshold in the in-operation test (figure 21)."""

    start_db: Annotated[Decibels, Field(gt=0, le=60)] = Field(alias="start")  # under the threshold
    step_db: Annotated[Decibels, Field(ge=0.1)] = Field(1.0, alias="step")
    duration_s: Duration = Field(alias="duration")  # until the threshold is reached


class DaaRange(Model):
    """A column of table 4, with table 5's peak level."""

    range: Range
    check_time_s: Duration = Field(alias="check_time")
    avoid_times_s: Annotated[dict[Annotated[str, Word], Duration], Field(min_length=1, alias="avoid_times")]
    bandwidth_hz: Frequency = Field(alias="bandwidth")
    zones: Annotated[tuple[Zone, ...], Field(min_length=1)]  # the first one's level is the non-interference mode's
    peak_dbm: Power = Field(alias="peak")  # in 50 MHz, in that mode


class LbtBand(Model):
    """A row of table 6."""

    range: Range
    threshold_dbm: PerMegahertz = Field(alias="threshold")
    listening_time_s: Duration = Field(alias="listening_time")
    switch_off_s: Duration | None = Field(None, alias="switch_off")  # only in a radar band
    silent_time_s: Duration | None = Field(None, alias="silent_time")  # else the listening time
