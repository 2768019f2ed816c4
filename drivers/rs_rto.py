"""Rohde & Schwarz RTO and RTP oscilloscopes."""

import numpy as np

from pytest_uwb.instruments.traces import Capture
from pytest_uwb.tolerances import exceeds

from .scope import TRIGGER_WAIT_S, Oscilloscope
from .scpi import ROHDE_SCHWARZ
from .setting import NO_READING_MARK, Setting, Value, integer, number

TIME_RANGE = Setting("TIM:RANG", safe_value=1e-6)
HEADER_FIELDS = 4  # start, stop, samples, and values for each sample
DIVISIONS = 10  # vertical ones
EDGE_CODE = 30000  # the scope sends volts. They are stored as 16-bit codes, with the screen's edges at ± this code
CLIPPED_SHARE = 0.99  # of the way from the screen's centre to its edge

TRANSFER: dict[Setting, Value] = {
    Setting("FORM"): "REAL,32",
    Setting("FORM:BORD"): "LSBF",
    Setting("EXP:WAV:INCX"): False,
    Setting("EXP:WAV:MULT"): False,
}


class RsRto(Oscilloscope):
    """One channel of an R&S RTO or RTP oscilloscope."""

    name = "rs-rto"
    maker, models = ROHDE_SCHWARZ, r"RT[OP]"

    abort = "STOP"
    rate = Setting("ACQ:SRAT", safe_value=1e9)
    length = Setting("ACQ:POIN")

    def set_up(self) -> None:
        self._channel = channel = f"CHAN{self.declared.channel}"
        self.send("*CLS", self.abort)
        self.set_and_verify(TRANSFER | {Setting("ACQ:POIN:AUTO"): "RES", Setting("ACQ:COUN"): 1})
        # DC is 50 Ω. Averaging would lower a signal that is not locked to the trigger.
        sampling: dict[str, Value] = {"COUP": "DC", "TYPE": "SAMP", "ARIT": False}
        self.set_and_verify({Setting(f"{channel}:{key}"): value for key, value in sampling.items()})

    def capture(self, duration_s: float, sample_rate_hz: float) -> Capture:
        _, time_s = self._set_record(duration_s, sample_rate_hz)
        self.finish(self.begin(["SING"], time_s, 2 * time_s + TRIGGER_WAIT_S))
        header, step, real_rate = self.ask(f"{self._channel}:DATA:HEAD?", "ACQ:RES?", "ACQ:SRR?")
        rate_hz, fields = self._rate_hz(number(step)), header.split(",")
        if len(fields) != HEADER_FIELDS or integer(fields[3]) != 1:
            raise self.error(f"the record does not have one value for each sample: its header is {header[:60]}")
        if exceeds(rate_hz, number(real_rate)):
            raise self.error("the record is interpolated, which overstates its sample rate")
        volts = np.frombuffer(self._read_record(f"{self._channel}:DATA?", 4 * integer(fields[2])), "<f4")
        if not np.all(np.abs(volts) < NO_READING_MARK):
            raise self.error("the record has invalid samples")
        centre_v, half_range_v = self._screen_v()
        shares = (volts - np.float32(centre_v)) / np.float32(half_range_v)
        clipped = bool(np.abs(shares).max() >= CLIPPED_SHARE)
        codes = np.rint(np.clip(shares, -1, 1) * EDGE_CODE).astype(np.int16)
        return Capture(codes, rate_hz, half_range_v / EDGE_CODE, centre_v, clipped)

    def _set_time_base(self, duration_s: float, sample_rate_hz: float) -> None:
        """The resolution is kept, so the length follows from the time range."""
        converter_rate_hz = number(self.ask("ACQ:POIN:ARAT?")[0])
        self.set_nearest(TIME_RANGE, duration_s)
        self.set_nearest(self.rate, min(sample_rate_hz, converter_rate_hz))

    def _screen_v(self) -> tuple[float, float]:
        """Return the voltage at the screen's centre, and that from there to its edge."""
        queries = (f"{self._channel}:{key}?" for key in ("RANG", "OFFS", "POS"))
        range_v, offset_v, position = map(number, self.ask(*queries))
        if range_v <= 0:
            raise self.error(f"its vertical range is {range_v:g} V")
        return offset_v - position * range_v / DIVISIONS, range_v / 2
