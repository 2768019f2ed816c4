"""Clause 5.2. The search for f_L and f_H is `Transmitter.ofr`."""

import pytest

from pytest_uwb.api import Judge, Limit, Mask

from .emissions.transmitter import Transmitter
from .limits import UwbLimits


@pytest.mark.clause(id="5.2", needs=("band",))
@pytest.mark.ofr
def test_operating_frequency_range(limits: UwbLimits, judge: Judge) -> None:
    """f_L and f_H lie X dB under the highest mean density, and inside the permitted range."""
    transmitter = Transmitter.of(judge, limits)
    ofr, permitted = transmitter.ofr, transmitter.permitted
    transmitter.warn_if_x_is_unconfirmed()
    if missing := [str(gap.span) for gap in ofr.spectrum.gaps if permitted and gap.span.overlap(permitted)]:
        judge.warn(f"the search for the edges leaves out {', '.join(missing)}")
    threshold = Mask((Limit(ofr.span, round(ofr.threshold_dbm, 2)),))
    title = f"Mean density, and the level {limits.x_db:g} dB under its top"
    judge.plot_spectrum(title, ofr.spectrum, threshold, "dBm/MHz", mask_label=f"{limits.x_db:g} dB down")

    common = {"parameter": "frequency", "method": "5.2.2"}
    source = limits.source or limits.name
    ofr.judge_width(judge, limits.min_bandwidth_hz, limit_source=source, **common)  # formula 1
    ofr.judge_centre(judge, **common)  # formula 2
    if permitted:
        ofr.judge_within(judge, permitted, limit_source=source, **common)
    elif limits.mean_psd:
        judge.inconclusive("no segment of the limits holds the declared band, so nothing permits it", transmitter.band)
    assert judge
