"""Checks that a column holds the quantity that the bench file takes it for, and gives it our sign and unit."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np

from pytest_uwb.arrays import Floats, to_db
from pytest_uwb.errors import InputError
from pytest_uwb.readers.series import Series

Quantity = Literal["loss", "gain", "antenna_gain", "antenna_factor", "magnetic_factor", "vswr", "output_power"]

RIPPLE_DB = 0.3  # how far a measured loss may stray to the wrong side of zero
_DIPOLE_DBI = 2.15
_UNMEASURED_DB = -200.0  # a network analyser writes this, or less, for an S-parameter that it did not measure
_ZERO_DB = -300.0  # what a magnitude of 0 becomes in dB
_MAX_REFLECTION = 0.999  # stands for a total reflection, and keeps the VSWR finite
# Beyond any real part. Such a figure has lost its decimal point, and would take every reading far under its limit.
MAX_GAIN_DB: dict[Quantity, float] = {"gain": 100.0, "antenna_gain": 70.0}

# What the words of a heading say that it holds. The first that fits counts: "return loss" is not a loss.
_KINDS = {
    "other quantity": r"phase|angle|\befficiency|uncertaint|\bnoise fig|\bnf\b|delay|\b(re|im|real|imag)\b|normali[sz]",
    "VSWR": r"\bv?swr\b",
    "reflection": r"return ?loss|\brl\b|reflection|\bs ?(\d) ?\1\b",
    "transmission": r"\bs ?\d ?\d\b|transmission(?! loss)",
    "antenna factor": r"\ba[c]?f\b|ant\w* ?factor",
    "loss": r"loss|atten|\bil\b",
    "gain": r"gain",
}
_ACCEPTED: dict[Quantity, tuple[tuple[str, ...], tuple[str, ...], str]] = {  # kinds, units, the unit returned
    "loss": (("loss", "transmission", "gain"), ("dB",), "dB"),
    "gain": (("gain", "transmission"), ("dB",), "dB"),
    "antenna_gain": (("gain",), ("dB", "dBi", "dBd"), "dBi"),
    "antenna_factor": (("antenna factor",), ("dB", "dB/m"), "dB/m"),
    "magnetic_factor": (("antenna factor",), ("dB", "dB(S/m)"), "dB(S/m)"),
    "vswr": (("VSWR", "reflection"), ("dB", "linear"), ""),
    "output_power": ((), ("dBm",), "dBm"),
}


def as_quantity(table: Series, quantity: Quantity, path: Path) -> Series:
    """Return the column in dB, dBi or dB/m, with a loss positive. A VSWR is returned as a ratio."""
    unit = _ACCEPTED[quantity][2]
    kind = _kind_of(table.name)
    table = _ratio_in_db(table, quantity, kind, path)
    _check_heading(table, quantity, kind, path)
    _check_measured(table, kind, path)
    y = table.y
    if quantity == "loss":
        y = _loss(table, path, signed=kind in ("transmission", "gain"))
    elif quantity == "vswr":
        y = _vswr(table, kind, path)
    elif table.y_unit == "dBd":
        y = y + _DIPOLE_DBI
    if y.max() > MAX_GAIN_DB.get(quantity, np.inf):
        place = f"{y.max():g} {unit} at {table.x[y.argmax()] / 1e6:g} MHz"
        raise InputError(f"{table.name} is {place}, which no real part has: is a decimal point missing?", path)
    return replace(table, y=y, y_unit=unit or None, warnings=table.warnings + _heading_warnings(table, unit))


def _check_heading(table: Series, quantity: Quantity, kind: str | None, path: Path) -> None:
    kinds, units, _ = _ACCEPTED[quantity]
    wanted = quantity.replace("_", " ").replace("vswr", "VSWR")
    if table.y_unit and table.y_unit not in units:
        raise InputError(f"{table.name} is in {table.y_unit}, so it cannot be read as {wanted}", path)
    if kind and kind not in kinds:
        raise InputError(f"the column {table.name!r} holds {kind}, so it cannot be read as {wanted}", path)
    if quantity == "loss" and re.search(r"(?i)(\bper|/)\s*\d*\s*(m|met(er|re)s?|ft|f[oe]+t)\b", table.name):
        raise InputError(f"{table.name} is a loss for each length: multiply it by the cable's length", path)


def _kind_of(name: str) -> str | None:
    words = re.sub(r"[\W_]+", " ", name.lower())
    return next((kind for kind, pattern in _KINDS.items() if re.search(pattern, words)), None)


def _ratio_in_db(table: Series, quantity: Quantity, kind: str | None, path: Path) -> Series:
    """An antenna's gain is a ratio of powers, and an S-parameter one of voltages. Other ratios could be either."""
    if table.y_unit not in ("linear", "mag") or (quantity == "vswr" and kind != "reflection"):
        return table
    if quantity == "antenna_gain" and table.y_unit == "linear":
        exponent = 1
    elif kind in ("transmission", "reflection") and re.search(r"(?i)\bs\W?\d", table.name):
        exponent = 2
    else:
        cause = f"{table.name} is a ratio of powers or of voltages, so it cannot be read as dB: convert it to dB"
        raise InputError(cause, path)
    if table.y.min() <= 0:
        raise InputError(
            f"{table.name} is headed as a linear ratio, but falls to {table.y.min():g}: is it in dB?", path
        )
    warning = f"{table.name} is a ratio, and is converted to dB as {10 * exponent} lg"
    return replace(table, y=exponent * to_db(table.y), y_unit="dB", warnings=(*table.warnings, warning))


def _check_measured(table: Series, kind: str | None, path: Path) -> None:
    is_blank = np.ptp(table.y) == 0 and (table.y[0] <= _UNMEASURED_DB or table.y[0] == 0)
    if kind in ("transmission", "reflection") and is_blank:
        raise InputError(f"{table.name} is zero throughout: it was not measured", path)
    if kind == "transmission" and (table.y <= _ZERO_DB).any():
        raise InputError(f"{table.name} is zero at {table.x[table.y.argmin()] / 1e6:g} MHz: it was not measured", path)


def _heading_warnings(table: Series, unit: str) -> tuple[str, ...]:
    warnings = []
    if unit and table.y_unit is None:
        warnings.append(f"the column {table.name!r} states no unit that is known, and is taken to be in {unit}")
    if unit == "dBi" and re.search(r"(?i)directivity|\bdir(total|theta|phi|\b)", table.name):
        warnings.append(f"{table.name} is a directivity, and is taken as the gain of an antenna without loss")
    offsets = [text for text in table.corrections if text.startswith("level offset")]
    warnings += [f"the header states a {text}, which the values are taken to include" for text in offsets]
    return (*warnings, *table.doubts)


def _loss(table: Series, path: Path, signed: bool) -> Floats:
    """A column called a loss may have either sign. In S21 or a gain, the sign has a meaning."""
    loss = -table.y if signed or table.y.sum() < 0 else table.y
    if loss.min() < -RIPPLE_DB:
        place = f"{table.y[loss.argmin()]:+g} dB at {table.x[loss.argmin()] / 1e6:g} MHz"
        if signed:
            raise InputError(f"{table.name} is {place}, which is a gain: list the file under `gain:`", path)
        raise InputError(f"{table.name} changes sign ({place}), so it cannot be read as loss", path)
    return np.maximum(loss, 0.0)


def _vswr(table: Series, kind: str | None, path: Path) -> Floats:
    if kind != "reflection":
        if table.y_unit == "dB":
            raise InputError(f"{table.name} is in dB: head it 'S11' or 'return loss', or give VSWR as a ratio", path)
        if table.y.min() < 1:
            raise InputError(f"{table.name} falls to {table.y.min():g}, but a VSWR is at least 1", path)
        return table.y
    if table.y_unit != "dB":
        raise InputError(f"{table.name} must be headed with the unit dB to be read as VSWR", path)
    level = -table.y if np.median(table.y) > 0 and not re.match(r"(?i)s\d", table.name) else table.y
    # Far out of band, a measured reflection can exceed 1. It is total, which a large finite ratio says well enough.
    reflection = np.minimum(10 ** (np.minimum(level, 0) / 20), _MAX_REFLECTION)
    return np.asarray((1 + reflection) / (1 - reflection), dtype=np.float64)
