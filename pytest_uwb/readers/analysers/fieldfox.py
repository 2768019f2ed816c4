"""The CSV export of FieldFox handhelds, as spectrum analysers and as network analysers."""

import re
from dataclasses import replace
from pathlib import Path

from pytest_uwb.errors import InputError
from pytest_uwb.readers.series import Series
from pytest_uwb.readers.text.analyser_settings import trace_mode, with_settings
from pytest_uwb.readers.text.checks import check_ends, check_markers, has_data
from pytest_uwb.readers.text.header import Header, fold
from pytest_uwb.readers.text.rows import Block, Line, Sheet, find, scan
from pytest_uwb.readers.text.units import known_unit, level_unit, scaled

_ENTRY = re.compile(r"(?i)\W*((?:freq|time|data) unit|[^:=]+(?=[:=])|[a-z ]+?(?= [-+]?\d)|\w+)[\s:=]*(.*)")


def read(lines: list[str], path: Path) -> list[Series] | None:
    """Return the file's traces, or None for another layout."""
    start = find(lines, r'begin[\s",;]*$')
    if start is None or find(lines[:start], r"!\s*data\s") is None:
        return None
    sheet = scan(lines, path, start)
    check_ends(sheet)
    check_markers(sheet, "begin")
    for line in sheet.trailer[1:]:
        if line.cells[0].startswith("!") or sheet.dialect.number(line.cells[0]):
            raise InputError("the file is cut short or damaged: no data follows this line", path, line.number)
    general = [_entry(line) for line in sheet.blocks[0].header]
    found = []
    for block in sheet.blocks:
        found += _traces(sheet, block, Header.layered(general, map(_entry, block.header)))
    names = [series.name for series in found]
    return [
        replace(series, name=f"{series.name} {number}") if names.count(series.name) > 1 else series
        for number, series in enumerate(found, 1)
    ]


def _entry(line: Line) -> list[str]:
    text = ",".join(line.cells)
    match = re.match(r"(?i)!\s*(data) (?!unit)(.*)", text) or _ENTRY.match(text)
    return [match[1], *(cell.strip() for cell in re.split("[,;]", match[2]))] if match else []


def _traces(sheet: Sheet, block: Block, header: Header) -> list[Series]:
    names = next(iter(header.all("data")), [])
    if len(names) != len(block.layout):
        cause = f"the line '! DATA' names {len(names)} columns, but the rows hold {len(block.layout)}"
        raise InputError(cause, sheet.path, int(block.lines[0]))
    written = header.text("timeunit") or (None if fold(names[0]) == "time" else header.text("frequnit"))
    x, x_unit = scaled(block.values[:, 0], written)
    units = next(iter(header.all("dataunit")), [])
    found = []
    for column, name in enumerate(names[1:], 1):
        if "blank" in name.lower() or not has_data(sheet, block, column):
            continue
        unit = level_unit(units[column - 1] if len(units) == len(names) - 1 else header.text("dataunit"))
        series = Series(name, x, block.values[:, column], x_unit, unit, x_unit_as_written=known_unit(written or ""))
        series = replace(with_settings(series, header), trace_mode=trace_mode(name))
        # On a network analyser, "correction" is the calibration that every good measurement has.
        found.append(replace(series, corrections=()) if re.match(r"(?i)s\d\d", name) else series)
    return found
