from functools import partial

import pytest

from pytest_uwb.api import Device, Judge, Mode
from pytest_uwb.verdicts.masks import Limit, Mask

from .limits import UwbLimits
from .transmitter import Transmitter


@pytest.mark.clause(id="5.2", needs=("band",))
@pytest.mark.ofr
def test_operating_frequency_range(device: Device, mode: Mode, limits: UwbLimits, judge: Judge) -> None:
    """f_L and f_H lie X dB under the highest mean density, and inside the permitted range."""
    transmitter = Transmitter(device, mode, limits, judge)
    ofr, permitted = transmitter.ofr, transmitter.permitted
    f_low, f_high = ofr.span.low, ofr.span.high
    transmitter.note_x_db()
    if missing := [str(gap.span) for gap in ofr.spectrum.gaps if permitted and gap.span.overlap(permitted)]:
        judge.warn(f"the search for the edges leaves out {', '.join(missing)}")
    threshold = Mask((Limit(ofr.span, round(ofr.threshold_dbm, 2)),))
    judge.plot_spectrum(
        f"Mean density, and the level {limits.x_db:g} dB under its top", ofr.spectrum, threshold, "dBm/MHz"
    )

    for line in (line for plot in judge.plots for line in plot.lines if line.kind == "limit"):
        line.label = f"{limits.x_db:g} dB down"

    value = partial(
        judge.value,
        unit="Hz",
        parameter="frequency",
        reads_high=ofr.doubts,
        reads_low=ofr.doubts,
        basis=ofr.top,
        method="5.2.2",
        limit_source=limits.source or limits.name,
    )
    low_hz, high_hz = (ofr.uncertainty_hz(judge.bench, edge) for edge in (f_low, f_high))
    value(
        "width",
        f_high - f_low,
        least=limits.min_bandwidth_hz,
        uncertainty=low_hz + high_hz,
        scale=f_low + f_high,
        frequency_hz=ofr.peak_hz,
        range_hz=(f_low, f_high),
        f_low_hz=f_low,
        f_high_hz=f_high,
    )
    value("f_C", ofr.span.centre, uncertainty=(low_hz + high_hz) / 2, range_hz=(f_low, f_high), limit_source="")
    if permitted:
        value = partial(value, range_hz=(permitted.low, permitted.high))
        # What is heard outside the permitted range is outside it, wherever the emission ends.
        heard = ofr.heard if ofr.doubts and ofr.heard else permitted
        if heard.low < permitted.low:
            value("f_L", heard.low, least=permitted.low, uncertainty=low_hz, reads_low=(), bound="upper")
        else:
            value("f_L", f_low, least=permitted.low, uncertainty=low_hz, frequency_hz=f_low)
        if heard.high > permitted.high:
            value("f_H", heard.high, most=permitted.high, uncertainty=high_hz, reads_high=(), bound="lower")
        else:
            value("f_H", f_high, most=permitted.high, uncertainty=high_hz, frequency_hz=f_high)
    elif limits.mean_psd:
        judge.inconclusive("no segment of the limits holds the declared band, so nothing permits it", transmitter.band)
    assert judge
