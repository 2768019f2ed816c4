"""The iq.tar files of R&S instruments: an XML description and one file of samples."""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from pytest_uwb.errors import InputError
from pytest_uwb.readers.text.decoding import decode
from pytest_uwb.readers.waveforms.archive import Member, base_name
from pytest_uwb.readers.waveforms.samples import Samples
from pytest_uwb.readers.waveforms.waveform import MAX_CHANNELS, Channel, stated_count, stated_number

_TYPES = {"int8": "i1", "int16": "<i2", "int32": "<i4", "float32": "<f4", "float64": "<f8"}
_FLAT_SHARE = 0.8  # of the sample rate: beyond it, an analyser's decimation filter falls off


def read(members: dict[str, Member], path: Path) -> list[Channel]:
    root = _description(members, path)

    def text(tag: str) -> str | None:
        return (root.findtext(tag) or "").strip() or None

    form, kind = (text("Format") or "").lower(), (text("DataType") or "").lower()
    if form not in ("complex", "real") or kind not in _TYPES:
        raise InputError(f"samples of format {form!r} and type {kind!r} are not read: save them as complex", path)
    if not (data := members.get(base_name(text("DataFilename") or ""))):
        raise InputError(f"the archive is cut short or lacks its data file, {text('DataFilename')}", path)
    dtype, is_complex = np.dtype(_TYPES[kind]), form == "complex"
    channels = stated_count(text("NumberOfChannels"), "NumberOfChannels", path, 1, MAX_CHANNELS)
    count = stated_count(text("Samples"), "Samples", path)
    held = data.size / (dtype.itemsize * (1 + is_complex) * channels)
    if held != count or not count:
        why = ": it is cut short" if held < count else ""
        raise InputError(f"the description says {count} samples, but the data file holds {held:.12g}{why}", path)
    rate = stated_number(text("Clock"), "Clock", path)
    # The format's default is 1 V.
    scale = stated_number(text("ScalingFactor"), "ScalingFactor", path, lowest=1e-30) or 1.0
    centres = {stated_number(one.text, one.tag, path) for one in root.iterfind("UserData//CenterFrequency")}
    return [
        Channel(
            f"Channel {channel + 1}",
            Samples.of_file(path, data.offset, count, dtype, is_complex, channel, channels),
            sample_rate_hz=rate or None,
            volts_per_unit=scale,
            y_unit="V",
            centre_hz=next(iter(centres)) if len(centres) == 1 else None,
            bandwidth_hz=_FLAT_SHARE * rate if rate and is_complex else None,
        )
        for channel in range(channels)
    ]


def _description(members: dict[str, Member], path: Path) -> ElementTree.Element:
    found = [member for name, member in members.items() if name.lower().endswith(".xml")]
    if len(found) != 1:
        raise InputError("this archive is neither SigMF nor iq.tar, or is cut short: expected one description", path)
    text = decode(found[0].metadata(), path)
    if "<!DOCTYPE" in text:  # entities can expand without bound
        raise InputError("the XML description has a document type, which no instrument writes", path)
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise InputError(f"the XML description is damaged: {error}", path) from None
    if root.tag != "RS_IQ_TAR_FileFormat":
        raise InputError(f"this archive is not an iq.tar: its XML describes {root.tag[:60]}", path)
    return root
