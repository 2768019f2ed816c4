"""Rohde & Schwarz FSW, FSV and FSV3000 signal analysers, and the ESW and ESR test receivers in spectrum mode."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.instruments.traces import Events, Settings, Trace
from pytest_uwb.span import GHz, Span, hertz

from .analyser import Replies, SweptAnalyser
from .analyser_commands import LEVEL_OFFSET
from .flags import Flag
from .mixer import Mixer
from .preselector import MAX_PRESELECTED_RBW_HZ, image_points, may_show_images
from .rs_mixer import MIXER, PORTS, select_mixer
from .scpi import ROHDE_SCHWARZ
from .setting import Setting, Value, keyword, number
from .trace_data import read_floats

MODE = Setting("INST:SEL", query="INST?")
FILTER = Setting("BAND:TYPE")
AVERAGING = Setting("AVER:TYPE")
SWEEP_TYPE, SWEEP_TYPE_USED = Setting("SWE:TYPE"), Setting("SWE:TYPE:USED")
DURATION = Setting("SWE:DUR")
PRESELECTOR = Setting("INP:FILT:YIG")
TRANSDUCERS = "CORR:TRAN:ACT?"

AXIS_TOLERANCE_POINTS = 0.01

PRESELECTED_ABOVE_HZ = {r"[FE]SW": 8 * GHz, r"FSVA?3\d{3}": 7.5 * GHz, r"": 7 * GHz}  # by model
# Noise does not raise one trace this far above another, so the higher one has received a signal.
MIN_SIGNAL_DB = 10.0

FIXED_SETTINGS: dict[Setting, Value] = {
    Setting("INIT:CONT"): False,
    Setting("TRIG:SOUR"): "IMM",
    Setting("UNIT:POW"): "DBM",
    Setting("FORM"): "REAL,32",
    Setting("BAND:VID:TYPE"): "LIN",
    AVERAGING: "POW",
    LEVEL_OFFSET: 0,
    Setting("FREQ:OFFS"): 0,
}
OPTION_SETTINGS: dict[Setting, Value] = {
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
    """An R&S analyser or test receiver in its spectrum mode."""

    name = "rs-fsw"
    maker, models = ROHDE_SCHWARZ, r"FS[WV]|ES[WR]"

    min_points = 101
    detector = Setting("DET")
    detectors = {"rms": "RMS", "peak": "POS", "sample": "SAMP", "quasi-peak": "QPE"}
    trace_mode = Setting("DISP:TRAC1:MODE")
    count = Setting("SWE:COUN", safe_value=1)
    attenuation = Setting("INP:ATT", safe_value=10)
    reference_level = Setting("DISP:WIND:TRAC:Y:RLEV", safe_value=-10)
    reference_detector = Setting("DET2")
    reference_mode = Setting("DISP:TRAC2:MODE")
    signal_id_switch = Setting("MIX:SIGN")  # never AUTO or ALL
    trigger_source, trigger_level = Setting("TRIG:SOUR"), Setting("TRIG:LEV:IFP")
    trigger_sources = {"free-run": "IMM", "level": "IFP", "external": "EXT"}
    trigger_output = {Setting("OUTP:TRIG2:DIR"): "OUTP", Setting("OUTP:TRIG2:OTYP"): "DEV"}
    maker_settings = (FILTER,)
    emi_option = "K54"

    def _prepare(self) -> None:
        # Selecting the mode can open a second channel, so it is selected only if the reset has not done it.
        if keyword(self.read([MODE])[MODE]) != "SAN":
            self.set_and_verify({MODE: "SAN"})
        self._switch_transducers_off()
        self.set_and_verify(
            FIXED_SETTINGS | {Setting("DET:AUTO"): False, Setting("INP:ATT:AUTO"): False, SWEEP_TYPE: "SWE"}
        )
        self.fixed = FIXED_SETTINGS | self.set_if_fitted(OPTION_SETTINGS)
        self._has_mixer_ports = bool(self.set_if_fitted({MIXER: False}))
        self._ports_found: dict[str, int] = {}  # by band, for mixers whose type the bench file does not state
        self._has_bypass = self.accepts(PRESELECTOR, False)
        self._switch_preselector(True)
        # The older FSV is not known to have these three.
        self.flags = (*POWER_FLAGS, TIME_FLAG) if self.answers(f"{TIME_FLAG.register}:COND?") else POWER_FLAGS
        self._has_duration_query = self.answers(DURATION.query_text)
        self._sweep_type = SWEEP_TYPE_USED if self.answers(SWEEP_TYPE_USED.query_text) else SWEEP_TYPE

    def configure(self, wanted: Settings) -> Settings:
        is_narrowed = self._is_preselected(wanted) and (wanted.rbw_hz or 0.0) > MAX_PRESELECTED_RBW_HZ
        self._switch_preselector(not is_narrowed)
        if is_narrowed and not self._has_bypass:
            wanted = replace(wanted, rbw_hz=MAX_PRESELECTED_RBW_HZ)
        self._wanted = wanted
        return super().configure(wanted)

    def sweep(self, during: Callable[[], Events] = tuple) -> Trace:
        mixer = self._mixer
        if mixer and not mixer.ports and mixer.band not in self._ports_found:
            return self._sweep_as_both_types(mixer, during)
        trace = super().sweep(during)
        if self.fixed.get(PRESELECTOR) is False and self._shows_images(trace):
            self.configure(replace(self._wanted, rbw_hz=MAX_PRESELECTED_RBW_HZ))
            warning = f"the RBW is {hertz(MAX_PRESELECTED_RBW_HZ)}, as a wider one showed images with no preselector"
            trace = replace(super().sweep(during), warnings=(warning,))
        return trace

    def _shows_images(self, bypassed: Trace) -> bool:
        """Return whether a response goes with the preselector, and comes back without it. A rare burst does not."""
        if not may_show_images(bypassed):
            return False
        self._switch_preselector(True)
        preselected = super().sweep()
        self._switch_preselector(False)
        suspect = image_points(bypassed, preselected)
        return bool(suspect.any() and (suspect & image_points(super().sweep(), preselected)).any())

    def _sweep_as_both_types(self, mixer: Mixer, during: Callable[[], Events]) -> Trace:
        """Return the higher of the traces with each port type, as the wrong type leaves a mixer deaf."""
        traces = {}
        for ports in (2, 3):
            self._set_ports(ports)
            traces[ports] = super().sweep(during)
        lower, higher = sorted(traces, key=lambda ports: traces[ports].level.max())
        self._set_ports(higher)
        if traces[higher].level.max() - traces[lower].level.max() >= MIN_SIGNAL_DB:
            self._ports_found[mixer.band] = higher
        return traces[higher]

    def _set_ports(self, ports: int) -> None:
        assert self._input is not None
        self.set_and_verify({PORTS: ports})
        self._input.fixed[PORTS] = ports

    def _is_preselected(self, wanted: Settings) -> bool:
        """Return whether the signal passes the YIG preselector anywhere in this span."""
        models = PRESELECTED_ABOVE_HZ.items()
        above_hz = next(above_hz for model, above_hz in models if re.match(model, self.identity.model))
        return not wanted.mixer and min(wanted.span.high, self.frequency_range.high) > above_hz

    def _switch_preselector(self, on: bool) -> None:
        if self._has_bypass and self.fixed.get(PRESELECTOR) != on:
            self.set_and_verify({PRESELECTOR: on})
            self.fixed = self.fixed | {PRESELECTOR: on}

    def _switch_transducers_off(self) -> None:
        for table in self._table_names(TRANSDUCERS):
            self.send(f"CORR:TRAN:SEL '{table}'", "CORR:TRAN OFF")
        if tables := self._table_names(TRANSDUCERS):
            raise self.error(f"switch off the transducer {', '.join(tables)}: it would be counted twice")

    def _table_names(self, query: str) -> list[str]:
        """Return the tables that a query lists. Its format is not documented, so any text counts as a table."""
        names = (name.strip("\"' ") for name in self.ask(query)[0].split(","))
        return [name for name in names if name.upper() not in ("", "0", "NONE")]

    def _use_mixer(self, mixer: Mixer) -> tuple[Span, dict[Setting, Value]]:
        if not self._has_mixer_ports:
            raise self.error("it has no ports for an external mixer (option B21)")
        fixed = select_mixer(self, mixer, mixer.ports or self._ports_found.get(mixer.band))
        for query in ("MIX:LOSS:TABL?", "MIX:LOSS:TABL:HIGH?"):
            if self.answers(query) and (tables := self._table_names(query)):
                raise self.error(f"deselect the conversion loss table {tables[0]}: it would be counted twice")
        return Span(*map(number, self.ask("MIX:FREQ:STAR?", "MIX:FREQ:STOP?"))), fixed

    def _use_rf_input(self) -> None:
        if self._has_mixer_ports:
            self.set_and_verify({MIXER: False})

    def _sweep_settings(self) -> list[Setting]:
        settings = [*super()._sweep_settings(), self._sweep_type]
        if self._has_duration_query:
            settings.append(DURATION)
        return settings

    def _time_limit_s(self, settings: Settings, replies: Replies) -> float:
        """Allow at least what the maker advises: twice the analyser's own estimate, plus a second."""
        estimate_s = number(replies[DURATION]) * settings.sweeps if self._has_duration_query else 0.0
        return max(2 * estimate_s + 1, super()._time_limit_s(settings, replies))

    def _detector_values(self, detector: str) -> dict[Setting, Value]:
        if detector == "quasi-peak":  # it exists only behind the CISPR filter
            return {FILTER: "CISP", self.detector: "QPE"}
        return {self.detector: self.detectors[detector], FILTER: "NORM"}

    def _apply_maker_settings(self, settings: Settings, replies: Replies) -> Settings:
        right_filters = ("PULS", "CISP") if settings.detector == "quasi-peak" else ("NORM",)
        if keyword(replies[FILTER]) not in right_filters:
            raise self.error(f"the filter type is {replies[FILTER]}, which does not suit {settings.detector}")
        if settings.span.width and keyword(replies[self._sweep_type]) != "SWE":
            raise self.error("it uses FFT at these settings, where a point's dwell is not the sweep time's share")
        return settings

    def _start_commands(self, settings: Settings) -> list[str]:
        return ["INIT"]

    def _read_trace(self, settings: Settings, trace: int) -> tuple[Floats | None, Floats]:
        level = read_floats(self, f"TRAC? TRACE{trace}", "<f4", settings.points)
        if settings.span.width and trace == 1:
            return self._frequencies(settings), level
        return None, level

    def _frequencies(self, settings: Settings) -> Floats:
        """Return the points' frequencies in Hz. The analyser's float32 axis only tells which of two grids it uses."""
        span, points = settings.span, settings.points
        stated = read_floats(self, "TRAC:X? TRACE1", "<f4", points)
        edge_to_edge = np.linspace(span.low, span.high, points)
        bin_centres = span.low + (np.arange(points) + 0.5) * span.width / points
        tolerance_hz = span.high * float(np.finfo(np.float32).eps) + AXIS_TOLERANCE_POINTS * span.width / points
        for grid in (edge_to_edge, bin_centres):
            if np.abs(grid - stated).max() <= tolerance_hz:
                return np.asarray(grid, dtype=np.float64)
        raise self.error(f"the trace's frequencies are not those of {span}")
