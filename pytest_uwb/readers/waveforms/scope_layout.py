"""Recognises an oscilloscope's text export from its first lines."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pytest_uwb.errors import InputError
from pytest_uwb.readers.text.dialect import Dialect, detect
from pytest_uwb.readers.text.header import RBW, Header, fold
from pytest_uwb.readers.text.rows import NO_VALUE
from pytest_uwb.readers.text.units import axis_unit, known_unit, split_heading

VOLTS = {"V": 1.0, "mV": 1e-3, "uV": 1e-6}
INTERVAL = "sampleinterval|xinc|increment"
COUNT = "recordlength|segmentsize|points"

_TIME = re.compile(r"xaxis|x|t|time\w*|seconds?|sequence|ins")
_CHANNEL = re.compile(r"(ch|chan|channel|c)[1-8a-d]\w*|ampl|volts?|voltage\w*")
_OVERRANGE = re.compile(r"(?i)[-+]?(inf(inity)?|∞)")
_SLOWEST_BARE_STEP_S = 1e-7


class Column(NamedTuple):
    cell: int
    name: str
    unit: str | None
    header: Header


@dataclass(frozen=True)
class Layout:
    dialect: Dialect
    first_row: int  # the index of its line
    columns: list[Column]
    time_cell: int | None
    seconds_per_unit: float | None  # None where the first column counts samples


def recognise(lines: list[str], path: Path) -> Layout | None:
    """None for anything else, such as a table or an analyser's zero-span trace."""
    dialect = _dialect(lines, path)
    rows = [dialect.cells(line) for line in lines]
    for index, row in enumerate(rows):
        if len(row) > 4 and fold(row[0]) == "recordlength" and dialect.number(row[3]) and dialect.number(row[4]):
            return _header_beside(dialect, rows, index)
        if row and dialect.number(row[0]) and all(dialect.number(cell) or _is_mark(cell) for cell in row):
            # A lone number above wider rows is a title, or a time without a sample.
            following = [len(other) for other in rows[index + 1 :] if other]
            if len(row) > 1 or following.count(1) > len(following) / 2:
                layout = _header_above(dialect, rows, index)
                return layout and replace(layout, first_row=_with_damaged_rows(rows, index))
    return None


def _with_damaged_rows(rows: list[list[str]], first: int) -> int:
    """Moves the first row up over those that start as rows do, so that they are refused and not taken for titles."""
    for index in reversed(range(first)):
        if rows[index] and not _starts_as_a_row(rows[index][0]):
            break
        first = index if len(rows[index]) == len(rows[first]) else first
    return first


def _starts_as_a_row(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+]?\d\S*", cell) or (NO_VALUE.fullmatch(cell) and "--" not in cell))


def is_overrange(cell: str) -> bool:
    return bool(_OVERRANGE.fullmatch(cell))


def _is_mark(cell: str) -> bool:
    return is_overrange(cell) or cell.lower() == "nan"


def _dialect(lines: list[str], path: Path) -> Dialect:
    """Rows of one number have no separator to go by. A decimal comma there is always after the first digit."""
    rows = [line.strip(' \t";,') for line in lines[-50:] if re.match(r'[\s"]*[-+]?[\d.]', line)]
    if rows and all(re.fullmatch(r"[-+]?\d(,\d+)?([eE][-+]?\d+)?", row) for row in rows) and "," in "".join(rows):
        return Dialect("\t" if "\t" in "".join(lines) else ";", ",")
    if rows and not any(re.search(r"[\s;,]", row) for row in rows):
        return Dialect(next((mark for mark in ";\t" if mark in "".join(lines)), ","))
    return detect(lines, path)


def _header_beside(dialect: Dialect, rows: list[list[str]], first: int) -> Layout:
    """Tektronix: for each channel, three columns of settings, then the time and the value."""
    columns: list[Column] = []
    for start in (cell for cell, text in enumerate(rows[first]) if fold(text) == "recordlength"):
        header = Header(row[start : start + 3] for row in rows[first : first + 60] if any(row[start : start + 1]))
        name = (header.text("source") or f"CH{len(columns) + 1}").split()[-1]
        columns.append(Column(start + 4, name, header.text("verticalunits?"), header))
    return Layout(dialect, first, columns, 3, 1.0)


def _header_above(dialect: Dialect, rows: list[list[str]], first: int) -> Layout | None:
    above, width = [row for row in rows[:first] if row], len(rows[first])
    settings = Header(row[at : at + 2] for row in above for at in range(len(row)))
    if settings.all(f"{RBW}|(start|cent(er|re))freq(uency)?|detector|xunit|xaxisunits?"):
        return None
    is_scope = bool(settings.all("sampleinterval|xinc|segmentsize|recordlength"))
    titles = [row for row in above[-4:] if len(row) >= width and _is_time(row[0])] if width > 1 else []
    if width > 1 and not titles and not is_scope:
        return _bare(dialect, rows, first) if all(len(row) == 1 or dialect.number(row[0]) for row in above) else None
    timed = bool(titles) or (width > 1 and not settings.all("xinc"))
    timed = timed or (width > 1 and _step(dialect, rows[first:]) is not None)
    if width == 1:
        titles = [row for row in above[-1:] if len(row) == 1 and not is_scope]
    elif titles and above[-1] is not titles[-1] and all(known_unit(cell) for cell in above[-1]):
        titles.append(above[-1])
    # Rigol heads two cells that no row has with Start and Increment, and puts their values beneath.
    beneath = [list(pair) for pair in zip(*(row[width:] for row in titles[:2]), strict=False)]
    columns: list[Column] = []
    for cell in range(int(timed), width):
        own = ([row[0], row[cell]] for row in above if len(row) == width > 2 and not dialect.number(row[0]))
        header = Header.layered((row[at : at + 2] for row in above for at in range(len(row))), own, beneath)
        name, unit = _heading(titles, cell)
        name = name or f"Channel {len(columns) + 1}"
        columns.append(Column(cell, name, unit or header.text("verticalunits?|yunits"), header))
    units = [known_unit(column.unit or "") for column in columns]
    if any(unit and (unit.startswith("dB") or axis_unit(unit)) for unit in units):
        return None
    named = any(_CHANNEL.fullmatch(fold(_heading(titles, column.cell)[0])) for column in columns)
    if not (is_scope or named or any(unit in VOLTS for unit in units)):
        if width > 1:
            return _bare(dialect, rows, first)
        if not _could_be_volts(dialect, [row[0] for row in rows[first:] if row]):
            return None
    if not timed:
        return Layout(dialect, first, columns, None, None)
    counts = any(fold(key) == "increment" for key, *_ in beneath)
    axis = axis_unit(_heading(titles, 0)[1] or "") or ("s", 1.0)
    return Layout(dialect, first, columns, 0, None if counts else axis[1])


def _is_time(heading: str) -> bool:
    name, unit = split_heading(heading)
    axis = axis_unit(unit or "")
    return axis[0] == "s" if axis else bool(_TIME.fullmatch(fold(name)))


def _heading(titles: list[list[str]], cell: int) -> tuple[str, str | None]:
    """The name and unit of a column, from one line or from two."""
    if not titles:
        return "", None
    name, unit = split_heading(titles[0][cell])
    if not unit and (other := re.fullmatch(r"(.*?)\s*[(\[](\w+)[)\]]", name)):
        name, unit = other[1], other[2]
    return name, (titles[1][cell].strip("()[]") or unit) if len(titles) > 1 else unit


def _step(dialect: Dialect, rows: list[list[str]]) -> float | None:
    """The step of the first column, if it rises as times do."""
    times = np.array([number[0] for row in rows if row and (number := dialect.number(row[0]))])
    rises = len(times) > 2 and (np.diff(times) >= 0).all() and times[-1] > times[0] and abs(times[0]) < 1
    return float(np.ptp(times)) / (len(times) - 1) if rises else None


def _bare(dialect: Dialect, rows: list[list[str]], first: int) -> Layout | None:
    """With no headings, only steps that no sweep has and values that no level has tell a waveform."""
    step, width = _step(dialect, rows[first:]), len(rows[first])
    values = [cell for row in rows[first:] for cell in row[1:]]
    if step is None or step > _SLOWEST_BARE_STEP_S or not _could_be_volts(dialect, values):
        return None
    return Layout(dialect, first, [Column(cell, f"Channel {cell}", None, Header([])) for cell in range(1, width)], 0, 1)


def _could_be_volts(dialect: Dialect, cells: list[str]) -> bool:
    """Volts swing about zero, and levels in dB do not."""
    values = [number[0] for cell in cells if (number := dialect.number(cell))]
    return bool(values) and bool(abs(np.median(values)) <= 5)


def setting(layout: Layout, column: Column, pattern: str, path: Path) -> float | None:
    """A number in the header, in its base unit."""
    if (text := column.header.text(pattern)) is None:
        return None
    if not (number := layout.dialect.number(text)) or not np.isfinite(number[0]):
        raise InputError(f"the header has {text[:40]!r} where a number belongs", path)
    return number[0] * (axis_unit(number[1] or "") or ("", 1.0))[1]
