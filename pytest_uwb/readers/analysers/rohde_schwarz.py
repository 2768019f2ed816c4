"""The ASCII export (.DAT) of R&S analysers and test receivers."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from pytest_uwb.errors import InputError
from pytest_uwb.readers.series import Series
from pytest_uwb.readers.text.checks import check_count, check_markers, has_data, is_key
from pytest_uwb.readers.text.header import RBW, Header, fold, with_settings
from pytest_uwb.readers.text.rows import Block, Line, Sheet, find, scan
from pytest_uwb.readers.text.units import level_unit, scaled

_CISPR_BANDWIDTHS = (200, 9e3, 120e3, 1e6)


def read(lines: list[str], path: Path) -> list[Series] | None:
    start = find(lines, r'values[\s"]*[;,\t ]')
    if start is None or find(lines[:start], r"type\b|x-unit|trace mode") is None:
        return None
    sheet = scan(lines, path, start)
    check_markers(sheet, "values")
    _check_trailer(sheet)
    general: list[Line] = []
    window: list[Line] = []
    found = []
    for block in sheet.blocks:
        # The header has three levels: the instrument, each window, and each trace.
        trace: list[Line] = []
        level = trace
        for line in block.header:
            if is_key(line, "type") or line is sheet.blocks[0].header[0]:
                level = general = []
                window = []
            if is_key(line, "window"):
                level = window = []
            elif is_key(line, r"trace\d*"):
                level = trace = []
            level.append(line)
        found += _traces(sheet, block, general, window, trace or block.header[-1:])
    return found


def _check_trailer(sheet: Sheet) -> None:
    """Only blank traces may follow the last rows."""
    traces = [line for line in sheet.trailer if is_key(line, r"trace\d*")]
    blank = [line for line in sheet.trailer if fold(line.text) == "tracemodeblank"]
    if len(traces) > len(blank):
        raise InputError("the file is cut short: its last trace has no rows", sheet.path, traces[-1].number)


def _traces(sheet: Sheet, block: Block, general: list[Line], window: list[Line], trace: list[Line]) -> list[Series]:
    """The traces of a block: one, or several side by side, each under its own 'Values'."""
    starts = [index for index, cell in enumerate(block.header[-1].cells) if fold(cell) == "values"]
    found: list[Series] = []
    for start, end in zip(starts, [*starts[1:], 10**6], strict=True):
        own = [line.cells[start:end] for line in trace]
        header = Header.layered([line.cells for line in general], [line.cells for line in window], own)
        check_count(sheet, block, header.text("values") or "")
        columns = [column for column, (cell, _) in enumerate(block.layout) if start <= cell < end]
        auto_peak = fold(header.text("detector") or "") == "autopeak"
        if len(columns) != 2 and not (auto_peak and len(columns) == 3):
            cause = f"expected a frequency and a level in each row, found {len(columns)} numbers"
            raise InputError(cause, sheet.path, int(block.lines[0]))
        if fold(header.text("tracemode") or "") == "blank" or not has_data(sheet, block, columns[1]):
            continue
        x, x_unit = scaled(block.values[:, columns[0]], header.text("xunit"))
        y = block.values[:, columns[1:]].max(axis=1)
        number = re.fullmatch(r"trace(\d+)", fold("".join(own[0][:2])))
        name = f"Trace {number[1] if number else len(found) + 1}"
        if sum(is_key(line, "window") for other in sheet.blocks for line in other.header) > 1:
            name = f"Window {header.text('window')} {name}"
        series = with_settings(Series(name, x, y, x_unit, level_unit(header.text("yunit"))), header, "Hz", "s")
        parts = _by_scan(series, general, sheet.path)
        if fold(header.text("mode") or "") == "receiver" and not header.text("filtertype"):
            parts = [replace(part, rbw_is_6db=part.rbw_hz in _CISPR_BANDWIDTHS) for part in parts]
        found += parts
    return found


def _by_scan(series: Series, general: list[Line], path: Path) -> list[Series]:
    """A receiver joins scans of different bandwidths into one trace. Each becomes a series of its own."""
    starts = [index for index, line in enumerate(general) if is_key(line, r"(scan|range)\d+")]
    if len(starts) < 2 or series.rbw_hz:
        return [series]
    parts = []
    free = np.ones(len(series.x), dtype=bool)
    for start, end in zip(starts, [*starts[1:], len(general)], strict=True):
        header = Header(line.cells for line in general[start:end])
        low, high = header.quantity("start", "Hz", "Hz") or 0, header.quantity("stop", "Hz", "Hz") or 0
        inside = free & (series.x >= low) & (series.x <= high)
        # Where scans meet, the frequency may be listed once for each.
        inside[1:] &= ~(inside[:-1] & (series.x[1:] == high) & (series.x[:-1] == high))
        free &= ~inside
        if inside.any():
            name = f"{series.name} {general[start].cells[0].rstrip(':')}"
            rbw = header.quantity(RBW, "Hz", "Hz")
            parts.append(replace(series, name=name, x=series.x[inside], y=series.y[inside], rbw_hz=rbw))
    if free.any():
        raise InputError(f"{series.name} has a point at {series.x[free][0]:g} Hz, outside every scan", path)
    return parts
