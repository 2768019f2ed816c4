"""The emitters' closed forms against plain sample-by-sample filtering."""

import numpy as np
import pytest

from pytest_uwb.simulator.emitters.carriers import Chirp, Tone
from pytest_uwb.simulator.emitters.keyed import PnAsk, Steps
from pytest_uwb.simulator.emitters.pulses import Pulses
from pytest_uwb.simulator.emitters.spread import HrpPulses, NoiseBand
from pytest_uwb.simulator.emitters.train import Train
from pytest_uwb.span import Span

CARRIER = 6e9


def db(power):
    return float(10 * np.log10(np.ravel(power)[0]))


def filtered(samples, rate, offset, rbw):
    """The power over time of a periodic signal behind the filter."""
    frequency = np.fft.fftfreq(len(samples), 1 / rate)
    return np.abs(np.fft.ifft(np.fft.fft(samples) * 2 ** (-2 * ((frequency - offset) / rbw) ** 2))) ** 2


def compare(waveform, samples, rate, offset, rbw, mean_within=0.05, peak_within=0.1):
    power = filtered(samples, rate, offset, rbw)
    response = waveform.filtered(np.array([CARRIER + offset]), 0.0, rbw)
    assert db(response.mean_mw) == pytest.approx(db(power.mean()), abs=mean_within)
    assert db(response.peak_mw) == pytest.approx(db(power.max()), abs=peak_within)


@pytest.mark.parametrize("rbw", [30e3, 300e3, 1e6, 10e6, 50e6])
@pytest.mark.parametrize("offset", [0, 0.4e6, 2.4e6, 10e6])
@pytest.mark.parametrize("width", [2e-9, 250e-9, 2e-6])
def test_rectangular_pulses(width, offset, rbw):
    samples = (np.arange(10_000) < round(width * 4e9)).astype(float)
    if filtered(samples, 4e9, offset, rbw).max() < 1e-20:  # a null of the spectrum
        offset += 0.4e6
    compare(Pulses(CARRIER, 1.0, width, 2.5e-6), samples, 4e9, offset, rbw, peak_within=0.15)


@pytest.mark.parametrize("rbw", [1e6, 8e6, 50e6])
@pytest.mark.parametrize("offset", [0, 100e6, 302e6])
def test_gaussian_pulses(offset, rbw):
    time = (np.arange(4000) - 2000) / 8e9
    samples = 2 ** (-2 * (time / 2e-9) ** 2)
    pulses = Pulses.gaussian(CARRIER, 1.0, 2e-9, 500e-9)
    compare(pulses, samples, 8e9, offset, rbw)
    assert db(pulses.whole().mean_mw) == pytest.approx(db(np.mean(samples**2)), abs=0.01)


@pytest.mark.parametrize("offset", [0, 30e6, 100e6])
def test_pulses_with_soft_edges(offset):
    time = (np.arange(8000) - 4000) / 8e9
    edge = np.exp(-((time / 2e-9) ** 2) / 2)
    samples = np.convolve(np.abs(time + 1e-12) < 7.5e-9, edge / edge.sum(), "same")
    pulses = Pulses(CARRIER, 1.0, 15e-9, 1e-6, 2e-9)
    compare(pulses, samples, 8e9, offset, 10e6)
    assert db(pulses.whole().mean_mw) == pytest.approx(db(np.mean(samples**2)), abs=0.01)


@pytest.mark.parametrize("rbw", [300e3, 1e6, 3e6, 10e6])
def test_chirp(rbw):
    time = np.arange(40_000) / 1e9
    samples = (time < 20e-6) * np.exp(1j * np.pi * 1e13 * (time - 10e-6) ** 2)
    chirp = Chirp(Span(CARRIER - 100e6, CARRIER + 100e6), 1.0, 20e-6, 40e-6)
    compare(chirp, samples, 1e9, 20e6, rbw)
    train = chirp.filtered(np.array([CARRIER + 20e6]), 0.0, rbw).train
    assert train.start_s + train.width_s / 2 == pytest.approx(
        time[filtered(samples, 1e9, 20e6, rbw).argmax()], abs=1e-8
    )


@pytest.mark.parametrize(("chips", "rbw"), [(8, 50e6), (8, 20e6), (8, 8e6), (32, 50e6), (32, 10e6), (128, 8e6)])
def test_hrp_pulses(chips, rbw):
    rate, size = 4 * 499.2e6, 2**19
    signs = np.zeros(size)
    signs[:: 4 * chips] = np.random.default_rng(1).choice([-1, 1], size // (4 * chips))
    slope = np.clip(np.abs(np.fft.fftfreq(size, 1 / rate)) / 249.6e6 - 0.5, 0, 1)
    samples = np.fft.ifft(np.fft.fft(signs) * np.cos(np.pi / 2 * slope))
    hrp = HrpPulses(CARRIER, 499.2e6, np.mean(np.abs(samples) ** 2) / 499.2e6, 499.2e6 / chips)
    compare(hrp, samples, rate, 0, rbw, mean_within=0.2, peak_within=0.15)
    edge = hrp.filtered(np.array([CARRIER + 249.6e6]), 0.0, rbw)
    assert db(edge.mean_mw) == pytest.approx(db(filtered(samples, rate, 249.6e6, rbw).mean()), abs=0.2)
    # The closed form is that of one pulse. Its neighbours' tails add up to 0.06 dB.
    assert db(hrp.whole().peak_mw) == pytest.approx(db(np.abs(samples).max() ** 2), abs=0.1)


@pytest.mark.parametrize(
    ("spacing", "dwell", "rbw"), [(10e6, 5e-6, 1e6), (10e6, 0.5e-6, 1e6), (4e6, 120e-6, 1e6), (0.2e6, 5e-6, 1e6)]
)
def test_stepped_frequency(spacing, dwell, rbw):
    steps = round(40e6 / spacing) + 1
    frequency = np.repeat(np.linspace(-20e6, 20e6, steps), round(dwell * 100e6))
    stepped = Steps(Span(CARRIER - 20e6, CARRIER + 20e6), steps, dwell, 1.0)
    compare(stepped, np.exp(2j * np.pi * np.cumsum(frequency) / 100e6), 100e6, 0, rbw, peak_within=0.15)


@pytest.mark.parametrize("offset", [0, 100e6])
def test_pn_ask(offset):
    chips = np.repeat(np.random.default_rng(3).permutation(2**15) % 2, 16)
    samples = np.fft.ifft(np.fft.fft(chips) * np.exp(-2 * (np.pi * 0.3e-9 * np.fft.fftfreq(2**19, 1 / 8e9)) ** 2))
    ask = PnAsk(CARRIER, 1.0, 2e-9)
    # The model's peak is that of 300,000 independent values. The 2,000 here are expected to stay 2.2 dB under it.
    compare(ask, samples, 8e9, offset, 20e6, mean_within=0.2, peak_within=3)
    assert db(ask.whole().mean_mw) == pytest.approx(db(np.mean(np.abs(samples) ** 2)), abs=0.05)


WAVEFORMS = [
    Tone(CARRIER + 0.3e6, 1.0),
    Chirp(Span(CARRIER - 20e6, CARRIER + 20e6), 1.0, 20e-6, 40e-6),
    NoiseBand(Span(CARRIER - 20e6, CARRIER + 20e6), 1e-6, 10.0),
    HrpPulses(CARRIER, 40e6, 1e-6, 4e6),
    Pulses(CARRIER, 1.0, 250e-9, 2.5e-6),
    Pulses(CARRIER, 1.0, 20e-9, 0.2e-6),
    Pulses(CARRIER, 1.0, 20e-6, 1e-3),
    Steps(Span(CARRIER - 20e6, CARRIER + 20e6), 11, 5e-6, 1.0),
    PnAsk(CARRIER, 1.0, 2e-9),
]


@pytest.mark.parametrize("waveform", WAVEFORMS)
@pytest.mark.parametrize("bin_hz", [0.5e6, 3e6, 17e6])
def test_a_bin_holds_the_mean_and_the_highest_of_its_frequencies(waveform, bin_hz):
    tuned = CARRIER + np.array([-0.2, 0.8]) * bin_hz
    fine = [waveform.filtered(at + (np.arange(1001) - 500) / 1001 * bin_hz, 0.0, 1e6) for at in tuned]
    response = waveform.filtered(tuned, bin_hz, 1e6)
    means, peaks = [part.mean_mw.mean() for part in fine], [part.peak_mw.max() for part in fine]
    assert response.mean_mw == pytest.approx(means, rel=0.02, abs=1e-3 * max(means))
    assert response.peak_mw == pytest.approx(peaks, rel=0.05, abs=1e-3 * max(peaks))


def test_nested_trains_against_counting():
    train = Train(100.0, 37.0, 11.0, Train(10.0, 4.0, 2.0))
    time = np.arange(1000) + 0.5
    in_burst = (time - 11) % 100
    on = (in_burst < 37) & ((in_burst - 2) % 10 < 4)
    starts = np.arange(0, 700, 7)
    for length in (1, 13, 250):
        assert train.on_time_s(starts.astype(float), length) == pytest.approx([on[at:][:length].sum() for at in starts])
