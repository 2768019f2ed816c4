"""Gaussian resolution filters at many centre frequencies at once, by overlap-save."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from pytest_uwb.arrays import Floats
from pytest_uwb.readers.waveforms.samples import Block
from pytest_uwb.receiver.downconversion import Signal, fft_bins
from pytest_uwb.receiver.edge_padding import EDGE_ZONE_RBWS, Extent
from pytest_uwb.receiver.threads import Progress

CUT_OFF_RBWS = 3.0  # this far from its centre a filter is 108 dB down, and is cut off
SETTLING_RBWS = 1.5  # the same for its impulse response

_VALUES_IN_CACHE = 2**16
_VALUES_AT_ONCE = 2**18  # in a block of power. With fewer, the interpreter's own time counts
_SAMPLES_AT_ONCE = 2**18
_FFTS_AT_ONCE = 4  # the FFT works on four rows in the time of one
_FRAMES_PER_BLOCK = 256
_MIN_GUARDS_PER_BLOCK = 16  # one guard at each end of an FFT block is discarded
_MAX_SAMPLES_PER_BLOCK = 2**18
_MIN_SAMPLES_PER_STRIDE = 4
_ROUNDING = 1e-9  # of a count of samples that is meant to be whole


class FilterBank:
    """The power behind each filter in mW, with a row for each centre. Frame k lies k × hop_s into the capture.

    A *stride* is the shortest time that is a whole number both of samples and of frames. FFT blocks start on strides.
    """

    def __init__(
        self,
        signal: Signal,
        extent: Extent,
        centres_hz: Floats,
        rbw_hz: float,
        rate_rbws: float,
        progress: Progress,
    ) -> None:
        """There are at least `rate_rbws` frames in 1/RBW."""
        self.signal = signal
        self.extent = extent
        self.centres_hz = centres_hz
        self.progress = progress
        self._choose_block_size(rbw_hz, rate_rbws)
        self._design_filters(rbw_hz)

        zone = EDGE_ZONE_RBWS / rbw_hz / self.hop_s
        end = extent.duration_s / self.hop_s
        # The frames in which the capture shows. Where an end is padded with zeros, the filters ring beyond it.
        self.start = 0 if extent.periodic or extent.cut_start else -math.ceil(zone)
        self.stop = math.ceil(end if extent.periodic or extent.cut_end else end + zone) + 1
        # The first and the last frame that neither end disturbs.
        self.undisturbed = math.ceil(zone), math.floor(end - zone)

    def _choose_block_size(self, rbw_hz: float, rate_rbws: float) -> None:
        samples_per_frame = self.signal.rate_hz / (rate_rbws * rbw_hz)
        self._stride_frames: int = 2 ** max(0, math.ceil(math.log2(_MIN_SAMPLES_PER_STRIDE / samples_per_frame)))
        self._stride_samples = _fast_length_up_to(samples_per_frame * self._stride_frames)
        self.hop_s = self._stride_samples / self._stride_frames / self.signal.rate_hz
        self._guard_strides = math.ceil(SETTLING_RBWS / rbw_hz / self.hop_s / self._stride_frames)
        strides = min(_FRAMES_PER_BLOCK / self._stride_frames, _MAX_SAMPLES_PER_BLOCK / self._stride_samples)
        self._block_strides: int = 2 ** math.ceil(math.log2(max(strides, _MIN_GUARDS_PER_BLOCK * self._guard_strides)))
        self._kept_strides = self._block_strides - 2 * self._guard_strides
        by_values = _VALUES_AT_ONCE // (len(self.centres_hz) * self._block_strides * self._stride_frames)
        by_samples = _SAMPLES_AT_ONCE // (self._block_strides * self._stride_samples)
        self._blocks_at_once = max(min(by_values, by_samples) // _FFTS_AT_ONCE * _FFTS_AT_ONCE, 1)

    def _design_filters(self, rbw_hz: float) -> None:
        """Work out each filter's voltage gain, 2^(−2 (Δf / RBW)²), at the FFT bins around its centre."""
        size = self._block_strides * self._stride_samples
        bin_hz = self.signal.rate_hz / size
        width = min(self._block_strides * self._stride_frames, math.ceil(2 * CUT_OFF_RBWS * rbw_hz / bin_hz))
        centre_bins = (self.centres_hz - self.signal.centre_hz) / bin_hz
        first_bins = np.rint(centre_bins - width / 2).astype(int)
        offset_bins = ((first_bins - centre_bins)[:, None] + np.arange(width)).astype(np.float32)
        offset_rbws = offset_bins * np.float32(bin_hz / rbw_hz)
        gains = np.exp(np.float32(-2 * math.log(2)) * offset_rbws**2) * np.float32(self.signal.gain / size)
        self._gains = np.repeat(gains, 2, axis=1)  # for the real and the imaginary part
        self._lowest_bin = int(first_bins[0])
        self._first_bins = first_bins - first_bins[0]
        self._filter_bins = width

    def blocks(self, start: int, stop: int, overlap: int = 0) -> Iterator[tuple[int, Block]]:
        """Yield the frames from start to stop in blocks: each one's first frame, and its power in mW.

        The power has `overlap` more frames on either side.
        """
        step = (self._blocks_at_once * self._kept_strides - 1) * self._stride_frames + 1 - 2 * overlap
        for first in range(start, stop, step):
            self.progress((first - start) / (stop - start))
            yield first, self._power_with_mirrored_edges(first - overlap, min(first + step, stop) + overlap)

    def _power_with_mirrored_edges(self, start: int, stop: int) -> Block:
        power = self._power(start, stop)
        low, high = self.undisturbed
        if self.extent.cut_start and start < low:
            count = min(low, stop) - start
            power[:, :count] = self._power(2 * low - start - count + 1, 2 * low - start + 1)[:, ::-1]
        if self.extent.cut_end and stop > high + 1:
            count = stop - max(high + 1, start)
            power[:, -count:] = self._power(2 * high - stop + 1, 2 * high - stop + 1 + count)[:, ::-1]
        return power

    def _power(self, start: int, stop: int) -> Block:
        first_stride, skipped = divmod(start, self._stride_frames)
        kept_frames = self._kept_strides * self._stride_frames
        count = math.ceil((skipped + stop - start) / kept_frames)
        windows = self._bins_under_filters(first_stride, count)
        block_frames = self._block_strides * self._stride_frames
        guard = self._guard_strides * self._stride_frames
        power = np.empty((len(self._first_bins), count, kept_frames), np.float32)
        rows_at_once = max(_VALUES_IN_CACHE // (count * block_frames) // _FFTS_AT_ONCE, 1) * _FFTS_AT_ONCE
        for row in range(0, len(power), rows_at_once):
            rows = slice(row, row + rows_at_once)
            filtered = windows[self._first_bins[rows]]
            parts = filtered.view(np.float32)
            parts *= self._gains[rows, None]
            # Each output is left turning at the frequency of its first bin, which its magnitude does not show.
            outputs = fft.ifft(filtered, block_frames, norm="forward", overwrite_x=True)
            np.abs(outputs[..., guard : guard + kept_frames], out=power[rows])
        return np.square(power.reshape(len(power), -1)[:, skipped : skipped + stop - start])

    def _bins_under_filters(self, first_stride: int, count: int) -> Block:
        """Return the spectra of `count` FFT blocks in a row, indexed by a filter's first bin, the block and the bin."""
        size = self._block_strides * self._stride_samples
        advance = self._kept_strides * self._stride_samples
        first = (first_stride - self._guard_strides) * self._stride_samples
        blocks = sliding_window_view(self.signal.read(first, first + (count - 1) * advance + size), size)[::advance]
        bins = fft_bins(blocks, self._lowest_bin, int(self._first_bins[-1]) + self._filter_bins)
        return sliding_window_view(np.ascontiguousarray(bins), self._filter_bins, axis=1).swapaxes(0, 1)


def _fast_length_up_to(limit: float) -> int:
    """Return the largest whole number up to the limit that is a quick length for an FFT."""
    return next(size for size in range(int(limit + _ROUNDING), 0, -1) if fft.next_fast_len(size, real=True) == size)
