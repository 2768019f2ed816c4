"""bench.yaml: the lab's site, instruments and paths."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from pytest_uwb.declare.attestations import Attested
from pytest_uwb.declare.budget import Contribution as Contribution
from pytest_uwb.declare.budget import Uncertainty as Uncertainty
from pytest_uwb.declare.model import File, FileName, KeyProblem, Model, unique_names
from pytest_uwb.declare.quantities import (
    Angle,
    Bias,
    Current,
    Date,
    Decibels,
    Duration,
    Frequency,
    Heights,
    Length,
    LongTime,
    Number,
    PhaseNoise,
    Power,
    Range,
    Share,
    Temperature,
    Temperatures,
    Text,
    Voltages,
    Word,
)
from pytest_uwb.declare.tables import AntennaFactor, AntennaGain, Gain, Loss, MagneticFactor, OutputPower
from pytest_uwb.declare.waveforms import FieldChain, LiveIfOutput

MIN_AVERAGES = 8

Role = Literal[
    "analyser",
    "second_analyser",
    "power_meter",
    "scope",
    "generator",
    "turntable",
    "elevation",
    "mast",
    "tuner",
    "supply",
    "chamber",
]
Method = Literal[
    "radiated", "conducted", "eirp", "substitution", "pre-substitution", "fixture", "reverberation", "loop"
]
Waveguide = Literal["ka", "q", "u", "v", "e", "w", "f", "d", "g", "j"]
Connector = Literal["n", "sma", "3.5-mm", "2.92-mm", "2.4-mm", "1.85-mm", "1-mm"]
SiteKind = Literal["anechoic", "semi-anechoic", "open-area", "indoor", "reverberation"]

# The words by which `site.type` names each kind of site. The first kind that has one of its words counts.
_SITE_WORDS: dict[SiteKind, set[str]] = {
    "reverberation": {"reverberation", "rvc"},
    "open-area": {"open", "oats"},
    "semi-anechoic": {"semi", "semianechoic", "sac", "sar", "ground"},
    "anechoic": {"anechoic", "fac", "far"},
    "indoor": {"indoor"},
}


class Lab(Model):
    """The lab's name, address, logo and template, for the report."""

    name: Text | None = None
    address: Text | None = None
    logo: FileName | None = None
    template: FileName | None = None  # replaces the report's own


class Site(Model):
    """The room or site in which radiated measurements are made."""

    type: Text | None = None
    verified_until: Date | None = None
    width_m: Length | None = Field(None, alias="width")
    length_m: Length | None = Field(None, alias="length")
    height_m: Length | None = Field(None, alias="height")
    absorber_db: Decibels | None = Field(None, alias="absorber")  # its attenuation above 18 GHz
    # What a ground screen would add below 1 GHz, for a site that has none.
    ground_reflection_db: Annotated[Decibels, Field(ge=0)] | None = Field(None, alias="ground_reflection")
    temperature_c: Temperature | None = Field(None, alias="temperature")
    humidity: Share | None = None
    shielding_db: Decibels | None = Field(None, alias="shielding")  # the shielding loss of its walls
    support_height_m: Length | None = Field(None, alias="support_height")  # of the device over the ground plane

    @property
    def kind(self) -> SiteKind | None:
        """The kind of site that `type` names, or None if it names none that the standards describe."""
        words = set(re.findall(r"[a-z]+", (self.type or "").lower()))
        return next((kind for kind, own in _SITE_WORDS.items() if words & own), None)


class Instrument(Model):
    """How to reach an instrument, and what it cannot tell about itself."""

    resource: str = ""  # for `driver: operator` none, or the folder into which an analyser exports
    driver: Annotated[str, Word] | None = None
    calibrated_until: Date | None = None
    timeout_s: Duration = Field(5.0, alias="timeout")  # for a plain reply; a sweep gets its own time on top
    attenuation_db: Annotated[Decibels, Field(ge=0)] = Field(10.0, alias="attenuation")  # raised on overload
    frequency_accuracy: Share | None = None
    video_bandwidth_hz: Frequency | None = Field(None, alias="video_bandwidth")  # of a peak power sensor
    bandwidth_hz: Frequency | None = Field(None, alias="bandwidth")  # of a scope: analogue
    max_points: Annotated[int, Field(ge=101)] = 1001  # of an analyser that is run by hand
    widest_rbw_hz: Frequency = Field(3e6, alias="widest_rbw")  # the same
    rms_detector: bool = True  # false for an analyser that has none
    averages: Annotated[int, Field(ge=1, le=1024)] = 1  # of a scope that the device triggers: the records in a mean
    jitter_s: Duration | None = Field(None, alias="jitter")  # RMS, of that trigger
    if_output: LiveIfOutput | None = None  # of the analyser, if the scope is connected to that
    channel: Annotated[int, Field(ge=0)] = 1  # of a scope or supply, or a positioner's index on its controller
    heights_m: Heights | None = Field(None, alias="heights")  # a mast's travel
    moves: Annotated[Literal["antenna", "device"], Word] = "antenna"  # an elevation axis: an arm, or a tilting table
    safe_voltage_v: Voltages | None = Field(None, alias="safe_voltage")
    current_limit_a: Current | None = Field(None, alias="current_limit")
    safe_temperature_c: Temperatures | None = Field(None, alias="safe_temperature")
    soak_s: LongTime = Field(3600.0, alias="soak")  # in a chamber, until the device is in thermal balance
    step_deg: Annotated[Angle, Field(ge=1, le=90)] | None = Field(None, alias="step")  # of a coarse search
    faces: Annotated[int, Field(ge=1, le=3)] = 1  # of the device, on which the operator lays it on a turntable

    @model_validator(mode="after")
    def _has_an_address(self) -> Self:
        if not self.resource and self.driver != "operator":
            raise KeyProblem("this key is required", "resource")
        return self

    @model_validator(mode="after")
    def _averages_under_a_known_jitter(self) -> Self:
        if (self.averages > 1) != (self.jitter_s is not None):
            raise KeyProblem("a scope that averages, and no other instrument, states its trigger's jitter", "jitter")
        if 1 < self.averages < MIN_AVERAGES:
            raise KeyProblem(f"fewer than {MIN_AVERAGES} records do not show whether the trigger holds", "averages")
        return self


class TestAntenna(Model):
    """An antenna of the bench, with its gain in dBi or its antenna factor in dB/m."""

    name: Text | None = None
    gain: AntennaGain | None = None
    factor: AntennaFactor | None = None
    magnetic_factor: MagneticFactor | None = None  # of a loop, in dB(S/m)
    size_m: Length | None = Field(None, alias="size")
    length_m: Length | None = Field(None, alias="length")  # along the line of sight
    calibrated_until: Date | None = None

    @model_validator(mode="after")
    def _not_both(self) -> Self:
        if self.gain and self.factor:
            raise KeyProblem("give the antenna's gain or its factor, not both", "factor")
        if self.magnetic_factor and (self.gain or self.factor):
            raise KeyProblem("give a loop's factor or its magnetic_factor, not both", "magnetic_factor")
        return self


class Element(Model):
    """A cable, attenuator, filter, amplifier or harmonic mixer."""

    name: Text | None = None
    loss: Loss | None = None
    gain: Gain | None = None
    mixer: Annotated[Waveguide, Word] | None = None  # then `loss` is its conversion loss
    ports: Annotated[int, Field(ge=2, le=3)] | None = None  # of a mixer: with 2, its oscillator and IF share a cable
    harmonic: Annotated[int, Field(ge=2, le=128)] | None = None  # of a mixer: that for which `loss` holds
    bias_a: Bias | None = Field(None, alias="bias")  # of a mixer's diode
    phase_noise_dbc: PhaseNoise | None = Field(None, alias="phase_noise")  # of a mixer's oscillator, at 100 kHz
    waveguide: Annotated[Waveguide, Word] | None = None
    connector: Annotated[Connector, Word] | None = None
    vswr: Annotated[Number, Field(ge=1)] | None = None  # of a cable or waveguide: the higher of its two ends
    shielding_db: Decibels | None = Field(None, alias="shielding")  # of a cable or waveguide: its shielding loss
    ferrite_spacing_m: Length | None = Field(None, alias="ferrite_spacing")  # of a cable that lies in the field
    noise_figure_db: Annotated[Decibels, Field(ge=0)] | None = Field(None, alias="noise_figure")
    compression_dbm: Power | None = Field(None, alias="compression")  # the output at 1 dB of compression
    calibrated_until: Date | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.loss is None) == (self.gain is None):
            raise ValueError("give either loss or gain")
        for key, value in (("ports", self.ports), ("harmonic", self.harmonic), ("bias", self.bias_a)):
            if value is not None and not self.mixer:
                raise KeyProblem("only a mixer has this: state its band with mixer:", key)
        return self


class Feed(Model):
    """The way from the generator to an antenna."""

    antenna: TestAntenna = TestAntenna.model_construct()
    chain: tuple[Element, ...] = ()


class Multiplier(Model):
    """A frequency multiplier behind the generator. It works in saturation, so its output level is fixed."""

    name: Text = "multiplier"
    factor: Annotated[int, Field(ge=2, le=72)]
    drive_dbm: Power = Field(alias="drive")  # the generator's level, at which `output` was calibrated
    output: OutputPower  # over the output frequency
    calibrated_until: Date | None = None


class SubstitutionFeed(Feed):
    """The way from the generator to the substitution antenna. The chain follows the multiplier."""

    multiplier: Multiplier | None = None


class VictimFeed(Feed):
    """The way from the generator to the device, for the signals that the device must detect."""

    distance_m: Length | None = Field(None, alias="distance")  # to the device. None: into its connector
    waveforms: dict[Annotated[str, Word], Text] = {}  # each service's test pattern, by its name in the generator


class Fixture(Model):
    """What the validation of a test fixture has found."""

    flatness_db: Annotated[Decibels, Field(ge=0)] | None = Field(None, alias="flatness")
    shadowing_db: Annotated[Decibels, Field(ge=0)] | None = Field(None, alias="shadowing")
    coupling_variation_db: Annotated[Decibels, Field(ge=0)] | None = Field(None, alias="coupling_variation")
    vswr: Annotated[Number, Field(ge=1)] | None = None
    height_m: Length | None = Field(None, alias="height")  # of the device over its support
    drift_db: Annotated[Decibels, Field(ge=0)] | None = Field(None, alias="drift")  # of its coupling, over temperature


class Path(Model):
    """The way from the device to the receiver."""

    name: Text
    range: Range
    method: Annotated[Method, Word]
    distance_m: Length | None = Field(None, alias="distance")
    antenna: TestAntenna = TestAntenna.model_construct()
    chain: tuple[Element, ...] = ()
    substitution: SubstitutionFeed | None = None  # the antenna that takes the device's place
    site_attenuation: Loss | None = None  # e.i.r.p. less the reading, so with antenna and chain
    offset_db: Decibels | None = Field(None, alias="offset")  # added to each reading of an eirp path
    field: FieldChain | None = None  # in place of antenna and chain, in front of a live scope
    fixture: Fixture = Fixture.model_construct()
    uncertainty: Uncertainty | None = None

    @property
    def _has_antenna(self) -> bool:
        return bool(self.antenna.gain or self.antenna.factor)

    @model_validator(mode="after")
    def _has_what_its_method_needs(self) -> Self:
        if self.method == "radiated" and self.distance_m is None:
            raise KeyProblem("a radiated path needs its distance", "distance")
        # With neither antenna nor chain it serves recordings of field strength.
        if self.method == "radiated" and self.chain and not self._has_antenna:
            raise KeyProblem("a radiated path needs the antenna's gain or factor", "antenna")
        return self

    @model_validator(mode="after")
    def _is_a_whole_loop(self) -> Self:
        if self.method != "loop":
            if self.antenna.magnetic_factor:
                raise KeyProblem("only a path with method: loop uses this", "antenna", "magnetic_factor")
            return self
        if self.distance_m is None:
            raise KeyProblem("a loop path needs its distance", "distance")
        # With neither antenna nor chain it serves recordings of field strength.
        if self.antenna.gain or (self.chain and not (self.antenna.factor or self.antenna.magnetic_factor)):
            raise KeyProblem("a loop needs its factor in dB/m, or its magnetic_factor in dB(S/m)", "antenna")
        return self

    @model_validator(mode="after")
    def _has_nothing_that_its_method_ignores(self) -> Self:
        if self.site_attenuation and self.method not in ("substitution", "pre-substitution"):
            raise KeyProblem("only a substitution or pre-substitution path uses this", "site_attenuation")
        if self.offset_db is not None and self.method != "eirp":
            raise KeyProblem("only an eirp path uses this; any other has its chain", "offset")
        if self.field and (self.method != "radiated" or self._has_antenna or self.chain):
            raise KeyProblem("this replaces the antenna and the chain of a radiated path: leave those out", "field")
        if self.method == "conducted" and self._has_antenna:
            raise KeyProblem("a conducted path has no test antenna; the device file gives antenna.gain", "antenna")
        if self.method == "eirp" and (self._has_antenna or self.chain):
            key = "chain" if self.chain else "antenna"
            raise KeyProblem("an eirp path is corrected already, so this would count twice", key)
        return self


class BenchFile(File):
    """A whole bench file."""

    name: Text = "unnamed bench"
    lab: Lab = Lab.model_construct()
    site: Site = Site.model_construct()
    visa_library: Text = "@py"
    instruments: dict[Role, Instrument] = {}
    paths: Annotated[tuple[Path, ...], Field(min_length=1)]
    victim: VictimFeed | None = None  # for the signals that a device must detect
    attested: Attested = {}  # by kind of assumption: how the lab has made sure of it
    # How the virtual chamber departs from the figures above. The simulator validates and reads it.
    simulation: dict[str, Any] | None = Field(None, exclude=True, repr=False)

    @model_validator(mode="after")
    def _distinct_paths(self) -> Self:
        unique_names([path.name for path in self.paths], "paths")
        return self

    @model_validator(mode="after")
    def _scope_keys_have_their_set_up(self) -> Self:
        has_analyser, has_scope = "analyser" in self.instruments, "scope" in self.instruments
        for role, entry in self.instruments.items():
            if entry.if_output and not (role == "scope" and has_analyser):
                raise KeyProblem("only a scope behind an analyser has this", "instruments", role, "if_output")
            if entry.averages > 1 and (role != "scope" or has_analyser):
                raise KeyProblem(
                    "only a scope on a bench without an analyser has this", "instruments", role, "averages"
                )
        for n, path in enumerate(self.paths):
            if path.field and (has_analyser or not has_scope):
                raise KeyProblem("only a bench with a scope and no analyser has this", "paths", n, "field")
        return self
