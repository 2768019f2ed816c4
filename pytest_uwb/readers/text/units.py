"""Units as files spell them."""

import re
from typing import Literal

import numpy as np

from pytest_uwb.arrays import Floats

Axis = Literal["Hz", "s"]

AXES: dict[str, tuple[Axis, float]] = {
    "Hz": ("Hz", 1.0),
    "kHz": ("Hz", 1e3),
    "MHz": ("Hz", 1e6),
    "GHz": ("Hz", 1e9),
    "s": ("s", 1.0),
    "ms": ("s", 1e-3),
    "us": ("s", 1e-6),
    "ns": ("s", 1e-9),
}
_NAMES = (
    "Hz kHz MHz GHz s ms us ns dBm dBW dBuV dBmV dBV dBuA dBpW dBuV/m dBmV/m dBuA/m dBm/Hz dBm/kHz dBm/MHz dB "
    "dBi dBd dBc dB/m W mW uW V mV uV V/m deg rad % ohm linear mag real imag"
)
# Letter case is ignored: no radio file counts in millihertz or megaseconds.
_UNITS = {name.lower(): name for name in _NAMES.split()} | {
    "db1/m": "dB/m",
    "dbm-1": "dB/m",
    "dbm^-1": "dB/m",
    "sec": "s",
    "seconds": "s",
    "watt": "W",
    "watts": "W",
    "volt": "V",
    "volts": "V",
    "°": "deg",
    "degrees": "deg",
    "lin": "linear",
}
# The micro sign, the Greek letter, and what a wrong code page makes of them.
_MICRO = re.compile("âµ|î¼|[µμæ\ufffd]")


def _fold(text: str) -> str:
    return re.sub(r"[\s()\[\]]", "", _MICRO.sub("u", text.lower())).replace("permeter", "/m")


def axis_unit(text: str) -> tuple[Axis, float] | None:
    """The base unit and the factor to it, for a unit of frequency or time."""
    return AXES.get(known_unit(text) or "")


def known_unit(text: str) -> str | None:
    return _UNITS.get(_fold(text))


def level_unit(text: str | None) -> str | None:
    """Our spelling of a unit, or the file's where we have none."""
    return (_UNITS.get(_fold(text)) or text.strip() or None) if text else None


def scaled(x: Floats, unit: str | None) -> tuple[Floats, Axis | None]:
    """An axis in Hz or s, or as written where the unit is not one of frequency or time."""
    if not (axis := axis_unit(unit or "")):
        return x, None
    base, factor = axis
    # Rounded, so that 8.2 GHz is 8200000000 Hz and does not fall just short of a band edge.
    return (np.round(x * factor, 3) if factor > 1 else x * factor), base


def split_heading(heading: str) -> tuple[str, str | None]:
    """The name and unit of a heading such as 'Gain [dBi]', 'f/MHz', 'level_dBm' or 'Frequency in GHz'."""
    heading = heading.strip()
    cuts = [0, *(match.end() for match in re.finditer(r"[\s_./,:(\[]|(?i:^freq(?:uency)?)", heading[:200]))]
    for cut in cuts:
        name = re.sub(r"(?i)(\s+in)?[\s_./,:(\[]*$", "", heading[:cut])
        unit = known_unit(heading[cut:])
        if unit == "V" and re.search(r"(?i)gain|factor|af|pol", name):  # vertical, not volts
            break
        if unit:
            return name, unit
    for inner in re.finditer(r"[(\[]([^()\[\]]{2,12})[)\]]", heading):
        if unit := known_unit(inner[1]):
            return " ".join(heading.replace(inner[0], " ").split()), unit
    # A decibel unit that we do not know must not pass for plain dB.
    if other := re.search(r"(?i)[(\[](db[^\]]*?)[)\]]$", heading):
        return heading[: other.start()].strip(), other[1]
    return heading, None
