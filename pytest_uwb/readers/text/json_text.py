"""Parses the JSON of metadata and settings files."""

import json
from pathlib import Path
from typing import Any

from pytest_uwb.errors import InputError


def parse_json(text: str, path: Path) -> Any:
    """Return the document. A key with two different values is refused, since one of them would be lost."""
    try:
        return json.loads(text, object_pairs_hook=_object_without_repeats)
    except (ValueError, RecursionError) as error:
        cause = f"not valid JSON: {getattr(error, 'msg', error)}"
        raise InputError(cause, path, getattr(error, "lineno", None)) from None


def _object_without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for key, value in pairs:
        if key in values and values[key] != value:
            raise ValueError(f"{key} has two values")
        values[key] = value
    return values
