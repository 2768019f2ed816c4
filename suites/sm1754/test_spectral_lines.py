import math
from dataclasses import replace

import pytest

from pytest_uwb.api import Bench, Device, Judge, Mode, Piece, Span, Spectrum, Sweep, ZeroSpan, held, kHz, ms
from pytest_uwb.bench.requests.analyser import SETTLING
from pytest_uwb.measurands.spectrum import highest, line_estimates_dbm
from pytest_uwb.methods import density
from pytest_uwb.methods.peaks import peak_sweep
from pytest_uwb.span import hertz

from .average import sampled
from .emission import Emission
from .limits import ItuLimits
from .sequence import in_zero_span, peak_first

NARROWEST_HZ, WIDEST_HZ = 1 * kHz, 100 * kHz


@pytest.mark.clause(id="2.8", needs=("band",))
@pytest.mark.spectral_lines
def test_spectral_lines(device: Device, mode: Mode, limits: ItuLimits, judge: Judge) -> None:
    """The RMS power of single lines: the measurement of 2.4.2 in a narrow filter."""
    emission = Emission(device, mode, limits, judge)
    mask = emission.mask_of(limits.spectral_lines)
    if not mask.limits:
        judge.not_applicable("the limits set no level for spectral lines")
        return
    spectrum = Spectrum()
    for span, limit_dbm in emission.stretches(mask):
        spectrum += _lines(judge.bench, span, mode, limits.line_rbw_hz, limit_dbm)
    assert judge.mask(emission.as_set_up(spectrum), mask, "Spectral lines")


def _lines(bench: Bench, span: Span, mode: Mode, rbw_hz: float, limit_dbm: float) -> Spectrum:
    sweep = replace(
        density.millisecond_sweep(density.period_for_hold_s(bench, mode)),
        rbw_hz=rbw_hz,
        rbw_range_hz=(NARROWEST_HZ, WIDEST_HZ),
        step=min(rbw_hz * ms / SETTLING, 1.0),  # a narrow filter must not cross its own width within a millisecond
    )
    swept = held(bench, span, sweep).within(span)
    if bench.on_file:
        return _filled(bench, swept, sweep, mode, limit_dbm)
    if swept.lacks_rms:
        return peak_first(bench, span, mode, rbw_hz, limit_dbm, lambda at: sampled(bench, at, mode, limit_dbm, rbw_hz))
    return sum((_closer(bench.on(piece.path), piece, mode) for piece in swept.pieces), swept).noting(method="2.8")


def _filled(bench: Bench, swept: Spectrum, asked: Sweep, mode: Mode, limit_dbm: float) -> Spectrum:
    """With what other recordings can show in the gaps: a peak or a wider filter can pass, a coarser trace can fail."""
    wide = replace(asked, rbw_range_hz=(WIDEST_HZ, math.inf))
    # A point much shorter than a millisecond can read a burst high, so it is no lower bound.
    coarse = replace(asked, min_dwell_s=0.9 * ms, max_dwell_s=math.inf, max_step=math.inf, any_trace_mode=True)
    peak = peak_sweep(bench, mode, asked.rbw_hz, (NARROWEST_HZ, math.inf))
    too_wide = f"a filter wider than {hertz(WIDEST_HZ)} adds its neighbours to a line"

    def peaks(gap: Span) -> Spectrum:
        found = held(bench, gap, peak).within(gap)
        under = Spectrum(tuple(piece for piece in found.pieces if (piece.level_dbm <= limit_dbm).all()))
        narrow = Spectrum(tuple(piece for piece in found.pieces if piece.rbw_hz <= WIDEST_HZ))
        why = f"a peak reading is an upper bound; the level itself needs {asked.needs(gap)}"
        return (under + narrow.without(piece.span for piece in under.pieces)).noting(method="1.11", reads_high=why)

    why = "this recording's settings can only lower the reading"
    lower = [bench.measure(gap.span, coarse).within(gap.span).as_lower_bound(why) for gap in swept.gaps]
    found = sum(lower, swept).filled(lambda gap: held(bench, gap, wide).within(gap).noting(reads_high=too_wide))
    return found.noting(method="2.8").filled(peaks)


def _closer(bench: Bench, piece: Piece, mode: Mode) -> Spectrum:
    """The highest lines again, with the filter on the line and the millisecond on the burst."""
    rbw_hz, found = piece.rbw_hz, Spectrum()
    method = ZeroSpan(
        detector="rms",
        rbw_hz=rbw_hz,
        duration_s=density.repetition_time_s(mode) + 2 * ms,
        dwell_s=ms / density.WINDOW_STEPS,
        max_dwell_s=ms / 2,
        figure="window",
        window_s=ms,
    )
    for at in highest(piece.frequency_hz, line_estimates_dbm(piece.level_dbm), density.CLOSER_LOOKS, 2 * rbw_hz):
        around = Span(*[float(piece.frequency_hz[at])] * 2).widened(1.5 * rbw_hz).overlap(piece.span) or piece.span
        look = in_zero_span(bench, around, mode, method, math.inf, most=1)
        if look.gaps:
            return Spectrum(
                (piece.noting(reads_low=f"its highest line was not measured closely: {look.gaps[0].reason}"),)
            )
        found += look
    return found
