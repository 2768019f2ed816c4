"""Tektronix DPO, MSO and MDO oscilloscopes."""

import math
import re
from collections.abc import Iterable

import numpy as np

from pytest_uwb.instruments.traces import Capture
from pytest_uwb.tolerances import exceeds

from .scope import TRIGGER_WAIT_S, Oscilloscope
from .setting import Setting, agrees, integer, number

RUNNING = Setting("ACQ:STATE")
ERROR_BITS = 0b111100  # of *ESR?: query, device, execution and command errors
RAIL = 127  # the code at the end of the scale

HORIZONTAL_MODE = Setting("HOR:MODE")
MANUAL_RATE, MANUAL_LENGTH = Setting("HOR:MODE:SAMPLER", safe_value=1e9), Setting("HOR:MODE:RECO", safe_value=10000)
# The 2000, 3000 and 4000 series have no horizontal mode. Their rate follows from the length and the scale.
RATE, LENGTH = Setting("HOR:SAMPLER"), Setting("HOR:RECO", safe_value=100000)
SCALE = Setting("HOR:SCA", safe_value=1e-3)
DIVISIONS = 10
MAX_SCALE_STEP = 2.5  # from 4 to 10
HIGH_IMPEDANCE_MODELS = r"(DPO|MSO)2"  # they need a 50 Ω feed-through termination


class TektronixDpo(Oscilloscope):
    """One channel of a Tektronix DPO, MSO or MDO oscilloscope."""

    name = "tektronix-dpo"
    maker, models = r"Tektronix", r"DPO|MSO|MDO"

    error_query = "*ESR?"
    abort = "ACQ:STATE 0"

    def set_up(self) -> None:
        channel = f"CH{self.declared.channel}"
        self.send("*CLS", "HEADER 0", "DAT:ENC SRIBINARY")
        self.set_and_verify({Setting("DAT:SOU"): channel, Setting("WFMO:BYT_N"): 1, Setting("ACQ:STOPA"): "SEQ"})
        # Averaging would lower a signal that is not locked to the trigger.
        self.set_and_verify({Setting("ACQ:MOD"): "SAM"})
        if self.answers(HORIZONTAL_MODE.query_text):
            self.set_and_verify({HORIZONTAL_MODE: "MAN"})
            self.rate, self.length = MANUAL_RATE, MANUAL_LENGTH
        else:
            self.rate, self.length = RATE, LENGTH
            # The 2000 series would hand over the thinned record of its display.
            self.set_if_fitted({Setting("DAT:RESO"): "FULL", Setting("DAT:COMP"): "SINGULAR_YT"})
        if not re.match(HIGH_IMPEDANCE_MODELS, self.identity.model):
            self.set_if_fitted({Setting(f"{channel}:TER"): 50})  # some models are always 50 Ω

    def _set_time_base(self, duration_s: float, sample_rate_hz: float) -> None:
        if self.rate is MANUAL_RATE:
            super()._set_time_base(duration_s, sample_rate_hz)
            return
        scale_s = self._set_and_read(SCALE, duration_s / DIVISIONS)
        if exceeds(duration_s, DIVISIONS * scale_s):  # it was rounded down
            scale_s = self._set_and_read(SCALE, MAX_SCALE_STEP * scale_s)
        points = round(DIVISIONS * scale_s * sample_rate_hz)
        self.set_nearest(LENGTH, 10 ** math.ceil(math.log10(max(points, 1))))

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
