"""A plot's axes: their extent, their ticks, and where a value falls."""

import math
from dataclasses import dataclass

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.report.formatting import quantity_text

_LOG_FROM_RATIO = 25  # of the highest frequency to the lowest
_DECADES_ONLY_FROM_RATIO = 1e4
_MAX_STEPS, _MAX_ANGLE_STEPS = 9, 12
_ON_TICK_STEPS = 1e-6  # an end of the axis that is so near to a tick has that tick
# The room around the data, as a share of their extent, or of their one value.
_PAD_Y, _PAD_SINGLE_Y, _PAD_SINGLE_X = 0.04, 0.1, 1e-3


@dataclass(frozen=True)
class Axis:
    """Maps values from `low` to `high` onto pixels, and holds the ticks with their labels."""

    low: float
    high: float
    start_px: float
    end_px: float
    ticks: list[tuple[float, str]]
    log: bool = False

    def holds(self, value: float) -> bool:
        """Return whether a value lies on the axis."""
        return self.low <= value <= self.high

    def px(self, value: float) -> float:
        """Return the position of one value, in pixels."""
        return float(self.pixels(np.array([value]))[0])

    def pixels(self, values: Floats) -> Floats:
        """Return the positions of values, in pixels. What lies beyond the axis is drawn on its end."""
        values = np.clip(values, self.low, self.high)
        if self.log:
            share = np.log(values / self.low) / math.log(self.high / self.low)
        else:
            share = (values - self.low) / (self.high - self.low)
        return np.asarray(self.start_px + share * (self.end_px - self.start_px))


def _step(width: float, max_steps: int, factors: tuple[float, ...] = (1, 2, 5, 10)) -> float:
    decade = 10.0 ** math.floor(math.log10(width / max_steps))
    return next((factor * decade for factor in factors if width / (factor * decade) <= max_steps), 10 * decade)


def _multiples(step: float, low: float, high: float) -> list[float]:
    first, last = math.ceil(low / step - _ON_TICK_STEPS), math.floor(high / step + _ON_TICK_STEPS)
    return [index * step for index in range(first, last + 1)]


def x_axis(low: float, high: float, unit: str, start_px: float, end_px: float) -> Axis:
    """Return an axis in Hz, s or °. A wide sweep gets a logarithmic one, which shows a mask's narrow low segments."""
    if math.isclose(low, high):
        pad = abs(low) * _PAD_SINGLE_X or 1.0
        low, high = low - pad, high + pad
    if unit == "Hz" and low > 0 and high / low >= _LOG_FROM_RATIO:
        return Axis(low, high, start_px, end_px, _logarithmic_ticks(low, high), log=True)
    if unit == "°":
        step = _step(high - low, _MAX_ANGLE_STEPS, (1, 1.5, 3, 4.5, 9))
        return Axis(low, high, start_px, end_px, [(value, f"{value:g}°") for value in _multiples(step, low, high)])
    return Axis(low, high, start_px, end_px, _linear_ticks(low, high, unit))


def _logarithmic_ticks(low_hz: float, high_hz: float) -> list[tuple[float, str]]:
    factors = (1, 2, 5) if high_hz / low_hz < _DECADES_ONLY_FROM_RATIO else (1,)
    decades = range(math.floor(math.log10(low_hz)), math.ceil(math.log10(high_hz)) + 1)
    values = [factor * 10.0**decade for decade in decades for factor in factors]
    return [(value, quantity_text(value, "Hz")) for value in values if low_hz <= value <= high_hz]


def _linear_ticks(low: float, high: float, unit: str) -> list[tuple[float, str]]:
    """All ticks share one unit, and have the digits that a narrow span at a high frequency needs."""
    largest = max(abs(low), abs(high))
    number, name = quantity_text(largest, unit).split()
    size = 10.0 ** round(math.log10(largest / float(number)))
    return [(value, f"{value / size:.10g} {name}") for value in _multiples(_step(high - low, _MAX_STEPS), low, high)]


def y_axis(low: float, high: float, start_px: float, end_px: float) -> Axis:
    """Return an axis that ends on round figures, with room above the highest point for its mark."""
    pad = _PAD_Y * (high - low)
    if math.isclose(low, high):
        pad = _PAD_SINGLE_Y * abs(low) or 1.0
    low, high = low - pad / 2, high + 2 * pad
    step = _step(high - low, _MAX_STEPS)
    low, high = math.floor(low / step) * step, math.ceil(high / step) * step
    return Axis(low, high, start_px, end_px, [(value, f"{value:.6g}") for value in _multiples(step, low, high)])
