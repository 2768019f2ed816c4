"""The capture, and narrow bands of it at lower sample rates."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, special

from pytest_uwb.readers.waveforms.samples import Block, Spool
from pytest_uwb.readers.waveforms.waveform import OHMS, Waveform
from pytest_uwb.receiver import crew
from pytest_uwb.span import Span

# A band is cut out by overlap-save. With a skirt this wide, what wraps around a block is under -120 dB.
_BLOCK = 2**16
_GUARD = 32  # one part in this many is discarded at each end of a block
_SKIRT_BINS, _SKIRT_SIGMA_BINS = 200, 22.0
_BATCH = 8  # blocks in one call: the FFT works on several at once, and these still fit the cache


@dataclass(frozen=True, eq=False)
class Signal:
    """Samples at any index, real or complex. Sample 0 is at the start of the capture."""

    read: Callable[[int, int], Block]
    rate_hz: float
    centre_hz: float
    gain: float  # turns the positive frequencies into an envelope whose square is in mW


def of_capture(waveform: Waveform, periodic: bool) -> Signal:
    """Beyond its ends, the capture repeats or is silent."""
    count, dtype = waveform.count, np.complex64 if waveform.is_complex else np.float32

    def read(start: int, stop: int) -> Block:
        if start >= 0 and stop <= count:
            return waveform.read(start, stop)
        if not periodic:
            return _padded(waveform.read, count, dtype, start, stop)
        first, length = start % count, min(stop - start, count)
        parts = waveform.read(first, min(first + length, count)), waveform.read(0, max(first + length - count, 0))
        return np.tile(np.concatenate(parts), math.ceil((stop - start) / length))[: stop - start]

    # Half of a real signal's power lies at negative frequencies.
    gain = math.sqrt((1 if waveform.is_complex else 2) * 1e3 / OHMS)
    return Signal(read, waveform.sample_rate_hz, waveform.centre_hz, gain)


def _padded(read: Callable[[int, int], Block], count: int, dtype: type, start: int, stop: int) -> Block:
    values: Block = np.zeros(stop - start, dtype)
    if (low := max(start, 0)) < (high := min(stop, count)):
        values[low - start : high - start] = read(low, high)
    return values


def spectrum(blocks: Block, first: int, count: int) -> Block:
    """Consecutive FFT bins along the last axis. Past half the sample rate they repeat, as sampling makes them."""
    size, is_complex = blocks.shape[-1], np.iscomplexobj(blocks)
    bins: Block = fft.fft(blocks) if is_complex else fft.rfft(blocks)
    if 0 <= first <= bins.shape[-1] - count:
        return bins[..., first : first + count]
    if not is_complex:
        bins = np.concatenate([bins, bins[..., (size - 1) // 2 : 0 : -1].conj()], axis=-1)
    return np.asarray(bins.take(np.arange(first, first + count) % size, axis=-1))


def can_narrow(signal: Signal, band: Span) -> bool:
    return _kept_bins(signal, band) <= _BLOCK // 4


def _kept_bins(signal: Signal, band: Span) -> int:
    needed = band.width / signal.rate_hz * _BLOCK + 2 * _SKIRT_BINS + _GUARD / 2
    return _GUARD * int(fft.next_fast_len(math.ceil(needed / _GUARD), real=True))


def narrowed(signal: Signal, band: Span, times_s: tuple[float, float], progress: crew.Progress) -> Signal:
    """The band, unchanged between two times, at a lower rate. It is kept on disk, so length costs no memory."""
    kept, bin_hz = _kept_bins(signal, band), signal.rate_hz / _BLOCK
    # Shifted by a multiple of this many bins, the phase runs on from one block to the next.
    middle = _GUARD // 2 * round((band.centre - signal.centre_hz) / bin_hz / (_GUARD // 2))
    from_edge = kept / 2 - np.abs(np.arange(kept) - kept // 2)
    shape = special.ndtr((from_edge - _SKIRT_BINS / 2) / _SKIRT_SIGMA_BINS) * kept / _BLOCK
    shape = shape.astype(np.complex64)
    guard, kept_guard = _BLOCK // _GUARD, kept // _GUARD
    advance, kept_advance = _BLOCK - 2 * guard, kept - 2 * kept_guard
    first, last = (math.floor(time_s * signal.rate_hz / advance) for time_s in times_s)
    spool = Spool(np.complex64)

    def convert(starts: range, progress: crew.Progress) -> None:
        for done, start in enumerate(starts):
            progress(done / len(starts))
            samples = signal.read(start * advance - guard, min(start + _BATCH, last + 1) * advance + guard)
            bins = spectrum(sliding_window_view(samples, _BLOCK)[::advance], middle - kept // 2, kept)
            slow = fft.ifft(fft.ifftshift(bins * shape, axes=-1), overwrite_x=True)
            spool.write((start - first) * kept_advance, slow[:, kept_guard:-kept_guard])

    starts = range(first, last + 1, _BATCH)
    crew.run([partial(convert, starts[index :: crew.THREADS]) for index in range(crew.THREADS)], progress)
    offset, count = first * kept_advance, (last + 1 - first) * kept_advance
    return Signal(
        lambda start, stop: _padded(spool.read, count, np.complex64, start - offset, stop - offset),
        kept * bin_hz,
        signal.centre_hz + middle * bin_hz,
        signal.gain,
    )
