import pytest

from pytest_uwb.api import Device, Judge, MHz, Mode, Span, Spectrum
from pytest_uwb.methods import two_step
from pytest_uwb.span import merged
from pytest_uwb.verdicts.masks import Mask

from . import domains
from .limits import UwbLimits
from .outside_mask import judge_outside
from .transmitter import Transmitter


@pytest.mark.clause(id="5.5", needs=("band",))
@pytest.mark.unwanted
def test_unwanted_emissions(device: Device, mode: Mode, limits: UwbLimits, judge: Judge) -> None:
    """Out-of-band and spurious emissions, from F_LOWER to F_UPPER, against table 2 or the limits that replace it."""
    transmitter, bench = Transmitter(device, mode, limits, judge), judge.bench
    ofr = transmitter.operating_range()
    transmitter.note_x_db()
    domain, near = domains.measured_domain(ofr.high), domains.out_of_band_domain(ofr, limits.x_txue)
    spurious = judge.mask_of(limits.unwanted).within(*domain.without([near.hull(ofr)]))
    out_of_band = judge.mask_of(limits.out_of_band or limits.unwanted).within(
        *(near.overlap(domain) or ofr).without([ofr])
    )
    mask = Mask(tuple(sorted(spurious.limits + out_of_band.limits, key=lambda limit: limit.span)))

    peaks = Spectrum()
    for rbw_hz in sorted({limit.per_hz or MHz for limit in mask.limits}):
        for span in merged(limit.span for limit in mask.limits if limit.per_hz == rbw_hz):
            peaks += two_step.prescan(bench, span, mode, rbw_hz).within(span).noting(method="5.5.3.2")
    spectrum = Spectrum()
    for limit in mask.limits:
        rbw_hz = limit.per_hz or MHz
        spectrum += two_step.settled(bench, peaks.within(limit.span), mode, limit.dbm, rbw_hz, "5.5.3.3")
    filters = [(limit.span, limit.per_hz or MHz) for limit in mask.limits]
    spectrum += two_step.recorded_bounds(bench, mode, filters).noting(method="5.5.3.3")

    if limits.scope == "operating-range":
        judge_outside(transmitter, peaks, domain)
    judged = len(judge.results)
    judge.mask(spectrum, mask, "Unwanted emissions")
    for result in judge.results[judged:]:
        result.quantity = "out-of-band" if result.range_hz and near.holds(Span(*result.range_hz)) else "spurious"
    assert judge
