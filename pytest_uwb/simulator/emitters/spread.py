"""Signals with a continuous spectrum. Their mean power is the expected value: it does not scatter."""

import math
from dataclasses import dataclass

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.declare.settings.hrp import ROLL_OFF
from pytest_uwb.simulator import gaussian
from pytest_uwb.simulator.emitters.carriers import flat_band
from pytest_uwb.simulator.emitters.emitter import Response, Waveform, nearest_in_bin
from pytest_uwb.span import Span

NOISE_CREST = 10**1.1  # Gaussian noise passes this once in 300,000 samples

_NEIGHBOURS = np.arange(-50, 51)  # the pulses that can add to one pulse's crest
# The time between pulses, in standard deviations of the filter's impulse response, under which the output...
_GAUSSIAN_SPACING = 0.2  # ...has the crest of Gaussian noise
_NOISE_LIKE_SPACING = 1.0  # ...has a Rayleigh-distributed envelope
_MIN_BIN_SHARE = 1e-4  # of the channel's width: a bin over which the spectrum's area still has enough digits


@dataclass(frozen=True)
class NoiseBand(Waveform):
    """Flat noise with a limited crest, such as OFDM."""

    occupied: Span
    mw_per_hz: float
    crest: float

    @property
    def band(self) -> Span:
        return self.occupied

    def filtered(self, tuned_hz: Floats, bin_hz: float, rbw_hz: float) -> Response:
        power_mw = self.mw_per_hz * self.band.width
        closest_hz = nearest_in_bin(self.band.centre, tuned_hz, bin_hz)
        return Response(
            power_mw * flat_band(tuned_hz, bin_hz, rbw_hz, self.band),
            power_mw * flat_band(closest_hz, 0.0, rbw_hz, self.band) * self.crest,
            noise_like=True,
        )

    def whole(self) -> Response:
        power_mw = np.array(self.mw_per_hz * self.band.width)
        return Response(power_mw, power_mw * self.crest, noise_like=True)


@dataclass(frozen=True)
class HrpPulses(Waveform):
    """IEEE 802.15.4z: root-raised-cosine pulses of random sign, evenly spaced at the mean PRF."""

    centre_hz: float
    width_hz: float  # between the 3 dB points
    mw_per_hz: float  # on the flat top
    prf_hz: float

    @property
    def band(self) -> Span:
        return Span(self.centre_hz, self.centre_hz).widened(self.width_hz * (1 + ROLL_OFF) / 2)

    def filtered(self, tuned_hz: Floats, bin_hz: float, rbw_hz: float) -> Response:
        mean_mw = self._passed_mw(tuned_hz, bin_hz, rbw_hz)
        still_mw = self._passed_mw(nearest_in_bin(self.centre_hz, tuned_hz, bin_hz), 0.0, rbw_hz)
        alone = gaussian.IMPULSE_WIDTH**2 * rbw_hz / (gaussian.NOISE_WIDTH * self.prf_hz)  # one pulse's crest
        # The highest peak comes when all the pulses that the filter remembers have the same sign.
        spacing = 1 / (self.prf_hz * gaussian.sigma_s(rbw_hz))
        together = alone * np.exp(-((_NEIGHBOURS * spacing) ** 2) / 2).sum() ** 2
        crest = max(alone, min(together, NOISE_CREST))
        if spacing < _GAUSSIAN_SPACING:
            crest = NOISE_CREST
        if rbw_hz < self.prf_hz:
            return Response(mean_mw, still_mw * crest, noise_like=spacing < _NOISE_LIKE_SPACING)
        return Response.pulsed(mean_mw, still_mw * crest, np.array(1 / crest), 1 / self.prf_hz)

    def whole(self) -> Response:
        mean_mw = np.array(self.mw_per_hz * self.width_hz)
        duty = self.prf_hz / (self.width_hz * (1 - ROLL_OFF + 4 * ROLL_OFF / math.pi) ** 2)
        return Response.pulsed(mean_mw, mean_mw / duty, np.array(duty), 1 / self.prf_hz)

    def _passed_mw(self, tuned_hz: Floats, bin_hz: float, rbw_hz: float) -> Floats:
        """Return the mean power that passes the filter, averaged over each bin."""
        offsets_hz, weights_hz = gaussian.quadrature(rbw_hz)
        at_hz = (tuned_hz - self.centre_hz)[:, None] + offsets_hz
        half_hz = max(bin_hz, self.width_hz * _MIN_BIN_SHARE) / 2
        shape = (self._area_hz(at_hz + half_hz) - self._area_hz(at_hz - half_hz)) / (2 * half_hz)
        return np.asarray(self.mw_per_hz * np.maximum(shape @ weights_hz, 0.0))

    def _area_hz(self, offset_hz: Floats) -> Floats:
        """Return the area under the raised cosine, from its centre to each offset."""
        flat_hz, slope_hz = self.width_hz * (1 - ROLL_OFF) / 2, self.width_hz * ROLL_OFF
        into_hz = np.clip(np.abs(offset_hz) - flat_hz, 0.0, slope_hz)
        falling_hz = (into_hz + slope_hz / math.pi * np.sin(math.pi * into_hz / slope_hz)) / 2
        return np.asarray(np.sign(offset_hz) * (np.minimum(np.abs(offset_hz), flat_hz) + falling_hz))
