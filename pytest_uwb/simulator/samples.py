"""What an oscilloscope samples: the signals as volts across 50 Ω, or their power behind a diode detector."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.special import ndtr

from pytest_uwb.arrays import Floats
from pytest_uwb.declare.settings.hrp import ROLL_OFF
from pytest_uwb.declare.settings.hrp_tables import CHIP_RATE_HZ
from pytest_uwb.simulator.emitters.carriers import Chirp, Tone
from pytest_uwb.simulator.emitters.emitter import Emitter, Waveform
from pytest_uwb.simulator.emitters.hrp.frame import FramePart
from pytest_uwb.simulator.emitters.keyed import PnAsk, Steps
from pytest_uwb.simulator.emitters.pulses import Pulses
from pytest_uwb.simulator.emitters.spread import HrpPulses, NoiseBand
from pytest_uwb.simulator.emitters.train import nested
from pytest_uwb.simulator.paths import Gain
from pytest_uwb.simulator.world import Arrival

Complexes = NDArray[np.complex128]
Volts = NDArray[np.float32]

SQUARE_VOLTS_PER_MW = 0.05
DIODE_VOLTS_PER_MW = 0.5  # square law throughout
DIODE_RISE_S = 100e-9
_SPLATTER_HZ = 100e6  # kept beyond a signal's band, either side
_GRID = 4096  # frequencies at which a gain or the noise is worked out


@dataclass(frozen=True)
class Record:
    start_s: float
    rate_hz: float
    points: int

    @property
    def end_s(self) -> float:
        return self.start_s + self.points / self.rate_hz


def sampled(
    record: Record, arrivals: Sequence[Arrival], noise_mw_per_hz: Gain, bandwidth_hz: float, random: np.random.Generator
) -> Volts:
    """Each signal is made around its own centre and put in its place in one spectrum, folded as sampling folds it."""
    size = 2 * fft.next_fast_len(math.ceil(record.points / 2), real=True)
    duration_s = size / record.rate_hz
    spectrum = _noise(size, record.rate_hz, noise_mw_per_hz, bandwidth_hz, random)
    unresolved = []
    for arrival in (arrival for arrival in arrivals if arrival.emitter.band.low < bandwidth_hz):
        emitter = arrival.emitter
        if emitter.band.width > record.rate_hz:
            unresolved.append(arrival)
            continue
        count = min(fft.next_fast_len(math.ceil(_width_hz(emitter.waveform) * duration_s)), size)
        since_s = np.arange(count) * (duration_s / count)
        own_s = since_s + (record.start_s - emitter.origin_s)
        centre = round(emitter.band.centre * duration_s)
        ramp_s = _since_ramp_s(emitter, own_s)
        envelope = _envelope(emitter.waveform, ramp_s, duration_s, random)
        envelope *= _turning((emitter.band.centre - centre / duration_s) * since_s)
        if gate := nested(emitter.passes, emitter.bursts):
            envelope *= gate.is_on(own_s)
        envelope *= (since_s >= arrival.from_s - record.start_s) & (since_s < arrival.to_s - record.start_s)
        first = centre - count // 2
        grid_hz = np.linspace(first, first + count - 1, _GRID) / duration_s
        gain = arrival.gain(np.maximum(grid_hz, 1.0)) * emitter.gain * (grid_hz < bandwidth_hz)
        height = np.interp(np.linspace(0, _GRID - 1, count), np.arange(_GRID), np.sqrt(gain * SQUARE_VOLTS_PER_MW / 2))
        _fold(spectrum, first, fft.fftshift(fft.fft(envelope, norm="forward")) * height)
    volts: Volts = fft.irfft(spectrum, size, norm="forward", overwrite_x=True)[: record.points]
    if unresolved:  # samples so far apart have the signal's power, and nothing else of it
        power_mw = _power_mw(record, unresolved, 1e-12)
        volts += np.sqrt(power_mw * SQUARE_VOLTS_PER_MW) * random.standard_normal(record.points)
    return volts


def delayed(volts: Volts, samples: float) -> Volts:
    """Return a record that is later by this many samples, which need not be a whole number. Its end wraps round."""
    lines = fft.rfft(volts)
    return np.asarray(fft.irfft(lines * _turning(-samples * fft.rfftfreq(len(volts))), len(volts)), np.float32)


def detected(record: Record, arrivals: Sequence[Arrival], noise_mw: float) -> Volts:
    return ((_power_mw(record, arrivals, DIODE_RISE_S) + noise_mw) * DIODE_VOLTS_PER_MW).astype(np.float32)


def _power_mw(record: Record, arrivals: Sequence[Arrival], over_s: float) -> Floats:
    times_s, total = record.start_s + np.arange(record.points) / record.rate_hz, np.zeros(record.points)
    for arrival in arrivals:
        response = arrival.whole()
        share = response.train.on_time_s(times_s, over_s) / over_s if response.train else 1.0
        total += response.on_mw * np.clip(share, 0, 1) * ((times_s >= arrival.from_s) & (times_s < arrival.to_s))
    return total


def _noise(
    size: int, rate_hz: float, mw_per_hz: Gain, bandwidth_hz: float, random: np.random.Generator
) -> NDArray[np.complex64]:
    """All that lies in the scope's bandwidth folds into half the sample rate."""
    zones = math.ceil(2 * bandwidth_hz / rate_hz)
    if zones <= 16:
        within_hz = (np.arange(_GRID) + 0.5) / _GRID * rate_hz / 2
        images_hz = [np.abs(within_hz + (-1) ** zone * rate_hz * ((zone + 1) // 2)) for zone in range(zones)]
        density = np.sum([mw_per_hz(at_hz) * (at_hz < bandwidth_hz) for at_hz in images_hz], axis=0)
    else:
        density = np.full(_GRID, mw_per_hz(np.linspace(1.0, bandwidth_hz, _GRID)).mean() * 2 * bandwidth_hz / rate_hz)
    bins = size // 2 + 1
    spectrum = random.standard_normal(2 * bins, dtype=np.float32).view(np.complex64)
    edges = np.linspace(0, bins, _GRID + 1).astype(int)
    spectrum *= np.repeat(
        np.sqrt(density * SQUARE_VOLTS_PER_MW * rate_hz / size / 4).astype(np.float32), np.diff(edges)
    )
    return spectrum


def _fold(spectrum: NDArray[np.complex64], first: int, values: Complexes) -> None:
    half = len(spectrum) - 1
    while len(values):
        at = first % (2 * half)
        part = values[: half - at % half]
        if at < half:
            spectrum[at : at + len(part)] += part
        else:
            spectrum[2 * half - at - len(part) + 1 : 2 * half - at + 1] += part[::-1].conj()
        first, values = first + len(part), values[len(part) :]


def _turning(cycles: Floats) -> Complexes:
    return np.asarray(np.exp(2j * math.pi * cycles))


def _since_ramp_s(emitter: Emitter, times_s: Floats) -> Floats:
    """Return the times on the waveform's own clock. A chirp starts afresh with each burst."""
    train = nested(emitter.passes, emitter.bursts) if isinstance(emitter.waveform, Chirp) else None
    while train:
        times_s, train = train.since_on_s(times_s), train.inner
    return times_s


def _frame_part(part: FramePart, start_s: float, duration_s: float, offsets_hz: Floats) -> Complexes:
    """Return the spectral lines of a record that holds a frame's part. Each part starts on the nearest chip."""
    count = max(round(duration_s * CHIP_RATE_HZ), 1)
    chips, own = np.zeros(count, np.float32), part.run.chips
    since_s = float(part.train.since_on_s(np.array(start_s)))
    for from_s in np.arange(-since_s, duration_s, part.period_s):
        first = round(from_s * CHIP_RATE_HZ)
        held = own[max(-first, 0) : max(count - first, 0)]
        chips[max(first, 0) :][: len(held)] = held
    lines = fft.fft(chips).take(np.round(offsets_hz * duration_s).astype(int), mode="wrap")
    return np.asarray(lines * part.run.pulse.at(offsets_hz) * (math.sqrt(part.gain) / duration_s))


def _width_hz(waveform: Waveform) -> float:
    skirt_hz = min(waveform.skirt_hz, 20 * waveform.band.width) if isinstance(waveform, Pulses | PnAsk) else 0.0
    return waveform.band.width + 2 * (skirt_hz + _SPLATTER_HZ)


def _envelope(waveform: Waveform, times_s: Floats, duration_s: float, random: np.random.Generator) -> Complexes:
    """Around the middle of the waveform's band. Its square is in mW."""
    step_s = duration_s / len(times_s)

    def shaped(lines: Callable[[Floats], Complexes]) -> Complexes:
        return np.asarray(fft.ifft(lines(fft.fftfreq(len(times_s), step_s)), norm="forward"))

    match waveform:
        case Tone():
            return np.full(len(times_s), complex(math.sqrt(waveform.power_mw)))
        case Chirp():
            into_s = times_s % waveform.period_s
            cycles = waveform.swept.width * into_s * (into_s / waveform.ramp_s - 1) / 2
            cycles *= -1 if waveform.is_falling else 1
            return np.asarray(math.sqrt(waveform.power_mw) * _turning(cycles) * (into_s < waveform.ramp_s))
        case Steps():
            offset_hz = (times_s // waveform.dwell_s % waveform.steps) * waveform.spacing_hz - waveform.swept.width / 2
            return math.sqrt(waveform.power_mw) * _turning(np.cumsum(offset_hz) * step_s)
        case Pulses():
            half_s, edge_s = waveform.width_s / 2, max(waveform.edge_s, min(step_s / 2, waveform.width_s / 20))
            off_s = (times_s - half_s + waveform.period_s / 2) % waveform.period_s - waveform.period_s / 2
            shape = ndtr((half_s - np.abs(off_s)) / edge_s) - ndtr((-half_s - np.abs(off_s)) / edge_s)
            return np.asarray(math.sqrt(waveform.peak_mw) * shape / (2 * ndtr(half_s / edge_s) - 1) + 0j)
        case HrpPulses():
            signs = fft.fft(random.choice([-1.0, 1.0], max(round(duration_s * waveform.prf_hz), 1)))

            def pulses(offset_hz: Floats) -> Complexes:
                into = np.clip((np.abs(offset_hz) / waveform.width_hz - (1 - ROLL_OFF) / 2) / ROLL_OFF, 0, 1)
                height = math.sqrt(waveform.mw_per_hz / len(signs) / duration_s) * np.cos(math.pi / 2 * into)
                return np.asarray(signs[np.round(offset_hz * duration_s).astype(int) % len(signs)] * height)

            return shaped(pulses)
        case FramePart():
            return shaped(lambda offset_hz: _frame_part(waveform, float(times_s[0]), duration_s, offset_hz))
        case NoiseBand():
            white = random.standard_normal(2 * len(times_s)).view(np.complex128)
            white *= math.sqrt(waveform.mw_per_hz / duration_s / 2)
            return shaped(lambda offset_hz: white * (np.abs(offset_hz) <= waveform.band.width / 2))
        case PnAsk():
            chips = ((times_s - times_s[0]) // waveform.chip_s).astype(int)
            keyed = fft.fft(math.sqrt(waveform.peak_mw) * random.integers(0, 2, chips[-1] + 1)[chips], norm="forward")
            return shaped(lambda offset_hz: keyed * np.exp(-2 * (math.pi * waveform.edge_s * offset_hz) ** 2))
    raise NotImplementedError(type(waveform).__name__)
