"""The measurements of TS 103 052 that are made of the site itself, not of the device's emissions."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.corrections import directions, fixture_check, substitution
from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.requests.request import Method, Request
from pytest_uwb.bench.scene import Scene
from pytest_uwb.bench.spectrum import Spectrum
from pytest_uwb.calibration.path import CalibratedPath
from pytest_uwb.span import GHz, MHz, Span, kHz, ms

AMBIENT_STEP = 20  # in RBWs: the peak detector misses nothing between points, and the floor is smooth


@dataclass(frozen=True)
class Ambients:
    """What a path reads with the device unpowered, in dBm e.i.r.p."""

    signals: Spectrum  # the traces in which ambient signals show
    noise: Spectrum  # by the RMS detector


@dataclass(frozen=True)
class SiteSurvey:
    """The measurements that describe one path of a bench."""

    bench: Bench
    path: CalibratedPath

    def ambients(self, span: Span) -> Ambients:
        """Return the ambients and the noise floor (TS 103 052 5.1). All modes share them, so they are taken once."""
        bench = replace(self.bench, scene=Scene(self.bench.device.modes[0].name, "unpowered")).on(self.path)
        rbw_hz = 100 * kHz if span.high <= 1 * GHz else 1 * MHz
        peak = Sweep(detector="peak", rbw_hz=rbw_hz, step=AMBIENT_STEP, dwell_s=1 * ms)
        if bench.on_file:  # a recording may have any bandwidth, and may be the only one
            peak = replace(peak, rbw_range_hz=(1.0, math.inf), any_trace_mode=True)
        signals = bench.measure(span, peak)
        noise = bench.measure(span, replace(peak, detector="rms"))
        if bench.on_file:
            signals += noise
        return Ambients(signals, noise)

    def site_attenuation(self) -> tuple[Floats, Floats]:
        """Return frequencies in Hz, and at each the e.i.r.p. less the reading in dB (TS 103 052 4.2.1)."""
        path = self.path
        bench = self.bench.at(directions.at_rest(self.bench, path))
        like = Request(path.declared.range, Sweep(detector="rms", rbw_hz=1 * MHz), bench.scene, path.name)
        frequency_hz = substitution.grid_hz(path, path.declared.range)
        loss_db = [substitution.attenuation_db(bench, path, float(each), like)[0] for each in frequency_hz]
        return frequency_hz, np.array(loss_db)

    def fixture_validation(self) -> fixture_check.Validation:
        """Return a fixture's figures (TS 103 052 6.9.4): measured if the bench can do that, and else as declared."""
        return fixture_check.validation_of(self.bench, self.path)

    @property
    def quick_look(self) -> Method:
        """The quickest measurement that shows the device's signal, for comparing one direction with another."""
        return directions.probe(self.bench, self.path)

    @property
    def search_step_deg(self) -> float:
        """The angle between the steps of a search that does not miss the device's beam."""
        return directions.coarse_step_deg(self.bench, self.path)
