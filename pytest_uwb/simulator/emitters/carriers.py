"""Signals of constant envelope: a tone and a chirp."""

import math
from dataclasses import dataclass

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.simulator import gaussian
from pytest_uwb.simulator.emitters.emitter import Response, Waveform, nearest_in_bin
from pytest_uwb.simulator.emitters.train import Train
from pytest_uwb.span import Span

_SLICES_PER_RBW = 4
_MAX_SLICES = 32


@dataclass(frozen=True)
class Tone(Waveform):
    """An unmodulated carrier."""

    frequency_hz: float
    power_mw: float

    @property
    def band(self) -> Span:
        return Span(self.frequency_hz, self.frequency_hz)

    def filtered(self, tuned_hz: Floats, bin_hz: float, rbw_hz: float) -> Response:
        closest_hz = nearest_in_bin(self.frequency_hz, tuned_hz, bin_hz)
        return Response(
            self.power_mw * gaussian.passed(tuned_hz - self.frequency_hz, rbw_hz, bin_hz),
            self.power_mw * gaussian.passed(closest_hz - self.frequency_hz, rbw_hz),
        )

    def whole(self) -> Response:
        return Response(np.array(self.power_mw), np.array(self.power_mw))


@dataclass(frozen=True)
class Chirp(Waveform):
    """A linear frequency ramp in each period. The splatter of its two ends is left out."""

    swept: Span
    power_mw: float
    ramp_s: float
    period_s: float
    is_falling: bool = False

    @property
    def band(self) -> Span:
        return self.swept

    def filtered(self, tuned_hz: Floats, bin_hz: float, rbw_hz: float) -> Response:
        slope_hz_per_s = self.swept.width / self.ramp_s
        # A filter that is too slow for the ramp reads this share of its power.
        desensitised = 1 / math.hypot(1, 2 * math.log(2) * slope_hz_per_s / (math.pi * rbw_hz**2))
        closest_hz = nearest_in_bin(self.swept.centre, tuned_hz, bin_hz)
        met_hz = np.clip(closest_hz, self.swept.low, self.swept.high)
        mean_mw = self.power_mw * self.ramp_s / self.period_s
        still_mw = mean_mw * gaussian.passed(closest_hz - self.swept.centre, rbw_hz, self.swept.width)
        peak_mw = np.maximum(self.power_mw * desensitised * gaussian.passed(closest_hz - met_hz, rbw_hz), still_mw)
        duty = still_mw / peak_mw
        # Behind the filter, each ramp is a pulse. It is centred on the moment when the ramp passes, within the ramp.
        swept_hz = self.swept.high - met_hz if self.is_falling else met_hz - self.swept.low
        start_s = np.maximum(swept_hz / slope_hz_per_s - duty * self.period_s / 2, 0.0)
        start_s = np.minimum(start_s, np.maximum(self.ramp_s - duty * self.period_s, 0.0))
        in_bin_mw = mean_mw * flat_band(tuned_hz, bin_hz, rbw_hz, self.swept)
        return Response.pulsed(in_bin_mw, peak_mw, duty, self.period_s, start_s)

    def whole(self) -> Response:
        return Response(np.array(self.power_mw), np.array(self.power_mw), Train(self.period_s, self.ramp_s))


def flat_band(tuned_hz: Floats, bin_hz: float, rbw_hz: float, band: Span) -> Floats:
    """Return the share of an evenly spread power that passes the filter, averaged over each bin."""
    # The band and the bin act alike. The wider is treated exactly and the narrower in slices.
    narrow_hz, wide_hz = sorted((bin_hz, band.width))
    slices = min(math.ceil(_SLICES_PER_RBW * narrow_hz / rbw_hz) or 1, _MAX_SLICES)
    offsets_hz = ((np.arange(slices) + 0.5) / slices - 0.5) * narrow_hz
    return np.asarray(sum(gaussian.passed(tuned_hz + at - band.centre, rbw_hz, wide_hz) for at in offsets_hz) / slices)
