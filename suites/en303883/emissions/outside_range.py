"""The density masks outside the operating range, for limits that run over all frequencies, as the EU's do."""

import math

from pytest_uwb.api import Mask, MHz, Piece, Span, Spectrum, hertz, judge_outside_range, merged
from pytest_uwb.api.formulas import to_db

from .mean_density import highest_points, sweep_mean_density, with_other_recordings
from .peak_density import peak_density
from .transmitter import Transmitter

FILTER_REACH_HZ = 100 * MHz  # nearer than this, the flank of a 50 MHz filter reads the wanted signal itself


def judge_density_masks(transmitter: Transmitter, prescan: Spectrum, domain: Span) -> None:
    """Judge the mean and the peak mask in the rest of a domain, wherever they can be seen."""
    judge, limits = transmitter.judge, transmitter.limits
    outside = domain.without([transmitter.judged_range()])

    mean_mask = judge.mask_of(limits.mean_psd).within(*outside)
    means = _mean_density(transmitter, prescan, judge.mitigations.as_far_as_shown(mean_mask))
    judge_outside_range(transmitter, means, mean_mask, "mean density")

    peak_mask = judge.mask_of(limits.peak_psd).within(*outside)
    peaks = Spectrum.join(peak_density(transmitter, span) for span in merged(peak_mask.spans))
    near_wanted_signal = transmitter.operating_range().widened(FILTER_REACH_HZ)
    judge_outside_range(transmitter, peaks.without([near_wanted_signal]), peak_mask, "peak density")


def _mean_density(transmitter: Transmitter, prescan: Spectrum, mask: Mask) -> Spectrum:
    """Return the pre-scan as an upper bound, with an RMS sweep under each limit that it does not clear."""
    bound = prescan.within(*mask.spans).each(_as_bound_in_1_mhz)
    density = Spectrum(bound.pieces)
    for limit in mask.limits:
        cleared = [piece.span for piece in bound.within(limit.span).pieces if _is_under(piece, limit.dbm)]
        for span in limit.span.without(cleared):
            swept = sweep_mean_density(transmitter, span).within(span)
            swept += highest_points(transmitter, swept, limit_dbm=math.inf)  # only lines, and not the floor
            density += with_other_recordings(transmitter, swept, mask)
        # A recording costs no bench time, so it counts even where the pre-scan saw nothing.
        exports = transmitter.on(transmitter.bench.recordings(waveforms=False))
        density += Spectrum.join(Spectrum(sweep_mean_density(exports, span).within(span).pieces) for span in cleared)
    return density


def _is_under(piece: Piece, limit_dbm: float) -> bool:
    return not piece.reads_low and bool(piece.level_dbm.max() <= limit_dbm)


def _as_bound_in_1_mhz(piece: Piece) -> Piece:
    """No mean exceeds its peak, and 1 MHz holds no more than all the narrower filters that fit into it."""
    widening_db = max(float(to_db(1 * MHz / piece.rbw_hz)), 0.0)
    piece = piece.plus(f"from {hertz(piece.rbw_hz)} to 1 MHz", "TS 103 052 6.13", widening_db)
    return piece.noting(reads_high="an RMS sweep there would decide")
