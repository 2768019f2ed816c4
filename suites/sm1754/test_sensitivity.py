from dataclasses import replace

import numpy as np
import pytest

from pytest_uwb.api import Device, Judge, MHz, Mode, Span, ms

from .emission import Emission
from .limits import ItuLimits
from .radiometer import OFF, temperatures_k

SAMPLE_HZ = 20 * MHz  # of each limit's range, on a live bench


@pytest.mark.clause(id="2.5", needs=("band",))
@pytest.mark.site
def test_system_noise_temperature(device: Device, mode: Mode, limits: ItuLimits, judge: Judge) -> None:
    """The measuring system's noise under each limit of the mask. It describes the bench, and has no verdict."""
    emission = Emission(device, mode, limits, judge)
    bench = judge.bench.with_device("unpowered")
    for limit in emission.mask_of(limits.mean_psd).within(emission.scope).limits:
        span = limit.span if bench.on_file else Span(limit.span.low, min(limit.span.low + SAMPLE_HZ, limit.span.high))
        for off in bench.measure(span, replace(OFF, dwell_s=10 * ms)).within(span).pieces:
            if not (found := temperatures_k(off)):
                continue
            measured_k, declared_k = found
            judge.value("system noise temperature", round(measured_k, 1), "K", uncertainty=None, basis=off)
            result = judge.results[-1]
            result.method, result.range_hz = "2.5", (off.span.low, off.span.high)
            result.warnings += [
                f"the antenna and the declared chain give {declared_k:.0f} K, without the analyser",
                f"as e.i.r.p. the floor is {np.median(off.level_dbm):.1f} dBm/MHz, and the limit {limit.dbm:g} dBm/MHz",
            ]
    if not judge.results:
        judge.not_applicable("this optional figure needs an unpowered RMS reading on a radiated or conducted path")
    assert judge
