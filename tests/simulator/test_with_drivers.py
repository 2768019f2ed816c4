"""The real drivers against the virtual instruments, through pyvisa on loopback sockets."""

import numpy as np
import pytest
from pytest_uwb.drivers import pytest_uwb_drivers

from pytest_uwb.bench.clock import Clock
from pytest_uwb.bench.link import Link
from pytest_uwb.bench.roles import Identity
from pytest_uwb.bench.traces import Settings
from pytest_uwb.simulator.virtual_bench import VirtualBench
from pytest_uwb.span import Span

ANNEX_F = "{type: pulsed, frequency: 6 GHz, power: -20 dBm, width: 250 ns, prf: 400 kHz}"
CENTRE = Span(6e9, 6e9)


class VirtualClock(Clock):
    def __init__(self, control):
        self.control = control

    def now_s(self):
        return float(self.control.query("SIM:CLOCK?"))

    def sleep(self, duration_s):
        self.control.query(f"SIM:WAIT {duration_s};*OPC?")


@pytest.fixture
def drive(files):
    closing = []

    def connect(role, *args, driver=None, **kwargs):
        bench = VirtualBench(*files(*args, **kwargs))
        resources = bench.start()
        link, control = Link(resources[role]), Link(resources["control"])
        closing.extend([link.close, control.close, bench.stop])
        link.open()
        control.open()
        if driver:
            kind = next(kind for kind in pytest_uwb_drivers() if (kind.name, kind.role) == (driver, role))
        else:
            identity = Identity.parse(link.query("*IDN?"))
            kind = next(kind for kind in pytest_uwb_drivers() if kind.recognises(identity) and kind.role == role)
        found = kind(link, kind.identify(link), bench.instruments[role].declared, VirtualClock(control))
        found.set_up()
        return found

    yield connect
    for close in closing:
        close()


def take(analyser, span, rbw, detector, time=1.0, points=401, **more):
    analyser.configure(Settings(span, points, rbw, 3 * rbw, detector, "max-hold", time, attenuation_db=10, **more))
    analyser.start()
    return analyser.fetch()


@pytest.mark.parametrize(("model", "rms_dbm"), [("fsw", -30.55), ("fsv", -30.55), ("x-series", -30.70)])
def test_annex_f_with_the_last_users_correction_left_on(drive, model, rms_dbm):
    analyser = drive("analyser", ANNEX_F, f"analyser: {model}", bench="simulation: {analyser: {correction: 6 dB}}")
    assert analyser.identity.is_virtual
    # The X-series stops at 8 MHz, where the sum of the lines is 0.15 dB lower.
    assert take(analyser, CENTRE, 10e6, "rms").level == pytest.approx(rms_dbm, abs=0.03)
    assert take(analyser, CENTRE, 10e6, "peak").level == pytest.approx(-20, abs=0.15)
    lines = take(analyser, CENTRE.widened(0.5e6), 10e3, "rms", sweeps=3)
    assert (lines.x[lines.level.argmax()], lines.level.max()) == pytest.approx((6e9, -40), abs=0.1)
    assert not lines.overloaded and not lines.doubts


@pytest.mark.parametrize("model", ["fsw", "x-series"])
def test_quasi_peak_overload_and_haste(drive, model):
    tones = (
        "{type: cw, frequency: 300 MHz, power: -30 dBm}, {type: cw, frequency: 1 GHz, power: 12 dBm, source: receiver}"
    )
    analyser = drive("analyser", tones, f"analyser: {model}")
    assert take(analyser, Span(3e8, 3e8), 120e3, "quasi-peak").level.max() == pytest.approx(-30, abs=0.03)
    assert take(analyser, Span(1e8, 1e9), 10e3, "peak", time=0.01).doubts
    analyser.link.query("SIM:STATE receive;*OPC?")
    assert take(analyser, Span(3e8, 3e8), 1e6, "rms").overloaded


@pytest.mark.parametrize("model", ["nrp", "u2000x"])
def test_power_meters(drive, model):
    meter = drive("power_meter", ANNEX_F, f"power_meter: {model}")
    assert meter.measure(6e9, "rms", 0.01).level == pytest.approx(np.array([-30]), abs=0.02)
    assert meter.measure(6e9, "peak", 0.01).level == pytest.approx(np.array([-20]), abs=0.1)
