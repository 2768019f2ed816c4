"""A unit or key that a file states is understood, or named in a refusal or a warning."""

import json
import subprocess
import sys

import pytest

from pytest_uwb.errors import InputError
from pytest_uwb.readers.calibration_table import read_table
from pytest_uwb.readers.files import read_file

TRACE = "Frequency (MHz),Level (dBm)\n6000,-50\n6001,-45\n6002,-52\n"


def gain(heading, title=""):
    return f"{title}Freq [GHz],{heading}\n6,10\n7,20\n"


@pytest.mark.parametrize(
    "text",
    [
        gain("RealizedGainTotal []"),
        gain("Gain (linear)"),
        gain("Gain [ratio]"),
        gain("Gain (numeric)"),
        gain("Gain (W/W)"),
        gain("linear gain"),
        gain("mag(GainTotal)"),
        gain("Gain", "Antenna gain (linear)\n"),
        gain("Gain", "Units: linear\n"),
    ],
)
def test_a_gain_as_a_ratio_is_converted(save, text):
    table = read_table(save(text), "antenna_gain")
    assert table.y == pytest.approx([10, 13.0103]) and "is a ratio" in table.warnings[0]


@pytest.mark.parametrize(
    ("text", "dbi"),
    [(gain("dB(GainTotal) []"), 10), (gain("dBd gain"), 12.15), (gain("Gain", "Horn gain in dBd\n"), 12.15)],
)
def test_a_gain_in_decibels_is_not(save, text, dbi):
    assert read_table(save(text), "antenna_gain").y[0] == pytest.approx(dbi)


@pytest.mark.parametrize(
    ("heading", "quantity", "cause"),
    [
        ("Loss (linear)", "loss", "a ratio of powers or of voltages"),
        ("Loss (Np)", "loss", "is in Np"),
        ("Loss (dB/m)", "loss", "is in dB/m"),
        ("Gain (dBic)", "antenna_gain", "is in dBic"),
        ("Gain (%)", "antenna_gain", "is in %"),
        ("AF (1/m)", "antenna_factor", "is in 1/m"),
    ],
)
def test_a_unit_that_cannot_be_converted_is_refused(save, heading, quantity, cause):
    with pytest.raises(InputError, match=cause):
        read_table(save(gain(heading)), quantity)


def test_an_unknown_unit_is_named(save):
    assert "'bels' is no known unit" in read_table(save(gain("Gain (bels)")), "antenna_gain").warnings[0]


@pytest.mark.parametrize(
    "line",
    [
        "Fixed Offset,10,dB",
        "Ref Level Offset: -10 dB",
        "# Amplitude offset = 3.5",
        "External Gain,20",
        "Ext Attenuation (dB),6",
        "Transducer,HORN_A",
        "Correction,On",
    ],
)
def test_an_applied_correction_is_known(save, line):
    assert read_file(save(f"{line}\n{TRACE}"))[0].corrections


@pytest.mark.parametrize("line", ["Fixture Compensation,On", "Mixer Loss,22", "Trim,1.5,dB", "Input Impedance,75"])
def test_an_unknown_key_that_may_change_the_level_is_named(save, inspect, line):
    (warning,) = json.loads(inspect(save(f"{line}\n{TRACE}"), "--json"))["warnings"]
    assert line.partition(",")[0] in warning


@pytest.mark.parametrize("line", ["Ref Offset,0,dB", "Attenuation,10,dB", "Reference Level,-10,dBm", "Transducer,OFF"])
def test_a_key_without_effect_is_quiet(save, line):
    (series,) = read_file(save(f"{line}\n{TRACE}"))
    assert (series.corrections, series.warnings) == ((), ())


@pytest.mark.parametrize(
    "text",
    [
        "No.,Frequency,Amplitude\n1,6GHz,-50dBm\n2,6001 MHz,-45dBm\n3,6.002e9Hz,-52dBm\n",
        "Point;Freq (MHz);Level (dBm)\n7;6000;-50\n8;6001;-45\n9;6002;-52\n",
        "Name,Frequency (MHz),Status,Level (dBm)\na,6000,ok,-50\nb,6001,ok,-45\nc,6002,ok,-52\n",
        "Start,Stop,RBW,Points\n6e9,6.002e9,1e6,3\n\n" + TRACE,
    ],
    ids=["units in the cells", "a running number", "text columns", "a table in the header"],
)
def test_only_the_frequencies_and_levels_are_data(save, text):
    (series,) = read_file(save(text))
    assert (list(series.x), list(series.y), series.y_unit) == ([6e9, 6.001e9, 6.002e9], [-50, -45, -52], "dBm")


def test_each_range_of_a_scan_table_has_its_own_bandwidth(save):
    table = "Start Frequency,Stop Frequency,RBW\n30e6,31e6,120000\n31e6,33e6,1000000\n"
    found = read_file(save(f"{table}\nFrequency (MHz),Level (dBuV)\n30,1\n31,2\n32,3\n33,4\n"))
    assert [(list(one.y), one.rbw_hz) for one in found] == [([1, 2], 120e3), ([3, 4], 1e6)]


def test_a_signal_list_has_a_series_for_each_detector(save):
    text = (
        "SIG,MRK,FREQ,PEAK AMPL,QPD AMPL,PEAK LL1 DELTA,RBW\n1,True,5e7,40,---,-3,120000\n2,False,9e7,41,38,-2,120000\n"
    )
    found = [(one.detector, list(one.x), list(one.y), one.is_line_list) for one in read_file(save(text))]
    assert found == [("peak", [5e7, 9e7], [40, 41], True), ("quasi-peak", [9e7], [38], True)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"%PDF-1.7\n\x01", "a PDF document"), (b"\x1f\x8b\x08\0", "compressed"), (b"A\0\x01\0" * 2000, "a binary file")],
    ids=["pdf", "gzip", "like UTF-16"],
)
def test_a_binary_file_is_refused_as_one(save, content, cause):
    with pytest.raises(InputError, match=cause):
        read_file(save(content))


def test_a_closed_pipe_gives_no_traceback(save):
    command = [sys.executable, "-c", "from pytest_uwb.cli import main; main()", "inspect", str(save(TRACE))]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
