"""The capture as an endless signal, and narrow bands of it at lower sample rates."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, special

from pytest_uwb.readers.waveforms.samples import Block, Spool
from pytest_uwb.readers.waveforms.waveform import OHMS, Waveform
from pytest_uwb.receiver.threads import THREADS, Progress, run_in_threads
from pytest_uwb.span import Span

# A band is cut out by overlap-save. With a skirt this wide, what wraps around a block is under -120 dB.
_BLOCK = 2**16
_GUARD = 32  # one part in this many is discarded at each end of a block
_SKIRT_BINS = 200
_SKIRT_SIGMA_BINS = 22.0
_BATCH = 8  # blocks in one call: the FFT works on several at once, and these still fit the cache
_MIN_DECIMATION = 4  # a smaller step is not worth its work
_MW_PER_W = 1e3


@dataclass(frozen=True, eq=False)
class Signal:
    """Samples at any index, real or complex. Sample 0 is at the start of the capture."""

    read: Callable[[int, int], Block]
    rate_hz: float
    centre_hz: float
    gain: float  # turns the positive frequencies into an envelope whose square is in mW


def capture_as_signal(waveform: Waveform, periodic: bool) -> Signal:
    """Return the capture as a signal that repeats beyond its ends if it is periodic, and is zero there if not."""
    count = waveform.count
    dtype = np.complex64 if waveform.is_complex else np.float32

    def read(start: int, stop: int) -> Block:
        if start >= 0 and stop <= count:
            return waveform.read(start, stop)
        if not periodic:
            return _read_zero_padded(waveform.read, count, dtype, start, stop)
        first = start % count
        length = min(stop - start, count)
        parts = waveform.read(first, min(first + length, count)), waveform.read(0, max(first + length - count, 0))
        return np.tile(np.concatenate(parts), math.ceil((stop - start) / length))[: stop - start]

    sidebands = 1 if waveform.is_complex else 2  # half of a real signal's power lies at negative frequencies
    return Signal(read, waveform.sample_rate_hz, waveform.centre_hz, math.sqrt(sidebands * _MW_PER_W / OHMS))


def _read_zero_padded(read: Callable[[int, int], Block], count: int, dtype: type, start: int, stop: int) -> Block:
    values: Block = np.zeros(stop - start, dtype)
    low, high = max(start, 0), min(stop, count)
    if low < high:
        values[low - start : high - start] = read(low, high)
    return values


def fft_bins(blocks: Block, first: int, count: int) -> Block:
    """Return consecutive FFT bins along the last axis. Past half the sample rate they repeat, as aliases do."""
    size = blocks.shape[-1]
    is_complex = np.iscomplexobj(blocks)
    bins: Block = fft.fft(blocks) if is_complex else fft.rfft(blocks)
    if 0 <= first <= bins.shape[-1] - count:
        return bins[..., first : first + count]
    if not is_complex:
        bins = np.concatenate([bins, bins[..., (size - 1) // 2 : 0 : -1].conj()], axis=-1)
    return np.asarray(bins.take(np.arange(first, first + count) % size, axis=-1))


def is_worth_downconverting(signal: Signal, band: Span) -> bool:
    """Return whether the band is so much narrower than the signal that a lower sample rate saves work."""
    return _kept_bins(signal, band) <= _BLOCK // _MIN_DECIMATION


def _kept_bins(signal: Signal, band: Span) -> int:
    needed = band.width / signal.rate_hz * _BLOCK + 2 * _SKIRT_BINS + _GUARD / 2
    return _GUARD * int(fft.next_fast_len(math.ceil(needed / _GUARD), real=True))


def downconvert(signal: Signal, band: Span, times_s: tuple[float, float], progress: Progress) -> Signal:
    """Return the band, unchanged between two times, at a lower rate. It is kept on disk, so length costs no memory."""
    kept = _kept_bins(signal, band)
    bin_hz = signal.rate_hz / _BLOCK
    # Shifted by a multiple of this many bins, the phase runs on from one block to the next.
    middle = _GUARD // 2 * round((band.centre - signal.centre_hz) / bin_hz / (_GUARD // 2))
    from_edge = kept / 2 - np.abs(np.arange(kept) - kept // 2)
    passband = special.ndtr((from_edge - _SKIRT_BINS / 2) / _SKIRT_SIGMA_BINS) * kept / _BLOCK
    passband = passband.astype(np.complex64)
    guard, kept_guard = _BLOCK // _GUARD, kept // _GUARD
    advance, kept_advance = _BLOCK - 2 * guard, kept - 2 * kept_guard
    first, last = (math.floor(time_s * signal.rate_hz / advance) for time_s in times_s)
    spool = Spool(np.complex64)

    def convert(starts: range, progress: Progress) -> None:
        for done, start in enumerate(starts):
            progress(done / len(starts))
            samples = signal.read(start * advance - guard, min(start + _BATCH, last + 1) * advance + guard)
            bins = fft_bins(sliding_window_view(samples, _BLOCK)[::advance], middle - kept // 2, kept)
            baseband = fft.ifft(fft.ifftshift(bins * passband, axes=-1), overwrite_x=True)
            spool.write((start - first) * kept_advance, baseband[:, kept_guard:-kept_guard])

    starts = range(first, last + 1, _BATCH)
    run_in_threads([partial(convert, starts[index::THREADS]) for index in range(THREADS)], progress)
    offset = first * kept_advance
    count = (last + 1 - first) * kept_advance

    def read(start: int, stop: int) -> Block:
        return _read_zero_padded(spool.read, count, np.complex64, start - offset, stop - offset)

    return Signal(read, kept * bin_hz, signal.centre_hz + middle * bin_hz, signal.gain)
