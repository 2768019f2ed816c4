"""Each family of oscilloscope export, all of the same samples."""

from contextlib import suppress

import numpy as np
import pytest

from pytest_uwb.errors import InputError
from pytest_uwb.readers.waveforms import scope_text
from pytest_uwb.readers.waveforms.captures import is_waveform, read_channels, read_waveform

VOLTS = [round(0.4 * np.sin(n + 1), 4) for n in range(24)]
STEP, START = 25e-12, -2e-10


def rows(template):
    return "".join(template.format(n=n, t=START + n * STEP, v=v, mv=v * 1e3) + "\n" for n, v in enumerate(VOLTS))


def beside():
    settings = ["Record Length,24,Points", "Sample Interval,2.5E-11,s", ",,", "Source,CH2,", "Vertical Units,V,"]
    lines = zip(settings + [",,"] * 19, rows("{t:.6E},{v:.4f},").splitlines(), strict=True)
    return "".join(f"{setting},{row}\n" for setting, row in lines)


LAYOUTS = {
    "infiniivision": "x-axis,1\nsecond,Volt\n" + rows("{t:+.5E},{v:+.5E}"),
    "infiniium": "Revision:,0\nPoints:,24\nXInc:,2.5E-11\nXOrg:,-2E-10\nYUnits:,Volt\nMax Bandwidth:,13E9\nData:,\n"
    + rows("{v:.4f}"),
    "tektronix beside": beside(),
    "tektronix above": "Model,MSO64\nHorizontal Units,s\nSample Interval,2.5e-11\nRecord Length,24\n"
    "Vertical Units,V\n,\nTIME,CH1\n" + rows("{t:.4e},{v:.4f}"),
    "lecroy": "LECROYWP804HD,1,Waveform\nSegments,1,SegmentSize,24\nSegment,TrigTime,TimeSinceSegment1\n"
    "#1,03-Feb-2025 09:30:00,0\nTime,Ampl\n" + rows("{t:.7e},{v:.4f}"),
    "rigol": "X,CH1,Start,Increment,\nSequence,Volt,-2.0e-10,2.5e-11,\n" + rows("{n},{v:.6e},"),
    "bare": rows("{t:.6g},{v:.4f}"),
    "values only": rows("{v:.4f}"),
    "headed": "Bench 2\nTime (s),Channel A (mV)\n" + rows("{t:.4e},{mv:.1f}"),
}
COUNTED = ("infiniium", "tektronix beside", "tektronix above", "lecroy")
SAVED = {
    "as it is": str.encode,
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "European": lambda text: text.replace(",", ";").replace(".", ",").encode("utf-8-sig"),
    "tabs": lambda text: text.replace(",", "\t").replace("\n", "\n\n").upper().encode(),
    "quoted": lambda text: "".join('"' + line.replace(",", '","') + '"\r' for line in text.splitlines()).encode(),
}


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    monkeypatch.setattr(scope_text, "_CHUNK", 10)


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout(save, layout, saved):
    path = save(SAVED[saved](LAYOUTS[layout]))
    assert is_waveform(path)
    waveform = read_waveform(path, sample_rate_hz=4e10 if layout == "values only" else None)
    assert waveform.read(0, waveform.count) == pytest.approx(VOLTS)
    assert (waveform.sample_rate_hz, waveform.clipped) == (pytest.approx(4e10), False)
    assert waveform.bandwidth_hz == (13e9 if layout == "infiniium" else None)
    assert read_channels(path)[0].start_s == pytest.approx(0 if layout == "values only" else START, abs=1e-15)


def test_traces_and_tables_are_not_waveforms(export, save):
    assert not is_waveform(save(export.text))


@pytest.mark.parametrize(
    "text",
    [
        "Time (s),Level (dBm)\n" + rows("{t},{v}"),
        "RBW,1 MHz\nTime (s),Level (V)\n" + rows("{t},{v}"),
        rows("{n}e-8,-6{n}.5"),
        rows("{n}e-3,{v}"),
        rows("1.{n:02},{v}"),
        rows("-6{n}.5"),
        "",
        "\x00\x01\x02",
    ],
    ids=range(8),
)
def test_nor_are_these(save, text):
    assert not is_waveform(save(text))


@pytest.mark.parametrize("mark", ["inf", "-Inf", "9.9E+37"])
def test_an_overrange_mark_is_clipping(save, mark):
    waveform = read_waveform(save(LAYOUTS["tektronix above"].replace(f"{VOLTS[7]:.4f}", mark)))
    assert waveform.clipped and np.abs(waveform.read(0, 24)).max() <= 0.4


@pytest.mark.parametrize(
    ("layout", "old", "new", "message"),
    [
        ("values only", "", "", "state `sample_rate:`"),
        ("bare", f"{VOLTS[11]:.4f}", "NaN", ":12: this row holds NaN"),
        ("values only", f"{VOLTS[0]:.4f}", "NaN", ":1: this row holds NaN"),
        ("bare", f"{VOLTS[11]:.4f}", "9.91E+37", ":12: this row holds NaN"),
        ("bare", f"{VOLTS[11]:.4f}", "", ":13: .* evenly spaced"),
        ("bare", f"{VOLTS[11]:.4f}", "1,2", ":12: expected a row of samples"),
        ("bare", f"5e-11,{VOLTS[10]:.4f}\n", "", ":11: .* evenly spaced"),
        ("rigol", f"10,{VOLTS[10]:.6e},\n", "", "evenly spaced"),
        ("tektronix above", "Interval,2.5e-11", "Interval,2e-11", "not that of the rows"),
        ("tektronix above", "Units,V", "Units,A", "in A, not in volts"),
        ("tektronix beside", "CH2", "Glitch Capture CH2", "peak-detect"),
        ("lecroy", "Segments,1", "Segments,2", "2 segments"),
        ("lecroy", "Size,24", "Size,25", "says 25 samples, but the file has 24: it is cut short"),
    ],
)
def test_faults_are_named(save, layout, old, new, message):
    with pytest.raises(InputError, match=message):
        read_waveform(save(LAYOUTS[layout].replace(old, new)))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_bad_first_sample_is_not_taken_for_a_title(save, layout):
    first = next(text for text in ("+3.36600E-01", "3.366000e-01", "0.3366", "336.6") if text in LAYOUTS[layout])
    with pytest.raises(InputError):
        read_waveform(save(LAYOUTS[layout].replace(first, "0.3x6", 1)), sample_rate_hz=4e10)


def test_times_without_samples_at_the_ends(save):
    text = LAYOUTS["infiniivision"].replace("Volt\n", "Volt\n-2.25E-10,\n") + "+4.0E-10,\n"
    assert read_waveform(save(text)).count == 24


def test_times_with_too_few_digits(save):
    text = "Sample Interval,2.5e-11\nTIME,CH1\n" + "".join(f"{1e-7 + n * STEP:.3e},{v}\n" for n, v in enumerate(VOLTS))
    assert read_waveform(save(text)).sample_rate_hz == 4e10


@pytest.mark.parametrize("layout", LAYOUTS)
def test_cut_anywhere(save, layout):
    text = LAYOUTS[layout]
    for length in [*range(0, len(text), 11), *range(len(text) - 14, len(text))]:
        with suppress(InputError):
            waveform = read_waveform(save(text[:length]), sample_rate_hz=4e10)
            count = 24 if layout in COUNTED else waveform.count
            sure = count if count >= 8 else count - 1  # fewer rows give no pattern that shows missing digits
            assert waveform.read(0, waveform.count)[:sure] == pytest.approx(VOLTS[:sure])
