"""The three ways of clause 2.4 to the highest RMS level in 1 MHz and 1 ms."""

import math
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pytest_uwb.api import Bench, MHz, Mode, Piece, Span, Spectrum, Sweep, ZeroSpan, kHz, ms, us
from pytest_uwb.arrays import from_db, to_db
from pytest_uwb.measurands.filters import NOISE_BANDWIDTH
from pytest_uwb.methods import density, two_step
from pytest_uwb.methods.stand_ins import with_stand_ins

from . import radiometer
from .rayleigh import likeness
from .sequence import in_zero_span, peak_first

JOIN_RBWS = 100  # one sweep across such a gap is quicker than two
SAMPLE_STEP_S = 0.97 * us  # about 1/RBW, and in step with no round pulse rate
FEWEST_SAMPLES = 400  # in a millisecond: older analysers have 401 points
INTEGRATED = Sweep(detector="sample", rbw_hz=10 * kHz, step=1 / 6, max_step=0.5)  # 600 points in 1 MHz


def mean_density(bench: Bench, span: Span, mode: Mode, limit_dbm: float = math.inf, convert: bool = False) -> Spectrum:
    """By the method that the mode names, or else by the one that suits the analyser and the signal."""
    named = next((method for method in mode.methods if method.startswith("2.4.")), None)

    def follow_up(part: Span) -> Spectrum:
        if named in ("2.4.3", "2.4.4"):
            return sampled(bench, part, mode, limit_dbm) if named == "2.4.3" else _integrated(bench, part, mode)
        swept = density.worst_millisecond(bench, part, mode).within(part).noting(method="2.4.2")
        if not named and (not swept.pieces if bench.on_file else swept.lacks_rms):
            found = _without_rms_detector(bench, part, mode, limit_dbm)
            return swept + found if bench.on_file else found
        return radiometer.where_hidden(bench, swept + density.closer(bench, swept, mode, ms), limit_dbm)

    if limit_dbm == math.inf:
        return follow_up(span)
    # Recordings cost no bench time, so the RMS level is used wherever there is one.
    found = follow_up(span) if bench.on_file else None
    if found and all(piece.settings.detector == "rms" for piece in found.pieces):
        asked = density.millisecond_sweep(mode.repetition_time_s)
        return with_stand_ins(bench, found, asked, lambda at_hz: np.full_like(at_hz, limit_dbm), convert)
    return peak_first(bench, span, mode, MHz, limit_dbm, follow_up, JOIN_RBWS)


def _without_rms_detector(bench: Bench, span: Span, mode: Mode, limit_dbm: float) -> Spectrum:
    """2.4.4 is far quicker, where it holds. Among recordings, one that is in doubt still shows its value."""
    is_worth_it = bench.on_file or not _objection(bench, span, mode)
    found = _integrated(bench, span, mode) if is_worth_it else Spectrum()
    if found.pieces and not any(piece.reads_low for piece in found.pieces):
        return found
    tuned = sampled(bench, span, mode, limit_dbm)
    return tuned.filled(found.within) if bench.on_file else tuned


def sampled(bench: Bench, span: Span, mode: Mode, limit_dbm: float, rbw_hz: float = MHz) -> Spectrum:
    """2.4.3. Formula 1 slides over a whole repetition time, since a single millisecond could miss the burst."""
    period_s = density.period_for_hold_s(bench, mode) or 0.0
    method = ZeroSpan(
        detector="sample",
        rbw_hz=rbw_hz,
        duration_s=period_s + ms,
        min_duration_s=period_s + ms if period_s > ms else ms,
        dwell_s=SAMPLE_STEP_S,
        max_dwell_s=max(2 / rbw_hz, ms / FEWEST_SAMPLES),
        figure="window",
        window_s=ms,
    )
    return in_zero_span(bench, span, mode, method, limit_dbm).noting(method="2.4.3")


def _integrated(bench: Bench, span: Span, mode: Mode) -> Spectrum:
    """2.4.4."""
    found = bench.measure(span, INTEGRATED)
    # A sum over less than 1 MHz would have to guess the rest.
    found = Spectrum(tuple(piece for piece in found.pieces if piece.settings.span.width > 0.99 * MHz), found.gaps)
    objection = _objection(bench, span, mode) if found.pieces else ""
    doubts = [f"2.4.4 holds only for steady noise-like emissions: {objection}"] if objection else []
    return found.each(lambda piece: _per_megahertz(piece).doubting(doubts))


def _objection(bench: Bench, span: Span, mode: Mode) -> str:
    """Why the emission is not shown to be noise-like and steady, if it is not."""
    if (mode.duty_cycle or 1.0) < 1 and (mode.repetition_time_s or np.inf) > ms:
        return "the mode comes in bursts"
    peaks = two_step.prescan(bench, span, mode, MHz).within(span)
    if not peaks.pieces:
        return f"the Rayleigh test {peaks.gaps[0].reason}"
    found = likeness(bench, peaks.highest()[0], mode)
    return "" if found.is_noise else found.words


def _per_megahertz(piece: Piece) -> Piece:
    """Formula 2, for each 1 MHz segment. The last one overlaps its neighbour."""
    total = len(piece.reading)
    count = min(round(MHz * piece.settings.points / piece.settings.span.width), total)
    starts = np.unique(np.minimum(np.arange(0, total, count), total - count))
    frequency_hz, power = (
        sliding_window_view(values, count)[starts].mean(axis=1)
        for values in (piece.frequency_hz, from_db(piece.reading))
    )
    # Samples of noise that lie less than an RBW apart may be one and the same.
    scatter_db = float(to_db(1 + np.sqrt(piece.rbw_hz / MHz)))
    piece = replace(piece, frequency_hz=frequency_hz, reading=to_db(power), added_uncertainty_db=2 * scatter_db)
    widening_db = float(to_db(MHz / (NOISE_BANDWIDTH * piece.rbw_hz)))
    return piece.plus("from the noise bandwidth to 1 MHz (formula 2)", "2.4.4", widening_db).noting(method="2.4.4")
