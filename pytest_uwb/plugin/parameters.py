"""The parameters that a user gives a clause test, in the words that name its rows."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

_MAX_VALUE_LENGTH = 40
_PLAIN = (str, bytes, int, float, type(None))


@dataclass
class ParameterNames:
    """Words each set of parameters. Two values that may differ never get the same words."""

    _seen: dict[tuple[str, str], list[object]] = field(default_factory=lambda: defaultdict(list))

    def text(self, parameters: Mapping[str, object]) -> str:
        """Return parameters as in "power=3, channel=5"."""
        return ", ".join(f"{name}={self._value_text(name, value)}" for name, value in parameters.items())

    def _value_text(self, name: str, value: object) -> str:
        text = str(value)
        if " at 0x" in text:  # an address differs from run to run
            text = getattr(value, "__name__", type(value).__name__)
        text = text[:_MAX_VALUE_LENGTH]
        alike = self._seen[name, text]
        if not any(_is_same(value, other) for other in alike):
            alike.append(value)
        number = next(n for n, other in enumerate(alike, start=1) if _is_same(value, other))
        return text if number == 1 else f"{text} #{number}"


def _is_same(one: object, other: object) -> bool:
    return one is other or (isinstance(one, _PLAIN) and type(one) is type(other) and one == other)
