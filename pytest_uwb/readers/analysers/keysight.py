"""The CSV exports of Keysight and Agilent X-series, ESA, PSA and N9340 analysers, and of their EMI receivers."""

import re
from dataclasses import replace
from pathlib import Path

from pytest_uwb.errors import InputError
from pytest_uwb.readers.series import Series
from pytest_uwb.readers.text.analyser_settings import trace_mode, with_settings
from pytest_uwb.readers.text.checks import check_count, check_markers, check_stop, has_data, only_block
from pytest_uwb.readers.text.header import POINTS, Header, fold
from pytest_uwb.readers.text.rows import find, scan
from pytest_uwb.readers.text.units import level_unit, scaled, split_heading

_FOR_EACH_TRACE = ("trace", "tracename", "tracetype", "detector", "tracemath")


def read_x_series(lines: list[str], path: Path) -> list[Series] | None:
    """Return the traces of an X-series or Rigol RSA export, or None for another layout."""
    start = find(lines, r'data[\s",;]*$')
    if start is None or find(lines[:start], "number of points|x axis unit") is None:
        return None
    sheet = scan(lines, path, start)
    block = only_block(sheet, "data")
    rows = [line.cells for line in block.header]
    # The model has no key: it follows the firmware's version.
    rows += [["model", row[1]] for row in rows[:6] if len(row) > 1 and re.match(r"(?i)[a-z]\.\d\d[.,]", row[0])]
    common = Header(rows)
    check_count(sheet, block, common.text(POINTS))
    count = len(block.layout) - 1
    if (names := common.all("tracename")) and len(names[0]) != count:
        cause = f"the header names {len(names[0])} traces, but the rows hold {count}"
        raise InputError(cause, path, int(block.lines[0]))
    x, x_unit = scaled(block.values[:, 0], common.text("xaxisunits?"))
    found = []
    for column in range(1, count + 1):
        if has_data(sheet, block, column):
            header = Header(_for_trace(row, column) for row in rows)
            name, unit = header.text("tracename") or f"Trace{column}", level_unit(header.text("yaxisunits?"))
            found.append(with_settings(Series(name, x, block.values[:, column], x_unit, unit), header, "Hz", "s"))
    return found


def _for_trace(row: list[str], column: int) -> list[str]:
    return [row[0], *row[column : column + 1]] if fold(row[0]) in _FOR_EACH_TRACE else row


def read_emi_scan(lines: list[str], path: Path) -> list[Series] | None:
    """Return the traces of an X-series frequency scan in EMI mode, or None for another layout."""
    start = find(lines, r'data[\s",;]*$')
    if start is None or find(lines[:start], "emi:|scan type") is None or find(lines[start:], r"trace\b") is None:
        return None
    sheet = scan(lines, path, start)
    check_markers(sheet, r"data|trace\w*|detector\w*")
    general = [line.cells for line in sheet.blocks[0].header]
    found: list[Series] = []
    for block in sheet.blocks:
        rows = [line.cells for line in block.header]
        x, x_unit = scaled(block.values[:, 0], Header(general).text("xaxisunits?") or "Hz")
        for column in range(1, len(block.layout)):
            header = Header.layered(general, [_for_trace(row, column) for row in rows])
            if has_data(sheet, block, column):
                name = f"Trace {header.text('trace') or len(found) + 1}"
                series = Series(name, x, block.values[:, column], x_unit, level_unit(header.text("yaxisunits?")))
                found.append(replace(with_settings(series, header, "Hz", "s"), rbw_is_6db=True))
    return found


def read_esa(lines: list[str], path: Path) -> list[Series] | None:
    """Return the traces of an ESA or PSA export, or None for another layout."""
    if (start := find(lines, r"num points:")) is None:
        return None
    if find(lines[start:], r'no\.?[\s"]*[,;\t]') is not None:  # the N9320 has this header over a plain table
        return None
    sheet = scan(lines, path, start)
    block = only_block(sheet, "[kmg]?hz|s|sec|")
    header = Header(line.cells for line in block.header)
    check_count(sheet, block, header.text(POINTS))
    width = len(block.layout)
    names, units = ((line.cells + [""] * width) for line in [block.header[0], *block.header][-2:])
    x, x_unit = scaled(block.values[:, 0], units[0])
    found = []
    for column in range(1, width):
        if has_data(sheet, block, column):
            name = names[column] if fold(names[column]).startswith("trace") else f"Trace {column}"
            series = Series(name, x, block.values[:, column], x_unit, level_unit(units[column]))
            found.append(with_settings(series, header))
    return found


def read_n9340(lines: list[str], path: Path) -> list[Series] | None:
    """Return the traces of an N9340 export, or None for another layout."""
    if (start := find(lines, r"trace data:?\s*\(unit")) is None:
        return None
    sheet = scan(lines, path, start)
    block = only_block(sheet, "(freq|time).*")
    # Several settings share a line, so any cell may be a key.
    header = Header(line.cells[at : at + 2] for line in block.header for at in range(len(line.cells)))
    unit = re.search(r"(?i)unit:\s*([^)]*)", lines[start])
    headings = block.header[-1].cells
    if len(headings) != len(block.layout):
        raise InputError(f"{len(headings)} headings stand over {len(block.layout)} columns", path, int(block.lines[0]))
    x, x_unit = scaled(block.values[:, 0], split_heading(headings[0])[1])
    if x_unit == "Hz":
        check_stop(sheet, block, x, header, "Hz")
    found = []
    for column, heading in enumerate(headings[1:], 1):
        name, _, state = heading.partition("(")
        if fold(state) != "blank" and has_data(sheet, block, column):
            series = Series(name.strip(), x, block.values[:, column], x_unit, level_unit(unit[1] if unit else None))
            found.append(replace(with_settings(series, header, "Hz", "s"), trace_mode=trace_mode(state)))
    return found
