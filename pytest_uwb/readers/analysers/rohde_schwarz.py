"""The ASCII export (.DAT) of R&S analysers and test receivers."""

import re
from dataclasses import replace
from pathlib import Path

from pytest_uwb.errors import InputError
from pytest_uwb.readers.analysers.scan_table import ScanRange, split_by_range
from pytest_uwb.readers.series import Series
from pytest_uwb.readers.text.analyser_settings import CISPR_BANDWIDTHS_HZ, with_settings
from pytest_uwb.readers.text.checks import check_count, check_markers, has_data, is_key
from pytest_uwb.readers.text.decoding import MAX_LINE_LENGTH
from pytest_uwb.readers.text.header import RBW, Header, fold
from pytest_uwb.readers.text.rows import Block, Line, Sheet, find, scan
from pytest_uwb.readers.text.units import level_unit, scaled


def read(lines: list[str], path: Path) -> list[Series] | None:
    """Return the traces of an R&S ASCII export, or None for another layout."""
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
    """Return the traces of a block: one, or several side by side, each under its own 'Values'."""
    starts = [index for index, cell in enumerate(block.header[-1].cells) if fold(cell) == "values"]
    found: list[Series] = []
    for start, end in zip(starts, [*starts[1:], MAX_LINE_LENGTH], strict=True):
        own = [line.cells[start:end] for line in trace]
        header = Header.layered([line.cells for line in general], [line.cells for line in window], own)
        columns = [column for column, (cell, _) in enumerate(block.layout) if start <= cell < end]
        _check_shape(sheet, block, header, len(columns))
        if fold(header.text("tracemode") or "") == "blank" or not has_data(sheet, block, columns[1]):
            continue
        x, x_unit = scaled(block.values[:, columns[0]], header.text("xunit"))
        y = block.values[:, columns[1:]].max(axis=1)
        name = _trace_name(sheet, header, own[0], len(found) + 1)
        series = with_settings(Series(name, x, y, x_unit, level_unit(header.text("yunit"))), header, "Hz", "s")
        found += [_with_receiver_filter(part, header) for part in _by_scan(series, general, sheet.path)]
    return found


def _check_shape(sheet: Sheet, block: Block, header: Header, column_count: int) -> None:
    check_count(sheet, block, header.text("values") or "")
    is_auto_peak = fold(header.text("detector") or "") == "autopeak"  # which has a maximum and a minimum
    if column_count != 2 and not (is_auto_peak and column_count == 3):
        cause = f"expected a frequency and a level in each row, found {column_count} numbers"
        raise InputError(cause, sheet.path, int(block.lines[0]))


def _trace_name(sheet: Sheet, header: Header, first_cells: list[str], position: int) -> str:
    number = re.fullmatch(r"trace(\d+)", fold("".join(first_cells[:2])))
    name = f"Trace {number[1] if number else position}"
    if sum(is_key(line, "window") for block in sheet.blocks for line in block.header) > 1:
        return f"Window {header.text('window')} {name}"
    return name


def _with_receiver_filter(series: Series, header: Header) -> Series:
    """A test receiver's CISPR bandwidths are 6 dB bandwidths, unless the header names the filter."""
    if fold(header.text("mode") or "") == "receiver" and not header.text("filtertype"):
        return replace(series, rbw_is_6db=series.rbw_hz in CISPR_BANDWIDTHS_HZ)
    return series


def _by_scan(series: Series, general: list[Line], path: Path) -> list[Series]:
    """A receiver joins scans of different bandwidths into one trace. Each becomes a series of its own."""
    starts = [index for index, line in enumerate(general) if is_key(line, r"(scan|range)\d+")]
    if len(starts) < 2 or series.rbw_hz:
        return [series]
    ranges = []
    for start, end in zip(starts, [*starts[1:], len(general)], strict=True):
        header = Header(line.cells for line in general[start:end])
        low_hz, high_hz = (header.quantity(key, "Hz", "Hz") or 0 for key in ("start", "stop"))
        ranges.append(ScanRange(general[start].cells[0].rstrip(":"), low_hz, high_hz, header.quantity(RBW, "Hz", "Hz")))
    return split_by_range(series, ranges, path)
