from functools import partial

import pytest

from pytest_uwb.api import Bench, Device, Judge, Mode, Piece, Span, Spectrum, Sweep, ZeroSpan, kHz

from .emission import Emission
from .limits import ItuLimits
from .sequence import in_zero_span, peak_first

CISPR_HZ = 120 * kHz  # bands C and D, at 6 dB
PEAK_RBW_HZ = 100 * kHz  # at 3 dB, so it is the wider filter
SETTLED_S = 1.0  # the meter


@pytest.mark.clause(id="2.3", needs=("band",))
@pytest.mark.unwanted
def test_quasi_peak(device: Device, mode: Mode, limits: ItuLimits, judge: Judge) -> None:
    """Below the break frequency, the CISPR quasi-peak level wherever the peak may be over the limit."""
    emission, bench = Emission(device, mode, limits, judge), judge.bench
    mask = emission.mask_of(limits.quasi_peak)
    if not mask.limits:
        judge.not_applicable("the limits set no quasi-peak level")
        return
    spectrum = Spectrum()
    for span, limit_dbm in emission.stretches(mask):
        spectrum += peak_first(bench, span, mode, PEAK_RBW_HZ, limit_dbm, partial(_quasi_peak, bench, mode, limit_dbm))
    assert judge.mask(emission.as_set_up(spectrum), mask, "Quasi-peak e.i.r.p.", quantity="quasi-peak")


def _quasi_peak(bench: Bench, mode: Mode, limit_dbm: float, span: Span) -> Spectrum:
    """The meter is too slow to sweep with, so it is read one frequency at a time. A recording may be either."""
    period_s = mode.repetition_time_s or 0.0
    tuned = ZeroSpan(detector="quasi-peak", rbw_hz=CISPR_HZ, duration_s=SETTLED_S + period_s, min_duration_s=SETTLED_S)
    if not bench.on_file:
        return in_zero_span(bench, span, mode, tuned, limit_dbm).noting(method="2.3")
    swept = bench.measure(span, Sweep(detector="quasi-peak", rbw_hz=CISPR_HZ, max_step=1, any_trace_mode=True))
    swept = swept.within(span).each(_settled)
    return swept.filled(lambda gap: in_zero_span(bench, gap, mode, tuned, limit_dbm)).noting(method="2.3")


def _settled(piece: Piece) -> Piece:
    if piece.settings.trace_mode == "average":
        return piece.noting(reads_low="an averaged trace may read low")
    if piece.settings.dwell_s is None:
        return piece.noting(warning="the recording states no sweep time, so it cannot show that the meter had settled")
    # The filter stays on a frequency for as long as it takes to cross its own width.
    on_s = piece.settings.dwell_s * CISPR_HZ * piece.settings.points / piece.settings.span.width
    return piece.noting(reads_low="the sweep was too fast for the quasi-peak meter" if on_s < SETTLED_S / 2 else "")
