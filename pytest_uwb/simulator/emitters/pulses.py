"""Coherent periodic pulses: spectral lines in a narrow filter, separate impulse responses in a wide one."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import erf, sici, wofz

from pytest_uwb.arrays import Floats
from pytest_uwb.simulator import gaussian
from pytest_uwb.simulator.emitters.emitter import Response, Waveform, nearest_in_bin
from pytest_uwb.span import Span

_MAX_LINES = 64  # in one bin; more count as a continuum
_MAX_LINES_PER_RBW = 8  # with more, one pulse at a time is exact enough
_RINGING_RBWS = 2  # a filter has rung out after so many times 1/RBW
_NARROW_BIN_LOBES = 0.05  # the spectrum is flat across a bin of this share of a lobe
_EDGE_SIGMAS = 3  # a Gaussian edge lasts about so many standard deviations
_SKIRT_SIGMAS = 0.9  # so many times 1/σ from the carrier, the spectrum of a Gaussian edge is 139 dB down
_GAUSSIAN_WIDTH_SHARE = 1e-3  # of its half-power width: the rectangle that stands for a Gaussian pulse
_IMPULSE_SIGMAS = 0.02  # a pulse that is shorter than this share of the filter's σ acts as an impulse
_ONE_CREST_SIGMAS = 0.2  # up to this half width, in units of σ·√2, a filtered pulse is highest in its middle
_AROUND_EDGE = np.linspace(-1.5, 0.75, 10)  # the times at which a crest is looked for, in the same units
_MIN_POWER_MW = 1e-100  # keeps a division finite
# A bin that is narrower than these multiples of the spectrum's finest detail needs one node, or Gauss's nine.
_ONE_NODE_DETAILS, _NINE_NODES_DETAILS = 1 / 8, 4
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(9)


@dataclass(frozen=True)
class Pulses(Waveform):
    """A rectangle smoothed by a Gaussian of `edge_s`. A Gaussian pulse is one whose rectangle is very short."""

    frequency_hz: float
    peak_mw: float
    width_s: float
    period_s: float
    edge_s: float = 0.0

    @classmethod
    def gaussian(cls, frequency_hz: float, peak_mw: float, half_power_s: float, period_s: float) -> "Pulses":
        """Return Gaussian pulses that are `half_power_s` wide at half their peak power."""
        sigma_s = half_power_s / (2 * math.sqrt(math.log(2)))
        return cls(frequency_hz, peak_mw, half_power_s * _GAUSSIAN_WIDTH_SHARE, period_s, sigma_s)

    @property
    def band(self) -> Span:
        half_hz = min(0.5 / max(self.width_s, _EDGE_SIGMAS * self.edge_s), self.frequency_hz)
        return Span(self.frequency_hz - half_hz, self.frequency_hz + half_hz)

    @property
    def skirt_hz(self) -> float:
        return _SKIRT_SIGMAS / self.edge_s if self.edge_s else math.inf

    @property
    def _height_mw(self) -> float:
        """The power of the rectangle before it is smoothed."""
        if not self.edge_s:
            return self.peak_mw
        return self.peak_mw / float(erf(self.width_s / (self.edge_s * math.sqrt(8)))) ** 2

    def filtered(self, tuned_hz: Floats, bin_hz: float, rbw_hz: float) -> Response:
        offset_hz = tuned_hz - self.frequency_hz
        tops_hz = self._possible_tops_hz(offset_hz, bin_hz)
        if not self._overlap_in(rbw_hz):
            readings = [self._apart(top_hz, rbw_hz) for top_hz in tops_hz]
            return self._highest_of(readings, self.continuum_mw(offset_hz, bin_hz, rbw_hz))

        readings = [self._overlapping(line_hz, rbw_hz) for line_hz in self._lines_at(tops_hz, offset_hz, bin_hz)]
        if bin_hz * self.period_s >= _MAX_LINES:
            return self._highest_of(readings, self.continuum_mw(offset_hz, bin_hz, rbw_hz))
        lines_hz, amplitudes = self._lines(offset_hz, bin_hz / 2 + gaussian.REACH * rbw_hz)
        passed = gaussian.passed(lines_hz - offset_hz[:, None], rbw_hz, bin_hz)
        return self._highest_of(readings, (amplitudes**2 * passed).sum(axis=1))

    def _overlap_in(self, rbw_hz: float) -> bool:
        """Return whether a filter still rings when the next pulse comes, so that it shows spectral lines."""
        return rbw_hz * (self.period_s - self.width_s) < _RINGING_RBWS and rbw_hz * self.period_s < _MAX_LINES_PER_RBW

    def _possible_tops_hz(self, offset_hz: Floats, bin_hz: float) -> list[Floats]:
        """Return where each bin's highest reading can lie: at its inner edge, or on its first side lobe."""
        closest_hz = nearest_in_bin(0.0, offset_hz, bin_hz)
        if bin_hz * self.width_s <= _NARROW_BIN_LOBES:
            return [closest_hz]
        lobe_hz = np.sign(closest_hz) * (np.ceil(np.abs(closest_hz) * self.width_s - 0.5) + 0.5) / self.width_s
        return [closest_hz, nearest_in_bin(lobe_hz, offset_hz, bin_hz)]

    def _lines_at(self, tops_hz: list[Floats], offset_hz: Floats, bin_hz: float) -> list[Floats]:
        """Return, within each bin, the spectral line that is nearest to each top, and the next one outwards."""
        if not bin_hz:
            return [offset_hz]
        lines_hz = [np.round(top_hz * self.period_s) / self.period_s for top_hz in tops_hz]
        lines_hz += [np.sign(top_hz) * np.ceil(np.abs(top_hz) * self.period_s) / self.period_s for top_hz in tops_hz]
        return [nearest_in_bin(line_hz, offset_hz, bin_hz) for line_hz in lines_hz]

    def _highest_of(self, readings: list[tuple[Floats, Floats]], in_bin_mw: Floats) -> Response:
        """Return the response with each bin's highest peak. A reading is the mean and the peak of a fixed filter."""
        best = np.argmax([peak_mw for _, peak_mw in readings], axis=0)
        mean_mw, peak_mw = (np.choose(best, part) for part in zip(*readings, strict=True))
        return Response.pulsed(in_bin_mw, peak_mw, mean_mw / np.maximum(peak_mw, _MIN_POWER_MW), self.period_s)

    def whole(self) -> Response:
        energy = _energy(np.zeros(1), self.width_s, self.edge_s)[0] if self.edge_s else self.width_s
        mean_mw = np.array(self._height_mw * energy / self.period_s)
        return Response.pulsed(mean_mw, np.array(self.peak_mw), mean_mw / self.peak_mw, self.period_s)

    def _lines(self, offset_hz: Floats, within_hz: float) -> tuple[Floats, Floats]:
        """Return the offsets in Hz and the signed amplitudes in √mW of the spectral lines near each offset."""
        count = math.ceil(within_hz * self.period_s)
        lines_hz = (np.round(offset_hz * self.period_s)[:, None] + np.arange(-count, count + 1)) / self.period_s
        shape = np.sinc(lines_hz * self.width_s) * np.exp(-2 * (math.pi * self.edge_s * lines_hz) ** 2)
        return lines_hz, math.sqrt(self._height_mw) * self.width_s / self.period_s * shape

    def _overlapping(self, offset_hz: Floats, rbw_hz: float) -> tuple[Floats, Floats]:
        """Return the mean and the peak power in mW behind a fixed filter, from the few lines in it."""
        lines_hz, amplitudes = self._lines(offset_hz, gaussian.REACH * rbw_hz)
        amplitudes = amplitudes * np.sqrt(gaussian.passed(lines_hz - offset_hz[:, None], rbw_hz))
        phases = np.outer(np.arange(lines_hz.shape[1]), np.linspace(0, math.pi, 2 * lines_hz.shape[1]))
        envelope = (amplitudes @ np.cos(phases)) ** 2 + (amplitudes @ np.sin(phases)) ** 2
        return (amplitudes**2).sum(axis=1), envelope.max(axis=1)

    def _apart(self, offset_hz: Floats, rbw_hz: float) -> tuple[Floats, Floats]:
        """Return the mean and the peak power in mW behind a fixed filter, from one pulse."""
        offset_hz, sigma_s, height_mw = self._as_one_filter(offset_hz, rbw_hz)
        energy, crest = _energy(offset_hz, self.width_s, sigma_s), _crest(offset_hz, self.width_s, sigma_s)
        return height_mw * energy / self.period_s, height_mw * crest

    def _as_one_filter(self, offset_hz: Floats, rbw_hz: float) -> tuple[Floats, float, Floats]:
        """Return the offset, the σ and the pulse's height for one Gaussian that stands for the edges and the filter."""
        sigma_s = math.hypot(gaussian.sigma_s(rbw_hz), self.edge_s)
        share = (gaussian.sigma_s(rbw_hz) / sigma_s) ** 2
        loss = np.exp(-share * (2 * math.pi * self.edge_s * offset_hz) ** 2)
        return offset_hz * share, sigma_s, self._height_mw * loss

    def continuum_mw(self, offset_hz: Floats, bin_hz: float, rbw_hz: float) -> Floats:
        """Return the mean power in mW of pulses that do not interfere, because they lie apart or have random signs."""
        detail_hz = max(rbw_hz, 1 / max(self.width_s, _EDGE_SIGMAS * self.edge_s))
        if bin_hz <= _NINE_NODES_DETAILS * detail_hz or self.width_s < self.edge_s:
            nodes, weights = _NODES, _WEIGHTS / 2
            if bin_hz <= _ONE_NODE_DETAILS * detail_hz:
                nodes, weights = np.zeros(1), np.ones(1)
            at_hz, sigma_s, height_mw = self._as_one_filter(offset_hz[:, None] + nodes * bin_hz / 2, rbw_hz)
            return np.asarray(height_mw * _energy(at_hz, self.width_s, sigma_s) @ weights / self.period_s)
        # A bin of many lobes takes its share of the area under sinc².
        offsets_hz, weights_hz = gaussian.quadrature(rbw_hz)
        at_hz = offset_hz[:, None] + offsets_hz
        share = _sinc_area((at_hz + bin_hz / 2) * self.width_s) - _sinc_area((at_hz - bin_hz / 2) * self.width_s)
        share *= np.exp(-((2 * math.pi * self.edge_s * nearest_in_bin(0.0, at_hz, bin_hz)) ** 2))
        return np.asarray(self._height_mw * self.width_s / self.period_s * share @ weights_hz / bin_hz)


def _sinc_area(x: Floats) -> Floats:
    """Return the integral of sinc² from 0 to x."""
    return np.asarray(sici(2 * math.pi * x)[0] / math.pi - x * np.sinc(x) ** 2)


def _energy(offset_hz: Floats, width_s: float, sigma_s: float) -> Floats:
    """Return the energy of a unit rectangle behind a Gaussian filter, in seconds.

    It is the integral of the two autocorrelations' product, which the Faddeeva function gives in closed form.
    """
    noise_hz = 1 / (2 * math.sqrt(math.pi) * sigma_s)
    if width_s < _IMPULSE_SIGMAS * sigma_s:
        return np.asarray((width_s * np.sinc(offset_hz * width_s)) ** 2 * noise_hz)
    detuning = 2 * math.pi * offset_hz * sigma_s
    length = width_s / (2 * sigma_s)
    at_end = np.exp(-(length**2) + 2j * detuning * length)
    plain = math.sqrt(math.pi) / 2 * (wofz(detuning + 0j) - at_end * wofz(detuning + 1j * length))
    weighted = (1 - at_end) / 2 + 1j * detuning * plain
    return np.asarray(np.maximum(8 * noise_hz * sigma_s**2 * (length * plain - weighted).real, 0.0))


def _crest(offset_hz: Floats, width_s: float, sigma_s: float) -> Floats:
    """Return the highest power of a unit rectangle behind a Gaussian filter. It lies in the middle or near an edge."""
    if width_s < _IMPULSE_SIGMAS * sigma_s:
        return np.asarray((width_s * np.sinc(offset_hz * width_s) / sigma_s) ** 2 / (2 * math.pi))
    detuning = (math.sqrt(2) * math.pi * offset_hz * sigma_s)[:, None]
    half = width_s / (math.sqrt(8) * sigma_s)
    times = np.zeros(1)
    if half > _ONE_CREST_SIGMAS:
        times = np.unique(np.maximum([0.0, *(half + _AROUND_EDGE)], 0.0))

    def integral_from(time: Floats) -> Floats:
        """Return the integral of the detuned impulse response from this time on."""
        late = np.exp(-(time**2) + 2j * detuning * np.abs(time)) * wofz(detuning + 1j * np.abs(time)) / 2
        return np.asarray(np.where(time >= 0, late, np.exp(-(detuning**2)) - np.conj(late)))

    return np.asarray((np.abs(integral_from(times - half) - integral_from(times + half)) ** 2).max(axis=1))
