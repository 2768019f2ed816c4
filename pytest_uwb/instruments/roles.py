"""The roles on a bench. A driver fills one of them for one family of instruments."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar, Literal

from pytest_uwb.declare.bench import Instrument
from pytest_uwb.errors import NotMeasured
from pytest_uwb.instruments.clock import Clock
from pytest_uwb.instruments.link import Link
from pytest_uwb.instruments.traces import Capture, Events, Settings, Trace
from pytest_uwb.span import Span


@dataclass(frozen=True)
class Identity:
    """What an instrument says that it is: the four fields of its reply to *IDN?."""

    maker: str
    model: str = ""
    serial: str = ""
    firmware: str = ""

    @classmethod
    def parse(cls, reply: str) -> "Identity":
        """Return the identity in a reply to *IDN?. Missing fields stay empty."""
        return cls(*(part.strip() for part in reply.split(",", 3)))

    @property
    def is_virtual(self) -> bool:
        """Whether this is an instrument of the virtual bench."""
        return "VIRTUAL" in str(self)

    def __str__(self) -> str:
        return ", ".join(part for part in (self.maker, self.model, self.serial, self.firmware) if part)


class Driver(ABC):
    """The base of all drivers. Subclass one of the roles, not this class.

    A driver talks through `link`, waits with `clock`, and finds its entry of the bench file in `declared`.
    `identity` is what `identify` returned. Every method raises `InstrumentError` if the instrument refuses a
    command, and `LinkError` if it stops answering.
    """

    name: ClassVar[str]  # for `driver:` in a bench file
    role: ClassVar[str]

    def __init__(self, link: Link, identity: Identity, declared: Instrument, clock: Clock) -> None:
        self.link, self.identity, self.declared, self.clock = link, identity, declared, clock

    @classmethod
    def identify(cls, link: Link) -> Identity:
        """Ask the instrument what it is. Override this for an instrument that does not know *IDN?."""
        return Identity.parse(link.query("*IDN?"))

    @classmethod
    def recognises(cls, identity: Identity) -> bool:
        """Return whether this driver serves the instrument when the bench file names no driver."""
        return False

    @abstractmethod
    def set_up(self) -> None:
        """Bring the instrument to a known state, with its own corrections off.

        This is called again after each reconnection.
        """

    def make_safe(self) -> None:  # noqa: B027 - most instruments are safe as they are
        """Leave the instrument in a state that harms nothing. This is called at every exit, also after Ctrl-C."""


class Analyser(Driver):
    """A spectrum analyser. A measurement is `configure`, then `start` and `fetch`, or `sweep` for those two.

    `set_up` must set `frequency_range` (in Hz, of the RF input), and `min_points` and `max_points` (of one sweep).
    """

    role = "analyser"

    frequency_range: Span
    min_points: int
    max_points: int

    @abstractmethod
    def configure(self, wanted: Settings) -> Settings:
        """Set the nearest settings that the analyser has, and return them as read back.

        If the wanted RBW is above the analyser's widest, the widest is set.
        """

    def couple_input(self, dc: bool) -> None:
        """Couple the RF input for DC, which a loop antenna's frequencies need, or for AC again.

        This changes `frequency_range`. By default nothing is done, and that range says how low the analyser goes.
        """

    def trigger(self, source: Literal["free-run", "level", "external"], level_dbm: float = 0.0) -> None:
        """Select what starts the sweeps from now on.

        With "free-run" they start at once, with "level" when the signal rises through `level_dbm` (in dBm at the
        input), and with "external" at an edge on the trigger input.
        """
        if source != "free-run":
            raise NotMeasured(f"the driver {self.name} has no triggers")

    @abstractmethod
    def start(self) -> None:
        """Start the configured sweeps from a cleared trace, and return at once."""

    @abstractmethod
    def fetch(self) -> Trace:
        """Wait for the sweeps to end, and return the trace in dBm at the input. Never return a part of a trace."""

    def sweep(self, during: Callable[[], Events] = tuple) -> Trace:
        """Take the configured sweeps and return their trace. This serves wherever the moment of the start is free.

        `during` is called while the sweeps run, for example to turn the turntable. It returns the trace's events.
        """
        self.start()
        events = during()
        return replace(self.fetch(), events=events)


class PowerMeter(Driver):
    """A power meter, or a sensor that connects directly.

    `set_up` must set `has_peak`, which tells whether the sensor measures peak power.
    """

    role = "power_meter"

    has_peak: bool

    @abstractmethod
    def measure(self, frequency_hz: float, detector: Literal["rms", "peak"], duration_s: float) -> Trace:
        """Return the mean ("rms") or peak power in dBm, as a trace of one point.

        The sensor corrects its response for `frequency_hz`, and measures for at least `duration_s` seconds. The
        trace's sweep time is the time really used. A mean is taken over a whole multiple of `duration_s` where the
        sensor can, so that no burst counts in part.
        """

    @abstractmethod
    def zero(self) -> None:
        """Zero the sensor. Call it only while no signal reaches it."""


class Scope(Driver):
    """An oscilloscope."""

    role = "scope"

    @abstractmethod
    def capture(self, duration_s: float, sample_rate_hz: float) -> Capture:
        """Return one record of the declared channel, with the nearest duration and sample rate that the scope has."""


class Generator(Driver):
    """A signal generator."""

    role = "generator"

    @abstractmethod
    def prepare(
        self,
        frequency_hz: float,
        level_dbm: float,
        pulse_s: tuple[float, float] | None = None,
        waveform: str | None = None,
    ) -> None:
        """Set a signal at `frequency_hz`, and leave the output off.

        The signal is a carrier, or pulses with `pulse_s` (their width and period in seconds), or the stored
        waveform with the name `waveform`. `level_dbm` is the level at the connector. If the generator cannot give
        exactly that level, raise `InstrumentError`. If it does not reach the frequency, raise `NotMeasured`.
        """

    @abstractmethod
    def output(self, on: bool) -> None:
        """Switch the RF output on or off."""

    def set_level(self, level_dbm: float) -> None:
        """Change the level at the connector without a pause in the signal. It stays at or under the prepared one.

        A ramped victim and a receiver's sensitivity need this. Without it, they are not measured.
        """
        raise NotMeasured(f"the driver {self.name} cannot change the level of a running signal")

    def make_safe(self) -> None:
        """Switch the RF output off."""
        self.output(False)


class Turntable(Driver):
    """A rotary axis. It also fills the role `elevation`."""

    role = "turntable"
    tracks: ClassVar[bool] = False  # whether it has `track_to`

    @abstractmethod
    def turn_to(self, degrees: float) -> float:
        """Turn to an angle, and return the angle reached, both in degrees. Raise if the axis does not get there."""

    def track_to(self, degrees: float) -> list[tuple[float, float]]:
        """Turn to an angle, and return the way there: pairs of the clock's time in seconds and the angle in degrees.

        A driver that implements this sets `tracks`. Without it, an antenna pattern is taken step by step.
        """
        raise NotMeasured(f"the driver {self.name} does not report the angle during a turn")


class Mast(Driver):
    """An antenna mast, which sets the height and the polarisation of the test antenna."""

    role = "mast"

    @abstractmethod
    def raise_to(self, height_m: float) -> float:
        """Move to a height, and return the height reached, both in metres. Raise if the mast does not get there."""

    @abstractmethod
    def polarise(self, polarisation: Literal["horizontal", "vertical"]) -> None:
        """Turn the test antenna to this polarisation, and wait until it is there."""


class Supply(Driver):
    """The DC power supply of the device under test."""

    role = "supply"

    @abstractmethod
    def apply(self, volts: float) -> None:
        """Set the declared channel to `volts` and to its current limit, and switch it on."""

    @abstractmethod
    def volts(self) -> float:
        """Return the measured output voltage in volts."""


class Chamber(Driver):
    """A climatic chamber."""

    role = "chamber"

    @abstractmethod
    def aim_at(self, celsius: float) -> None:
        """Set the temperature in °C and start the chamber. Do not wait until it is reached."""

    @abstractmethod
    def celsius(self) -> float:
        """Return the measured air temperature in °C."""
