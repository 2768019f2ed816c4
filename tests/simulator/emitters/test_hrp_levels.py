"""What the virtual instruments read of a real frame, against plain filtering of its samples."""

from pathlib import Path

import numpy as np
import pytest
from scipy import signal

from pytest_uwb.errors import InputError
from pytest_uwb.simulator.emitters.emitter import Emitter
from pytest_uwb.simulator.emitters.hrp.chips import ternary
from pytest_uwb.simulator.emitters.hrp.codes import CODES
from pytest_uwb.simulator.emitters.hrp.frame import frame_parts, highest_mean, peak_to_mean, random_frame
from pytest_uwb.simulator.emitters.hrp.pulse import pulse_of
from pytest_uwb.simulator.samples import Record, sampled
from pytest_uwb.simulator.world import Arrival

CHIP_HZ, CENTRE_HZ = 499.2e6, 6489.6e6
RATE_HZ = 4 * CHIP_HZ
SETTINGS = "{type: 802.15.4z, channel: 5, code: 9, preamble: 64, payload: 20, data_rate: 6.81 Mb/s, period: 1 ms}"
DW1000 = Path(__file__).parents[3] / "../shared/files/unread/dw1000_frame.cfile"


def db(ratio):
    return 10 * np.log10(ratio)


def reference_pulse(width_hz):
    """The root raised cosine in time, with a roll-off of 0.5 and a spectrum of 1."""
    t = (np.arange(-200, 201) + 1e-6) / RATE_HZ * width_hz
    return width_hz * (np.sin(np.pi * t / 2) + 2 * t * np.cos(1.5 * np.pi * t)) / (np.pi * t * (1 - 4 * t**2))


def envelope_of(parts, pulse):
    chips = np.zeros(round(parts[-1].start_s * CHIP_HZ) + len(parts[-1].run.chips))
    for part in parts:
        chips[round(part.start_s * CHIP_HZ) :][: len(part.run.chips)] = part.run.chips * np.sqrt(part.gain)
    return signal.upfirdn(pulse, chips, 4)


def read(parts, offset_hz, rbw_hz):
    responses = [part.filtered(np.array([parts[0].centre_hz + offset_hz]), 0.0, rbw_hz) for part in parts]
    return sum(one.mean_mw[0] for one in responses), max(one.peak_mw[0] for one in responses)


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"code": 3, "levels": {"header": "-6 dB", "payload": "2 dB"}},
        {"code": 25, "sts": "sp2", "sts_length": 16, "data_rate": "27.24 Mb/s", "channel": 7},
    ],
)
def test_levels_agree_with_plain_filtering(hrp, samples, keys):
    settings = hrp(**keys)
    parts = random_frame(settings, seed=1)
    envelope = envelope_of(parts, reference_pulse(settings.band.width))
    plain = samples(envelope, RATE_HZ)
    for rbw_hz in (1e6, 3e6, 50e6):
        for offset_hz in (0.0, 76.3e6, -249.6e6):
            mean_mw, peak_mw = read(parts, offset_hz, rbw_hz)
            assert db(mean_mw / plain.mean(offset_hz, rbw_hz)) == pytest.approx(0, abs=0.3)
            assert db(peak_mw / plain.power(offset_hz, rbw_hz).max()) == pytest.approx(0, abs=0.3)
    assert db(highest_mean(parts)[0] / plain.highest_mean()[0]) == pytest.approx(0, abs=0.1)
    assert db(sum(part.whole().mean_mw for part in parts) * RATE_HZ / 1e3 / (envelope @ envelope)) == pytest.approx(
        0, abs=0.02
    )
    assert db(max(part.whole().peak_mw for part in parts) / np.abs(envelope).max() ** 2) == pytest.approx(0, abs=0.3)


def test_a_filter_far_narrower_than_the_frame_reads_its_energy(hrp, samples):
    parts = random_frame(hrp(), seed=1)[-1:]
    energy = abs(parts[0].run.chips.sum()) ** 2  # per hertz, at the channel's centre
    mean_mw, peak_mw = read(parts, 0.0, 2e3)
    assert db(mean_mw / (energy * 1.0645 * 2e3 / 1e-3)) == pytest.approx(0, abs=0.3)
    assert db(peak_mw / (energy * (1.5054 * 2e3) ** 2)) == pytest.approx(0, abs=0.3)


# The peak at f_M less the mean, as an independent encoder and receiver gave it for eight other payloads.
@pytest.mark.parametrize(
    ("keys", "low_db", "high_db"),
    [({"code": 3}, 46.0, 46.6), ({}, 40.0, 40.5)],
)
def test_the_worst_of_several_payloads_is_sent(hrp, keys, low_db, high_db):
    settings = hrp(payload=23, **keys)
    ratios_db = [db(peak_to_mean(random_frame(settings, seed))) for seed in range(3)]
    assert low_db - 0.3 <= np.median(ratios_db) <= high_db + 0.3
    assert db(peak_to_mean(frame_parts(settings, 1e-4))) >= max(ratios_db) - 1e-9


@pytest.mark.parametrize("period", ["250 µs", "10 ms"])
def test_the_analyser_reads_the_level_in_the_worst_millisecond(rig, period):
    bench = rig(f"{{type: chip, settings: {SETTINGS.replace('1 ms', period)}, level: -43 dBm/MHz}}")
    highest_hz = CENTRE_HZ - 140e6 + 0.2e6 * bench.sweep(CENTRE_HZ, 280e6, time=14.01, points=1401).argmax()
    powers_mw = 10 ** (bench.sweep(highest_hz, time=0.02, points=2000) / 10)
    assert db(np.convolve(powers_mw, np.ones(100) / 100).max()) == pytest.approx(-43, abs=0.1)


def test_a_scope_samples_the_frame_that_the_analyser_reads(hrp):
    parts = frame_parts(hrp(channel=0, code=3, preamble=16, payload=2, period="100 µs"), 1e-4)
    arrivals = [Arrival(Emitter(part), np.ones_like, -np.inf, np.inf) for part in parts]
    volts = sampled(Record(-10e-6, 4e9, 400_000), arrivals, np.zeros_like, 2e9, np.random.default_rng(0))
    power_mw = np.abs(signal.hilbert(volts)) ** 2 / 2 / 0.05
    assert db(power_mw.mean() / sum(part.whole().mean_mw for part in parts)) == pytest.approx(0, abs=0.05)
    assert db(power_mw.max() / max(part.whole().peak_mw for part in parts)) == pytest.approx(0, abs=0.2)
    first_s, last_s = np.flatnonzero(power_mw > power_mw.max() / 100)[[0, -1]] / 4e9 - 10e-6
    assert (first_s, last_s) == pytest.approx((0, (24 * 496 + 21 * 512 + 64 * 64) / CHIP_HZ), abs=0.15e-6)


@pytest.mark.parametrize("is_complex", [True, False])
def test_a_measured_pulse_shapes_the_spectrum(hrp, tmp_path, is_complex):
    time_s = np.arange(-2000, 2000) / 40e9
    pulse = np.exp(-((time_s / 1e-9) ** 2) / 2 + 2j * np.pi * (CENTRE_HZ * (not is_complex) + 50e6) * time_s)
    np.save(tmp_path / "pulse.npy", pulse if is_complex else pulse.real)
    shape = pulse_of(hrp(pulse={"file": "pulse.npy", "sample_rate": "40 GS/s"}))
    offsets_hz = np.array([-400e6, -100e6, 50e6, 500e6])
    expected = np.exp(-2 * (np.pi * 1e-9 * (offsets_hz - 50e6)) ** 2)
    assert np.abs(shape.at(offsets_hz)) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("carrier_hz", "rate", "cause"), [(4e9, "40 GS/s", "no pulse of the channel"), (4e9, "10 GS/s", "not the whole")]
)
def test_a_pulse_of_another_channel_is_refused(hrp, tmp_path, carrier_hz, rate, cause):
    time_s = np.arange(-2000, 2000) / 40e9
    np.save(tmp_path / "pulse.npy", np.exp(-((time_s / 1e-9) ** 2) / 2) * np.cos(2 * np.pi * carrier_hz * time_s))
    with pytest.raises(InputError, match=cause):
        pulse_of(hrp(pulse={"file": "pulse.npy", "sample_rate": rate}))


@pytest.mark.skipif(not DW1000.is_file(), reason="the collection of real files is absent")
def test_a_real_dw1000_frame(hrp, samples, tmp_path):
    """The figures of docs/chip-settings.md. The pulse is the capture's own, from a correlation with its preamble."""
    capture = np.fromfile(DW1000, np.complex64)
    real = samples(capture, 2 * CHIP_HZ)
    mean, offset_hz = real.highest_mean()
    symbol = np.kron(ternary(CODES[11]), np.eye(8)[0])
    pulse = np.fft.ifft(np.fft.fft(capture[20_000 : 20_000 + len(symbol)]) * np.fft.fft(symbol).conj())
    np.save(tmp_path / "pulse.npy", np.roll(pulse, 100 - np.abs(pulse).argmax()))

    keys = {"code": 11, "preamble": 128, "payload": 12}
    real_db = db(real.power(offset_hz, 50e6).max() / mean)
    for settings in (hrp(**keys), hrp(**keys, pulse={"file": "pulse.npy", "sample_rate": "998.4 MS/s"})):
        assert 0 <= db(peak_to_mean(frame_parts(settings, 1.0))) - real_db <= 1.2
