"""Emitters as a `simulation:` block states them. Levels are e.i.r.p. while the signal is on."""

import math
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, ValidationInfo, model_validator

from pytest_uwb.declare.device import Mode
from pytest_uwb.declare.field_limits import AnyField
from pytest_uwb.declare.model import KeyProblem, Model, suggestion
from pytest_uwb.declare.quantities import (
    Decibels,
    Density,
    Duration,
    Frequency,
    Length,
    Level,
    Power,
    Range,
    Share,
    Word,
)
from pytest_uwb.declare.settings.chip import ChipLevel, ChipSettings, check_level
from pytest_uwb.declare.settings.hrp import HrpSettings
from pytest_uwb.declare.settings.hrp_tables import CHANNELS, CHIP_RATE_HZ
from pytest_uwb.simulator import gaussian
from pytest_uwb.simulator.antenna import Pattern
from pytest_uwb.simulator.emitters.carriers import Chirp, Tone
from pytest_uwb.simulator.emitters.emitter import Emitter, Waveform
from pytest_uwb.simulator.emitters.hrp.frame import frame_parts
from pytest_uwb.simulator.emitters.keyed import PnAsk, Steps
from pytest_uwb.simulator.emitters.pulses import Pulses
from pytest_uwb.simulator.emitters.radar_frame import ramp_emitters
from pytest_uwb.simulator.emitters.spread import HrpPulses, NoiseBand
from pytest_uwb.simulator.emitters.train import Train, nested
from pytest_uwb.simulator.magnetic import dipole_field
from pytest_uwb.span import MHz, Span

RISE_IN_SIGMAS = 2.563  # 10 % to 90 % of a Gaussian edge

MAX_DBM = 100
_KEYING_EDGE_SHARE = 1e-3  # of a keyed carrier's burst
_ROUNDING = 1e-9  # pulses that just touch do not overlap

Dbm = Annotated[Power, Field(ge=-300, le=MAX_DBM)]


def linear(level_db: float) -> float:
    """Return a level in dB as a power ratio, or one in dBm in mW."""
    return float(10 ** (level_db / 10))


def _mw_per_hz(density: Level) -> float:
    """Return a density in mW/Hz. It is stated as the standards read it: in a Gaussian filter of its bandwidth."""
    assert density.per_hz is not None
    return linear(min(density.dbm, MAX_DBM)) / (gaussian.NOISE_WIDTH * density.per_hz)


def _at_harmonic(band: Span, harmonic: int) -> Span:
    return Span(band.low * harmonic, band.high * harmonic)


class Burst(Model):
    """The time for which a signal is on in each period."""

    length_s: Duration = Field(alias="length")
    period_s: Duration = Field(alias="period")

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.length_s > self.period_s:
            raise KeyProblem("a burst is longer than its period", "length")
        return self


class Signal(Model):
    """The keys that every type has."""

    caution: ClassVar[str] = ""  # what a reader of the results must know of this type

    type: str
    source: Annotated[Literal["transmitter", "digital", "receiver"], Word] = "transmitter"
    gives_way: bool = True  # as daa and lbt say, if it is the transmitter's
    while_avoiding: bool = False  # it is there only while the others give way, or wait for the check time
    burst: Burst | None = None
    antenna: Pattern | None = None  # in place of the device's
    delay_s: Duration = Field(0.0, alias="delay")  # against the device's other emitters
    harmonics_db: tuple[Annotated[Decibels, Field(le=0)], ...] = Field((), alias="harmonics")  # from the second on

    def waveform(self, harmonic: int) -> Waveform:
        """Return the modulation at this multiple of its frequency. The fundamental is 1."""
        raise NotImplementedError

    def bursts(self) -> Train | None:
        """Return when the signal is on, or None if it has no bursts."""
        return Train(self.burst.period_s, self.burst.length_s) if self.burst else None

    def emitters(self, origin_s: float) -> list[Emitter]:
        """Return the emitters of the fundamental, then those of each harmonic."""
        emitters = []
        for harmonic, level_db in enumerate((0.0, *self.harmonics_db), start=1):
            own: dict[str, Any] = {"gain": linear(level_db), "harmonic": harmonic, "sequence": object()}
            emitters += [replace(part, origin_s=origin_s + self.delay_s, **own) for part in self.parts(harmonic)]
        return emitters

    def parts(self, harmonic: int) -> list[Emitter]:
        """Return the emitters that take turns to make up one harmonic."""
        return [Emitter(self.waveform(harmonic), self.bursts())]

    def in_mode(self, mode: Mode) -> "Signal":
        """Return the signal as it is sent in this mode."""
        return self


class Cw(Signal):
    """A carrier, which may be keyed by `burst`."""

    frequency_hz: Frequency = Field(alias="frequency")
    power_dbm: Dbm = Field(alias="power")

    def waveform(self, harmonic: int) -> Waveform:
        frequency_hz, power_mw = self.frequency_hz * harmonic, linear(self.power_dbm)
        if self.burst is None:
            return Tone(frequency_hz, power_mw)
        # A keyed carrier is a train of long pulses, with their spectrum.
        length_s = self.burst.length_s
        return Pulses(frequency_hz, power_mw, length_s, self.burst.period_s, _KEYING_EDGE_SHARE * length_s)

    def bursts(self) -> None:
        return None


class Magnetic(Signal):
    """A carrier in a small current loop, stated by its field at a distance."""

    frequency_hz: Annotated[Frequency, Field(le=30 * MHz)] = Field(alias="frequency")
    field: AnyField
    distance_m: Length = Field(alias="distance")

    def waveform(self, harmonic: int) -> Waveform:
        ohm = 120 * math.pi if self.field.unit == "dBµV/m" else 1.0
        squared_field = linear(min(self.field.db, 200) - 120) / ohm**2
        power_mw = 1e3 * squared_field / float(dipole_field(np.array(self.frequency_hz), self.distance_m))
        return Tone(self.frequency_hz * harmonic, power_mw)


class Hrp(Signal):
    """Evenly spaced pulses with the spectrum of an IEEE 802.15.4z channel."""

    caution = (
        "warning: the emitter type 802.15.4z sends evenly spaced pulses, so its peak in 50 MHz is 11 to 15 dB lower "
        "than that of a real frame. Use the type chip, with the mode's settings"
    )

    channel: Annotated[int, Field(ge=0, le=15)]
    density: Density
    prf_hz: Annotated[Frequency, Field(le=CHIP_RATE_HZ)] = Field(62.4 * MHz, alias="prf")

    def waveform(self, harmonic: int) -> Waveform:
        chips, width_hz = CHANNELS[self.channel]
        return HrpPulses(chips * CHIP_RATE_HZ * harmonic, width_hz, _mw_per_hz(self.density), self.prf_hz)


class Pulsed(Signal):
    """Coherent pulses at a fixed rate. `power` is their peak."""

    frequency_hz: Frequency = Field(alias="frequency")
    power_dbm: Dbm = Field(alias="power")
    width_s: Duration = Field(alias="width")
    prf_hz: Frequency = Field(alias="prf")
    shape: Annotated[Literal["rectangular", "gaussian"], Word] = "rectangular"
    rise_time_s: Duration = Field(0.0, alias="rise_time")

    @model_validator(mode="after")
    def _possible(self) -> Self:
        base_s = self.width_s + self.rise_time_s
        if self.shape == "gaussian":
            base_s += self.width_s  # at its foot it is twice as wide as at half power
        if base_s * self.prf_hz > 1 + _ROUNDING:
            raise KeyProblem("pulses of this width overlap at this rate", "prf")
        if self.shape == "gaussian" and self.rise_time_s:
            raise KeyProblem("a Gaussian pulse has only a width", "rise_time")
        return self

    def waveform(self, harmonic: int) -> Waveform:
        pulse = (self.frequency_hz * harmonic, linear(self.power_dbm), self.width_s, 1 / self.prf_hz)
        if self.shape == "gaussian":
            return Pulses.gaussian(*pulse)
        return Pulses(*pulse, self.rise_time_s / RISE_IN_SIGMAS)


class Fmcw(Signal):
    """A rising frequency ramp in each period."""

    band: Range
    power_dbm: Dbm = Field(alias="power")
    ramp_s: Duration = Field(alias="ramp")
    period_s: Duration | None = Field(None, alias="period")

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.ramp_s > (self.period_s or math.inf):
            raise KeyProblem("a ramp is longer than its period", "ramp")
        return self

    def waveform(self, harmonic: int) -> Waveform:
        return Chirp(
            _at_harmonic(self.band, harmonic), linear(self.power_dbm), self.ramp_s, self.period_s or self.ramp_s
        )


class Ofdm(Signal):
    """Flat noise over a band. `crest` is its peak over its mean power."""

    band: Range
    density: Density
    crest_db: Annotated[Decibels, Field(ge=0, le=30)] = Field(10.0, alias="crest")

    def waveform(self, harmonic: int) -> Waveform:
        return NoiseBand(_at_harmonic(self.band, harmonic), _mw_per_hz(self.density) / harmonic, linear(self.crest_db))


class Stepped(Signal):
    """A carrier that steps through evenly spaced frequencies."""

    band: Range  # from the first frequency to the last
    power_dbm: Dbm = Field(alias="power")
    steps: Annotated[int, Field(ge=2, le=1_000_000)]
    dwell_s: Duration = Field(alias="dwell")

    def waveform(self, harmonic: int) -> Waveform:
        return Steps(_at_harmonic(self.band, harmonic), self.steps, self.dwell_s, linear(self.power_dbm))


class Ask(Signal):
    """A carrier that a pseudo-random sequence keys on and off. `power` is that of a chip that is on."""

    frequency_hz: Frequency = Field(alias="frequency")
    power_dbm: Dbm = Field(alias="power")
    chip_s: Duration = Field(alias="chip")

    def waveform(self, harmonic: int) -> Waveform:
        return PnAsk(self.frequency_hz * harmonic, linear(self.power_dbm), self.chip_s)


class Chip(Signal):
    """The frames that a chip's settings give. A key that is left out is taken from the mode."""

    settings: ChipSettings | None = None
    level: ChipLevel | None = None
    duty_cycle: Share | None = None  # of ramps whose time the settings leave open

    def in_mode(self, mode: Mode) -> "Chip":
        """Return the signal with the mode's settings and level where it has none."""
        settings, level = self.settings or mode.settings, self.level or mode.level
        if settings is None or level is None:
            key = "level" if settings else "settings"
            raise KeyProblem(f"this key is required, since the mode {mode.name} does not state it", key)
        check_level(level, settings)
        duty_cycle = self.duty_cycle or (None if self.settings else mode.duty_cycle)
        return self.model_copy(update={"settings": settings, "level": level, "duty_cycle": duty_cycle})

    def parts(self, harmonic: int) -> list[Emitter]:
        assert self.settings is not None and self.level is not None
        level_mw = linear(self.level.dbm)
        if isinstance(self.settings, HrpSettings):
            parts = frame_parts(self.settings, level_mw)
            emitters = [Emitter(replace(part, centre_hz=part.centre_hz * harmonic)) for part in parts]
        else:
            ramps = self.settings.ramps(self.duty_cycle)
            emitters = ramp_emitters(ramps, self.settings.frame.frame_s, level_mw, harmonic)
        return [replace(emitter, bursts=nested(self.bursts(), emitter.bursts)) for emitter in emitters]


TYPES: dict[str, type[Signal]] = {
    "chip": Chip,
    "cw": Cw,
    "magnetic": Magnetic,
    "802.15.4z": Hrp,
    "pulsed": Pulsed,
    "fmcw": Fmcw,
    "ofdm": Ofdm,
    "stepped": Stepped,
    "fsk": Stepped,
    "pn-ask": Ask,
}


def _of_its_type(data: Any, info: ValidationInfo) -> Signal:
    if not isinstance(data, dict):
        raise ValueError("expected an emitter, such as {type: cw, frequency: 1 GHz, power: -40 dBm}")
    name = str(next((value for key, value in data.items() if key.lower() == "type"), "")).lower()
    if name not in TYPES:
        raise KeyProblem(f"state the emitter's type; {suggestion(name, list(TYPES))}", "type")
    return TYPES[name].model_validate(data, context=info.context)


Signals = tuple[Annotated[Signal, BeforeValidator(_of_its_type)], ...]
