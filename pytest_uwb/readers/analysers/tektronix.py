"""The CSV export of Tektronix RSA analysers and SignalVu."""

import math
import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.errors import InputError
from pytest_uwb.readers.series import Series
from pytest_uwb.readers.text.analyser_settings import with_settings
from pytest_uwb.readers.text.checks import check_count, check_markers, has_data
from pytest_uwb.readers.text.dialect import NUMBER
from pytest_uwb.readers.text.header import POINTS, Header, fold
from pytest_uwb.readers.text.rows import Block, Sheet, find, scan
from pytest_uwb.readers.text.units import Axis, level_unit, scaled

Section = tuple[str, list[list[str]]]


def read(lines: list[str], path: Path) -> list[Series] | None:
    """Return the file's traces, or None for another layout."""
    if (start := find(lines, r"\[traces?\]")) is None or find(lines, "numberpoints") is None:
        return None
    levels_only = _levels_only(lines, start)
    sheet = scan(levels_only or lines, path, start)
    check_markers(sheet, "xstop|xunits|numberpoints")
    sections = _sections([line.cells for line in sheet.blocks[0].header])
    general = [row for title, rows in sections if title in ("globalparameters", "parameters") for row in rows]
    found = []
    for block in sheet.blocks:
        title, rows = _sections([line.cells for line in block.header])[-1]
        if title != "trace" or len(block.layout) != 2:
            raise InputError("expected a [Trace] section with two numbers in each row", path, int(block.lines[0]))
        own = Header(rows)
        check_count(sheet, block, own.text(POINTS))
        name, unit = rows[0][0], "".join(rows[0][2:3])
        x, x_unit, column = _axis(sheet, block, own, bool(levels_only))
        if has_data(sheet, block, column):
            header = Header.layered(general, _settings_of(name, sections))
            series = with_settings(Series(name, x, block.values[:, column], x_unit, level_unit(unit)), header)
            found.append(_with_filters(series, sections))
    return found


def _levels_only(lines: list[str], start: int) -> list[str] | None:
    """Some models write no frequencies. A stand-in for them lets the usual row parser check the levels."""
    lone = re.compile(rf"\s*({NUMBER})[\s,]*").fullmatch
    first = next((line for line in lines[start:] if re.match(r"\s*[-+]?\d", line)), "")
    return [f"{match[1]},0" if (match := lone(line)) else line for line in lines] if lone(first) else None


def _sections(rows: list[list[str]]) -> list[Section]:
    sections: list[Section] = [("", [])]
    for row in rows:
        if row[0].startswith("["):
            sections.append((fold(row[0]), []))
        else:
            sections[-1][1].append(row)
    return sections


def _axis(sheet: Sheet, block: Block, own: Header, levels_only: bool) -> tuple[Floats, Axis | None, int]:
    """Return the x values and the column of the levels. The order of the columns differs between displays."""
    if not own.all("xstart"):
        x, unit = scaled(block.values[:, 0], own.text("xunits"))
        if (np.diff(x) < 0).any() and (np.diff(block.values[:, 1]) > 0).all():
            return *scaled(block.values[:, 1], own.text("xunits")), 0
        return x, unit, 1
    ends = [sheet.dialect.number(own.text(key) or "") for key in ("xstart", "xstop")]
    written = "".join(own.all("xstart")[0][1:2]) or own.text("xunits")
    if ends[0] and ends[1]:
        low, high = ends[0][0], ends[1][0]
        if levels_only:
            return *scaled(np.linspace(low, high, len(block.values)), written), 0
        step = abs(high - low) / len(block.values)
        for column in (1, 0):
            if np.allclose(block.values[[0, -1], column], (low, high), rtol=0, atol=step):
                return *scaled(block.values[:, column], written), 1 - column
    raise InputError("neither column runs from XStart to XStop", sheet.path, int(block.lines[-1]))


def _settings_of(name: str, sections: list[Section]) -> list[list[str]]:
    own = [rows for title, rows in sections if title == "traceparameters" and rows and fold(rows[0][0]) == fold(name)]
    rows = [row for row in (own[0] if own else []) if fold(row[0]) != "detectortype"]
    # The EMC display lists many detectors. That of trace "Scan1" follows "scandetector1 Enabled".
    everything = [row for _, section in sections for row in section]
    switch = re.sub(r"(\d+)$", r"detector\1enabled", fold(name))
    return rows + [after for row, after in pairwise(everything) if fold(row[0]) == switch != fold(name)]


def _with_filters(series: Series, sections: list[Section]) -> Series:
    everything = Header(row for _, rows in sections for row in rows)
    switches = {fold(cell) for cells in everything.all("(vbw|videobandwidth)enabled?") for cell in cells if cell}
    vbw = math.inf if switches == {"false"} else everything.quantity("videobandwidth", "Hz", None)
    cispr = series.rbw_is_6db or fold(series.detector_as_written or "").startswith(("cispr", "quasi"))
    return replace(series, vbw_hz=vbw, rbw_is_6db=cispr)
