"""The quasi-peak detector of CISPR 16-1-1, bands C and D: a diode, a capacitor and a critically damped meter."""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from pytest_uwb.arrays import Floats
from pytest_uwb.readers.waveforms.samples import Block
from pytest_uwb.receiver.filter_bank import FilterBank
from pytest_uwb.receiver.rms import whole_periods_s

# The three time constants of CISPR 16-1-1.
CHARGE_S = 1e-3
DISCHARGE_S = 550e-3
METER_S = 100e-3

OTHER_BANDS_RBWS_HZ = (200.0, 9e3)  # bands A and B, which have other time constants
METER_SETTLING_S = 1.0  # by now the meter shows a steady signal within 0.01 dB
MAX_STEADY_PERIOD_S = 10e-3  # up to this period, the capacitor's ripple is under 2 %
RATE_RBWS = 6  # frames in 1/RBW

_STEP_S = 100e-6  # of the integration
_SILENT_STEP_S = 1e-3
_WARM_UP_S = 2.5  # for sparse pulses, which charge the capacitor as slowly as it discharges
_RUN_OUT_S = 0.4  # the meter goes on rising after the last pulse
_MIN_ENVELOPE = 1e-15  # in √mW: keeps a division finite
_MIN_HELD_SHARE = 1e-6  # of the highest envelope: where the search for the capacitor's voltage starts
_BISECTIONS = 16
_VALUES_IN_CACHE = 2**16


def meter_readings(bank: FilterBank) -> Iterator[tuple[float, Floats]]:
    """Yield times in s, each with the power in mW of the sines that would deflect the meters as far."""
    extent = bank.extent
    if extent.periodic and extent.duration_s <= MAX_STEADY_PERIOD_S:
        power_mw = _steady_state_amplitude(bank) ** 2
        yield 0.0, power_mw
        yield extent.duration_s, power_mw
        return
    if extent.periodic:
        warm_up_periods = math.ceil(_WARM_UP_S / extent.duration_s)
        frames = round(extent.duration_s / bank.hop_s)
        steps = _periodic_steps(bank, frames, warm_up_periods + 1)
        time_s = -warm_up_periods * frames * bank.hop_s
    else:
        steps = _steps_with_run_out(bank)
        time_s = bank.start * bank.hop_s
    # A critically damped meter is two equal low-pass stages.
    volts, first_stage, meter = np.zeros((3, len(bank.centres_hz)))
    for envelope, step_s in steps:
        volts = volts + step_s * _charging_rate(envelope, volts, _diode_time_constant_s())
        share = -math.expm1(-step_s / METER_S)
        first_stage = first_stage + share * (volts - first_stage)
        meter = meter + share * (first_stage - meter)
        time_s += step_s
        if time_s >= 0:
            yield time_s, (meter / _held_share_of_sine(_diode_time_constant_s())) ** 2


def _steps(bank: FilterBank, start: int, stop: int) -> Iterator[tuple[Block, float]]:
    """Yield the envelope in √mW during each step of the integration, and the step's length in s."""
    frames = max(1, round(_STEP_S / bank.hop_s))
    for _, power in bank.blocks(start, stop):
        envelope = np.sqrt(power)
        for first in range(0, envelope.shape[1], frames):
            step = envelope[:, first : first + frames]
            yield step, step.shape[1] * bank.hop_s


def _periodic_steps(bank: FilterBank, frames: int, periods: int) -> Iterator[tuple[Block, float]]:
    for _ in range(periods):
        yield from _steps(bank, 0, frames)


def _steps_with_run_out(bank: FilterBank) -> Iterator[tuple[Block, float]]:
    yield from _steps(bank, bank.start, bank.stop)
    for _ in range(round(_RUN_OUT_S / _SILENT_STEP_S)):
        yield np.zeros((1, 1)), _SILENT_STEP_S


def _charging_rate(envelope: Block, volts: Floats, diode_s: float) -> Floats:
    """Return dU/dt = mean(A × g(U/A)) / T_diode − U / T_discharge for each row of the envelope A, in √mW/s."""
    held_share = volts[:, None].astype(envelope.dtype) / np.maximum(envelope, _MIN_ENVELOPE)
    conducted = envelope * _diode_conduction(held_share)
    return np.asarray(conducted.mean(axis=1) / diode_s - volts / DISCHARGE_S)


def _diode_conduction(held_share: ArrayLike) -> Block:
    """Return g = (sin θ − θ cos θ) / π, the mean current of a diode that conducts on the crests of a unit sine.

    cos θ is the share of the sine's amplitude that the capacitor holds.
    """
    cosine = np.minimum(held_share, 1)
    return np.asarray((np.sqrt(1 - cosine**2) - cosine * np.arccos(cosine)) / math.pi)


def _balance_voltage(envelope: Block, diode_s: float) -> Floats:
    """Return the voltages at which charge and discharge cancel. The bisection is in dB: sparse pulses hold little."""
    high = envelope.max(axis=1).astype(np.float64)
    low = high * _MIN_HELD_SHARE
    for _ in range(_BISECTIONS):
        middle = np.sqrt(low * high)
        rises = _charging_rate(envelope, middle, diode_s) > 0
        low, high = np.where(rises, middle, low), np.where(rises, high, middle)
    return np.asarray(np.sqrt(low * high))


def _steady_state_amplitude(bank: FilterBank) -> Floats:
    """Return the reading in √mW of a signal that repeats too quickly for the capacitor to follow."""
    frames = round(whole_periods_s(bank.extent.duration_s, bank.hop_s) / bank.hop_s)
    envelope = np.concatenate([np.sqrt(power) for _, power in bank.blocks(0, frames)], axis=1)
    groups = np.array_split(envelope, min(len(envelope), math.ceil(envelope.size / _VALUES_IN_CACHE)))
    diode_s = _diode_time_constant_s()
    return np.concatenate([_balance_voltage(rows, diode_s) for rows in groups]) / _held_share_of_sine(diode_s)


@cache
def _held_share_of_sine(diode_s: float) -> float:
    """Return the share of a steady sine's amplitude that the capacitor holds."""
    return float(_balance_voltage(np.ones((1, 1)), diode_s)[0])


@cache
def _diode_time_constant_s() -> float:
    """Return the diode's resistance times the capacitance, such that a sine charges it to 63 % in the charge time."""
    diode_s = CHARGE_S / 4
    for _ in range(4):
        volts = (np.arange(200) + 0.5) / 200 * (1 - 1 / math.e) * _held_share_of_sine(diode_s)
        charging_s = float(np.sum((volts[1] - volts[0]) / _charging_rate(np.ones((1, 1)), volts, diode_s)))
        diode_s *= CHARGE_S / charging_s
    return diode_s
