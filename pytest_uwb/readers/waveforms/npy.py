"""NumPy's .npy files. Only the header is interpreted, so no pickle can run."""

import math
import re
import tokenize
import warnings
from pathlib import Path

import numpy as np
from numpy.lib import format as npy_format

from pytest_uwb.errors import InputError
from pytest_uwb.readers.waveforms.samples import Samples
from pytest_uwb.readers.waveforms.waveform import MAX_CHANNELS, Channel

SIGNATURE = re.compile(rb"\x93NUMPY")


def read(path: Path) -> list[Channel]:
    """Return the array's channels."""
    try:
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            is_first = npy_format.read_magic(file) == (1, 0)
            read_header = npy_format.read_array_header_1_0 if is_first else npy_format.read_array_header_2_0
            shape, by_column, dtype = read_header(file)
            offset = file.tell()
    except (ValueError, TypeError, SyntaxError, tokenize.TokenError) as error:
        raise InputError(f"the .npy header is damaged or cut short: {error}", path) from None
    if dtype.kind not in "iufc":
        raise InputError(f"the array holds {dtype.name}, not plain numbers: save real or complex samples", path)
    if len(shape) not in (1, 2) or min(shape) < 1 or (len(shape) == 2 and min(shape) > MAX_CHANNELS):
        raise InputError(f"expected samples of up to {MAX_CHANNELS} channels, found an array of shape {shape}", path)
    held = (path.stat().st_size - offset) / dtype.itemsize
    if held != math.prod(shape):
        why = "it is cut short" if held < math.prod(shape) else "more was appended"
        raise InputError(f"the header says {math.prod(shape)} samples, but the file holds {held:.12g}: {why}", path)
    # Time runs along the longer axis.
    count = max(shape)
    channels = math.prod(shape) // count
    interleaved = (shape[0] == count) != by_column
    is_complex, part = dtype.kind == "c", np.empty(0, dtype).real.dtype
    return [
        Channel(
            f"Channel {channel + 1}",
            Samples.of_file(path, offset, count, part, is_complex, channel, channels)
            if interleaved
            else Samples.of_file(path, offset + channel * count * dtype.itemsize, count, part, is_complex, 0, 1),
        )
        for channel in range(channels)
    ]
