"""What a capture can answer, its ends, and the work that calls share."""

from dataclasses import replace

import numpy as np
import pytest

from pytest_uwb.errors import NotMeasured
from pytest_uwb.measurands.filters import IMPULSE_BANDWIDTH, NOISE_BANDWIDTH
from pytest_uwb.readers.waveforms.waveform import Waveform
from pytest_uwb.receiver.receiver import Receiver
from pytest_uwb.span import GHz, MHz, Span, kHz, ms, us

NEAR = Span(5990 * MHz, 6010 * MHz)
BAND = Span(6.2 * GHz, 6.8 * GHz)


@pytest.fixture(scope="module")
def noise():
    return Waveform.from_array(np.random.default_rng(2).normal(size=1_000_000).astype(np.float32), 40 * GHz)


def test_coverage_leaves_room_for_the_skirts(baseband, noise):
    assert Receiver(noise).coverage(50 * MHz) == Span(75 * MHz, 19_925 * MHz)
    assert Receiver(replace(noise, bandwidth_hz=8 * GHz)).coverage(2 * MHz) == Span(3 * MHz, 7997 * MHz)
    narrow = baseband(np.ones(1000), 100 * MHz)
    assert narrow.coverage(10 * MHz) == Span(5965 * MHz, 6035 * MHz)
    assert narrow.coverage(50 * MHz) is None
    with pytest.raises(NotMeasured, match=r"leave only 5\.965–6\.035 GHz for 10 MHz"):
        narrow.sweep(Span(6 * GHz, 6.04 * GHz), 10 * MHz, "peak")


def test_an_impulse_at_the_edge_of_coverage_reads_in_full(baseband):
    receiver = baseband(np.arange(1000) == 500, 100 * MHz)
    level = receiver.sweep(receiver.coverage(10 * MHz), 10 * MHz, "peak").level_dbm
    assert level == pytest.approx(np.full(len(level), 20 * np.log10(IMPULSE_BANDWIDTH / 10)), abs=0.05)


def test_a_filter_must_settle_within_the_capture(baseband):
    receiver = baseband(np.ones(1000), 100 * MHz)
    assert receiver.coverage(100 * kHz) is None
    with pytest.raises(NotMeasured, match="needs a capture of 60 µs, and this one lasts 10 µs"):
        receiver.sweep(NEAR, 100 * kHz, "rms")
    with pytest.raises(NotMeasured, match="needs a capture of 1 ms"):
        receiver.zero_span(6 * GHz, 1 * MHz, "rms", 10, duration_s=1 * ms)


@pytest.mark.parametrize(("samples", "level", "short"), [(1000, -10, True), (10_000, 0, False)])
def test_a_capture_shorter_than_the_window_is_a_lower_bound(baseband, samples, level, short):
    reading = baseband(np.ones(samples), 10 * MHz).sweep(Span(6 * GHz, 6 * GHz), 1 * MHz, "rms", window_s=1 * ms)
    assert (reading.level_dbm[0], reading.lower_bound) == (pytest.approx(level, abs=0.01), short)


@pytest.mark.parametrize(("detector", "window"), [("peak", None), ("rms", None), ("rms", 1 * us), ("rms", 25 * us)])
def test_a_carrier_that_the_capture_cuts_makes_no_splatter(detector, window):
    volts = 0.3 + np.sqrt(0.1) * np.cos(2 * np.pi * 6.0003 / 40 * np.arange(1_000_000))
    reading = Receiver(Waveform.from_array(volts, 40 * GHz)).sweep(NEAR, 1 * MHz, detector, window_s=window)
    assert reading.level_dbm.max() == pytest.approx(0, abs=0.05)
    assert reading.level_dbm[np.abs(reading.x - 6.0003 * GHz) > 4 * MHz].max() < -100


@pytest.mark.parametrize("at", [0, 3, 60, 130, 250, -130, -60, -1])
def test_an_impulse_near_an_end_loses_nothing(baseband, at):
    envelope = np.random.default_rng(3).normal(0, 1e-4, 5000)
    envelope[at] = 1
    receiver = baseband(envelope, 100 * MHz)
    peak, mean = (receiver.sweep(NEAR, 1 * MHz, detector).level_dbm.max() for detector in ("peak", "rms"))
    assert peak == pytest.approx(20 * np.log10(IMPULSE_BANDWIDTH / 100), abs=0.05)
    assert mean == pytest.approx(10 * np.log10(NOISE_BANDWIDTH / 100 / 5000), abs=0.05)


@pytest.mark.parametrize("length", [50, 150, 210, 400, 1000])
@pytest.mark.parametrize("direction", [1, -1])
def test_a_burst_that_starts_with_the_capture_keeps_its_energy(baseband, length, direction):
    receiver = baseband((np.arange(10_000) < length)[::direction], 100 * MHz)
    reading = receiver.sweep(receiver.coverage(1 * MHz), 1 * MHz, "rms")
    power = np.trapezoid(10 ** (reading.level_dbm / 10), reading.x) / (NOISE_BANDWIDTH * MHz)
    assert 10 * np.log10(power) == pytest.approx(10 * np.log10(length / 10_000), abs=0.1)


@pytest.mark.parametrize("order", [1, -1])
def test_mean_and_peak_read_the_capture_once(noise, order):
    fetched = []

    def fetch(start, stop):
        fetched.append(stop - start)
        return noise.samples.fetch(start, stop)

    receiver = Receiver(replace(noise, samples=replace(noise.samples, fetch=fetch)))
    for rbw, detector in [(1 * MHz, "rms"), (50 * MHz, "peak")][::order]:
        shared, alone = receiver.sweep(BAND, rbw, detector), Receiver(noise).sweep(BAND, rbw, detector)
        assert shared.level_dbm == pytest.approx(alone.level_dbm, abs=0.01)
    assert sum(fetched) < 1.5 * noise.count  # the ends are looked at first, and blocks overlap


def test_a_wide_sweep_is_its_parts(noise):
    receiver = Receiver(noise, periodic=True)
    whole = receiver.sweep(Span(1 * GHz, 10 * GHz), 1 * MHz, "rms")
    some = receiver.sweep(BAND, 1 * MHz, "rms")
    assert np.interp(some.x, whole.x, whole.level_dbm) == pytest.approx(some.level_dbm, abs=0.02)


def test_a_sweep_has_the_points_that_were_asked_for(noise):
    reading = Receiver(noise).sweep(BAND, 50 * MHz, "peak", points=200)
    assert len(reading.x) >= 200 and (reading.x[0], reading.x[-1]) == (BAND.low, BAND.high)


def test_progress_rises_to_one(noise):
    seen = []
    Receiver(noise).sweep(Span(1 * GHz, 4 * GHz), 1 * MHz, "peak", progress=seen.append)
    assert seen == sorted(seen) and 0 <= seen[0] < 0.6 and seen[-1] == 1


def test_progress_can_stop_the_work(noise):
    def interrupt(done):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        Receiver(noise).sweep(BAND, 1 * MHz, "peak", progress=interrupt)
