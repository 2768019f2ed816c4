"""JSON Schemas: of the YAML files, for an editor's completion, and of results.json."""

from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pytest_uwb.declare.bench import BenchFile
from pytest_uwb.declare.device import Device
from pytest_uwb.declare.model import Model
from pytest_uwb.run.extensions import Extensions
from pytest_uwb.span import Span
from pytest_uwb.verdicts.record import Record

Schema = dict[str, Any]
_DRAFT = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
# A quantity is text with its unit. Whether the unit is right is for `pytest-uwb check` to say.
_SCALAR: Schema = {"type": ["string", "number", "boolean", "null"]}


def schemas(extensions: Extensions) -> dict[str, Schema]:
    """Return the schemas of the device, bench and limits files and of the record, by the stem of their file names."""
    device = _object(Device)
    profiles = {key: {"anyOf": [{"enum": sorted(suite.profiles)}, _SCALAR]} for key, suite in extensions.suites.items()}
    device["properties"]["standards"] = {"type": "object", "properties": profiles, "additionalProperties": _SCALAR}
    limits: Schema = {"type": "object", "properties": {}}
    for suite in extensions.suites.values():
        limits["properties"] = _object(suite.limits)["properties"] | limits["properties"]
    found = {"device": device, "bench": _object(BenchFile), "limits": limits, "results": Record.model_json_schema()}
    return {f"{name}.schema": _DRAFT | schema for name, schema in found.items()}


def _object(model: type[Model]) -> Schema:
    fields = {info.alias or name: info for name, info in model.model_fields.items()}
    return {
        "type": "object",
        **({"description": model.__doc__.splitlines()[0]} if model.__doc__ else {}),
        "properties": {key: _schema(info.annotation) for key, info in fields.items()},
        "required": [key for key, info in fields.items() if info.is_required()],
        "additionalProperties": False,
    }


def _schema(kind: Any) -> Schema:
    """Return the schema of a field's type."""
    origin, parts = get_origin(kind), [part for part in get_args(kind) if part is not NoneType]
    if origin is Annotated:
        return _schema(parts[0])
    if origin in (Union, UnionType):
        return _any_of(list(map(_schema, parts)))
    if origin is Literal:  # other letter case, and spaces for hyphens, are read too
        return _any_of([{"enum": parts}, _SCALAR])
    if origin is dict:
        return _mapping(*parts)
    if origin is tuple or kind is Span:
        return _array(parts)
    if _is_model(kind):
        return _any_of([_object(kind), *_short_forms(kind)])
    return _SCALAR


def _is_model(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, Model)


def _any_of(choices: list[Schema]) -> Schema:
    return choices[0] if len(choices) == 1 else {"anyOf": choices}


def _array(parts: list[Any]) -> Schema:
    has_any_length = parts[-1:] == [...]
    return {"type": "array", "items": _schema(parts[0]) if has_any_length else _SCALAR}


def _mapping(key: Any, value: Any) -> Schema:
    values = {} if value is Any else _schema(value)
    if get_origin(key) is Literal:
        return {"type": "object", "properties": dict.fromkeys(get_args(key), values), "additionalProperties": False}
    return {"type": "object", "additionalProperties": values}


def _short_forms(model: type[Model]) -> list[Schema]:
    """Return the schemas of a model's short forms, found by trying its `expand` on a scalar and on a list."""
    forms = [_SCALAR] if model.expand("1") != "1" else []
    if isinstance(expanded := model.expand([]), dict):
        forms.append(_object(model)["properties"][next(iter(expanded))])
    return forms
