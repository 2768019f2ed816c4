"""A plot's axes: their extent, their ticks, and where a value falls."""

import math
from dataclasses import dataclass

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.report.words import amount

_LOG_FROM_RATIO = 25


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    start_px: float
    end_px: float
    ticks: list[tuple[float, str]]
    log: bool = False

    def holds(self, value: float) -> bool:
        return self.low <= value <= self.high

    def px(self, value: float) -> float:
        return float(self.pixels(np.array([value]))[0])

    def pixels(self, values: Floats) -> Floats:
        """What lies beyond the axis is drawn on its end."""
        values = np.clip(values, self.low, self.high)
        if self.log:
            share = np.log(values / self.low) / math.log(self.high / self.low)
        else:
            share = (values - self.low) / (self.high - self.low)
        return np.asarray(self.start_px + share * (self.end_px - self.start_px))


def _step(width: float, most_steps: int, factors: tuple[float, ...] = (1, 2, 5, 10)) -> float:
    decade = 10.0 ** math.floor(math.log10(width / most_steps))
    return next((factor * decade for factor in factors if width / (factor * decade) <= most_steps), 10 * decade)


def _multiples(step: float, low: float, high: float) -> list[float]:
    return [index * step for index in range(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)]


def x_axis(low: float, high: float, unit: str, start_px: float, end_px: float) -> Axis:
    """Logarithmic for a wide sweep, in which the narrow low segments of a mask would vanish."""
    if math.isclose(low, high):
        pad = abs(low) * 1e-3 or 1.0
        low, high = low - pad, high + pad
    if unit == "Hz" and low > 0 and high / low >= _LOG_FROM_RATIO:
        factors = (1, 2, 5) if high / low < 1e4 else (1,)
        decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        values = [value for decade in decades for factor in factors if low <= (value := factor * 10.0**decade) <= high]
        return Axis(low, high, start_px, end_px, [(value, amount(value, unit)) for value in values], log=True)
    if unit == "°":
        ticks = [(value, f"{value:g}°") for value in _multiples(_step(high - low, 12, (1, 1.5, 3, 4.5, 9)), low, high)]
    else:
        # One unit for all ticks, with the digits that a narrow span at a high frequency needs.
        largest = max(abs(low), abs(high))
        number, name = amount(largest, unit).split()
        size = 10.0 ** round(math.log10(largest / float(number)))
        ticks = [(value, f"{value / size:.10g} {name}") for value in _multiples(_step(high - low, 9), low, high)]
    return Axis(low, high, start_px, end_px, ticks)


def y_axis(low: float, high: float, start_px: float, end_px: float) -> Axis:
    """Widened to round figures, with room above the highest point for its mark."""
    pad = 0.04 * (high - low) if not math.isclose(low, high) else abs(low) * 0.1 or 1.0
    low, high = low - pad / 2, high + 2 * pad
    step = _step(high - low, 9)
    low, high = math.floor(low / step) * step, math.ceil(high / step) * step
    return Axis(low, high, start_px, end_px, [(value, f"{value:.6g}") for value in _multiples(step, low, high)])
