"""Sample recordings: sweeps of the virtual bench, saved as an R&S analyser saves them, and marked as virtual."""

import datetime
import tempfile
from pathlib import Path

from pytest_uwb.api import held
from pytest_uwb.bench.scene import Condition
from pytest_uwb.bench.spectrum import Piece
from pytest_uwb.methods.density import worst_millisecond
from pytest_uwb.methods.peaks import peak_sweep
from pytest_uwb.methods.two_step import prescan
from pytest_uwb.run.extensions import Extensions
from pytest_uwb.run.setup import BenchChoice, load_setups
from pytest_uwb.run.station import Station
from pytest_uwb.span import GHz, MHz, Span, kHz

_DETECTORS = {"rms": "RMS", "peak": "MAX PEAK"}


def export_traces(starter: Path, extensions: Extensions) -> dict[str, str]:
    """Return the text of each trace file that `init --recordings` names, by its path."""
    (setup,) = load_setups([starter / "device.yaml"], BenchChoice(), extensions, datetime.date.today())
    mode, permitted = setup.device.modes[0], Span(6 * GHz, 8.5 * GHz)
    with tempfile.TemporaryDirectory() as folder:
        station = Station(setup, Path(folder))
        try:
            bench = station.bench(mode, Condition())
            spectra = {
                "rms": worst_millisecond(bench, permitted, mode),
                "floor": worst_millisecond(bench.with_device("unpowered"), permitted, mode),
                "peak": held(bench, permitted, peak_sweep(bench, mode, 50 * MHz, (3 * MHz, 50 * MHz))),
                "scan-30M-1G": prescan(bench, Span(30 * MHz, 1 * GHz), mode, 100 * kHz),
                "scan-1G-18G": prescan(bench, Span(1 * GHz, 18 * GHz), mode, 1 * MHz),
                "scan-18G-26G": prescan(bench, Span(18 * GHz, 26 * GHz), mode, 1 * MHz),
            }
        finally:
            station.close()
    return {f"traces/{name}.dat": _text(*spectrum.whole().pieces) for name, spectrum in spectra.items()}


def _text(piece: Piece) -> str:
    settings = piece.settings
    header = [
        "Type;FSW-43 VIRTUAL;",
        "Mode;ANALYZER;",
        f"Start;{settings.span.low:.0f};Hz",
        f"Stop;{settings.span.high:.0f};Hz",
        "Level Offset;0;dB",
        f"RBW;{settings.rbw_hz:.0f};Hz",
        f"VBW;{settings.vbw_hz:.0f};Hz",
        f"SWT;{settings.sweep_time_s:.6g};s",
        "x-Unit;Hz;",
        "y-Unit;dBm;",
        "Trace;1;",
        "Trace Mode;MAX HOLD;",
        f"Detector;{_DETECTORS[str(settings.detector)]};",
        f"Values;{len(piece.reading)};",
    ]
    rows = (f"{x:.0f};{y:.2f};" for x, y in zip(piece.frequency_hz, piece.reading, strict=True))
    return "\n".join([*header, *rows, ""])
