"""Bare samples with no header, as GNU Radio and SDR programs write them. Their type must be stated."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from pytest_uwb.errors import InputError
from pytest_uwb.readers.waveforms.samples import Samples
from pytest_uwb.readers.waveforms.waveform import Channel

_DATATYPE = re.compile(r"([rc])(f32|f64|[iu](?:8|16|32))(?:_([lb]e))?")
# Other programs' names for SigMF's types.
_ALIASES = {
    **dict.fromkeys(("cfile", "fc32", "complex64"), "cf32"),
    **dict.fromkeys(("fc64", "complex128"), "cf64"),
    **dict.fromkeys(("cs16", "sc16"), "ci16"),
    **dict.fromkeys(("cs8", "sc8"), "ci8"),
}


def sample_type(datatype: str) -> tuple[np.dtype[Any], bool] | None:
    """Return the type of one number and whether samples are complex, for a name such as cf32_le. None if unknown."""
    name = datatype.strip().lower()
    match = _DATATYPE.fullmatch(_ALIASES.get(name, name))
    if match is None:
        return None
    form, number, order = match.groups()
    byte_order = ">" if order == "be" else "<"
    return np.dtype(f"{byte_order}{number[0]}{int(number[1:]) // 8}"), form == "c"


def type_in_name(path: Path) -> str | None:
    """Return the type that an extension such as .cf32 or .cfile states."""
    extension = path.suffix.removeprefix(".")
    return extension if sample_type(extension) else None


def read(path: Path, datatype: str) -> list[Channel]:
    """Return the file's one channel."""
    stated = sample_type(datatype)
    if stated is None:
        raise InputError(
            f"expected a type such as cf32_le, ci16_le or ri8, found {datatype[:40]}", path, key="datatype"
        )
    dtype, is_complex = stated
    in_name = sample_type(path.suffix.removeprefix("."))
    if in_name and (in_name[0].str[1:], in_name[1]) != (dtype.str[1:], is_complex):
        raise InputError(f"`datatype: {datatype}` contradicts the file's extension, {path.suffix}", path)
    count, rest = divmod(path.stat().st_size, dtype.itemsize * (1 + is_complex))
    if rest or count < 2:
        where = "ends inside a sample" if rest else "holds fewer than two samples"
        raise InputError(f"as {datatype}, the file {where}: it is cut short, or has another type", path)
    return [Channel("Channel 1", Samples.of_file(path, 0, count, dtype, is_complex, channel=0, channels=1))]
