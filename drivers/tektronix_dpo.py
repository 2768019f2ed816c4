"""Tektronix DPO and MSO oscilloscopes."""

from collections.abc import Iterable

import numpy as np

from pytest_uwb.instruments.traces import Capture

from .scope import TRIGGER_WAIT_S, Oscilloscope
from .setting import Setting, agrees, integer, number

RUNNING = Setting("ACQ:STATE")
ERROR_BITS = 0b111100  # of *ESR?: query, device, execution and command errors
RAIL = 127  # the code at the end of the scale


class TektronixDpo(Oscilloscope):
    name = "tektronix-dpo"
    maker, models = r"Tektronix", r"DPO|MSO"

    error_query = "*ESR?"
    abort = "ACQ:STATE 0"
    rate = Setting("HOR:MODE:SAMPLER", safe_value=1e9)
    length = Setting("HOR:MODE:RECO", safe_value=10000)

    def set_up(self) -> None:
        channel = f"CH{self.declared.channel}"
        self.send("*CLS", "HEADER 0", "DAT:ENC SRIBINARY")
        self.set_and_verify({Setting("DAT:SOU"): channel, Setting("WFMO:BYT_N"): 1, Setting("ACQ:STOPA"): "SEQ"})
        # Averaging would lower a signal that is not locked to the trigger.
        self.set_and_verify({Setting("HOR:MODE", confirmed=False): "MAN", Setting("ACQ:MOD", confirmed=False): "SAM"})
        self.set_if_fitted({Setting(f"{channel}:TER", confirmed=False): 50})  # some models are always 50 Ω

    def capture(self, duration_s: float, sample_rate_hz: float) -> Capture:
        self.send(RUNNING.command(0))
        points, time_s = self._set_record(duration_s, sample_rate_hz)
        self.set_and_verify({Setting("DAT:STAR"): 1, Setting("DAT:STOP"): points})
        self.finish(self.begin([RUNNING.command(1)], time_s, 2 * time_s + TRIGGER_WAIT_S))
        count, *scale = self.ask(*(f"WFMO:{name}?" for name in ("NR_PT", "XINCR", "YMULT", "YOFF", "YZERO")))
        step_s, volts_per_code, zero_code, zero_v = map(number, scale)
        codes = np.frombuffer(self._read_record("CURV?", integer(count)), np.int8)
        clipped = bool(codes.max() >= RAIL or codes.min() <= -RAIL)
        return Capture(codes, self._rate_hz(step_s), volts_per_code, zero_v - zero_code * volts_per_code, clipped)

    def _is_complete(self, commands: Iterable[str] = ()) -> bool:
        # Looking for errors clears the operation-complete bit. A single sequence stops by itself.
        return agrees(False, self.exchange(commands, [RUNNING.query_text])[0])

    def _drain_errors(self, reply: str) -> list[str]:
        return [self.link.query("ALLEV?")] if integer(reply) & ERROR_BITS else []
