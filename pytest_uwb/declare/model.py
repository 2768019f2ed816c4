"""The base of every file model, and validation errors turned into file, line, key and cause."""

import difflib
import os
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError, ValidationInfo, model_validator
from pydantic_core import ErrorDetails

from pytest_uwb.declare.document import Document, Location
from pytest_uwb.errors import InputError

M = TypeVar("M", bound=BaseModel)


class KeyProblem(ValueError):
    """Raised by a model's validator to blame one of its keys."""

    def __init__(self, cause: str, *location: str | int) -> None:
        super().__init__(cause)
        self.location = location


class Model(BaseModel):
    """Fields carry their unit in their name, and the file's key as their alias."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @classmethod
    def file_keys(cls) -> list[str]:
        return [info.alias or name for name, info in cls.model_fields.items()]

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        data = cls.expand(data)
        if not isinstance(data, dict):
            return data
        known = {key.lower(): key for key in cls.file_keys()}
        tidy: dict[str, Any] = {}
        for key, value in data.items():
            if key.lower() not in known:
                raise KeyProblem(_unknown(key, list(known.values())), key)
            if known[key.lower()] in tidy:
                raise KeyProblem("this key is repeated, in another letter case", key)
            tidy[known[key.lower()]] = value
        return {key: value for key, value in tidy.items() if value is not None}

    @classmethod
    def expand(cls, data: Any) -> Any:
        """Turn a model's short form, if it has one, into its mapping."""
        return data


class File(Model):
    format: Literal["1"] = "1"


def suggestion(word: str, known: list[str]) -> str:
    nearest = difflib.get_close_matches(word.lower(), known, n=1)
    return f"did you mean {nearest[0]}?" if nearest else f"choose from {', '.join(sorted(known))}"


def _unknown(key: str, known: list[str]) -> str:
    if ":" in key:
        return "put a space after the colon"
    if key[:1].isdigit():
        return 'unknown key; inside { }, a decimal comma needs quotes: "0,5"'
    return f"unknown key; {suggestion(key, known)}"


def unique_names(names: list[str], key: str) -> None:
    for n, name in enumerate(names):
        if name in names[:n]:
            raise KeyProblem(f"the name {name!r} is used twice", key, n, "name")


def beside(folder: Path, name: str) -> Path:
    """A file name is relative to the file that holds it, and may come from a Windows machine."""
    return Path(os.path.normpath(folder / name.replace("\\", "/")))


def existing_file(name: Path | str, info: ValidationInfo) -> Path:
    assert info.context is not None
    path = beside(info.context["folder"], str(name))
    if not os.path.isfile(path):  # noqa: PTH113 - Path.is_file raises on a name that is too long
        raise ValueError(f"there is no file {path}")
    return path


FileName = Annotated[Path, AfterValidator(existing_file)]


def validate(model: type[M], document: Document, at: Location = ()) -> M:
    """The document, or the part of it at a location, as a model."""
    data: Any = document.data
    for part in at:
        data = data[part]
    try:
        return model.model_validate(data or {}, context={"folder": document.path.parent})
    except ValidationError as errors:
        # Pydantic also calls a list too short when it has items, but none that is valid.
        real = [error for error in errors.errors() if not (error["type"] == "too_short" and error["input"])]
        problems = [_explained(error, document, at) for error in real or errors.errors()]
    first, *others = sorted(problems, key=lambda problem: problem.line or 0)[:10]
    raise InputError("\n".join([first.cause, *map(str, others)]), first.file, first.line, first.key)


def _explained(error: ErrorDetails, document: Document, at: Location) -> InputError:
    location = (*at, *(part for part in error["loc"] if part != "[key]"))
    raised = error.get("ctx", {}).get("error")
    if raised is not None:
        return document.error((*location, *getattr(raised, "location", ())), str(raised))
    plain = {
        "missing": "this key is required",
        "model_type": "expected `key: value` lines",
        "dict_type": "expected `key: value` lines",
        "tuple_type": "expected a list",
        "too_short": "this list is empty",
        "too_long": "this list has too many items (inside [ ], a decimal comma needs quotes)",
        "path_type": "expected a file name",
        "string_type": "this key has no value" if error["input"] is None else "expected one value",
        "bool_parsing": f"expected true or false, not {error['input']!r}",
    }
    cause = error["msg"].replace("Input should be", "expected")
    if isinstance(error["input"], str):
        cause += f", not {error['input']!r}"
    return document.error(location, plain.get(error["type"], cause))
