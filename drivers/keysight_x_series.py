"""Keysight X-series signal analysers (CXA, EXA, MXA, PXA, UXA), in Swept SA."""

import math
from dataclasses import replace

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.instruments.traces import Settings
from pytest_uwb.span import GHz, Span

from .analyser import Replies, SweptAnalyser
from .analyser_commands import LEVEL_OFFSET
from .flags import Flag
from .mixer import Mixer
from .scpi import KEYSIGHT, Refused
from .setting import Setting, Value, keyword
from .trace_data import read_floats

MODE = Setting("INST:SEL")
WIDTH = Setting("BAND:TYPE")  # which of the filter's widths the RBW names
AVERAGING = Setting("AVER:TYPE")
SWEEP_TYPE = Setting("SWE:TYPE", confirmed=False)
INPUT = Setting("FEED")
BAND = Setting("MIX:BAND", confirmed=False)

FREQUENCY_ROUNDING_HZ = 1.0

# Waveguide band: the name of its preset (unconfirmed), and its edges in GHz.
BANDS = {
    "ka": ("A", 26.5, 40),
    "q": ("Q", 33, 50),
    "u": ("U", 40, 60),
    "v": ("V", 50, 75),
    "e": ("NE", 60, 90),
    "w": ("W", 75, 110),
    "f": ("NF", 90, 140),
    "d": ("ND", 110, 170),
    "g": ("NG", 140, 220),
    "j": ("NJ", 220, 325),
}

FIXED_SETTINGS: dict[Setting, Value] = {
    Setting("INIT:CONT", confirmed=False): False,
    Setting("TRIG:RF:SOUR"): "IMM",
    Setting("UNIT:POW", confirmed=False): "DBM",
    Setting("FORM"): "REAL,64",
    Setting("FORM:BORD"): "SWAP",
    Setting("BAND:SHAP"): "GAUS",
    LEVEL_OFFSET: 0,
    Setting("FREQ:OFFS", confirmed=False): 0,
    # A reset leaves these two as they were.
    Setting("CORR:CSET:ALL", query="CORR:CSET:ALL:STAT?"): False,
    Setting("CORR:SA:GAIN"): 0,
}
OPTION_SETTINGS: dict[Setting, Value] = {
    Setting("CORR:NOIS:FLO", confirmed=False): False,
    Setting("POW:GAIN:STAT"): False,
    # With Legacy Average/Hold on, a max hold sweeps once whatever its count. A reset leaves it on.
    Setting("CONT:COMP:TRAC", confirmed=False): False,
}

FLAGS = (
    Flag("STAT:QUES:INT", 1 << 4 | 1 << 5),  # input overload, over range
    Flag("STAT:QUES:INT", 1 << 12, "the analyser marks its trace as stale", latched=False),
    Flag("STAT:QUES:INT", 1 << 14, "the analyser used other settings than it shows", latched=False),
    Flag("STAT:QUES:INT:UNC", 0x7FFF & ~0b10, "the analyser reports Meas Uncal"),  # bit 1 only says Signal ID is on
)


class KeysightXSeries(SweptAnalyser):
    """A Keysight X-series analyser in its Swept SA measurement."""

    name = "keysight-x-series"
    maker, models = KEYSIGHT, r"N90[0-4]\d[AB]"

    min_points = 2
    detector = Setting("DET:TRAC1")
    detectors = {"rms": "AVER", "peak": "POS", "sample": "SAMP", "quasi-peak": "QPE"}
    trace_mode = Setting("TRAC1:TYPE")
    count = Setting("AVER:COUN", safe_value=1)  # it applies to max hold too, and is 100 after a reset
    attenuation = Setting("POW:ATT", safe_value=10)
    reference_level = Setting("DISP:WIND:TRAC:Y:RLEV", confirmed=False, safe_value=-10)
    reference_detector = Setting("DET:TRAC2")
    reference_mode = Setting("TRAC2:TYPE")
    signal_id_switch = Setting("SID")
    signal_id_mode = {Setting("SID:MODE", confirmed=False): "ISH"}  # image shift; never image suppress
    trigger_source, trigger_level = Setting("TRIG:RF:SOUR"), Setting("TRIG:VID:LEV")
    trigger_sources = {"free-run": "IMM", "level": "VID", "external": "EXT1"}
    trigger_output = {Setting("TRIG1:OUTP", confirmed=False): "HSWP"}  # high while it sweeps
    maker_settings = (WIDTH, AVERAGING, SWEEP_TYPE)
    emi_option = "EMC"

    def reset(self) -> None:
        # A reset may reach only the mode that is running, and each mode has commands of its own.
        self.send_slow("*CLS", MODE.command("SA"))
        super().reset()

    def _prepare(self) -> None:
        self._has_inputs = self.answers(INPUT.query_text)
        if self._has_inputs and keyword(self.read([INPUT])[INPUT]) != "RF":
            # A reset keeps the input, and has selected the mixer's span.
            self._use_rf_input()
            self.reset()
        self.send_slow("CONF:SAN")
        self.verify({MODE: "SA"})
        self.set_and_verify(FIXED_SETTINGS | {Setting("SWE:TYPE:AUTO"): False, SWEEP_TYPE: "SWE"})
        self.fixed = FIXED_SETTINGS | self.set_if_fitted(OPTION_SETTINGS)
        self.flags = FLAGS

    def _use_mixer(self, mixer: Mixer) -> tuple[Span, dict[Setting, Value]]:
        preset, low, high = BANDS[mixer.band]
        if mixer.harmonic or mixer.bias_a:
            raise self.error("this driver uses the band's preset, and cannot set a mixer's harmonic or bias")
        try:
            self.set_and_verify({INPUT: "EMIX"})
        except Refused as refused:
            raise self.error("it has no port for an external mixer (option EXM)") from refused
        if keyword(self.read([BAND])[BAND]) == "USB":
            raise self.error(
                "a USB mixer's own conversion loss could be counted twice or not at all: use driver: operator"
            )
        self.set_and_verify({BAND: preset})
        self.verify(self.fixed)  # any other mixer's loss is a correction table, and those are off
        return Span(low * GHz, high * GHz), {INPUT: "EMIX", BAND: preset}

    def _use_rf_input(self) -> None:
        if self._has_inputs:
            self.set_and_verify({INPUT: "RF"})

    def _detector_values(self, detector: str) -> dict[Setting, Value]:
        if detector == "quasi-peak":
            return {WIDTH: "DB6", self.detector: "QPE"}
        # The average detector is RMS only while the averaging is; after a reset it averages decibels.
        return {self.detector: self.detectors[detector], AVERAGING: "RMS", WIDTH: "DB3"}

    def _apply_maker_settings(self, settings: Settings, replies: Replies) -> Settings:
        if keyword(replies[WIDTH]) != ("DB6" if settings.detector == "quasi-peak" else "DB3"):
            raise self.error(f"the RBW is stated as {replies[WIDTH]}, which does not suit {settings.detector}")
        if settings.span.width and keyword(replies[SWEEP_TYPE]) != "SWE":
            raise self.error("it uses FFT at these settings, where the sweep time cannot be set")
        if settings.detector in ("rms", "quasi-peak"):
            settings = replace(settings, vbw_hz=math.inf)
        averaging = keyword(replies[AVERAGING])
        if averaging != "RMS":
            if settings.detector == "rms":
                settings = replace(settings, detector=f"average ({averaging})")
            if settings.trace_mode == "average":
                settings = replace(settings, trace_mode=f"average ({averaging})")
        return settings

    def _start_commands(self, settings: Settings) -> list[str]:
        # Choosing max hold again is the documented way to clear it. INIT:IMM is unconfirmed; bit 12 checks it.
        commands = []
        if settings.trace_mode == "max-hold":
            commands.append(self.trace_mode.command("MAXH"))
            if settings.signal_id:
                commands.append(self.reference_mode.command("MAXH"))
        return [*commands, "INIT:IMM"]

    def _read_trace(self, settings: Settings, trace: int) -> tuple[Floats | None, Floats]:
        pairs = read_floats(self, f"FETC:SAN{trace}?", "<f8", 2 * settings.points)
        x, level = pairs[0::2].copy(), pairs[1::2].copy()
        span = settings.span
        if not span.width:
            return None, level
        tolerance_hz = span.width / x.size + FREQUENCY_ROUNDING_HZ
        if not np.all(np.abs(x - np.linspace(span.low, span.high, x.size)) <= tolerance_hz):
            raise self.error(f"the trace's frequencies are not those of {span}; is the byte order wrong?")
        return x, level
