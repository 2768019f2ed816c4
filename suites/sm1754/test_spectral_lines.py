"""Clause 2.8: the RMS power of spectral lines."""

import math
from dataclasses import replace
from functools import partial

import pytest

from pytest_uwb.api import (
    Judge,
    Span,
    Spectrum,
    Sweep,
    hertz,
    kHz,
    max_hold_until_stable,
    ms,
    remeasure_highest_points,
)

from .average import by_zero_span
from .emission import Emission
from .fcc.digital_circuitry import without_digital_circuitry
from .fcc.gating import gate_of, rms_gated_on
from .limits import ItuLimits
from .sequence import peak_first

MIN_RBW_HZ = 1 * kHz
MAX_RBW_HZ = 100 * kHz  # ours: a wider filter adds its neighbours to a line
SETTLING_RBWS = 10  # a filter crosses its own width in no less than this many times 1/RBW
MIN_DWELL_S = 0.9 * ms  # a point that lasts this long reads a burst less than 0.5 dB high


@pytest.mark.clause(id="2.8", needs=("band",))
@pytest.mark.spectral_lines
def test_spectral_lines(limits: ItuLimits, judge: Judge) -> None:
    """The RMS power of single lines: the measurement of 2.4.2 in a narrow filter."""
    emission = Emission.of(judge, limits)
    mask = emission.mask_of(limits.spectral_lines)
    if not mask.limits:
        judge.not_applicable("the limits set no level for spectral lines")
        return
    gate = gate_of(emission)

    def under_limit(span: Span, limit_dbm: float) -> Spectrum:
        lines = without_digital_circuitry(emission, _line_power(emission, span, limit_dbm), limit_dbm)
        return rms_gated_on(emission, gate, lines, limit_dbm)

    assert judge.mask(emission.measure_under(mask, under_limit), mask, "Spectral lines")


def _line_power(emission: Emission, span: Span, limit_dbm: float) -> Spectrum:
    """Return the RMS power in the narrow filter and the worst millisecond, in dBm."""
    rbw_hz = emission.limits.line_rbw_hz
    settings = replace(
        emission.rms_sweep(),
        rbw_hz=rbw_hz,
        rbw_range_hz=(MIN_RBW_HZ, MAX_RBW_HZ),
        step=min(rbw_hz * ms / SETTLING_RBWS, 1.0),
    )
    swept = max_hold_until_stable(emission.bench, span, settings).within(span)
    if swept.lacks_rms:
        sampled = partial(by_zero_span, emission, limit_dbm=limit_dbm, rbw_hz=rbw_hz)
        return peak_first(emission, span, rbw_hz, limit_dbm, sampled)

    lines = swept
    for piece in swept.pieces:  # ours: a line or a burst between two points reads low
        zoom = emission.peak_sweep(piece.rbw_hz, (1.0, 2 * piece.rbw_hz))
        lines += remeasure_highest_points(emission, Spectrum((piece,)), 1 * ms, zoom=zoom)
    return _fill_gaps_from_recordings(emission.on(emission.bench.recordings()), lines, settings, limit_dbm)


def _fill_gaps_from_recordings(emission: Emission, lines: Spectrum, asked: Sweep, limit_dbm: float) -> Spectrum:
    """In the gaps, a coarser trace is a lower bound. One with a wider filter or the peak detector is an upper bound."""
    recordings = emission.bench
    coarse = replace(asked, min_dwell_s=MIN_DWELL_S, max_dwell_s=math.inf, max_step=math.inf, any_trace_mode=True)
    lower = Spectrum.join(recordings.measure(gap.span, coarse).within(gap.span) for gap in lines.gaps)
    lines += lower.as_lower_bound("this recording's settings can only lower the reading")

    wide = replace(asked, rbw_range_hz=(MAX_RBW_HZ, math.inf))
    too_wide = f"a filter wider than {hertz(MAX_RBW_HZ)} adds its neighbours to a line"
    lines = lines.filled(
        lambda gap: max_hold_until_stable(recordings, gap, wide).within(gap).noting(reads_high=too_wide)
    )
    return lines.noting(method="2.8").filled(lambda gap: _peak_as_upper_bound(emission, gap, asked, limit_dbm))


def _peak_as_upper_bound(emission: Emission, gap: Span, asked: Sweep, limit_dbm: float) -> Spectrum:
    """A peak trace in a filter that is too wide counts only if it is under the limit."""
    settings = emission.peak_sweep(asked.rbw_hz, (MIN_RBW_HZ, math.inf))
    pieces = max_hold_until_stable(emission.bench, gap, settings).within(gap).pieces
    under = Spectrum(tuple(piece for piece in pieces if (piece.level_dbm <= limit_dbm).all()))
    narrow = Spectrum(tuple(piece for piece in pieces if piece.rbw_hz <= MAX_RBW_HZ))
    why = f"a peak reading is an upper bound; the level itself needs {asked.needs(gap)}"
    return (under + narrow.without(piece.span for piece in under.pieces)).noting(method="1.11", reads_high=why)
