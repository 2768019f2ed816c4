"""An analyser's detectors: signal and noise become one reading per point.

The noise of held sweeps is drawn once, from the distribution of the highest of that many.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import exp1, ndtri

from pytest_uwb.arrays import Floats
from pytest_uwb.simulator import gaussian, quasi_peak
from pytest_uwb.simulator.emitters.emitter import Response
from pytest_uwb.simulator.sweep import SignalLevels, Sweep, signal_levels
from pytest_uwb.simulator.world import Arrival


def detect(sweep: Sweep, arrivals: Sequence[Arrival], noise_mw: Floats, random: np.random.Generator) -> Floats:
    """The trace in mW. `noise_mw` is the mean noise behind the filter at each point."""
    if sweep.hold == "write":
        sweep = replace(sweep, start_s=sweep.end_s - sweep.time_s, count=1)
    if sweep.detector == "quasi-peak":
        return _quasi_peak(sweep, arrivals, noise_mw)
    if sweep.detector == "peak":
        seen = signal_levels(sweep, arrivals, noise_mw, lambda response: _behind_video_filter(response, sweep))
        return _peak(sweep, seen, noise_mw, random)
    seen = signal_levels(sweep, arrivals, noise_mw, None)
    if sweep.detector == "sample":
        return _sample(sweep, seen, noise_mw, random)
    if sweep.detector == "negative-peak":
        steady_mw = np.where((seen.level_mw > 0.999 * seen.on_mw) & ~seen.noise_like, seen.level_mw, 0.0)
        return steady_mw + noise_mw * random.exponential(size=len(noise_mw)) / _samples(sweep)
    return _average(sweep, seen, noise_mw, random)


def _samples(sweep: Sweep) -> float:
    """The independent values of the noise in one dwell."""
    return math.hypot(1, gaussian.IMPULSE_WIDTH * sweep.rbw_hz * sweep.dwell_s)


def _chance_above(among: Floats | float, size: int, random: np.random.Generator) -> Floats:
    """A draw of the highest among so many values, as the chance that a single one lies above it."""
    return np.asarray(np.clip(-np.expm1(-random.exponential(size=size) / among), 1e-300, 1 - 1e-12))


def _scatter(sweep: Sweep, mean_mw: Floats, variance: Floats, sweeps: Floats, random: np.random.Generator) -> Floats:
    """Gamma-distributed readings (Wilson and Hilferty) with this relative variance in one sweep, after the hold."""
    if sweep.hold == "average":
        variance, sweeps = variance / sweeps, np.ones(1)
    deviations = ndtri(_chance_above(sweeps, len(mean_mw), random)) * (1 if sweep.hold == "min" else -1)
    return np.asarray(mean_mw * np.maximum(1 - variance / 9 + deviations * np.sqrt(variance) / 3, 0.03) ** 3)


def _average(sweep: Sweep, seen: SignalLevels, noise_mw: Floats, random: np.random.Generator) -> Floats:
    total_mw = seen.level_mw + noise_mw
    variance = (1 - (seen.level_mw / total_mw) ** 2) / _samples(sweep)
    if sweep.detector != "rms":
        total_mw = _mean_of_volts_or_decibels(sweep, seen, noise_mw)
    return _scatter(sweep, total_mw, variance, seen.sweeps, random)


def _mean_of_volts_or_decibels(sweep: Sweep, seen: SignalLevels, noise_mw: Floats) -> Floats:
    """Both read under the power: noise by 1.05 or 2.51 dB, and bursts by far more."""
    on_mw = np.maximum(np.maximum(seen.on_mw, seen.level_mw), 1e-9 * noise_mw)
    share = seen.level_mw / on_mw
    if sweep.detector == "voltage":
        on_volts = np.sqrt(np.where(seen.noise_like, math.pi / 4, 1.0) * on_mw + math.pi / 4 * noise_mw)
        return np.asarray((share * on_volts + (1 - share) * np.sqrt(math.pi / 4 * noise_mw)) ** 2)
    on_log = np.where(
        seen.noise_like, np.log(on_mw + noise_mw) - np.euler_gamma, np.log(on_mw) + exp1(on_mw / noise_mw)
    )
    return np.asarray(np.exp(share * on_log + (1 - share) * (np.log(noise_mw) - np.euler_gamma)))


def _video_smoothing(sweep: Sweep) -> float:
    """How many independent values the video filter averages. From a VBW equal to the RBW up, it changes nothing."""
    return max(sweep.rbw_hz / sweep.vbw_hz, 1.0)


def _behind_video_filter(response: Response, sweep: Sweep) -> Floats:
    if sweep.vbw_hz >= sweep.rbw_hz:
        return response.peak_mw
    smoothing_s = math.sqrt(gaussian.video_sigma_s(sweep.vbw_hz) ** 2 - gaussian.video_sigma_s(sweep.rbw_hz) ** 2)
    volts, train = np.sqrt(response.peak_mw), response.train
    if response.noise_like:
        mean_volts = np.sqrt(math.pi / 4 * response.on_mw)
        volts = mean_volts + (volts - mean_volts) / math.sqrt(_video_smoothing(sweep))
    while train:
        volts, train = volts * gaussian.smoothed_crest(train.width_s, train.period_s, smoothing_s), train.inner
    return volts**2


def _peak(sweep: Sweep, seen: SignalLevels, noise_mw: Floats, random: np.random.Generator) -> Floats:
    size, smoothing = len(noise_mw), _video_smoothing(sweep)
    samples = max(_samples(sweep) / smoothing, 1.0)
    held, lit = (sweep.count, seen.sweeps) if sweep.hold == "max" else (1, np.ones(size))
    # Rice: an envelope crosses a high level more often than its independent values would.
    crossings = held * samples * math.sqrt(math.log(math.e - 1 + samples * held))
    crest = np.sqrt(-np.log(_chance_above(crossings, size, random)))
    alone_mw = noise_mw * (math.sqrt(math.pi) / 2 + (crest - math.sqrt(math.pi) / 2) / math.sqrt(smoothing)) ** 2
    # Noise rides on a signal's peak. A noise-like signal is seldom there.
    chances = np.maximum(lit * samples * seen.duty * np.where(seen.noise_like, 1e-3, 1.0), 1.0)
    in_phase = -ndtri(_chance_above(chances, size, random)) * np.sqrt(noise_mw / 2 / smoothing)
    riding_mw = (np.sqrt(seen.level_mw) + in_phase) ** 2 + noise_mw / 2
    return np.asarray(np.where(seen.level_mw > noise_mw / 10, np.maximum(riding_mw, alone_mw), alone_mw))


def _sample(sweep: Sweep, seen: SignalLevels, noise_mw: Floats, random: np.random.Generator) -> Floats:
    steady_mw = np.where(seen.noise_like, 0.0, seen.level_mw)
    random_mw = seen.level_mw - steady_mw + noise_mw
    if sweep.count == 1 and sweep.vbw_hz >= sweep.rbw_hz:
        in_phase, quadrature = random.normal(size=(2, len(noise_mw))) * np.sqrt(random_mw / 2)
        return np.asarray((np.sqrt(steady_mw) + in_phase) ** 2 + quadrature**2)
    total_mw = steady_mw + random_mw
    return _scatter(sweep, total_mw, (1 - (steady_mw / total_mw) ** 2) / _video_smoothing(sweep), seen.sweeps, random)


def _quasi_peak(sweep: Sweep, arrivals: Sequence[Arrival], noise_mw: Floats) -> Floats:
    seen = signal_levels(sweep, arrivals, noise_mw, lambda response: quasi_peak.weighted_mw(response, sweep.rbw_hz))
    if sweep.bin_hz:
        risen = quasi_peak.settled(sweep.dwell_s * gaussian.IMPULSE_WIDTH * sweep.rbw_hz / sweep.bin_hz, sweep.rbw_hz)
    else:
        risen = quasi_peak.settled(np.linspace(sweep.dwell_s, sweep.time_s, len(noise_mw)), sweep.rbw_hz)
    return seen.level_mw * risen + noise_mw * quasi_peak.noise_crest(sweep.rbw_hz)
