"""Gaussian filters at many centres at once."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from pytest_uwb.arrays import Floats
from pytest_uwb.readers.waveforms.samples import Block
from pytest_uwb.receiver.crew import Progress
from pytest_uwb.receiver.ends import ZONE_RBWS, Timeline
from pytest_uwb.receiver.signals import Signal, spectrum

REACH_RBWS = 3.0  # this far from its centre a filter is 108 dB down, and is cut off
SETTLING_RBWS = 1.5  # the same for its impulse response, in units of 1/RBW

_CACHED_VALUES = 2**16


class Bank:
    """The power behind each filter in mW, a row for each centre. Frame k is at k × hop_s into the capture."""

    def __init__(
        self,
        signal: Signal,
        timeline: Timeline,
        centres_hz: Floats,
        rbw_hz: float,
        rate_rbws: float,
        progress: Progress,
    ) -> None:
        """There are at least `rate_rbws` frames in 1/RBW."""
        self.signal, self.timeline, self.centres_hz, self.progress = signal, timeline, centres_hz, progress
        # A stride is a whole number both of samples and of frames.
        samples_per_frame = signal.rate_hz / (rate_rbws * rbw_hz)
        self._frames = 2 ** max(0, math.ceil(math.log2(4 / samples_per_frame)))
        self._samples = _smooth_below(samples_per_frame * self._frames)
        self.hop_s = self._samples / self._frames / signal.rate_hz
        self._guard = math.ceil(SETTLING_RBWS / rbw_hz / self.hop_s / self._frames)
        wanted = min(max(_CACHED_VALUES / len(centres_hz), 256) / self._frames, 2**18 / self._samples)
        self._strides = 2 ** math.ceil(math.log2(max(wanted, 8 * self._guard)))

        size = self._strides * self._samples
        bin_hz = signal.rate_hz / size
        width = min(self._strides * self._frames, math.ceil(2 * REACH_RBWS * rbw_hz / bin_hz))
        at = (centres_hz - signal.centre_hz) / bin_hz
        firsts = np.rint(at - width / 2).astype(int)
        offsets = ((firsts - at)[:, None] + np.arange(width)).astype(np.float32) * np.float32(bin_hz / rbw_hz)
        gains = np.exp(np.float32(-2 * math.log(2)) * offsets**2) * np.float32(signal.gain / size)
        self._gains = np.repeat(gains, 2, axis=1)  # for the real and the imaginary part
        self._first_bin, self._firsts, self._width = int(firsts[0]), firsts - firsts[0], width

        # The frames in which the capture shows, and those between which neither end does.
        zone, end = ZONE_RBWS / rbw_hz / self.hop_s, timeline.duration_s / self.hop_s
        self.start = 0 if timeline.periodic or timeline.cut_start else -math.ceil(zone)
        self.stop = math.ceil(end if timeline.periodic or timeline.cut_end else end + zone) + 1
        self.settled = math.ceil(zone), math.floor(end - zone)

    def blocks(self, start: int, stop: int, overlap: int = 0) -> Iterator[tuple[int, Block]]:
        """Frames from start to stop in blocks, each with its first frame and `overlap` more frames either side."""
        step = (self._strides - 2 * self._guard - 1) * self._frames + 1 - 2 * overlap
        for first in range(start, stop, step):
            self.progress((first - start) / (stop - start))
            yield first, self._mirrored(first - overlap, min(first + step, stop) + overlap)

    def _mirrored(self, start: int, stop: int) -> Block:
        power = self._filtered(start, stop)
        low, high = self.settled
        if self.timeline.cut_start and start < low:
            count = min(low, stop) - start
            power[:, :count] = self._filtered(2 * low - start - count + 1, 2 * low - start + 1)[:, ::-1]
        if self.timeline.cut_end and stop > high + 1:
            count = stop - max(high + 1, start)
            power[:, -count:] = self._filtered(2 * high - stop + 1, 2 * high - stop + 1 + count)[:, ::-1]
        return power

    def _filtered(self, start: int, stop: int) -> Block:
        stride = start // self._frames - self._guard
        samples = self.signal.read(stride * self._samples, (stride + self._strides) * self._samples)
        bins = np.ascontiguousarray(spectrum(samples, self._first_bin, int(self._firsts[-1]) + self._width))
        windows, skip = sliding_window_view(bins, self._width), start - stride * self._frames
        size = self._strides * self._frames
        power = np.empty((len(self._firsts), stop - start), np.float32)
        step = max(4, _CACHED_VALUES // size // 4 * 4)
        for row in range(0, len(power), step):
            rows = slice(row, row + step)
            passed = windows[self._firsts[rows]]
            parts = passed.view(np.float32)
            parts *= self._gains[rows]
            # Each output is left turning at the frequency of its first bin, which its magnitude does not show.
            outputs = fft.ifft(passed, size, norm="forward", overwrite_x=True)
            np.abs(outputs[:, skip : skip + stop - start], out=power[rows])
        return np.square(power, out=power)


def _smooth_below(limit: float) -> int:
    """The largest whole number up to the limit that is a quick length for an FFT."""
    return next(size for size in range(int(limit + 1e-9), 0, -1) if fft.next_fast_len(size, real=True) == size)
