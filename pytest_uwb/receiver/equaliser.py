"""A waveform behind a frequency response, such as the inverse of the apparatus that it was taken with."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from pytest_uwb.arrays import Floats
from pytest_uwb.readers.waveforms.samples import Block, Samples, Spool
from pytest_uwb.readers.waveforms.waveform import Waveform
from pytest_uwb.receiver.downconversion import capture_as_signal

_MIN_TAPS = 2**12
_MAX_TAPS = 2**18
_BINS_PER_STEP = 8  # the filter resolves the response's finest detail this many times over
_BLOCK = 2**20


def equalise(
    waveform: Waveform, response: Callable[[Floats], NDArray[Any]], step_hz: float, periodic: bool
) -> Waveform:
    """Return the waveform filtered by a complex voltage response over frequency in Hz (ITU-R SM.1754, formula 12).

    `step_hz` is the response's finest detail. The response's bulk delay is left out.
    """
    from scipy.signal import oaconvolve

    taps = _impulse_response(waveform, response, step_hz)
    read = capture_as_signal(waveform, periodic).read
    half = len(taps) // 2
    spool = Spool(taps.dtype)
    for start in range(0, waveform.count, _BLOCK):
        stop = min(start + _BLOCK, waveform.count)
        spool.write(start, oaconvolve(read(start - half + 1, stop + half), taps, mode="valid"))

    def fetch(start: int, stop: int) -> Block:
        return spool.read(start, stop).view(np.float32).reshape(stop - start, 1 + waveform.is_complex)

    samples = Samples(fetch, waveform.count, np.dtype(np.float32), waveform.is_complex)
    return replace(waveform, samples=samples, volts_per_unit=1.0, offset_v=0.0)


def _impulse_response(waveform: Waveform, response: Callable[[Floats], NDArray[Any]], step_hz: float) -> Block:
    """Return the taps of an FIR filter with this response, with the strongest tap in the middle."""
    from scipy.signal.windows import tukey

    rate_hz = waveform.sample_rate_hz
    count = min(max(2 ** math.ceil(math.log2(_BINS_PER_STEP * rate_hz / step_hz)), _MIN_TAPS), _MAX_TAPS)
    taps: Block
    if waveform.is_complex:
        taps = fft.ifft(response(np.asarray(waveform.centre_hz + fft.fftfreq(count, 1 / rate_hz), np.float64)))
    else:
        taps = fft.irfft(response(np.asarray(fft.rfftfreq(count, 1 / rate_hz), np.float64)))
    taps = np.roll(taps, count // 2 - int(np.abs(taps).argmax())) * tukey(count, 0.5, sym=False)
    return np.asarray(taps, np.complex64 if waveform.is_complex else np.float32)
