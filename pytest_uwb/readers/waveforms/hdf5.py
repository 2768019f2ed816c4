"""HDF5 files: the .h5 of Keysight scopes, MATLAB's version 7.3, and any other with arrays of samples."""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from pytest_uwb.errors import InputError
from pytest_uwb.readers.waveforms.binary_file import as_text
from pytest_uwb.readers.waveforms.samples import Block, Samples
from pytest_uwb.readers.waveforms.variables import MAX_VARIABLES, Name, Variables, channel_count, channels_of
from pytest_uwb.readers.waveforms.waveform import Channel

SIGNATURE = re.compile(rb"(?s)(.{512})?\x89HDF\r\n\x1a\n")  # MATLAB puts 512 bytes of its own first

_MAX_TEXT_LENGTH = 1000
_LIBRARY_ERRORS = (OSError, ValueError, LookupError, RuntimeError, TypeError, OverflowError)


def read(path: Path) -> list[Channel]:
    """Return the file's arrays of numbers as channels. Links to other files are not followed."""
    variables = Variables()
    try:
        with _opened(path) as file:
            _add_attributes(file, (), variables)
            file.visititems(lambda name, item: _add(item, tuple(name.split("/")), variables, path))
    except _LIBRARY_ERRORS as error:
        raise InputError(f"the HDF5 file is damaged or cut short: {error}", path) from None
    return channels_of(variables, path)


def _opened(path: Path) -> Any:
    try:
        import h5py
    except ImportError:
        cause = "reading .h5 and MATLAB 7.3 files needs h5py: pip install 'pytest-uwb[hdf5]'"
        raise InputError(cause, path) from None
    return h5py.File(path, "r", locking=False)  # a network share may have no locks


def _add(item: Any, name: Name, variables: Variables, path: Path) -> None:
    if name[0].startswith("#"):  # where MATLAB keeps the contents of cell arrays
        return
    if len(variables) > MAX_VARIABLES:
        raise InputError(f"the file has more than {MAX_VARIABLES} arrays and values: save one capture", path)
    _add_attributes(item, name, variables)
    if (segments := item.attrs.get("NumSegments", 0)) > 1:
        raise InputError(f"the file holds {segments} segments with gaps between them: save one", path)
    if hasattr(item, "dtype") and getattr(item, "shape", None) is not None and "MATLAB_empty" not in item.attrs:
        _add_dataset(item, name, variables, path)


def _add_dataset(dataset: Any, name: Name, variables: Variables, path: Path) -> None:
    if dataset.external or dataset.is_virtual:
        raise InputError(f"the numbers of {dataset.name} are kept in other files: save them within this one", path)
    is_numeric = dataset.dtype.kind in "iufc" or dataset.dtype.names == ("real", "imag")
    channels = channel_count(dataset.shape)
    if dataset.attrs.get("MATLAB_class") == b"char":
        if dataset.size <= _MAX_TEXT_LENGTH:
            variables.values[name] = "".join(map(chr, dataset[()].ravel()))
    elif dataset.size == 1:
        _add_value(dataset[()], name, variables)
    elif is_numeric and channels:
        _check_written(dataset, path)
        variables.arrays[name] = [_channel(dataset, channel, channels, path) for channel in range(channels)]
    else:
        variables.unread.append(name)


def _check_written(dataset: Any, path: Path) -> None:
    """What was never written would read as 0 V."""
    if dataset.chunks:
        chunks = math.prod(-(-side // chunk) for side, chunk in zip(dataset.shape, dataset.chunks, strict=True))
        is_whole = dataset.id.get_num_chunks() >= chunks
    else:
        is_whole = dataset.id.get_storage_size() > 0
    if not is_whole:
        raise InputError(f"a part of {dataset.name} was never written: the file is cut short", path)


def _add_attributes(item: Any, name: Name, variables: Variables) -> None:
    for key in item.attrs:
        if isinstance(key, str) and not key.startswith("MATLAB_"):
            _add_value(item.attrs[key], (*name, key), variables)


def _add_value(stored: Any, name: Name, variables: Variables) -> None:
    if np.size(stored) != 1:
        return
    value = np.asarray(stored).item()
    if isinstance(value, bytes):
        variables.values[name] = as_text(value)
    elif isinstance(value, int | float | str):
        variables.values[name] = value


def _channel(dataset: Any, channel: int, channels: int, path: Path) -> Samples:
    name, shape = dataset.name, dataset.shape
    time_axis = shape.index(max(shape))
    is_complex = dataset.dtype.kind in "cV"
    dtype = dataset.dtype["real"] if dataset.dtype.names else np.empty(0, dataset.dtype).real.dtype

    def fetch(start: int, stop: int) -> Block:
        index: list[int | slice] = [channel if side == channels > 1 else 0 for side in shape]
        index[time_axis] = slice(start, stop)
        try:
            with _opened(path) as file:  # not held open, or Windows could not move the file
                values = file[name][tuple(index)]
        except _LIBRARY_ERRORS as error:
            raise InputError(f"the HDF5 file is damaged or cut short: {error}", path) from None
        if values.dtype.names:
            return np.stack([values["real"], values["imag"]], axis=1)
        return Samples.of_array(values).fetch(0, stop - start)

    return Samples(fetch, max(shape), dtype, is_complex)
