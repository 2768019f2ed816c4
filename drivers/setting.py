"""One setting of a SCPI instrument: how it is sent, and how its reply is read."""

import math
import re
from dataclasses import dataclass

from pytest_uwb.errors import InstrumentError

Value = bool | float | str

NO_READING_MARK = 9e37  # SCPI writes infinity as 9.9e37 and NaN as 9.91e37, and float32 holds neither exactly
RANGE_ENDS = (1, 2, 2.8, 3, 4, 5, 6, 8)  # the leading digits at which instruments' ranges end
READ_BACK_TOLERANCE = 1e-9  # a share of the value: replies have fewer digits than a float
ZERO_TOLERANCE = 1e-15
MIN_ABBREVIATION = 3  # a keyword with fewer letters has no long form: band U is not USER


@dataclass(frozen=True)
class Setting:
    """One setting of an instrument, declared by its SCPI header."""

    header: str
    confirmed: bool = True  # False: in no manual or vendor's code that we have read
    query: str = ""  # if it is not the header with a question mark
    channel: str = ""  # a channel list, such as (@1)
    quoted: bool = False
    rounding: float = READ_BACK_TOLERANCE  # the share by which the value read back may differ
    safe_value: float | None = None  # a value that every model takes. One out of range is moved towards it

    def command(self, value: Value) -> str:
        """Return the command that sets this value."""
        if isinstance(value, bool):
            text = "ON" if value else "OFF"
        elif isinstance(value, str):
            text = f'"{value}"' if self.quoted else value
        else:
            text = f"{value:.13g}"
        if self.channel:
            text += f", {self.channel}"
        return f"{self.header} {text}"

    @property
    def query_text(self) -> str:
        """The query that reads the setting back."""
        return self.query or f"{self.header}? {self.channel}".strip()

    def fallbacks(self, refused: Value) -> list[float]:
        """Return the round values to try after one was out of range, ending with the safe value."""
        if self.safe_value is None or isinstance(refused, str):
            return []
        low, high = sorted((refused, self.safe_value))
        steps = (float(f"{step}e{power}") for power in range(-9, 12) for step in RANGE_ENDS)
        return [
            *sorted((step for step in steps if low < step < high), reverse=refused > self.safe_value),
            self.safe_value,
        ]

    def __str__(self) -> str:
        return self.header if self.confirmed else f"{self.header} (an unconfirmed command)"


def number(reply: str) -> float:
    """Return the number in a reply. Raise if there is none, or if it is SCPI's mark for no valid reading."""
    try:
        value = float(reply)
    except ValueError:
        raise InstrumentError(f"the instrument answered {reply[:40]!r} where a number belongs") from None
    if not abs(value) < NO_READING_MARK:
        raise InstrumentError(f"the instrument answered {reply}, its mark for an overload or no valid reading")
    return value


def integer(reply: str) -> int:
    """Return the whole number in a reply. Some instruments write 4000 as 4.0000E+03."""
    value = number(reply)
    if not value.is_integer():
        raise InstrumentError(f"the instrument answered {reply} where a whole number belongs")
    return int(value)


def keyword(reply: str) -> str:
    """Return the short form of a keyword: "POWer:AVG" gives POW:AVG."""
    text = reply.strip("\"' ")
    return re.sub(r"(?<=[A-Z])[a-z]+", "", text).upper()


def agrees(value: Value, reply: str, rounding: float = READ_BACK_TOLERANCE) -> bool:
    """Return whether a reply states the value that was set. A number may differ by the share `rounding`."""
    if isinstance(value, str):
        # Some instruments answer with the long form, in capitals.
        ending = "[A-Z]*" if len(value) >= MIN_ABBREVIATION else ""
        return keyword(reply) == value or bool(re.fullmatch(re.escape(value) + ending, reply.strip("\"' "), re.I))
    try:
        read = float({"ON": "1", "OFF": "0"}.get(keyword(reply), reply))
    except ValueError:
        return False
    return math.isclose(read, value, rel_tol=rounding, abs_tol=ZERO_TOLERANCE)
