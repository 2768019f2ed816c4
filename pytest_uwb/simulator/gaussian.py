"""The Gaussian filter, named by its 3 dB width."""

import math

import numpy as np
from scipy.special import ndtr

from pytest_uwb.arrays import Floats

NOISE_WIDTH = math.sqrt(math.pi / (4 * math.log(2)))  # both over the 3 dB width
IMPULSE_WIDTH = math.sqrt(math.pi / (2 * math.log(2)))
REACH = 3.0  # 3 dB widths from the centre, where the filter is 108 dB down

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(7)


def sigma_s(rbw_hz: float) -> float:
    """The standard deviation of the impulse response."""
    return math.sqrt(math.log(2)) / (math.pi * rbw_hz)


def ringing_s(rbw_hz: float) -> float:
    """Return the length in seconds of the rectangle that has the peak and the energy of the impulse response."""
    return NOISE_WIDTH / IMPULSE_WIDTH**2 / rbw_hz


def sigma_hz(rbw_hz: float) -> float:
    """The standard deviation of the power response."""
    return rbw_hz / math.sqrt(8 * math.log(2))


def passed(offset_hz: Floats, rbw_hz: float, over_hz: float = 0.0) -> Floats:
    """The share of a tone's power that passes, averaged while the offset moves through `over_hz`."""
    distance, half = np.abs(offset_hz) / sigma_hz(rbw_hz), over_hz / 2 / sigma_hz(rbw_hz)
    if half < 1e-3:
        return np.asarray(np.exp(-np.minimum(distance**2 / 2, 200.0)))
    return np.asarray((ndtr(half - distance) - ndtr(-half - distance)) * NOISE_WIDTH * rbw_hz / over_hz)


def quadrature(rbw_hz: float) -> tuple[Floats, Floats]:
    """Offsets and weights in Hz: the weighted sum of a smooth density at these offsets is the power that passes."""
    return _NODES * sigma_hz(rbw_hz), _WEIGHTS / _WEIGHTS.sum() * NOISE_WIDTH * rbw_hz


def smoothed_crest(width_s: Floats | float, period_s: float, smoothing_s: float) -> Floats:
    """The top of a train of unit rectangles behind a Gaussian low-pass of this standard deviation."""
    half = np.asarray(width_s) / 2
    if smoothing_s > period_s:
        return np.asarray(2 * half / period_s)
    centres = period_s * np.arange(-5, 6)
    return np.asarray(sum(ndtr((at + half) / smoothing_s) - ndtr((at - half) / smoothing_s) for at in centres))


def video_sigma_s(vbw_hz: float) -> float:
    """A low-pass is half as wide as the band-pass of the same shape."""
    return sigma_s(2 * vbw_hz)
