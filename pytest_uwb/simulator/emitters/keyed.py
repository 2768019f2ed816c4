"""Radar carriers that are keyed in frequency or in amplitude (EN 301 091-1 annex C)."""

import math
from dataclasses import dataclass

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.simulator.emitters.carriers import Chirp, Tone, flat_band
from pytest_uwb.simulator.emitters.emitter import Response, Waveform, nearest_in_bin
from pytest_uwb.simulator.emitters.pulses import Pulses
from pytest_uwb.simulator.emitters.spread import NOISE_CREST
from pytest_uwb.span import Span

_SKIRT_LOBES = 20  # of a step's sinc² spectrum, which is followed so far beyond the band
_LONG_DWELL_RBWS = 100  # the edges of a step that lasts so many times 1/RBW take under 0.02 dB
_MAX_STEPS = 6  # either side of a bin's middle; more count as a continuum
_CHIP_EDGE = 0.15  # of a chip: the transmitter's own bandwidth


@dataclass(frozen=True)
class Steps(Waveform):
    """Evenly spaced frequencies in rising order, each held for the dwell, with no pause."""

    swept: Span
    steps: int
    dwell_s: float
    power_mw: float

    @property
    def spacing_hz(self) -> float:
        """The distance from one step's frequency to the next, in Hz."""
        return self.swept.width / (self.steps - 1)

    @property
    def band(self) -> Span:
        return self.swept

    @property
    def skirt_hz(self) -> float:
        return self.spacing_hz / 2 + _SKIRT_LOBES / self.dwell_s

    def filtered(self, tuned_hz: Floats, bin_hz: float, rbw_hz: float) -> Response:
        period_s, covered = self.steps * self.dwell_s, self.swept.widened(self.spacing_hz / 2)
        if self.spacing_hz <= max(rbw_hz, 0.5 / self.dwell_s):  # the filter cannot tell the stairs from a ramp
            return Chirp(covered, self.power_mw, period_s, period_s).filtered(tuned_hz, bin_hz, rbw_hz)
        nearest = np.clip(np.round((tuned_hz - self.swept.low) / self.spacing_hz), 0, self.steps - 1)
        own = self._step(nearest, tuned_hz, bin_hz, rbw_hz)
        count = math.ceil(bin_hz / self.spacing_hz / 2) + 1
        if count > _MAX_STEPS:
            mean_mw = self.power_mw * flat_band(tuned_hz, bin_hz, rbw_hz, covered)
        else:
            others = (self._step(nearest + n, tuned_hz, bin_hz, rbw_hz) for n in range(-count, count + 1) if n)
            mean_mw = own.mean_mw + sum(other.mean_mw for other in others)
        duty = own.train.duty if own.train else np.ones(1)
        return Response.pulsed(mean_mw, own.peak_mw, duty, period_s, nearest * self.dwell_s)

    def _step(self, number: Floats, tuned_hz: Floats, bin_hz: float, rbw_hz: float) -> Response:
        """Return the response to the step of this number alone. A number outside the band gives no power."""
        from_first_hz, period_s = tuned_hz - number * self.spacing_hz, self.steps * self.dwell_s
        if rbw_hz * self.dwell_s > _LONG_DWELL_RBWS:
            tone = Tone(self.swept.low, self.power_mw).filtered(from_first_hz, bin_hz, rbw_hz)
            response = Response.pulsed(tone.on_mw / self.steps, tone.peak_mw, np.array(1 / self.steps), period_s)
        else:
            pulse = Pulses(self.swept.low, self.power_mw, self.dwell_s, period_s)
            response = pulse.filtered(from_first_hz, bin_hz, rbw_hz)
        return response.scaled(np.where((number >= 0) & (number < self.steps), 1.0, 0.0))

    def whole(self) -> Response:
        return Response(np.array(self.power_mw), np.array(self.power_mw))


@dataclass(frozen=True)
class PnAsk(Waveform):
    """Chips that are on or off at random: a carrier of a quarter of the peak power, and a sinc² continuum."""

    frequency_hz: float
    peak_mw: float
    chip_s: float

    @property
    def edge_s(self) -> float:
        """The standard deviation of a chip's Gaussian edge, in seconds."""
        return _CHIP_EDGE * self.chip_s

    @property
    def _chips(self) -> Pulses:
        """The signal without its carrier: pulses of half the amplitude, with a random sign."""
        return Pulses(self.frequency_hz, self.peak_mw / 4, self.chip_s, self.chip_s, self.edge_s)

    @property
    def band(self) -> Span:
        return self._chips.band

    @property
    def skirt_hz(self) -> float:
        return self._chips.skirt_hz

    def filtered(self, tuned_hz: Floats, bin_hz: float, rbw_hz: float) -> Response:
        carrier = Tone(self.frequency_hz, self.peak_mw / 4).filtered(tuned_hz, bin_hz, rbw_hz)
        offset_hz = tuned_hz - self.frequency_hz
        crest_mw = NOISE_CREST * self._chips.continuum_mw(nearest_in_bin(0.0, offset_hz, bin_hz), 0.0, rbw_hz)
        peak_mw = np.minimum((np.sqrt(carrier.peak_mw) + np.sqrt(crest_mw)) ** 2, self.peak_mw)
        return Response(carrier.on_mw + self._chips.continuum_mw(offset_hz, bin_hz, rbw_hz), peak_mw)

    def whole(self) -> Response:
        return Response(self.peak_mw / 4 + self._chips.whole().mean_mw, np.array(self.peak_mw), noise_like=True)
