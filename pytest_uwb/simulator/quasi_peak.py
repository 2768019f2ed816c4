"""The quasi-peak detector of CISPR 16-1-1, bands C and D, in its steady state."""

import math

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.simulator.emitters.emitter import Response

CHARGE_PER_S = 4.07 / (math.pi * 1e-3)  # the diode's rate, for a charge time of 1 ms
DISCHARGE_S = 0.55
METER_S = 0.1
METER_SWING = 0.66  # of one jump of the capacitor, which decays while the meter rises

_HELD = np.concatenate([np.geomspace(1e-7, 0.1, 60), np.linspace(0.105, 0.999, 180)])


def _current(envelope: Floats) -> Floats:
    """Through the diode, for each voltage held (rows) and each envelope (columns)."""
    angle = np.arccos(np.minimum(_HELD[:, None] / envelope, 1.0))
    return np.asarray(envelope * (np.sin(angle) - angle * np.cos(angle)))


def _held(duty: Floats | float, envelope: Floats) -> Floats:
    """The voltage at which charge and discharge balance. The duty is that of the envelope's power."""
    balancing_duty = _HELD / DISCHARGE_S / (CHARGE_PER_S * _current(envelope).sum(axis=1) / (envelope**2).sum())
    return np.asarray(np.interp(duty, balancing_duty, _HELD))


_STEADY = float(_held(1.0, np.ones(1)))
_IMPULSE = np.exp(-(np.linspace(0, 4, 81) ** 2) / 2)
_RAYLEIGH = np.sqrt(-np.log((np.arange(2000) + 0.5) / 2000))
_NOISE = _RAYLEIGH / _RAYLEIGH.max()
NOISE_CREST = float(_held(np.mean(_NOISE**2), _NOISE) * _RAYLEIGH.max() / _STEADY) ** 2  # the reading over the mean


def weighted_mw(response: Response, rbw_hz: float) -> Floats:
    peak_mw = np.minimum(response.peak_mw, response.on_mw * NOISE_CREST) if response.noise_like else response.peak_mw
    if response.train is None:
        return peak_mw
    pulses = response.train
    while pulses.inner:
        pulses = pulses.inner
    duty, is_impulse = response.train.duty, np.asarray(pulses.width_s) * rbw_hz < 1
    held = np.minimum(np.where(is_impulse, _held(duty, _IMPULSE), _held(duty, np.ones(1))) / _STEADY, 1.0)
    charging_s = duty * response.train.period_s * np.where(is_impulse, math.sqrt(2), 1.0)
    jump = METER_SWING * -np.expm1(-CHARGE_PER_S * charging_s) * (1 - held)
    return np.asarray(peak_mw * (held**2 + jump**2))


def settled(time_s: Floats | float) -> Floats:
    """How far the critically damped meter has risen, as a power ratio."""
    elapsed = np.asarray(time_s) / METER_S
    return np.asarray((1 - (1 + elapsed) * np.exp(-elapsed)) ** 2)
