"""Signals whose readings have a closed form."""

import math

import numpy as np
import pytest

from pytest_uwb.measurands.filters import IMPULSE_BANDWIDTH, NOISE_BANDWIDTH, chirp_loss_db, pulse_loss_db
from pytest_uwb.measurands.spectrum import channel_power_dbm
from pytest_uwb.readers.waveforms.waveform import Waveform
from pytest_uwb.receiver import rms
from pytest_uwb.receiver.receiver import Receiver
from pytest_uwb.span import GHz, MHz, Span, kHz, ms, us

CENTRE = 6 * GHz


def db(power):
    return pytest.approx(10 * np.log10(power), abs=0.1)


def around(width_hz, centre_hz=CENTRE):
    return Span(centre_hz - width_hz / 2, centre_hz + width_hz / 2)


def times(duration_s, rate_hz):
    return np.arange(round(duration_s * rate_hz)) / rate_hz


def tone(duration_s, rate_hz, offset_hz):
    return np.exp(2j * np.pi * offset_hz * times(duration_s, rate_hz))


@pytest.mark.parametrize("detector", ["rms", "peak", "sample"])
@pytest.mark.parametrize("rbw", [300 * kHz, 1 * MHz, 7.7 * MHz, 50 * MHz])
def test_a_real_tone_traces_the_filter(detector, rbw):
    frequency = 6.4897 * GHz
    volts = 0.1 * np.cos(2 * np.pi * frequency * times(30 * us, 40 * GHz) + 1)  # 0.1 V peak is -10 dBm
    reading = Receiver(Waveform.from_array(volts, 40 * GHz)).sweep(
        around(4 * rbw, frequency + 0.17 * rbw), rbw, detector
    )
    assert reading.level_dbm == db(0.1 * 2 ** -((2 * (reading.x - frequency) / rbw) ** 2))


@pytest.mark.parametrize("offset", np.linspace(0, 1 / 3, 7))
@pytest.mark.parametrize(("detector", "window"), [("peak", None), ("rms", None), ("rms", 30 * us), ("rms", 130e-9)])
def test_a_tone_is_not_missed_between_centres(baseband, offset, detector, window):
    receiver = baseband(tone(100 * us, 20 * MHz, offset * MHz), 20 * MHz)
    assert receiver.sweep(around(4 * MHz), 1 * MHz, detector, window_s=window).level_dbm.max() == db(1)


def test_a_short_window_does_not_drift_over_a_long_capture(baseband):
    reading = baseband(np.ones(1_000_000), 10 * MHz).sweep(around(0), 1 * MHz, "rms", window_s=137e-9)
    assert reading.level_dbm == pytest.approx([0], abs=0.005)


def test_tones_that_take_turns_are_not_missed(baseband):
    """Steps that fall half-way between the centres leave all the centres at one level, 0.33 dB down."""
    ramp = np.clip(np.minimum(np.arange(400), np.arange(400)[::-1]) / 100, 0, 1)
    steps = [
        np.sin(np.pi / 2 * ramp) ** 2 * tone(20 * us, 20 * MHz, (step + 0.5) * MHz / 3) for step in range(-6, 6, 2)
    ]
    assert baseband(np.concatenate(steps), 20 * MHz).sweep(around(2 * MHz), 1 * MHz, "peak").level_dbm.max() == db(1)


@pytest.mark.parametrize("delay", range(0, 140, 20))
def test_an_impulse_is_not_missed_between_frames(delay):
    volts = np.zeros(20_000)
    volts[9_000 + delay] = 1
    envelope_v = 2 * IMPULSE_BANDWIDTH * 50 * MHz / (40 * GHz)
    reading = Receiver(Waveform.from_array(volts, 40 * GHz)).sweep(around(600 * MHz), 50 * MHz, "peak")
    assert reading.level_dbm == db(np.full(len(reading.x), envelope_v**2 / 100 * 1e3))


def test_the_crest_of_a_pulse_between_samples(baseband):
    """A Gaussian pulse as wide as the filter comes out at half its power, though no sample lies on its crest."""
    sigma_s = math.sqrt(math.log(2)) / (math.pi * 50 * MHz)
    envelope = np.exp(-0.5 * ((times(1 * us, 200 * MHz) - 502.5e-9) / sigma_s) ** 2)
    assert baseband(envelope, 200 * MHz).sweep(around(40 * MHz), 50 * MHz, "peak").level_dbm.max() == db(0.5)


@pytest.mark.parametrize("start", [0, 0.03, 0.9, 1.0, 1.87, 2.8])
def test_a_burst_counts_in_full_wherever_it_lies(baseband, start):
    t = times(3 * ms, 10 * MHz)
    receiver = baseband((t >= start * ms) & (t < (start + 0.2) * ms), 10 * MHz)
    assert receiver.sweep(around(2 * MHz), 1 * MHz, "rms", window_s=1 * ms).level_dbm.max() == db(0.2)
    assert receiver.sweep(around(2 * MHz), 1 * MHz, "rms").level_dbm.max() == db(0.2 / 3)


def test_a_pulse_across_any_block_boundary():
    """Steps of a prime number of samples put it on and beside the boundaries of both stages."""
    for at in range(57_000, 68_000, 701):
        volts = np.zeros(200_000, np.float32)
        volts[at : at + 800] = 0.1 * np.cos(2 * np.pi * 6 / 40 * np.arange(800))
        reading = Receiver(Waveform.from_array(volts, 40 * GHz)).sweep(around(100 * MHz), 10 * MHz, "peak")
        assert reading.level_dbm.max() == pytest.approx(-10 - pulse_loss_db(20e-9, 10 * MHz), abs=0.02)


@pytest.mark.parametrize("held", [10**6, 100], ids=["kept", "filtered again"])
@pytest.mark.parametrize("rbw", [1 * MHz, 0.87 * MHz])
@pytest.mark.parametrize("per_window", [1, 4])
def test_a_window_holds_a_whole_number_of_impulses(baseband, monkeypatch, held, rbw, per_window):
    monkeypatch.setattr(rms, "MAX_HELD_FRAMES", held)
    envelope = np.zeros(40_000)
    envelope[777 :: 10_700 // per_window] = 1
    reading = baseband(envelope, 10.7 * MHz).sweep(around(2 * MHz), rbw, "rms", window_s=1 * ms)
    energy = NOISE_BANDWIDTH * rbw / (10.7 * MHz) ** 2
    assert reading.level_dbm == db(np.full(len(reading.x), per_window * energy / ms))


@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize("detector", ["rms", "peak"])
def test_a_fast_impulse_train_is_lines_with_nothing_between(baseband, detector, periodic):
    envelope = np.zeros(100 if periodic else 100_000)
    envelope[::100] = 1
    reading = baseband(envelope, 1 * GHz, periodic).sweep(around(40 * MHz), 1 * MHz, detector)
    from_line = np.abs((reading.x + 5 * MHz) % (10 * MHz) - 5 * MHz)
    assert reading.level_dbm[from_line < 1] == db(np.full(5, 1e-4))
    assert reading.level_dbm[from_line > 4 * MHz].max() < -130


@pytest.mark.parametrize(("slope", "rbw", "loss"), [(10, 1, 6.56), (30, 3, 2.50), (1, 3, 0.0)])
def test_a_chirp(baseband, slope, rbw, loss):
    t = times(80 / slope * us, 200 * MHz)
    envelope = np.exp(1j * np.pi * slope * MHz / us * (t - t.mean()) ** 2)
    receiver = baseband(envelope, 200 * MHz)
    peak, rms = (receiver.sweep(around(20 * MHz), rbw * MHz, detector).level_dbm for detector in ("peak", "rms"))
    assert loss == pytest.approx(chirp_loss_db(slope * MHz / us, rbw * MHz), abs=0.01)
    assert peak == pytest.approx(np.full(len(peak), -loss), abs=0.1)
    assert rms == db(np.full(len(rms), NOISE_BANDWIDTH * rbw / 80))


def test_noise_reads_its_density_in_the_noise_bandwidth():
    volts = np.random.default_rng(1).normal(0, 0.01, 2_000_000)
    receiver = Receiver(Waveform.from_array(volts, 10 * GHz))
    density = 0.01**2 / 50 * 1e3 / (5 * GHz)
    for detector, span in (("rms", Span(1 * GHz, 1.2 * GHz)), ("sample", Span(0.1 * GHz, 4.9 * GHz))):
        level = receiver.sweep(span, 200 * kHz if detector == "sample" else 1 * MHz, detector).level_dbm
        rbw = 200 * kHz if detector == "sample" else 1 * MHz
        assert 10 * np.log10(np.mean(10 ** (level / 10))) == db(density * NOISE_BANDWIDTH * rbw)


@pytest.mark.parametrize(("window", "on"), [(10, 10), (100, 20), (105, 25), (350, 80), (300, 60)])
def test_windows_wrap_around_a_period(baseband, window, on):
    """20 µs in every 100 µs, half at each end of the capture."""
    t = times(100 * us, 200 * MHz)
    receiver = baseband((t < 10 * us) | (t >= 90 * us), 200 * MHz, periodic=True)
    reading = receiver.sweep(around(30 * MHz), 30 * MHz, "rms", window_s=window * us)
    assert reading.level_dbm.max() == db(on / window)
    assert not reading.lower_bound


class TestAnnexF:
    """EN 303 883-1: -20 dBm at 5.5 GHz, for 250 ns in every 2.5 µs. The figures are from first principles."""

    @pytest.fixture(params=["one period", "many"])
    def receiver(self, request):
        t = times(2.5 * us, 20 * GHz)
        period = np.where((t >= 1 * us) & (t < 1.25 * us), math.sqrt(1e-3) * np.cos(2 * np.pi * 5.5 * GHz * t), 0)
        is_one = request.param == "one period"
        return Receiver(Waveform.from_array(np.tile(period, 1 if is_one else 100), 20 * GHz), periodic=is_one)

    @pytest.mark.parametrize(("detector", "level"), [("rms", -30.55), ("peak", -20.0)])
    def test_zero_span(self, receiver, detector, level):
        reading = receiver.zero_span(5.5 * GHz, 10 * MHz, detector, 100, duration_s=250 * us)
        assert reading.level_dbm == pytest.approx(np.full(100, level), abs=0.03)

    def test_channel_power(self, receiver):
        reading = receiver.sweep(around(40 * MHz, 5.5 * GHz), 100 * kHz, "rms")
        power = channel_power_dbm(reading.x, reading.level_dbm, 100 * kHz, 5.48 * GHz, 5.52 * GHz)
        assert power == pytest.approx(-30.09, abs=0.03)

    @pytest.mark.parametrize("detector", ["rms", "peak"])
    def test_centre_line(self, receiver, detector):
        assert receiver.sweep(around(1 * MHz, 5.5 * GHz), 30 * kHz, detector).level_dbm.max() == db(1e-4)
