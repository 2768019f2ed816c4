"""Rohde & Schwarz FSW, FSV and FSV3000 signal analysers."""

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.instruments.traces import Settings
from pytest_uwb.span import Span

from .analyser import LEVEL_OFFSET, Replies, SweptAnalyser
from .flags import Flag
from .scpi import ROHDE_SCHWARZ
from .setting import Setting, Value, number, word

MODE = Setting("INST:SEL", query="INST?")
FILTER = Setting("BAND:TYPE")
AVERAGING = Setting("AVER:TYPE")
SWEEP_TYPE, SWEEP_TYPE_USED = Setting("SWE:TYPE"), Setting("SWE:TYPE:USED")
DURATION = Setting("SWE:DUR")
MIXER, BAND = Setting("MIX"), Setting("MIX:HARM:BAND")
LOSS, HIGH_RANGE_LOSS = Setting("MIX:LOSS"), Setting("MIX:LOSS:HIGH")
TRANSDUCERS = "CORR:TRAN:ACT?"

HELD: dict[Setting, Value] = {
    Setting("INIT:CONT"): False,
    Setting("TRIG:SOUR"): "IMM",
    Setting("UNIT:POW"): "DBM",
    Setting("FORM"): "REAL,32",
    Setting("BAND:VID:TYPE"): "LIN",
    AVERAGING: "POW",
    LEVEL_OFFSET: 0,
    Setting("FREQ:OFFS"): 0,
}
OPTIONAL: dict[Setting, Value] = {
    Setting("INP:EGA"): False,
    Setting("CORR:FRES:USER:STAT"): False,
    Setting("POW:NCOR"): False,
    Setting("INP:GAIN:STAT"): False,
}

POWER_FLAGS = (
    Flag("STAT:QUES:POW", 0b1101),  # RF overload, IF overload, input disconnected
    Flag("STAT:QUES:POW", 0b0010, "the analyser reports an underload"),
    Flag("STAT:QUES:POW", 0b1000, "the analyser disconnected its input to protect it; INP:ATT:PROT:RES restores it"),
)
TIME_FLAG = Flag("STAT:QUES:TIME", 0x7FFF, "the analyser reports that the sweep time is too short for its levels")


class RsFsw(SweptAnalyser):
    name = "rs-fsw"
    maker, models = ROHDE_SCHWARZ, r"FS[WV]"

    min_points = 101
    detector = Setting("DET")
    detectors = {"rms": "RMS", "peak": "POS", "sample": "SAMP", "quasi-peak": "QPE"}
    trace_mode = Setting("DISP:TRAC1:MODE")
    count = Setting("SWE:COUN", sure=1)
    attenuation = Setting("INP:ATT", sure=10)
    reference_level = Setting("DISP:WIND:TRAC:Y:RLEV", sure=-10)
    reference_detector = Setting("DET2")
    reference_mode = Setting("DISP:TRAC2:MODE")
    signal_id_switch = Setting("MIX:SIGN")  # never AUTO or ALL
    trigger_source, trigger_level = Setting("TRIG:SOUR"), Setting("TRIG:LEV:IFP")
    trigger_sources = {"free-run": "IMM", "level": "IFP", "external": "EXT"}
    trigger_output = {Setting("OUTP:TRIG2:DIR"): "OUTP", Setting("OUTP:TRIG2:OTYP"): "DEV"}
    also_read = (FILTER,)

    def _prepare(self) -> None:
        # Selecting the mode can open a second channel, so it is selected only if the reset has not done it.
        if word(self.read([MODE])[MODE]) != "SAN":
            self.insist({MODE: "SAN"})
        self._switch_transducers_off()
        self.insist(HELD | {Setting("DET:AUTO"): False, Setting("INP:ATT:AUTO"): False, SWEEP_TYPE: "SWE"})
        self.held = HELD | self.insist_if_fitted(OPTIONAL)
        self._has_mixer_ports = bool(self.insist_if_fitted({MIXER: False}))
        # The older FSV is not known to have these three.
        self.flags = (*POWER_FLAGS, TIME_FLAG) if self.knows(f"{TIME_FLAG.register}:COND?") else POWER_FLAGS
        self._estimates = self.knows(DURATION.question)
        self._sweep_type = SWEEP_TYPE_USED if self.knows(SWEEP_TYPE_USED.question) else SWEEP_TYPE

    def _switch_transducers_off(self) -> None:
        for table in self._tables(TRANSDUCERS):
            self.send(f"CORR:TRAN:SEL '{table}'", "CORR:TRAN OFF")
        if tables := self._tables(TRANSDUCERS):
            raise self.problem(f"switch off the transducer {', '.join(tables)}: it would be counted twice")

    def _tables(self, query: str) -> list[str]:
        """The reply's format is not documented. Anything but an empty one counts as a table."""
        names = (name.strip("\"' ") for name in self.ask(query)[0].split(","))
        return [name for name in names if name.upper() not in ("", "0", "NONE")]

    def _use_mixer(self, band: str) -> tuple[Span, dict[Setting, Value]]:
        if not self._has_mixer_ports:
            raise self.problem("it has no ports for an external mixer (option B21)")
        held: dict[Setting, Value] = {MIXER: True, BAND: band.upper(), LOSS: 0}
        self.insist(held)
        held |= self.insist_if_fitted({HIGH_RANGE_LOSS: 0})  # only some bands have a second range
        for query in ("MIX:LOSS:TABL?", "MIX:LOSS:TABL:HIGH?"):
            if self.knows(query) and (tables := self._tables(query)):
                raise self.problem(f"deselect the conversion loss table {tables[0]}: it would be counted twice")
        return Span(*map(number, self.ask("MIX:FREQ:STAR?", "MIX:FREQ:STOP?"))), held

    def _use_rf_input(self) -> None:
        if self._has_mixer_ports:
            self.insist({MIXER: False})

    def _shown(self) -> list[Setting]:
        return super()._shown() + [self._sweep_type] + [DURATION] * self._estimates

    def _allowed_s(self, settings: Settings, replies: Replies) -> float:
        """The maker's rule is twice its estimate, plus a second."""
        estimate_s = number(replies[DURATION]) * settings.sweeps if self._estimates else 0.0
        return max(2 * estimate_s + 1, super()._allowed_s(settings, replies))

    def _detection(self, detector: str) -> dict[Setting, Value]:
        if detector == "quasi-peak":  # it exists only behind the CISPR filter
            return {FILTER: "CISP", self.detector: "QPE"}
        return {self.detector: self.detectors[detector], FILTER: "NORM"}

    def _interpreted(self, settings: Settings, replies: Replies) -> Settings:
        if word(replies[FILTER]) not in (("PULS", "CISP") if settings.detector == "quasi-peak" else ("NORM",)):
            raise self.problem(f"the filter type is {replies[FILTER]}, which does not suit {settings.detector}")
        if settings.span.width and word(replies[self._sweep_type]) != "SWE":
            raise self.problem("it uses FFT at these settings, where a point's dwell is not the sweep time's share")
        return settings

    def _restart(self, settings: Settings) -> list[str]:
        return ["INIT"]

    def _data(self, settings: Settings, trace: int) -> tuple[Floats | None, Floats]:
        level = self._floats(f"TRAC? TRACE{trace}", "<f4", settings.points)
        return self._frequencies(settings) if settings.span.width and trace == 1 else None, level

    def _frequencies(self, settings: Settings) -> Floats:
        """The points lie on the span's edges, or in the middle of equal bins. Its float32 axis only tells which."""
        span, points = settings.span, settings.points
        stated = self._floats("TRAC:X? TRACE1", "<f4", points)
        grids = np.linspace(span.low, span.high, points), span.low + (np.arange(points) + 0.5) * span.width / points
        errors_hz = [float(np.abs(grid - stated).max()) for grid in grids]
        resolution_hz = span.high * float(np.finfo(np.float32).eps) + span.width / points / 100
        for grid, error_hz in zip(grids, errors_hz, strict=True):
            if error_hz <= resolution_hz:
                return np.asarray(grid, dtype=np.float64)
        raise self.problem(f"the trace's frequencies are not those of {span}")
