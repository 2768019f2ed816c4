"""Recognises an oscilloscope's text export from its first lines."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pytest_uwb.errors import InputError
from pytest_uwb.readers.analysers.scope_fft import horizontal_unit
from pytest_uwb.readers.text.dialect import Dialect, detect
from pytest_uwb.readers.text.header import RBW, Header, fold, key_and_value
from pytest_uwb.readers.text.headings import Heading, is_axis
from pytest_uwb.readers.text.rows import NO_VALUE
from pytest_uwb.readers.text.units import axis_unit, known_unit, split_heading
from pytest_uwb.readers.waveforms.scope_record import VOLTS
from pytest_uwb.readers.waveforms.waveform import IQ_NAMES

INTERVAL = "sampleinterval|xinc|increment"
RATE = "sampl(e|ing)(rate|freq(uency)?)"
COUNT = "recordlength|segmentsize|points"

_TIME = re.compile(r"xaxis|x|t|time\w*|seconds?|sequence|ins")
_CHANNEL = re.compile(r"(ch|chan|channel|c)[1-8a-d]\w*|ampl|volts?|voltage\w*")
_OVERRANGE = re.compile(r"(?i)[-+]?(inf(inity)?|∞)")
_ANALYSER_KEYS = f"{RBW}|(start|cent(er|re))freq(uency)?|detector|xunit|xaxisunits?"
_SLOWEST_BARE_STEP_S = 1e-7
_MAX_MEDIAN_V = 5.0
_SETTING_ROWS = 60


class Column(NamedTuple):
    """One column of samples."""

    cell: int
    name: str
    unit: str | None
    header: Header


@dataclass(frozen=True)
class Layout:
    """Where the samples and their times stand in a text export."""

    dialect: Dialect
    first_row: int  # the index of its line
    columns: list[Column]
    time_cell: int | None
    seconds_per_unit: float | None  # None where the first column counts samples
    header_unit_s: float = 1.0  # of the times in the header that name no unit of their own


def recognise(lines: list[str], path: Path) -> Layout | None:
    """Return the layout, or None for anything else, such as a table, a spectrum or an analyser's zero-span trace."""
    dialect = _dialect(lines, path)
    rows = [dialect.cells(line) for line in lines]
    for index, row in enumerate(rows):
        if len(row) > 4 and fold(row[0]) == "recordlength" and dialect.number(row[3]) and dialect.number(row[4]):
            return _header_beside(dialect, rows, index, path)
        if _is_first_row(dialect, rows, index):
            layout = _header_above(dialect, rows, index, path)
            return layout and replace(layout, first_row=_with_damaged_rows(rows, index))
    return None


def _is_first_row(dialect: Dialect, rows: list[list[str]], index: int) -> bool:
    """Return whether a line holds samples. A lone number above wider rows is a title, or a time without a sample."""
    row = rows[index]
    if not (row and dialect.number(row[0]) and all(dialect.number(cell) or _is_mark(cell) for cell in row)):
        return False
    widths = [len(other) for other in rows[index + 1 :] if other]
    return len(row) > 1 or widths.count(1) > len(widths) / 2


def _with_damaged_rows(rows: list[list[str]], first: int) -> int:
    """Move the first row up over those that start as rows do, so that they are refused and not taken for titles."""
    for index in reversed(range(first)):
        if rows[index] and not _starts_as_a_row(rows[index][0]):
            break
        first = index if len(rows[index]) == len(rows[first]) else first
    return first


def _starts_as_a_row(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+]?\d\S*", cell) or (NO_VALUE.fullmatch(cell) and "--" not in cell))


def is_overrange(cell: str) -> bool:
    """Return whether a cell is a scope's mark for a sample beyond its range."""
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


def _header_beside(dialect: Dialect, rows: list[list[str]], first: int, path: Path) -> Layout | None:
    """Tektronix writes three columns of settings for each channel, then the time and the value."""
    columns: list[Column] = []
    for start in (cell for cell, text in enumerate(rows[first]) if fold(text) == "recordlength"):
        header = Header(row[start : start + 3] for row in rows[first:][:_SETTING_ROWS] if any(row[start : start + 1]))
        name = (header.text("source") or f"CH{len(columns) + 1}").split()[-1]
        columns.append(Column(start + 4, name, header.text("verticalunits?"), header))
    scales = [_seconds_per_unit(horizontal_unit(column.header), path) for column in columns]
    if scales[0] is None:
        return None
    over_time = [column for column, scale in zip(columns, scales, strict=True) if scale]
    return Layout(dialect, first, over_time, 3, scales[0], scales[0])


def _seconds_per_unit(unit: str | None, path: Path) -> float | None:
    """Return the factor to seconds for the horizontal unit of a scope's export, or None if it is a frequency."""
    axis = axis_unit(unit or "s")
    if axis is None:
        raise InputError(f"the horizontal unit is {unit!r}, which is neither a time nor a frequency", path)
    return axis[1] if axis[0] == "s" else None


def _header_above(dialect: Dialect, rows: list[list[str]], first: int, path: Path) -> Layout | None:
    """Return the layout of a file whose settings and headings, if any, stand above its first row of samples."""
    above, width = list(filter(None, rows[:first])), len(rows[first])
    settings = Header(_keys_and_values(above))
    if iq_layout := _i_and_q(dialect, above, first, width, path):
        return iq_layout
    if settings.all(_ANALYSER_KEYS):
        return None
    is_scope = bool(settings.all("sampleinterval|xinc|segmentsize|recordlength"))
    titles = _titles(above, width, is_scope)
    if width > 1 and not (titles or is_scope):
        return None if _has_settings(dialect, above) else _bare(dialect, rows, first)
    time_cell = _time_cell(dialect, rows[first:], titles, settings)
    columns = _columns(dialect, above, titles, range(int(time_cell is not None), width))
    if any(map(_holds_no_samples, columns)):
        return None
    if is_scope or _are_voltages(columns, titles):
        return _with_time_axis(Layout(dialect, first, columns, time_cell, None), titles, path)
    return _bare(dialect, rows, first) if width > 1 else _lone_column(dialect, rows, first, columns)


def _has_settings(dialect: Dialect, above: list[list[str]]) -> bool:
    return any(len(row) > 1 and not dialect.number(row[0]) for row in above)


def _time_cell(dialect: Dialect, rows: list[list[str]], titles: list[list[str]], settings: Header) -> int | None:
    """Return 0 if the first column holds times. A header that gives their step may stand in for that column."""
    if len(rows[0]) > 1 and (titles or not settings.all("xinc") or _step(dialect, rows) is not None):
        return 0
    return None


def _holds_no_samples(column: Column) -> bool:
    """Return whether a column is in dB, or in a unit of frequency or time."""
    unit = known_unit(column.unit or "")
    return bool(unit and (unit.startswith("dB") or axis_unit(unit)))


def _are_voltages(columns: list[Column], titles: list[list[str]]) -> bool:
    """Return whether a column has the name of a scope's channel, or is in volts."""
    is_named = any(_CHANNEL.fullmatch(fold(_heading(titles, column.cell)[0])) for column in columns)
    return is_named or any(known_unit(column.unit or "") in VOLTS for column in columns)


def _keys_and_values(above: list[list[str]]) -> list[list[str]]:
    """Several settings may share a line, so any cell may be a key. A unit may follow the value."""
    return [
        row[at : at + 3] if known_unit("".join(row[at + 2 : at + 3])) else row[at : at + 2]
        for row in above
        for at in range(len(row))
    ]


def _i_and_q(dialect: Dialect, above: list[list[str]], first: int, width: int, path: Path) -> Layout | None:
    """Return the layout of a table that has columns headed I and Q, with or without a column of times first."""
    if not above or len(above[-1]) != width:
        return None
    titles = above[-1:]
    names = [fold(_heading(titles, cell)[0]) for cell in range(width)]
    is_timed = _is_time(titles[0][0])
    is_over_frequency = any(is_axis(Heading(*split_heading(cell))) and not _is_time(cell) for cell in titles[0])
    if is_over_frequency or not any(IQ_NAMES.get(name) in names for name in names):
        return None
    header = Header(key_and_value(",".join(row), row) for row in above[:-1])
    columns = _columns(dialect, above[:-1], titles, range(int(is_timed), width))
    columns = [column._replace(header=header) for column in columns]
    return _with_time_axis(Layout(dialect, first, columns, 0 if is_timed else None, None), titles, path)


def _titles(above: list[list[str]], width: int, is_scope: bool) -> list[list[str]]:
    """Return the line that heads the columns, and the line of units under it if there is one."""
    if width == 1:
        return [row for row in above[-1:] if len(row) == 1 and not is_scope]
    titles = [row for row in above[-4:] if len(row) >= width and _is_time(row[0])]
    if titles and above[-1] is not titles[-1] and len(above[-1]) >= width and all(map(known_unit, above[-1])):
        titles.append(above[-1])
    return titles


def _columns(dialect: Dialect, above: list[list[str]], titles: list[list[str]], cells: range) -> list[Column]:
    # Rigol heads two cells that no row has with Start and Increment, and puts their values beneath.
    beneath = [list(pair) for pair in zip(*(row[cells.stop :] for row in titles[:2]), strict=False)]
    columns: list[Column] = []
    for cell in cells:
        # A setting may have a value for each channel.
        own = ([row[0], row[cell]] for row in above if len(row) == cells.stop > 2 and not dialect.number(row[0]))
        header = Header.layered(_keys_and_values(above), own, beneath)
        name, unit = _heading(titles, cell)
        unit = unit or header.text("verticalunits?|yunits?")
        columns.append(Column(cell, name or f"Channel {len(columns) + 1}", unit, header))
    return columns


def _with_time_axis(layout: Layout, titles: list[list[str]], path: Path) -> Layout | None:
    """Return the layout with the unit of its times, or None if the horizontal axis is a frequency."""
    header = layout.columns[0].header
    stated_s = _seconds_per_unit(header.text("horizontalunits?|xunits?"), path)
    if stated_s is None:
        return None
    counts_samples = any(fold(cell) == "increment" for row in titles[:1] for cell in row)
    if layout.time_cell is None or counts_samples:
        return replace(layout, header_unit_s=stated_s)
    in_heading = axis_unit(_heading(titles, 0)[1] or "")
    return replace(layout, seconds_per_unit=in_heading[1] if in_heading else stated_s, header_unit_s=stated_s)


def _lone_column(dialect: Dialect, rows: list[list[str]], first: int, columns: list[Column]) -> Layout | None:
    if not _could_be_volts(dialect, [row[0] for row in rows[first:] if row]):
        return None
    return Layout(dialect, first, columns, None, None)


def _is_time(heading: str) -> bool:
    name, unit = split_heading(heading)
    axis = axis_unit(unit or "")
    return axis[0] == "s" if axis else bool(_TIME.fullmatch(fold(name)))


def _heading(titles: list[list[str]], cell: int) -> tuple[str, str | None]:
    """Return the name and unit of a column, from one line or from two."""
    if not titles:
        return "", None
    name, unit = split_heading(titles[0][cell])
    if unit in ("real", "imag"):  # here these name the column
        name, unit = unit, None
    if not unit and (other := re.fullmatch(r"(.*?)\s*[(\[](\w+)[)\]]", name)):
        name, unit = other[1], other[2]
    return name, (titles[1][cell].strip("()[]") or unit) if len(titles) > 1 else unit


def _step(dialect: Dialect, rows: list[list[str]]) -> float | None:
    """Return the step of the first column, if it rises as times do."""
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
    return bool(values) and bool(abs(np.median(values)) <= _MAX_MEDIAN_V)


def setting(layout: Layout, column: Column, pattern: str, path: Path, implied: float = 1.0) -> float | None:
    """Return a number in the header, in its base unit. `implied` is the factor for a number without a unit."""
    if (text := column.header.text(pattern)) is None:
        return None
    if not (number := layout.dialect.number(text)) or not np.isfinite(number[0]):
        raise InputError(f"the header has {text[:40]!r} where a number belongs", path)
    return number[0] * (axis_unit(number[1] or "") or ("", implied))[1]
