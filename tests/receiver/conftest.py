"""Receivers of made-up signals, and the plain convolution that they are checked against."""

import math

import numpy as np
import pytest

from pytest_uwb.readers.waveforms.waveform import Waveform
from pytest_uwb.receiver.receiver import Receiver

VOLTS_AT_0_DBM = math.sqrt(50e-3)  # RMS, across 50 Ω


@pytest.fixture(scope="session")
def baseband():
    """A receiver of an envelope whose square is in mW, around 6 GHz unless told."""

    def make(envelope, rate_hz, periodic=False, centre_hz=6e9):
        samples = np.asarray(envelope, dtype=np.complex64)
        return Receiver(Waveform.from_array(samples, rate_hz, VOLTS_AT_0_DBM, centre_hz=centre_hz), periodic)

    return make


@pytest.fixture(scope="session")
def convolved():
    """The power in mW behind a Gaussian filter at each sample, with silence before and after the envelope."""

    def power(envelope, rate_hz, offset_hz, rbw_hz):
        sigma = math.sqrt(math.log(2)) / (math.pi * rbw_hz) * rate_hz
        taps = np.arange(-math.ceil(6 * sigma), math.ceil(6 * sigma) + 1)
        response = np.exp(-0.5 * (taps / sigma) ** 2)
        tuned = response / response.sum() * np.exp(2j * np.pi * offset_hz / rate_hz * taps)
        return np.abs(np.convolve(envelope, tuned)) ** 2

    return power
