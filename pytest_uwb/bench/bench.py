"""The bench as a clause sees it: e.i.r.p. over any span, in one mode and one condition."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from pytest_uwb.bench.compression import is_overdriven, overdrive_doubts, with_compression_bounded
from pytest_uwb.bench.corrections import directions, fixture, fixture_check, mixer_images, path_check, substitution
from pytest_uwb.bench.raw import RawBench
from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.requests.request import Gap, Method, Request
from pytest_uwb.bench.sources.at_hand import TracesAtHand
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.calibration.path import NO_EIRP, CalibratedFeed, CalibratedPath
from pytest_uwb.errors import NoFollowUp, NoRecordings, NotMeasured
from pytest_uwb.instruments.traces import Settings, Trace
from pytest_uwb.span import GHz, MHz, Span


@dataclass(frozen=True)
class Bench(RawBench):
    """Measures e.i.r.p. with instruments, from recordings or from an earlier run. A clause never knows which."""

    only: Literal["follow-ups", "recordings"] | None = None
    recorded_for: Span | None = None  # the range of limits in which a recording must have a point

    def follow_up(self) -> Self:
        """Return the same bench for a measurement that must be made anew, such as a closer look at one frequency.

        A source that cannot make one leaves a gap of the kind `NoFollowUp`.
        """
        return replace(self, only="follow-ups")

    def recordings(self, within: Span | None = None, waveforms: bool = True) -> Self:
        """Return the same bench for what has been recorded already, such as a trace with other settings.

        No instrument is asked. A source that has no recordings leaves a gap of the kind `NoRecordings`. With
        `within`, a trace that ends where that range begins is left out: its outer bin is no measurement of the range.
        Without `waveforms`, only exported traces answer.
        """
        bench = replace(self, only="recordings", recorded_for=within or self.recorded_for)
        if self.on_file and not waveforms:
            return replace(bench, source=TracesAtHand(self.source))
        return bench

    def measure(self, span: Span, method: Method) -> Spectrum:
        """Measure each part of a span on the first path that suits it. What cannot be measured comes back as gaps."""
        if self.only == "follow-ups" and self.on_file:
            return Spectrum.missing(span, NoFollowUp())
        if self.only == "recordings" and not self.on_file:
            return Spectrum.missing(span, NoRecordings())
        return self._measure_on_paths(span, method)

    def _measure_on_paths(self, span: Span, method: Method) -> Spectrum:
        spectrum = overdriven = Spectrum()
        left = [span]
        paths = self.serving(method)
        for n, path in enumerate(paths):
            for part in self._parts_for(path, span, left, method):
                found = self._measure_on(path, part, method)
                if self.recorded_for:
                    found = _without_outer_bins(found, part, method, self.recorded_for)
                has_another_path = any(other.covered(part) == part for other in paths[n + 1 :])
                if has_another_path and not self.on_file and is_overdriven(found):
                    overdriven = overdriven.without([part]) + found
                    continue
                spectrum += found.each(lambda piece: with_compression_bounded(piece, self.mode))
                left = [rest for open_span in left for rest in open_span.without([part])]
        spectrum += Spectrum(gaps=tuple(Gap(part, _why_no_path(part, paths)) for part in left))
        # Where no later path could measure, the overload is the cause.
        return spectrum + overdriven.within(*(gap.span for gap in spectrum.gaps))

    def measure_one(self, span: Span, method: Method) -> Piece:
        """Measure with a method that gives one trace, such as zero span. Of several recordings, return the highest."""
        return self.measure(span, method).whole().highest()[0]

    def substitute(self, spectrum: Spectrum, clause: str) -> Spectrum:
        """Return a spectrum with its highest emissions measured by substitution, as `clause` demands.

        Where the bench cannot substitute, a warning names the departure. Call this before the next path is used.
        """
        return substitution.as_prescribed(self, spectrum, clause)

    def stated_eirp(self, frequency_hz: float, level_dbm: float, sweep: Sweep) -> Piece:
        """Return an e.i.r.p. that a file states, such as the top of a recorded pattern, as a reading of this sweep.

        It gets no corrections. The first radiated path that covers it gives its uncertainty and its dates.
        """
        point = Span.at(frequency_hz)
        path = next((path for path in self.paths if path.is_open and path.declared.range.holds(point)), None)
        if path is None:
            raise NotMeasured(f"no radiated path of the bench covers {point}, so the level there has no uncertainty")
        settings = Settings(point, 1, sweep.rbw_hz, detector=sweep.detector)
        trace = Trace(np.array([frequency_hz]), np.array([level_dbm]), settings)
        request = Request(point, sweep, self.scene, path.name)
        piece = Piece(point, trace.x, trace.level, (), trace, request, path, (), net_of_floor=True)
        return piece.doubting(path.validity.doubts)

    def victim_gain_db(self, frequency_hz: float) -> float:
        """Return the gain in dB of the chain and the antenna under `victim:` in the bench file."""
        if self.declared.victim is None:
            raise NotMeasured("the bench file has no victim")
        # Its calibration dates are checked with the generator's.
        return CalibratedFeed(self.declared.victim, "victim", datetime.date.min, ()).gain_db(frequency_hz)

    def serving(self, method: Method) -> list[CalibratedPath]:
        """Return the paths that a method can use in this scene, in the order of the bench file."""
        paths = list(self.chosen) or self._paths_of_scene()
        if self.on_file or "analyser" in method.role:
            return paths
        return [path for path in paths if not path.has_mixer]

    def split_by_path(self, span: Span) -> list[tuple[Span, CalibratedPath | None]]:
        """Return the parts of a span that need one path each, rising. Finishing one before the next saves swaps.

        The path is None where nothing has to be connected.
        """
        parts: list[tuple[Span, CalibratedPath | None]] = []
        if not self.on_file:
            for path in self.chosen or self._paths_of_scene():
                left = span.without(part for part, _ in parts)
                parts += [(part, path) for part in map(path.covered, left) if part]
        parts += [(rest, None) for rest in span.without(part for part, _ in parts)]
        return sorted(parts, key=lambda pair: pair[0])

    def _paths_of_scene(self) -> list[CalibratedPath]:
        fixtures = [path for path in self.paths if path.method == "fixture"]
        direct = [path for path in self.paths if path.method not in NO_EIRP]
        if self.on_file and fixture.is_extreme(self.scene):
            return direct + fixtures
        if not self.on_file and fixtures and self.scene.condition.temperature_c is not None:
            return fixtures  # a bench that has a fixture has its chamber around that
        return direct

    def _parts_for(self, path: CalibratedPath, span: Span, left: list[Span], method: Method) -> list[Span]:
        if self.on_file:  # recordings say which path they were taken on, and none of them is passed over
            return [part for part in [path.covered(span)] if part]
        return [part for part in map(path.covered, left) if part and (method.divisible or part == span)]

    def _measure_on(self, path: CalibratedPath, span: Span, method: Method) -> Spectrum:
        """Return the readings on one path, with each correction that the path needs."""
        bench = replace(self, only=None, recorded_for=None)
        try:
            if path.method == "fixture" and not self.on_file:
                fixture.coupling(bench, path)  # first, while the device is still at room temperature
                fixture_check.calibrate(bench, path)
            spectrum = Spectrum()
            positions = directions.positions_of_maximum(bench, span, method, path)
            is_coupled = path.method == "fixture" and not self.on_file  # its coupling checks it
            check = None if is_coupled else path_check.check_of(bench, path, method.role)
            for part, position in positions.parts:
                there = bench.at(position)
                found = mixer_images.without_mixer_images(there, part, method, path)
                spectrum += there._with_blocking_doubts(found, path)
            spectrum = spectrum.each(positions.applied)
            if check:
                spectrum = spectrum.each(check.applied)
            if path.method == "fixture" and spectrum.pieces:
                spectrum = spectrum.each(fixture.coupling(bench, path, method).applied)
                spectrum = spectrum.each(lambda piece: fixture_check.checked(bench, piece))
            if path.needs_attenuation:
                spectrum = spectrum.each(lambda piece: substitution.with_site_attenuation(bench, piece))
        except NotMeasured as error:
            return Spectrum.missing(span, error)
        return spectrum

    def _with_blocking_doubts(self, spectrum: Spectrum, path: CalibratedPath) -> Spectrum:
        """A carrier that compresses a mixer path's amplifier lowers every reading, however far from it."""
        if self.on_file or not path.has_mixer or not spectrum.pieces or self.scene.state != "transmit":
            return spectrum
        band = self.mode.band and path.covered(self.mode.band)
        if not band:
            return spectrum
        peaks = Sweep(detector="peak", rbw_hz=10 * MHz, rbw_range_hz=(1.0, 1 * GHz), dwell_s=self.period_s)
        carriers = self.again(0).raw(band, peaks, path).whole()
        doubts = [doubt for piece in carriers.pieces for doubt in overdrive_doubts(piece)]
        return spectrum.doubting(doubts)


def _without_outer_bins(found: Spectrum, span: Span, method: Method, limits: Span) -> Spectrum:
    """Return an answer over `span` without the traces that have no point within a range of limits."""
    kept = tuple(piece for piece in found.pieces if piece.trace.x[0] < limits.high and piece.trace.x[-1] > limits.low)
    if len(kept) == len(found.pieces):
        return found
    gaps = []
    for rest in span.without(piece.span for piece in kept):
        reasons = (gap.reason for gap in found.gaps if gap.span.overlap(rest))
        gaps.append(Gap(rest, next(reasons, f"needs {method.needs(rest)}; no recording covers this")))
    return Spectrum(kept, tuple(gaps))


def _why_no_path(span: Span, paths: Sequence[CalibratedPath]) -> str:
    kind = "fixture" if paths and all(path.method == "fixture" for path in paths) else "path"
    reason = f"no {kind} of the bench covers {span}"
    if causes := [cause for path in paths if (cause := path.shortfall(span))]:
        return f"{'; '.join(causes)}, so {reason}"
    return reason
