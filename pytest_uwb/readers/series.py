"""What every reader of traces and tables returns."""

from dataclasses import dataclass
from typing import Literal

from pytest_uwb.arrays import Floats
from pytest_uwb.readers.patterns.pattern import Pattern


@dataclass(frozen=True, eq=False)
class Series:
    """One trace, table column or S-parameter of a file. A field is None where the file does not state it."""

    name: str
    x: Floats  # in x_unit, or as written where that is None
    y: Floats  # as written
    x_unit: Literal["Hz", "s"] | None = None
    y_unit: str | None = None  # dBm, dBuV, dBuV/m, dBmV, dBm/MHz, dBm/Hz, dB, dBi, dB/m, W, V, or as written
    rbw_hz: float | None = None  # as the instrument names the filter
    rbw_is_6db: bool = False  # an EMI filter, whose 3 dB width is narrower by a factor of √2
    vbw_hz: float | None = None  # infinite where the detector bypasses the video filter
    detector: str | None = None  # rms, peak, sample, quasi-peak, average, normal or negative-peak
    detector_as_written: str | None = None
    trace_mode: str | None = None  # max-hold, clear-write, average or min-hold
    sweep_time_s: float | None = None
    centre_hz: float | None = None  # of a zero-span trace
    corrections: tuple[str, ...] = ()  # level offsets and transducers that the instrument has applied
    instrument: str | None = None
    simulated: bool = False  # exported from the virtual bench
    x_unit_as_written: str | None = None  # such as MHz, where that is not x_unit
    radians: Floats | None = None  # the phase of an S-parameter
    sweeps: int | None = None  # the sweep count or average count of the header; None also for 0, which is continuous
    warnings: tuple[str, ...] = ()  # about what the file states and the reader did not understand
    doubts: tuple[str, ...] = ()  # why the instrument itself does not trust its levels
    attenuation_db: float | None = None  # at the input, which the levels allow for
    is_line_list: bool = False  # single readings, such as a peak table, which say nothing of what lies between them
    pattern: Pattern | None = None  # set where the rows are directions, not frequencies
