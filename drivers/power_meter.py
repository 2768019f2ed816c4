"""What the power sensors share."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from typing import ClassVar, Literal

import numpy as np

from pytest_uwb.arrays import to_db
from pytest_uwb.instruments.roles import PowerMeter
from pytest_uwb.instruments.traces import Settings, Trace
from pytest_uwb.span import Span, seconds

from .operation import Operation
from .scpi import Scpi, mismatches
from .setting import Setting, Value, integer, number

FREQUENCY = Setting("SENS:FREQ")

# In watts, a reading below the sensor's zero shows as negative; in dBm it would be hidden.
FIXED_SETTINGS: dict[Setting, Value] = {
    Setting("INIT:CONT"): False,
    Setting("TRIG:SOUR"): "IMM",
    Setting("UNIT:POW"): "W",
}

MIN_MEAN_TIME_S = 20e-3  # a shorter mean is too noisy
MAX_PEAK_TIME_S = 1.0  # a longer peak measurement is made of several
MAX_PLAUSIBLE_W = 1e3
FREQUENCY_TOLERANCE = 1e-4  # a share of the frequency
MIN_AVERAGING_SHARE = 0.999  # of the time asked for: a sensor rounds its aperture
MIN_GATE_SHARE = 1e-3  # of the time asked for. A shorter gate would need too many repeats
FLOAT_ROUNDING = 1e-9


class Sensor(Scpi, PowerMeter):
    """A power sensor that speaks SCPI. The class variables are the maker's commands."""

    aperture: ClassVar[Setting]
    max_aperture_s: ClassVar[float]
    count: ClassVar[Setting]
    mean_mode: ClassVar[Mapping[Setting, Value]]

    fixed: dict[Setting, Value]  # set once, and checked again with every reading

    @abstractmethod
    def _prepare_peak(self, duration_s: float) -> tuple[float, float | None]:
        """Set up a peak measurement. Return its time in seconds and the video bandwidth in Hz, as in force."""

    @abstractmethod
    def _peak_watts(self) -> float:
        """Return the highest power of the last acquisition in watts."""

    def measure(self, frequency_hz: float, detector: Literal["rms", "peak"], duration_s: float) -> Trace:
        if detector == "peak" and not self.has_peak:
            raise self.error("this sensor measures only mean power")
        if not duration_s > 0:
            raise self.error(f"cannot measure for {duration_s} s")
        tuned_hz = number(self.read([FREQUENCY], after={FREQUENCY: frequency_hz})[FREQUENCY])
        if not math.isclose(tuned_hz, frequency_hz, rel_tol=FREQUENCY_TOLERANCE):
            raise self.error(f"its frequency correction is for {tuned_hz:g} Hz, not {frequency_hz:g} Hz")
        vbw_hz = None
        if detector == "rms":
            time_s = self._prepare_mean(duration_s)
            self.finish(self._start(time_s))
            watts = number(self.ask("FETC?")[0].split(",")[0])
        else:
            watts, time_s, vbw_hz = self._measure_peak(duration_s)
        if abs(watts) > MAX_PLAUSIBLE_W:
            raise self.error(f"it reads {watts:g} W, which is impossible")
        doubts = mismatches(self.fixed, self.read(self.fixed))
        if watts <= 0:
            doubts.append(f"the sensor reads {watts:.3g} W: the signal is below its noise, or it needs zeroing")
        span = Span(frequency_hz, frequency_hz)
        settings = Settings(span, points=1, vbw_hz=vbw_hz, detector=detector, sweep_time_s=time_s)
        return Trace(np.array([frequency_hz]), to_db([watts * 1e3]), settings, doubts=tuple(doubts))

    def zero(self) -> None:
        self.send_slow("CAL:ZERO:AUTO ONCE")

    def _measure_peak(self, duration_s: float) -> tuple[float, float, float | None]:
        """Return the highest power in watts, the time measured in seconds, and the video bandwidth in Hz."""
        gate_s, vbw_hz = self._prepare_peak(min(duration_s, MAX_PEAK_TIME_S))
        repeats = math.ceil(duration_s / gate_s * (1 - FLOAT_ROUNDING))
        watts = -math.inf
        for _ in range(repeats):
            self._acquire_peak(gate_s)
            watts = max(watts, self._peak_watts())
        return watts, gate_s * repeats, vbw_hz

    def _prepare_mean(self, duration_s: float) -> float:
        """Set up a mean over a whole multiple of `duration_s`, and return its time in seconds."""
        total_s = duration_s * math.ceil(MIN_MEAN_TIME_S / duration_s)
        # Some sensors round the count to a power of two.
        count = 2 ** max(0, math.ceil(math.log2(total_s / self.max_aperture_s)))
        self.set_and_verify(self.mean_mode)
        values = {self.aperture: total_s / count, self.count: count}
        replies = self.read(values, after=values)
        time_s = number(replies[self.aperture]) * integer(replies[self.count])
        if time_s < duration_s * MIN_AVERAGING_SHARE:
            raise self.error(f"it averages over {seconds(time_s)}, but {seconds(duration_s)} is needed")
        return time_s

    def _start(self, time_s: float) -> Operation:
        # A chopped sensor measures each aperture twice.
        return self.begin(["*CLS", "INIT:IMM"], time_s, 4 * time_s + 1)

    def _acquire_peak(self, time_s: float) -> None:
        self.finish(self._start(time_s))

    def _set_time(self, setting: Setting, wanted_s: float) -> float:
        """Set a time, or the nearest that the sensor has, and return it in seconds as read back."""
        self.set_nearest(setting, wanted_s)
        time_s = number(self.read([setting])[setting])
        if time_s < wanted_s * MIN_GATE_SHARE:
            raise self.error(f"{setting} reads {time_s:g} s, not {wanted_s:g} s")
        return time_s
