"""SigMF recordings: a pair of files, or an archive of one pair."""

import hashlib
import re
from pathlib import Path
from typing import Any

import numpy as np

from pytest_uwb.errors import InputError
from pytest_uwb.readers.text.decoding import decode, read_text
from pytest_uwb.readers.text.json_text import parse_json
from pytest_uwb.readers.waveforms.archive import MAX_METADATA_BYTES, Member, base_name
from pytest_uwb.readers.waveforms.raw_samples import sample_type
from pytest_uwb.readers.waveforms.samples import Samples
from pytest_uwb.readers.waveforms.waveform import MAX_CHANNELS, Channel, stated_count, stated_number

META, DATA = ".sigmf-meta", ".sigmf-data"

_LEVEL_KEY = re.compile("(?i)gain|atten|loss|scal|offset|unit|calib|overload|clip|bandwidth")

Section = dict[str, Any]


def is_metadata(head: str) -> bool:
    """Return whether a file that starts with this text is SigMF metadata."""
    return "{" in head and bool(re.search(r'"(global|core:\w+)"\s*:', head))


def read_pair(path: Path) -> list[Channel]:
    """Return the channels of the recording that this metadata file describes."""
    general, captures, notes = _sections(read_text(path, MAX_METADATA_BYTES), path)
    data = path.parent / _data_name(general, path.name)
    if not data.is_file():
        raise InputError(f"its data file, {data.name}, is not beside it", path)
    return _channels(general, captures, notes, Member(data, 0, data.stat().st_size), path)


def pair(path: Path) -> list[Path]:
    """Return the metadata and the data file beside it."""
    return [path, path.parent / _data_name(_sections(read_text(path, MAX_METADATA_BYTES), path)[0], path.name)]


def read_archive(members: dict[str, Member], path: Path) -> list[Channel]:
    """Return the channels of the one recording in an archive."""
    names = [name for name in members if name.endswith(META)]
    if len(names) != 1:
        raise InputError(f"the archive holds {len(names)} recordings: unpack it and name one", path)
    general, captures, notes = _sections(decode(members[names[0]].metadata(), path), path)
    if not (data := members.get(name := _data_name(general, names[0]))):
        raise InputError(f"the archive is cut short or lacks its data file, {name}", path)
    return _channels(general, captures, notes, data, path)


def _data_name(general: Section, meta_name: str) -> str:
    return base_name(str(general.get("core:dataset") or Path(meta_name).stem + DATA))


def _sections(text: str, path: Path) -> tuple[Section, list[Section], list[Section]]:
    meta = parse_json(text, path)
    if not isinstance(meta, dict) or not isinstance(meta.get("global"), dict):
        raise InputError("SigMF metadata needs the object `global`", path)
    for key in ("captures", "annotations"):
        meta[key] = meta.get(key) or []
        if not isinstance(meta[key], list) or not all(isinstance(one, dict) for one in meta[key]):
            raise InputError("expected a list of objects", path, key=key)
    return meta["global"], meta["captures"] or [{}], meta["annotations"]


def _count(section: Section, key: str, path: Path) -> int:
    return stated_count(section.get(f"core:{key}"), f"core:{key}", path)


def _channels(
    general: Section, captures: list[Section], notes: list[Section], data: Member, path: Path
) -> list[Channel]:
    dtype, is_complex = _datatype(general.get("core:datatype"), path)
    channels = stated_count(general.get("core:num_channels"), "core:num_channels", path, 1, MAX_CHANNELS)
    skipped = _count(captures[0], "header_bytes", path)
    size = data.size - skipped - _count(general, "trailing_bytes", path)
    count, rest = divmod(size, dtype.itemsize * (1 + is_complex) * channels)
    if rest or count <= 0:
        where = "ends inside a sample" if count > 0 else "holds no samples"
        raise InputError(f"the data file is cut short: it {where}", data.path)
    ends = [_count(one, "sample_start", path) + _count(one, "sample_count", path) for one in (*captures, *notes)]
    if (described := max(ends) - _count(general, "offset", path)) > count:
        raise InputError(f"the data file is cut short: {described} samples are described, it holds {count}", data.path)
    _check_hash(general.get("core:sha512"), data)
    centre_hz = _centre_of_one_run(captures, path)
    return [
        Channel(
            f"Channel {channel + 1}",
            Samples.of_file(data.path, data.offset + skipped, count, dtype, is_complex, channel, channels),
            sample_rate_hz=stated_number(general.get("core:sample_rate"), "core:sample_rate", path) or None,
            centre_hz=centre_hz,
            warnings=_extension_warnings([general, *captures]),
        )
        for channel in range(channels)
    ]


def _centre_of_one_run(captures: list[Section], path: Path) -> float | None:
    """Return the centre frequency, and refuse captures that do not follow each other without a break."""
    centres = {stated_number(one.get("core:frequency"), "core:frequency", path) for one in captures} - {None}
    numbered = [captures[0], *(one for one in captures[1:] if "core:global_index" in one)]
    lost = {_count(one, "global_index", path) - _count(one, "sample_start", path) for one in numbered}
    if len(centres) > 1 or len(lost) > 1 or any(_count(one, "header_bytes", path) for one in captures[1:]):
        raise InputError("the recording was retuned or interrupted: save each capture as a file of its own", path)
    return next(iter(centres), None)


def _extension_warnings(sections: list[Section]) -> tuple[str, ...]:
    """Return a warning for each key of an extension that may bear on the level or the band."""
    stated = [
        f"{key}: {str(value)[:40]}"
        for section in sections
        for key, value in section.items()
        if not key.startswith("core:") and _LEVEL_KEY.search(key.rpartition(":")[2]) and value
    ]
    return tuple(f"the metadata states '{text}', which is not taken into account" for text in dict.fromkeys(stated))


def _datatype(written: object, path: Path) -> tuple[np.dtype[Any], bool]:
    stated = sample_type(str(written))
    # SigMF requires the byte order of every type that has one.
    if stated is None or not str(written).strip().lower().endswith(("_le", "_be", "8")):
        cause = f"expected a type such as cf32_le, ci16_le or ri8, found {str(written)[:40]}"
        raise InputError(cause, path, key="core:datatype")
    return stated


def _check_hash(stated: object, data: Member) -> None:
    """SigMF states no length, so only the hash shows a file that was cut between two samples."""
    if not stated:
        return
    digest = hashlib.sha512()
    with data.path.open("rb") as file:
        file.seek(data.offset)
        for done in range(0, data.size, 2**20):
            digest.update(file.read(min(2**20, data.size - done)))
    if digest.hexdigest() != str(stated).strip().lower():
        raise InputError("the data file is cut short or changed: it does not match core:sha512", data.path)
