"""An analyser's start, stop, centre and span, and the couplings between them."""

from typing import ClassVar

from pytest_uwb.simulator.instruments.mixers import WAVEGUIDES
from pytest_uwb.simulator.instruments.scpi import ScpiInstrument
from pytest_uwb.simulator.instruments.syntax import choice, within

MIN_SPAN_HZ = 10.0  # except for zero span


class TunedInstrument(ScpiInstrument):
    """An instrument whose start, stop, centre and span follow each other."""

    clips: ClassVar[bool]  # a value out of range is moved into it, not refused
    max_frequency_hz: ClassVar[float]

    def waveguide(self) -> str | None:
        """Return the band of the external mixer, or None while the RF input is selected."""
        raise NotImplementedError

    def define(self) -> None:
        self._max_frequency_hz = self.world.reality.analyser.max_frequency_hz or self.max_frequency_hz
        self._range_hz: tuple[float, float] | None = None
        self.values.update(start=0.0, stop=self._max_frequency_hz)
        self.command(
            "[SENSe:]FREQuency:STARt", self._set_start, lambda text: self._frequency_reply(text, self.values["start"])
        )
        self.command(
            "[SENSe:]FREQuency:STOP", self._set_stop, lambda text: self._frequency_reply(text, self.values["stop"])
        )
        self.command(
            "[SENSe:]FREQuency:CENTer", self._set_centre, lambda text: self._frequency_reply(text, self.centre_hz)
        )
        self.command("[SENSe:]FREQuency:SPAN", self._set_span, lambda _: self.span_hz)
        self.setting("[SENSe:]FREQuency:OFFSet", "frequency_offset", 0.0, within(-1e12, 1e12))

    def tuning_range(self) -> tuple[float, float]:
        waveguide = self.waveguide()
        return (WAVEGUIDES[waveguide].low, WAVEGUIDES[waveguide].high) if waveguide else (0.0, self._max_frequency_hz)

    @property
    def span_hz(self) -> float:
        return float(self.values["stop"] - self.values["start"])

    @property
    def centre_hz(self) -> float:
        return float(self.values["stop"] + self.values["start"]) / 2

    def _frequency_reply(self, text: str, present_hz: float) -> float:
        return within(*self.tuning_range())(choice("MINimum", "MAXimum")(text)) if text else present_hz

    def _set_start(self, text: str) -> None:
        """Set the start frequency, and move the stop frequency if it is in the way."""
        low_hz, high_hz = self.tuning_range()
        start_hz = min(within(low_hz, high_hz, clip=self.clips)(text), high_hz - MIN_SPAN_HZ)
        self._set_edges(start_hz, max(self.values["stop"], start_hz + MIN_SPAN_HZ))

    def _set_stop(self, text: str) -> None:
        low_hz, high_hz = self.tuning_range()
        stop_hz = max(within(low_hz, high_hz, clip=self.clips)(text), low_hz + MIN_SPAN_HZ)
        self._set_edges(min(self.values["start"], stop_hz - MIN_SPAN_HZ), stop_hz)

    def _set_centre(self, text: str) -> None:
        """Set the centre frequency, and narrow the span if it does not fit."""
        low_hz, high_hz = self.tuning_range()
        centre_hz = within(low_hz, high_hz, clip=self.clips)(text)
        self._tune(centre_hz, min(self.span_hz, 2 * (centre_hz - low_hz), 2 * (high_hz - centre_hz)))

    def _set_span(self, text: str) -> None:
        """Set the span, and move the centre frequency if it does not fit."""
        low_hz, high_hz = self.tuning_range()
        span_hz = within(0, high_hz - low_hz, clip=self.clips)(text)
        span_hz = span_hz and max(span_hz, MIN_SPAN_HZ)
        self._tune(min(max(self.centre_hz, low_hz + span_hz / 2), high_hz - span_hz / 2), span_hz)

    def _tune(self, centre_hz: float, span_hz: float) -> None:
        self._set_edges(centre_hz - span_hz / 2, centre_hz + span_hz / 2)

    def _set_edges(self, start_hz: float, stop_hz: float) -> None:
        self.values.update(start=start_hz, stop=stop_hz)
        self.apply_couplings()

    def apply_couplings(self) -> None:
        """Select the full span when the input changes."""
        if self._range_hz != self.tuning_range():
            self._range_hz = self.values["start"], self.values["stop"] = self.tuning_range()

    def reset(self) -> None:
        self._range_hz = None
        super().reset()
