import re

import numpy as np
import pytest

from pytest_uwb.errors import InputError
from pytest_uwb.readers.files import read_file
from pytest_uwb.readers.series import Series
from pytest_uwb.readers.text import rows


@pytest.fixture
def edited(exports, save):
    """Reads a layout's sample after replacing pieces of it."""

    def read(layout, *changes):
        text = exports[layout].text
        for old, new in changes:
            assert old in text
            text = text.replace(old, new)
        return read_file(save(text))

    return read


def test_points_and_settings(export, save):
    (trace,) = read_file(save(export.text))
    assert (trace.x.tolist(), trace.y.tolist()) == (export.x, pytest.approx(export.y))
    assert {key: getattr(trace, key) for key in export.settings} == export.settings


@pytest.mark.parametrize(
    ("layout", "old", "new", "phrase"),
    [
        ("rohde_schwarz", "Level Offset;0.0", "Level Offset;12.500000", "level offset 12.5 dB"),
        ("rohde_schwarz", "Freq Offset;0.0", "Freq Offset;1000.0", "frequency offset 1000 Hz"),
        ("rohde_schwarz", "Transducer;OFF", "Transducer;ON", "transducer ON"),
        ("receiver", "Transducer;;;", "Transducer;;HORN;", "transducer HORN"),
        ("x_series", "External Gain,0", "External Gain,-20", "external gain -20"),
        ("x_series", "Trace Math,Off,Off", "Trace Math,Off,Power Diff", "trace maths Power Diff"),
        ("x_series", "Normalize,Off", "Normalize,On", "normalisation On"),
        ("n9340", "Ref Offset,0.0", "Ref Offset,3.0", "level offset 3"),
        ("fieldfox", "! CORRECTION ", "! CORRECTION ON", "correction ON"),
        ("siglent", "Trace Math,OFF", "Apply Corrections,ON\nCorrection2,On", "correction On"),
        ("anritsu", "OFFSET=0.000000", "OFFSET=-6.000000", "level offset -6"),
        ("handheld", "Transducer;- - -", "Transducer;probe.pritrd", "transducer probe.pritrd"),
    ],
)
def test_applied_corrections_are_listed(edited, layout, old, new, phrase):
    assert edited(layout, (old, new))[0].corrections == (phrase,)


def test_corrections_that_are_loaded_but_switched_off(edited):
    assert not edited("siglent", ("Trace Math,OFF", "Apply Corrections,OFF\nCorrection2,On"))[0].corrections


@pytest.mark.parametrize("average_type", ["LogPower(Video)", "Voltage"])
def test_keysight_average_is_rms_only_when_it_averages_power(edited, average_type):
    (trace,) = edited("x_series", ("Power(RMS)", average_type))
    assert (trace.detector, trace.vbw_hz) == ("average", 50e3)


def test_unknown_detector_is_not_guessed(edited):
    (trace,) = edited("rohde_schwarz", ("Detector;RMS", "Detector;AC VIDEO"))
    assert (trace.detector, trace.detector_as_written) == (None, "AC VIDEO")


def test_virtual_bench_is_recognised(edited):
    assert edited("rohde_schwarz", ("FSW-26", "FSW-43 VIRTUAL"))[0].simulated


def test_zero_span_with_auto_peak(save):
    text = "Type;FSV;\nCenter Freq;6,5;GHz\nx-Unit;s;\nTrace 1:;;\nDetector;AUTOPEAK;\nValues;2;\n"
    (trace,) = read_file(save(text + "0;-30,5;-70\n1E-3;-31;-72,5\n"))
    assert (trace.x_unit, trace.centre_hz, trace.detector) == ("s", 6.5e9, "peak")
    assert (trace.x.tolist(), trace.y.tolist()) == ([0, 1e-3], [-30.5, -31])


def test_traces_side_by_side(save):
    text = "Type;FSW;\nx-Unit;Hz;\nTrace;1;;Trace;3\nDetector;RMS;;Detector;MAX PEAK\nValues;2;;Values;2\n"
    traces = read_file(save(text + "100;-50;;100;-40\n200;-51;;200;-41\n"))
    found = [(trace.name, trace.detector, trace.y.tolist()) for trace in traces]
    assert found == [("Trace 1", "rms", [-50, -51]), ("Trace 3", "peak", [-40, -41])]


def test_each_window_has_its_own_settings(save):
    window = "Window;{};\nRBW;{};Hz\nx-Unit;Hz;\nTrace;1;\nValues;2;\n100;-50\n200;-51\n"
    traces = read_file(save("Type;FSW;\n" + window.format(1, 10) + window.format(2, 30)))
    assert [(trace.name, trace.rbw_hz) for trace in traces] == [("Window 1 Trace 1", 10), ("Window 2 Trace 1", 30)]


def test_scans_of_different_bandwidths_are_kept_apart(edited):
    second = "Stop;6100000000;Hz\nRBW;120000;Hz\nScan 2:\nStart;6100000000;Hz\nStop;6275000000.0;Hz"
    parts = edited("receiver", ("Stop;6275000000.0;Hz", second))
    assert [(part.rbw_hz, len(part.x)) for part in parts] == [(120e3, 5), (1e6, 7)]


def test_tektronix_without_frequencies(exports, save):
    sample = exports["tektronix"]
    (trace,) = read_file(save(re.sub(r"(?m),6\d{9}$", "", sample.text)))
    assert (trace.x.tolist(), trace.y.tolist()) == (sample.x, sample.y)


def test_tektronix_emc_display(save):
    text = (
        "EMC-EMI 1,\n[Parameters]\nRBW,,120000,Hz,\n[Trace Parameters]\nScan2 \nscandetector1 Enabled,true,\n"
        "Detector Type,PlusPeak,\nscandetector2 Enabled,true,\nDetector Type,QuasiPeak,\n[Results]\n1,5e7,Hz,31.5\n"
        "[Traces]\n[Trace]\nScan2 ,,dBuVPerMeter,0,0\nNumberPoints,2\nXUnits,Hz\n3e7,20.5\n5e7,31.5\n"
    )
    (trace,) = read_file(save(text))
    assert (trace.y.tolist(), trace.y_unit, trace.detector, trace.rbw_hz) == (
        [20.5, 31.5],
        "dBuV/m",
        "quasi-peak",
        12e4,
    )


@pytest.mark.parametrize(
    ("layout", "old", "new", "cause"),
    [
        ("rohde_schwarz", "Values;12", "Values;13", "says 13 points, but the trace has 12"),
        ("x_series", "Points,12", "Points,11", "says 11 points"),
        ("x_series", "-41.91", "-1000", "never swept"),
        ("receiver", "TRACE 3:\nTrace Mode;BLANK;", "TRACE 3:\nTrace Mode;VIEW;", "cut short"),
        ("fieldfox", "END\n", "", "END is missing"),
        ("fieldfox", "SA Max Hold", "SA Blank", "every trace in the file is blank"),
        ("anritsu", "# Data Done\n", "", "cut short"),
        ("n9340", "6275000000.0,-63.72,\n", "", "cut short"),
        ("tektronix", "XStop,6275000000", "XStop,7000000000", "neither column"),
        ("esa", "-6.37200e+01\n", "-6.372", "inside its last number"),
    ],
)
def test_incomplete_files_are_refused(edited, layout, old, new, cause):
    with pytest.raises(InputError, match=cause):
        edited(layout, (old, new))


@pytest.mark.parametrize("bad", ["nan", "9.91e37", "-4x.5", "", "1e999", "-41.5,7"])
def test_a_bad_cell_deep_in_a_long_file_is_named_by_line(save, bad):
    lines = ["Frequency [Hz],Level [dBm]", *(f"{1000 + n},-41.5" for n in range(3000))]
    lines[1776] = f"2775,{bad}"
    with pytest.raises(InputError) as caught:
        read_file(save("\n".join(lines)))
    assert caught.value.line == 1777


def test_limits(save, monkeypatch):
    with pytest.raises(InputError, match="line is too long"):
        read_file(save("-41.5," * 10_000))
    monkeypatch.setattr(rows, "MAX_ROWS", 100)
    with pytest.raises(InputError, match="too many rows"):
        read_file(save("1,2\n" * 101))


def test_lab_readers_come_first_and_are_checked(exports, save):
    path = save(exports["plain"].text)
    own = Series("own", np.array([1.0]), np.array([2.0]))
    assert read_file(path, [lambda _: None, lambda _: [own]]) == [own]
    assert read_file(path, [lambda _: None])[0].name == "Level"
    with pytest.raises(InputError, match="not finite"):
        read_file(path, [lambda _: [Series("own", own.x, own.y * np.nan)]])
    with pytest.raises(InputError, match="failed: ValueError"):
        read_file(path, [lambda _: [float("level")]])


@pytest.mark.parametrize(
    ("layout", "after", "line", "sweeps"),
    [
        ("rohde_schwarz", "SWT;0.012;s\n", "Sweep Count;20;\n", 20),
        ("rohde_schwarz", "SWT;0.012;s\n", "Sweep Count;0;\n", None),
        ("x_series", "RBW,1000000\n", "Average Count,100\n", 100),
        ("x_series", "RBW,1000000\n", "", None),
    ],
)
def test_stated_sweep_count(exports, save, layout, after, line, sweeps):
    (series,) = read_file(save(exports[layout].text.replace(after, after + line)))
    assert series.sweeps == sweeps
