"""A run of chips behind a Gaussian filter: its energy and its highest power at each tuning.

The spectrum of the chips repeats with the chip rate, and that of the pulse multiplies it. An inverse transform of the
few lines around a tuning gives the envelope behind the filter.
"""

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft

from pytest_uwb.arrays import Floats
from pytest_uwb.declare.settings.hrp_tables import CHIP_RATE_HZ
from pytest_uwb.simulator import gaussian
from pytest_uwb.simulator.emitters.hrp.chips import Chips
from pytest_uwb.simulator.emitters.hrp.pulse import Pulse

Lines = NDArray[np.complex64]

MAX_CHIPS = 2**19  # 1.05 ms. Of a longer run the end is used, since the scrambler and the preamble repeat
_TUNINGS_PER_RBW = 6  # a line between two tunings reads 0.08 dB low at worst
_SAMPLES_PER_RBW = 6  # of the envelope, in each 1/RBW
_FILTER_REACH = 2.0  # 3 dB widths from the centre, where the filter is 48 dB down
_MIN_RBW_LENGTHS = 0.2  # a filter narrower than this over the run's length sees a flat spectrum
_CELLS_AT_A_TIME = 2**16  # tunings × samples: so many stay in the cache
_MIN_ENVELOPE, _MIN_CURVATURE = 1e-30, 1e-9  # keep a logarithm and a division finite
_PULSE_CHIPS = 64  # no pulse is longer


@dataclass(frozen=True, eq=False)
class Run:
    """Chips with their pulse. A pulse of amplitude 1 has a spectrum of 1 √mW/Hz at its highest."""

    chips: Chips
    pulse: Pulse

    @property
    def length_s(self) -> float:
        """The time in seconds that the chips take."""
        return len(self.chips) / CHIP_RATE_HZ


class Levels(NamedTuple):
    """What a filter makes of a run, at evenly spaced offsets from the channel's centre."""

    offsets_hz: Floats
    mean_mw: Floats  # the energy, over the run's length
    peak_mw: Floats


@functools.lru_cache(maxsize=256)
def behind_filter(run: Run, rbw_hz: float) -> Levels:
    """Return the mean and the peak power of a run that is sent once, behind a filter of this 3 dB width."""
    chips = run.chips[-MAX_CHIPS:]
    length_s = len(chips) / CHIP_RATE_HZ
    if rbw_hz * length_s < _MIN_RBW_LENGTHS / 2:
        wider = behind_filter(run, _MIN_RBW_LENGTHS / length_s)
        ratio = rbw_hz * length_s / _MIN_RBW_LENGTHS
        return Levels(wider.offsets_hz, wider.mean_mw * ratio, wider.peak_mw * ratio**2)

    # The silence after the run lets the filter ring out, and puts enough lines into each RBW.
    size = fft.next_fast_len(len(chips) + math.ceil(_TUNINGS_PER_RBW * CHIP_RATE_HZ / rbw_hz) + _PULSE_CHIPS)
    line_hz = CHIP_RATE_HZ / size
    half = math.ceil(_FILTER_REACH * rbw_hz / line_hz)
    step = max(round(rbw_hz / _TUNINGS_PER_RBW / line_hz), 1)
    last = step * math.ceil((run.pulse.reach_hz / line_hz + half) / step)
    lines = _lines(chips, size, run.pulse, last + half)
    windows = sliding_window_view(lines, 2 * half + 1)[::step]
    from_tuning_hz = np.arange(-half, half + 1, dtype=np.float64) * line_hz
    response = np.sqrt(gaussian.passed(from_tuning_hz, rbw_hz)).astype(np.float32)

    samples = fft.next_fast_len(max(math.ceil(_SAMPLES_PER_RBW * rbw_hz / line_hz), 2 * half + 1))
    mean_mw, peak_mw = np.empty((2, len(windows)))
    rows = max(_CELLS_AT_A_TIME // samples, 1)
    for first in range(0, len(windows), rows):
        envelopes = np.abs(fft.ifft(windows[first : first + rows] * response, samples, norm="forward"))
        mean_mw[first : first + rows] = np.einsum("ij,ij->i", envelopes, envelopes) / samples
        peak_mw[first : first + rows] = _highest(envelopes) ** 2
    offsets_hz = np.arange(-last, last + 1, step, dtype=np.float64) * line_hz
    return Levels(offsets_hz, mean_mw * line_hz / length_s, peak_mw * line_hz**2)


@functools.lru_cache(maxsize=64)
def unfiltered(run: Run) -> tuple[float, float]:
    """Return the mean and the peak of a run's whole power."""
    chips = run.chips[-MAX_CHIPS:]
    size = fft.next_fast_len(len(chips) + _PULSE_CHIPS)
    line_hz = CHIP_RATE_HZ / size
    lines = _lines(chips, size, run.pulse, math.ceil(run.pulse.reach_hz / line_hz))
    envelope = np.abs(fft.ifft(lines, fft.next_fast_len(3 * len(lines)), norm="forward"))
    mean_mw = float(np.sum(np.abs(lines) ** 2, dtype=np.float64)) * line_hz * CHIP_RATE_HZ / len(chips)
    return mean_mw, float(_highest(envelope[None])[0] * line_hz) ** 2


def _lines(chips: Chips, size: int, pulse: Pulse, last: int) -> Lines:
    """Return the spectrum at the multiples of the chip rate over `size`, from the line −`last` to `last`."""
    numbers = np.arange(-last, last + 1)
    of_chips = fft.fft(chips.astype(np.float32), size)
    return np.asarray(of_chips.take(numbers, mode="wrap") * pulse.at(numbers * CHIP_RATE_HZ / size), np.complex64)


def _highest(envelopes: NDArray[np.float32]) -> Floats:
    """Return the top of each row, from a parabola through the logarithms of its highest sample and the neighbours."""
    columns = (envelopes.argmax(axis=1)[:, None] + [-1, 0, 1]) % envelopes.shape[1]
    before, top, after = np.log(np.take_along_axis(envelopes, columns, axis=1).astype(np.float64) + _MIN_ENVELOPE).T
    bend = np.maximum(2 * top - before - after, _MIN_CURVATURE)
    return np.asarray(np.exp(top + (after - before) ** 2 / (8 * bend)))
