"""Rohde & Schwarz SMW, SMB and SMA signal generators."""

from .generator import PULSE_ROUNDING, SignalGenerator
from .scpi import ROHDE_SCHWARZ
from .setting import Setting, number

OFFSET = Setting("SOUR:POW:OFFS")
LIMIT = Setting("SOUR:POW:LIM")


class RsSmw(SignalGenerator):
    """An R&S SMW, SMB or SMA signal generator."""

    name = "rs-smw"
    maker, models = ROHDE_SCHWARZ, r"SM[WBA]"

    switch = Setting("OUTP:STAT")
    frequency = Setting("SOUR:FREQ:CW")
    level = Setting("SOUR:POW:POW")  # at the connector; SOUR:POW includes the offset
    # SING is one pulse in each period, not one shot.
    pulse_mode = {Setting("PULM:SOUR"): "INT", Setting("PULM:MODE"): "SING", Setting("PULM:TRIG:MODE"): "AUTO"}
    pulse_width = Setting("PULM:WIDT", rounding=PULSE_ROUNDING)
    pulse_period = Setting("PULM:PER", rounding=PULSE_ROUNDING)
    arb = Setting("BB:ARB:STAT")
    waveform = Setting("BB:ARB:WAV:SEL", quoted=True)

    def set_up(self) -> None:
        super().set_up()
        self.set_and_verify({OFFSET: 0})

    def _ensure_output_level(self, level_dbm: float, width_s: float | None, has_waveform: bool) -> None:
        # The limit caps the output and leaves the level's reply as it was. It protects something, so it stays.
        limit_dbm = number(self.read([LIMIT])[LIMIT])
        if level_dbm > limit_dbm:
            raise self.error(f"{level_dbm:g} dBm is above its level limit of {limit_dbm:g} dBm")
