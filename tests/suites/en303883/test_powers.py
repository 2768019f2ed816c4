"""Clauses 5.3.1 and 5.3.3 on the virtual bench, and the worked example of annex F."""

import pytest
from pytest_uwb.drivers import pytest_uwb_drivers

from pytest_uwb.api import Analyser, MHz, Settings, Span
from pytest_uwb.declare.bench import BenchFile
from pytest_uwb.declare.document import read_document
from pytest_uwb.declare.model import validate
from pytest_uwb.instruments.connections import Instruments
from pytest_uwb.measurands.spectrum import channel_power_dbm
from pytest_uwb.simulator.virtual_bench import VirtualBench

DIALECTS = pytest.mark.parametrize(("analyser", "meter"), [("fsw", "nrp"), ("x-series", "u2000x")])
EITHER_SIDE = pytest.mark.parametrize(("offset", "verdict"), [(-0.3, "pass"), (0.3, "fail")])
RANGE = ["6.3 GHz", "6.7 GHz"]
LIMITS = {"mean_eirp": [{"range": RANGE, "max": "-5 dBm"}], "peak_eirp": [{"range": RANGE, "max": "5 dBm"}]}
# Ten microseconds in every hundred: the mean is 10 dB under the peak.
SLOW = {"signal": "pulsed", "repetition_time": "100 µs", "pulse_width": "10 µs", "prf": "10 kHz"}
SLOW |= {"band": ["6.49 GHz", "6.51 GHz"]}


def pulses(power, width="10 µs", prf="10 kHz", **keys):
    return {"type": "pulsed", "frequency": "6.5 GHz", "power": f"{power} dBm", "width": width, "prf": prf, **keys}


@DIALECTS
@EITHER_SIDE
@pytest.mark.parametrize("methods", [("5.3.1.3", "5.3.3.3"), ("5.3.1.4", "5.3.3.4"), ("5.3.1.5", "5.3.3.5")])
def test_mean_and_peak_by_every_method(simulated, small_bench, analyser, meter, offset, verdict, methods):
    bench = small_bench(analyser, meter, path={"chain": [{"gain": "15 dB"}], "range": ["6 GHz", "7 GHz"]})
    mode = SLOW | {"methods": list(methods)}
    run = simulated([pulses(5 + offset)], "-m", "mean_eirp or peak_eirp", limits=LIMITS, mode=mode, bench=bench)
    mean, peak = run.one("mean_eirp"), run.one("peak_eirp")
    assert (mean["method"], peak["method"]) == methods
    assert (mean["value"], peak["value"]) == pytest.approx((-5 + offset, 5 + offset), abs=0.2)
    assert mean["verdict"] == peak["verdict"] == verdict


def test_a_bench_with_only_a_meter_uses_it(simulated, small_bench):
    bench = small_bench(None, "nrp", path={"chain": [{"gain": "15 dB"}]})
    run = simulated([pulses(4)], "-m", "mean_eirp or peak_eirp", limits=LIMITS, mode=SLOW, bench=bench)
    assert [(result["method"], result["verdict"]) for result in run.results()] == [
        ("5.3.1.4", "pass"),
        ("5.3.3.4", "pass"),
    ]


@DIALECTS
@pytest.mark.parametrize("method", ["5.3.3.3", "5.3.3.5"])
def test_a_nanosecond_pulse_that_reads_low_never_passes(simulated, small_bench, analyser, meter, method):
    mode = {"signal": "impulse", "pulse_width": "2 ns", "methods": [method]}
    bench = small_bench(analyser, meter, path={"chain": [{"gain": "20 dB"}]})
    run = simulated([pulses(8, "2 ns", "1 MHz")], "-mpeak_eirp", limits=LIMITS, mode=mode, bench=bench)
    result = run.one("peak_eirp")
    assert result["value"] < 5
    assert (result["verdict"], result["bound"], run.code) == ("inconclusive", "lower", 1)


@DIALECTS
@EITHER_SIDE
def test_a_short_pulse_is_judged_from_its_mean_and_duty_cycle(simulated, small_bench, analyser, meter, offset, verdict):
    emitter = pulses(5 + offset, "9.394 ns", "1 MHz", shape="gaussian")  # the energy of a 10 ns rectangle
    mode = {"signal": "pulsed", "pulse_width": "10 ns", "prf": "1 MHz", "repetition_time": "1 µs"}
    result = simulated([emitter], "-mpeak_eirp", limits=LIMITS, mode=mode, bench=small_bench(analyser)).one()
    assert (result["method"], result["verdict"]) == ("5.3.3.4", verdict)
    assert result["value"] == pytest.approx(5 + offset, abs=0.2)


@pytest.mark.parametrize(("analyser", "loss_db"), [("fsw", 0.0), ("x-series", 0.70)])
def test_a_small_chirp_loss_is_added_back(simulated, small_bench, analyser, loss_db):
    # 5·log10(1 + (2·ln2·89.4 / (π·8²))²) = 0.70 dB in the X-series' widest filter.
    emitter = {"type": "fmcw", "band": ["6.35 GHz", "6.65 GHz"], "power": "4 dBm", "ramp": f"{300 / 89.4} µs"}
    mode = {"signal": "fmcw", "slope": "89.4 MHz/µs", "repetition_time": "10 µs"}
    bench = small_bench(analyser, path={"chain": [{"gain": "15 dB"}]})
    result = simulated([emitter], "-mpeak_eirp", limits=LIMITS, mode=mode, bench=bench).one()
    assert result["value"] == pytest.approx(4, abs=0.2)
    assert result["corrections"][-1]["db"] == pytest.approx(loss_db, abs=0.02)


def test_a_power_with_no_limit_is_information_and_no_pass(simulated):
    run = simulated([pulses(-10)], "-mmean_eirp", mode=SLOW)
    assert (run.one()["verdict"], run.record["verdict"], run.code) == ("info", "incomplete", 1)


@pytest.mark.parametrize("model", ["fsw", "x-series"])
def test_annex_f_through_the_real_drivers(tmp_path, model):
    (tmp_path / "device.yaml").write_text(
        "name: F\nstandards: {en303883: eu-generic}\nantenna: {gain: 0 dBi}\nmodes: [{name: m}]\nsimulation:\n"
        "  common: [{type: pulsed, frequency: 5.5 GHz, power: -20 dBm, width: 250 ns, prf: 400 kHz}]\n"
    )
    (tmp_path / "bench.yaml").write_text(
        f"instruments: {{analyser: {{resource: 'virtual::{model}'}}}}\n"
        "paths: [{name: cable, range: [1 GHz, 10 GHz], method: conducted}]\n"
        "simulation: {analyser: {widest_rbw: 10 MHz}}\n"
    )
    virtual = VirtualBench(tmp_path / "bench.yaml", tmp_path / "device.yaml")
    declared = validate(BenchFile, read_document(tmp_path / "bench.yaml"))
    instruments = Instruments(declared, pytest_uwb_drivers(), open_bench=virtual.start)

    def sweep(span, rbw_hz, detector, time_s):
        analyser = instruments.get("analyser", Analyser)
        analyser.configure(Settings(span, 1001, rbw_hz, 3 * rbw_hz, detector, "clear-write", time_s))
        analyser.start()
        return analyser.fetch()

    try:
        centre = Span(5.5e9, 5.5e9)
        assert sweep(centre, 10 * MHz, "rms", 1001 * 2.5e-6).level.mean() == pytest.approx(-30.55, abs=0.05)
        assert sweep(centre, 10 * MHz, "peak", 1001 * 2.5e-6).level.max() == pytest.approx(-20.00, abs=0.05)
        wide = sweep(centre.widened(20 * MHz), 1 * MHz, "rms", 1.001)
        assert channel_power_dbm(wide.x, wide.level, MHz, 5.48e9, 5.52e9) == pytest.approx(-30.09, abs=0.05)
        for detector in ("rms", "peak"):
            assert sweep(centre.widened(50e3), 10e3, detector, 1.001).level.max() == pytest.approx(-40.00, abs=0.05)
    finally:
        instruments.close()
        virtual.stop()
