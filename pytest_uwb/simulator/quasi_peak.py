"""The quasi-peak detector of CISPR 16-1-1, in its steady state."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.simulator.emitters.emitter import Response


class Band(NamedTuple):
    """The detector's constants in one band."""

    charge_per_s: float  # the diode's rate, which gives the band's charge time
    discharge_s: float
    meter_s: float


BAND_A = Band(2.81 / (math.pi * 45e-3), 0.5, 0.16)
BAND_B = Band(3.95 / (math.pi * 1e-3), 0.16, 0.16)
BANDS_C_AND_D = Band(4.07 / (math.pi * 1e-3), 0.55, 0.1)
METER_SWING = 0.66  # of one jump of the capacitor, which decays while the meter rises

_HELD = np.concatenate([np.geomspace(1e-7, 0.1, 60), np.linspace(0.105, 0.999, 180)])


def _current(envelope: Floats) -> Floats:
    """Through the diode, for each voltage held (rows) and each envelope (columns)."""
    angle = np.arccos(np.minimum(_HELD[:, None] / envelope, 1.0))
    return np.asarray(envelope * (np.sin(angle) - angle * np.cos(angle)))


def _band(rbw_hz: float) -> Band:
    """The filter selects the band, as it does in an analyser."""
    if rbw_hz < 1e3:
        return BAND_A
    return BAND_B if rbw_hz < 30e3 else BANDS_C_AND_D


def _held(band: Band, duty: Floats | float, envelope: Floats) -> Floats:
    """The voltage at which charge and discharge balance. The duty is that of the envelope's power."""
    charge_per_s = band.charge_per_s * _current(envelope).sum(axis=1) / (envelope**2).sum()
    return np.asarray(np.interp(duty, _HELD / band.discharge_s / charge_per_s, _HELD))


_IMPULSE = np.exp(-(np.linspace(0, 4, 81) ** 2) / 2)
_RAYLEIGH = np.sqrt(-np.log((np.arange(2000) + 0.5) / 2000))


@cache
def _steady(band: Band) -> float:
    return float(_held(band, 1.0, np.ones(1)))


@cache
def noise_crest(rbw_hz: float) -> float:
    """Return the reading of noise over its mean power."""
    band, noise = _band(rbw_hz), _RAYLEIGH / _RAYLEIGH.max()
    return float(_held(band, np.mean(noise**2), noise) * _RAYLEIGH.max() / _steady(band)) ** 2


def weighted_mw(response: Response, rbw_hz: float) -> Floats:
    """Return the detector's settled reading of a signal, in mW."""
    band, peak_mw = _band(rbw_hz), response.peak_mw
    if response.noise_like:
        peak_mw = np.minimum(peak_mw, response.on_mw * noise_crest(rbw_hz))
    if response.train is None:
        return peak_mw
    pulses = response.train
    while pulses.inner:
        pulses = pulses.inner
    duty, is_impulse = response.train.duty, np.asarray(pulses.width_s) * rbw_hz < 1
    held = np.minimum(
        np.where(is_impulse, _held(band, duty, _IMPULSE), _held(band, duty, np.ones(1))) / _steady(band), 1.0
    )
    charging_s = duty * response.train.period_s * np.where(is_impulse, math.sqrt(2), 1.0)
    jump = METER_SWING * -np.expm1(-band.charge_per_s * charging_s) * (1 - held)
    return np.asarray(peak_mw * (held**2 + jump**2))


def settled(time_s: Floats | float, rbw_hz: float) -> Floats:
    """How far the critically damped meter has risen, as a power ratio."""
    elapsed = np.asarray(time_s) / _band(rbw_hz).meter_s
    return np.asarray((1 - (1 + elapsed) * np.exp(-elapsed)) ** 2)
