"""Keysight MXG, EXG and PSG signal generators."""

from .generator import PULSE_ROUNDING, SignalGenerator
from .scpi import KEYSIGHT
from .setting import Setting

MODULATION = Setting("OUTP:MOD")  # without it, pulses and waveforms come out as a plain carrier
ALC = Setting("POW:ALC")
OFFSET = Setting("POW:OFFS", confirmed=False)

MIN_LEVELLED_PULSE_S = 1e-6


class KeysightMxg(SignalGenerator):
    """A Keysight MXG, EXG or PSG signal generator."""

    name = "keysight-mxg"
    maker, models = KEYSIGHT, r"N51[78]\d|E82\d\d"

    switch = Setting("OUTP")
    frequency = Setting("FREQ")
    level = Setting("POW")
    # The square mode ignores the width.
    pulse_mode = {Setting("PULM:SOUR"): "INT", Setting("PULM:SOUR:INT", confirmed=False): "FRUN"}
    pulse_width = Setting("PULM:INT:PWID", rounding=PULSE_ROUNDING)
    pulse_period = Setting("PULM:INT:PER", rounding=PULSE_ROUNDING)
    arb = Setting("RAD:ARB:STAT")
    waveform = Setting("RAD:ARB:WAV", quoted=True)
    waveform_memory = "WFM1:"

    def set_up(self) -> None:
        super().set_up()
        self.set_if_fitted({OFFSET: 0})

    def _ensure_output_level(self, level_dbm: float, width_s: float | None, has_waveform: bool) -> None:
        # The levelling loop cannot follow short pulses, and would fill a waveform's pauses.
        levelled = not has_waveform and (width_s is None or width_s >= MIN_LEVELLED_PULSE_S)
        self.set_and_verify({MODULATION: has_waveform or width_s is not None, ALC: levelled})
