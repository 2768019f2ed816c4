"""The settings of an IEEE 802.15.4z HRP transmitter, and the lengths of its frame."""

import math
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from pytest_uwb.declare.model import FileName, KeyProblem, Model
from pytest_uwb.declare.quantities import Decibels, Duration, Frequency, Text, Word, quantity
from pytest_uwb.declare.settings import hrp_tables as tables
from pytest_uwb.declare.settings.figures import STATED_TOLERANCE, Band, Figure, Figures, SignalKind, per_cent
from pytest_uwb.declare.settings.hrp_tables import CHIP_RATE_HZ, STS_UNIT_CHIPS, Family, Rate
from pytest_uwb.declare.waveforms import SampleRate
from pytest_uwb.span import MHz, Span, hertz, seconds

SLOWEST_MBPS, HEADER_MBPS, FAST_HEADER_MBPS = 0.11, 0.85, 6.81
ROLL_OFF = 0.5  # of the reference pulse, a root raised cosine
MEASURED_PULSE_WIDTHS = 3.0  # the spectrum of a measured pulse is followed over so many channel widths

_RATE_UNITS = {"Mb/s": 0, "Mbps": 0, "Mbit/s": 0, "kb/s": -3, "kbps": -3, "kbit/s": -3}
Mbps = Annotated[float, BeforeValidator(quantity(_RATE_UNITS, "data rate", "6.81 Mb/s")), Field(gt=0)]
Offset = Annotated[Decibels, Field(ge=-40, le=40)]
PartName = Literal["preamble", "sts", "header", "payload"]

_ORDER: dict[str, tuple[PartName, ...]] = {
    "sp0": ("preamble", "header", "payload"),
    "sp1": ("preamble", "sts", "header", "payload"),
    "sp2": ("preamble", "header", "payload", "sts"),
    "sp3": ("preamble", "sts"),
}


class Part(NamedTuple):
    """A part of the frame, in chips. The preamble includes the SFD. Each segment of an STS is a part."""

    name: PartName
    start: int
    length: int


class PartLevels(Model):
    """The level of each part's pulses, in dB against those of a part that is left out here."""

    preamble: Offset = 0.0
    sts: Offset = 0.0
    header: Offset = 0.0
    payload: Offset = 0.0


class PulseFile(Model):
    """A waveform of one measured pulse, at the radio frequency or as complex samples around the channel."""

    file: FileName
    column: Text | None = None
    sample_rate_hz: SampleRate | None = Field(None, alias="sample_rate")

    @classmethod
    def expand(cls, data: Any) -> Any:
        """Accept a file name alone."""
        return {"file": data} if isinstance(data, str) else data


class HrpSettings(Model):
    """The settings of an IEEE 802.15.4z transmitter that sends one frame in each period."""

    type: Annotated[Literal["802.15.4z"], Word]
    channel: Annotated[int, Field(ge=0, le=15)]
    code: Annotated[int, Field(ge=1, le=32)]
    preamble: Annotated[int, Field(ge=16, le=4096)]  # symbols
    period_s: Duration = Field(alias="period")
    sfd: Annotated[int, Field(ge=0, le=4)] = 0
    sts: Annotated[Literal["sp0", "sp1", "sp2", "sp3"], Word] = "sp0"
    sts_length: Annotated[int, Field(ge=16, le=2048)] = 64  # of a segment, in units of 512 chips
    sts_segments: Annotated[int, Field(ge=1, le=4)] = 1
    payload: Annotated[int, Field(ge=0)] | None = None  # the octets of the whole PSDU
    data_mbps: Mbps | None = Field(None, alias="data_rate")
    header_mbps: Mbps | None = Field(None, alias="header_rate")
    stated_prf_hz: Frequency | None = Field(None, alias="prf")
    levels: PartLevels = PartLevels.model_construct()
    pulse: PulseFile | None = None

    @model_validator(mode="after")
    def _has_its_data(self) -> Self:
        if self.sts == "sp3":
            if self.payload:
                raise KeyProblem("a frame of the layout sp3 has no payload", "payload")
            return self
        for key, value in (("payload", self.payload), ("data_rate", self.data_mbps)):
            if value is None:
                raise KeyProblem("this key is required, unless sts is sp3", key)
        if (self.payload or 0) > self.family.max_octets:
            raise KeyProblem(f"with code {self.code}, a frame holds at most {self.family.max_octets} octets", "payload")
        return self

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.data_mbps and _nearest(self.data_mbps, self.family) is None:
            rates = ", ".join(f"{mbps:g}" for mbps in self.family.rates)
            raise KeyProblem(f"with code {self.code}, the data rates are {rates} Mb/s", "data_rate")
        if self.header_mbps and _nearest(self.header_mbps, self.family) not in self._header_choices_mbps():
            rates = " or ".join(f"{mbps:g} Mb/s" for mbps in self._header_choices_mbps()) or "a rate of its own"
            raise KeyProblem(f"with this code and data rate, the header goes at {rates}", "header_rate")
        if self.stated_prf_hz and not self._may_have_prf(self.stated_prf_hz):
            raise KeyProblem(f"this code and data rate give a PRF of {hertz(self.prf_hz)}", "prf")
        if self.frame_s > self.period_s:
            raise KeyProblem(f"the frame lasts {seconds(self.frame_s)}, which is longer than this period", "period")
        return self

    def _header_choices_mbps(self) -> list[float]:
        if self.rate.is_hprf:
            return []
        if self.rate_mbps == SLOWEST_MBPS:
            return [SLOWEST_MBPS]
        return [HEADER_MBPS, FAST_HEADER_MBPS] if self.rate_mbps == FAST_HEADER_MBPS else [HEADER_MBPS]

    def _may_have_prf(self, prf_hz: float) -> bool:
        rates = [self.rate] if self.data_mbps else self.family.rates.values()
        return any(abs(prf_hz / MHz / rate.prf_mhz - 1) <= STATED_TOLERANCE for rate in rates)

    @property
    def family(self) -> Family:
        """The family of the preamble code."""
        return next(family for family in tables.FAMILIES if self.code in family.codes)

    @property
    def rate_mbps(self) -> float:
        """The standard's name of the data rate, in Mb/s. A frame with no data has the PRF of 6.81 Mb/s."""
        return _nearest(self.data_mbps or FAST_HEADER_MBPS, self.family) or FAST_HEADER_MBPS

    @property
    def rate(self) -> Rate:
        """The symbols of the payload."""
        return self.family.rates[self.rate_mbps]

    @property
    def header_rate(self) -> Rate:
        """The symbols of the header (PHR). In HPRF they have twice the length, unless the longer code is used."""
        rate = self.rate
        if rate.is_hprf:
            return rate._replace(symbol_chips=rate.symbol_chips * (2 if rate.constraint_length == 3 else 1))
        stated_mbps = self.header_mbps and _nearest(self.header_mbps, self.family)
        return self.family.rates[stated_mbps or self._header_choices_mbps()[0]]

    @property
    def prf_hz(self) -> float:
        """The mean pulse repetition frequency of the data, in Hz."""
        return self.rate.prf_mhz * MHz

    @property
    def sfd_elements(self) -> str:
        """The start-of-frame delimiter, as the signs of its symbols."""
        return tables.LONG_SFD if (self.sfd, self.rate_mbps) == (0, SLOWEST_MBPS) else tables.SFDS[self.sfd]

    @property
    def header_symbols(self) -> int:
        """The number of symbols that go at the header's rate: its bits and the tail of the convolutional code."""
        return tables.HEADER_BITS + self.rate.constraint_length - 1

    @property
    def payload_symbols(self) -> int:
        """The number of symbols that go at the data rate."""
        bits = 8 * (self.payload or 0)
        if self.rate.constraint_length > 3:
            return bits + self.rate.constraint_length - 1
        return (bits + tables.PARITY_BITS * math.ceil(bits / tables.BLOCK_BITS)) // self.rate.bits_per_symbol

    def parts(self) -> list[Part]:
        """Return the parts of the frame in their order. A gap lies before and after each segment of the STS."""
        lengths = {
            "preamble": [(self.preamble + len(self.sfd_elements)) * self.family.symbol_chips],
            "sts": [self.sts_length * STS_UNIT_CHIPS] * self.sts_segments,
            "header": [self.header_symbols * self.header_rate.symbol_chips],
            "payload": [self.payload_symbols * self.rate.symbol_chips],
        }
        parts: list[Part] = []
        start = 0
        for name in _ORDER[self.sts]:
            for length in filter(None, lengths[name]):
                if name == "sts" or (parts and parts[-1].name == "sts"):
                    start += STS_UNIT_CHIPS
                parts.append(Part(name, start, length))
                start += length
        return parts

    @property
    def frame_chips(self) -> int:
        """The length of the frame in chips, up to the end of its last part."""
        last = self.parts()[-1]
        return last.start + last.length

    @property
    def frame_s(self) -> float:
        """The length of the frame in seconds."""
        return self.frame_chips / CHIP_RATE_HZ

    @property
    def band(self) -> Span:
        """The channel, between the 3 dB points of its reference pulse."""
        chips, width_hz = tables.CHANNELS[self.channel]
        return Span.at(chips * CHIP_RATE_HZ).widened(width_hz / 2)

    @property
    def emitted(self) -> Span:
        """The frequencies at which the pulse has any power."""
        widths = MEASURED_PULSE_WIDTHS if self.pulse else 1 + ROLL_OFF
        return Span.at(self.band.centre).widened(min(widths * self.band.width / 2, self.band.centre))

    @property
    def notes(self) -> tuple[str, ...]:
        """What the settings leave open, and what a prediction takes for it, in whole sentences."""
        if self.pulse:
            return ()
        return ("The pulse is taken to be the reference pulse of IEEE 802.15.4, which has no side lobes.",)

    def figures(self) -> Figures:
        """Return the mode's figures. The disregard time covers the longest gap between two pulses of a frame."""
        longest_gap_chips = 2 * max(self.header_rate.symbol_chips, STS_UNIT_CHIPS)
        if "00" in self.sfd_elements:
            longest_gap_chips = max(longest_gap_chips, (_longest_zeros(self.sfd_elements) + 1) * STS_UNIT_CHIPS)
        return {
            "signal": SignalKind("impulse"),
            "band": Band(self.band, may_be_wider=True),
            "repetition_time_s": Figure(self.period_s),
            "duty_cycle": Figure(self.frame_s / self.period_s, per_cent),
            "pulse_width_s": Figure(1 / self.band.width),
            "prf_hz": Figure(self.prf_hz, hertz),
            "slope_hz_per_s": Figure(None),
            "disregard_time_s": Figure(longest_gap_chips / CHIP_RATE_HZ, bounds=(0.0, math.inf)),
        }


def _nearest(mbps: float, family: Family) -> float | None:
    """Return the standard's name of a rate that may be rounded, such as 6.81 for 6.8."""
    return next((name for name in family.rates if abs(mbps / name - 1) <= STATED_TOLERANCE), None)


def _longest_zeros(elements: str) -> int:
    return max(map(len, elements.replace("-", "+").split("+")))
