"""The bench as a clause sees it: e.i.r.p. over any span, in one mode and one condition."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.bench.requests import Gap, Method, Position, Request, Scene, Source, Taken
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.calibration.path import CalibratedPath, Validity
from pytest_uwb.declare.bench import BenchFile
from pytest_uwb.declare.device import State
from pytest_uwb.errors import NotMeasured
from pytest_uwb.measurands.spectrum import envelope
from pytest_uwb.span import Span, hertz

NO_EIRP = ("fixture", "reverberation")  # such a path gives no e.i.r.p. by itself
FLOOR_POINTS = 2  # either side: a floor is compared by its envelope, since noise differs from sweep to sweep


@dataclass(frozen=True)
class Bench:
    declared: BenchFile
    paths: Sequence[CalibratedPath]
    validity: Mapping[str, Validity]  # of each instrument's calibration, by role
    source: Source
    scene: Scene
    chosen: bool = False  # the clause has named its paths

    @property
    def on_file(self) -> bool:
        return self.source.on_file

    def has(self, role: str) -> bool:
        """Whether an instrument can be asked to measure."""
        return role in self.declared.instruments and not self.on_file

    def with_device(self, state: State) -> "Bench":
        return replace(self, scene=replace(self.scene, state=state))

    def at(self, position: Position) -> "Bench":
        return replace(self, scene=replace(self.scene, position=position))

    def again(self, trial: int) -> "Bench":
        return replace(self, scene=replace(self.scene, trial=trial))

    def on(self, *paths: CalibratedPath) -> "Bench":
        return replace(self, paths=paths, chosen=True)

    def measure(self, span: Span, method: Method) -> Spectrum:
        """Each part of the span on the first path that suits it. What cannot be measured comes back as gaps."""
        spectrum, left = Spectrum(), [span]
        for path in (path for path in self.paths if self.chosen or path.method not in NO_EIRP):
            # Recordings say which path they were taken on, and none of them is passed over.
            parts = [part for part in map(path.covered, [span] if self.on_file else left) if part]
            for part in parts:
                if method.divisible or part == span or self.on_file:
                    spectrum += self._ask(Request(part, method, self.scene, path.name), path)
                    left = [rest for open_span in left for rest in open_span.without([part])]
        return spectrum + Spectrum(gaps=tuple(Gap(part, self._no_path(part)) for part in left))

    def measure_one(self, span: Span, method: Method) -> Piece:
        """For a method that gives one trace, such as zero span. Of several recordings, the highest."""
        return self.measure(span, method).whole().highest()[0]

    def floor(self, piece: Piece, state: State = "unpowered", measure: bool = True) -> Floats:
        """What a piece would read without the device's emission, as e.i.r.p. NaN where that is not known."""
        scene = replace(piece.request.scene, state=state, trial=0)
        method = piece.request.method.for_floor(piece.settings, self.on_file)
        span = piece.span if method.divisible else piece.request.span
        floor = np.full_like(piece.reading, np.nan)
        for found in self._ask(Request(span, method, scene, piece.path.name), piece.path, measure).pieces:
            if found.trace.overloaded or found.trace.unit != piece.trace.unit:
                continue
            level = np.interp(piece.frequency_hz, found.frequency_hz, envelope(found.reading, FLOOR_POINTS))
            inside = (
                np.abs(np.clip(piece.frequency_hz, span.low, span.high) - found.span.centre) <= found.span.width / 2 + 1
            )
            floor = np.where(inside, np.fmax(floor, level), floor)
        return floor + piece.correction_db

    def _ask(self, request: Request, path: CalibratedPath, measure: bool = True) -> Spectrum:
        try:
            answer = self.source.answer(request, measure)
        except NotMeasured as error:
            return Spectrum(gaps=(Gap(request.span, str(error)),))
        pieces = [piece for taken in answer.taken for piece in self._calibrated(taken, request, path)]
        return Spectrum(tuple(pieces)) + Spectrum(gaps=tuple(answer.gaps))

    def _calibrated(self, taken: Taken, request: Request, path: CalibratedPath) -> list[Piece]:
        trace, method = taken.trace, request.method
        corrections = (path.field_correction(),) if trace.unit == "dBuV/m" else tuple(path.corrections)
        piece = Piece(taken.span, *method.levels(trace), corrections, trace, request, path, (taken.evidence,))
        doubts = [*trace.doubts, *path.validity.doubts, *self.validity.get(method.role, Validity()).doubts]
        if trace.overloaded:
            doubts.append(f"the {method.role.replace('_', ' ')} was overloaded")
        if unmet := method.unmet(trace.settings):
            doubts.append(f"needs {method.needs(taken.span)}; the instrument had {' and '.join(unmet)}")
        doubts += path.compression(piece.frequency_hz, piece.reading)
        piece = replace(piece, warnings=(*taken.warnings, *path.warnings)).doubting(doubts)

        near_hz = path.too_close_above_hz()
        too_close = [f"above {hertz(near_hz)}, path {path.name} is shorter than table B.4 allows"]
        if not method.divisible:
            return [piece.doubting(too_close) if taken.span.high > near_hz else piece]
        far, near = piece.within(Span(0.0, near_hz)), piece.within(Span(near_hz, np.inf)) if near_hz < np.inf else None
        return [part for part in (far, near and near.doubting(too_close)) if part]

    def _no_path(self, span: Span) -> str:
        causes = [cause for path in self.paths if (cause := path.shortfall(span))]
        return f"no path of the bench covers {span}" + (f": {'; '.join(causes)}" if causes else "")
