"""What a path reads with the device off (TS 103 052 5.1)."""

import math
from dataclasses import replace

from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.scene import Scene
from pytest_uwb.bench.spectrum import Spectrum
from pytest_uwb.calibration.path import CalibratedPath
from pytest_uwb.span import GHz, MHz, Span, kHz, ms

STEP = 20  # in RBWs: the peak detector misses nothing between points, and the floor is smooth


def ambients(bench: Bench, path: CalibratedPath, span: Span) -> tuple[Spectrum, Spectrum]:
    """By the peak detector and by RMS. They are the same for every mode, so each is taken once."""
    bench = replace(bench, scene=Scene(bench.device.modes[0].name, "unpowered")).on(path)
    peak = Sweep(detector="peak", rbw_hz=100 * kHz if span.high <= 1 * GHz else 1 * MHz, step=STEP, dwell_s=ms)
    if bench.on_file:
        peak = replace(peak, rbw_range_hz=(1.0, math.inf), any_trace_mode=True)
    return bench.measure(span, peak), bench.measure(span, replace(peak, detector="rms"))
