"""SCPI's grammar: headers in long and short form, and the kinds of parameter."""

import functools
import re
from collections.abc import Callable, Sequence

_MULTIPLIERS = {"": 1, "K": 1e3, "M": 1e-3, "U": 1e-6, "N": 1e-9, "P": 1e-12, "G": 1e9}
_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:E[+-]?\d{1,3})?)\s*(?:([KMUNPG]?)(HZ|S|V|A|W)|DBM|DB)?")
_MAX_NUMBER = 1e37
_TEXTS = {
    -104: "Data type error",
    -108: "Parameter not allowed",
    -109: "Missing parameter",
    -113: "Undefined header",
    -141: "Invalid character data",
    -213: "Init ignored",
    -221: "Settings conflict",
    -222: "Data out of range",
    -224: "Illegal parameter value",
    -230: "Data corrupt or stale",
    -241: "Hardware missing",
    -256: "File name not found",
    -350: "Queue overflow",
    -410: "Query INTERRUPTED",
    -420: "Query UNTERMINATED",
}


class ScpiError(Exception):
    """An error for the instrument's queue, with its number from SCPI-99."""

    def __init__(self, code: int, detail: str = "") -> None:
        super().__init__(_TEXTS[code] + (f";{detail}" if detail else ""))
        self.code = code


@functools.cache
def header_pattern(written: str) -> re.Pattern[str]:
    """Compile a header as manuals write it: capitals are the short form, [ ] is optional, # an optional suffix 1."""
    pattern = re.sub(r"([A-Z]+)([a-z]+)", lambda word: f"{word[1]}(?:{word[2].upper()})?", written.replace("*", r"\*"))
    return re.compile(pattern.replace("[", "(?:").replace("]", ")?").replace("#", "1?"))


def split_commands(line: str) -> list[str]:
    """Split a message at the semicolons outside quotes."""
    return [part.strip() for part in re.findall(r"""(?:"[^"]*"|'[^']*'|[^;])+""", line) if part.strip()]


def number(text: str) -> float:
    """Return the value of a number with an optional unit, in the base unit."""
    found = _NUMBER.fullmatch(text.upper())
    if not found:
        raise ScpiError(-104 if text else -109)
    digits, prefix, unit = found.groups(default="")
    multiplier = 1e6 if (prefix, unit) == ("M", "HZ") else _MULTIPLIERS[prefix]  # M is milli, except in MHZ
    value = float(digits) * multiplier
    if abs(value) > _MAX_NUMBER:
        raise ScpiError(-222)
    return value


def within(low: float, high: float, step: float = 0.0, clip: bool = False) -> Callable[[str], float]:
    """Return a parser of numbers, which rounds to `step`. A number out of range is refused, or with `clip` moved."""

    def parse(text: str) -> float:
        ends = {"MIN": low, "MINIMUM": low, "MAX": high, "MAXIMUM": high}
        value = ends[text.upper()] if text.upper() in ends else number(text)
        if not clip and not low <= value <= high:
            raise ScpiError(-222)
        if step:
            value = round(value / step) * step
        return min(max(value, low), high)

    return parse


def count(low: int, high: int, clip: bool = False) -> Callable[[str], int]:
    """Return a parser of whole numbers from `low` to `high`."""
    return lambda text: int(within(low, high, 1, clip)(text))


def nearest(values: Sequence[float], clip: bool = False) -> Callable[[str], float]:
    """Return a parser that gives the nearest of `values`."""

    def parse(text: str) -> float:
        wanted = within(min(values), max(values), clip=clip)(text)
        return min(values, key=lambda value: abs(value - wanted))

    return parse


def boolean(text: str) -> bool:
    """Parse ON, OFF or a number."""
    return text.upper() == "ON" if text.upper() in ("ON", "OFF") else round(number(text)) != 0


def choice(*words: str) -> Callable[[str], str]:
    """Return a parser that takes these keywords in either form, and gives the short form."""

    def parse(text: str) -> str:
        for word in words:
            if header_pattern(word).fullmatch(text.upper()):
                return re.sub("[a-z#]", "", word)
        raise ScpiError(-224 if text else -109)

    return parse


def quoted(text: str) -> str:
    """Parse a string in single or double quotes."""
    if len(text) < 2 or text[0] not in "'\"" or text[-1] != text[0]:
        raise ScpiError(-104 if text else -109)
    return text[1:-1]


def block(payload: bytes) -> bytes:
    """Return a definite-length block (IEEE 488.2, 8.7.9)."""
    length = str(len(payload))
    return f"#{len(length)}{length}".encode() + payload
