import pytest

from pytest_uwb.api import Device, Judge, MHz, Mode, Spectrum
from pytest_uwb.span import merged
from pytest_uwb.verdicts.masks import Mask

from . import other_emissions
from .limits import UwbLimits
from .peak_density import peak_density
from .transmitter import Transmitter


@pytest.mark.clause(id="5.4", needs=("band",))
@pytest.mark.other_emissions
def test_other_emissions(device: Device, mode: Mode, limits: UwbLimits, judge: Judge) -> None:
    """Annex D. Step 1: all emissions against the UWB masks. Step 2: what is over them but not the transmitter's."""
    transmitter, bench = Transmitter(device, mode, limits, judge), judge.bench
    mean_mask, peak_mask = (transmitter.in_scope(judge.mask_of(table)) for table in (limits.mean_psd, limits.peak_psd))
    found = Spectrum()
    for span in mean_mask.spans:
        found += other_emissions.split(bench, transmitter.mean_density(span).within(span), mean_mask)[1]
    for span in peak_mask.spans:
        found += other_emissions.split(bench, peak_density(bench, span, mode), peak_mask)[1]

    if not found.pieces:
        judge.not_applicable("nothing over the UWB masks is shown to stay when the transmitter is disabled (annex D)")
        return
    spans = merged(piece.span.widened(MHz) for piece in found.pieces)
    disabled = bench.with_device("tx-disabled")
    spectrum = sum((transmitter.best_density(span, Mask(), disabled).within(span) for span in spans), Spectrum())
    mask = judge.mask_of(limits.other_emissions).within(*spans)
    for limit in (limit for limit in mask.limits if limit.per_hz != MHz):
        wide = spectrum.within(limit.span).noting(reads_high="read in 1 MHz, as in step 1, against a limit in 100 kHz")
        spectrum = spectrum.without([limit.span]) + wide
    for rest in [part for span in spans for part in span.without(mask.spans)]:
        judge.not_measured("the limits have no value for other emissions here", rest)
    assert judge.mask(spectrum, mask, "Other emissions, with the transmitter disabled")
