"""Random signals, against a filter applied sample by sample."""

import numpy as np
import pytest
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st

from pytest_uwb.readers.waveforms.waveform import Waveform
from pytest_uwb.receiver.receiver import Receiver
from pytest_uwb.span import GHz, MHz, Span

RATE, CENTRE, COUNT = 100 * MHz, 6 * GHz, 6000

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=25, phases=[Phase.generate])
seeds = st.integers(0, 2**32 - 1)
rbws = st.floats(0.7 * MHz, 4 * MHz)


def bursts(seed):
    """Tones, chirps, noise and impulses of any length and strength, with silence at both ends."""
    random = np.random.default_rng(seed)
    envelope = np.zeros(COUNT, complex)
    for _ in range(random.integers(1, 7)):
        length = int(10 ** random.uniform(0, 3.3))
        start, n = random.integers(400, COUNT - 400 - length), np.arange(length)
        phase = random.uniform(-0.04, 0.04) * n + random.choice([0, 1]) * random.uniform(-0.03, 0.03) * n**2 / length
        noise = random.normal(size=length) if random.random() < 0.3 else 1
        envelope[start : start + length] += random.uniform(0.3, 1) * noise * np.exp(2j * np.pi * phase)
    return envelope


def detected(power, detector, window):
    if detector == "peak":
        return power.max()
    if window is None:
        return power.sum() / COUNT
    energy = np.concatenate([np.zeros(window), power.cumsum()])
    return (energy[window:] - energy[:-window]).max() / window


@seeded
@given(seed=seeds, rbw=rbws, kind=st.sampled_from(["peak", "rms", "window"]), window=st.integers(20, 5000))
@example(seed=477, rbw=3118710.84, kind="peak", window=20)  # a chirp about as wide as the filters lie apart
def test_sweeps(baseband, convolved, seed, rbw, kind, window):
    envelope, detector, window = bursts(seed), kind.replace("window", "rms"), window if kind == "window" else None
    span = Span(CENTRE - 4 * MHz, CENTRE + 4 * MHz)
    reading = baseband(envelope, RATE).sweep(span, rbw, detector, window_s=window and window / RATE)
    expected = 10 * np.log10(
        [detected(convolved(envelope, RATE, x - CENTRE, rbw), detector, window) for x in reading.x]
    )
    assert reading.level_dbm.max() == pytest.approx(expected.max(), abs=0.1)
    # Every third point has a filter of its own. The rest are interpolated, and read high in a sharp valley.
    error = reading.level_dbm - expected
    assert np.abs(error[::3]).max() < (0.5 if detector == "peak" else 0.02)
    bridged = np.interp(reading.x, reading.x[::3], reading.level_dbm[::3])
    assert error.min() > -0.35
    assert (reading.level_dbm - bridged).max() < 0.3  # the top of a tone between two filters


@seeded
@given(seed=seeds, rbw=rbws, detector=st.sampled_from(["peak", "rms", "sample"]), dwell=st.sampled_from([2, 30, 600]))
def test_zero_span(baseband, convolved, seed, rbw, detector, dwell):
    envelope, points = bursts(seed), COUNT // dwell
    power = convolved(envelope, RATE, 0.7 * MHz, rbw)
    power = power[(len(power) - COUNT) // 2 :][: COUNT + 1]
    bins = np.lib.stride_tricks.sliding_window_view(power, dwell + 1)[::dwell]
    expected = {"peak": bins.max(axis=1), "rms": np.trapezoid(bins) / dwell, "sample": bins[:, dwell // 2]}[detector]
    reading = baseband(envelope, RATE).zero_span(CENTRE + 0.7 * MHz, rbw, detector, points)
    assert reading.x == pytest.approx((np.arange(points) + 0.5) * dwell / RATE)
    assert 10 ** (reading.level_dbm / 10) == pytest.approx(expected, rel=0.02, abs=0.005 * power.max())


@seeded
@given(seed=seeds, rbw=rbws, shift=st.integers(0, COUNT), window=st.sampled_from([None, 300, 4000]))
@example(seed=1237, rbw=1559297.64, shift=280, window=4000)  # a beat
def test_a_period_may_start_anywhere(baseband, convolved, seed, rbw, shift, window):
    envelope = bursts(seed)
    power = convolved(np.tile(envelope, 3), RATE, 0, rbw)
    receiver, at = baseband(np.roll(envelope, shift), RATE, periodic=True), Span(CENTRE, CENTRE)
    expected = detected(power, "rms", window) / (1 if window else 3)
    mean = receiver.sweep(at, rbw, "rms", window_s=window and window / RATE)
    assert mean.level_dbm == pytest.approx([10 * np.log10(expected)], abs=0.05)
    assert receiver.sweep(at, rbw, "peak").level_dbm == pytest.approx([10 * np.log10(power.max())], abs=0.1)


@settings(seeded, max_examples=8)
@given(seed=seeds, frequency=st.floats(0.2 * GHz, 9.8 * GHz), rbw=st.floats(20 * MHz, 100 * MHz))
def test_real_noise_anywhere_in_the_band(convolved, seed, frequency, rbw):
    volts = np.pad(np.random.default_rng(seed).normal(size=70_000), 2000)
    power = convolved(volts, 20 * GHz, frequency, rbw) * 4 / 100 * 1e3
    receiver, at = Receiver(Waveform.from_array(volts, 20 * GHz)), Span(frequency, frequency)
    assert receiver.sweep(at, rbw, "peak").level_dbm == pytest.approx([10 * np.log10(power.max())], abs=0.1)
    assert receiver.sweep(at, rbw, "rms").level_dbm == pytest.approx([10 * np.log10(power.sum() / 74_000)], abs=0.02)
