"""What the swept analysers share. A maker's file adds its commands, its status bits and its trace format."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.errors import NoQuasiPeakDetector, NoRmsDetector
from pytest_uwb.instruments.roles import Analyser
from pytest_uwb.instruments.traces import Settings, Trace
from pytest_uwb.span import GHz, MHz, Span

from .analyser_commands import (
    CENTRE,
    COUPLING,
    POINTS,
    RBW,
    RBW_AUTO,
    SPAN,
    START,
    STOP,
    SWEEP_TIME,
    VBW,
    filter_group,
    name_of,
    sweep_time_values,
)
from .flags import Flag
from .mixer import Mixer
from .operation import Operation
from .scpi import OUT_OF_RANGE, Refused, Scpi, mismatches
from .setting import Setting, Value, integer, number
from .trace_data import require_plausible

MIN_FREQUENCY_HZ = 10 * MHz  # a reset leaves the input AC coupled, which reads low below this
MIN_DC_FREQUENCY_HZ = 1e3
MIXER_LEVEL_DBM = -10.0  # the reference level, less the attenuation
EXTERNAL_MIXER_LEVEL_DBM = -20.0  # at the IF input, as the conversion loss is left in the reading
POINT_LIMITS = (100001, 40001, 32001, 20001, 10001, 1001)  # the most points that the various models take
MAX_REFERENCE_LEVEL_DBM = 30.0
MAX_RBW_HZ, MAX_VBW_HZ = GHz, 100 * MHz  # no wider one is asked for
VBW_PER_RBW = 3

# What each sweep adds to its stated time, for the retrace and for band changes.
RETRACE_S, RETRACE_S_PER_HZ = 0.05, 0.02 / GHz

Replies = Mapping[Setting, str]


@dataclass(frozen=True)
class _Input:
    """The selected input: the RF connector, or an external mixer with the settings that it needs."""

    mixer: Mixer | None
    range: Span
    fixed: dict[Setting, Value]


class SweptAnalyser(Scpi, Analyser):
    """A swept spectrum analyser that speaks SCPI. The class variables are the maker's commands."""

    detector: ClassVar[Setting]
    detectors: ClassVar[Mapping[str, str]]
    trace_mode: ClassVar[Setting]
    count: ClassVar[Setting]
    attenuation: ClassVar[Setting]
    reference_level: ClassVar[Setting]
    reference_detector: ClassVar[Setting]  # of trace 2, which takes the reference sweep
    reference_mode: ClassVar[Setting]
    signal_id_switch: ClassVar[Setting]
    signal_id_mode: ClassVar[Mapping[Setting, Value]] = {}
    trigger_source: ClassVar[Setting]
    trigger_sources: ClassVar[Mapping[str, str]]
    trigger_level: ClassVar[Setting]
    trigger_output: ClassVar[Mapping[Setting, Value]]  # passes a level trigger on to another analyser
    maker_settings: ClassVar[tuple[Setting, ...]]
    emi_option: ClassVar[str]  # the name of the option that brings the quasi-peak detector
    trace_modes: ClassVar[Mapping[str, str]] = {"clear-write": "WRIT", "max-hold": "MAXH", "average": "AVER"}

    flags: tuple[Flag, ...]
    fixed: dict[Setting, Value]  # set once, and checked again after every sweep

    @abstractmethod
    def _prepare(self) -> None:
        """After a reset, select the mode, switch the corrections off, and fill `fixed` and `flags`."""

    @abstractmethod
    def _use_mixer(self, mixer: Mixer) -> tuple[Span, dict[Setting, Value]]:
        """Select an external mixer, with no conversion loss. Return its range in Hz, and its fixed settings."""

    @abstractmethod
    def _use_rf_input(self) -> None:
        """Select the analyser's own RF input."""

    @abstractmethod
    def _detector_values(self, detector: str) -> dict[Setting, Value]:
        """Return the settings of a detector and its filter, in an order that the instrument accepts."""

    @abstractmethod
    def _apply_maker_settings(self, settings: Settings, replies: Replies) -> Settings:
        """Return `settings` with what only the maker's own settings tell. Raise at a wrong filter or sweep type."""

    @abstractmethod
    def _start_commands(self, settings: Settings) -> list[str]:
        """Return the commands that clear the trace and start the sweeps."""

    @abstractmethod
    def _read_trace(self, settings: Settings, trace: int) -> tuple[Floats | None, Floats]:
        """Return a trace's frequencies in Hz (None in zero span) and its levels in dBm."""

    def _time_limit_s(self, settings: Settings, replies: Replies) -> float:
        """Return the time in seconds after which sweeps that have not ended are aborted."""
        sweeps = 2 * settings.sweeps if settings.signal_id else settings.sweeps
        retrace_s = RETRACE_S + RETRACE_S_PER_HZ * settings.span.width
        return sweeps * (2 * (settings.sweep_time_s or 0.0) + retrace_s) + 1

    def set_up(self) -> None:
        self._settings: Settings | None = None
        self._sweep: Operation | None = None
        self._signal_id: dict[Setting, Value] = {}
        self._widest_hz: dict[tuple[Setting, bool, bool], float] = {}
        self._has_rms = self.declared.rms_detector and "rms" in self.detectors
        self.reset()
        self._prepare()
        with suppress(Refused):  # a reset keeps other software's transition filters, which could hide a brief overload
            self.send("STAT:PRES")
        self.frequency_range = Span(MIN_FREQUENCY_HZ, number(self.read([STOP])[STOP]))  # a reset selects the full span
        self.max_points = next((points for points in POINT_LIMITS if self.accepts(POINTS, points)), self.min_points)
        self._input: _Input | None = _Input(None, self.frequency_range, {})

    def couple_input(self, dc: bool) -> None:
        """A DC voltage destroys a DC coupled input, so that coupling lasts only while a loop is measured."""
        if dc == (self.frequency_range.low < MIN_FREQUENCY_HZ):
            return
        if dc:
            self.set_and_verify({COUPLING: "DC"})
        else:
            with suppress(Refused):  # some inputs are always DC coupled
                self.send(COUPLING.command("AC"))
        self.frequency_range = Span(MIN_DC_FREQUENCY_HZ if dc else MIN_FREQUENCY_HZ, self.frequency_range.high)
        if self._input and not self._input.mixer:
            self._input = _Input(None, self.frequency_range, {})

    def configure(self, wanted: Settings) -> Settings:
        self._settings = self._sweep = None
        if wanted.detector == "rms" and not self._has_rms:
            raise NoRmsDetector()
        if wanted.detector == "quasi-peak":
            self._require_quasi_peak()
        values = self._values(wanted, self._select_input(Mixer.of(wanted)))
        replies = self._set_all(values, wanted)
        rbw_hz, vbw_hz = number(replies[RBW]), number(replies[VBW])
        if vbw_hz < rbw_hz and vbw_hz < self._widest_hz.get(filter_group(VBW, wanted), math.inf):
            # Rounding has put the VBW below the RBW. The sweep time comes last, as it is coupled to both.
            replies = self._set_one_by_one({VBW: VBW_PER_RBW * rbw_hz} | sweep_time_values(wanted), wanted)
        if wanted.mixer:
            self._set_signal_id(wanted, values)
            replies = self.read(self._sweep_settings())  # a second sweep can change the times
        self._settings = self._parse_settings(replies)
        self._limit_s = self._time_limit_s(self._settings, replies)
        return self._settings

    def trigger(self, source: Literal["free-run", "level", "external"], level_dbm: float = 0.0) -> None:
        if self._sweep:  # it may be waiting for a trigger that will not come now
            self._sweep = None
            self.send(self.abort, "*CLS")
        if source == "level":
            self.set_if_fitted(self.trigger_output)
        chosen: dict[Setting, Value] = {self.trigger_source: self.trigger_sources[source]}
        level: dict[Setting, Value] = {self.trigger_level: round(level_dbm)} if source == "level" else {}
        self.set_and_verify(chosen | level)
        self.fixed = self.fixed | chosen

    def start(self) -> None:
        if self._settings is None:
            raise self.error("start() needs a configure() first")
        settings = self._settings
        # *CLS empties the event registers, so that what they hold afterwards belongs to this sweep.
        duration_s = (settings.sweep_time_s or 0.0) * settings.sweeps
        self._sweep = self.begin(["*CLS", *self._start_commands(settings)], duration_s, self._limit_s)

    def fetch(self) -> Trace:
        sweep, self._sweep = self._sweep, None
        if sweep is None or self._settings is None:
            raise self.error("fetch() needs a start() first")
        self.finish(sweep)
        settings, overloaded, doubts = self._read_state()
        x, level = self._read_trace(settings, 1)
        if x is None:
            x = np.arange(settings.points, dtype=np.float64) * (settings.dwell_s or 0.0)
        reference = None
        if settings.signal_id:
            reference = require_plausible(self, self._read_trace(settings, 2)[1])
        return Trace(x, require_plausible(self, level), settings, "dBm", reference, overloaded, tuple(doubts))

    def _after_early_end(self, operation: Operation) -> None:
        """Accept the sweeps only if the trace shows that they went on, although the analyser reported their end."""
        assert self._settings is not None
        self.sleep_until(operation.check_s)
        _, level_before = self._read_trace(self._settings, 1)
        self.sleep_until(operation.latest_s)
        if np.array_equal(level_before, self._read_trace(self._settings, 1)[1], equal_nan=True):
            raise self.error(f"{operation.early_end()}; does it ignore the sweep count?")

    def _require_quasi_peak(self) -> None:
        """Select the quasi-peak detector, or raise `NoQuasiPeakDetector` if the analyser refuses it."""
        try:
            self.send(*(setting.command(value) for setting, value in self._detector_values("quasi-peak").items()))
        except Refused as refused:
            lack = f"the analyser has no quasi-peak detector (option {self.emi_option})"
            raise NoQuasiPeakDetector(lack) from refused

    def _read_state(self) -> tuple[Settings, bool, list[str]]:
        """After a sweep, return the settings in force, whether the input was overloaded, and any doubts."""
        status = [query for flag in self.flags for query in flag.queries]
        fixed = self.fixed | (self._input.fixed if self._input else {}) | self._signal_id
        replies = self.read(dict.fromkeys([*status, *self._sweep_settings(), *fixed]))
        settings = self._parse_settings(replies)
        raised = [flag.doubt for flag in self.flags if flag.is_raised(replies)]
        doubts = [*filter(None, raised), *mismatches(fixed, replies)]
        if settings != self._settings:
            doubts.append("the analyser's settings changed during the sweep")
        return settings, not all(raised), doubts

    def _select_input(self, mixer: Mixer | None) -> Span:
        """Select the RF input or a mixer, and return its range in Hz."""
        if self._signal_id.get(self.signal_id_switch):
            self.set_and_verify({self.signal_id_switch: False})
        self._signal_id = {}
        if self._input is None or self._input.mixer != mixer:
            self._input = None  # unknown, should the change fail half way
            if mixer:
                self._input = _Input(mixer, *self._use_mixer(mixer))
            else:
                self._use_rf_input()
                self._input = _Input(None, self.frequency_range, {})
        return self._input.range

    def _set_signal_id(self, wanted: Settings, values: Mapping[Setting, Value]) -> None:
        """Keep the test and the reference sweep. The analyser's own comparison would erase FMCW or pulses."""
        fixed: dict[Setting, Value] = {self.signal_id_switch: False}
        if wanted.signal_id and wanted.span.width:
            # A reference that saw less than the test sweep would make a real signal look like an image.
            fixed = {**self.signal_id_mode, self.signal_id_switch: True}
            fixed |= {self.reference_mode: values[self.trace_mode], self.reference_detector: values[self.detector]}
        self._signal_id = fixed
        self.set_and_verify(fixed)

    def _values(self, wanted: Settings, covered: Span) -> dict[Setting, Value]:
        """Return all that must be set for a sweep, in the order in which the analyser's couplings allow it."""
        detector, mode = wanted.detector or "peak", wanted.trace_mode or "clear-write"
        if detector not in self.detectors or mode not in self.trace_modes:
            raise self.error(f"this driver has no {detector} detector with {mode}")
        values = self._frequency_values(wanted, covered)
        values[self.trace_mode] = self.trace_modes[mode]
        values |= self._detector_values(detector)
        values |= self._bandwidth_values(wanted)
        values[POINTS] = min(max(wanted.points, self.min_points), self.max_points)
        values[self.count] = wanted.sweeps
        return values | self._level_values(wanted) | sweep_time_values(wanted)

    def _frequency_values(self, wanted: Settings, covered: Span) -> dict[Setting, Value]:
        span = wanted.span.overlap(covered)
        if span is None:
            subject = "with this mixer it" if wanted.mixer else "it"
            raise self.error(f"{subject} covers {covered}, not {wanted.span}")
        if span.width:
            return {START: span.low, STOP: span.high}
        return {SPAN: 0, CENTRE: span.low}

    def _bandwidth_values(self, wanted: Settings) -> dict[Setting, Value]:
        rbw_hz = wanted.rbw_hz or MHz
        vbw_hz = max(wanted.vbw_hz or VBW_PER_RBW * rbw_hz, rbw_hz)
        vbw_hz = min(vbw_hz, self._widest_hz.get(filter_group(VBW, wanted), MAX_VBW_HZ))
        if wanted.rbw_hz is None:
            return {RBW_AUTO: True, VBW: vbw_hz}
        return {RBW: min(wanted.rbw_hz, self._widest_hz.get(filter_group(RBW, wanted), MAX_RBW_HZ)), VBW: vbw_hz}

    def _level_values(self, wanted: Settings) -> dict[Setting, Value]:
        if wanted.mixer:  # its signal does not pass the attenuator
            return {self.reference_level: EXTERNAL_MIXER_LEVEL_DBM}
        attenuation_db = self.declared.attenuation_db if wanted.attenuation_db is None else wanted.attenuation_db
        reference_dbm = min(attenuation_db + MIXER_LEVEL_DBM, MAX_REFERENCE_LEVEL_DBM)
        return {self.attenuation: attenuation_db, self.reference_level: reference_dbm}

    def _set_all(self, values: Mapping[Setting, Value], wanted: Settings) -> Replies:
        """Set the values in one message if the analyser accepts them all, and return the sweep's settings."""
        try:
            return self.read(self._sweep_settings(), after=values)
        except Refused as refused:
            if refused.codes <= OUT_OF_RANGE:
                return self._set_one_by_one(values, wanted)
            if wanted.detector == "rms" and not self.accepts(self.detector, self.detectors["rms"]):
                self._has_rms = False
                raise NoRmsDetector() from refused
            raise

    def _set_one_by_one(self, values: Mapping[Setting, Value], wanted: Settings) -> Replies:
        """Set each value or the nearest in range. The widest filters are remembered, so this is rarely needed."""
        too_wide = []
        for setting, value in values.items():
            accepted = self.set_nearest(setting, value)
            if setting in (RBW, VBW) and float(accepted) < float(value):
                too_wide.append(setting)
        replies = self.read(self._sweep_settings())
        self._widest_hz |= {filter_group(setting, wanted): number(replies[setting]) for setting in too_wide}
        return replies

    @property
    def _mixer(self) -> Mixer | None:
        return self._input.mixer if self._input else None

    def _sweep_settings(self) -> list[Setting]:
        """Return the settings that are read back before and after each sweep."""
        settings = [START, STOP, CENTRE, SPAN, RBW, VBW, POINTS, SWEEP_TIME]
        settings += [self.detector, self.trace_mode, self.count, *self.maker_settings]
        if not self._mixer:
            settings.append(self.attenuation)
        return settings

    def _parse_settings(self, replies: Replies) -> Settings:
        edges = (START, STOP) if number(replies[SPAN]) else (CENTRE, CENTRE)
        settings = Settings(
            span=Span(*(number(replies[edge]) for edge in edges)),
            points=integer(replies[POINTS]),
            rbw_hz=number(replies[RBW]),
            vbw_hz=number(replies[VBW]),
            detector=name_of(replies[self.detector], self.detectors),
            trace_mode=name_of(replies[self.trace_mode], self.trace_modes),
            sweep_time_s=number(replies[SWEEP_TIME]),
            sweeps=max(1, integer(replies[self.count])),
            attenuation_db=None if self._mixer else number(replies[self.attenuation]),
            signal_id=bool(self._signal_id.get(self.signal_id_switch)),
        )
        if self._mixer:
            settings = self._mixer.stated_in(settings)
        return self._apply_maker_settings(settings, replies)
