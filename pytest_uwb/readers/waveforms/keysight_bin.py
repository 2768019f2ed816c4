"""The .bin files of Keysight and Agilent scopes: a header for the file, for each waveform and for each buffer."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

from pytest_uwb.errors import InputError
from pytest_uwb.readers.text.header import Header
from pytest_uwb.readers.waveforms.binary_file import BinaryFile
from pytest_uwb.readers.waveforms.scope_record import ScopeRecord
from pytest_uwb.readers.waveforms.waveform import MAX_CHANNELS, Channel

SIGNATURE = re.compile(rb"(?s)AG(01|03|10).{4,8}?..\0\0")
WAVEFORM_TYPES = {2: "peak detect", 3: "average", 4: "histogram", 5: "histogram", 6: "logic"}

_WAVEFORM = {
    "header_size": (0, "I"),
    "type": (4, "I"),
    "buffers": (8, "I"),
    "points": (12, "I"),
    "x_increment": (32, "d"),
    "x_origin": (40, "d"),
    "x_unit": (48, "I"),
    "y_unit": (52, "I"),
    "label": (112, "16s"),
}
_BUFFER = {"header_size": (0, "I"), "type": (4, "H"), "bytes_per_point": (6, "H"), "size": (8, "I")}
_UNITS = {0: None, 1: "V", 2: "s", 3: "constant", 4: "A", 5: "dB", 6: "Hz"}
_BUFFER_TYPES = {1: "f4", 2: "f4", 3: "f4", 4: "i4", 5: "u1", 6: "u1"}
_MAX_BUFFERS = 4


def read(path: Path) -> list[Channel]:
    """Return the file's channels. Their samples are in volts."""
    file = BinaryFile(path)
    has_long_sizes = file.read(2, 2) == b"03"
    at = 16 if has_long_sizes else 12
    count = file.fields(at - 4, {"waveforms": (0, "I")})["waveforms"]
    if not count:
        raise InputError("the file holds no waveform", path)
    records = []
    for number in range(1, min(count, MAX_CHANNELS + 1) + 1):
        record, at = _waveform(file, at, number, has_long_sizes)
        records.append(record)
    # Each segment of a segmented capture is saved as a waveform, under its channel's label.
    labels = Counter(record.name for record in records)
    if len(labels) > MAX_CHANNELS:
        raise InputError(f"the file has too many channels: the limit is {MAX_CHANNELS}", path)
    segments = count // len(labels) if len(labels) < len(records) else 1
    return [replace(record, segments=segments).channel(path) for record in records]


def _waveform(file: BinaryFile, at: int, number: int, has_long_sizes: bool) -> tuple[ScopeRecord, int]:
    """Return the waveform that starts at this offset, and the offset of the next."""
    waveform = file.fields(at, _WAVEFORM)
    if not 0 < waveform["buffers"] <= _MAX_BUFFERS:
        raise InputError(f"the header is damaged: it gives {waveform['buffers']} buffers for a waveform", file.path)
    at += waveform["header_size"]
    for _ in range(waveform["buffers"]):  # only peak detect has two, and it is not judged
        buffer = file.fields(at, _BUFFER | {"size": (8, "Q" if has_long_sizes else "I")})
        if buffer["type"] not in _BUFFER_TYPES or buffer["size"] != waveform["points"] * buffer["bytes_per_point"]:
            raise InputError("the header is damaged: a buffer does not hold its waveform's points", file.path)
        samples = file.samples(at + buffer["header_size"], buffer["size"], _BUFFER_TYPES[buffer["type"]])
        at += buffer["header_size"] + buffer["size"]
    label = waveform["label"] or str(number)
    record = ScopeRecord(
        name=f"Channel {label}" if label.isdigit() else label,
        samples=samples,
        interval=waveform["x_increment"],
        start=waveform["x_origin"],
        x_unit=_UNITS.get(waveform["x_unit"], f"unit {waveform['x_unit']}"),
        y_unit=_UNITS.get(waveform["y_unit"], f"unit {waveform['y_unit']}"),
        header=Header([["mode", "logic" if samples.is_integer else WAVEFORM_TYPES.get(waveform["type"], "")]]),
    )
    return record, at
