"""The quasi-peak detector of CISPR 16-1-1, bands C and D: a diode, a capacitor and a critically damped meter."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from pytest_uwb.arrays import Floats
from pytest_uwb.readers.waveforms.samples import Block
from pytest_uwb.receiver.bank import Bank
from pytest_uwb.receiver.mean import whole_periods_s

CHARGE_S, DISCHARGE_S, METER_S = 1e-3, 550e-3, 100e-3
SETTLED_S = 1.0  # by now the meter shows a steady signal within 0.01 dB
STEADY_PERIOD_S = 10e-3  # up to this period, the capacitor's ripple is under 2 %

_STEP_S = 100e-6
_WARM_UP_S = 2.5  # for sparse pulses, which charge the capacitor as slowly as it discharges
_RUN_OUT_S = 0.4  # the meter goes on rising after the last pulse


def deflections(bank: Bank) -> Iterator[tuple[float, Floats]]:
    """Times, each with the power in mW of the sines that would deflect the meters as far."""
    timeline = bank.timeline
    period_s = timeline.duration_s
    if timeline.periodic and period_s <= STEADY_PERIOD_S:
        power = _steady(bank) ** 2
        yield from ((0.0, power), (period_s, power))
        return
    if timeline.periodic:
        repeats = math.ceil(_WARM_UP_S / period_s)
        frames = round(period_s / bank.hop_s)
        blocks: Iterator[tuple[int, Block]] = chain.from_iterable(bank.blocks(0, frames) for _ in range(repeats + 1))
        time_s = -repeats * frames * bank.hop_s
    else:
        blocks, time_s = bank.blocks(bank.start, bank.stop), bank.start * bank.hop_s
    per_step = max(1, round(_STEP_S / bank.hop_s))
    steps = chain.from_iterable(_steps(np.sqrt(power), per_step, bank.hop_s) for _, power in blocks)
    silence = [(np.zeros((1, 1)), 1e-3)] * (0 if timeline.periodic else round(_RUN_OUT_S / 1e-3))
    volts, lagging, meter = np.zeros((3, len(bank.centres_hz)))
    for envelope, step_s in chain(steps, silence):
        volts = volts + step_s * _slope(envelope, volts, _diode_s())
        share = -math.expm1(-step_s / METER_S)
        lagging = lagging + share * (volts - lagging)
        meter = meter + share * (lagging - meter)
        time_s += step_s
        if time_s >= 0:
            yield time_s, (meter / _held_share(_diode_s())) ** 2


def _steps(envelope: Block, frames: int, hop_s: float) -> Iterator[tuple[Block, float]]:
    for first in range(0, envelope.shape[1], frames):
        step = envelope[:, first : first + frames]
        yield step, step.shape[1] * hop_s


def _slope(envelope: Block, volts: Floats, diode_s: float) -> Floats:
    """How fast each capacitor's voltage moves, on average over a row of the envelope."""
    conducted = envelope * _conduction(volts[:, None].astype(envelope.dtype) / np.maximum(envelope, 1e-15))
    return np.asarray(conducted.mean(axis=1) / diode_s - volts / DISCHARGE_S)


def _conduction(held: ArrayLike) -> Block:
    """The mean current of a diode that conducts on the crests of a sine, against a share of its amplitude."""
    cosine = np.minimum(held, 1)
    return np.asarray((np.sqrt(1 - cosine**2) - cosine * np.arccos(cosine)) / math.pi)


def _balance(envelope: Block, diode_s: float) -> Floats:
    """The voltages at which charge and discharge cancel. Bisected in dB, as sparse pulses hold little."""
    high = envelope.max(axis=1).astype(np.float64)
    low = high * 1e-6
    for _ in range(16):
        middle = np.sqrt(low * high)
        rises = _slope(envelope, middle, diode_s) > 0
        low, high = np.where(rises, middle, low), np.where(rises, high, middle)
    return np.asarray(np.sqrt(low * high))


def _steady(bank: Bank) -> Floats:
    frames = round(whole_periods_s(bank.timeline.duration_s, bank.hop_s) / bank.hop_s)
    envelope = np.concatenate([np.sqrt(power) for _, power in bank.blocks(0, frames)], axis=1)
    rows = np.array_split(envelope, min(len(envelope), math.ceil(envelope.size / 2**16)))
    return np.concatenate([_balance(some, _diode_s()) for some in rows]) / _held_share(_diode_s())


@cache
def _held_share(diode_s: float) -> float:
    """What the capacitor holds of a steady sine's amplitude."""
    return float(_balance(np.ones((1, 1)), diode_s)[0])


@cache
def _diode_s() -> float:
    """The diode's resistance times the capacitance, such that a sine charges it to 63 % in the charge time."""
    diode_s = CHARGE_S / 4
    for _ in range(4):
        volts = (np.arange(200) + 0.5) / 200 * (1 - 1 / math.e) * _held_share(diode_s)
        diode_s *= CHARGE_S / float(np.sum((volts[1] - volts[0]) / _slope(np.ones((1, 1)), volts, diode_s)))
    return diode_s
