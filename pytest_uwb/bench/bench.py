"""The bench as a clause sees it: e.i.r.p. over any span, in one mode and one condition."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.bench.corrections import directions, fixture, mixer_images, substitution
from pytest_uwb.bench.corrections.compression import whole_peak_dbm
from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.requests.request import Gap, Method, Position, Request, Scene, Source, Taken
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.bench.stage import Substituting
from pytest_uwb.calibration.path import CalibratedPath, Validity
from pytest_uwb.declare.bench import BenchFile
from pytest_uwb.declare.device import Device, Mode, State
from pytest_uwb.errors import NotMeasured
from pytest_uwb.measurands.spectrum import envelope
from pytest_uwb.span import GHz, MHz, Span

NO_EIRP = ("fixture", "reverberation")  # such a path gives no e.i.r.p. by itself
FLOOR_POINTS = 2  # either side: a floor is compared by its envelope, since noise differs from sweep to sweep


@dataclass(frozen=True)
class Bench:
    declared: BenchFile
    paths: Sequence[CalibratedPath]
    validity: Mapping[str, Validity]  # of each instrument's calibration, by role
    source: Source
    scene: Scene
    device: Device
    chosen: tuple[CalibratedPath, ...] = ()  # the paths that the clause has named
    in_beam: bool = False  # everything is measured where the device's own band is strongest
    # What has been worked out from the evidence, shared by the copies of this bench.
    searches: "directions.Searches" = field(default_factory=lambda: directions.Searches())
    couplings: dict[tuple[str, str], "fixture.Coupling"] = field(default_factory=dict)

    @property
    def on_file(self) -> bool:
        return self.source.on_file

    @property
    def mode(self) -> Mode:
        return next(mode for mode in self.device.modes if mode.name == self.scene.mode)

    @property
    def period_s(self) -> float | None:
        """How long it takes to see all that the device does: a repetition, or a whole scan of its beam."""
        antenna, period_s = self.device.antenna, self.mode.repetition_time_s
        if antenna.beam == "fixed" or period_s is None:
            return period_s
        longest_s = (antenna.dwell_time_s or 0.0) / (antenna.scan_duty_factor or 1.0)
        return max(period_s, antenna.cycle_time_s or longest_s)

    def has(self, role: str) -> bool:
        """Whether an instrument can be asked to measure."""
        # A scope that stands in for the analyser answers as a file does, and leaves these two at hand.
        is_live = not self.on_file or (role in ("scope", "power_meter") and not self.mode.recordings)
        return role in self.declared.instruments and is_live

    def with_device(self, state: State) -> "Bench":
        return replace(self, scene=replace(self.scene, state=state))

    def at(self, position: Position) -> "Bench":
        """With no search for the highest emission."""
        return replace(self, scene=replace(self.scene, position=position))

    def facing_beam(self) -> "Bench":
        """For the wanted signal and its skirts: other emissions get no search of their own."""
        return replace(self, in_beam=True)

    def again(self, trial: int) -> "Bench":
        return replace(self, scene=replace(self.scene, trial=trial))

    def on(self, *paths: CalibratedPath) -> "Bench":
        return replace(self, chosen=paths)

    def measure(self, span: Span, method: Method) -> Spectrum:
        """Each part of the span on the first path that suits it. What cannot be measured comes back as gaps."""
        spectrum, left, paths = Spectrum(), [span], self.serving(method)
        for n, path in enumerate(paths):
            # Recordings say which path they were taken on, and none of them is passed over.
            parts = [part for part in map(path.covered, [span] if self.on_file else left) if part]
            for part in parts:
                if method.divisible or part == span or self.on_file:
                    found = self._on_path(part, method, path)
                    if not self.on_file and _overdriven(found) and any(p.covered(part) == part for p in paths[n + 1 :]):
                        continue
                    spectrum += found
                    left = [rest for open_span in left for rest in open_span.without([part])]
        return spectrum + Spectrum(gaps=tuple(Gap(part, self._no_path(part, paths)) for part in left))

    def measure_one(self, span: Span, method: Method) -> Piece:
        """For a method that gives one trace, such as zero span. Of several recordings, the highest."""
        return self.measure(span, method).whole().highest()[0]

    def floor(self, piece: Piece, state: State = "unpowered", measure: bool = True) -> Floats:
        """What a piece would read without the device's emission, as e.i.r.p. NaN where that is not known."""
        scene = replace(piece.request.scene, state=state, trial=0)
        if state == "unpowered":  # then neither the device's direction nor its climate matters
            scene = Scene(scene.mode, state)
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

    def serving(self, method: Method) -> list[CalibratedPath]:
        """The paths that a method can use in this scene, in order."""
        paths = list(self.chosen)
        if not self.chosen:
            fixtures = [path for path in self.paths if path.method == "fixture"]
            direct = [path for path in self.paths if path.method not in NO_EIRP]
            if self.on_file:
                paths = direct + (fixtures if fixture.is_extreme(self.scene) else [])
            else:  # a bench that has a fixture has its chamber around that
                paths = fixtures if fixtures and self.scene.condition.temperature_c is not None else direct
        return [path for path in paths if self.on_file or not path.has_mixer or "analyser" in method.role]

    def raw(self, span: Span, method: Method, path: CalibratedPath) -> Spectrum:
        """One request as it stands, with the path's tables only. Not for a verdict: it may not be e.i.r.p."""
        return self._ask(Request(span, method, self.scene, path.name), path)

    def _on_path(self, span: Span, method: Method, path: CalibratedPath) -> Spectrum:
        try:
            coupling = fixture.coupling(self, path) if path.method == "fixture" and not self.on_file else None
            spectrum = Spectrum()
            for part, position in directions.aimed(self, span, method, path):
                there = self.at(position)
                spectrum += there._blocked(mixer_images.identified(there, part, method, path), path)
            spectrum = spectrum.noting(warning=directions.unsearched(self, path))
            if path.method == "fixture" and spectrum.pieces:
                spectrum = spectrum.each((coupling or fixture.coupling(self, path, method)).applied)
            if path.needs_attenuation:
                spectrum = spectrum.each(lambda piece: substitution.site_attenuated(self, piece))
        except NotMeasured as error:
            return Spectrum(gaps=(Gap(span, str(error), error.kind),))
        return spectrum

    def _blocked(self, spectrum: Spectrum, path: CalibratedPath) -> Spectrum:
        """A carrier that compresses a mixer path's amplifier lowers every reading, however far from it."""
        if self.on_file or not (path.has_mixer and spectrum.pieces) or self.scene.state != "transmit":
            return spectrum
        band = self.mode.band and path.covered(self.mode.band)
        peaks = Sweep(detector="peak", rbw_hz=10 * MHz, rbw_range_hz=(1.0, 1 * GHz), dwell_s=self.period_s)
        carriers = self.again(0).raw(band, peaks, path).whole().pieces if band else ()
        doubts = [doubt for piece in carriers for doubt in _overdrive(piece)]
        return spectrum.each(lambda piece: piece.doubting(doubts))

    def _ask(self, request: Request, path: CalibratedPath, measure: bool = True) -> Spectrum:
        try:
            answer = self.source.answer(request, measure)
        except NotMeasured as error:
            return Spectrum(gaps=(Gap(request.span, str(error), error.kind),))
        pieces = [piece for taken in answer.taken for piece in self._calibrated(taken, request, path)]
        return Spectrum(tuple(pieces)) + Spectrum(gaps=tuple(answer.gaps))

    def _calibrated(self, taken: Taken, request: Request, path: CalibratedPath) -> list[Piece]:
        trace, method = taken.trace, request.method
        corrections = (path.field_correction(),) if trace.unit == "dBuV/m" else tuple(path.corrections)
        piece = Piece(taken.span, *method.levels(trace), corrections, trace, request, path, (taken.evidence,))
        piece = replace(piece, corrections=taken.corrections + piece.corrections, reads_low=taken.reads_low)
        doubts = [*trace.doubts, *path.validity.doubts, *self.validity.get(method.role, Validity()).doubts]
        if not isinstance(method, Substituting):  # then the device has no part in it
            doubts += path.compression(piece.frequency_hz, whole_peak_dbm(piece, self.mode))
        if unmet := method.unmet(trace.settings):
            doubts.append(f"needs {method.needs(taken.span)}; the instrument had {' and '.join(unmet)}")
        piece = replace(piece, warnings=(*taken.warnings, *path.warnings)).doubting([*doubts, *_overdrive(piece)])

        voids = path.voids()
        if not method.divisible:
            return [piece.doubting(why for void, why in voids if void.overlap(taken.span))]
        edges_hz = sorted({0.0, np.inf, *(edge for void, _ in voids for edge in (void.low, void.high))})
        parts = (piece.within(Span(low, high)) for low, high in pairwise(edges_hz))
        return [part.doubting(why for void, why in voids if void.holds(part.span)) for part in parts if part]

    def _no_path(self, span: Span, paths: Sequence[CalibratedPath]) -> str:
        causes = [cause for path in paths if (cause := path.shortfall(span))]
        kind = "fixture" if paths and all(path.method == "fixture" for path in paths) else "path"
        return (f"{'; '.join(causes)}, so " if causes else "") + f"no {kind} of the bench covers {span}"


def _overdrive(piece: Piece) -> list[str]:
    overloaded = [f"the {piece.request.method.role.replace('_', ' ')} was overloaded"] * piece.trace.overloaded
    return overloaded + piece.path.compression(piece.frequency_hz, piece.reading)


def _overdriven(spectrum: Spectrum) -> bool:
    return any(doubt.endswith(("overloaded", "of compression")) for one in spectrum.pieces for doubt in one.doubts)
