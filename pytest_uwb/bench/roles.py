"""The roles on a bench. A driver fills one of them for one family of instruments."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Literal

from pytest_uwb.bench.link import Link
from pytest_uwb.bench.traces import Settings, Trace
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

    def __init__(self, link: Link, identity: Identity) -> None:
        self.link, self.identity = link, identity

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

    @abstractmethod
    def sweep(self) -> Trace:
        """Run the configured sweeps from a cleared trace, and return the whole trace or raise."""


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
