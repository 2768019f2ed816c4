"""Finds the samples and their settings among the named variables of a MATLAB or HDF5 file."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from pytest_uwb.errors import InputError
from pytest_uwb.readers.text.header import Header, fold
from pytest_uwb.readers.waveforms.keysight_bin import WAVEFORM_TYPES
from pytest_uwb.readers.waveforms.samples import Samples
from pytest_uwb.readers.waveforms.scope_record import BANDWIDTH, CENTRE, SPAN, ScopeRecord
from pytest_uwb.readers.waveforms.waveform import IQ_NAMES, MAX_CHANNELS, Channel, stated_number

Name = tuple[str, ...]  # the structures or groups that hold a variable, then its own name

MAX_VARIABLES = 2000

_MAKERS_INTERVAL = "sampleinterval|xinc|xdelta|tinterval"
_START = "xorg|xstart|tstart"
_X_UNIT = "horizontalunits?|xunits?"
_Y_UNIT = "verticalunits?|yunits?"
# The names that people give in their own scripts. They do not state a unit.
_OWN_RATE = "fs|fsamp(le)?|sampl(e|ing)(rate|freq(uency)?)(hz)?"
_OWN_INTERVAL = "dt|ts"
_OWN_CENTRE = "fc|f0"
_MIN_OWN_HZ = 1e6  # a smaller figure is likely to be in MHz or GHz
_UNDERSTOOD = re.compile(f"{CENTRE}|{BANDWIDTH}|{SPAN}|{_START}|yinc|yorg")
_TIMES = re.compile("t|times?|time(s|sec|axis|vector)")
_FREQUENCIES = re.compile(r"f|freq\w*")
_KEYSIGHT_SCREEN_SHARE = 122 / 128  # of the codes: from here on, they mark holes and clipped samples
_MAX_INTERVAL_ERROR = 1e-3  # by this share the stated interval may differ from that of the times
_MAX_TIME_ERROR = 0.45  # of a step, by which a time may lie off the even grid


@dataclass
class Variables:
    """What a file holds. A matrix is given as its channels, with time along its longer side."""

    arrays: dict[Name, list[Samples]] = field(default_factory=dict)
    values: dict[Name, float | str] = field(default_factory=dict)
    unread: list[Name] = field(default_factory=list)  # such as cell arrays and images

    def __len__(self) -> int:
        return len(self.arrays) + len(self.values) + len(self.unread)

    def header_of(self, array: Name) -> Header:
        """Return the values beside an array, and those of the groups around it. The nearest counts."""
        layers = [
            [[name[-1], str(value)] for name, value in self.values.items() if name[:-1] == array[:depth]]
            for depth in range(len(array) + 1)
        ]
        return Header.layered(*layers)


def channel_count(shape: tuple[int, ...]) -> int | None:
    """Return the number of channels in an array of this shape, or None if it cannot be a waveform."""
    sides = [side for side in shape if side != 1]
    if len(sides) == 1 and sides[0]:
        return 1
    if len(sides) == 2 and 0 < min(sides) <= MAX_CHANNELS:
        return min(sides)
    return None


def channels_of(variables: Variables, path: Path) -> list[Channel]:
    """Return every array of numbers as a channel, except for those that hold the times."""
    arrays = _with_i_and_q_joined(variables.arrays, path)
    if spectra := [name[-1] for name in arrays if _FREQUENCIES.fullmatch(fold(name[-1]))]:
        raise InputError(f"the array {spectra[0]!r} suggests a spectrum, not samples: save a spectrum as CSV", path)
    times = {name[:-1]: found[0] for name, found in arrays.items() if _TIMES.fullmatch(fold(name[-1]))}
    channels = []
    for name, found in arrays.items():
        if _TIMES.fullmatch(fold(name[-1])):
            continue
        for number, samples in enumerate(found, 1):
            title = _title(name) if len(found) == 1 else f"{_title(name)} {number}"
            record = _record(title, samples, variables.header_of(name), path)
            channels.append(_with_times(record, times.get(name[:-1]), path).channel(path))
    if not channels:
        unread = ", ".join(".".join(name) for name in variables.unread[:10])
        cause = f"the file holds no array of samples, as a vector or as a matrix of up to {MAX_CHANNELS} channels"
        raise InputError(f"{cause}. These are of another kind: {unread}" if unread else cause, path)
    return channels


def _title(name: Name) -> str:
    """Keysight keeps the samples of 'Channel 1' in a group of that name, as 'Data' or 'Channel 1Data'."""
    if len(name) > 1 and name[-1].removeprefix(name[-2]) == "Data":
        return name[-2]
    return ".".join(name)


def _with_i_and_q_joined(arrays: dict[Name, list[Samples]], path: Path) -> dict[Name, list[Samples]]:
    joined = dict(arrays)
    folded = {(*name[:-1], fold(name[-1])): name for name in arrays}
    for (*group, own), i_name in folded.items():
        q_name = folded.get((*group, IQ_NAMES.get(own, "")))
        if own not in IQ_NAMES or q_name is None:
            continue
        (i, *more_i), (q, *more_q) = joined.pop(i_name), joined.pop(q_name, arrays[q_name])
        if more_i or more_q or i.count != q.count or i.dtype != q.dtype or i.is_complex or q.is_complex:
            raise InputError(f"{i_name[-1]} and {q_name[-1]} must be real vectors of one length and type", path)
        joined[(*group, "IQ")] = [Samples.of_parts(i, q)]
    return joined


def _number(header: Header, pattern: str, path: Path) -> float | None:
    key = next((entry.as_written for entry in header.entries if re.fullmatch(pattern, entry.key)), "")
    return stated_number(header.text(pattern), key, path, lowest=-1e18)


def _record(title: str, samples: Samples, header: Header, path: Path) -> ScopeRecord:
    stated_count = _number(header, "numpoints|recordlength", path)
    if stated_count and stated_count > samples.count:
        raise InputError(f"{title} has {samples.count} of its {stated_count:.12g} samples: it is cut short", path)
    # Keysight's HDF5 files give the type of acquisition as the code that its .bin files use.
    mode = WAVEFORM_TYPES.get(int(code), "") if (code := header.text("waveformtype") or "").isdigit() else ""
    record = ScopeRecord(
        name=title,
        samples=samples,
        interval=_number(header, _MAKERS_INTERVAL, path),
        start=_number(header, _START, path) or 0.0,
        x_unit=header.text(_X_UNIT),
        y_unit=header.text(_Y_UNIT),
        segments=_number(header, "numsegments", path) or 1,
        header=header.extended([["mode", mode], *_valid_span(header, path)]),
    )
    if (record.x_unit, record.y_unit) == ("V", "s"):  # Tektronix's tm_data_types writes them the wrong way round
        record = replace(record, x_unit="s", y_unit="V")
    record = _with_scale(record, path)
    return record if record.interval is not None else _with_own_names(record)


def _valid_span(header: Header, path: Path) -> list[list[str]]:
    """Vector signal analysers state the flat part of their band by its two edges."""
    low_hz, high_hz = (_number(header, f"freqvalid{edge}", path) for edge in ("min", "max"))
    if low_hz is None or high_hz is None or header.all(SPAN):
        return []
    return [["span", str(high_hz - low_hz)]]


def _with_scale(record: ScopeRecord, path: Path) -> ScopeRecord:
    """Keysight's value is code × YInc + YOrg. It also writes these keys beside samples that are volts already."""
    samples, scale = record.samples, _number(record.header, "yinc", path)
    if scale is None:  # integers are codes, whatever unit is named
        return replace(record, y_unit=None) if samples.is_integer and record.y_unit == "V" else record
    first = samples.fetch(0, min(samples.count, 1000))
    if not samples.is_integer and not (first.any() and np.array_equal(first, np.round(first))):
        return record
    offset = _number(record.header, "yorg", path) or 0.0
    if samples.dtype.kind == "u":
        offset -= scale * (_number(record.header, "yreference", path) or 0.0)
    return replace(record, samples=samples.with_screen(_KEYSIGHT_SCREEN_SHARE), y_scale=scale, y_offset=offset)


def _with_own_names(record: ScopeRecord) -> ScopeRecord:
    """For a file that no instrument wrote: take the usual names, and name every other number in a warning."""
    interval, rows, unused = None, [], []
    for entry in record.header.entries:
        try:
            value = float(entry.cells[0])
        except ValueError:
            continue
        if re.fullmatch(_OWN_RATE, entry.key) and value >= _MIN_OWN_HZ and interval is None:
            interval = 1 / value
        elif re.fullmatch(_OWN_INTERVAL, entry.key) and 0 < value <= 1 / _MIN_OWN_HZ:
            interval = interval or value
        elif re.fullmatch(_OWN_CENTRE, entry.key) and value >= _MIN_OWN_HZ and record.samples.is_complex:
            rows.append(["centre", entry.cells[0]])
        elif not _UNDERSTOOD.fullmatch(entry.key):
            unused.append(f"{entry.as_written} = {value:g}")
    warnings = (f"the file also holds {', '.join(unused[:10])}, which is not taken into account",) if unused else ()
    return replace(record, interval=interval, header=record.header.extended(rows), warnings=warnings)


def _with_times(record: ScopeRecord, times: Samples | None, path: Path) -> ScopeRecord:
    """Take the start and the interval from an array of times, which must be evenly spaced."""
    if times is None or times.count != record.samples.count or times.is_complex:
        return record
    first, last = (float(times.fetch(at, at + 1)[0, 0]) for at in (0, times.count - 1))
    step = (last - first) / (times.count - 1)
    rounding = 0.0 if times.is_integer else 2 * float(np.finfo(times.dtype).eps) * max(abs(first), abs(last))
    for start, block in times.blocks():
        error = np.abs(block[:, 0] - (first + step * np.arange(start, start + len(block))))
        if not (step > 0 and error.max() <= _MAX_TIME_ERROR * step + rounding):
            raise InputError("the times are not evenly spaced: resample the waveform, with no sample lost", path)
    if record.interval is not None:
        if not np.isclose(step, record.interval, rtol=_MAX_INTERVAL_ERROR, atol=0):
            raise InputError(f"the sample interval is {record.interval:g}, but the times move by {step:g}", path)
        return replace(record, start=first)
    if record.x_unit is None and step > 1 / _MIN_OWN_HZ:
        warning = f"the times move by {step:g} and state no unit, so they are not used"
        return replace(record, warnings=(*record.warnings, warning))
    return replace(record, interval=step, start=first)
