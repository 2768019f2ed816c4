"""The spectrum of one pulse: the standard's reference pulse, or a measured one."""

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pytest_uwb.arrays import Floats
from pytest_uwb.declare.settings.hrp import ROLL_OFF, HrpSettings, PulseFile
from pytest_uwb.errors import InputError
from pytest_uwb.readers.select import choose
from pytest_uwb.readers.waveforms.captures import read_channels
from pytest_uwb.readers.waveforms.waveform import Waveform
from pytest_uwb.span import Span

Complexes = NDArray[np.complex128]

PULSE_REACH_S = 30e-9  # of a measured pulse, this much is used before and after its highest sample
MAX_PULSE_SAMPLES = 10_000_000
_POINTS = 1025
_MIN_SHARE_IN_CHANNEL = 0.25  # of a measured pulse's energy


@dataclass(frozen=True, eq=False)
class Pulse:
    """A pulse's amplitude and phase over the offset from the channel's centre. The highest amplitude is 1."""

    offsets_hz: Floats
    amplitudes: Complexes

    @property
    def reach_hz(self) -> float:
        """The offset in Hz beyond which the pulse has no power."""
        return float(self.offsets_hz[-1])

    def at(self, offset_hz: Floats) -> Complexes:
        """Return the spectrum at these offsets."""
        return np.asarray(np.interp(offset_hz, self.offsets_hz, self.amplitudes, left=0, right=0), np.complex128)


def pulse_of(settings: HrpSettings) -> Pulse:
    """Return the pulse that these settings name, or else the reference pulse of their channel."""
    if settings.pulse is None:
        return reference_pulse(settings.band.width)
    return _measured_pulse(settings.pulse, settings.band, settings.emitted.width / 2)


@functools.cache
def reference_pulse(width_hz: float) -> Pulse:
    """Return the root-raised-cosine pulse of this 3 dB width (IEEE 802.15.4-2024 16.4.5)."""
    offsets_hz = np.linspace(-1, 1, _POINTS) * width_hz * (1 + ROLL_OFF) / 2
    into_slope = np.clip((np.abs(offsets_hz) / width_hz - (1 - ROLL_OFF) / 2) / ROLL_OFF, 0, 1)
    return Pulse(offsets_hz, np.cos(math.pi / 2 * into_slope) + 0j)


def _measured_pulse(stated: PulseFile, channel: Span, reach_hz: float) -> Pulse:
    waveform = _read(stated, channel)
    volts = waveform.read(0, waveform.count)
    if not waveform.is_complex:
        volts = volts - np.median(volts)  # a scope's offset
    top, count = int(np.abs(volts).argmax()), math.ceil(PULSE_REACH_S * waveform.sample_rate_hz)
    numbers = np.arange(max(top - count, 0), min(top + count + 1, len(volts)))
    offsets_hz = np.linspace(-reach_hz, reach_hz, _POINTS)
    at_hz = channel.centre + offsets_hz
    cycles = np.outer(at_hz - waveform.centre_hz, (numbers - top) / waveform.sample_rate_hz)
    spectrum = np.exp(-2j * math.pi * cycles) @ volts[numbers]
    spectrum *= (at_hz >= waveform.band.low) & (at_hz <= waveform.band.high)

    # By Parseval's theorem. Real samples have half of their energy at negative frequencies.
    energy = np.sum(np.abs(volts[numbers]) ** 2) * waveform.sample_rate_hz / (1 if waveform.is_complex else 2)
    in_channel = np.abs(spectrum[np.abs(offsets_hz) <= channel.width / 2]) ** 2
    if in_channel.mean() * channel.width <= _MIN_SHARE_IN_CHANNEL * energy:
        raise InputError(f"this is no pulse of the channel {channel}: most of its energy lies outside", stated.file)
    return Pulse(offsets_hz, spectrum / np.abs(spectrum).max())


def _read(stated: PulseFile, channel: Span) -> Waveform:
    """Read the pulse. Its scale does not matter, and complex samples lie around the channel unless they state more."""
    held = choose(read_channels(stated.file), stated.file, stated.column)
    centre_hz = channel.centre if held.samples.is_complex and not held.centre_hz else None
    full_scale_dbm = 0.0 if held.volts_per_unit is None else None
    waveform = held.waveform(stated.file, stated.sample_rate_hz, centre_hz, full_scale_dbm)
    if waveform.count > MAX_PULSE_SAMPLES:
        raise InputError(f"expected one pulse, in at most {MAX_PULSE_SAMPLES:,} samples", stated.file)
    if waveform.clipped:
        raise InputError("this pulse is clipped: capture it again with more headroom", stated.file)
    if not waveform.band.holds(channel):
        raise InputError(f"this waveform holds {waveform.band}, which is not the whole channel {channel}", stated.file)
    return waveform
