"""From an exported file and its entry in the device file to traces with known settings."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import TypeVar

import numpy as np

from pytest_uwb.arrays import Floats, to_db
from pytest_uwb.calibration.propagation import DBUV_TO_DBM, FREE_SPACE_DB_OHM
from pytest_uwb.declare.device import Recording
from pytest_uwb.declare.model import KeyProblem
from pytest_uwb.instruments.traces import Settings, Trace, Unit
from pytest_uwb.measurands.spectrum import bin_edges
from pytest_uwb.readers.files import Reader, read_file
from pytest_uwb.readers.select import pick
from pytest_uwb.readers.series import Series
from pytest_uwb.span import Span, hertz, seconds

T = TypeVar("T", str, float)

_TO_DBM = {"dBm": 0.0, "dBW": 30.0, "dBuV": DBUV_TO_DBM, "dBmV": DBUV_TO_DBM + 60}
HOLE = 1.5  # a step of this many usual steps has points missing
PLAUSIBLE_DBM = (-250.0, 100.0)


@dataclass(frozen=True, eq=False)
class Export:
    """A stretch of a recorded trace with no hole in it."""

    trace: Trace
    file: Path
    corrected: str = ""  # what the instrument has applied already
    warnings: tuple[str, ...] = ()
    simulated: bool = False
    instrument: str | None = None
    states_sweeps: bool = False  # the header has the sweep count that is in the trace's settings
    is_line: bool = False  # one reading from a list of lines


def read_exports(recording: Recording, readers: Sequence[Reader]) -> list[Export]:
    """Raises KeyProblem where the device file's entry is at fault, and InputError where the file is."""
    found = read_file(recording.file, readers)
    # An analyser's traces each name their detector, so all can serve. Bare columns cannot be told apart.
    every = recording.column is None and all(series.detector for series in found)
    if every and recording.detector and any(series.detector == recording.detector for series in found):
        found = [series for series in found if series.detector == recording.detector]
    groups = [[series] for series in found] if every else [found]
    picked = [pick(group, recording.file, recording.column, recording.frequency_unit) for group in groups]
    return [_with_input_state(export, series) for series in picked for export in _exports(series, recording)]


def _with_input_state(export: Export, series: Series) -> Export:
    """Add what the header says of the analyser's input: its attenuation, and that it was overloaded or uncalibrated."""
    settings = replace(export.trace.settings, attenuation_db=series.attenuation_db)
    doubts = tuple(f"{export.file.name}: {doubt}" for doubt in series.doubts)
    return replace(export, trace=replace(export.trace, settings=settings, doubts=doubts))


def _exports(series: Series, recording: Recording) -> list[Export]:
    name = recording.file.name
    warnings = [f"{name}: {text}" for text in series.warnings]
    rbw_hz = _agreed(series.rbw_hz, recording.rbw_hz, "rbw", name)
    detector = _agreed(series.detector, recording.detector if series.detector != "average" else None, "detector", name)
    if series.detector == "average" and recording.detector == "rms":  # some makers' RMS is an average of power
        detector = "rms"
        warnings.append(
            f"{name} names its detector {series.detector_as_written}; the device file states that it is RMS"
        )
    if rbw_hz and series.rbw_is_6db and detector != "quasi-peak":
        rbw_hz /= math.sqrt(2)
        warnings.append(f"{name} has an EMI filter, whose 3 dB width is {hertz(rbw_hz)}")
    vbw_hz = _agreed(series.vbw_hz, recording.vbw_hz, "vbw", name)
    if vbw_hz is None:
        warnings.append(f"{name} states no VBW; it is taken to be at least the RBW")
    mode = _agreed(series.trace_mode, recording.trace_mode, "trace_mode", name)
    time_s = _agreed(series.sweep_time_s, recording.sweep_time_s, "sweep_time", name)
    level, unit = _levels(series, recording, rbw_hz, warnings)
    if series.is_line_list:
        settings = Settings(Span(0, 0), 1, rbw_hz, vbw_hz, detector, mode, time_s)
        return _lines(series, Trace(series.x, level, settings, unit), recording.file, tuple(warnings))
    if len(series.x) < 2:
        raise KeyProblem(f"{name} has a single point, which covers no range", "file")

    if series.x_unit == "s":
        centre_hz = _agreed(series.centre_hz, recording.centre_hz, "centre", name)
        if centre_hz is None:
            raise KeyProblem(f"{name} is a zero-span trace that does not state its frequency: add centre:", "centre")
        parts = [(slice(None), Span(centre_hz, centre_hz))]
        time_s = time_s or float(np.ptp(bin_edges(series.x)))
    else:
        parts = [(part, Span(*map(float, bin_edges(series.x[part])[[0, -1]]))) for part in _stretches(series.x, rbw_hz)]
        # A lone point has no width, so it is left out. That must not lose the worst reading.
        if parts and level.max() > max(level[part].max() for part, _ in parts):
            where = hertz(series.x[level.argmax()])
            raise KeyProblem(f"the highest point of {name}, at {where}, stands alone between missing rows", "file")
    corrected = ", ".join(series.corrections) or ("levels in dBµV/m" if unit == "dBuV/m" else "")
    exports = []
    for part, span in parts:
        points = len(level[part])
        settings = Settings(span, points, rbw_hz, vbw_hz, detector, mode, time_s and time_s * points / len(level))
        trace = Trace(series.x[part], level[part], replace(settings, sweeps=series.sweeps or 1), unit)
        export = Export(trace, recording.file, corrected, tuple(warnings), series.simulated, series.instrument)
        exports.append(replace(export, states_sweeps=series.sweeps is not None))
    return exports


def _lines(series: Series, whole: Trace, file: Path, warnings: tuple[str, ...]) -> list[Export]:
    """Return each line of a list as a trace of one point, which is as wide as its filter."""
    if whole.settings.rbw_hz is None:
        raise KeyProblem(f"{file.name} is a list of lines that does not state its RBW: add rbw:", "rbw")
    corrected = ", ".join(series.corrections) or ("levels in dBµV/m" if whole.unit == "dBuV/m" else "")
    exports = []
    for at, frequency_hz in enumerate(map(float, whole.x)):
        settings = replace(whole.settings, span=Span(frequency_hz, frequency_hz).widened(whole.settings.rbw_hz / 2))
        trace = Trace(whole.x[at : at + 1], whole.level[at : at + 1], settings, whole.unit)
        exports.append(Export(trace, file, corrected, warnings, series.simulated, series.instrument, is_line=True))
    return exports


def _agreed(in_file: T | None, declared: T | None, key: str, name: str) -> T | None:
    if in_file is None or declared is None:
        return declared if in_file is None else in_file
    if isinstance(in_file, str) or isinstance(declared, str):
        same, shown = in_file == declared, str(in_file)
    else:
        same = math.isinf(in_file) or math.isclose(in_file, declared, rel_tol=0.005)
        shown = seconds(in_file) if key == "sweep_time" else hertz(in_file)
    if not same:
        raise KeyProblem(f"this contradicts the header of {name}, which says {shown}", key)
    return in_file


def _levels(series: Series, recording: Recording, rbw_hz: float | None, warnings: list[str]) -> tuple[Floats, Unit]:
    name, written = recording.file.name, series.y_unit
    unit = _agreed(None if written == "dB" else written, recording.unit, "unit", name)
    if unit is None and written is None:
        unit = "dBm"
        warnings.append(f"{name} states no unit for its levels; they are taken as dBm")
    if unit == "dBuV/m":
        return series.y, "dBuV/m"
    if unit == "dBuA/m":
        return series.y + FREE_SPACE_DB_OHM, "dBuV/m"
    if unit == "dBm/MHz" and rbw_hz and math.isclose(rbw_hz, 1e6):
        unit = "dBm"
    if unit not in (*_TO_DBM, "W", "V"):
        raise KeyProblem(f"the levels of {name} are in {unit or written}: export dBm, dBµV or dBµV/m", "unit")
    if unit in ("W", "V"):
        level = to_db(series.y if unit == "W" else series.y**2 / 50) + 30
    else:
        level = series.y + _TO_DBM[unit]
    if unit != "dBm":
        warnings.append(f"{name} is in {unit}; its readings are converted to dBm across 50 Ω")
    if np.median(level) < PLAUSIBLE_DBM[0] or level.max() > PLAUSIBLE_DBM[1]:
        raise KeyProblem(f"{name} holds {level.min():g} to {level.max():g} dBm, which no analyser reads", "unit")
    return level, "dBm"


def _stretches(frequency_hz: Floats, rbw_hz: float | None) -> list[slice]:
    """Missing rows leave a hole that no point covers."""
    steps = np.diff(frequency_hz)
    near = np.minimum(np.r_[steps[1:], np.inf], np.r_[np.inf, steps[:-1]])
    holes = np.flatnonzero((steps > HOLE * near) & (steps > (rbw_hz or 0) * 1.01)) + 1
    if rbw_hz and steps.max() > 1.2 * steps.min():  # a logarithmic axis: its fine part must not speak for the rest
        holes = np.union1d(holes, np.flatnonzero(np.diff(steps > rbw_hz * 1.01)) + 2)
    return [slice(start, stop) for start, stop in pairwise([0, *holes, len(frequency_hz)]) if stop - start > 1]
