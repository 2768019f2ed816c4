"""What a Gaussian resolution filter does to a signal."""

import math

NOISE_BANDWIDTH = math.sqrt(math.pi / (4 * math.log(2)))  # 1.0645 RBWs
IMPULSE_BANDWIDTH = math.sqrt(math.pi / (2 * math.log(2)))  # 1.5054 RBWs


def chirp_loss_db(slope_hz_per_s: float, rbw_hz: float) -> float:
    """Return how far under its power the peak detector reads a linear chirp, in dB.

    loss = 5·log10(1 + (2·ln 2·slope / (π·RBW²))²)
    """
    return 5 * math.log10(1 + (2 * math.log(2) * slope_hz_per_s / (math.pi * rbw_hz**2)) ** 2)


def pulse_loss_db(width_s: float, rbw_hz: float) -> float:
    """Return how far under its power the peak detector reads a rectangular pulse, in dB.

    For a pulse much shorter than 1/RBW, loss = −20·log10(1.5·RBW·width).
    """
    return -20 * math.log10(math.erf(math.sqrt(math.pi) / 2 * IMPULSE_BANDWIDTH * rbw_hz * width_s))


def peak_scaling_db(rbw_hz: float, reference_hz: float) -> float:
    """Return the most that a peak can grow from an RBW to a wider bandwidth, in dB.

    scaling = 20·log10(reference / RBW), which is formula 12 of EN 303 883-1.
    """
    return 20 * math.log10(reference_hz / rbw_hz)
