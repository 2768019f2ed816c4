"""The .wfm files of Tektronix scopes, in the versions 1 to 3 of the maker's "Reference Waveform File Format"."""

import re
import struct
from pathlib import Path
from typing import Any

from pytest_uwb.errors import InputError
from pytest_uwb.readers.text.header import Header
from pytest_uwb.readers.waveforms.binary_file import BinaryFile, as_text
from pytest_uwb.readers.waveforms.scope_record import ScopeRecord
from pytest_uwb.readers.waveforms.waveform import Channel

SIGNATURE = re.compile(rb"(\x0f\x0f|\xf0\xf0):WFM#\d{3}")
SCREEN_SHARE = 125 / 128  # of the codes: ten divisions of 25 codes in a byte

_FILE = {
    "version": (7, "3s"),
    "buffer_at": (16, "I"),
    "label": (40, "32s"),
    "more_frames": (72, "I"),
    "type": (122, "i"),
}
_AXIS = {"scale": (0, "d"), "offset": (8, "d"), "unit": (20, "20s")}
_VERTICAL = _AXIS | {"format": (72, "i"), "storage": (76, "i")}
# Offsets within the buffer. The points before the start and after the stop serve only for interpolation.
_CURVE = {"start": (14, "I"), "stop": (18, "I"), "end": (26, "I")}
# Where each version has its vertical axis, its horizontal axis and its curve.
_STRUCTURES_AT = {"001": (166, 478, 790), "002": (168, 480, 792), "003": (168, 488, 808)}
_FORMATS = {0: "i2", 1: "i4", 2: "u4", 4: "f4", 5: "f8", 6: "u1", 7: "i1"}
_TYPES = {2: "analog", 3: "histogram", 5: "histogram", 6: "digital"}
_MIN_MAX_STORAGE = 1

_METADATA_MARK = b"tekmeta!"
_MAX_METADATA_BYTES = 2**22
_METADATA_TEXT = 1
_METADATA_NUMBERS = {2: "i", 3: "d", 4: "I"}


def read(path: Path) -> list[Channel]:
    """Return the file's one channel."""
    file = BinaryFile(path)
    file.byte_order = "<" if file.read(0, 2) == b"\x0f\x0f" else ">"
    general = file.fields(0, _FILE)
    if general["version"] not in _STRUCTURES_AT:
        raise InputError(f"version {general['version']} of the .wfm format is not read: save it as CSV", path)
    vertical_at, horizontal_at, curve_at = _STRUCTURES_AT[general["version"]]
    vertical = file.fields(vertical_at, _VERTICAL)
    horizontal = file.fields(horizontal_at, _AXIS)
    curve = file.fields(curve_at, _CURVE)
    if vertical["format"] not in _FORMATS or general["type"] not in _TYPES:
        raise InputError("this .wfm file holds no record of samples, or its header is damaged", path)
    size = curve["stop"] - curve["start"]
    samples = file.samples(general["buffer_at"] + curve["start"], size, _FORMATS[vertical["format"]])

    rows = [["waveform type", _TYPES[general["type"]]], *_metadata(file, general["buffer_at"] + curve["stop"])]
    # An IQ record is stored in pairs too.
    if vertical["storage"] == _MIN_MAX_STORAGE and not any(key.startswith("IQ_") for key, _ in rows):
        rows.append(["mode", "envelope"])
    record = ScopeRecord(
        name=general["label"] or "Channel 1",
        samples=samples.with_screen(SCREEN_SHARE),
        interval=horizontal["scale"],
        start=horizontal["offset"],
        x_unit=horizontal["unit"],
        y_unit=vertical["unit"],
        y_scale=vertical["scale"],
        y_offset=vertical["offset"],
        segments=general["more_frames"] + 1,
        header=Header(rows),
    )
    return [record.channel(path)]


def _metadata(file: BinaryFile, after: int) -> list[list[str]]:
    """Return the keys and values that newer scopes append. Only these show that a record is IQ."""
    data = file.read_up_to(after, _MAX_METADATA_BYTES)
    if _METADATA_MARK not in data:
        return []
    at = data.index(_METADATA_MARK) + len(_METADATA_MARK)

    def take(code: str) -> Any:
        nonlocal at
        value = struct.unpack_from(file.byte_order + code, data, at)[0]
        at += struct.calcsize(code)
        return value

    def take_text() -> str:
        length = take("I")
        return as_text(take(f"{length}s"))

    rows = []
    try:
        for _ in range(take("I")):
            key, kind = take_text(), take("B")
            rows.append([key, take_text() if kind == _METADATA_TEXT else repr(take(_METADATA_NUMBERS[kind]))])
    except (struct.error, KeyError):
        raise InputError("the settings after the samples are damaged or cut short", file.path) from None
    return rows
