"""Reads a waveform of any known format, going by its content."""

from collections.abc import Callable
from functools import partial
from itertools import islice
from pathlib import Path

from pytest_uwb.errors import InputError
from pytest_uwb.readers.select import choose
from pytest_uwb.readers.text.decoding import binary_cause, read_head, stream_lines
from pytest_uwb.readers.text.rows import plain
from pytest_uwb.readers.waveforms import (
    archive,
    hdf5,
    iq_tar,
    keysight_bin,
    lecroy_trc,
    matlab,
    npy,
    raw_samples,
    scope_text,
    sigmf,
    tektronix_isf,
    tektronix_wfm,
)
from pytest_uwb.readers.waveforms.scope_layout import recognise
from pytest_uwb.readers.waveforms.waveform import Channel, Waveform

_HEAD_LINES = 300
# Each has the SIGNATURE with which its files start, and a function read(path).
_BINARY_FORMATS = (npy, tektronix_wfm, tektronix_isf, lecroy_trc, keysight_bin, hdf5, matlab)

_Reading = Callable[[], list[Channel]]


def is_waveform(path: Path) -> bool:
    """Return whether a file starts like a waveform. A file that cannot be read does not."""
    try:
        return _reading(path) is not None
    except InputError:
        return False


def read_channels(path: Path, datatype: str | None = None) -> list[Channel]:
    """Return every channel of a file, with only what the file states. `datatype` is the type of bare samples."""
    reading = _reading(path, datatype)
    if reading is None:
        cause = "this is not a waveform: expected a scope's export, SigMF, iq.tar, .npy, .mat or .h5"
        raise InputError(binary_cause(read_head(path), path) or cause, path)
    try:
        return reading()
    except OSError as error:
        raise InputError(f"the file cannot be read: {error.strerror or error}", error.filename or path) from None


def read_waveform(
    path: Path,
    column: str | None = None,
    sample_rate_hz: float | None = None,
    centre_hz: float | None = None,
    full_scale_dbm: float | None = None,
    datatype: str | None = None,
) -> Waveform:
    """Return the channel that `column` names or numbers. Every sample is checked once, here."""
    channel = choose(read_channels(path, datatype), path, column)
    return channel.waveform(path, sample_rate_hz, centre_hz, full_scale_dbm)


def files_of(path: Path) -> list[Path]:
    """Return the files of a recording, which are two for SigMF. The reader reports what is missing or damaged."""
    try:
        head = read_head(path)
        metadata = None if archive.is_archive(head) else _sigmf_metadata(path, head)
        return [file for file in sigmf.pair(metadata) if file.is_file()] if metadata else [path]
    except (InputError, OSError):
        return [path]


def _sigmf_metadata(path: Path, head: bytes) -> Path | None:
    if path.suffix.lower() == sigmf.DATA:  # bare samples have no content to go by
        return path.with_suffix(sigmf.META)
    return path if sigmf.is_metadata(head.replace(b"\0", b"").decode("ascii", "ignore")) else None


def _reading(path: Path, datatype: str | None = None) -> _Reading | None:
    """Return the function that reads this file, or None if it is no waveform."""
    head = read_head(path)
    described = _with_own_description(path, head)
    is_text = b"\n" in head and not binary_cause(head, path)
    if datatype and (described or is_text):
        raise InputError("`datatype:` is for bare binary samples, but this file is text or has a header", path)
    if described:
        return described
    if datatype := datatype or raw_samples.type_in_name(path):
        return partial(raw_samples.read, path, datatype)
    if binary_cause(head, path):
        return None
    lines = [plain(line).rstrip("\n").replace("\0", "") for line in islice(stream_lines(path), _HEAD_LINES)]
    layout = recognise(lines, path)
    return partial(scope_text.read, layout, path) if layout else None


def _with_own_description(path: Path, head: bytes) -> _Reading | None:
    for binary_format in _BINARY_FORMATS:
        if binary_format.SIGNATURE.match(head):
            return partial(binary_format.read, path)
    if archive.is_archive(head):
        return partial(_from_archive, path)
    if metadata := _sigmf_metadata(path, head):
        return partial(sigmf.read_pair, metadata)
    return None


def _from_archive(path: Path) -> list[Channel]:
    members = archive.members(path)
    is_sigmf = any(name.endswith(sigmf.META) for name in members)
    return sigmf.read_archive(members, path) if is_sigmf else iq_tar.read(members, path)
