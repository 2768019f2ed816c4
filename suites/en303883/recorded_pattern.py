"""A pattern from a file, in place of a scan."""

from dataclasses import replace

import numpy as np

from pytest_uwb.api import MHz, NotMeasured, Piece, Settings, Span, Trace
from pytest_uwb.arrays import from_db, to_db
from pytest_uwb.bench.requests.request import Request
from pytest_uwb.declare.scans import RecordedPattern
from pytest_uwb.measurands.sphere import Sphere, gridded
from pytest_uwb.methods.density import millisecond_sweep
from pytest_uwb.readers.patterns.files import read_pattern
from pytest_uwb.span import hertz
from pytest_uwb.verdicts.masks import Mask

from .emissions.mean_density import mean_density
from .emissions.transmitter import Transmitter
from .scan import Pattern, resolved
from .scan_bounds import Aim


class Recorded:
    def __init__(self, transmitter: Transmitter, declared: RecordedPattern) -> None:
        self.transmitter, self.name = transmitter, declared.file.name
        self.read = read_pattern(declared.file, declared.frequency_hz)
        frequency_hz = self.read.frequency_hz or declared.frequency_hz
        if frequency_hz is None:
            raise NotMeasured(f"{self.name} does not state its frequency: add frequency: to the mode's pattern")
        self.frequency_hz, limits = frequency_hz, transmitter.limits
        sphere = gridded(self.read.theta_deg, self.read.phi_deg, self.read.power)
        if sphere.step_deg > limits.angular_step_deg + 0.05:
            raise NotMeasured(
                f"{self.name} has steps of {sphere.step_deg:g}°; at most {limits.angular_step_deg:g}° are allowed"
            )
        if sphere.is_half and limits.sphere == "full":
            raise NotMeasured(f"{self.name} covers only the upper half of the sphere")
        if limits.sphere == "half" and not sphere.is_half:
            if len(sphere.power) % 2 == 0:
                raise NotMeasured(f"{self.name} has no ring on the horizon, so it cannot be halved")
            sphere = Sphere(sphere.power[: len(sphere.power) // 2 + 1], is_half=True)
        self.sphere = replace(sphere, power=sphere.power[:, :, None])

    def pattern(self, span: Span, aim: Aim) -> Pattern:
        """A file holds what it holds, whatever the aim."""
        if not span.holds(Span(self.frequency_hz, self.frequency_hz)):
            raise NotMeasured(f"{self.name} was recorded at {hertz(self.frequency_hz)}")
        if self.read.unit == "dBm/MHz":
            piece, sphere = self._as_recorded(), self.sphere
        else:
            piece, at = mean_density(self.transmitter, span, Mask()).within(span).whole().highest()
            piece = replace(piece, frequency_hz=piece.frequency_hz[at : at + 1], reading=piece.reading[at : at + 1])
            piece = piece.noting(warning=f"{self.name} gives the shape; its top is set to the highest mean density")
            sphere = replace(self.sphere, power=self.sphere.power * from_db(piece.level_dbm[0]) / self.read.power.max())
        piece = piece.noting(
            warning=f"the pattern at {hertz(self.frequency_hz)} stands for {span}",
            reads_low=f"{self.name} holds one polarisation only" * (self.read.polarisations < 2),
        )
        is_scaled = self.read.unit != "dBm/MHz" and not piece.path.is_conducted  # to the stronger polarisation
        return Pattern(sphere, resolved(piece, sphere), slant_db=float(to_db(2.0)) * is_scaled)

    def _as_recorded(self) -> Piece:
        """Its levels are e.i.r.p. already. The bench's path gives only their uncertainty and its dates."""
        bench, point = self.transmitter.bench, Span(self.frequency_hz, self.frequency_hz)
        path = next((path for path in bench.paths if path.is_open and path.declared.range.holds(point)), None)
        if path is None:
            raise NotMeasured(f"no radiated path of the bench covers {point}, so the pattern has no uncertainty")
        x, level = np.array([self.frequency_hz]), to_db(self.sphere.power.max())[None]
        trace = Trace(x, level, Settings(point, 1, MHz, detector="rms"))
        request = Request(point, millisecond_sweep(None), bench.scene, path.name)
        piece = Piece(point, x, level, (), trace, request, path, (), net_of_floor=True).doubting(path.validity.doubts)
        return piece.noting(warning=f"{self.name} is taken to be measured as 5.3.2 prescribes, at the highest density")
