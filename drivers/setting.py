"""One setting of a SCPI instrument: how it is sent, and how its reply is read."""

import math
import re
from dataclasses import dataclass

from pytest_uwb.errors import InstrumentError

Value = bool | float | str

SPECIAL = 9e37  # SCPI writes infinity as 9.9e37 and NaN as 9.91e37, and float32 holds neither exactly
STEPS = (1, 2, 2.8, 3, 4, 5, 6, 8)  # where instruments' ranges end


@dataclass(frozen=True)
class Setting:
    header: str
    confirmed: bool = True  # False: in no manual or vendor's code that we have read
    query: str = ""  # if it is not the header with a question mark
    channel: str = ""  # a channel list, such as (@1)
    quoted: bool = False
    rounding: float = 1e-9  # the share by which the value read back may differ
    sure: float | None = None  # a value that every model takes. One out of range is moved towards it

    def command(self, value: Value) -> str:
        if isinstance(value, str):
            text = f'"{value}"' if self.quoted else value
        else:
            text = ("ON" if value else "OFF") if isinstance(value, bool) else f"{value:.13g}"
        return f"{self.header} {text}" + (f", {self.channel}" if self.channel else "")

    @property
    def question(self) -> str:
        return self.query or f"{self.header}? {self.channel}".strip()

    def fallbacks(self, refused: Value) -> list[float]:
        """The round values from one that was refused to the sure one."""
        if self.sure is None or isinstance(refused, str):
            return []
        low, high = sorted((refused, self.sure))
        steps = (float(f"{step}e{power}") for power in range(-9, 12) for step in STEPS)
        return [*sorted((step for step in steps if low < step < high), reverse=refused > self.sure), self.sure]

    def __str__(self) -> str:
        return self.header if self.confirmed else f"{self.header} (an unconfirmed command)"


def number(reply: str) -> float:
    try:
        value = float(reply)
    except ValueError:
        raise InstrumentError(f"the instrument answered {reply[:40]!r} where a number belongs") from None
    if not abs(value) < SPECIAL:
        raise InstrumentError(f"the instrument answered {reply}, its mark for an overload or no valid reading")
    return value


def whole(reply: str) -> int:
    """Some instruments write 4000 as 4.0000E+03."""
    value = number(reply)
    if not value.is_integer():
        raise InstrumentError(f"the instrument answered {reply} where a whole number belongs")
    return int(value)


def word(reply: str) -> str:
    """The short form of a keyword: "POWer:AVG" is POW:AVG."""
    text = reply.strip("\"' ")
    return re.sub(r"(?<=[A-Z])[a-z]+", "", text).upper()


def agrees(value: Value, reply: str, rounding: float = 1e-9) -> bool:
    if isinstance(value, str):
        # Some instruments answer with the long form, in capitals. A shorter keyword has none: band U is not USER.
        ending = "[A-Z]*" if len(value) >= 3 else ""
        return word(reply) == value or bool(re.fullmatch(re.escape(value) + ending, reply.strip("\"' "), re.I))
    try:
        read = float({"ON": "1", "OFF": "0"}.get(word(reply), reply))
    except ValueError:
        return False
    return math.isclose(read, value, rel_tol=rounding, abs_tol=1e-15)
