"""The occupied bandwidth."""

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.measurands.spectrum import bin_edges
from pytest_uwb.span import Span


def occupied(frequency_hz: Floats, power_mw: Floats, share: float = 0.99) -> Span:
    """Return the range that holds this share of the power, with equal parts of the rest on either side."""
    edges_hz = bin_edges(frequency_hz)
    below = np.concatenate([[0.0], np.cumsum(power_mw * np.diff(edges_hz))])
    low_hz, high_hz = np.interp(np.array([1 - share, 1 + share]) / 2 * below[-1], below, edges_hz)
    return Span(float(low_hz), float(high_hz))
