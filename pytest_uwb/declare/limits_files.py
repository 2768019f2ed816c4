"""Reads a limits file over the files that it extends."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, TypeVar

from pytest_uwb.declare.document import Document, read_document
from pytest_uwb.declare.limits import Limits, Table
from pytest_uwb.declare.model import beside, suggestion, validate
from pytest_uwb.errors import InputError
from pytest_uwb.span import listed, merged

MAX_NAME_LENGTH = 250  # a longer name is an error to the file system
_NO_REQUIREMENTS = ("name", "source", "format", "extends", "unconfirmed", "edges", "bandwidth_conversion")
_LABELS = ("name", "source")  # any other key, left blank, would quietly lose a limit

L = TypeVar("L", bound=Limits)


def find_limits(name: str, folder: Path, profiles: Mapping[str, Path]) -> Path:
    """Return the bundled profile of this name, or else the file."""
    path = profiles.get(name.lower()) or beside(folder, name)
    if len(name) > MAX_NAME_LENGTH or not path.is_file():
        raise ValueError(f"{name!r} is neither a file nor a profile; {suggestion(name, list(profiles))}")
    return path


def load_limits(
    model: type[L], path: Path, profiles: Mapping[str, Path], lineage: list[Path], foreign: Collection[str] = ()
) -> L:
    """Return a limits file over what it extends, or over the standard's own limits. `lineage` gets each file read.

    The `foreign` keys are passed over: another suite, which reads the same file, checks and applies them.
    """
    lineage.append(path.resolve())
    document = _read_without(path, foreign)
    limits = validate(model, document)
    _refuse_blank_keys(document)
    parent_path = _parent_path(limits, document, path, profiles, lineage)
    if parent_path is None or parent_path == path:
        return limits.model_copy(update=_own_keys(limits, limits, path))

    parent = load_limits(model, parent_path, profiles, lineage, foreign)
    if not limits.extends and not limits.model_fields_set - {"name", "source", "format"}:
        raise InputError("this file sets no limit", path, 1)
    own = _own_keys(limits, parent, path)
    restated = {model.model_fields[key].alias or key for key in own}
    own["unconfirmed"] = (*limits.unconfirmed, *(key for key in parent.unconfirmed if key not in restated))
    combined = parent.model_copy(update=own)
    if limits.extends and not _is_bundled(path, profiles):
        _note_departures(combined, parent, own)
    return combined


def _read_without(path: Path, foreign: Collection[str]) -> Document:
    document = read_document(path)
    document.data = {key: value for key, value in document.data.items() if key.lower() not in foreign}
    if isinstance(marked := document.data.get("unconfirmed"), list):
        document.data["unconfirmed"] = [key for key in marked if str(key) not in foreign]
    return document


def _refuse_blank_keys(document: Document) -> None:
    for key, value in document.data.items():
        if value is None and key.lower() not in _LABELS:
            raise document.error((key,), "this key has no value: give it one, or remove it")


def _parent_path(
    limits: Limits, document: Document, path: Path, profiles: Mapping[str, Path], lineage: list[Path]
) -> Path | None:
    if not limits.extends:
        return limits.defaults
    try:
        parent_path = find_limits(limits.extends, path.parent, profiles)
    except ValueError as error:
        raise document.error(("extends",), str(error)) from None
    if parent_path.resolve() in lineage:
        raise document.error(("extends",), "these limits extend themselves")
    return parent_path


def _own_keys(limits: Limits, parent: Limits, path: Path) -> dict[str, Any]:
    """Return the keys that a file states. A table keeps the source and the edge rule of the file that states it."""
    own = {key: getattr(limits, key) for key in limits.model_fields_set}
    edges = own.get("edges") or parent.edges
    for key, value in own.items():
        if isinstance(value, Table):
            source = value.source or limits.source or path.name
            own[key] = value.model_copy(update={"source": source, "edges": value.edges or edges})
    own.setdefault("name", path.stem)
    return own


def _is_bundled(path: Path, profiles: Mapping[str, Path]) -> bool:
    return any(path.resolve().parent == profile.resolve().parent for profile in profiles.values())


def _note_departures(combined: Limits, parent: Limits, own: dict[str, Any]) -> None:
    """Keep what a user's file has replaced, so that a pass can say if it rests on the change."""
    departures = list(parent.departures)
    for key, value in own.items():
        before = getattr(parent, key)
        name = type(combined).model_fields[key].alias or key
        if isinstance(value, Table) and isinstance(before, Table):
            value._profile = before = before.profile or before
            kept = [segment.range for segment in value.segments]
            if dropped := merged(part for one in before.segments for part in one.range.without(kept)):
                departures.append(f"{name} has no limit for {listed(dropped)}")
        elif key not in _NO_REQUIREMENTS and before not in (None, (), value) and not _only_adds(before, value):
            departures.append(f"{name} is changed")
    combined._departures = tuple(departures)


def _only_adds(before: object, after: object) -> bool:
    return isinstance(before, tuple) and isinstance(after, tuple) and all(item in after for item in before)
