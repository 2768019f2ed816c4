"""The roles on a bench. A driver fills one of them for one family of instruments."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Literal

from pytest_uwb.declare.bench import Instrument
from pytest_uwb.errors import NotMeasured
from pytest_uwb.instruments.clock import Clock
from pytest_uwb.instruments.link import Link
from pytest_uwb.instruments.traces import Capture, Settings, Trace
from pytest_uwb.span import Span


@dataclass(frozen=True)
class Identity:
    maker: str
    model: str = ""
    serial: str = ""
    firmware: str = ""

    @classmethod
    def parse(cls, reply: str) -> "Identity":
        """From the reply to *IDN?."""
        return cls(*(part.strip() for part in reply.split(",", 3)))

    @property
    def is_virtual(self) -> bool:
        return "VIRTUAL" in str(self)

    def __str__(self) -> str:
        return ", ".join(part for part in (self.maker, self.model, self.serial, self.firmware) if part)


class Driver(ABC):
    """Every method raises `InstrumentError` if the instrument refuses, and `LinkError` if it stops answering."""

    name: ClassVar[str]  # for `driver:` in a bench file
    role: ClassVar[str]

    def __init__(self, link: Link, identity: Identity, declared: Instrument, clock: Clock) -> None:
        self.link, self.identity, self.declared, self.clock = link, identity, declared, clock

    @classmethod
    def identify(cls, link: Link) -> Identity:
        """Proves the link. A driver for an instrument that has no *IDN? asks something else."""
        return Identity.parse(link.query("*IDN?"))

    @classmethod
    def recognises(cls, identity: Identity) -> bool:
        """Whether this driver serves an instrument when the bench file names none."""
        return False

    @abstractmethod
    def set_up(self) -> None:
        """Bring the instrument to a known state, with its own corrections off. Called again after a reconnection."""

    def make_safe(self) -> None:  # noqa: B027 - most instruments are safe as they are
        """Called on every exit, Ctrl-C included."""


class Analyser(Driver):
    role = "analyser"

    # Known after set_up.
    frequency_range: Span
    min_points: int
    max_points: int

    @abstractmethod
    def configure(self, wanted: Settings) -> Settings:
        """Set what the analyser can, and return what is in force. An RBW above its widest gives its widest."""

    def trigger(self, source: Literal["free-run", "level", "external"], level_dbm: float = 0.0) -> None:
        """What starts the sweeps from here on: nothing, the signal rising through a level, or the trigger input."""
        if source != "free-run":
            raise NotMeasured(f"the driver {self.name} has no triggers")

    @abstractmethod
    def start(self) -> None:
        """Start the configured sweeps from a cleared trace, and return at once."""

    @abstractmethod
    def fetch(self) -> Trace:
        """Wait for the sweeps to end, and return the whole trace or raise."""


class PowerMeter(Driver):
    role = "power_meter"

    has_peak: bool  # known after set_up

    @abstractmethod
    def measure(self, frequency_hz: float, detector: Literal["rms", "peak"], duration_s: float) -> Trace:
        """The mean or highest power over at least `duration_s`; the trace's sweep time is the time really used.

        A mean is taken over a whole multiple of `duration_s` where the sensor can, so that no burst counts in part.
        """

    @abstractmethod
    def zero(self) -> None:
        """Zero the sensor. Call it only while no signal reaches it."""


class Scope(Driver):
    role = "scope"

    @abstractmethod
    def capture(self, duration_s: float, sample_rate_hz: float) -> Capture:
        """One record of the declared channel, as near to this as the scope can."""


class Generator(Driver):
    role = "generator"

    @abstractmethod
    def prepare(
        self,
        frequency_hz: float,
        level_dbm: float,
        pulse_s: tuple[float, float] | None = None,
        waveform: str | None = None,
    ) -> None:
        """A carrier, pulses (width, period) or a stored waveform, at exactly this level or not at all. Output off."""

    @abstractmethod
    def output(self, on: bool) -> None: ...

    def make_safe(self) -> None:
        self.output(False)


class Turntable(Driver):
    """A rotary axis. It also fills the role `elevation`."""

    role = "turntable"

    @abstractmethod
    def turn_to(self, degrees: float) -> float:
        """Return the position reached, or raise if that is not the one asked for."""


class Mast(Driver):
    role = "mast"

    @abstractmethod
    def raise_to(self, height_m: float) -> float:
        """Return the height reached, or raise if that is not the one asked for."""

    @abstractmethod
    def polarise(self, polarisation: Literal["horizontal", "vertical"]) -> None: ...


class Supply(Driver):
    role = "supply"

    @abstractmethod
    def apply(self, volts: float) -> None:
        """Set the declared channel and its current limit, and switch it on."""

    @abstractmethod
    def volts(self) -> float:
        """As measured."""


class Chamber(Driver):
    role = "chamber"

    @abstractmethod
    def aim_at(self, celsius: float) -> None:
        """Set the temperature and run. Returns at once."""

    @abstractmethod
    def celsius(self) -> float:
        """As measured."""
