"""What an instrument hands over: raw readings with the settings that were really in force."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from pytest_uwb.arrays import Floats
from pytest_uwb.span import Span, hertz, seconds

Unit = Literal["dBm", "dBuV/m"]
Events = tuple[tuple[float, str], ...]  # what the bench did during a sweep, each with its time in seconds


@dataclass(frozen=True)
class Settings:
    """An analyser's settings, as asked for or as read back. None means that a file does not state the setting.

    `span` is in Hz, and has no width in zero span. `points` counts the points of the trace. `rbw_hz` is the 3 dB
    width of the resolution filter; with the quasi-peak detector it is the 6 dB width of the CISPR filter. `vbw_hz`
    is infinite where the detector bypasses the video filter.

    `detector` is "rms", "peak", "sample" or "quasi-peak"; any other has the instrument's own name. `trace_mode` is
    "clear-write", "max-hold" or "average". `sweep_time_s` is the time of one of the `sweeps`; to ask for None is to
    ask for the analyser's coupled time. `attenuation_db` is the input attenuation.

    `mixer` is the waveguide band of an external mixer, whose conversion loss stays in the reading. With
    `signal_id`, the analyser also takes the reference sweep, on which the mixer's images lie elsewhere.
    `mixer_ports`, `mixer_harmonic` and `mixer_bias_a` are as the bench file states them for the mixer.
    """

    span: Span
    points: int
    rbw_hz: float | None = None
    vbw_hz: float | None = None
    detector: str | None = None
    trace_mode: str | None = None
    sweep_time_s: float | None = None
    sweeps: int = 1
    attenuation_db: float | None = None
    mixer: str | None = None
    signal_id: bool = False
    mixer_ports: int | None = None
    mixer_harmonic: int | None = None
    mixer_bias_a: float | None = None

    @property
    def dwell_s(self) -> float | None:
        """The time in seconds that one sweep spends on each point, or None if the sweep time is unknown."""
        return self.sweep_time_s and self.sweep_time_s / self.points

    def described(self) -> dict[str, str]:
        """Return the known settings as text with units, under their names on the front panel."""
        texts = {
            "span": _span_text(self.span),
            "RBW": self.rbw_hz and hertz(self.rbw_hz),
            "VBW": self.vbw_hz and _vbw_text(self.vbw_hz),
            "detector": self.detector,
            "trace mode": self.trace_mode,
            "points": str(self.points),
            "sweep time": self.sweep_time_s and seconds(self.sweep_time_s),
        }
        if self.sweeps > 1:
            texts["sweeps"] = str(self.sweeps)
        if self.mixer:
            texts["mixer"] = f"{self.mixer.upper()} band"
        if self.attenuation_db is not None:
            texts["attenuation"] = f"{self.attenuation_db:g} dB"
        return {name: str(text) for name, text in texts.items() if text}


def _span_text(span: Span) -> str:
    return f"zero, at {span}" if span.width == 0 else str(span)


def _vbw_text(vbw_hz: float) -> str:
    return "bypassed" if vbw_hz == math.inf else hertz(vbw_hz)


@dataclass(frozen=True, eq=False)
class Capture:
    """One record of an oscilloscope: volts = `codes` × `volts_per_code` + `offset_v`.

    The samples are 1 / `sample_rate_hz` seconds apart. `clipped` tells that a sample reached the end of the scale.
    """

    codes: NDArray[np.int8] | NDArray[np.int16]
    sample_rate_hz: float
    volts_per_code: float
    offset_v: float
    clipped: bool


@dataclass(frozen=True, eq=False)
class Trace:
    """One trace as the instrument gave it, before any correction for the path.

    `x` is in Hz, or in seconds in zero span. `level` is in `unit`. `settings` are those that were in force. A power
    meter's reading is a trace of one point, with no RBW.

    `reference` holds the levels of the reference sweep of signal identification. `overloaded` is the instrument's
    overload flag. `doubts` say why the levels cannot be trusted, for example because the instrument shows
    "uncalibrated". `events` list what the bench did during a zero-span sweep, each with its time in seconds.
    `capture` is the record of an oscilloscope. `warnings` are for the reader of the report, and change no verdict.
    """

    x: Floats
    level: Floats
    settings: Settings
    unit: Unit = "dBm"
    reference: Floats | None = None
    overloaded: bool = False
    doubts: tuple[str, ...] = ()
    events: Events = ()
    capture: Capture | None = None
    warnings: tuple[str, ...] = ()
