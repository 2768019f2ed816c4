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

from .scpi import Operation, Scpi, disagreements
from .setting import Setting, Value, number, whole

FREQUENCY = Setting("SENS:FREQ")

# In watts, a reading below the sensor's zero shows as negative; in dBm it would be hidden.
HELD: dict[Setting, Value] = {Setting("INIT:CONT"): False, Setting("TRIG:SOUR"): "IMM", Setting("UNIT:POW"): "W"}

SHORTEST_MEAN_S = 20e-3  # less is all noise
LONGEST_PEAK_S = 1.0  # a longer watch is made of several
MOST_WATTS = 1e3


class Sensor(Scpi, PowerMeter):
    aperture: ClassVar[Setting]
    longest_aperture_s: ClassVar[float]
    count: ClassVar[Setting]
    mean_mode: ClassVar[Mapping[Setting, Value]]

    held: dict[Setting, Value]  # set once, and checked again with every reading

    @abstractmethod
    def _prepare_peak(self, duration_s: float) -> tuple[float, float | None]:
        """Returns the time watched and the video bandwidth, as in force."""

    @abstractmethod
    def _peak_watts(self) -> float: ...

    def measure(self, frequency_hz: float, detector: Literal["rms", "peak"], duration_s: float) -> Trace:
        if detector == "peak" and not self.has_peak:
            raise self.problem("this sensor measures only mean power")
        if not duration_s > 0:
            raise self.problem(f"cannot measure for {duration_s} s")
        tuned_hz = number(self.read([FREQUENCY], after={FREQUENCY: frequency_hz})[FREQUENCY])
        if not math.isclose(tuned_hz, frequency_hz, rel_tol=1e-4):
            raise self.problem(f"its frequency correction is for {tuned_hz:g} Hz, not {frequency_hz:g} Hz")
        vbw_hz = None
        if detector == "rms":
            time_s = self._prepare_mean(duration_s)
            self.finish(self._start(time_s))
            watts = number(self.ask("FETC?")[0].split(",")[0])
        else:
            once_s, vbw_hz = self._prepare_peak(min(duration_s, LONGEST_PEAK_S))
            repeats, watts = math.ceil(duration_s / once_s * (1 - 1e-9)), -math.inf
            for _ in range(repeats):
                self._watch(once_s)
                watts = max(watts, self._peak_watts())
            time_s = once_s * repeats
        if abs(watts) > MOST_WATTS:
            raise self.problem(f"it reads {watts:g} W, which is impossible")
        doubts = disagreements(self.held, self.read(self.held))
        if watts <= 0:
            doubts.append(f"the sensor reads {watts:.3g} W: the signal is below its noise, or it needs zeroing")
        span = Span(frequency_hz, frequency_hz)
        settings = Settings(span, points=1, vbw_hz=vbw_hz, detector=detector, sweep_time_s=time_s)
        return Trace(np.array([frequency_hz]), to_db([watts * 1e3]), settings, doubts=tuple(doubts))

    def zero(self) -> None:
        self.send_slow("CAL:ZERO:AUTO ONCE")

    def _prepare_mean(self, duration_s: float) -> float:
        total_s = duration_s * math.ceil(SHORTEST_MEAN_S / duration_s)
        # Some sensors round the count to a power of two.
        count = 2 ** max(0, math.ceil(math.log2(total_s / self.longest_aperture_s)))
        self.insist(self.mean_mode)
        values = {self.aperture: total_s / count, self.count: count}
        replies = self.read(values, after=values)
        time_s = number(replies[self.aperture]) * whole(replies[self.count])
        if time_s < duration_s * 0.999:
            raise self.problem(f"it averages over {seconds(time_s)}, but {seconds(duration_s)} is needed")
        return time_s

    def _start(self, time_s: float) -> Operation:
        # A chopped sensor measures each aperture twice.
        return self.begin(["*CLS", "INIT:IMM"], time_s, 4 * time_s + 1)

    def _watch(self, time_s: float) -> None:
        self.finish(self._start(time_s))

    def _time_s(self, setting: Setting, wanted_s: float) -> float:
        self.set_nearest(setting, wanted_s)
        time_s = number(self.read([setting])[setting])
        if time_s < wanted_s / 1000:
            raise self.problem(f"{setting} reads {time_s:g} s, not {wanted_s:g} s")
        return time_s
