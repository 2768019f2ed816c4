"""A radar that sends the chirps of its settings file, against closed forms."""

import numpy as np
import pytest

from pytest_uwb.declare.settings.radar import Ramp
from pytest_uwb.simulator.emitters.radar_frame import ramp_emitters
from pytest_uwb.simulator.samples import Record, sampled
from pytest_uwb.simulator.world import Arrival

# Ramps of 40 µs over 400 MHz, one in each 100 µs, on transmitter 1 and then on `mask`. 20 of them start each 10 ms.
SCRIPT = """channelCfg 15 7 0
profileCfg 0 {start} 60 7 40 {back_off} 0 {slope} {tx_start} 64 2000 0 0 30
chirpCfg 0 0 0 0 0 0 0 1
chirpCfg 1 1 0 0 0 0 0 {mask}
frameCfg 0 1 10 0 10 1 0
"""
WIDE = "simulation: {analyser: {max_frequency: 90 GHz}}"


@pytest.fixture
def radar(rig, tmp_path):
    def bench(start=77, slope=10, mask=2, back_off=0, tx_start=0, **keys):
        text = SCRIPT.format(start=start, slope=slope, mask=mask, back_off=back_off, tx_start=tx_start)
        (tmp_path / "chirps.cfg").write_text(text, encoding="utf-8")
        return rig("{type: chip, settings: {file: chirps.cfg}, level: -20 dBm}", bench=WIDE, **keys)

    return bench


def passes_s(bench, frequency_hz):
    """The times in one frame at which a ramp passes this frequency, from the first after the pause."""
    is_on = bench.sweep(frequency_hz, rbw=10e6, detector="POS", time=0.02, points=20_000) > -30
    rises_s = np.flatnonzero(np.diff(is_on.astype(int)) > 0) * 1e-6
    first = np.diff(rises_s).argmax() + 1
    return np.sort((rises_s - rises_s[first] + 2e-6) % 0.01)[::2] - 2e-6, rises_s[first]


def test_each_chirp_is_sent_at_its_time(radar):
    times_s, _ = passes_s(radar(), 77.2e9)
    assert times_s == pytest.approx(np.arange(20) * 100e-6, abs=1.5e-6)


@pytest.mark.parametrize(("start", "slope", "later_s"), [(77, 10, 20e-6), (77.4, -10, -20e-6)])
def test_a_ramp_rises_or_falls(radar, start, slope, later_s):
    low_s, high_s = (passes_s(radar(start, slope), frequency_hz)[1] for frequency_hz in (77.1e9, 77.3e9))
    assert high_s - low_s == pytest.approx(later_s, abs=1.5e-6)


@pytest.mark.parametrize(
    ("keys", "gains"),
    [({}, (1, 1)), ({"mask": 7}, (1, 9)), ({"mask": 3, "back_off": 0x001400}, (1, 1.21)), ({"mask": 0}, (1, 0))],
)
def test_transmitters_add_in_phase_after_their_back_off(radar, keys, gains):
    bench = radar(**keys)
    mean_mw = 0.01 * sum(gains) * 10 * 40e-6 / 0.01
    assert bench.sweep(77.2e9, 100e6, time=1.01) == pytest.approx(10 * np.log10(mean_mw * 1.0645 / 400), abs=0.05)
    peak_dbm = bench.sweep(77.2e9, 100e6, rbw=10e6, detector="POS", time=1.01).mean()
    assert peak_dbm == pytest.approx(10 * np.log10(0.01 * max(gains)), abs=0.1)


def test_a_transmitter_that_is_on_before_its_ramp_waits_at_the_start_frequency(radar):
    mean_dbm = radar(tx_start=-20).sweep(77e9, time=1.01).mean()
    assert mean_dbm == pytest.approx(10 * np.log10(0.01 * 20 * 20e-6 / 0.01), abs=0.05)


def test_a_scope_samples_each_ramp_from_its_start():
    ramps = [Ramp(start_s, 10e-6, 1.2e9, 1.0e9, 1.0) for start_s in (0.0, 13e-6)]
    arrivals = [Arrival(one, np.ones_like, -np.inf, np.inf) for one in ramp_emitters(ramps, 40e-6, 1.0, 1)]
    volts = sampled(Record(0.0, 4e9, 160_000), arrivals, np.zeros_like, 2e9, np.random.default_rng(0))
    microseconds = volts.reshape(40, 4000)
    assert np.flatnonzero(microseconds.var(axis=1) > 0.04).tolist() == [*range(10), *range(13, 23)]
    strongest_mhz = np.abs(np.fft.rfft(microseconds[[0, 9, 13, 22]])).argmax(axis=1)
    assert strongest_mhz == pytest.approx([1190, 1010, 1190, 1010], abs=10)
