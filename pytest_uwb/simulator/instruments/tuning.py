"""An analyser's start, stop, centre and span, and how they give way to each other."""

from typing import ClassVar

from pytest_uwb.simulator.instruments.mixers import WAVEGUIDES
from pytest_uwb.simulator.instruments.scpi import ScpiInstrument
from pytest_uwb.simulator.instruments.syntax import choice, within

NARROWEST_HZ = 10.0  # but for zero span


class TunedInstrument(ScpiInstrument):
    clips: ClassVar[bool]  # a value out of range is moved into it, not refused
    top_hz: ClassVar[float]

    def waveguide(self) -> str | None:
        """The band of the external mixer, if that is the input."""
        raise NotImplementedError

    def define(self) -> None:
        self._top_hz = self.world.reality.analyser.max_frequency_hz or self.top_hz
        self._range_hz: tuple[float, float] | None = None
        self.values.update(start=0.0, stop=self._top_hz)
        self.command("[SENSe:]FREQuency:STARt", self._start_at, lambda text: self._end(text, self.values["start"]))
        self.command("[SENSe:]FREQuency:STOP", self._stop_at, lambda text: self._end(text, self.values["stop"]))
        self.command("[SENSe:]FREQuency:CENTer", self._centre_on, lambda text: self._end(text, self.centre_hz))
        self.command("[SENSe:]FREQuency:SPAN", self._widen, lambda _: self.span_hz)
        self.setting("[SENSe:]FREQuency:OFFSet", "frequency_offset", 0.0, within(-1e12, 1e12))

    def tuning_range(self) -> tuple[float, float]:
        waveguide = self.waveguide()
        return (WAVEGUIDES[waveguide].low, WAVEGUIDES[waveguide].high) if waveguide else (0.0, self._top_hz)

    @property
    def span_hz(self) -> float:
        return float(self.values["stop"] - self.values["start"])

    @property
    def centre_hz(self) -> float:
        return float(self.values["stop"] + self.values["start"]) / 2

    def _end(self, text: str, present_hz: float) -> float:
        return within(*self.tuning_range())(choice("MINimum", "MAXimum")(text)) if text else present_hz

    def _start_at(self, text: str) -> None:
        """The stop gives way."""
        low_hz, high_hz = self.tuning_range()
        start_hz = min(within(low_hz, high_hz, clip=self.clips)(text), high_hz - NARROWEST_HZ)
        self._cover(start_hz, max(self.values["stop"], start_hz + NARROWEST_HZ))

    def _stop_at(self, text: str) -> None:
        low_hz, high_hz = self.tuning_range()
        stop_hz = max(within(low_hz, high_hz, clip=self.clips)(text), low_hz + NARROWEST_HZ)
        self._cover(min(self.values["start"], stop_hz - NARROWEST_HZ), stop_hz)

    def _centre_on(self, text: str) -> None:
        """The span gives way."""
        low_hz, high_hz = self.tuning_range()
        centre_hz = within(low_hz, high_hz, clip=self.clips)(text)
        self._tune(centre_hz, min(self.span_hz, 2 * (centre_hz - low_hz), 2 * (high_hz - centre_hz)))

    def _widen(self, text: str) -> None:
        """The centre gives way."""
        low_hz, high_hz = self.tuning_range()
        span_hz = within(0, high_hz - low_hz, clip=self.clips)(text)
        span_hz = span_hz and max(span_hz, NARROWEST_HZ)
        self._tune(min(max(self.centre_hz, low_hz + span_hz / 2), high_hz - span_hz / 2), span_hz)

    def _tune(self, centre_hz: float, span_hz: float) -> None:
        self._cover(centre_hz - span_hz / 2, centre_hz + span_hz / 2)

    def _cover(self, start_hz: float, stop_hz: float) -> None:
        self.values.update(start=start_hz, stop=stop_hz)
        self.changed()

    def changed(self) -> None:
        """Another input starts with its full span."""
        if self._range_hz != self.tuning_range():
            self._range_hz = self.values["start"], self.values["stop"] = self.tuning_range()

    def reset(self) -> None:
        self._range_hz = None
        super().reset()
