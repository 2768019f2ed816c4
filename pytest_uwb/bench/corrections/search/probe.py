"""A quick reading of one emission at one position."""

from dataclasses import dataclass, field, replace

import numpy as np

from pytest_uwb.arrays import from_db, to_db
from pytest_uwb.bench.corrections.search.axes import Axes
from pytest_uwb.bench.raw import RawBench
from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.requests.power_meter import Power
from pytest_uwb.bench.requests.request import Method
from pytest_uwb.bench.scene import Position
from pytest_uwb.bench.spectrum import Spectrum
from pytest_uwb.calibration.path import CalibratedPath
from pytest_uwb.span import GHz, MHz, Span, kHz, ms
from pytest_uwb.tolerances import count_to_cover

ANY_RBW_HZ = (1.0, 1 * GHz)
METER_TIME_S = 20 * ms  # for a mode that states no repetition time
NOISE_PERCENTILE = 10  # the points of a trace under it hold the least of an emission
MIN_CONTRAST_DB = 3.0  # a trace whose top is this far over its lowest point shows the noise beside the emission


# These two have names of their own, so that the evidence tells a search's readings from a clause's.
@dataclass(frozen=True, kw_only=True)
class SweptProbe(Sweep):
    """The analyser's reading at one position of a search."""


@dataclass(frozen=True, kw_only=True)
class MeteredProbe(Power):
    """The power meter's reading at one position of a search."""


def bin_hz(path: CalibratedPath) -> float:
    """Return the width in Hz within which a search takes all signals for one emission."""
    if path.declared.range.high <= 30 * MHz:
        return 100 * kHz
    return 1 * MHz if path.declared.range.high <= 1 * GHz else 10 * MHz


def whole_periods_s(bench: RawBench, at_least_s: float) -> float:
    """Return the shortest time from `at_least_s` upwards that holds a whole number of the device's repetitions."""
    period_s = bench.period_s
    return period_s * count_to_cover(at_least_s, period_s) if period_s else at_least_s


def swept_probe(bench: RawBench, rbw_hz: float) -> SweptProbe:
    """Return an RMS sweep that dwells for whole repetitions. It is steady enough to show a tenth of a decibel."""
    dwell_s = whole_periods_s(bench, ms)
    return SweptProbe(detector="rms", rbw_hz=rbw_hz, rbw_range_hz=ANY_RBW_HZ, dwell_s=dwell_s, step=0.5)


def metered_probe(bench: RawBench) -> MeteredProbe:
    """Return the power meter's mean over one repetition."""
    return MeteredProbe(detector="rms", duration_s=bench.period_s or METER_TIME_S)


def read_rms_or_peak(bench: RawBench, span: Span, method: Method, path: CalibratedPath) -> Spectrum:
    """Return a raw reading, with the peak detector if the analyser has no RMS detector. A gap raises NotMeasured."""
    spectrum = bench.raw(span, method, path)
    if isinstance(method, Sweep) and method.detector == "rms" and spectrum.lacks_rms:
        spectrum = bench.raw(span, replace(method, detector="peak"), path)
    return spectrum.whole()


@dataclass(frozen=True)
class Probe:
    """Reads one emission at any position. Each position is measured once."""

    axes: Axes
    span: Span
    method: Method
    is_wanted: bool = False  # the device's own band
    _readings: dict[Position, Spectrum] = field(default_factory=dict)

    def reading(self, position: Position) -> Spectrum:
        """Return the raw reading at a position."""
        if position not in self._readings:
            there = self.axes.bench.at(position)
            self._readings[position] = read_rms_or_peak(there, self.span, self.method, self.axes.path)
        return self._readings[position]

    def level_dbm(self, position: Position) -> float:
        """Return the highest reading at a position, to be compared with those at other positions.

        Only the wanted signal is corrected for the slant range. Noise would draw a weak emission to the mast's end.
        """
        top_dbm = max(float(piece.reading.max()) for piece in self.reading(position).pieces)
        return top_dbm + self.axes.slant_db(position) * self.is_wanted

    def share_of_other(self, position: Position, other: Position, is_clear: bool) -> float:
        """Return the emission's power at `other` over that at `position`, as a ratio and without the noise.

        A flat trace does not show its noise. It gives a ratio only if the emission `is_clear` of the noise.
        """
        own_mw, other_mw = (
            from_db(np.concatenate([piece.reading for piece in self.reading(one).pieces])) for one in (position, other)
        )
        if len(own_mw) != len(other_mw):
            return float(other_mw.max() / own_mw.max())
        # The same points of both traces: those at the emission's top, and those that hold the least of it.
        is_top, is_low = own_mw >= own_mw.max() / 2, own_mw <= np.percentile(own_mw, NOISE_PERCENTILE)
        if to_db(own_mw.max() / own_mw[is_low].mean()) < MIN_CONTRAST_DB:
            return float(other_mw.mean() / own_mw.mean()) if is_clear else 0.0
        own, other_net = (power_mw[is_top].mean() - power_mw[is_low].mean() for power_mw in (own_mw, other_mw))
        return max(float(other_net / own), 0.0)
