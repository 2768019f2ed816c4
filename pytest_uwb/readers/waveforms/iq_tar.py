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
    """Return the channels of an archive with these members, in volts."""
    root = _description(members, path)
    samples, is_complex = _samples(root, members, path)
    rate_hz = stated_number(_text(root, "Clock"), "Clock", path)
    # The format's default is 1 V.
    scale = stated_number(_text(root, "ScalingFactor"), "ScalingFactor", path, lowest=1e-30) or 1.0
    centres = {stated_number(one.text, one.tag, path) for one in root.iterfind("UserData//CenterFrequency")}
    return [
        Channel(
            f"Channel {number}",
            own,
            sample_rate_hz=rate_hz or None,
            volts_per_unit=scale,
            y_unit="V",
            centre_hz=next(iter(centres)) if len(centres) == 1 else None,
            bandwidth_hz=_FLAT_SHARE * rate_hz if rate_hz and is_complex else None,
        )
        for number, own in enumerate(samples, 1)
    ]


def _text(root: ElementTree.Element, tag: str) -> str | None:
    return (root.findtext(tag) or "").strip() or None


def _samples(root: ElementTree.Element, members: dict[str, Member], path: Path) -> tuple[list[Samples], bool]:
    """Return the samples of each channel, and whether they are complex."""
    form, kind = (_text(root, "Format") or "").lower(), (_text(root, "DataType") or "").lower()
    if form not in ("complex", "real") or kind not in _TYPES:
        raise InputError(f"samples of format {form!r} and type {kind!r} are not read: save them as complex", path)
    data_file = _text(root, "DataFilename")
    if not (data := members.get(base_name(data_file or ""))):
        raise InputError(f"the archive is cut short or lacks its data file, {data_file}", path)
    dtype, is_complex = np.dtype(_TYPES[kind]), form == "complex"
    channels = stated_count(_text(root, "NumberOfChannels"), "NumberOfChannels", path, 1, MAX_CHANNELS)
    count = stated_count(_text(root, "Samples"), "Samples", path)
    held = data.size / (dtype.itemsize * (1 + is_complex) * channels)
    if held != count or not count:
        why = ": it is cut short" if held < count else ""
        raise InputError(f"the description says {count} samples, but the data file holds {held:.12g}{why}", path)
    own = [Samples.of_file(path, data.offset, count, dtype, is_complex, one, channels) for one in range(channels)]
    return own, is_complex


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
