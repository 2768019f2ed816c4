"""What a clause asks for, and what comes back. A clause never knows which source answered."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, ClassVar, Literal, Protocol

from pytest_uwb.arrays import Floats
from pytest_uwb.calibration.path import Correction
from pytest_uwb.declare.device import NORMAL, State
from pytest_uwb.instruments.traces import Settings, Trace
from pytest_uwb.span import Span

if TYPE_CHECKING:
    from pytest_uwb.bench.stage import Stage


@dataclass(frozen=True)
class Condition:
    """A temperature and a supply voltage. None leaves either as it is on the bench."""

    name: str = NORMAL
    temperature_c: float | None = None
    supply_v: float | None = None
    warm_up_s: float | None = None  # if stated, the device soaks unpowered and then transmits for this long


@dataclass(frozen=True)
class Position:
    """None leaves an axis where it is."""

    azimuth_deg: float | None = None
    elevation_deg: float | None = None
    height_m: float | None = None
    polarisation: Literal["horizontal", "vertical"] | None = None

    def described(self) -> dict[str, str]:
        axes = {
            "azimuth": (self.azimuth_deg, "°"),
            "elevation": (self.elevation_deg, "°"),
            "height": (self.height_m, " m"),
        }
        words = {name: f"{value:g}{unit}" for name, (value, unit) in axes.items() if value is not None}
        return words | ({"polarisation": self.polarisation} if self.polarisation else {})


@dataclass(frozen=True)
class Scene:
    """Everything about a measurement but the instrument's settings."""

    mode: str
    state: State = "transmit"
    condition: Condition = Condition()
    position: Position = Position()
    trial: int = 0  # another number makes a repeat a new measurement


@dataclass(frozen=True, kw_only=True)
class Method(ABC):
    """A way of measuring, with the settings that a clause prescribes and how far they may differ."""

    role: ClassVar[str]
    divisible: ClassVar[bool] = False  # whether answers over parts of a span add up to an answer over the whole

    @abstractmethod
    def take(self, stage: "Stage", request: "Request") -> Trace:
        """Measure, with the scene set. A divisible method may cover only the start of the request's span."""

    @abstractmethod
    def unmet(self, settings: Settings) -> list[str]:
        """Each setting that does not satisfy the method, as it is: "100 kHz RBW". Every answer passes this check."""

    @abstractmethod
    def needs(self, span: Span) -> str:
        """What to dial in."""

    def levels(self, trace: Trace) -> tuple[Floats, Floats]:
        """The frequencies that a trace stands for, and the reading at each."""
        return trace.x, trace.level

    def for_floor(self, settings: Settings, on_file: bool) -> "Method":
        """The method that shows the noise floor under a trace that was taken with these settings."""
        return self


@dataclass(frozen=True)
class Request:
    span: Span
    method: Method
    scene: Scene
    path: str


@dataclass(frozen=True, order=True)
class Gap:
    """A range that was not measured."""

    span: Span
    reason: str
    kind: str = ""  # that of the NotMeasured error which has left it


@dataclass(frozen=True, eq=False)
class Taken:
    """A trace, and the part of a request that it answers."""

    trace: Trace
    span: Span
    evidence: str  # its name in the run's evidence folder
    warnings: tuple[str, ...] = ()
    reads_low: tuple[str, ...] = ()  # why the truth may be higher
    corrections: tuple[Correction, ...] = ()  # the source's own, before the path's


@dataclass
class Answer:
    taken: list[Taken] = field(default_factory=list)
    gaps: list[Gap] = field(default_factory=list)


class Source(Protocol):
    on_file: bool  # it cannot measure anew, so a repeat or a closer look adds nothing

    def answer(self, request: Request, measure: bool = True) -> Answer:
        """Without `measure`, only from what is at hand already."""
