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
    "ps": ("s", 1e-12),
    "THz": ("Hz", 1e12),
}
_NAMES = (
    "Hz kHz MHz GHz s ms us ns dBm dBW dBuV dBmV dBV dBuA dBpW dBuV/m dBmV/m dBuA/m dBm/Hz dBm/kHz dBm/MHz dB "
    "dBi dBd dBc dB/m W mW uW V mV uV V/m deg rad % ohm linear mag real imag "
    "THz ps nW pW nV kV mA uA mV/m uV/m A/m W/Hz mW/MHz dBFS dBic Np 1/m"
)
# Letter case is ignored: no radio file counts in millihertz or megaseconds.
_UNITS = {name.lower(): name for name in _NAMES.split()} | {
    "db1/m": "dB/m",
    "dbs/m": "dB(S/m)",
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
    "deg.": "deg",
    "second": "s",
    "hertz": "Hz",
    **dict.fromkeys(("lin", "lin.", "ratio", "numeric", "unitless", "dimensionless", "w/w", "mw/mw"), "linear"),
    "v/v": "mag",
    "dbmw": "dBm",
}
_RATIO_MARK = re.compile(r"(?i)ratio\b|[(\[]\s*(abs|absolute|num|times|factor|magnitude|[-1x]|)\s*[)\]]|/\s*1$")
# The micro sign, the Greek letter, and what a wrong code page makes of them.
_MICRO = re.compile("âµ|î¼|[µμæ\ufffd]")


def _fold(text: str) -> str:
    return re.sub(r"[\s()\[\]]", "", _MICRO.sub("u", text.lower())).replace("permeter", "/m")


def axis_unit(text: str) -> tuple[Axis, float] | None:
    """Return the base unit and the factor to it, for a unit of frequency or time."""
    return AXES.get(known_unit(text) or "")


def known_unit(text: str) -> str | None:
    """Return our spelling of a unit, or None if the text is no unit that we know."""
    return _UNITS.get(_fold(text))


def level_unit(text: str | None) -> str | None:
    """Return our spelling of a unit, or the file's where we have none."""
    return (_UNITS.get(_fold(text)) or text.strip() or None) if text else None


def scaled(x: Floats, unit: str | None) -> tuple[Floats, Axis | None]:
    """Return an axis in Hz or s, or as written where the unit is not one of frequency or time."""
    if not (axis := axis_unit(unit or "")):
        return x, None
    base, factor = axis
    # Rounded, so that 8.2 GHz is 8200000000 Hz and does not fall just short of a band edge.
    return (np.round(x * factor, 3) if factor > 1 else x * factor), base


def split_heading(heading: str) -> tuple[str, str | None]:
    """Return the name and the unit of a heading such as 'Gain [dBi]', 'f/MHz', 'level_dBm' or 'Frequency in GHz'."""
    heading = heading.strip()
    for split in (_with_function, _with_last_unit, _with_bracketed_unit, _with_unit_among_words):
        if found := split(heading):
            return found
    return heading, None


def _with_function(heading: str) -> tuple[str, str] | None:
    """Field solvers write the scale as a function, and leave the unit empty: 'dB(GainTotal) []', 'GainTotal []'."""
    if re.match(r"(?i)db(10|20)?(normalize)?\(.+\)\s*(\[\s*\]|$)", heading) and not known_unit(heading):
        inner = heading[heading.index("(") :]
        return None if re.fullmatch(r"\([^()]{1,2}(/\w+)?\)", inner) else (heading, "dB")  # "dB(µW)" is a unit
    if re.match(r"(?i)(abs|mag)\(.+\)\s*(\[\s*\]|$)", heading):
        return heading, "linear"
    if re.search(r"\w\)*\s*\[\s*\](\s+-\s.*)?$", heading) and not re.search("(?i)db|freq|hz", heading):
        return heading, "linear"
    return None


def _with_last_unit(heading: str) -> tuple[str, str] | None:
    cuts = [0, *(match.end() for match in re.finditer(r"[\s_./,:(\[]|(?i:^freq(?:uency)?)", heading[:200]))]
    for cut in cuts:
        name = re.sub(r"(?i)(\s+in)?[\s_./,:(\[]*$", "", heading[:cut])
        unit = known_unit(heading[cut:])
        if heading[cut:].lower() == "ratio":  # part of a name, as in "axial ratio"
            return None
        if unit == "V" and re.search(r"(?i)gain|factor|af|pol", name):  # vertical, not volts
            return None
        if unit and heading[cut - 1 : cut] == "/" and known_unit(re.split(r"[\s_(\[]", name)[-1]):
            return None  # the end of a unit that we do not know, such as the Hz of dBc/Hz
        if unit:
            return name, unit
    return None


def _with_bracketed_unit(heading: str) -> tuple[str, str] | None:
    for inner in re.finditer(r"[(\[]([^()\[\]]{2,14})[)\]]", heading):
        if unit := known_unit(inner[1]):
            return " ".join(heading.replace(inner[0], " ").split()), unit
    # A decibel unit that we do not know must not pass for plain dB.
    if other := re.search(r"(?i)[(\[](db[^\]]*?)[)\]]$|[\s_](db\S+)$", heading):
        return heading[: other.start()].strip(), other[1] or other[2]
    return None


def _with_unit_among_words(heading: str) -> tuple[str, str] | None:
    """The unit may also stand first or between words, as in 'dBd gain', 'linear gain' and 'GainLinear'."""
    for word in re.split(r"[\s_,()\[\]]+|(?<=[a-z])(?=Lin|dB)", heading):
        unit = known_unit(word)
        if unit and (unit.startswith("dB") or unit == "linear"):
            return heading, unit
    if re.search(r"(?i)gain|loss", heading) and _RATIO_MARK.search(heading):
        return heading, "linear"
    return None


def unknown_bracket(name: str) -> str | None:
    """Return the text in the last brackets of a name that has no unit. It is a remark, or a unit that we lack."""
    match = re.search(r"[(\[]\s*([^()\[\]]+?)\s*[)\]]$", name)
    return match[1] if match else None
