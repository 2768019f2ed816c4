"""Quantities as people type them, as field types for the file models. Every scalar arrives as text."""

import datetime
import math
import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, PlainValidator

from pytest_uwb.span import SLIVER_HZ, Span

# Each unit with its power of ten.
HERTZ = {"GHz": 9, "MHz": 6, "kHz": 3, "Hz": 0, "THz": 12}
SECONDS = {"ms": -3, "s": 0, "us": -6, "ns": -9, "ps": -12}
METRES = {"m": 0, "cm": -2, "mm": -3}

_LONG_TIMES_S = {"sec": 1, "min": 60, "minute": 60, "minutes": 60, "h": 3600, "hour": 3600, "hours": 3600}
_MAX_NUMBER = 1e15
_NUMBER = re.compile(r"([+-]?) ?(\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE]([+-]?\d{1,3}))? ?([^\d.,].*)?")
_SPELLINGS = str.maketrans({"−": "-", "–": "-", "‐": "-", "‑": "-", "—": "-", "μ": "u"})
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


def _tidy(value: object) -> str:
    if not isinstance(value, str):
        raise ValueError("expected one value, not a list or a mapping")
    return " ".join(unicodedata.normalize("NFKC", value).translate(_SPELLINGS).split())


def split(value: object, example: str) -> tuple[Decimal, str]:
    """Return the number and the unit as written.

    The number is a Decimal, so that 8.5 GHz and 8500 MHz give the same float.
    """
    found = _NUMBER.fullmatch(_tidy(value).removeprefix("±").strip())
    if not found:
        raise ValueError(f"{value!r} is not a number with a unit, such as {example}")
    sign, digits, exponent, unit = found.groups()
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
        raise ValueError(
            f"{value!r} can mean {digits.replace(',', '')} or {digits.replace(',', '.')}: write one of them"
        )
    number = Decimal(f"{sign}{digits.replace(',', '.')}e{exponent or 0}")
    if abs(number) > _MAX_NUMBER:
        raise ValueError(f"{value!r} is too large")
    return number, (unit or "").strip()


def quantity(units: Mapping[str, int], what: str, example: str) -> Callable[[object], float]:
    """Return a parser that gives a quantity in its base unit. `units` holds each unit's power of ten."""

    def parse(value: object) -> float:
        number, unit = split(value, example)
        # Letter case is forgiven, except where it turns milli into mega.
        if unit not in ("mHz", "Ms", "MW", "MV", "Mm"):
            for name, power in units.items():
                if name.lower() == unit.lower():
                    return float(number.scaleb(power))
        problem = f"{unit!r} is not a unit of {what}" if unit else f"{value!r} has no unit"
        raise ValueError(f"{problem}: write it like {example}")

    return parse


frequency_hz = quantity(HERTZ, "frequency", "6.5 GHz")
decibels = quantity({"dB": 0}, "gain or loss", "3 dB")
number = quantity({"": 0}, "a plain number", "1.5")
_metres = quantity(METRES, "length", "3 m")
_volts = quantity({"V": 0, "mV": -3}, "voltage", "3.3 V")
_celsius = quantity({"°C": 0, "C": 0, "° C": 0, "degC": 0, "oC": 0}, "temperature", "-20 °C")


@dataclass(frozen=True)
class Level:
    """A power, in a reference bandwidth if it is a density."""

    dbm: float
    per_hz: float | None = None


def level(value: object) -> Level:
    """Parse a power or a density, in dBm, dBW or watts, into dBm and its reference bandwidth in Hz."""
    amount, unit = split(value, "0 dBm or -41.3 dBm/MHz")
    power_unit, slash, per = (part.strip() for part in unit.partition("/"))
    milliwatts = {"W": 1e3, "mW": 1.0, "uW": 1e-3, "nW": 1e-6, "pW": 1e-9}.get(power_unit)
    if power_unit.lower() in ("dbm", "dbw"):
        dbm = float(amount) + (30 if power_unit.lower() == "dbw" else 0)
    elif milliwatts and amount > 0:
        dbm = 10 * math.log10(float(amount) * milliwatts)
    else:
        problem = "is not a power" if unit else "has no unit"
        raise ValueError(f"{value!r} {problem}: write it like 0 dBm or -41.3 dBm/MHz")
    per_hz = frequency_hz(per if per[:1].isdigit() else f"1 {per}") if slash else None
    if per_hz == 0:
        raise ValueError(f"{value!r} has a reference bandwidth of zero")
    return Level(dbm, per_hz)


def power_dbm(value: object) -> float:
    """Parse a power into dBm, and refuse a density."""
    found = level(value)
    if found.per_hz is not None:
        raise ValueError(f"{value!r} is a density, but a power belongs here, such as 0 dBm")
    return found.dbm


def density(value: object) -> Level:
    """Parse a density, and refuse a power that has no reference bandwidth."""
    found = level(value)
    if found.per_hz is None:
        raise ValueError(f"{value!r} is a power, but a density belongs here, such as -41.3 dBm/MHz")
    return found


def _ends(value: object, parse: Callable[[object], float], example: str) -> tuple[float, float]:
    if not isinstance(value, list) or len(value) != 2:
        hint = ' (inside [ ], a decimal comma needs quotes: "6,5 GHz")' if isinstance(value, list) else ""
        raise ValueError(f"expected the two ends of a range, such as {example}{hint}")
    low, high = (parse(end) for end in value)
    if low >= high:
        raise ValueError(f"the range is {'reversed' if low > high else 'empty'}: {value[0]} is not below {value[1]}")
    return low, high


def _edge_hz(value: object) -> float:
    edge = math.inf if _tidy(value).lower() in ("inf", ".inf", "∞") else frequency_hz(value)
    if edge < 0:
        raise ValueError(f"{value!r} is a negative frequency")
    return edge


def _open_span(value: object) -> Span:
    span = Span(*_ends(value, _edge_hz, "[6 GHz, 8.5 GHz]"))
    if span.width <= SLIVER_HZ:
        raise ValueError(f"the range must be wider than {SLIVER_HZ:g} Hz: check the units of its ends")
    return span


def _span(value: object) -> Span:
    span = _open_span(value)
    if span.low == 0 or math.isinf(span.high):
        raise ValueError("this range needs two finite ends above 0 Hz")
    return span


def _date(value: object) -> datetime.date:
    """Parse a date in any order that cannot be misread. A time of day is passed over."""
    text = re.sub(r"[T ]\d{1,2}:\d\d.*", "", _tidy(value)).lower()
    parts = re.findall(r"\d+|[a-z]{3}", re.sub(r"([a-z]{3})[a-z]+", r"\1", text))
    years = [part for part in parts if part.isdigit() and 1900 < int(part) < 10000]
    others = [part for part in parts if part not in years and (part.isdigit() or part in _MONTHS)]
    if (len(parts), len(years), len(others)) != (3, 1, 2) or not any(map(str.isdigit, others)):
        raise ValueError(f"{value!r} is not a date: write it like 2099-03-31")
    return _date_from_parts(value, int(years[0]), others, year_is_first=parts[0] == years[0])


def _date_from_parts(value: object, year: int, others: list[str], year_is_first: bool) -> datetime.date:
    months = [_MONTHS.index(part) + 1 for part in others if part in _MONTHS]
    numbers = [int(part) for part in others if part.isdigit()]
    if months:
        month, day = months[0], numbers[0]
    elif year_is_first:
        month, day = numbers
    elif max(numbers) > len(_MONTHS) or numbers[0] == numbers[1]:
        month, day = sorted(numbers)
    else:
        raise ValueError(f"{value!r} does not tell the day from the month: write it like 2099-03-31")
    try:
        return datetime.date(year, month, day)
    except (ValueError, OverflowError) as error:
        raise ValueError(f"{value!r} is not a date: {error}") from None


def _slope_hz_per_s(value: object) -> float:
    swept, slash, per = _tidy(value).partition("/")
    if not slash:
        raise ValueError(f"{value!r} is not a slope: write it like 10 MHz/µs")
    return abs(frequency_hz(swept) / quantity(SECONDS, "time", "10 MHz/µs")(f"1 {per.strip()}"))


def _time_s(example: str) -> Callable[[object], float]:
    """Return a parser of times from picoseconds to hours, whose errors show this example."""
    up_to_seconds = quantity(SECONDS, "time", example)

    def parse(value: object) -> float:
        amount, unit = split(value, example)
        if unit.lower() in _LONG_TIMES_S:
            return float(amount * _LONG_TIMES_S[unit.lower()])
        return up_to_seconds(value)

    return parse


def _word(value: Any) -> Any:
    return re.sub(r"[ _]", "-", _tidy(value).lower())


Word = BeforeValidator(_word)  # for choices: `Max Hold` is `max-hold`
Frequency = Annotated[float, BeforeValidator(frequency_hz), Field(gt=0)]
Duration = Annotated[float, BeforeValidator(_time_s("1 ms")), Field(gt=0)]
LongTime = Annotated[float, BeforeValidator(_time_s("1 h")), Field(ge=0)]
Length = Annotated[float, BeforeValidator(_metres), Field(gt=0)]
Voltage = Annotated[float, BeforeValidator(_volts), Field(gt=0)]
Current = Annotated[float, BeforeValidator(quantity({"A": 0, "mA": -3}, "current", "1 A")), Field(gt=0)]
Bias = Annotated[float, BeforeValidator(quantity({"mA": -3, "A": 0}, "current", "5 mA")), Field(ge=-0.01, le=0.01)]
Temperature = Annotated[float, BeforeValidator(_celsius)]
Angle = Annotated[float, BeforeValidator(quantity({"°": 0, "deg": 0}, "angle", "15°"))]
PhaseNoise = Annotated[float, BeforeValidator(quantity({"dBc/Hz": 0}, "phase noise", "-90 dBc/Hz"))]
Share = Annotated[float, BeforeValidator(quantity({"%": -2, "ppm": -6}, "proportion", "5 %")), Field(gt=0)]
Decibels = Annotated[float, BeforeValidator(decibels)]
Drop = Annotated[float, BeforeValidator(quantity({"dB": 0, "": 0}, "a drop in level", "23 dB")), Field(gt=0)]
Number = Annotated[float, BeforeValidator(number)]
Power = Annotated[float, BeforeValidator(power_dbm)]
Slope = Annotated[float, BeforeValidator(_slope_hz_per_s), Field(gt=0)]
AnyLevel = Annotated[Level, PlainValidator(level)]
Density = Annotated[Level, PlainValidator(density)]
Range = Annotated[Span, PlainValidator(_span)]
OpenRange = Annotated[Span, PlainValidator(_open_span)]
Temperatures = Annotated[tuple[float, float], PlainValidator(lambda value: _ends(value, _celsius, "[-20 °C, 55 °C]"))]
Heights = Annotated[tuple[float, float], PlainValidator(lambda value: _ends(value, _metres, "[1 m, 4 m]"))]
Voltages = Annotated[tuple[float, float], PlainValidator(lambda value: _ends(value, _volts, "[0 V, 16 V]"))]
Date = Annotated[datetime.date, PlainValidator(_date)]
Text = Annotated[str, Field(min_length=1)]
