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

_MAX_PROBLEMS_SHOWN = 10


class KeyProblem(ValueError):
    """Raised by a model's validator to blame one of its keys."""

    def __init__(self, cause: str, *location: str | int) -> None:
        super().__init__(cause)
        self.location = location


class Model(BaseModel):
    """A part of a YAML file. Its fields carry their unit in their name, and the file's key as their alias."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @classmethod
    def file_keys(cls) -> list[str]:
        """Return the keys as a file writes them."""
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
                raise KeyProblem(_unknown_key_message(key, list(known.values())), key)
            if known[key.lower()] in tidy:
                raise KeyProblem("this key is repeated, in another letter case", key)
            tidy[known[key.lower()]] = value
        return {key: value for key, value in tidy.items() if value is not None}

    @classmethod
    def expand(cls, data: Any) -> Any:
        """Turn a model's short form, if it has one, into its mapping."""
        return data


class File(Model):
    """A whole YAML file, with the version of its format."""

    format: Literal["1"] = "1"


def suggestion(word: str, known: list[str]) -> str:
    """Return the known word that is nearest to a misspelt one, or else all of them, as part of a message."""
    nearest = difflib.get_close_matches(word.lower(), known, n=1)
    return f"did you mean {nearest[0]}?" if nearest else f"choose from {', '.join(sorted(known))}"


def _unknown_key_message(key: str, known: list[str]) -> str:
    if ":" in key:
        return "put a space after the colon"
    if key[:1].isdigit():
        return 'unknown key; inside { }, a decimal comma needs quotes: "0,5"'
    return f"unknown key; {suggestion(key, known)}"


def unique_names(names: list[str], key: str) -> None:
    """Refuse a name that stands twice in the list under `key`."""
    for n, name in enumerate(names):
        if name in names[:n]:
            raise KeyProblem(f"the name {name!r} is used twice", key, n, "name")


def beside(folder: Path, name: str) -> Path:
    """Return the path of a file name that stands in a file in `folder`. The name may come from Windows."""
    return Path(os.path.normpath(folder / name.replace("\\", "/")))


def existing_file(name: Path | str, info: ValidationInfo) -> Path:
    """Return the path of a file that a YAML file names, and refuse one that does not exist."""
    assert info.context is not None
    folder = info.context["folder"]
    path = beside(folder, str(name))
    if info.context.get("untrusted") and not Path(os.path.realpath(path)).is_relative_to(folder.resolve()):
        raise ValueError(f"{name} lies outside the folder of this untrusted file")
    if not os.path.isfile(path):  # noqa: PTH113 - Path.is_file raises on a name that is too long
        raise ValueError(f"there is no file {path}")
    return path


FileName = Annotated[Path, AfterValidator(existing_file)]


def validate(model: type[M], document: Document, at: Location = ()) -> M:
    """Return the document, or its part at a location, as a model. Bad input names its file, line and key."""
    data: Any = document.data
    for part in at:
        data = data[part]
    try:
        return model.model_validate(
            data or {}, context={"folder": document.path.parent, "untrusted": document.untrusted}
        )
    except ValidationError as errors:
        # Pydantic also calls a list too short when it has items, but none that is valid.
        real = [error for error in errors.errors() if not (error["type"] == "too_short" and error["input"])]
        problems = [_explain(error, document, at) for error in real or errors.errors()]
    first, *others = sorted(problems, key=lambda problem: problem.line or 0)[:_MAX_PROBLEMS_SHOWN]
    raise InputError("\n".join([first.cause, *map(str, others)]), first.file, first.line, first.key)


def _explain(error: ErrorDetails, document: Document, at: Location) -> InputError:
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
