"""A scope's text export is not always real volts over seconds."""

import numpy as np
import pytest

from pytest_uwb.errors import InputError
from pytest_uwb.readers.files import read_file
from pytest_uwb.readers.waveforms.captures import is_waveform, read_waveform
from pytest_uwb.span import Span

IQ = np.round(np.exp(1j * np.arange(20)) / 2, 6)


def rows(*columns):
    return "".join(",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


def above(settings, values, step=1e-9):
    header = f"Model,MSO\nSample Interval,{step}\nRecord Length,{len(values)}\n{settings}\nTIME,CH1\n"
    return header + rows(np.arange(len(values)) * step, values)


def beside(unit, step):
    settings = ['"Record Length",20,"Points"', f'"Sample Interval",{step},{unit}', *[",,"] * 18]
    return rows(settings, np.arange(20) * step, -40 - np.arange(20))


@pytest.mark.parametrize(
    "text",
    [
        above("Vertical Units,V\nIQ_centerFrequency,6e9\nIQ_rbw,1e6", IQ.view(float), step=0.5e-9),
        "Center Frequency,6,GHz\nTime (ns),I (V),Q (V)\n" + rows(range(20), IQ.real, IQ.imag),
        "# Centre: 6 GHz\n# Sample rate: 1 GHz\nReal,Imag\n" + rows(IQ.real, IQ.imag),
    ],
    ids=["alternating rows", "with times", "with a rate"],
)
def test_i_and_q_are_one_complex_channel(save, text):
    waveform = read_waveform(save(text), full_scale_dbm=10 * np.log10(20))
    assert waveform.read(0, waveform.count) == pytest.approx(IQ) and waveform.band == Span(5.5e9, 6.5e9)


def test_half_a_pair_is_refused(save):
    with pytest.raises(InputError, match="their number is odd"):
        read_waveform(save(above("IQ_span,1e9", IQ.view(float)[:-1])))


@pytest.mark.parametrize(
    "text", [beside("Hz", 1e8), above("Horizontal Units,Hz", -40 - np.arange(20), step=1e8)], ids=["beside", "above"]
)
def test_an_fft_is_a_spectrum(save, text):
    path = save(text)
    assert not is_waveform(path)
    (series,) = read_file(path)
    assert (series.x_unit, series.x[-1], series.y[-1]) == ("Hz", 19e8, -59)


@pytest.mark.parametrize(
    "text", [beside("ns", 0.5), above("Horizontal Units,ns", IQ.real, 0.5)], ids=["beside", "above"]
)
def test_the_horizontal_unit_counts(save, text):
    assert read_waveform(save(text)).sample_rate_hz == 2e9


def test_an_unknown_horizontal_unit_is_named(save):
    with pytest.raises(InputError, match="'UI', which is neither a time nor a frequency"):
        read_waveform(save(above("Horizontal Units,UI", IQ.real)))


def test_keys_that_change_the_level_are_not_dropped(save):
    settings = "Vertical Offset,0.2\nyOffset,0.2\nExternal Attenuation,20,dB\nProbe Attenuation,10\nFixture Loss,3"
    waveform = read_waveform(save(above(settings, IQ.real)))
    assert waveform.corrections == ("external loss 20 dB",)
    assert ["probe factor of 10" in waveform.warnings[0], "Fixture Loss: 3" in waveform.warnings[1]] == [True, True]
