"""Settings of an 802.15.4z transmitter, and a receiver that filters its samples in the plainest way."""

import numpy as np
import pytest
from scipy import fft

from pytest_uwb.declare.settings.hrp import HrpSettings

USUAL = {"type": "802.15.4z", "channel": 5, "code": 9, "preamble": 64, "payload": 20, "data_rate": "6.81 Mb/s"}


@pytest.fixture
def hrp(tmp_path):
    def settings(**keys):
        return HrpSettings.model_validate(USUAL | {"period": "1 ms"} | keys, context={"folder": tmp_path})

    return settings


class Samples:
    """Complex samples of one frame, which are sent once in a millisecond. Their square is a power."""

    def __init__(self, values, rate_hz):
        self.rate_hz = rate_hz
        self.spectrum = fft.fft(values, fft.next_fast_len(len(values) + 20_000))
        self.offsets_hz = fft.fftfreq(len(self.spectrum), 1 / rate_hz)

    def power(self, offset_hz, rbw_hz):
        amplitude = 2.0 ** (-2 * ((self.offsets_hz - offset_hz) / rbw_hz) ** 2)
        return np.abs(fft.ifft(self.spectrum * amplitude)) ** 2

    def mean(self, offset_hz, rbw_hz=1e6):
        return self.power(offset_hz, rbw_hz).sum() / self.rate_hz / 1e-3

    def highest_mean(self):
        """In 1 MHz, with its offset."""
        passed = 2.0 ** (-4 * (self.offsets_hz / 1e6) ** 2)
        offset_hz = self.offsets_hz[fft.ifft(fft.fft(np.abs(self.spectrum) ** 2) * fft.fft(passed)).real.argmax()]
        return self.mean(offset_hz), offset_hz


@pytest.fixture
def samples():
    return Samples
