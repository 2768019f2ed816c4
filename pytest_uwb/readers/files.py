"""Reads a file of any known layout, going by its content."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from pytest_uwb.errors import InputError
from pytest_uwb.readers import table, touchstone
from pytest_uwb.readers.rows import split_lines
from pytest_uwb.readers.series import Series
from pytest_uwb.readers.text import decode, read_bytes

Reader = Callable[[Path], list[Series] | None]

# Each returns None for a file that is not its own.
_LAYOUTS = (touchstone.read,)


def read_file(path: Path, readers: Sequence[Reader] = ()) -> list[Series]:
    """Every trace with data, value column or S-parameter of a file. A lab's own readers are asked first."""
    data = read_bytes(path)
    found = _from_lab(path, readers)
    if found is None:
        found = _from_lines(split_lines(decode(data, path), path), path)
    if not found:
        raise InputError("every trace in the file is blank", path)
    for series in found:
        _check(series, path)
    return found


def _from_lab(path: Path, readers: Sequence[Reader]) -> list[Series] | None:
    for reader in readers:
        try:
            if (found := reader(path)) is not None:
                return found
        except (ValueError, LookupError, OSError) as error:  # what a parser raises on a bad file
            name = getattr(reader, "__qualname__", "of a plug-in")
            raise InputError(f"the reader {name} failed: {type(error).__name__}: {error}", path) from error
    return None


def _from_lines(lines: list[str], path: Path) -> list[Series]:
    for layout in _LAYOUTS:
        if (found := layout(lines, path)) is not None:
            return found
    return table.read(lines, path)


def _check(series: Series, path: Path) -> None:
    if np.ndim(series.x) != 1 or np.shape(series.x) != np.shape(series.y) or not len(series.x):
        raise InputError(f"{series.name} does not have one value for each frequency", path)
    if not (np.isfinite(series.x).all() and np.isfinite(series.y).all()):
        raise InputError(f"{series.name} holds values that are not finite numbers", path)
