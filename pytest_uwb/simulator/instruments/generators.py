"""Signal generators: the R&S SMW and Keysight's MXG."""

from typing import ClassVar

from pytest_uwb.simulator.emitters.carriers import Tone
from pytest_uwb.simulator.emitters.declared import linear
from pytest_uwb.simulator.emitters.emitter import Emitter, Waveform
from pytest_uwb.simulator.emitters.pulses import Pulses
from pytest_uwb.simulator.emitters.spread import NOISE_CREST, NoiseBand
from pytest_uwb.simulator.emitters.train import Train
from pytest_uwb.simulator.instruments.scpi import ScpiInstrument
from pytest_uwb.simulator.instruments.syntax import ScpiError, boolean, choice, number, quoted, within
from pytest_uwb.span import Span

EXTENDED_RANGE_HZ = 110e9
LEVELS_DBM = (-145.0, 30.0)
PULSE_EDGE_S = 2e-9
MIN_PULSE_GAP_S = 20e-9 * 0.999  # a little less than 20 ns, so that rounding never refuses exactly 20 ns


class SignalGenerator(ScpiInstrument):
    """What the generators share: a carrier, pulses and stored waveforms."""

    roles = ("generator",)
    memory: ClassVar[str] = ""  # before a waveform's name
    max_frequency_hz: ClassVar[float]

    def highest_frequency_hz(self) -> float:
        """Return the end of the tuning range in Hz.

        A bench file that names no multiplier may leave it to the generator to feed its antennas at any frequency. The
        generator then stands for one with a levelled frequency extender.
        """
        bench, stated_hz = self.world.bench, self.world.reality.generator.max_frequency_hz
        feeds = [path.substitution for path in bench.paths if path.substitution]
        is_extended = (feeds or bench.victim) and not any(feed.multiplier for feed in feeds)
        return stated_hz or (EXTENDED_RANGE_HZ if is_extended else self.max_frequency_hz)

    def connector_dbm(self) -> float:
        return float(self.values["level"])

    def modulation(self) -> tuple[tuple[float, float] | None, str | None]:
        """Return the pulses' width and period in seconds, and the waveform's name. Each is None while it is off."""
        values = self.values
        pulse_s = (values["width"], values["period"]) if values["pulsed"] else None
        return pulse_s, quoted(values["waveform"]).removeprefix(self.memory) if values["arb"] else None

    def define(self) -> None:
        self._playing: object = None
        frequency = within(100e3, self.highest_frequency_hz(), 0.001)
        self.setting("[SOURce#:]FREQuency[:CW|:FIXed]", "frequency", 1e9, frequency)
        self.setting("OUTPut#[:STATe]", "output", False, boolean)
        self.setting("[SOURce#:]PULM:STATe", "pulsed", False, boolean)
        self.setting("[SOURce#:]PULM:SOURce", "pulse_source", "INT", choice("INTernal"))
        # The level that is shown includes the offset.
        level, values = "[SOURce#:]POWer[:LEVel][:IMMediate]", self.values
        self.setting(f"{level}:OFFSet", "offset", 0.0, within(-100, 100, 0.01))
        self.setting(f"{level}[:AMPLitude]", "level", -30.0, self._shown_level)
        self.command(f"{level}[:AMPLitude]", query=lambda _: values["level"] + values["offset"])

    def _shown_level(self, text: str) -> float:
        return within(*LEVELS_DBM, 0.01)(repr(number(text) - self.values["offset"]))

    def parse_width(self, text: str) -> float:
        return within(20e-9, self.values["period"] - MIN_PULSE_GAP_S, 5e-9)(text)

    def parse_period(self, text: str) -> float:
        return within(self.values["width"] + MIN_PULSE_GAP_S, 100.0, 5e-9)(text)

    def parse_waveform(self, text: str) -> str:
        name = quoted(text)
        if name.removeprefix(self.memory) not in self.world.reality.waveforms:
            raise ScpiError(-256)
        return f'"{name}"'

    def arb_state(self, text: str) -> bool:
        if boolean(text) and self.values["waveform"] == '""':
            raise ScpiError(-221, "no waveform is selected")
        return boolean(text)

    def apply_couplings(self) -> None:
        """A new signal starts at once, with the start of a pulse."""
        signal = (self.values["frequency"], self.connector_dbm(), *self.modulation()) if self.values["output"] else None
        if signal != self._playing:
            self._playing = signal
            self.timeline.change(generator=signal and self._emitter(*signal))

    def _emitter(
        self, frequency_hz: float, level_dbm: float, pulse_s: tuple[float, float] | None, name: str | None
    ) -> Emitter:
        power_mw, bursts = linear(level_dbm), None
        waveform: Waveform = Tone(frequency_hz, power_mw)
        if name:
            stored = self.world.reality.waveforms[name]
            band = Span(frequency_hz, frequency_hz).widened(stored.bandwidth_hz / 2)
            waveform = NoiseBand(band, power_mw / band.width, NOISE_CREST)
            if stored.burst and not pulse_s:
                pulse_s = (stored.burst.length_s, stored.burst.period_s)
            if pulse_s:
                bursts = Train(pulse_s[1], pulse_s[0])
        elif pulse_s:
            waveform = Pulses(frequency_hz, power_mw, *pulse_s, PULSE_EDGE_S)
        return Emitter(waveform, bursts, origin_s=self.timeline.now_s)


class Smw(SignalGenerator):
    """An R&S SMW200A."""

    identity = "Rohde&Schwarz,SMW200A,1412.0000K02/VIRTUAL,5.30.047"
    max_frequency_hz = 67e9

    def define(self) -> None:
        super().define()
        self.setting("[SOURce#:]POWer:POWer", "level", -30.0, within(*LEVELS_DBM, 0.01))
        self.setting(
            "[SOURce#:]POWer:LIMit[:AMPLitude]", "limit", LEVELS_DBM[1], within(*LEVELS_DBM), survives_reset=True
        )
        self.setting("[SOURce#:]PULM:MODE", "pulse_mode", "SING", choice("SINGle"))
        self.setting("[SOURce#:]PULM:TRIGger:MODE", "pulse_trigger", "AUTO", choice("AUTO"))
        self.setting("[SOURce#:]PULM:WIDTh", "width", 2e-6, self.parse_width)
        self.setting("[SOURce#:]PULM:PERiod", "period", 10e-6, self.parse_period)
        self.setting("[SOURce#:]BB:ARBitrary:WAVeform:SELect", "waveform", '""', self.parse_waveform)
        self.setting("[SOURce#:]BB:ARBitrary:STATe", "arb", False, self.arb_state)

    def connector_dbm(self) -> float:
        """The limit does not show in the level's reply."""
        return float(min(self.values["level"], self.values["limit"]))


class Mxg(SignalGenerator):
    """A Keysight MXG."""

    identity = "Agilent Technologies, N5182B, VIRTUAL, B.01.86"
    max_frequency_hz = 6e9
    no_error = '+0,"No error"'
    number_format = "+.13E"
    memory = "WFM1:"

    def define(self) -> None:
        super().define()
        self.setting("OUTPut:MODulation[:STATe]", "modulated", True, boolean)
        self.setting("[SOURce:]POWer:ALC[:STATe]", "levelled", True, boolean)
        self.setting("[SOURce:]PULM:SOURce:INTernal", "pulse_mode", "FRUN", choice("FRUN", "SQUare"))
        self.setting("[SOURce:]PULM:INTernal#:PWIDth", "width", 2e-6, self.parse_width)
        self.setting("[SOURce:]PULM:INTernal#:PERiod", "period", 4e-6, self.parse_period)
        self.setting("[SOURce:]RADio:ARB:WAVeform", "waveform", '""', self.parse_waveform)
        self.setting("[SOURce:]RADio:ARB[:STATe]", "arb", False, self.arb_state)

    def modulation(self) -> tuple[tuple[float, float] | None, str | None]:
        pulse_s, name = super().modulation() if self.values["modulated"] else (None, None)
        if pulse_s and self.values["pulse_mode"] == "SQU":
            pulse_s = (pulse_s[1] / 2, pulse_s[1])
        return pulse_s, name
