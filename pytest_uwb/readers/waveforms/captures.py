"""Reads a waveform of any known format, going by its content."""

from collections.abc import Callable
from functools import partial
from itertools import islice
from pathlib import Path

from pytest_uwb.errors import InputError
from pytest_uwb.readers.select import choose
from pytest_uwb.readers.text.decoding import read_head, stream_lines
from pytest_uwb.readers.text.rows import plain
from pytest_uwb.readers.waveforms import archive, iq_tar, npy, scope_text, sigmf
from pytest_uwb.readers.waveforms.scope_layout import recognise
from pytest_uwb.readers.waveforms.waveform import Channel, Waveform

_HEAD_LINES = 300


def is_waveform(path: Path) -> bool:
    """Whether the start of a file is that of a waveform. False too if it cannot be read."""
    try:
        return _reader(path) is not None
    except InputError:
        return False


def read_channels(path: Path) -> list[Channel]:
    """Every channel of a file, with only what the file states."""
    if not (reader := _reader(path)):
        raise InputError("this is not a waveform: expected SigMF, iq.tar, .npy or a scope's text export", path)
    try:
        return reader()
    except OSError as error:
        raise InputError(f"the file cannot be read: {error.strerror or error}", error.filename or path) from None


def read_waveform(
    path: Path,
    column: str | None = None,
    sample_rate_hz: float | None = None,
    centre_hz: float | None = None,
    full_scale_dbm: float | None = None,
) -> Waveform:
    """The channel that `column` names or numbers. Every sample is checked once, here."""
    return choose(read_channels(path), path, column).waveform(path, sample_rate_hz, centre_hz, full_scale_dbm)


def files_of(path: Path) -> list[Path]:
    """A recording's files: two for SigMF. What is missing or damaged is for the reader to report."""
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


def _reader(path: Path) -> Callable[[], list[Channel]] | None:
    head = read_head(path)
    if head.startswith(npy.MAGIC):
        return partial(npy.read, path)
    if archive.is_archive(head):
        return partial(_from_archive, path)
    if metadata := _sigmf_metadata(path, head):
        return partial(sigmf.read_pair, metadata)
    lines = [plain(line).rstrip("\n").replace("\0", "") for line in islice(stream_lines(path), _HEAD_LINES)]
    layout = recognise(lines, path)
    return partial(scope_text.read, layout, path) if layout else None


def _from_archive(path: Path) -> list[Channel]:
    members = archive.members(path)
    is_sigmf = any(name.endswith(sigmf.META) for name in members)
    return sigmf.read_archive(members, path) if is_sigmf else iq_tar.read(members, path)
