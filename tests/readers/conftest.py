"""Small exports in each maker's layout, all of the same trace."""

import argparse
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import pytest

from pytest_uwb.commands import inspect as command
from pytest_uwb.readers.files import Reader

X = [6_000_000_000 + 25_000_000 * index for index in range(12)]
Y = [-61.25, -58.53, -47.75, -44.12, -42.68, -41.91, -42.37, -43.06, -45.44, -52.89, -60.11, -63.72]


@dataclass
class Export:
    """A file's text, and what was written into it."""

    layout: str
    text: str
    settings: dict[str, object]
    x: list[int]
    y: list[float]


def rows(template: str) -> str:
    points = enumerate(zip(X, Y, strict=True))
    return "".join(template.format(n=n, x=x, mhz=x / 1e6, y=y) + "\n" for n, (x, y) in points)


LAYOUTS: dict[str, tuple[str, dict[str, object]]] = {
    "rohde_schwarz": (
        "Type;FSW-26;\nVersion;5.10;\nDate;03.Feb 2025;\nMode;ANALYZER;\nTransducer;OFF;\n"
        "Center Freq;6137500000.0;Hz\nFreq Offset;0.0;Hz\nLevel Offset;0.0;dB\nRBW;1000000.0;Hz\nVBW;3000000.0;Hz\n"
        "SWT;0.012;s\nWindow;1;Frequency Sweep\nx-Unit;Hz;\ny-Unit;dBm;\n"
        "Trace;1;\nTrace Mode;MAX HOLD;\nDetector;RMS;\nValues;12;\n" + rows("{x};{y}"),
        {"rbw_hz": 1e6, "vbw_hz": 3e6, "sweep_time_s": 0.012, "detector": "rms", "trace_mode": "max-hold"},
    ),
    "receiver": (
        "Type;ESW-44;\nMode;Receiver;\nx-Unit;Hz;\ny-Unit;dBµV;\nTransducer;;;;\n"
        "Scan 1:\nStart;6000000000.0;Hz\nStop;6275000000.0;Hz\nRBW;1000000.0;Hz\n"
        "TRACE 1:\nTrace Mode;BLANK;\nTRACE 2:\nTrace Mode;CLR/WRITE;\nDetector;QUASI PEAK;\nValues;12;\n"
        + rows("{x};{y};")
        + "TRACE 3:\nTrace Mode;BLANK;\n",
        {"name": "Trace 2", "y_unit": "dBuV", "rbw_hz": 1e6, "rbw_is_6db": True, "detector": "quasi-peak"},
    ),
    "x_series": (
        "AllTrace\nSwept SA\nA.33.03,N9030B\n550 ,01\nNumber of Points,12\nSweep Time,0.012\n"
        "Start Frequency,6000000000\nStop Frequency,6275000000\nAverage Type,Power(RMS)\nRBW,1000000\n"
        "RBW Filter BW,3dB\nVBW,50000\nRef Level Offset,0\nExternal Gain,0\nTrace Type,Clearwrite,Maxhold\n"
        "Detector,Normal,Average\nTrace Math,Off,Off\nTrace Math Offset,0,0\nNormalize,Off\n"
        "Trace Name,Trace1,Trace2\nX Axis Units,Hz\nY Axis Units,dBm\nDATA\n" + rows("{x},-1000,{y}"),
        {"name": "Trace2", "instrument": "N9030B", "rbw_hz": 1e6, "detector": "rms", "vbw_hz": float("inf")},
    ),
    "esa": (
        " 02/03/25   09:30:00,C:\\TRACE001.CSV\nModel:   ,E4407B\nResolution Bandwidth:   ,1000000,Hz\n"
        "Sweep Time:   ,1.2e-02,Sec\nNum Points:   ,0012\n\n,Trace 1,Trace 2\nHz,dBm,dBm\n"
        + rows("{x}.000, -2.14748e+03, {y:.5e}"),
        {"name": "Trace 2", "rbw_hz": 1e6, "sweep_time_s": 0.012, "detector": None},
    ),
    "n9340": (
        "File:,/usb/B1.CSV\nRef,0.00dBm,Ref Offset,0.0\nStart Freq,6000000000.0,Stop Freq,6275000000.0\n"
        "VBW,300000.0,AUTO,RBW,1000000.0,MAN\nVBW/RBW,0.30,AUTO,Sweep Time,0.012,AUTO\n"
        "Trace Data:(Unit:dBm)\nFrequency(Hz),Trace1(MAX HOLD),\n" + rows("{x}.0,{y},"),
        {"rbw_hz": 1e6, "vbw_hz": 3e5, "sweep_time_s": 0.012, "trace_mode": "max-hold"},
    ),
    "fieldfox": (
        "! FILETYPE CSV\n! MODEL N9952A\n! CORRECTION \n! DATA Freq,SA Blank,SA Max Hold\n! FREQ UNIT Hz\n"
        "! DATA UNIT dBm\nBEGIN\n" + rows("{x},0,{y}") + "END\n",
        {"instrument": "N9952A", "rbw_hz": None, "trace_mode": "max-hold"},
    ),
    "siglent": (
        "Machine Module,SSA3075X,3.2\nY Axis Unit,dBm\nNumber of Points,12\nSweep Time,12000.0,Auto\n"
        "Start Frequency,+6.0E+09\nStop Frequency,+6.275E+09\nRBW,1000000.0,Manual\nTrace Math,OFF\n"
        "Trace Name,Trace A\nTrace Type,Blank\nTrace Name,Trace B\nTrace Type,Max Hold\nTrace Detector,Pos Peak\n"
        "Trace Data\n" + rows("{x},{y}") + "Trace Name,Trace C\nTrace Type,Blank\n",
        {"name": "Trace B", "rbw_hz": 1e6, "sweep_time_s": None, "detector": "peak", "trace_mode": "max-hold"},
    ),
    "tektronix": (
        "Spectrum,2/3/2025 9:30:00 AM\n[Parameters]\nResolution Bandwidth,1000000,Hz\nRBW Window Type,Kaiser,\n"
        "[Trace Parameters]\nTrace 2\nDetection,MinusPeak,\n"
        "[Trace Parameters]\nTrace 1\nFunction,MaxHold,\nDetection,PlusPeak,\n[Traces]\n[Trace]\n"
        "Trace 1,,dBm,-1,-1\nNumberPoints,12\nXStart,6000000000,Hz\nXStop,6275000000,Hz\n" + rows("{y},{x}"),
        {"rbw_hz": 1e6, "rbw_is_6db": False, "detector": "peak", "trace_mode": "max-hold"},
    ),
    "anritsu": (
        "<ANRITSU>\nMODEL=MS2720T\n# Begin TRACE A Setup\nRBW=1.000000\nREF_LEVEL_OFFSET=0.000000\n"
        "DETECTION=1.000000\nUI_DATA_POINTS=12.000000\nZERO_SPAN_RBW=0.100000\n# Setup Done\n# Begin TRACE A Data\n"
        + rows("P_{n}={y:.6f} , {mhz:.6f} MHz")
        + "\n# Data Done\n",
        {"y_unit": None, "rbw_hz": 1e6, "detector": None, "instrument": "MS2720T"},
    ),
    "rigol": ("Trace1,\nFreq,,Amp,,\n" + rows("   {x},Hz,   {y}, dBm,"), {"rbw_hz": None}),
    "handheld": (
        "Instrument;FPH\nRBW;1;MHz\nSWT;12;ms\nTrace Detector;RMS\nRef Offset;0;dB\nPrimary Transducer;- - -\n\n"
        "Frequency [Hz];Magnitude [dBm]\n" + rows("{x};{y}").replace(".", ","),
        {"rbw_hz": 1e6, "sweep_time_s": 0.012, "detector": "rms"},
    ),
    "plain": ("3 February 2025\nFrequency (MHz),Level (dBm)\n" + rows("{mhz},{y}"), {"name": "Level"}),
    "touchstone": ("! One port\n# MHz S DB R 50\n" + rows("{mhz} {y} 15.0"), {"name": "S11", "y_unit": "dB"}),
}


@pytest.fixture(scope="session")
def exports() -> dict[str, Export]:
    usual = {"x_unit": "Hz", "y_unit": "dBm", "corrections": (), "simulated": False}
    return {name: Export(name, text, usual | settings, X, Y) for name, (text, settings) in LAYOUTS.items()}


@pytest.fixture(scope="session", params=LAYOUTS)
def export(request: pytest.FixtureRequest, exports: dict[str, Export]) -> Export:
    return exports[request.param]


@pytest.fixture(scope="session")
def save(tmp_path_factory: pytest.TempPathFactory) -> Callable[[str | bytes], Path]:
    """Writes a file, over the last one. Its name gives no hint of its layout."""
    path = tmp_path_factory.mktemp("readers") / "saved.bin"

    def write(content: str | bytes) -> Path:
        path.write_bytes(content.encode("utf-8") if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def inspect(capsys: pytest.CaptureFixture[str]) -> Callable[..., str]:
    """What `pytest-uwb inspect` prints."""

    def run(path: Path, *flags: str, readers: Sequence[Reader] = ()) -> str:
        command.add_arguments(parser := argparse.ArgumentParser())
        assert command.show(parser.parse_args([str(path), *flags]), readers) == 0
        return capsys.readouterr().out

    return run
