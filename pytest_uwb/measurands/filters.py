"""What a Gaussian resolution filter does to a signal."""

import math

NOISE_BANDWIDTH = math.sqrt(math.pi / (4 * math.log(2)))  # over the 3 dB width: 1.0645
IMPULSE_BANDWIDTH = math.sqrt(math.pi / (2 * math.log(2)))  # 1.5054


def chirp_loss_db(slope_hz_per_s: float, rbw_hz: float) -> float:
    """How far under its true power the peak detector reads a linear chirp."""
    return 5 * math.log10(1 + (2 * math.log(2) * slope_hz_per_s / (math.pi * rbw_hz**2)) ** 2)


def pulse_loss_db(width_s: float, rbw_hz: float) -> float:
    """The same for a rectangular pulse. For a short one this is -20·log10(1.5·RBW·τ)."""
    return -20 * math.log10(math.erf(math.sqrt(math.pi) / 2 * IMPULSE_BANDWIDTH * rbw_hz * width_s))


def peak_scaling_db(rbw_hz: float, reference_hz: float) -> float:
    """EN 303 883-1 formula 12: the most that a peak can grow from one bandwidth to a wider one."""
    return 20 * math.log10(reference_hz / rbw_hz)
