"""Sample recordings: sweeps of the virtual bench, saved as an R&S analyser saves them, and marked as virtual."""

import datetime
import tempfile
from dataclasses import replace
from pathlib import Path

from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.scene import Scene
from pytest_uwb.bench.spectrum import Piece
from pytest_uwb.procedures.max_hold import max_hold_until_stable
from pytest_uwb.run.extensions import Extensions
from pytest_uwb.run.loading import load_setups
from pytest_uwb.run.station import Station
from pytest_uwb.run.trust import BenchChoice
from pytest_uwb.span import GHz, MHz, Span, kHz, ms

_DETECTORS = {"rms": "RMS", "peak": "MAX PEAK"}


def export_traces(starter: Path, extensions: Extensions) -> dict[str, str]:
    """Return the text of each trace file that `init --recordings` names, by its path."""
    (setup,) = load_setups([starter / "device.yaml"], BenchChoice(), extensions, datetime.date.today())
    mode, permitted = setup.device.modes[0], Span(6 * GHz, 8.5 * GHz)
    period_s = mode.repetition_time_s
    mean = Sweep(detector="rms", rbw_hz=1 * MHz, hold=True, max_step=1, dwell_s=1 * ms, period_s=period_s)
    peak = Sweep(detector="peak", rbw_hz=50 * MHz, hold=True, step=0.1, dwell_s=period_s, period_s=period_s)
    scan = replace(peak, rbw_hz=1 * MHz, step=1.0)
    with tempfile.TemporaryDirectory() as folder:
        station = Station(setup, Path(folder))
        try:
            bench = station.bench(mode, Scene(mode.name))
            spectra = {
                "rms": max_hold_until_stable(bench, permitted, mean),
                "floor": max_hold_until_stable(bench.with_device("unpowered"), permitted, mean),
                "peak": max_hold_until_stable(bench, permitted, peak),
                "scan-30M-1G": max_hold_until_stable(bench, Span(30 * MHz, 1 * GHz), replace(scan, rbw_hz=100 * kHz)),
                "scan-1G-18G": max_hold_until_stable(bench, Span(1 * GHz, 18 * GHz), scan),
                "scan-18G-26G": max_hold_until_stable(bench, Span(18 * GHz, 26 * GHz), scan),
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
