"""Limits files. Bundled profiles and users' files have the same form; each suite adds its own tables."""

from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, Field, PrivateAttr, model_validator

from pytest_uwb.declare.device import Device
from pytest_uwb.declare.model import File, KeyProblem, Model, suggestion
from pytest_uwb.declare.quantities import AnyLevel, OpenRange, Text, Word
from pytest_uwb.span import Span, hertz

# Which of two segments owns the frequency at which they meet.
Edges = Annotated[Literal["lower-segment", "upper-segment", "stricter"], Word]


class Segment(Model):
    """One limit over one range."""

    range: OpenRange
    max: AnyLevel
    requires: tuple[Annotated[str, Word], ...] = ()  # if all are met, this replaces the plain limit over its range
    unconfirmed: bool = False


class Table(Model):
    """Limits over frequency. A file gives a list of segments, or a mapping that also has the table's source."""

    source: Text | None = None
    edges: Edges | None = None
    segments: Annotated[tuple[Segment, ...], Field(min_length=1)]
    _profile: "Table | None" = PrivateAttr(None)

    @property
    def profile(self) -> "Table | None":
        """The table that this one replaces, if a user's file states it and extends other limits."""
        return self._profile

    @classmethod
    def expand(cls, data: Any) -> Any:
        """Return a bare list of segments as the mapping that it stands for."""
        return {"segments": data} if isinstance(data, list) else data

    @model_validator(mode="after")
    def _no_overlap(self) -> Self:
        for n, segment in enumerate(self.segments):
            for other in self.segments[:n]:
                if set(other.requires) == set(segment.requires) and other.range.overlap(segment.range):
                    raise KeyProblem(f"{segment.range} overlaps {other.range}", "segments", n, "range")
        return self

    @model_validator(mode="after")
    def _raises_a_plain_limit(self) -> Self:
        """Otherwise a device without the mitigation would have no limit at all."""
        plain = [segment.range for segment in self.segments if not segment.requires]
        for n, segment in enumerate(self.segments):
            if bare := segment.range.without(plain):
                cause = f"also state the limit that holds in {bare[0]} without {' and '.join(segment.requires)}"
                raise KeyProblem(cause, "segments", n, "requires")
        return self


def levels_in(bandwidth_hz: float | None, *others_hz: float) -> AfterValidator:
    """Return the check that a table's levels are in a bandwidth that its clause measures. None is a plain power."""

    def check(table: Table) -> Table:
        for n, segment in enumerate(table.segments):
            if segment.max.per_hz in (bandwidth_hz, *others_hz):
                continue
            if bandwidth_hz is None:
                cause = "this is a density, but a power belongs here, such as 0 dBm"
            else:
                units = " or ".join(f"dBm/{hertz(each)}" for each in (bandwidth_hz, *others_hz))
                found = "a power" if segment.max.per_hz is None else f"in {hertz(segment.max.per_hz)}"
                cause = f"this is {found}, but a density belongs here, in {units}"
            raise KeyProblem(cause, "segments", n, "max")
        return table

    return AfterValidator(check)


class Limits(File):
    """The keys that every limits file has. A suite subclasses this to add its tables."""

    defaults: ClassVar[Path | None] = None  # the limits that the standard itself states

    name: Text = "unnamed limits"
    source: Text | None = None
    extends: Text | None = None
    edges: Edges = "stricter"
    bandwidth_conversion: bool = False  # a recording in a narrower RBW may stand in (TS 103 052 6.13)
    extremes: tuple[Text, ...] = ()  # measurands that are also measured at the extreme conditions
    unconfirmed: tuple[Text, ...] = ()  # keys whose figure was not read in a source
    # Measurands that are also measured at the device's declared extremes, as far as the bench can set them.
    declared_extremes: tuple[Text, ...] = ()
    _departures: tuple[str, ...] = PrivateAttr(())

    @property
    def departures(self) -> tuple[str, ...]:
        """How a user's file may ask for less than the limits that it extends, apart from higher levels."""
        return self._departures

    @property
    def tables(self) -> dict[str, Table]:
        """The tables of levels that these limits state, by key."""
        return {key: value for key, value in self if isinstance(value, Table)}

    def range_faults(self, distance_m: float, span: Span, name: str, device: Device) -> list[str]:
        """Return why this standard rules out a path of this length, range and name. The check of the site asks."""
        return []

    @model_validator(mode="after")
    def _unconfirmed_keys_exist(self) -> Self:
        keys = self.file_keys()
        for n, key in enumerate(self.unconfirmed):
            if key not in keys:
                raise KeyProblem(f"unknown key; {suggestion(key, keys)}", "unconfirmed", n)
        return self
