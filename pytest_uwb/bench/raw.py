"""The bench below its corrections: one request on one path, with the path's calibration tables only."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, Self, TypeVar, cast

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.bench.compression import overdrive_doubts, whole_peak_dbm
from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.requests.request import Gap, Method, Request, Source, Taken
from pytest_uwb.bench.scene import Position, Scene
from pytest_uwb.bench.sources.at_hand import TracesAtHand
from pytest_uwb.bench.sources.evidence import Evidence
from pytest_uwb.bench.sources.live import LiveSource
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.calibration.path import CalibratedPath, Validity
from pytest_uwb.declare.bench import BenchFile
from pytest_uwb.declare.device import Device, Mode, State
from pytest_uwb.errors import NotMeasured
from pytest_uwb.span import Span

T = TypeVar("T")

FLOOR_POINTS = 2  # on either side: a floor is compared by its envelope, since noise differs from sweep to sweep


@dataclass(frozen=True)
class RawBench(ABC):
    """The scene, the paths and the source. The corrections work on this, and `Bench` applies them."""

    declared: BenchFile
    paths: Sequence[CalibratedPath]
    validity: Mapping[str, Validity]  # of each instrument's calibration, by role
    source: Source
    scene: Scene
    device: Device
    chosen: tuple[CalibratedPath, ...] = ()  # the paths that the clause has named
    in_beam: bool = False  # everything is measured where the device's own band is strongest
    findings: dict[type, Any] = field(default_factory=dict)  # shared by the copies of this bench

    @abstractmethod
    def measure(self, span: Span, method: Method) -> Spectrum:
        """Return e.i.r.p. with every correction. A fixture's coupling rests on such a reading."""

    @property
    def on_file(self) -> bool:
        """Whether the source cannot measure anew. A clause uses `follow_up` and `recordings` instead of asking."""
        return self.source.on_file

    @property
    def replayed(self) -> Evidence | None:
        """The evidence of the earlier run that answers in place of the instruments, if this is a replay."""
        if isinstance(self.source, LiveSource) and self.source.stage is None:
            return self.source.evidence
        return None

    def evidence_has(self, request: Request) -> bool:
        """Return whether this run's evidence holds an answer to a request, or the reason why there is none."""
        return isinstance(self.source, LiveSource) and bool(self.source.evidence.entries(request))

    @property
    def mode(self) -> Mode:
        """The mode of the device that this bench measures."""
        return next(mode for mode in self.device.modes if mode.name == self.scene.mode)

    @property
    def period_s(self) -> float | None:
        """The time in which the device does all that it does: a repetition, or a whole scan of its beam."""
        antenna = self.device.antenna
        period_s = self.mode.repetition_time_s
        if antenna.beam == "fixed" or period_s is None:
            return period_s
        longest_cycle_s = (antenna.dwell_time_s or 0.0) / (antenna.scan_duty_factor or 1.0)
        return max(period_s, antenna.cycle_time_s or longest_cycle_s)

    def has(self, role: str) -> bool:
        """Return whether the instrument of this role can be asked to measure."""
        if role not in self.declared.instruments:
            return False
        # A scope that stands in for the analyser answers as a file does, and leaves these two at hand.
        return not self.on_file or (role in ("scope", "power_meter") and not self.mode.recordings)

    def with_device(self, state: State) -> Self:
        """Return the same bench with the device in another state."""
        return replace(self, scene=replace(self.scene, state=state))

    def in_mode(self, name: str) -> Self:
        """Return the same bench with the device in another of its modes."""
        return replace(self, scene=replace(self.scene, mode=name))

    def at(self, position: Position) -> Self:
        """Return the same bench at a fixed position, with no search for the highest emission."""
        return replace(self, scene=replace(self.scene, position=position))

    def facing_beam(self) -> Self:
        """Return the same bench, kept where the wanted signal is strongest. Other emissions get no search."""
        return replace(self, in_beam=True)

    def again(self, trial: int) -> Self:
        """Return the same bench for a repeat. Requests with different trial numbers never share a trace."""
        return replace(self, scene=replace(self.scene, trial=trial))

    def with_setting(self, name: str) -> Self:
        """Return the same bench after the test itself has changed the device, such as its transmit power.

        The name says what is set now. Nothing that was measured under another name is used again.
        """
        return replace(self, scene=replace(self.scene, setting=f"{self.scene.setting}/{name}"), findings={})

    def on(self, *paths: CalibratedPath) -> Self:
        """Return the same bench with only these paths."""
        return replace(self, chosen=paths)

    def shared(self, kind: type[T]) -> T:
        """Return the object in which a correction keeps what it has found, for all the copies of this bench."""
        if kind not in self.findings:
            self.findings[kind] = kind()
        return cast(T, self.findings[kind])

    def raw(self, span: Span, method: Method, path: CalibratedPath) -> Spectrum:
        """Return the answer to one request, with the path's tables only. It may not be e.i.r.p., so do not judge it."""
        return self._ask(Request(span, method, self.scene, path.name), path)

    def traces_beside(self, piece: Piece, span: Span, method: Method) -> list[Piece]:
        """Return the traces at hand that suit a method, in a piece's scene and on its path, with the tables only."""
        at_hand = replace(self, source=TracesAtHand(self.source), scene=piece.request.scene)
        return list(at_hand.raw(span, method, piece.path).pieces)

    def floor(self, piece: Piece, state: State = "unpowered", measure: bool = True) -> Floats:
        """Return what a piece would read with the device in another state, in dBm e.i.r.p. NaN means not known.

        Without `measure`, only traces that are at hand already are used.
        """
        scene = replace(piece.request.scene, state=state, trial=0)
        if state == "unpowered":  # then neither the device's direction nor its climate matters
            scene = Scene(scene.mode, state)
        method = piece.request.method.for_floor(piece.settings, self.on_file)
        span = piece.span if method.divisible else piece.request.span
        request = Request(span, method, scene, piece.path.name)
        references = self._ask(request, piece.path, measure).pieces
        if isinstance(method, Sweep) and any(_more_attenuation_db(piece, one) for one in references):
            alike = replace(request, method=replace(method, attenuation_db=piece.settings.attenuation_db))
            references = self._ask(alike, piece.path, measure).pieces or references
        # Where no reference has that attenuation, the most that it can raise the floor is added.
        usable = [
            replace(one, reading=one.reading + _more_attenuation_db(piece, one))
            for one in references
            if not one.trace.overloaded and one.trace.unit == piece.trace.unit
        ]
        return piece.highest_of(usable, span, FLOOR_POINTS) + piece.correction_db

    def _ask(self, request: Request, path: CalibratedPath, measure: bool = True) -> Spectrum:
        try:
            answer = self.source.answer(request, measure)
        except NotMeasured as error:
            return Spectrum.missing(request.span, error)
        pieces: list[Piece] = []
        for taken in answer.taken:
            pieces += _split_at_voids(self._calibrate(taken, request, path))
        gaps: tuple[Gap, ...] = tuple(answer.gaps)
        return Spectrum(tuple(pieces)) + Spectrum(gaps=gaps)

    def _calibrate(self, taken: Taken, request: Request, path: CalibratedPath) -> Piece:
        """Return a trace with its path's corrections, and with every doubt about the instrument and the path."""
        trace, method = taken.trace, request.method
        corrections = tuple(path.corrections)
        if trace.unit == "dBuV/m":
            corrections = (path.field_correction(),)
        frequency_hz, reading = method.levels(trace)
        piece = Piece(
            taken.span,
            frequency_hz,
            reading,
            taken.corrections + corrections,
            trace,
            request,
            path,
            (taken.evidence,),
            warnings=(*taken.warnings, *path.warnings),
            reads_low=taken.reads_low,
            covers=taken.covers,
            assumptions=taken.assumptions,
        )
        doubts = [*trace.doubts, *path.validity.doubts, *self.validity.get(method.role, Validity()).doubts]
        if not method.substitutes:
            doubts += path.compression(frequency_hz, whole_peak_dbm(piece, self.mode))
        if unmet := method.unmet(trace.settings):
            doubts.append(f"needs {method.needs(taken.span)}; the instrument had {' and '.join(unmet)}")
        return piece.doubting([*doubts, *overdrive_doubts(piece)])


def _more_attenuation_db(piece: Piece, reference: Piece) -> float:
    """Return by how much a trace's input attenuation exceeds that of its reference, if both are known."""
    own_db, other_db = piece.settings.attenuation_db, reference.settings.attenuation_db
    if own_db is None or other_db is None:
        return 0.0
    return max(own_db - other_db, 0.0)


def _split_at_voids(piece: Piece) -> list[Piece]:
    """Return a piece in parts, with a doubt on each that lies where its path proves nothing."""
    voids = piece.path.voids()
    if not piece.request.method.divisible:
        return [piece.doubting(why for void, why in voids if void.overlap(piece.span))]
    edges_hz = sorted({0.0, np.inf, *(edge for void, _ in voids for edge in (void.low, void.high))})
    parts = (piece.within(Span(low, high)) for low, high in pairwise(edges_hz))
    return [part.doubting(why for void, why in voids if void.holds(part.span)) for part in parts if part]
