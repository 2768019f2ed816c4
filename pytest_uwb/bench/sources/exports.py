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
from pytest_uwb.tolerances import ALIKE_RATIO, SETTING_RATIO

T = TypeVar("T", str, float)

_TO_DBM = {"dBm": 0.0, "dBW": 30.0, "dBuV": DBUV_TO_DBM, "dBmV": DBUV_TO_DBM + 60}
HOLE = 1.5  # a step of this many usual steps has points missing
UNEVEN_STEPS = 1.2  # from the smallest to the largest step of an axis that is not linear
OHMS = 50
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
    """Return a recording's traces. A fault of its entry raises KeyProblem, and a fault of the file InputError."""
    found = read_file(recording.file, readers)
    # An analyser's traces each name their detector, so all can serve. Bare columns cannot be told apart.
    groups = [found]
    if recording.column is None and all(series.detector for series in found):
        of_detector = [series for series in found if series.detector == recording.detector]
        groups = [[series] for series in of_detector or found]
    picked = [pick(group, recording.file, recording.column, recording.frequency_unit) for group in groups]
    return [export for series in picked for export in _exports(series, recording)]


def _exports(series: Series, recording: Recording) -> list[Export]:
    whole = _whole(series, recording)
    if series.is_line_list:
        return _lines(whole)
    if len(series.x) < 2:
        raise KeyProblem(f"{recording.file.name} has a single point, which covers no range", "file")
    whole = replace(whole, states_sweeps=series.sweeps is not None)
    if series.x_unit == "s":
        return [_zero_span(whole, _agreed(series.centre_hz, recording.centre_hz, "centre", recording.file.name))]
    return _sweeps(whole)


def _whole(series: Series, recording: Recording) -> Export:
    """Return all the points of a series with their settings, but with no span yet."""
    name = recording.file.name
    warnings = [f"{name}: {text}" for text in series.warnings]
    settings = _settings(series, recording, warnings)
    level, unit = _levels(series, recording, settings.rbw_hz, warnings)
    trace = Trace(series.x, level, settings, unit, doubts=tuple(f"{name}: {doubt}" for doubt in series.doubts))
    corrected = ", ".join(series.corrections)
    if not corrected and unit == "dBuV/m":
        corrected = "levels in dBµV/m"
    return Export(trace, recording.file, corrected, tuple(warnings), series.simulated, series.instrument)


def _settings(series: Series, recording: Recording, warnings: list[str]) -> Settings:
    """Return what the header and the device file's entry state together."""
    name = recording.file.name
    rbw_hz = _agreed(series.rbw_hz, recording.rbw_hz, "rbw", name)
    detector = series.detector
    if detector != "average":
        detector = _agreed(detector, recording.detector, "detector", name)
    elif recording.detector == "rms":  # some makers' RMS is an average of power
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
    return Settings(
        span=Span(0, 0),
        points=len(series.x),
        rbw_hz=rbw_hz,
        vbw_hz=vbw_hz,
        detector=detector,
        trace_mode=_agreed(series.trace_mode, recording.trace_mode, "trace_mode", name),
        sweep_time_s=_agreed(series.sweep_time_s, recording.sweep_time_s, "sweep_time", name),
        sweeps=series.sweeps or 1,
        attenuation_db=series.attenuation_db,
    )


def _part(whole: Export, points: slice, span: Span, sweep_time_s: float | None) -> Export:
    trace = whole.trace
    settings = replace(trace.settings, span=span, points=len(trace.x[points]), sweep_time_s=sweep_time_s)
    return replace(whole, trace=replace(trace, x=trace.x[points], level=trace.level[points], settings=settings))


def _zero_span(whole: Export, centre_hz: float | None) -> Export:
    if centre_hz is None:
        cause = f"{whole.file.name} is a zero-span trace that does not state its frequency: add centre:"
        raise KeyProblem(cause, "centre")
    time_s = whole.trace.settings.sweep_time_s or float(np.ptp(bin_edges(whole.trace.x)))
    return _part(whole, slice(None), Span.at(centre_hz), time_s)


def _sweeps(whole: Export) -> list[Export]:
    """Return a sweep for each stretch that has no missing rows."""
    frequency_hz, level, settings = whole.trace.x, whole.trace.level, whole.trace.settings
    stretches = _stretches(frequency_hz, settings.rbw_hz)
    # A lone point has no width, so it is left out. That must not lose the worst reading.
    if stretches and level.max() > max(level[points].max() for points in stretches):
        where = hertz(frequency_hz[level.argmax()])
        cause = f"the highest point of {whole.file.name}, at {where}, stands alone between missing rows"
        raise KeyProblem(cause, "file")
    sweeps = []
    for points in stretches:
        edges_hz = bin_edges(frequency_hz[points])
        time_s = settings.sweep_time_s and settings.sweep_time_s * len(level[points]) / len(level)
        sweeps.append(_part(whole, points, Span(float(edges_hz[0]), float(edges_hz[-1])), time_s))
    return sweeps


def _lines(whole: Export) -> list[Export]:
    """Return each line of a list as a trace of one point, which is as wide as its filter."""
    settings = whole.trace.settings
    if settings.rbw_hz is None:
        raise KeyProblem(f"{whole.file.name} is a list of lines that does not state its RBW: add rbw:", "rbw")
    line = replace(whole, is_line=True)
    return [
        _part(line, slice(at, at + 1), Span.at(frequency_hz).widened(settings.rbw_hz / 2), settings.sweep_time_s)
        for at, frequency_hz in enumerate(whole.trace.x)
    ]


def _agreed(in_file: T | None, declared: T | None, key: str, name: str) -> T | None:
    """Return a setting from the header or from the device file. Where both state it, they must agree."""
    if in_file is None or declared is None:
        return declared if in_file is None else in_file
    if isinstance(in_file, str) or isinstance(declared, str):
        same, shown = in_file == declared, str(in_file)
    else:
        same = math.isinf(in_file) or math.isclose(in_file, declared, rel_tol=SETTING_RATIO - 1)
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
    if unit != "dBm":
        warnings.append(f"{name} is in {unit}; its readings are converted to dBm across {OHMS} Ω")
    return _plausible(_in_dbm(series.y, unit), name), "dBm"


def _in_dbm(level: Floats, unit: str) -> Floats:
    if unit == "W":
        return to_db(level) + _TO_DBM["dBW"]
    if unit == "V":
        return to_db(level**2 / OHMS) + _TO_DBM["dBW"]
    return level + _TO_DBM[unit]


def _plausible(level_dbm: Floats, name: str) -> Floats:
    if np.median(level_dbm) < PLAUSIBLE_DBM[0] or level_dbm.max() > PLAUSIBLE_DBM[1]:
        cause = f"{name} holds {level_dbm.min():g} to {level_dbm.max():g} dBm, which no analyser reads"
        raise KeyProblem(cause, "unit")
    return level_dbm


def _stretches(frequency_hz: Floats, rbw_hz: float | None) -> list[slice]:
    """Return the stretches between missing rows. Those leave a hole that no point covers."""
    steps = np.diff(frequency_hz)
    near = np.minimum(np.r_[steps[1:], np.inf], np.r_[np.inf, steps[:-1]])
    holes = np.flatnonzero((steps > HOLE * near) & (steps > (rbw_hz or 0) * ALIKE_RATIO)) + 1
    if (
        rbw_hz and steps.max() > UNEVEN_STEPS * steps.min()
    ):  # a logarithmic axis: its fine part must not speak for the rest
        holes = np.union1d(holes, np.flatnonzero(np.diff(steps > rbw_hz * ALIKE_RATIO)) + 2)
    return [slice(start, stop) for start, stop in pairwise([0, *holes, len(frequency_hz)]) if stop - start > 1]
