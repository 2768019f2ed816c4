"""Keysight Infiniium oscilloscopes."""

import numpy as np

from pytest_uwb.instruments.link import LinkError
from pytest_uwb.instruments.traces import Capture

from .scope import TRIGGER_WAIT_S, Oscilloscope
from .scpi import KEYSIGHT
from .setting import Setting, integer, number

PREAMBLE_FIELDS = 10  # more follow, which are not needed
WORD = 2  # the preamble's code for 16-bit samples
HOLE = 31232  # the code of a missing sample
CLIP_MARKS = (31744, 32256)  # unconfirmed; they can only withhold a pass
RAIL = 32736  # the code at the end of the scale


class KeysightInfiniium(Oscilloscope):
    """One channel of a Keysight Infiniium oscilloscope."""

    name = "keysight-infiniium"
    maker, models = KEYSIGHT, r"(DS[OA]|MSO)-?([SVZ]|9|X ?9)|[UEM]XR"

    error_reply = r"([+-]?\d+)\s*(,|$)"  # it may give the bare number
    rate = Setting("ACQ:SRAT", safe_value=1e9)
    length = Setting("ACQ:POIN", safe_value=10000)

    def set_up(self) -> None:
        channel = f"CHAN{self.declared.channel}"
        self.send("*CLS", "SYST:HEAD OFF")
        self.set_and_verify({Setting("WAV:SOUR"): channel, Setting("WAV:FORM"): "WORD", Setting("WAV:BYT"): "LSBF"})
        self.set_and_verify({Setting("WAV:STR"): False})
        # Models whose inputs are always 50 Ω have no such setting. Interpolation would overstate the sample rate.
        self.set_if_fitted({Setting(f"{channel}:INP"): "DC50", Setting("ACQ:INT", confirmed=False): False})

    def capture(self, duration_s: float, sample_rate_hz: float) -> Capture:
        _, time_s = self._set_record(duration_s, sample_rate_hz)
        try:
            # The scope answers nothing until it has triggered, so it cannot be polled.
            self.link.query(":DIGITIZE;*OPC?", 2 * time_s + TRIGGER_WAIT_S)
        except LinkError as error:
            raise LinkError(f"{error}; is the scope waiting for a trigger?") from error
        preamble = self.ask("WAV:PRE?")[0].split(",")
        if len(preamble) < PREAMBLE_FIELDS or integer(preamble[0]) != WORD:
            raise self.error(f"the preamble is not that of 16-bit samples: {','.join(preamble)[:60]}")
        if integer(preamble[3]) > 1:
            raise self.error("switch averaging off: it lowers a signal that is not locked to the trigger")
        step_s, _, _, volts_per_code, zero_v, zero_code = map(number, preamble[4:10])
        codes = np.frombuffer(self._read_record("WAV:DATA?", 2 * integer(preamble[2])), "<i2").astype(
            np.int16, copy=False
        )
        clipped = bool(codes.max() >= RAIL or codes.min() <= -RAIL or np.isin(codes, CLIP_MARKS).any())
        if not clipped and (codes == HOLE).any():
            raise self.error("the record has holes; use real-time sampling")
        return Capture(codes, self._rate_hz(step_s), volts_per_code, zero_v - zero_code * volts_per_code, clipped)
