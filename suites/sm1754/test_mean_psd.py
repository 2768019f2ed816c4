"""Clause 2.4: the average e.i.r.p. spectral density."""

from functools import partial

import pytest

from pytest_uwb.api import (
    Judge,
    Limit,
    Mask,
    MHz,
    NoRecordings,
    Span,
    Spectrum,
    fill_gaps_from_recordings,
    judge_outside_range,
)

from .average import average_density
from .emission import Emission
from .fcc.digital_circuitry import without_digital_circuitry
from .fcc.gating import gate_of, rms_gated_on
from .limits import ItuLimits
from .radiometer import with_use_noted
from .sequence import peak_first

JOIN_RBWS = 100  # one sweep across such a gap is quicker than two sweeps


@pytest.mark.clause(id="2.4", needs=("band",))
@pytest.mark.mean_psd
def test_average_density(limits: ItuLimits, judge: Judge) -> None:
    """The highest RMS e.i.r.p. in 1 MHz and 1 ms, wherever the peak may be over the limit."""
    emission = Emission.of(judge, limits)
    mask = emission.mask_of(limits.mean_psd)
    inside, outside = emission.split_at_scope(mask)

    judge_outside_range(emission, emission.measure_under(outside, partial(_outside_range, emission)), outside)
    band = emission.band
    judge.beside_mask(lambda: emission.as_set_up(average_density(emission, band)), mask, band, "dBm/MHz")
    gate = gate_of(emission)

    def under_limit(span: Span, limit_dbm: float) -> Spectrum:
        density = without_digital_circuitry(emission, _under_limit(emission, span, limit_dbm), limit_dbm)
        return rms_gated_on(emission, gate, density, limit_dbm)

    density = emission.measure_under(inside, under_limit)
    assert judge.mask(density, inside, "Average e.i.r.p. spectral density")


def _under_limit(emission: Emission, span: Span, limit_dbm: float) -> Spectrum:
    """Return the density under one limit. Recordings cost no bench time, so an RMS one is used wherever it exists."""
    recorded = average_density(emission.on(emission.bench.recordings()), span, limit_dbm)
    if not recorded.lacks(NoRecordings) and not recorded.lacks_rms:
        mask = Mask((Limit(span, limit_dbm),))
        return with_use_noted(fill_gaps_from_recordings(emission, recorded, emission.rms_sweep(), mask))
    average = partial(average_density, emission, limit_dbm=limit_dbm)
    # Ours: a stated level is measured even far under the limit, since the highest level that passes follows from it.
    threshold_dbm = limit_dbm
    if emission.mode.level and span.overlap(emission.band):
        threshold_dbm = min(limit_dbm, emission.mode.level.dbm)
    return with_use_noted(peak_first(emission, span, 1 * MHz, threshold_dbm, average, JOIN_RBWS))


def _outside_range(emission: Emission, span: Span, limit_dbm: float) -> Spectrum:
    """Return the density outside the operating range. The floor is not subtracted there: that would take hours."""
    return peak_first(emission, span, 1 * MHz, limit_dbm, partial(average_density, emission), JOIN_RBWS)
