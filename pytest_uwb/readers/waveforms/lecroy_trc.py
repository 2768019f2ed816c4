"""The .trc files of Teledyne LeCroy scopes, as the waveform template LECROY_2_3 describes them."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from pytest_uwb.errors import InputError
from pytest_uwb.readers.text.header import Header
from pytest_uwb.readers.waveforms.binary_file import BinaryFile
from pytest_uwb.readers.waveforms.samples import Samples
from pytest_uwb.readers.waveforms.scope_record import ScopeRecord
from pytest_uwb.readers.waveforms.waveform import Channel

# The descriptor may follow the header of a reply, such as "C1:WF ALL,#9000200350".
SIGNATURE = re.compile(rb"([ -~]{0,50}?)WAVEDESC[\0 ]")

_COMM_ORDER_AT = 34
_DESCRIPTOR = {
    "TEMPLATE_NAME": (16, "16s"),
    "COMM_TYPE": (32, "h"),
    "WAVE_DESCRIPTOR": (36, "i"),
    "USER_TEXT": (40, "i"),
    "RES_DESC1": (44, "i"),
    "TRIGTIME_ARRAY": (48, "i"),
    "RIS_TIME_ARRAY": (52, "i"),
    "RES_ARRAY1": (56, "i"),
    "WAVE_ARRAY_1": (60, "I"),
    "TRACE_LABEL": (96, "16s"),
    "FIRST_VALID_PNT": (124, "i"),
    "LAST_VALID_PNT": (128, "i"),
    "SPARSING_FACTOR": (136, "i"),
    "SUBARRAY_COUNT": (144, "i"),
    "SWEEPS_PER_ACQ": (148, "i"),
    "VERTICAL_GAIN": (156, "f"),
    "VERTICAL_OFFSET": (160, "f"),
    "MAX_VALUE": (164, "f"),
    "MIN_VALUE": (168, "f"),
    "HORIZ_INTERVAL": (176, "f"),
    "HORIZ_OFFSET": (180, "d"),
    "VERTUNIT": (196, "48s"),
    "HORUNIT": (244, "48s"),
    "RECORD_TYPE": (316, "h"),
    "PROCESSING_DONE": (318, "h"),
    "VERT_COUPLING": (326, "h"),
    "PROBE_ATT": (328, "f"),
    "BANDWIDTH_LIMIT": (334, "h"),
    "WAVE_SOURCE": (344, "h"),
}
_BLOCKS_BEFORE_SAMPLES = ("WAVE_DESCRIPTOR", "USER_TEXT", "RES_DESC1", "TRIGTIME_ARRAY", "RIS_TIME_ARRAY", "RES_ARRAY1")
_TYPES = {0: "i1", 1: "i2"}
_RECORD_TYPES = {0: "sample", 1: "sample", 2: "histogram", 6: "envelope", 8: "sample", 9: "peak detect"}
_HIGH_IMPEDANCE_COUPLINGS = (2, 4)
_FIR_FILTERED = 1


def read(path: Path) -> list[Channel]:
    """Return the file's one channel. A value is VERTICAL_GAIN × code − VERTICAL_OFFSET."""
    file = BinaryFile(path)
    start = file.read_up_to(0, 100).index(b"WAVEDESC")
    file.byte_order = ">" if file.read(start + _COMM_ORDER_AT, 2) == b"\0\0" else "<"
    descriptor = file.fields(start, _DESCRIPTOR)
    _check(descriptor, path)
    samples, first = _valid_samples(file, start, descriptor)
    interval = float(str(np.float32(descriptor["HORIZ_INTERVAL"])))  # 25 ps, and not 24.99999985 ps
    source = descriptor["WAVE_SOURCE"]
    record = ScopeRecord(
        name=descriptor["TRACE_LABEL"] or (f"C{source + 1}" if 0 <= source < 8 else "Channel 1"),
        samples=samples,
        interval=interval,
        start=descriptor["HORIZ_OFFSET"] + first * interval,
        x_unit=descriptor["HORUNIT"],
        y_unit=descriptor["VERTUNIT"],
        y_scale=descriptor["VERTICAL_GAIN"],
        y_offset=-descriptor["VERTICAL_OFFSET"],
        segments=descriptor["SUBARRAY_COUNT"],
        header=_settings(descriptor),
        warnings=_filter_warnings(descriptor),
    )
    return [record.channel(path)]


def _check(descriptor: dict[str, Any], path: Path) -> None:
    if not descriptor["TEMPLATE_NAME"].startswith("LECROY_2"):
        raise InputError(f"the template {descriptor['TEMPLATE_NAME']!r} is not read: save the trace as text", path)
    if descriptor["COMM_TYPE"] not in _TYPES or descriptor["RECORD_TYPE"] not in _RECORD_TYPES:
        raise InputError("this .trc file holds no record of samples, or its descriptor is damaged", path)
    if descriptor["SPARSING_FACTOR"] > 1:
        raise InputError(f"only one sample in {descriptor['SPARSING_FACTOR']} was saved: save all points", path)


def _valid_samples(file: BinaryFile, start: int, descriptor: dict[str, Any]) -> tuple[Samples, int]:
    """Return the samples that the scope marks as valid, and the index of the first."""
    offset = start + sum(descriptor[block] for block in _BLOCKS_BEFORE_SAMPLES)
    samples = file.samples(offset, descriptor["WAVE_ARRAY_1"], _TYPES[descriptor["COMM_TYPE"]])
    first, last = descriptor["FIRST_VALID_PNT"], descriptor["LAST_VALID_PNT"]
    if not 0 <= first < last < samples.count:
        first, last = 0, samples.count - 1
    width = samples.dtype.itemsize
    samples = file.samples(offset + first * width, (last + 1 - first) * width, _TYPES[descriptor["COMM_TYPE"]])
    if -samples.full_code <= descriptor["MIN_VALUE"] < 0 < descriptor["MAX_VALUE"] < samples.full_code:
        samples = replace(samples, screen=(descriptor["MIN_VALUE"], descriptor["MAX_VALUE"]))
    return samples, first


def _settings(descriptor: dict[str, Any]) -> Header:
    rows = [["mode", _RECORD_TYPES[descriptor["RECORD_TYPE"]]]]
    if descriptor["SWEEPS_PER_ACQ"] > 1:
        rows.append(["mode", "average"])
    if descriptor["PROBE_ATT"] > 0:
        rows.append(["probe attenuation", f"{descriptor['PROBE_ATT']:g}"])
    if descriptor["VERT_COUPLING"] in _HIGH_IMPEDANCE_COUPLINGS:
        rows.append(["input impedance", "1 MΩ"])
    return Header(rows)


def _filter_warnings(descriptor: dict[str, Any]) -> tuple[str, ...]:
    if descriptor["BANDWIDTH_LIMIT"] or descriptor["PROCESSING_DONE"] == _FIR_FILTERED:
        return ("a bandwidth limit or a filter was on, and the file does not say which: state `bandwidth:`",)
    return ()
