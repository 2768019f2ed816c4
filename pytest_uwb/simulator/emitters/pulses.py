"""Coherent periodic pulses: spectral lines in a narrow filter, separate impulse responses in a wide one."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import erf, sici, wofz

from pytest_uwb.arrays import Floats
from pytest_uwb.simulator import gaussian
from pytest_uwb.simulator.emitters.emitter import Response, Waveform, nearest_in_bin
from pytest_uwb.span import Span

_MOST_LINES = 64  # in one bin; more count as a continuum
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
        return cls(frequency_hz, peak_mw, half_power_s * 1e-3, period_s, half_power_s / (2 * math.sqrt(math.log(2))))

    @property
    def band(self) -> Span:
        half_hz = min(0.5 / max(self.width_s, 3 * self.edge_s), self.frequency_hz)
        return Span(self.frequency_hz - half_hz, self.frequency_hz + half_hz)

    @property
    def skirt_hz(self) -> float:
        return 0.9 / self.edge_s if self.edge_s else math.inf  # 139 dB down

    @property
    def _height_mw(self) -> float:
        """Of the rectangle before it is smoothed."""
        return self.peak_mw / (erf(self.width_s / (self.edge_s * math.sqrt(8))) ** 2 if self.edge_s else 1.0)

    def filtered(self, tuned_hz: Floats, bin_hz: float, rbw_hz: float) -> Response:
        offset_hz = tuned_hz - self.frequency_hz
        closest_hz = nearest_in_bin(0.0, offset_hz, bin_hz)
        lobe_hz = np.sign(closest_hz) * (np.ceil(np.abs(closest_hz) * self.width_s - 0.5) + 0.5) / self.width_s
        # A bin's highest reading is at its inner edge or on its first side lobe.
        tops_hz = [closest_hz, nearest_in_bin(lobe_hz, offset_hz, bin_hz)][: 2 if bin_hz * self.width_s > 0.05 else 1]
        overlap = rbw_hz * (self.period_s - self.width_s) < 2 and rbw_hz * self.period_s < 8
        if overlap:
            lines_hz = [np.round(top * self.period_s) / self.period_s for top in tops_hz]
            lines_hz += [np.sign(top) * np.ceil(np.abs(top) * self.period_s) / self.period_s for top in tops_hz]
            tops_hz = [nearest_in_bin(line, offset_hz, bin_hz) for line in lines_hz[: None if bin_hz else 1]]
        found = [self._overlapping(top, rbw_hz) if overlap else self._apart(top, rbw_hz) for top in tops_hz]
        best = np.argmax([peak for _, peak in found], axis=0)
        still_mw, peak_mw = (np.choose(best, part) for part in zip(*found, strict=True))
        if overlap and bin_hz * self.period_s < _MOST_LINES:
            lines, amplitudes = self._lines(offset_hz, bin_hz / 2 + gaussian.REACH * rbw_hz)
            mean_mw = (amplitudes**2 * gaussian.passed(lines - offset_hz[:, None], rbw_hz, bin_hz)).sum(axis=1)
        else:
            mean_mw = self.continuum_mw(offset_hz, bin_hz, rbw_hz)
        return Response.pulsed(mean_mw, peak_mw, still_mw / np.maximum(peak_mw, 1e-100), self.period_s)

    def whole(self) -> Response:
        energy = _energy(np.zeros(1), self.width_s, self.edge_s)[0] if self.edge_s else self.width_s
        mean_mw = np.array(self._height_mw * energy / self.period_s)
        return Response.pulsed(mean_mw, np.array(self.peak_mw), mean_mw / self.peak_mw, self.period_s)

    def _lines(self, offset_hz: Floats, within_hz: float) -> tuple[Floats, Floats]:
        """The frequencies and signed amplitudes of the lines near each offset."""
        count = math.ceil(within_hz * self.period_s)
        lines_hz = (np.round(offset_hz * self.period_s)[:, None] + np.arange(-count, count + 1)) / self.period_s
        shape = np.sinc(lines_hz * self.width_s) * np.exp(-2 * (math.pi * self.edge_s * lines_hz) ** 2)
        return lines_hz, math.sqrt(self._height_mw) * self.width_s / self.period_s * shape

    def _overlapping(self, offset_hz: Floats, rbw_hz: float) -> tuple[Floats, Floats]:
        """Mean and peak, from the few lines in the filter."""
        lines_hz, amplitudes = self._lines(offset_hz, gaussian.REACH * rbw_hz)
        amplitudes = amplitudes * np.sqrt(gaussian.passed(lines_hz - offset_hz[:, None], rbw_hz))
        phases = np.outer(np.arange(lines_hz.shape[1]), np.linspace(0, math.pi, 2 * lines_hz.shape[1]))
        envelope = (amplitudes @ np.cos(phases)) ** 2 + (amplitudes @ np.sin(phases)) ** 2
        return (amplitudes**2).sum(axis=1), envelope.max(axis=1)

    def _apart(self, offset_hz: Floats, rbw_hz: float) -> tuple[Floats, Floats]:
        """Mean and peak, from one pulse."""
        offset_hz, sigma_s, height_mw = self._as_one_filter(offset_hz, rbw_hz)
        energy, crest = _energy(offset_hz, self.width_s, sigma_s), _crest(offset_hz, self.width_s, sigma_s)
        return height_mw * energy / self.period_s, height_mw * crest

    def _as_one_filter(self, offset_hz: Floats, rbw_hz: float) -> tuple[Floats, float, Floats]:
        """The edges' Gaussian times the filter's is one Gaussian: its offset, its sigma and the height behind it."""
        sigma_s = math.hypot(gaussian.sigma_s(rbw_hz), self.edge_s)
        share = (gaussian.sigma_s(rbw_hz) / sigma_s) ** 2
        loss = np.exp(-share * (2 * math.pi * self.edge_s * offset_hz) ** 2)
        return offset_hz * share, sigma_s, self._height_mw * loss

    def continuum_mw(self, offset_hz: Floats, bin_hz: float, rbw_hz: float) -> Floats:
        """The mean power of pulses that do not interfere: they lie apart, or have random signs."""
        detail_hz = max(rbw_hz, 1 / max(self.width_s, 3 * self.edge_s))
        if bin_hz <= 4 * detail_hz or self.width_s < self.edge_s:
            nodes, weights = (_NODES, _WEIGHTS / 2) if bin_hz > detail_hz / 8 else (np.zeros(1), np.ones(1))
            at_hz, sigma_s, height_mw = self._as_one_filter(offset_hz[:, None] + nodes * bin_hz / 2, rbw_hz)
            return np.asarray(height_mw * _energy(at_hz, self.width_s, sigma_s) @ weights / self.period_s)
        # A bin of many lobes takes its share of the area under sinc².
        offsets_hz, weights_hz = gaussian.quadrature(rbw_hz)
        at_hz = offset_hz[:, None] + offsets_hz
        share = _sinc_area((at_hz + bin_hz / 2) * self.width_s) - _sinc_area((at_hz - bin_hz / 2) * self.width_s)
        share *= np.exp(-((2 * math.pi * self.edge_s * nearest_in_bin(0.0, at_hz, bin_hz)) ** 2))
        return np.asarray(self._height_mw * self.width_s / self.period_s * share @ weights_hz / bin_hz)


def _sinc_area(x: Floats) -> Floats:
    return np.asarray(sici(2 * math.pi * x)[0] / math.pi - x * np.sinc(x) ** 2)


def _energy(offset_hz: Floats, width_s: float, sigma_s: float) -> Floats:
    """Of a unit rectangle behind the filter, in seconds: its autocorrelation against the filter's."""
    noise_hz = 1 / (2 * math.sqrt(math.pi) * sigma_s)
    if width_s < 0.02 * sigma_s:
        return np.asarray((width_s * np.sinc(offset_hz * width_s)) ** 2 * noise_hz)
    turn, length = 2 * math.pi * offset_hz * sigma_s, width_s / (2 * sigma_s)
    at_end = np.exp(-(length**2) + 2j * turn * length)
    plain = math.sqrt(math.pi) / 2 * (wofz(turn + 0j) - at_end * wofz(turn + 1j * length))
    weighted = (1 - at_end) / 2 + 1j * turn * plain
    return np.asarray(np.maximum(8 * noise_hz * sigma_s**2 * (length * plain - weighted).real, 0.0))


def _crest(offset_hz: Floats, width_s: float, sigma_s: float) -> Floats:
    """The highest power of a unit rectangle behind the filter: in its middle or near an edge."""
    if width_s < 0.02 * sigma_s:
        return np.asarray((width_s * np.sinc(offset_hz * width_s) / sigma_s) ** 2 / (2 * math.pi))
    turn, half = (math.sqrt(2) * math.pi * offset_hz * sigma_s)[:, None], width_s / (math.sqrt(8) * sigma_s)
    times = np.unique(np.maximum([0.0, *(half + np.linspace(-1.5, 0.75, 10))], 0.0)) if half > 0.2 else np.zeros(1)

    def tail(time: Floats) -> Floats:
        """The integral of the detuned impulse response from this time on."""
        late = np.exp(-(time**2) + 2j * turn * np.abs(time)) * wofz(turn + 1j * np.abs(time)) / 2
        return np.asarray(np.where(time >= 0, late, np.exp(-(turn**2)) - np.conj(late)))

    return np.asarray((np.abs(tail(times - half) - tail(times + half)) ** 2).max(axis=1))
