"""What the swept analysers share. A maker's file adds its commands, its status bits and its trace format."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.errors import NoRmsDetector
from pytest_uwb.instruments.roles import Analyser
from pytest_uwb.instruments.traces import Settings, Trace
from pytest_uwb.span import GHz, MHz, Span

from .flags import Flag
from .scpi import OUT_OF_RANGE, Operation, Refused, Scpi, disagreements
from .setting import SPECIAL, Setting, Value, number, whole, word

START, STOP = Setting("FREQ:STAR"), Setting("FREQ:STOP")
CENTRE, SPAN = Setting("FREQ:CENT"), Setting("FREQ:SPAN")
RBW, RBW_AUTO = Setting("BAND", sure=10e3), Setting("BAND:AUTO")
VBW = Setting("BAND:VID", sure=10e3)
POINTS = Setting("SWE:POIN")
SWEEP_TIME, SWEEP_TIME_AUTO = Setting("SWE:TIME", sure=1.0), Setting("SWE:TIME:AUTO")
LEVEL_OFFSET = Setting("DISP:WIND:TRAC:Y:RLEV:OFFS")

LOWEST_HZ = 10 * MHz  # a reset leaves the input AC coupled, which reads low below this
MIXER_LEVEL_DBM = -10.0  # the reference level, less the attenuation
EXTERNAL_MIXER_LEVEL_DBM = -20.0  # at the IF input, as the conversion loss is left in the reading
ZERO_SPAN_TIME_S = 10e-3  # zero span has no coupled time
POINT_LIMITS = (100001, 40001, 32001, 20001, 10001, 1001)
PLAUSIBLE_DBM = (-300.0, 100.0)

Replies = Mapping[Setting, str]


@dataclass(frozen=True)
class _Input:
    mixer: str | None
    range: Span
    held: dict[Setting, Value]


class SweptAnalyser(Scpi, Analyser):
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
    also_read: ClassVar[tuple[Setting, ...]]
    trace_modes: ClassVar[Mapping[str, str]] = {"clear-write": "WRIT", "max-hold": "MAXH", "average": "AVER"}

    flags: tuple[Flag, ...]
    held: dict[Setting, Value]  # set once, and checked again after every sweep

    @abstractmethod
    def _prepare(self) -> None:
        """After a reset: select the mode, switch the corrections off, and fill `held` and `flags`."""

    @abstractmethod
    def _use_mixer(self, band: str) -> tuple[Span, dict[Setting, Value]]:
        """Select an external mixer, with no conversion loss. Returns its range, and the settings that must stay."""

    @abstractmethod
    def _use_rf_input(self) -> None: ...

    @abstractmethod
    def _detection(self, detector: str) -> dict[Setting, Value]:
        """The detector with its filter, in an order that the instrument accepts."""

    @abstractmethod
    def _interpreted(self, settings: Settings, replies: Replies) -> Settings:
        """With what only the maker's own settings tell. Raises if the filter or the sweep type is wrong."""

    @abstractmethod
    def _restart(self, settings: Settings) -> list[str]:
        """The commands that clear the trace and sweep."""

    @abstractmethod
    def _data(self, settings: Settings, trace: int) -> tuple[Floats | None, Floats]:
        """The frequencies, unless in zero span, and the levels."""

    def _allowed_s(self, settings: Settings, replies: Replies) -> float:
        # Each sweep adds retrace and band changes to its stated time.
        overhead_s = 0.05 + 0.02 * settings.span.width / GHz
        return (1 + settings.signal_id) * settings.sweeps * (2 * (settings.sweep_time_s or 0.0) + overhead_s) + 1

    def set_up(self) -> None:
        self._settings: Settings | None = None
        self._sweep: Operation | None = None
        self._signal_id: dict[Setting, Value] = {}
        self._widest: dict[tuple[Setting, bool, bool], float] = {}
        self._has_rms = self.declared.rms_detector and "rms" in self.detectors
        self.reset()
        self._prepare()
        with suppress(Refused):  # a reset keeps other software's transition filters, which could hide a brief overload
            self.send("STAT:PRES")
        self.frequency_range = Span(LOWEST_HZ, number(self.read([STOP])[STOP]))  # a reset selects the full span
        self.max_points = next((points for points in POINT_LIMITS if self.takes(POINTS, points)), self.min_points)
        self._input: _Input | None = _Input(None, self.frequency_range, {})

    def configure(self, wanted: Settings) -> Settings:
        self._settings = self._sweep = None
        if wanted.detector == "rms" and not self._has_rms:
            raise NoRmsDetector()
        values = self._values(wanted, self._select_input(wanted.mixer))
        replies: Replies
        try:
            replies = self.read(self._shown(), after=values)
        except Refused as refused:
            if not refused.codes <= OUT_OF_RANGE:
                if wanted.detector == "rms" and not self.takes(self.detector, self.detectors["rms"]):
                    self._has_rms = False
                    raise NoRmsDetector() from refused
                raise
            replies = self._set_one_by_one(values, wanted)
        rbw_hz, vbw_hz = number(replies[RBW]), number(replies[VBW])
        if vbw_hz < rbw_hz and vbw_hz < self._widest.get(_kind(VBW, wanted), math.inf):
            # Rounding has put it below the RBW. The sweep time comes last, as it is coupled to both.
            replies = self._set_one_by_one({VBW: 3 * rbw_hz} | _timing(wanted), wanted)
        if wanted.mixer:
            self._identify_signals(wanted, values)
            replies = self.read(self._shown())  # a second sweep can change the times
        self._settings = self._in_force(replies)
        self._limit_s = self._allowed_s(self._settings, replies)
        return self._settings

    def trigger(self, source: Literal["free-run", "level", "external"], level_dbm: float = 0.0) -> None:
        if self._sweep:  # it may be waiting for a trigger that will not come now
            self._sweep = None
            self.send(self.abort, "*CLS")
        if source == "level":
            self.insist_if_fitted(self.trigger_output)
        chosen: dict[Setting, Value] = {self.trigger_source: self.trigger_sources[source]}
        self.insist(chosen | ({self.trigger_level: round(level_dbm)} if source == "level" else {}))
        self.held = self.held | chosen

    def start(self) -> None:
        if self._settings is None:
            raise self.problem("start() needs a configure() first")
        settings = self._settings
        # *CLS empties the event registers, so that what they hold afterwards belongs to this sweep.
        duration_s = (settings.sweep_time_s or 0.0) * settings.sweeps
        self._sweep = self.begin(["*CLS", *self._restart(settings)], duration_s, self._limit_s)

    def fetch(self) -> Trace:
        sweep, self._sweep = self._sweep, None
        if sweep is None or self._settings is None:
            raise self.problem("fetch() needs a start() first")
        self.finish(sweep)
        status = [part for flag in self.flags for part in flag.parts]
        held = self.held | (self._input.held if self._input else {}) | self._signal_id
        replies = self.read(dict.fromkeys([*status, *self._shown(), *held]))
        settings = self._in_force(replies)
        raised = [flag for flag in self.flags if flag.is_raised(replies)]
        doubts = [flag.doubt for flag in raised if flag.doubt] + disagreements(held, replies)
        if settings != self._settings:
            doubts.append("the analyser's settings changed during the sweep")
        x, level = self._data(settings, 1)
        reference = self._plausible(self._data(settings, 2)[1]) if settings.signal_id else None
        if x is None:
            x = np.arange(settings.points, dtype=np.float64) * (settings.dwell_s or 0.0)
        overloaded = any(not flag.doubt for flag in raised)
        return Trace(x, self._plausible(level), settings, "dBm", reference, overloaded, tuple(doubts))

    def _select_input(self, mixer: str | None) -> Span:
        if self._signal_id.get(self.signal_id_switch):
            self.insist({self.signal_id_switch: False})
        self._signal_id = {}
        if self._input is None or self._input.mixer != mixer:
            self._input = None  # unknown, should the change fail half way
            if mixer:
                self._input = _Input(mixer, *self._use_mixer(mixer))
            else:
                self._use_rf_input()
                self._input = _Input(None, self.frequency_range, {})
        return self._input.range

    def _identify_signals(self, wanted: Settings, values: Mapping[Setting, Value]) -> None:
        """Both sweeps are kept. The analyser's own comparison of them would erase an FMCW or pulsed emission."""
        held: dict[Setting, Value] = {self.signal_id_switch: False}
        if wanted.signal_id and wanted.span.width:
            # A reference that saw less than the test sweep would make a real signal look like an image.
            held = {**self.signal_id_mode, self.signal_id_switch: True}
            held |= {self.reference_mode: values[self.trace_mode], self.reference_detector: values[self.detector]}
        self._signal_id = held
        self.insist(held)

    def _values(self, wanted: Settings, covered: Span) -> dict[Setting, Value]:
        detector, mode = wanted.detector or "peak", wanted.trace_mode or "clear-write"
        if detector not in self.detectors or mode not in self.trace_modes:
            raise self.problem(f"this driver has no {detector} detector with {mode}")
        span = wanted.span.overlap(covered)
        if span is None:
            raise self.problem(f"{'with this mixer ' * bool(wanted.mixer)}it covers {covered}, not {wanted.span}")
        low, high = span.low, span.high
        values: dict[Setting, Value] = {START: low, STOP: high} if high > low else {SPAN: 0, CENTRE: low}
        values[self.trace_mode] = self.trace_modes[mode]
        values |= self._detection(detector)
        if wanted.rbw_hz is None:
            values[RBW_AUTO] = True
        else:
            values[RBW] = min(wanted.rbw_hz, self._widest.get(_kind(RBW, wanted), GHz))
        rbw_hz = wanted.rbw_hz or MHz
        values[VBW] = min(max(wanted.vbw_hz or 3 * rbw_hz, rbw_hz), self._widest.get(_kind(VBW, wanted), 100 * MHz))
        values[POINTS] = min(max(wanted.points, self.min_points), self.max_points)
        values[self.count] = wanted.sweeps
        if wanted.mixer:  # the attenuator is not in its way
            return values | {self.reference_level: EXTERNAL_MIXER_LEVEL_DBM} | _timing(wanted)
        attenuation_db = self.declared.attenuation_db if wanted.attenuation_db is None else wanted.attenuation_db
        values[self.attenuation] = attenuation_db
        values[self.reference_level] = min(attenuation_db + MIXER_LEVEL_DBM, 30.0)
        return values | _timing(wanted)

    def _set_one_by_one(self, values: Mapping[Setting, Value], wanted: Settings) -> Replies:
        """The slow way, when something is out of range. The widest filters are remembered, so it is rarely needed."""
        too_wide = []
        for setting, value in values.items():
            accepted = self.set_nearest(setting, value)
            if setting in (RBW, VBW) and float(accepted) < float(value):
                too_wide.append(setting)
        replies = self.read(self._shown())
        self._widest |= {_kind(setting, wanted): number(replies[setting]) for setting in too_wide}
        return replies

    @property
    def _mixer(self) -> str | None:
        return self._input.mixer if self._input else None

    def _shown(self) -> list[Setting]:
        shared = [START, STOP, CENTRE, SPAN, RBW, VBW, POINTS, SWEEP_TIME]
        return [
            *shared,
            self.detector,
            self.trace_mode,
            self.count,
            *self.also_read,
            *[self.attenuation] * (not self._mixer),
        ]

    def _in_force(self, replies: Replies) -> Settings:
        edges = (START, STOP) if number(replies[SPAN]) else (CENTRE, CENTRE)
        settings = Settings(
            span=Span(*(number(replies[edge]) for edge in edges)),
            points=whole(replies[POINTS]),
            rbw_hz=number(replies[RBW]),
            vbw_hz=number(replies[VBW]),
            detector=_named(replies[self.detector], self.detectors),
            trace_mode=_named(replies[self.trace_mode], self.trace_modes),
            sweep_time_s=number(replies[SWEEP_TIME]),
            sweeps=max(1, whole(replies[self.count])),
            attenuation_db=None if self._mixer else number(replies[self.attenuation]),
            mixer=self._mixer,
            signal_id=bool(self._signal_id.get(self.signal_id_switch)),
        )
        return self._interpreted(settings, replies)

    def _floats(self, query: str, dtype: str, count: int) -> Floats:
        size = count * np.dtype(dtype).itemsize
        payload = self.link.query_block(query, size=size)
        if len(payload) != size:
            raise self.problem(f"{query} gave {len(payload)} bytes, but {count} values take {size}")
        with np.errstate(invalid="ignore"):
            return np.frombuffer(payload, dtype).astype(np.float64)

    def _plausible(self, level: Floats) -> Floats:
        size = np.abs(level)
        if np.any((size > SPECIAL) & (size < 1e38)):
            raise self.problem("the trace holds 9.9e37, the mark for an overload or no valid reading")
        # The wrong byte order gives finite numbers, but huge or tiny ones.
        if not np.all((level >= PLAUSIBLE_DBM[0]) & (level <= PLAUSIBLE_DBM[1]) & ((size > 1e-20) | (size == 0))):
            raise self.problem("the trace holds impossible levels: it is empty, or its byte order is wrong")
        return level


def _timing(wanted: Settings) -> dict[Setting, Value]:
    if wanted.sweep_time_s is None and wanted.span.width > 0:
        return {SWEEP_TIME_AUTO: True}
    return {SWEEP_TIME: wanted.sweep_time_s or ZERO_SPAN_TIME_S}


def _kind(bandwidth: Setting, wanted: Settings) -> tuple[Setting, bool, bool]:
    """The widest filter differs in zero span, and among the CISPR filters."""
    return bandwidth, wanted.span.width == 0, wanted.detector == "quasi-peak"


def _named(reply: str, names: Mapping[str, str]) -> str:
    return next((name for name, keyword in names.items() if keyword == word(reply)), word(reply))
