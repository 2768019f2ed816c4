"""A transmitter that sends one HRP frame in each period. Each part of the frame is an emitter of its own."""

import functools
from dataclasses import dataclass, replace

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.declare.settings.hrp import HrpSettings
from pytest_uwb.declare.settings.hrp_tables import CHIP_RATE_HZ, Rate
from pytest_uwb.simulator import gaussian
from pytest_uwb.simulator.emitters.emitter import Response, Waveform
from pytest_uwb.simulator.emitters.hrp.chips import frame_chips
from pytest_uwb.simulator.emitters.hrp.filtering import MAX_CHIPS, Run, behind_filter, unfiltered
from pytest_uwb.simulator.emitters.hrp.pulse import Pulse, pulse_of, reference_pulse
from pytest_uwb.simulator.emitters.train import Train, nested
from pytest_uwb.span import MHz, Span, ms

PAYLOADS = 8  # random ones are tried, and the worst is sent
MEAN_RBW_HZ, MEAN_WINDOW_S, PEAK_RBW_HZ = 1 * MHz, 1 * ms, 50 * MHz  # as the UWB limits state them
_SEARCH_STEP_HZ = MEAN_RBW_HZ / 12


@dataclass(frozen=True, eq=False)
class FramePart(Waveform):
    """The preamble, a segment of the STS, the header or the payload, once in each period."""

    run: Run
    centre_hz: float
    gain: float  # on the run's powers
    start_s: float
    period_s: float
    pulse_spacing_s: float  # the mean time from one pulse to the next, within a burst
    bursts: Train | None  # of a part whose symbols hold one burst each

    @property
    def band(self) -> Span:
        return Span.at(self.centre_hz).widened(self.run.pulse.reach_hz)

    @property
    def train(self) -> Train:
        """When the part is sent."""
        return Train(self.period_s, self.run.length_s, self.start_s)

    def filtered(self, tuned_hz: Floats, bin_hz: float, rbw_hz: float) -> Response:
        levels, offset_hz = behind_filter(self.run, rbw_hz), tuned_hz - self.centre_hz
        # A narrow filter spreads the part's energy in time.
        length_s = min(max(self.run.length_s, gaussian.ringing_s(rbw_hz)), self.period_s)
        on_mw = _mean_in_bins(levels.offsets_hz, levels.mean_mw, offset_hz, bin_hz) * self.run.length_s / length_s
        peak_mw = np.maximum(_highest_in_bins(levels.offsets_hz, levels.peak_mw, offset_hz, bin_hz), on_mw)
        return Response(on_mw, peak_mw, replace(self.train, width_s=length_s), noise_like=True).scaled(self.gain)

    def whole(self) -> Response:
        mean_mw, peak_mw = (np.array(power_mw * self.gain) for power_mw in unfiltered(self.run))
        in_bursts = self.bursts.duty if self.bursts else 1.0
        duty = min(float(mean_mw / in_bursts / peak_mw), 1.0)
        pulses = Train(self.pulse_spacing_s, duty * self.pulse_spacing_s)
        return Response(mean_mw / in_bursts / duty, peak_mw, nested(self.train, self.bursts, pulses))


def frame_parts(settings: HrpSettings, density_mw: float) -> list[FramePart]:
    """Return the parts of the worst frame, whose highest mean in 1 MHz and 1 ms is `density_mw`."""
    parts, own_density_mw = _worst_frame(settings, pulse_of(settings))
    return [replace(part, gain=part.gain * density_mw / own_density_mw) for part in parts]


@functools.lru_cache(maxsize=16)
def _worst_frame(settings: HrpSettings, pulse: Pulse) -> tuple[list[FramePart], float]:
    """Return the frame whose peak in 50 MHz lies furthest over its mean density, and that density in mW."""
    # Long frames differ little from each other, and take long to work out.
    varying = sum(min(part.length, MAX_CHIPS) for part in settings.parts()[1:])
    count = min(max(MAX_CHIPS // varying, 1), PAYLOADS)
    frames = [random_frame(settings, seed, pulse) for seed in range(count)]
    frames = [[frames[0][0], *others] for _, *others in frames]  # all share one preamble, which is filtered once
    worst = max(frames, key=peak_to_mean)
    return worst, highest_mean(worst)[0]


def random_frame(settings: HrpSettings, seed: int, pulse: Pulse | None = None) -> list[FramePart]:
    """Return the parts of a frame with a random payload, at no particular level."""
    random = np.random.default_rng(seed)
    chips = frame_chips(settings, random.bytes(settings.payload or 0), random)
    parts = []
    for name, start, length in settings.parts():
        run = Run(chips[start : start + length], pulse or reference_pulse(settings.band.width))
        bursts = _bursts({"header": settings.header_rate, "payload": settings.rate}.get(name))
        spacing_chips = 1.0 if bursts else length / np.count_nonzero(run.chips)
        gain = 10 ** (getattr(settings.levels, name) / 10)
        times_s = (start / CHIP_RATE_HZ, settings.period_s, spacing_chips / CHIP_RATE_HZ)
        parts.append(FramePart(run, settings.band.centre, gain, *times_s, bursts))
    return parts


def _bursts(rate: Rate | None) -> Train | None:
    if rate is None or rate.is_hprf:
        return None
    return Train(rate.symbol_chips / CHIP_RATE_HZ, rate.pulses / CHIP_RATE_HZ)


def highest_mean(parts: list[FramePart]) -> tuple[float, float]:
    """Return the highest mean power in 1 MHz and in any millisecond, in mW, and its frequency f_M in Hz."""
    band = parts[0].band
    tuned_hz = np.arange(band.low, band.high, _SEARCH_STEP_HZ)
    responses = [part.filtered(tuned_hz, 0.0, MEAN_RBW_HZ) for part in parts]
    # The worst window begins with a part or ends with one.
    starts_s = np.array([[part.start_s, part.start_s + part.run.length_s - MEAN_WINDOW_S] for part in parts]).ravel()
    on_times_s = np.array([one.train.on_time_s(starts_s, MEAN_WINDOW_S) for one in responses if one.train])
    means_mw = (on_times_s.T @ np.array([one.on_mw for one in responses])).max(axis=0) / MEAN_WINDOW_S
    return float(means_mw.max()), float(tuned_hz[means_mw.argmax()])


def peak_to_mean(parts: list[FramePart]) -> float:
    """Return the peak power in 50 MHz at f_M over the mean power in 1 MHz there, which is what the limits compare."""
    mean_mw, frequency_hz = highest_mean(parts)
    peaks_mw = [part.filtered(np.array([frequency_hz]), 0.0, PEAK_RBW_HZ).peak_mw[0] for part in parts]
    return float(max(peaks_mw)) / mean_mw


def _mean_in_bins(grid_hz: Floats, power_mw: Floats, middles_hz: Floats, bin_hz: float) -> Floats:
    step_hz = grid_hz[1] - grid_hz[0]
    if bin_hz < step_hz:
        return np.asarray(np.interp(middles_hz, grid_hz, power_mw, left=0.0, right=0.0))
    area = (np.cumsum(power_mw) - power_mw / 2) * step_hz
    low, high = (np.interp(middles_hz + side * bin_hz / 2, grid_hz, area) for side in (-1, 1))
    return np.asarray(np.maximum(high - low, 0.0) / bin_hz)


def _highest_in_bins(grid_hz: Floats, power_mw: Floats, middles_hz: Floats, bin_hz: float) -> Floats:
    edges_hz = middles_hz[:, None] + [-bin_hz / 2, bin_hz / 2]
    at_edges_mw = np.interp(edges_hz, grid_hz, power_mw, left=0.0, right=0.0).max(axis=1)
    if bin_hz == 0:
        return np.asarray(at_edges_mw)
    inside = np.searchsorted(grid_hz, edges_hz)
    inside_mw = np.maximum.reduceat(np.append(power_mw, 0.0), inside.ravel())[::2]
    return np.asarray(np.maximum(at_edges_mw, inside_mw * (inside[:, 1] > inside[:, 0])))
