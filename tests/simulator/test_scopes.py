"""The virtual scopes through the real drivers, against the virtual analyser."""

import numpy as np
import pytest

from pytest_uwb.readers.waveforms.waveform import Waveform
from pytest_uwb.receiver.receiver import Receiver
from pytest_uwb.span import Span

PATH = "[{name: lna, range: [100 MHz, 3 GHz], method: conducted, chain: [{gain: 30 dB}, {loss: 4 dB}]}]"
SIGNALS = {
    "cw": "{type: cw, frequency: 1 GHz, power: -40 dBm}",
    "impulse": "{type: 802.15.4z, channel: 0, density: -58 dBm/MHz}",
    "pulsed": "{type: pulsed, frequency: 1 GHz, power: -20 dBm, width: 4 ns, prf: 5 MHz, rise_time: 1 ns}",
    "fmcw": "{type: fmcw, band: [0.9 GHz, 1.1 GHz], power: -30 dBm, ramp: 20 µs, period: 50 µs}",
    "stepped": "{type: stepped, band: [0.9 GHz, 1.1 GHz], power: -30 dBm, steps: 5, dwell: 20 µs}",
}


def waveform_of(capture):
    return Waveform.from_array(capture.codes, capture.sample_rate_hz, capture.volts_per_code, capture.offset_v)


@pytest.mark.parametrize(("model", "name"), [*(("tektronix", name) for name in SIGNALS), ("infiniium", "impulse")])
def test_a_signal_reads_as_on_the_analyser(drive, rig, model, name):
    centre = 499.2e6 if name == "impulse" else 1e9
    capture = drive("scope", SIGNALS[name], f"scope: {model}", PATH).capture(200e-6, 5e9)
    assert (len(capture.codes), capture.clipped) == (1_000_000, False)
    receiver, analyser = Receiver(waveform_of(capture), periodic=True), rig(SIGNALS[name], paths=PATH)
    # A random signal is averaged over 50 MHz, to steady it.
    mean = receiver.sweep(Span(centre, centre).widened(25e6 * (name == "impulse")), 1e6, "rms").level_dbm
    assert 10 * np.log10(np.mean(10 ** (mean / 10))) == pytest.approx(analyser.sweep(centre).max(), abs=0.3)
    peak = receiver.sweep(Span(centre, centre), 50e6, "peak").level_dbm.max()
    assert peak == pytest.approx(analyser.sweep(centre, rbw=50e6, detector="POS", time=200e-6).max(), abs=0.3)


def test_the_noise_is_the_paths(drive):
    capture = drive("scope", "", "scope: infiniium", PATH).capture(100e-6, 10e9)
    level = Receiver(waveform_of(capture)).sweep(Span(1e9, 1.1e9), 1e6, "rms").level_dbm
    # kTB in a 1 MHz Gaussian filter, a noise figure of 3 dB, and 26 dB of gain.
    assert 10 * np.log10(np.mean(10 ** (level / 10))) == pytest.approx(-113.71 + 3 + 26, abs=0.2)


@pytest.mark.parametrize("model", ["tektronix", "infiniium"])
def test_too_small_a_full_scale_clips(drive, model):
    bench = "simulation: {scope: {full_scale: 50 mV}}"  # the carrier's crest is 63 mV
    assert drive("scope", SIGNALS["cw"], f"scope: {model}", PATH, bench).capture(1e-6, 5e9).clipped
