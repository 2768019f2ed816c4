"""Clause 5.5. The settings and steps of 5.5.3 are in emissions/unwanted.py."""

from dataclasses import replace

import pytest

from pytest_uwb.api import Judge, Mask, Span, Spectrum

from .emissions import domains, unwanted
from .emissions.outside_range import judge_density_masks
from .emissions.transmitter import Transmitter
from .limits import UwbLimits


@pytest.mark.clause(id="5.5", needs=("band",))
@pytest.mark.unwanted
def test_unwanted_emissions(limits: UwbLimits, judge: Judge) -> None:
    """Out-of-band and spurious emissions, from F_LOWER to F_UPPER, against table 2 or the limits that replace it."""
    transmitter = Transmitter.of(judge, limits)
    ofr = transmitter.operating_range()
    transmitter.warn_if_x_is_unconfirmed()
    domain = domains.measured_domain(ofr.high)  # table 3
    mask = _unwanted_mask(transmitter, ofr, domain)

    peaks = unwanted.prescan(transmitter, mask)  # step 1
    levels = Spectrum.join(unwanted.measure_rms_where_over_limit(transmitter, peaks, limit) for limit in mask.limits)

    if limits.scope == "operating-range":
        judge_density_masks(transmitter, peaks, domain)  # ours: the EU's masks run over all frequencies
    assert judge.mask(levels, mask, "Unwanted emissions")


def _unwanted_mask(transmitter: Transmitter, ofr: Span, domain: Span) -> Mask:
    """Return the limits of the out-of-band domain (formulas 15 and 16) and of the spurious domain beyond it."""
    judge, limits = transmitter.judge, transmitter.limits
    near = domains.out_of_band_domain(ofr, limits.x_txue)
    out_of_band = (near.overlap(domain) or ofr).without([ofr])
    spurious = domain.without([near.hull(ofr)])
    parts = {
        "out-of-band": judge.mask_of(limits.out_of_band or limits.unwanted).within(*out_of_band),
        "spurious": judge.mask_of(limits.unwanted).within(*spurious),
    }
    named = [replace(limit, quantity=quantity) for quantity, mask in parts.items() for limit in mask.limits]
    return Mask(tuple(sorted(named, key=lambda limit: limit.span)))
