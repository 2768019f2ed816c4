"""The text exports of oscilloscopes. Rows are parsed in chunks into temporary files, so any length will do."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.errors import InputError
from pytest_uwb.readers.text.decoding import stream_lines
from pytest_uwb.readers.text.dialect import Dialect
from pytest_uwb.readers.text.header import fold
from pytest_uwb.readers.text.rows import NOT_A_NUMBER, check_last_number, plain
from pytest_uwb.readers.waveforms.samples import Samples, Spool
from pytest_uwb.readers.waveforms.scope_layout import COUNT, INTERVAL, RATE, Column, Layout, is_overrange, setting
from pytest_uwb.readers.waveforms.scope_record import ScopeRecord
from pytest_uwb.readers.waveforms.waveform import IQ_NAMES, MAX_CHANNELS, Channel

_CHUNK = 20_000
_PADDING = ' \t\n,;"\0\x1a'
_SCPI_NAN = 9.91e37
_MAX_STEP_ERROR = 0.45  # of a step: a lost or repeated row changes it by a whole one
_SAME_INTERVAL = 1e-3  # by which the header's interval may differ from that of the rows

Rows = list[tuple[int, str]]  # with their line numbers


def read(layout: Layout, path: Path) -> list[Channel]:
    """Return the file's channels. A column of I and a column of Q are one channel."""
    if len(layout.columns) > MAX_CHANNELS:
        raise InputError(f"the file has too many channels: the limit is {MAX_CHANNELS}", path)
    cells = [column.cell for column in layout.columns] + ([] if layout.time_cell is None else [layout.time_cell])
    spools = [Spool(np.float64) for _ in layout.columns]
    overrange = [False] * len(spools)
    clock, count = _Clock(), 0
    for rows in _chunks(layout, path):
        values = _numbers(rows, cells, layout, path)
        for index, spool in enumerate(spools):
            column, is_marked = _without_overrange_marks(values[:, index])
            overrange[index] |= is_marked
            spool.write(count, column)
        if layout.time_cell is not None:
            clock.add(values[:, -1], rows, [layout.dialect.cells(text)[layout.time_cell] for _, text in rows[-100:]])
        count += len(rows)
    if count < 2:
        raise InputError("the file is cut short: it holds fewer than two samples", path)
    records = [
        _record(layout, column, _spooled(spool, count), clock, path)
        for column, spool in zip(layout.columns, spools, strict=True)
    ]
    return _channels(records, overrange, path)


def _without_overrange_marks(column: Floats) -> tuple[Floats, bool]:
    """Return samples with each overrange mark replaced by the highest true sample, and whether there was one."""
    marked = np.abs(column) >= NOT_A_NUMBER
    if not marked.any():
        return column, False
    return np.where(marked, np.sign(column) * np.abs(column[~marked]).max(initial=0), column), True


def _channels(records: list[ScopeRecord], overrange: list[bool], path: Path) -> list[Channel]:
    names = [fold(record.name) for record in records]
    i = next((at for at, name in enumerate(names) if IQ_NAMES.get(name) in names), None)
    if i is not None:
        q = names.index(IQ_NAMES[names[i]])
        records[i], overrange[i] = _as_complex(records[i], records[q], path), overrange[i] or overrange[q]
        del records[q], overrange[q]
    return [replace(record.channel(path), overrange=marked) for record, marked in zip(records, overrange, strict=True)]


def _as_complex(i: ScopeRecord, q: ScopeRecord, path: Path) -> ScopeRecord:
    if i.y_unit != q.y_unit:
        raise InputError(f"the columns {i.name} and {q.name} have different units", path)
    return replace(i, name="IQ", samples=Samples.of_parts(i.samples, q.samples))


def _spooled(spool: Spool, count: int) -> Samples:
    return Samples(lambda start, stop: spool.read(start, stop)[:, None], count, spool.dtype)


def _chunks(layout: Layout, path: Path) -> Iterator[Rows]:
    lines = islice(enumerate(stream_lines(path), 1), layout.first_row, None)
    tail: Rows = []
    # Some scopes begin and end with times that have no samples. Anywhere else, the times show the gap.
    is_timed_gap = re.compile(r"[^,;\t]+[,;\t]+\n" if layout.time_cell == 0 else "(?!)").fullmatch
    while chunk := list(islice(lines, _CHUNK)):
        if rows := [(number, text) for number, text in chunk if text.strip(_PADDING) and not is_timed_gap(text)]:
            tail = (tail + rows[-30:])[-30:]
            yield rows
    if tail and tail[-1][1][-1] not in _PADDING:
        check_last_number([layout.dialect.cells(text)[-1] for _, text in tail], path, tail[-1][0])


def _numbers(rows: Rows, cells: list[int], layout: Layout, path: Path) -> Floats:
    """Return the wanted cells of each row. An overrange mark becomes infinite."""
    try:
        values = _bare_numbers([text for _, text in rows], cells, layout.dialect)
    except ValueError:
        values = np.array([_row(number, text, cells, layout, path) for number, text in rows])
    unmeasured = np.isnan(values) | (values == _SCPI_NAN)
    if layout.time_cell is not None:
        unmeasured[:, -1] |= np.abs(values[:, -1]) >= NOT_A_NUMBER
    if unmeasured.any():
        line = rows[int(unmeasured.any(axis=1).argmax())][0]
        raise InputError("this row holds NaN, not a measured value: capture it again", path, line)
    return values


def _bare_numbers(texts: list[str], cells: list[int], dialect: Dialect) -> Floats:
    """Return the wanted cells of many rows at once. Raises ValueError if any row is unusual."""
    if dialect.grouping or (dialect.decimal == "," and any("." in text for text in texts)):
        raise ValueError
    if dialect.decimal == ",":
        texts = [text.replace(",", ".") for text in texts]
    padding = (dialect.separator or "") + " \t\n"
    texts = [text.rstrip(padding) for text in texts]
    # Where all cells are numbers, reading them all shows a row that has too many.
    wanted = None if len(cells) == max(cells) + 1 else cells
    values = np.loadtxt(texts, delimiter=dialect.separator, comments=None, usecols=wanted, ndmin=2)
    if values.shape != (len(texts), len(cells)):
        raise ValueError
    return values if wanted else values[:, cells]


def _row(number: int, text: str, cells: list[int], layout: Layout, path: Path) -> list[float]:
    """Return the wanted cells of one row. This slow path knows quotes and units, and names the line of a fault."""
    found = layout.dialect.cells(plain(text).replace("\0", "").rstrip("\n\x1a"))
    values = []
    for cell in cells if len(found) == max(cells) + 1 else ():
        if (parsed := layout.dialect.number(found[cell])) and parsed[1] in (None, "V", "s"):
            values.append(parsed[0])
        elif is_overrange(found[cell]):
            values.append(-math.inf if found[cell].startswith("-") else math.inf)
        elif found[cell].lower() == "nan":
            values.append(math.nan)
    if len(values) != len(cells):
        cause = f"expected a row of samples, found {text.strip()[:60]!r}: the file is cut short or damaged"
        raise InputError(cause, path, number)
    return values


class _Clock:
    """Follows the column of times, to find their step and any row that is out of step."""

    def __init__(self) -> None:
        self.first: float | None = None
        self.last = 0.0
        self.digits = 1
        self.shortest, self.longest = (math.inf, 0), (-math.inf, 0)  # steps, each with its line

    def add(self, times: Floats, rows: Rows, written: list[str]) -> None:
        """Take in the next times. `written` holds some of them as the file spells them."""
        steps = np.diff(times) if self.first is None else np.diff(times, prepend=self.last)
        if len(steps):
            low, high = int(steps.argmin()), int(steps.argmax())
            self.shortest = min(self.shortest, (steps[low], rows[low - len(steps)][0]))
            self.longest = max(self.longest, (steps[high], rows[high - len(steps)][0]))
        self.first, self.last = float(times[0]) if self.first is None else self.first, float(times[-1])
        mantissas = (re.sub(r"(?i)e.*|\D", "", text).lstrip("0") for text in written)
        self.digits = max(self.digits, *map(len, mantissas))

    def step(self, count: int, stated: float | None, path: Path) -> float:
        """Return the step of the times, and refuse them unless they are evenly spaced."""
        first = self.first or 0.0
        step = stated or (self.last - first) / (count - 1)
        # Times are written with few digits. Where some repeat, their steps are that much coarser.
        rounding = max(abs(first), abs(self.last)) * 10.0 ** (1 - self.digits)
        times_repeat = self.shortest[0] == 0 and rounding > step
        slack = _MAX_STEP_ERROR * step + (rounding if times_repeat else min(rounding, _MAX_STEP_ERROR * step))
        size, line = max(self.shortest, self.longest, key=lambda found: abs(found[0] - step))
        if step <= 0 or abs(size - step) > slack:
            cause = f"the time moves by {size:g} here, and by {step:g} on average: samples must be evenly spaced"
            raise InputError(f"{cause}, with no row lost or repeated", path, line)
        if abs(step * (count - 1) - (self.last - first)) > _SAME_INTERVAL * step * count + rounding:
            raise InputError(f"the header's sample interval, {step:g}, is not that of the rows", path)
        return step


def _record(layout: Layout, column: Column, samples: Samples, clock: _Clock, path: Path) -> ScopeRecord:
    segments = setting(layout, column, "segments", path) or 1
    if segments > 1:  # before the times are checked, which jump between segments
        raise InputError(f"the file holds {segments:g} segments with gaps between them: save one", path)
    if (stated := setting(layout, column, COUNT, path)) not in (None, samples.count):
        why = "it is cut short or rows were removed" if samples.count < (stated or 0) else "rows were added"
        raise InputError(f"the header says {stated:.12g} samples, but the file has {samples.count}: {why}", path)
    start_s, interval_s = _time_axis(layout, column, samples.count, clock, path)
    return ScopeRecord(column.name, samples, interval_s, start_s, y_unit=column.unit, header=column.header)


def _time_axis(layout: Layout, column: Column, count: int, clock: _Clock, path: Path) -> tuple[float, float | None]:
    """Return the time of the first sample and the sample interval, in seconds."""
    interval_s = setting(layout, column, INTERVAL, path, layout.header_unit_s)
    if interval_s is None and (rate_hz := column.header.quantity(RATE, "Hz", "Hz")) and not layout.seconds_per_unit:
        interval_s = 1 / rate_hz
    if interval_s is not None and interval_s <= 0:
        raise InputError(f"the header gives {interval_s:g} s as the sample interval", path)
    first = clock.first or 0.0
    if unit_s := layout.seconds_per_unit:
        return first * unit_s, clock.step(count, interval_s and interval_s / unit_s, path) * unit_s
    if layout.time_cell is not None:  # it counts the samples
        clock.step(count, 1.0, path)
    start_s = setting(layout, column, "start|xorg", path, layout.header_unit_s) or 0.0
    return start_s + first * (interval_s or 0.0), interval_s
