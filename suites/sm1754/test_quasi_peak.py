"""Clause 2.3: the CISPR quasi-peak level."""

from functools import partial

import pytest

from pytest_uwb.api import Judge, MHz, NoRecordings, Piece, Span, Spectrum, Sweep, ZeroSpan, judge_magnetic_field, kHz

from .emission import Emission
from .fcc.gating import Gate, gate_of, quasi_peak_gated_on
from .limits import ItuLimits
from .sequence import in_zero_span, peak_first
from .wide_quasi_peak import highest_peaks_first

CISPR_RBW_HZ = 120 * kHz  # bands C and D of CISPR 16-1-1, at 6 dB
PEAK_RBW_HZ = 100 * kHz  # at 3 dB, so it is the wider filter
METER_SETTLED_S = 1.0
WIDE_HZ = 5 * MHz  # up to this, every filter width is tuned to


@pytest.mark.clause(id="2.3", needs=("band",))
@pytest.mark.unwanted
def test_quasi_peak(limits: ItuLimits, judge: Judge) -> None:
    """Below the break frequency, the CISPR quasi-peak level wherever the peak may be over the limit."""
    emission = Emission.of(judge, limits)
    mask = emission.mask_of(limits.quasi_peak)
    if not mask.limits and not limits.magnetic_field:
        judge.not_applicable("the limits set no quasi-peak level")
        return

    gate = gate_of(emission)

    def under_limit(span: Span, limit_dbm: float) -> Spectrum:
        return peak_first(emission, span, PEAK_RBW_HZ, limit_dbm, partial(_quasi_peak, emission, gate, limit_dbm))

    judge.mask(emission.measure_under(mask, under_limit), mask, "Quasi-peak e.i.r.p.", quantity="quasi-peak")
    if limits.magnetic_field:  # bands A and B, below 30 MHz
        judge_magnetic_field(emission, limits.magnetic_field)
    assert judge


def _quasi_peak(emission: Emission, gate: Gate | None, limit_dbm: float, span: Span) -> Spectrum:
    """The meter is too slow to sweep with, so it is read one frequency at a time. A recording may be a sweep too."""
    period_s = emission.mode.repetition_time_s or 0.0
    tuned = ZeroSpan(
        detector="quasi-peak",
        rbw_hz=CISPR_RBW_HZ,
        duration_s=METER_SETTLED_S + period_s,
        min_duration_s=METER_SETTLED_S,
    )
    swept = Sweep(detector="quasi-peak", rbw_hz=CISPR_RBW_HZ, max_step=1, any_trace_mode=True)
    gated_on = partial(quasi_peak_gated_on, emission, gate)

    def read(frequency: Span) -> Spectrum:
        return emission.bench.measure(frequency, tuned).each(gated_on)

    def at_each_frequency(part: Span) -> Spectrum:
        if part.width > WIDE_HZ and (found := highest_peaks_first(emission, part, limit_dbm, read)):
            return found
        return in_zero_span(emission, part, tuned, limit_dbm).each(gated_on)

    recorded = emission.bench.recordings().measure(span, swept).within(span).each(_check_meter_settled)
    if recorded.lacks(NoRecordings):
        return at_each_frequency(span).noting(method="2.3")
    return recorded.each(gated_on).filled(at_each_frequency).noting(method="2.3")


def _check_meter_settled(piece: Piece) -> Piece:
    settings = piece.settings
    if settings.trace_mode == "average":
        return piece.noting(reads_low="an averaged trace may read low")
    if settings.dwell_s is None:
        return piece.noting(warning="the recording states no sweep time, so it cannot show that the meter had settled")
    # The filter stays on a frequency for as long as it takes to cross its own width.
    on_frequency_s = settings.dwell_s * CISPR_RBW_HZ * settings.points / settings.span.width
    if on_frequency_s < METER_SETTLED_S / 2:
        return piece.noting(reads_low="the sweep was too fast for the quasi-peak meter")
    return piece
