"""A recorded test sweep, paired with the reference sweep of a mixer's signal identification (TS 103 052 6.12.2)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pytest_uwb.bench.sources.exports import Export, read_exports
from pytest_uwb.declare.device import Recording
from pytest_uwb.declare.model import KeyProblem
from pytest_uwb.instruments.traces import Trace
from pytest_uwb.readers.files import Reader

KEY = "reference_sweep"


def read_with_reference(recording: Recording, readers: Sequence[Reader]) -> list[Export]:
    """Return the traces of a recording, each with its reference sweep if the recording names one."""
    exports, declared = list(read_exports(recording, readers)), recording.reference_sweep
    if declared is None:
        return exports
    references = list(read_exports(recording.model_copy(update=dict(declared)), readers))
    paired = []
    for export in exports:
        reference = next((one.trace for one in references if _is_alike(export, one)), None)
        if reference is None:
            raise KeyProblem(f"{declared.file.name} has other points or settings than {recording.file.name}", KEY)
        if np.array_equal(reference.level, export.trace.level):
            raise KeyProblem("this is the test sweep itself: name the other file, or its column", KEY)
        doubts = (*export.trace.doubts, *reference.doubts)
        paired.append(replace(export, trace=replace(export.trace, reference=reference.level, doubts=doubts)))
    return paired


def _is_alike(test: Export, reference: Export) -> bool:
    return np.array_equal(test.trace.x, reference.trace.x) and _settings(test.trace) == _settings(reference.trace)


def _settings(trace: Trace) -> tuple[object, ...]:
    settings = trace.settings
    return trace.unit, settings.rbw_hz, settings.detector, settings.trace_mode, settings.sweep_time_s
