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
    origin, parts = get_origin(kind), [part for part in get_args(kind) if part is not NoneType]
    if origin is Annotated or (origin in (Union, UnionType) and len(parts) == 1):
        return _schema(parts[0])
    if origin in (Union, UnionType):
        return {"anyOf": [_schema(part) for part in parts]}
    if origin is Literal:  # other letter case, and spaces for hyphens, are read too
        return {"anyOf": [{"enum": parts}, _SCALAR]}
    if origin is tuple or kind is Span:
        return {"type": "array", "items": _schema(parts[0]) if parts[-1:] == [...] else _SCALAR}
    if origin is dict:
        values = {} if parts[1] is Any else _schema(parts[1])
        if get_origin(parts[0]) is Literal:
            return {
                "type": "object",
                "properties": dict.fromkeys(get_args(parts[0]), values),
                "additionalProperties": False,
            }
        return {"type": "object", "additionalProperties": values}
    if isinstance(kind, type) and issubclass(kind, Model):
        return {"anyOf": [_object(kind), *_short_forms(kind)]} if _short_forms(kind) else _object(kind)
    return _SCALAR


def _short_forms(model: type[Model]) -> list[Schema]:
    forms = [_SCALAR] if model.expand("1") != "1" else []
    if isinstance(expanded := model.expand([]), dict):
        forms.append(_object(model)["properties"][next(iter(expanded))])
    return forms
