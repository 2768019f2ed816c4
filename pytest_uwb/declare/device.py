"""device.yaml: what the manufacturer declares."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PrivateAttr, model_validator

from pytest_uwb.declare.attestations import Attested
from pytest_uwb.declare.avoidance import AvoidanceMechanism
from pytest_uwb.declare.ground_radar import GroundRadar
from pytest_uwb.declare.model import File, FileName, KeyProblem, Model, unique_names
from pytest_uwb.declare.quantities import (
    Date,
    Duration,
    Frequency,
    Length,
    Number,
    Power,
    Range,
    Share,
    Slope,
    Temperatures,
    Text,
    Voltage,
    Word,
)
from pytest_uwb.declare.scans import RecordedPattern
from pytest_uwb.declare.settings.chip import ChipLevel, ChipSettings, check_level
from pytest_uwb.declare.tables import AntennaGain, FrequencyUnit, Vswr
from pytest_uwb.declare.waveforms import Datatype, FieldChain, IfOutput, SampleRate
from pytest_uwb.tolerances import ARITHMETIC_ERROR

State = Literal["transmit", "low-power", "unpowered", "tx-disabled", "receive"]
Detector = Literal["rms", "peak", "sample", "quasi-peak"]
TraceMode = Literal["max-hold", "clear-write", "average"]
# Where a device is used. A regulation may set its limits by that.
Use = Annotated[
    Literal["indoor", "outdoor", "outdoor-fixed", "vehicle-cabin", "vehicle-exterior", "unmanned-aircraft"], Word
]
Signal = Literal["impulse", "pulsed", "fmcw", "stepped", "fsk", "pn-ask", "ofdm"]
LevelUnit = Annotated[
    Literal["dBm", "dBuV", "dBuV/m"],
    BeforeValidator(lambda text: re.sub("[uµμ]v", "uV", str(text).lower().replace("db", "dB", 1))),
]

NORMAL = "normal"
CARRIERS = ("fmcw", "stepped", "fsk")  # signals of a constant envelope, which are at one frequency at a time


class Antenna(Model):
    size_m: Length | None = Field(None, alias="size")
    gain: AntennaGain | None = None
    vswr: Vswr | None = None  # at the connector, for conducted work
    beam: Annotated[Literal["fixed", "steerable"], Word] = "fixed"
    pattern: Annotated[Literal["constant", "variable"], Word] = "variable"  # of a steerable beam (EN 303 883-1 A.4)
    dwell_time_s: Duration | None = Field(None, alias="dwell_time")
    cycle_time_s: Duration | None = Field(None, alias="cycle_time")  # of one whole scan
    scan_duty_factor: Annotated[Number, Field(gt=0, le=1)] | None = None


class Supply(Model):
    type: Annotated[Literal["dc", "mains", "lead-acid", "battery"], Word] = "dc"
    nominal_v: Voltage | None = Field(None, alias="nominal")
    low_v: Voltage | None = Field(None, alias="low")
    high_v: Voltage | None = Field(None, alias="high")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        stated = [volts for volts in (self.low_v, self.nominal_v, self.high_v) if volts is not None]
        if stated != sorted(stated):
            raise ValueError("the range is reversed: expected low ≤ nominal ≤ high")
        return self


class Environment(Model):
    temperature_c: Temperatures | None = Field(None, alias="temperature")
    supply: Supply | None = None


class ReferenceSweep(Model):
    """The reference sweep of a harmonic mixer's signal identification. It has the settings of its test sweep."""

    file: FileName
    column: Text | None = None

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"file": data} if isinstance(data, str) else data


class Recording(Model):
    """An exported trace or a waveform. The keys beside `file` state what the file does not."""

    file: FileName
    state: Annotated[State, Word] = "transmit"
    condition: Annotated[Text, AfterValidator(lambda name: NORMAL if name.lower() == NORMAL else name)] = NORMAL
    path: Text | None = None
    column: Text | None = None
    frequency_unit: FrequencyUnit | None = None
    unit: LevelUnit | None = None
    rbw_hz: Frequency | None = Field(None, alias="rbw")
    vbw_hz: Frequency | None = Field(None, alias="vbw")
    detector: Annotated[Detector, Word] | None = None
    trace_mode: Annotated[TraceMode, Word] | None = None
    sweep_time_s: Duration | None = Field(None, alias="sweep_time")
    centre_hz: Frequency | None = Field(None, alias="centre")
    reference_sweep: ReferenceSweep | None = None  # on which a mixer's images lie elsewhere (TS 103 052 6.12.2)
    # Of a waveform.
    datatype: Datatype | None = None  # of bare samples, as SigMF names it
    sample_rate_hz: SampleRate | None = Field(None, alias="sample_rate")
    full_scale_dbm: Power | None = Field(None, alias="full_scale")
    bandwidth_hz: Frequency | None = Field(None, alias="bandwidth")  # analogue
    periodic: bool = False  # it holds whole periods of a signal that repeats without end
    jitter_s: Duration | None = Field(None, alias="jitter")  # RMS, of the trigger of an averaged capture
    field: FieldChain | None = None
    if_output: IfOutput | None = None

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"file": data} if isinstance(data, str) else data


class Mode(Model):
    """One way of transmitting, in one operating frequency range."""

    name: Text
    settings: ChipSettings | None = None  # they give the keys from signal to disregard_time
    level: ChipLevel | None = None  # of the signal that the settings give
    signal: Annotated[Signal, Word] | None = None
    band: Range | None = None
    repetition_time_s: Duration | None = Field(None, alias="repetition_time")
    duty_cycle: Share | None = None  # of bursts: T_on / T_rep
    pulse_width_s: Duration | None = Field(None, alias="pulse_width")
    prf_hz: Frequency | None = Field(None, alias="prf")  # mean pulse rate within a burst
    slope_hz_per_s: Slope | None = Field(None, alias="slope")
    disregard_time_s: Duration | None = Field(None, alias="disregard_time")  # T_dis, unless the limits state it
    pattern: RecordedPattern | None = None
    avoidance: AvoidanceMechanism | None = None
    methods: tuple[Text, ...] = ()  # clause numbers, where a standard leaves the choice open
    recordings: tuple[Recording, ...] = ()

    @model_validator(mode="after")
    def _filled_from_settings(self) -> Self:
        if self.settings is None:
            if self.level:
                raise KeyProblem("a level needs the key settings, which gives the signal", "level")
            return self
        if self.level:
            check_level(self.level, self.settings)
        for name, figure in self.settings.figures().items():
            try:
                vars(self)[name] = figure.given(getattr(self, name))  # the model is frozen from here on
            except ValueError as error:
                raise KeyProblem(str(error), Mode.model_fields[name].alias or name) from None
        return self

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.duty_cycle and self.duty_cycle > 1:
            raise KeyProblem("a duty cycle is at most 100 %", "duty_cycle")
        if self.pulse_width_s and self.prf_hz and self.pulse_width_s * self.prf_hz > 1 + ARITHMETIC_ERROR:
            raise KeyProblem("pulses of this width overlap at this rate", "prf")
        if self.pulse_width_s and self.repetition_time_s and self.pulse_width_s > self.repetition_time_s:
            raise KeyProblem("a pulse is longer than the repetition time", "pulse_width")
        return self

    @property
    def burst_s(self) -> float | None:
        """The time in seconds for which the device is on in one repetition, T_on."""
        return self.duty_cycle * self.repetition_time_s if self.duty_cycle and self.repetition_time_s else None


class Device(File):
    """A device file: what the manufacturer declares about the equipment under test."""

    name: Text
    manufacturer: Text | None = None
    customer: Text | None = None  # who ordered the test, with an address
    received: Date | None = None
    model: Text | None = None
    serial: Text | None = None
    standards: Annotated[dict[Annotated[str, Word], Text], Field(min_length=1)]
    bench: Text | None = None
    control: Annotated[Literal["switched", "always-on"], Word] = "switched"
    use: Use | None = None
    antenna: Antenna = Antenna.model_construct()
    environment: Environment = Environment.model_construct()
    ground_radar: GroundRadar | None = None
    mitigations: tuple[Annotated[str, Word], ...] = ()  # the suites say which there are
    power_up_time_s: Duration | None = Field(None, alias="power_up_time")  # until it starts to listen
    modes: Annotated[tuple[Mode, ...], Field(min_length=1)]
    attested: Attested = {}  # by kind of assumption: how the manufacturer has made sure of it
    # What the virtual device really emits. The simulator validates and reads it; nothing else may.
    simulation: dict[str, Any] | None = Field(None, exclude=True, repr=False)
    _listening_s: float = PrivateAttr(0.0)

    @property
    def start_up_s(self) -> float:
        """The time from power-on until the device can be measured."""
        return (self.power_up_time_s or 0.0) + self._listening_s

    @property
    def can_be_predicted(self) -> bool:
        """Whether every mode has the settings and the level from which the virtual bench can send its signal."""
        return all(mode.level for mode in self.modes)

    def listening_for(self, duration_s: float) -> Self:
        """Return the device with the time for which its mitigations may listen before it transmits."""
        device = self.model_copy()
        device._listening_s = duration_s
        return device

    @model_validator(mode="after")
    def _distinct_modes(self) -> Self:
        unique_names([mode.name for mode in self.modes], "modes")
        if self.control == "always-on" and sum(not mode.recordings for mode in self.modes) > 1:
            raise KeyProblem("a device that is never switched can be measured in one mode only", "control")
        return self
