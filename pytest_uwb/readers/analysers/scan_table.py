"""The scan table of a test receiver: the frequency ranges of one trace, each with its own bandwidth."""

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pytest_uwb.errors import InputError
from pytest_uwb.readers.series import Series
from pytest_uwb.readers.text.analyser_settings import CISPR_BANDWIDTHS_HZ
from pytest_uwb.readers.text.corrections import applied_corrections, header_warnings
from pytest_uwb.readers.text.dialect import Dialect
from pytest_uwb.readers.text.header import POINTS, RBW, Header
from pytest_uwb.readers.text.rows import find

_HEADINGS = r'(?=.*\bstart\b)(?=.*\bstop\b)(?!.*[,;\t][\s"]*[-+]?\d)(?=.*[,;\t])[a-z#]'


class ScanRange(NamedTuple):
    """One row of a scan table."""

    name: str
    low_hz: float
    high_hz: float
    rbw_hz: float | None
    header: Header = Header([])  # the whole row


def take_out(lines: list[str]) -> list[ScanRange]:
    """Return the ranges of a scan table within the header, and blank its lines, so that it is not taken for data."""
    first = find(lines, _HEADINGS)
    if first is None:
        return []
    dialect = Dialect(next(mark for mark in ";\t," if mark in lines[first]))
    keys = dialect.cells(lines[first])
    ranges: list[ScanRange] = []
    end = first + 1
    for index in range(first + 1, len(lines)):
        cells = dialect.cells(lines[index])
        if not cells:
            continue
        header = Header([key, cell] for key, cell in zip(keys, cells, strict=False))
        low_hz, high_hz = (header.quantity(f"{edge}(freq(uency)?)?", "Hz", "Hz") for edge in ("start", "stop"))
        if len(cells) != len(keys) or high_hz is None:
            break
        name = f"Range {len(ranges) + 1}"
        ranges.append(ScanRange(name, low_hz or 0.0, high_hz, header.quantity(RBW, "Hz", "Hz"), header))
        end = index + 1
    if not ranges or find(lines[end:], r"[-+]?\d") is None:  # with no rows after it, it is the data
        return []
    lines[first:end] = [""] * (end - first)
    return ranges


def apply(series: Series, ranges: list[ScanRange], path: Path) -> list[Series]:
    """Return the part of a trace in each range of the scan table, with that range's settings."""
    if not ranges:
        return [series]
    if series.x_unit is None:  # the points must lie in the ranges, which checks this unit
        series = replace(series, x_unit="Hz")
    parts = split_by_range(series, ranges, path)
    last = next(one for one in reversed(ranges) if one.low_hz <= parts[-1].x[-1] <= one.high_hz)
    points = last.header.text(f"scanpoints|{POINTS}") or ""
    # The first point of a range may be listed only as the last of the range before.
    if re.fullmatch(r"\d{1,9}", points) and len(parts[-1].x) < int(points) - (len(parts) > 1):
        cause = f"the scan table says {points} points, but the trace has {len(parts[-1].x)}: it is cut short"
        raise InputError(cause, path)
    parts = [replace(part, rbw_is_6db=part.rbw_is_6db and part.rbw_hz in CISPR_BANDWIDTHS_HZ) for part in parts]
    return [replace(parts[0], name=series.name)] if len(parts) == 1 else parts


def split_by_range(series: Series, ranges: list[ScanRange], path: Path) -> list[Series]:
    """Return a series for each range that holds points. A point outside every range is refused."""
    parts = []
    is_left = np.ones(len(series.x), dtype=bool)
    for one in ranges:
        inside = is_left & (series.x >= one.low_hz) & (series.x <= one.high_hz)
        # Where ranges meet, the frequency may be listed once for each.
        inside[1:] &= ~(inside[:-1] & (series.x[1:] == one.high_hz) & (series.x[:-1] == one.high_hz))
        is_left &= ~inside
        if inside.any():
            part = replace(
                series,
                name=f"{series.name} {one.name}",
                x=series.x[inside],
                y=series.y[inside],
                rbw_hz=one.rbw_hz or series.rbw_hz,
                corrections=series.corrections + applied_corrections(one.header),
                warnings=series.warnings + header_warnings(one.header),
            )
            parts.append(part)
    if is_left.any():
        raise InputError(f"{series.name} has a point at {series.x[is_left][0]:g} Hz, outside every scan", path)
    return parts
