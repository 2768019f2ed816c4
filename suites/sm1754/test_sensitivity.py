"""Clause 2.5: the sensitivity of the measuring system."""

from dataclasses import replace

import numpy as np
import pytest

from pytest_uwb.api import Bench, Judge, Limit, MHz, Piece, Span, Spectrum, ms

from .emission import Emission, recorded_or
from .limits import ItuLimits
from .noise_temperature import system_temperatures_k
from .radiometer import DEVICE_OFF

SAMPLE_HZ = 20 * MHz  # of each limit's range is enough for a new sweep


@pytest.mark.clause(id="2.5", needs=("band",))
@pytest.mark.site
def test_system_noise_temperature(limits: ItuLimits, judge: Judge) -> None:
    """The measuring system's noise under each limit of the mask. It describes the bench, and has no verdict."""
    emission = Emission.of(judge, limits)
    for limit in emission.mask_of(limits.mean_psd).within(emission.scope).limits:
        for off in _noise_floor(judge.bench.with_device("unpowered"), limit.span).pieces:
            _record(judge, off, limit)
    if not judge.results:
        judge.not_applicable("this optional figure needs an unpowered RMS reading on a radiated or conducted path")
    assert judge


def _noise_floor(bench: Bench, span: Span) -> Spectrum:
    settings = replace(DEVICE_OFF, dwell_s=10 * ms)
    sample = Span(span.low, min(span.low + SAMPLE_HZ, span.high))
    recorded = bench.recordings().measure(span, settings).within(span)
    return recorded_or(recorded, lambda: bench.measure(sample, settings).within(sample))


def _record(judge: Judge, off: Piece, limit: Limit) -> None:
    temperatures_k = system_temperatures_k(off)
    if temperatures_k is None:
        return
    measured_k, declared_k = temperatures_k
    judge.value(
        "system noise temperature",
        round(measured_k, 1),
        "K",
        uncertainty=None,
        basis=off,
        method="2.5",
        range_hz=off.span.edges_hz,
        warnings=[
            f"the antenna and the declared chain give {declared_k:.0f} K, without the analyser",
            f"as e.i.r.p. the floor is {np.median(off.level_dbm):.1f} dBm/MHz, and the limit {limit.dbm:g} dBm/MHz",
        ],
    )
