"""Clause 5.4 and annex D. How an emission is told from the transmitter's is in emissions/other_emissions.py."""

import pytest

from pytest_uwb.api import Judge, Mask, MHz, Spectrum, merged

from .emissions import other_emissions
from .emissions.mean_density import mean_density, sweep_mean_density
from .emissions.peak_density import peak_density
from .emissions.transmitter import Transmitter
from .limits import UwbLimits


@pytest.mark.clause(id="5.4", needs=("band",))
@pytest.mark.other_emissions
def test_other_emissions(limits: UwbLimits, judge: Judge) -> None:
    """What is over the UWB masks, but stays when the transmitter is disabled, does not exceed table D.1."""
    transmitter = Transmitter.of(judge, limits)
    found = _find_other_emissions(transmitter)
    if not found.pieces:
        judge.not_applicable("nothing over the UWB masks is shown to stay when the transmitter is disabled (annex D)")
        return

    spans = merged(piece.span.widened(1 * MHz) for piece in found.pieces)
    disabled = transmitter.on(transmitter.bench.with_device("tx-disabled"))
    density = Spectrum.join(mean_density(disabled, span, Mask()).within(span) for span in spans)
    mask = judge.mask_of(limits.other_emissions).within(*spans)
    narrower = [limit.span for limit in mask.limits if limit.per_hz != 1 * MHz]
    too_wide = density.within(*narrower).noting(reads_high="read in 1 MHz, as in step 1, against a limit in 100 kHz")
    for span in spans:
        for rest in span.without(mask.spans):
            judge.not_measured("the limits have no value for other emissions here", rest)
    assert judge.mask(density.without(narrower) + too_wide, mask, "Other emissions, with the transmitter disabled")


def _find_other_emissions(transmitter: Transmitter) -> Spectrum:
    judge, limits = transmitter.judge, transmitter.limits
    mean_mask = judge.mitigations.as_far_as_shown(transmitter.in_scope(judge.mask_of(limits.mean_psd)))
    peak_mask = judge.mitigations.as_far_as_shown(transmitter.in_scope(judge.mask_of(limits.peak_psd)))
    found = Spectrum()
    for span in mean_mask.spans:
        found += other_emissions.split(transmitter, sweep_mean_density(transmitter, span).within(span), mean_mask)[1]
    for span in peak_mask.spans:
        found += other_emissions.split(transmitter, peak_density(transmitter, span), peak_mask)[1]
    return found
