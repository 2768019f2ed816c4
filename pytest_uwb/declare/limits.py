"""Limits files. Bundled profiles and users' files have the same form; each suite adds its own tables."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self, TypeVar

from pydantic import AfterValidator, Field, model_validator

from pytest_uwb.declare.device import Device
from pytest_uwb.declare.document import read_document
from pytest_uwb.declare.model import File, KeyProblem, Model, beside, suggestion, validate
from pytest_uwb.declare.quantities import AnyLevel, OpenRange, Text, Word
from pytest_uwb.errors import InputError
from pytest_uwb.span import Span, hertz

# Which of two segments owns the frequency at which they meet.
Edges = Annotated[Literal["lower-segment", "upper-segment", "stricter"], Word]


class Segment(Model):
    range: OpenRange
    max: AnyLevel
    requires: tuple[Annotated[str, Word], ...] = ()  # if all are met, this replaces the plain limit over its range
    unconfirmed: bool = False


class Table(Model):
    """Written as a list of segments, or as a mapping that also gives the table's own source."""

    source: Text | None = None
    edges: Edges | None = None
    segments: Annotated[tuple[Segment, ...], Field(min_length=1)]

    @classmethod
    def expand(cls, data: Any) -> Any:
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
    """For a table's field: the reference bandwidths that its clause can measure. None is a plain power."""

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
    defaults: ClassVar[Path | None] = None  # the limits that the standard itself states

    name: Text = "unnamed limits"
    source: Text | None = None
    extends: Text | None = None
    edges: Edges = "stricter"
    bandwidth_conversion: bool = False  # a recording in a narrower RBW may stand in (TS 103 052 6.13)
    extremes: tuple[Text, ...] = ()  # measurands that are also measured at the extreme conditions
    unconfirmed: tuple[Text, ...] = ()  # keys whose figure was not read in a source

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


_LABELS = ("name", "source")  # any other key, left blank, would quietly lose a limit

L = TypeVar("L", bound=Limits)


def find_limits(name: str, folder: Path, profiles: Mapping[str, Path]) -> Path:
    """The bundled profile of that name, or the file."""
    path = profiles.get(name.lower()) or beside(folder, name)
    if len(name) > 250 or not path.is_file():
        raise ValueError(f"{name!r} is neither a file nor a profile; {suggestion(name, list(profiles))}")
    return path


def load_limits(
    model: type[L], path: Path, profiles: Mapping[str, Path], lineage: list[Path], foreign: Collection[str] = ()
) -> L:
    """A limits file over what it extends, over the standard's own limits. Each file read is added to `lineage`.

    The `foreign` keys are passed over: another suite, which reads the same file, checks and applies them.
    """
    lineage.append(path.resolve())
    document = read_document(path)
    document.data = {key: value for key, value in document.data.items() if key.lower() not in foreign}
    if isinstance(marked := document.data.get("unconfirmed"), list):
        document.data["unconfirmed"] = [key for key in marked if str(key) not in foreign]
    limits = validate(model, document)
    for key in (key for key, value in document.data.items() if value is None and key.lower() not in _LABELS):
        raise document.error((key,), "this key has no value: give it one, or remove it")
    try:
        parent_path = find_limits(limits.extends, path.parent, profiles) if limits.extends else model.defaults
        if limits.extends and parent_path and parent_path.resolve() in lineage:
            raise ValueError("these limits extend themselves")
    except ValueError as error:
        raise document.error(("extends",), str(error)) from None
    parent = None
    if parent_path and parent_path != path:
        parent = load_limits(model, parent_path, profiles, lineage, foreign)
    if parent and not limits.extends and not limits.model_fields_set - {"name", "source", "format"}:
        raise InputError("this file sets no limit", path, 1)

    own = {key: getattr(limits, key) for key in limits.model_fields_set}
    edges = own.get("edges") or (parent or limits).edges
    # A table keeps the source and the edge rule of the file that states it.
    for key, value in own.items():
        if isinstance(value, Table):
            source = value.source or limits.source or path.name
            own[key] = value.model_copy(update={"source": source, "edges": value.edges or edges})
    own["name"] = own.get("name", path.stem)
    if parent:
        restated = {model.model_fields[key].alias or key for key in own}
        own["unconfirmed"] = (*limits.unconfirmed, *(key for key in parent.unconfirmed if key not in restated))
    return (parent or limits).model_copy(update=own)
