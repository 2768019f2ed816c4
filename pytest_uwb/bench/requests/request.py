"""What a clause asks for, and what comes back. A clause never knows which source answered."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar, Protocol

from pytest_uwb.arrays import Floats
from pytest_uwb.assumptions import Assumption
from pytest_uwb.bench.scene import Scene
from pytest_uwb.bench.stage import Stage
from pytest_uwb.calibration.path import Correction
from pytest_uwb.errors import NotMeasured
from pytest_uwb.instruments.traces import Settings, Trace
from pytest_uwb.span import Span


@dataclass(frozen=True, kw_only=True)
class Method(ABC):
    """A way of measuring, with the settings that a clause prescribes and how far they may differ."""

    role: ClassVar[str]
    divisible: ClassVar[bool] = False  # whether answers over parts of a span add up to an answer over the whole
    substitutes: ClassVar[bool] = False  # whether the path's substitution antenna takes the device's place

    @abstractmethod
    def take(self, stage: Stage, request: "Request") -> Trace:
        """Measure, with the scene set. A divisible method may cover only the start of the request's span."""

    @abstractmethod
    def unmet(self, settings: Settings) -> list[str]:
        """Return a text for each setting that does not satisfy the method, such as "100 kHz RBW"."""

    @abstractmethod
    def needs(self, span: Span) -> str:
        """Return the settings to dial in for a span, in words."""

    def levels(self, trace: Trace) -> tuple[Floats, Floats]:
        """Return the frequencies in Hz that a trace stands for, and the reading at each in dBm."""
        return trace.x, trace.level

    def for_floor(self, settings: Settings, on_file: bool) -> "Method":
        """Return the method that shows the noise floor under a trace that was taken with these settings."""
        return self


@dataclass(frozen=True)
class Request:
    """One measurement: a span, a method and a scene, on the path of this name."""

    span: Span
    method: Method
    scene: Scene
    path: str


@dataclass(frozen=True, order=True)
class Gap:
    """A range that was not measured."""

    span: Span
    reason: str
    cause: type[NotMeasured] = field(default=NotMeasured, compare=False)  # its kind: the class of the error


@dataclass(frozen=True, eq=False)
class Taken:
    """A trace, and the part of a request that it answers."""

    trace: Trace
    span: Span
    evidence: str  # its name in the run's evidence folder
    warnings: tuple[str, ...] = ()
    reads_low: tuple[str, ...] = ()  # why the truth may be higher
    corrections: tuple[Correction, ...] = ()  # the source's own, before the path's
    assumptions: tuple[Assumption, ...] = ()
    covers: bool = True  # False for a reading that can show a failure, but leaves its span unmeasured


@dataclass
class Answer:
    """A source's traces for a request, and the ranges that it could not measure."""

    taken: list[Taken] = field(default_factory=list)
    gaps: list[Gap] = field(default_factory=list)


class Source(Protocol):
    """What answers requests: instruments, recordings or the evidence of an earlier run."""

    on_file: bool  # it cannot measure anew, so a repeat or a closer look adds nothing

    def answer(self, request: Request, measure: bool = True) -> Answer:
        """Answer a request. Without `measure`, answer only from what is at hand already."""

    def by_settings(self, request: Request) -> Answer:
        """Answer with every analyser trace at hand whose settings suit a request, whatever it was taken for."""
