"""Reads a file of any known layout, going by its content."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from pytest_uwb.errors import InputError
from pytest_uwb.readers.analysers import (
    anritsu,
    fieldfox,
    keysight,
    rohde_schwarz,
    scan_table,
    scope_fft,
    siglent,
    tektronix,
)
from pytest_uwb.readers.patterns import files as patterns
from pytest_uwb.readers.series import Series
from pytest_uwb.readers.tables import columns, line_list, touchstone
from pytest_uwb.readers.text import workbook
from pytest_uwb.readers.text.decoding import binary_cause, read_bytes, read_head, read_text
from pytest_uwb.readers.text.rows import NoData, split_lines
from pytest_uwb.readers.waveforms.captures import is_waveform

Reader = Callable[[Path], list[Series] | None]

# Each returns None for a file that is not its own.
_LAYOUTS = (
    touchstone.read,
    patterns.read,
    rohde_schwarz.read,
    line_list.read,
    keysight.read_emi_scan,
    keysight.read_x_series,
    keysight.read_esa,
    keysight.read_n9340,
    fieldfox.read,
    siglent.read,
    tektronix.read,
    anritsu.read,
    scope_fft.read,
)


def read_file(path: Path, readers: Sequence[Reader] = ()) -> list[Series]:
    """Return every trace with data, value column or S-parameter of a file. A lab's own readers are asked first."""
    is_workbook = workbook.is_workbook(read_head(path))
    found = from_lab(path, readers)
    if found is None and binary_cause(read_head(path), path) and is_waveform(path):
        raise InputError("this is a waveform, but a trace or table is needed here", path)
    if found is None and is_workbook:
        found = _from_workbook(read_bytes(path), path)
    elif found is None:  # each form of a long file is let go before the next is made, which keeps the time linear
        found = _from_lines(split_lines(read_text(path), path), path)
    if not found:
        raise InputError("every trace in the file is blank", path)
    for series in found:
        _check(series, path)
    return found


def from_lab(path: Path, readers: Sequence[Reader]) -> list[Series] | None:
    """Return what the first of a lab's readers that knows the file makes of it."""
    for reader in readers:
        try:
            if (found := reader(path)) is not None:
                return found
        except (ValueError, LookupError, OSError) as error:  # what a parser raises on a bad file
            name = getattr(reader, "__qualname__", "of a plug-in")
            raise InputError(f"the reader {name} failed: {type(error).__name__}: {error}", path) from error
    return None


def _from_workbook(data: bytes, path: Path) -> list[Series]:
    found = {}
    for title, text in workbook.sheets(data, path).items():
        try:
            found[title] = _from_lines(split_lines(text, path), path)
        except NoData:  # a cover sheet, or notes
            continue
        except InputError as error:
            raise InputError(error.cause, path, error.line, f"sheet {title}") from None
    if not found:
        raise InputError("no data found: no sheet has rows of at least two numbers, a frequency and a value", path)
    return [
        replace(one, name=f"{title} {one.name}") if len(found) > 1 else one
        for title, series in found.items()
        for one in series
    ]


def _from_lines(lines: list[str], path: Path) -> list[Series]:
    ranges = scan_table.take_out(lines)
    return [part for series in _by_layout(lines, path) for part in scan_table.apply(series, ranges, path)]


def _by_layout(lines: list[str], path: Path) -> list[Series]:
    for layout in _LAYOUTS:
        if (found := layout(lines, path)) is not None:
            return found
    return columns.read(lines, path)


def _check(series: Series, path: Path) -> None:
    if np.ndim(series.x) != 1 or np.shape(series.x) != np.shape(series.y) or not len(series.x):
        raise InputError(f"{series.name} does not have one value for each frequency", path)
    if not (np.isfinite(series.x).all() and np.isfinite(series.y).all()):
        raise InputError(f"{series.name} holds values that are not finite numbers", path)
