"""The quasi-peak detector, against the pulse response that CISPR 16-1-1 asks of bands C and D."""

import math

import numpy as np
import pytest

from pytest_uwb.span import MHz, Span, kHz

RATE, AT = 400 * kHz, Span(100 * MHz, 100 * MHz)


@pytest.fixture
def read(baseband):
    def level(envelope, periodic):
        return baseband(envelope, RATE, periodic, AT.low).sweep(AT, 120 * kHz, "quasi-peak")

    return level


def impulses(prf_hz, count=1):
    return np.tile(np.roll(np.arange(round(RATE / prf_hz)) == 0, 100), count)


@pytest.mark.parametrize(("samples", "periodic"), [(40, True), (400_000, False)])
def test_a_sine_reads_its_power(read, samples, periodic):
    reading = read(np.full(samples, 0.1), periodic)
    assert reading.level_dbm == pytest.approx([-20], abs=0.02)
    assert not reading.lower_bound


def test_the_filter_is_named_by_its_6_db_width(read):
    assert read(np.exp(2j * np.pi * 60 * kHz / RATE * np.arange(20)), True).level_dbm == pytest.approx(
        [-6.02], abs=0.02
    )


def test_the_calibration_pulse(read):
    """0.044 µVs at 100 Hz reads as a sine of 66 dBµV, within 1.5 dB. Both are e.m.f., so the load drops out."""
    rms_v = math.sqrt(2) * 0.044e-6 * RATE
    assert read(rms_v * 1e6 * impulses(100), True).level_dbm == pytest.approx([66], abs=1.5)


@pytest.mark.parametrize(("prf", "drop", "within"), [(1000, -8, 1), (20, 9, 1), (10, 14, 1.5), (1, 28.5, 2)])
def test_slower_pulses_read_lower(read, prf, drop, within):
    assert read(impulses(100), True).level_dbm - read(impulses(prf), True).level_dbm == pytest.approx(
        [drop], abs=within
    )


def test_a_single_pulse_at_the_end_still_moves_the_meter(read):
    single = read(impulses(20)[::-1], False)
    assert read(impulses(100), True).level_dbm - single.level_dbm == pytest.approx([31.5], abs=2)
    assert single.lower_bound


def test_the_steady_state_is_where_a_long_capture_ends_up(read):
    assert read(impulses(200, 300), False).level_dbm == pytest.approx(read(impulses(200), True).level_dbm, abs=0.1)


def test_the_meter_is_critically_damped(baseband):
    reading = baseband(np.ones(200_000), RATE, False, AT.low).zero_span(AT.low, 120 * kHz, "quasi-peak", 5)
    t = (reading.x - 1.3e-3) / 0.1  # the capacitor takes about a charge time
    assert 10 ** (reading.level_dbm / 20) == pytest.approx(1 - (1 + t) * np.exp(-t), abs=0.005)
