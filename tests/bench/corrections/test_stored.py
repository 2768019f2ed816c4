"""The positions of a run that release 0.1.0 stored."""

from types import SimpleNamespace

import numpy as np

from pytest_uwb.bench.corrections.search.stored import stored_positions
from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.requests.request import Request
from pytest_uwb.bench.scene import Position, Scene
from pytest_uwb.bench.sources.evidence import Entry, key_of
from pytest_uwb.span import Span

BAND = Span(6e9, 7e9)
MEAN, PEAK = Sweep(detector="rms", rbw_hz=1e6), Sweep(detector="peak", rbw_hz=50e6)
PROBE = Sweep(detector="rms", rbw_hz=10e6)


def test_a_scan_of_the_sphere_is_not_taken_for_the_maximum():
    taken = [(PEAK, 37.0), (MEAN, 0.0), (MEAN, 30.0), (MEAN, 60.0), (MEAN, 37.0)]
    entries = [
        Entry(f"{n:05}", BAND, {"request": key_of(Request(BAND, method, Scene("m", position=Position(deg)), "p"))})
        for n, (method, deg) in enumerate(taken)
    ]
    evidence = SimpleNamespace(entries=lambda: entries, trace=lambda entry: SimpleNamespace(level=np.zeros(1)))
    bench = SimpleNamespace(replayed=evidence, scene=Scene("m"))
    assert stored_positions(bench, BAND, MEAN, SimpleNamespace(name="p"), PROBE) == [(BAND, Position(37.0))]
