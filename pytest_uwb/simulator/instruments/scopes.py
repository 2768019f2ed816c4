"""Oscilloscopes: two Tektronix DPOs, a Keysight Infiniium and an R&S RTP."""

from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from pytest_uwb.arrays import Floats
from pytest_uwb.simulator import if_output, samples
from pytest_uwb.simulator.instruments.scpi import ScpiInstrument
from pytest_uwb.simulator.instruments.syntax import ScpiError, block, boolean, choice, count, nearest, number, within

MAX_RECORD_POINTS = 100_000_000
SCREEN_FILL = 0.8  # of the screen, by the highest sample, where no full scale is stated
NOISE = 0.002  # RMS, of the full scale


def _decades(*steps: float) -> list[float]:
    return [step * 10.0**power for power in range(3, 10) for step in steps]


class Oscilloscope(ScpiInstrument):
    """What the oscilloscopes share: a record of samples, with noise, quantisation and clipping."""

    roles = ("scope",)
    rates_hz: ClassVar[list[float]]
    rail: ClassVar[int]  # the highest code
    channel_name: ClassVar[str]

    def define(self) -> None:
        self.options = self.world.reality.scope
        self._random = self.world.random(self.role)
        self._record: samples.Record | None = None
        self._digitised: tuple[NDArray[np.float32], float] | None = None

    def rate(self, text: str) -> float:
        return nearest(self.rates_hz, clip=True)(text)

    def acquire(self) -> None:
        self._record = samples.Record(self._trigger_s(), self.values["rate"], self.values["points"])
        self._digitised, self.busy_until_s = None, self._record.end_s

    def _trigger_s(self) -> float:
        """Return when a record starts: at once, or with the device's next trigger."""
        now_s, period_s = self.timeline.now_s, self.options.trigger_period_s
        if period_s is None:
            return now_s
        return now_s + period_s - (now_s - self.world.device_origin_s) % period_s

    @property
    def record(self) -> samples.Record:
        if self._record is None or self.timeline.now_s < self._record.end_s:
            raise ScpiError(-230)
        return self._record

    def codes_and_scale(self) -> tuple[NDArray[np.float32], float]:
        """Return the record's codes, and the volts of one code."""
        if self._digitised is None:
            volts = self._volts(self.record)
            full_v = self.options.full_scale_v or max(float(volts.max()), -float(volts.min()), 1e-3) / SCREEN_FILL
            volts *= np.float32(self.rail / full_v)
            volts += self._random.standard_normal(len(volts), dtype=np.float32) * np.float32(NOISE * self.rail)
            self._digitised = np.clip(np.rint(volts, out=volts), -self.rail, self.rail, out=volts), full_v / self.rail
        return self._digitised

    def _volts(self, record: samples.Record) -> samples.Volts:
        path, arrivals = self.world.path_at(record.start_s), self.world.arrivals(record.start_s, record.end_s)
        if path.mixer or self.values["source"] != f"{self.channel_name}{self.declared.channel}":
            return np.zeros(record.points, np.float32)

        def noise_mw_per_hz(frequency_hz: Floats) -> Floats:
            return path.chain.noise_mw_per_hz(frequency_hz) * path.passband(frequency_hz)

        if self.timeline.scene.diode:
            passed = path.declared.range
            noise_mw = float(noise_mw_per_hz(np.linspace(passed.low, passed.high, 200)).mean()) * passed.width
            return samples.detected(record, arrivals, noise_mw)
        if self.declared.if_output:
            return if_output.sampled(record, self.world, self.declared.if_output, self._random)
        volts = samples.sampled(record, arrivals, noise_mw_per_hz, self.options.bandwidth_hz, self._random)
        if self.declared.averages == 1:  # then nothing depends on the moment of the trigger
            return volts
        late_s = self._random.uniform(0, record.points / record.rate_hz)
        if self.options.trigger_period_s:
            late_s = self._random.normal(0, self.options.jitter_s or 0.0)
        return samples.delayed(volts, late_s * record.rate_hz)


class Tektronix(Oscilloscope):
    """A DPO70000, whose sample rate and record length are set each on its own."""

    identity = "TEKTRONIX,DPO73304SX,VIRTUAL,CF:91.1CT FV:10.14.1"
    rates_hz = [*_decades(1, 2, 2.5, 5), 6.25e9, 12.5e9, 25e9, 50e9, 100e9]
    rail = 127
    channel_name = "CH"
    record_lengths: ClassVar[list[float]] = [10.0**power for power in range(3, 9)]

    def define(self) -> None:
        super().define()
        self.setting("HEADer", "header", False, boolean)
        self.setting("DATa:ENCdg", "encoding", "SRI", choice("SRIbinary"))
        self.setting("DATa:SOUrce", "source", "CH1", choice("CH1", "CH2", "CH3", "CH4"))
        self.setting("DATa:STARt", "first", 1, count(1, MAX_RECORD_POINTS, clip=True))
        self.setting("DATa:STOP", "last", 1000, count(1, MAX_RECORD_POINTS, clip=True))
        self.setting("WFMOutpre:BYT_Nr", "bytes", 1, count(1, 1))
        self.setting("ACQuire:STOPAfter", "stop_after", "RUNST", choice("SEQuence", "RUNSTop"))
        self.setting("ACQuire:MODe", "mode", "SAM", choice("SAMple"))
        self.values.update(rate=1e9, points=1000, scale=1e-7)
        self.define_horizontal_mode()
        scale = nearest([step * 10.0**power for power in range(-10, 2) for step in (1, 2, 4)], clip=True)
        self.command(
            "HORizontal:SCAle", lambda text: self._fill_screen(scale=scale(text)), lambda _: self.values["scale"]
        )
        length = nearest(self.record_lengths, clip=True)
        self.command(
            "HORizontal:RECOrdlength",
            lambda text: self._fill_screen(points=int(length(text))),
            lambda _: self.values["points"],
        )
        self.command("HORizontal:SAMPLERate", query=lambda _: self.values["rate"])
        for channel in range(1, 5):
            self.setting(f"CH{channel}:TERmination", f"ohms{channel}", 50.0, nearest([50.0]))
        self.command("ACQuire:STATE", self._run, lambda _: self.timeline.now_s < self.busy_until_s)
        self.command("ALLEv", query=lambda _: self.all_errors().replace("-", ""))
        self.command("WFMOutpre:NR_Pt", query=lambda _: len(self._transferred_codes()))
        self.command("WFMOutpre:XINcr", query=lambda _: 1 / self.record.rate_hz)
        self.command("WFMOutpre:YMUlt", query=lambda _: self.codes_and_scale()[1])
        self.command("WFMOutpre:(YOFf|YZEro|XZEro)", query=lambda _: 0.0)
        self.command("CURVe", query=lambda _: block(self._transferred_codes().astype(np.int8).tobytes()))

    def define_horizontal_mode(self) -> None:
        """Add the commands that set the sample rate and the record length each on its own."""
        self.setting("HORizontal:MODE", "horizontal", "AUTO", choice("AUTO", "MANual"))
        self.setting("HORizontal:MODE:SAMPLERate", "rate", 1e9, self.rate)
        self.setting("HORizontal:MODE:RECOrdlength", "points", 1000, count(1000, MAX_RECORD_POINTS, clip=True))

    def _fill_screen(self, **changes: float) -> None:
        """Change the scale or the length, and take the sample rate at which the record fills ten divisions."""
        self.values.update(changes)
        self.values["rate"] = self.rate(repr(self.values["points"] / (10 * self.values["scale"])))

    def _run(self, text: str) -> None:
        if boolean({"RUN": "1", "STOP": "0"}.get(text.upper(), text)):
            self.acquire()
        elif self.timeline.now_s < self.busy_until_s:
            self._record, self.busy_until_s = None, 0.0

    def _transferred_codes(self) -> NDArray[np.float32]:
        return self.codes_and_scale()[0][self.values["first"] - 1 : self.values["last"]]


class Dpo4000(Tektronix):
    """A DPO4000, whose sample rate follows from its scale and its record length."""

    identity = "TEKTRONIX,DPO4104B,VIRTUAL,CF:91.1CT FV:v3.22"
    rates_hz = _decades(1, 2.5, 5)
    record_lengths = [1e3, 1e4, 1e5, 1e6, 1e7]

    def define_horizontal_mode(self) -> None:
        """Add nothing, because this series has no horizontal mode."""


class Infiniium(Oscilloscope):
    """An Infiniium, which sends 16-bit words."""

    identity = "KEYSIGHT TECHNOLOGIES,DSOV334A,VIRTUAL,06.74.00501"
    rates_hz = [*_decades(1, 2, 2.5, 4, 5), 10e9, 20e9, 40e9, 80e9]
    rail = 1023  # left-justified in a word
    channel_name = "CHAN"

    def define(self) -> None:
        super().define()
        self.setting("SYSTem:HEADer", "header", False, boolean)
        self.setting("WAVeform:SOURce", "source", "CHAN1", choice(*(f"CHANnel{n}" for n in range(1, 5))))
        self.setting("WAVeform:FORMat", "format", "WORD", choice("WORD"))
        self.setting("WAVeform:BYTeorder", "byte_order", "MSBF", choice("MSBFirst", "LSBFirst"))
        self.setting("WAVeform:STReaming", "streaming", False, self._only_off)
        self.setting("ACQuire:INTerpolate", "interpolates", False, self._only_off)
        self.setting("ACQuire:SRATe[:ANALog]", "rate", 1e9, self.rate)
        self.setting("ACQuire:POINts[:ANALog]", "points", 1000, count(16, MAX_RECORD_POINTS, clip=True))
        for channel in range(1, 5):
            self.setting(f"CHANnel{channel}:INPut", f"input{channel}", "DC50", choice("DC50"))
        self.action("DIGitize", self._digitize)
        self.command("WAVeform:PREamble", query=lambda _: self._preamble())
        self.command("WAVeform:DATA", query=lambda _: self._data())

    @staticmethod
    def _only_off(text: str) -> bool:
        if text.upper() != "OFF" and (text.upper() == "ON" or number(text)):
            raise ScpiError(-224)
        return False

    def _digitize(self) -> None:
        self.acquire()
        self.finish()

    def _preamble(self) -> str:
        return f"2,1,{self.record.points},1,{1 / self.record.rate_hz:.9E},0,0,{self.codes_and_scale()[1] / 32:.9E},0,0"

    def _data(self) -> bytes:
        codes = self.codes_and_scale()[0].astype(np.int16) * np.int16(32)
        codes[np.isin(codes, (31232, 31744, 32256))] += 32  # these mark holes and clipping
        return block(codes.astype("<i2" if self.values["byte_order"] == "LSBF" else ">i2").tobytes())


class Rtp(Oscilloscope):
    """It sends volts, not codes. Above its converter's rate it interpolates."""

    identity = "Rohde&Schwarz,RTP,1320.5007k16/VIRTUAL,5.60.1.0"
    rates_hz = [*_decades(1, 2, 2.5, 4, 5), 10e9, 20e9, 40e9, 80e9]
    rail = 127
    channel_name = "CHAN"
    converter_rate_hz = 40e9

    def define(self) -> None:
        super().define()
        self.values["source"] = f"CHAN{self.declared.channel}"
        self.setting("FORMat[:DATA]", "format", "ASC,0", lambda text: choice("REAL")(text.removesuffix(",32")) + ",32")
        self.setting("FORMat:BORDer", "byte_order", "LSBF", choice("LSBFirst"))
        self.setting("EXPort:WAVeform:INCXvalues", "has_times", False, boolean)
        self.setting("EXPort:WAVeform:MULTichannel", "has_all_channels", False, boolean)
        self.setting("ACQuire:POINts:AUTO", "kept", "RES", choice("RESolution"))
        self.setting("ACQuire:COUNt", "count", 1, count(1, 1))
        self.setting("ACQuire:SRATe", "rate", 10e9, self.rate)
        self.setting("TIMebase:RANGe", "time", 1e-7, within(250e-12, 1e4))
        self.command("ACQuire:POINts[:VALue]", query=lambda _: self.values["points"])
        self.command("ACQuire:POINts:ARATe", query=lambda _: self.converter_rate_hz)
        self.command("ACQuire:SRReal", query=lambda _: min(self.values["rate"], self.converter_rate_hz))
        self.command("ACQuire:RESolution", query=lambda _: 1 / self.values["rate"])
        self.action("SINGle", self.acquire)
        self.action("STOP", lambda: setattr(self, "busy_until_s", 0.0))
        self._define_channel(f"CHANnel{self.declared.channel}")
        self.apply_couplings()

    def _define_channel(self, channel: str) -> None:
        self.setting(f"{channel}:COUPling", "coupling", "DCL", choice("DC", "DCLimit"))
        self.setting(f"{channel}[:WAVeform#]:TYPE", "decimation", "SAMP", choice("SAMPle"))
        self.setting(f"{channel}[:WAVeform#]:ARIThmetics", "arithmetics", "OFF", choice("OFF"))
        self.command(f"{channel}:RANGe", query=lambda _: 2 * self.rail * self.codes_and_scale()[1])
        self.command(f"{channel}:(OFFSet|POSition)", query=lambda _: 0.0)
        self.command(f"{channel}[:WAVeform#]:DATA:HEADer", query=lambda _: self._header())
        self.command(f"{channel}[:WAVeform#]:DATA[:VALues]", query=lambda _: self._data())

    def apply_couplings(self) -> None:
        self.values["points"] = min(max(round(self.values["time"] * self.values["rate"]), 1000), MAX_RECORD_POINTS)

    def _header(self) -> str:
        return f"0,{self.record.points / self.record.rate_hz:.9E},{self.record.points},1"

    def _data(self) -> bytes:
        codes, volts_per_code = self.codes_and_scale()
        return block((codes * volts_per_code).astype("<f4").tobytes())
