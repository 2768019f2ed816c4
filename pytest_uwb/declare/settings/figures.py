"""The figures of a mode that its chip's settings fix, and the check of a stated key against them."""

from collections.abc import Callable
from dataclasses import dataclass

from pytest_uwb.span import Span, hertz, seconds

STATED_TOLERANCE = 0.03  # relative: people round, and 64 MHz is the usual name of a PRF of 62.4 MHz
EDGE_TOLERANCE = 0.01  # of the band's width
MAX_BAND_RATIO = 2.0  # a stated band may include the skirts of the emission, but no more


@dataclass(frozen=True)
class Figure:
    """The value that the settings give to a field of the mode, in the field's unit.

    Where the settings give only `bounds`, a stated value between them stands. Without one the field gets `value`,
    which is then the worst case, or None if no value is the worst for every clause.
    """

    value: float | None
    text: Callable[[float], str] = seconds
    bounds: tuple[float, float] | None = None

    def given(self, stated: float | None) -> float | None:
        """Return the field's value. Raises ValueError if the stated one contradicts the settings."""
        if stated is None:
            return self.value
        if self.bounds:
            low, high = self.bounds
            if low * (1 - STATED_TOLERANCE) <= stated <= high * (1 + STATED_TOLERANCE):
                return stated
            raise contradiction(f"{self.text(low)} to {self.text(high)}")
        if self.value is None or abs(stated - self.value) > STATED_TOLERANCE * self.value:
            raise contradiction("no such figure" if self.value is None else self.text(self.value))
        return self.value


@dataclass(frozen=True)
class Band:
    """The band that the settings give. If the emission `may_be_wider`, a wider band that is stated stands."""

    span: Span
    may_be_wider: bool = False

    def given(self, stated: Span | None) -> Span:
        """Return the mode's band. Raises ValueError if the stated one contradicts the settings."""
        if stated is None:
            return self.span
        holds_it = stated.widened(EDGE_TOLERANCE * self.span.width).holds(self.span)
        if not holds_it or stated.width > MAX_BAND_RATIO * self.span.width:
            raise contradiction(str(self.span))
        return stated.hull(self.span) if self.may_be_wider else self.span


@dataclass(frozen=True)
class SignalKind:
    """The kind of signal that the settings give."""

    name: str

    def given(self, stated: str | None) -> str:
        """Return the mode's signal. Raises ValueError if another is stated."""
        if stated not in (None, self.name):
            raise contradiction(self.name)
        return self.name


Figures = dict[str, Figure | Band | SignalKind]  # by the name of the mode's field


def contradiction(given: str) -> ValueError:
    """Return the error for a stated key that the settings contradict."""
    return ValueError(f"this contradicts the settings, which give {given}: leave the key out, or correct the settings")


def per_cent(share: float) -> str:
    """Return a share as text in per cent."""
    return f"{100 * share:.4g} %"


def slope(hz_per_s: float) -> str:
    """Return a slope as text."""
    return f"{hertz(hz_per_s / 1e6)}/µs"
