"""What an instrument hands over: raw readings with the settings that were really in force."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from pytest_uwb.arrays import Floats
from pytest_uwb.span import Span, hertz, seconds

Unit = Literal["dBm", "dBuV/m"]


@dataclass(frozen=True)
class Settings:
    """An analyser's settings, as asked for or as read back. None means that a file does not state it."""

    span: Span  # of no width in zero span
    points: int
    rbw_hz: float | None = None  # the 3 dB width; with the quasi-peak detector, the CISPR filter's 6 dB width
    vbw_hz: float | None = None  # infinite where the detector bypasses the video filter
    detector: str | None = None  # rms, peak, sample or quasi-peak; anything else as the instrument names it
    trace_mode: str | None = None  # clear-write, max-hold or average
    sweep_time_s: float | None = None  # of one sweep. Asking for None asks for the analyser's coupled time
    sweeps: int = 1
    attenuation_db: float | None = None
    mixer: str | None = None  # the waveguide band of an external mixer. Its conversion loss stays in the reading
    signal_id: bool = False  # with a mixer: also take the reference sweep, on which images lie elsewhere

    @property
    def dwell_s(self) -> float | None:
        return self.sweep_time_s and self.sweep_time_s / self.points

    def described(self) -> dict[str, str]:
        words = {
            "span": f"zero, at {self.span}" if self.span.width == 0 else str(self.span),
            "RBW": self.rbw_hz and hertz(self.rbw_hz),
            "VBW": self.vbw_hz and ("bypassed" if self.vbw_hz == float("inf") else hertz(self.vbw_hz)),
            "detector": self.detector,
            "trace mode": self.trace_mode,
            "points": str(self.points),
            "sweep time": self.sweep_time_s and seconds(self.sweep_time_s),
            "sweeps": self.sweeps > 1 and str(self.sweeps),
            "mixer": self.mixer and f"{self.mixer.upper()} band",
            "attenuation": self.attenuation_db is not None and f"{self.attenuation_db:g} dB",
        }
        return {name: str(text) for name, text in words.items() if text}


@dataclass(frozen=True, eq=False)
class Capture:
    """A scope's record: volts = codes × volts_per_code + offset_v."""

    codes: NDArray[np.int8] | NDArray[np.int16]
    sample_rate_hz: float
    volts_per_code: float
    offset_v: float
    clipped: bool


@dataclass(frozen=True, eq=False)
class Trace:
    """One raw trace. A power meter's reading is a trace of one point, with no RBW."""

    x: Floats  # Hz; in zero span, seconds
    level: Floats
    settings: Settings
    unit: Unit = "dBm"
    reference: Floats | None = None  # the reference sweep of signal identification
    overloaded: bool = False
    doubts: tuple[str, ...] = ()  # why the levels cannot be trusted, such as the instrument's own uncalibrated flag
    events: tuple[tuple[float, str], ...] = ()  # what the bench did during a zero-span sweep, and when
    capture: Capture | None = None  # a scope's record
