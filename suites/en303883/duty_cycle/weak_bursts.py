"""Ours: what a strong burst must not hide. That is a weaker emission, or one at another frequency."""

import math

import numpy as np

from pytest_uwb.api import Limit, Mask, Span, ZeroSpan
from pytest_uwb.api.formulas import MIN_SNR_DB, Bools

from ..emissions.other_emissions import without_other_emissions
from ..emissions.transmitter import Transmitter
from .methods import DIODE, TWO_ANALYSERS, WITHIN_A_BAND, is_swept
from .timing import NOISE_CROSSES, THRESHOLD_DB, Timing, bursts_over, eirp_dbm, noise_crest_db

BUSIER_DB = 3.0  # a frequency with this much more energy is timed too
QUIET_PERCENTILE = 25  # of a trace: it stands for the noise where no floor is known


def lowest_threshold_dbm(transmitter: Transmitter, timing: Timing) -> float:
    """Return 10 dB under the mean density's limit (5.11.2.3.1) or the highest level, as far as the noise allows."""
    piece = timing.piece
    if transmitter.limits.threshold or piece.method in (TWO_ANALYSERS, WITHIN_A_BAND) or piece.doubts:
        return timing.threshold_dbm
    top_dbm = float(piece.level_dbm[0])
    if piece.method != DIODE:  # which has no levels
        mask = Mask.of(transmitter.limits.mean_psd, transmitter.judge.mitigations.claimed)
        top_dbm = min(top_dbm, float(mask.at(piece.frequency_hz)[0]))
    floor_dbm = float(transmitter.bench.floor(piece)[0])
    if math.isnan(floor_dbm):
        floor_dbm = float(np.percentile(eirp_dbm(piece), QUIET_PERCENTILE)) + noise_crest_db(piece)
    return min(max(top_dbm - THRESHOLD_DB, floor_dbm + MIN_SNR_DB), timing.threshold_dbm)


def with_weaker_bursts(transmitter: Transmitter, timing: Timing, threshold_dbm: float | None = None) -> list[Timing]:
    """Return the same record at the lowest threshold, if that shows more.

    It can cost a pass. It can fail only where the weaker emissions are parts of the mode's own frame.
    """
    if threshold_dbm is None:
        threshold_dbm = lowest_threshold_dbm(transmitter, timing)
    if threshold_dbm >= timing.threshold_dbm:
        return []
    usual = bursts_over(transmitter, timing.piece, timing.threshold_dbm)
    lower = bursts_over(transmitter, timing.piece, threshold_dbm)
    if not _shows_more(lower, usual):
        return []
    if _is_own_frame(transmitter, lower, usual):
        warning = f"the weaker parts of the frame that the settings give count as on, from {threshold_dbm:.1f} dBm"
        return [lower.with_lengths_of(timing).noting(warning=warning)]
    why = (
        f"this counts weaker emissions, from {threshold_dbm:.1f} dBm up to the usual P_thresh of "
        f"{timing.threshold_dbm:.1f} dBm: state the related standard's threshold in the limits"
    )
    return [lower.with_lengths_of(timing).noting(reads_high=why)]


def _is_new(lower: Timing, usual: Timing) -> Bools:
    """Return which bursts at the lower threshold hold none of the usual ones."""
    begun_before_end = np.searchsorted(usual.bursts.start_s, lower.bursts.end_s)
    ended_before_start = np.searchsorted(usual.bursts.end_s, lower.bursts.start_s)
    return np.equal(begun_before_end, ended_before_start)


def _is_own_frame(transmitter: Transmitter, lower: Timing, usual: Timing) -> bool:
    """Return whether a lower threshold only lengthens each burst, to no more than the frame of the chip's settings."""
    mode = transmitter.judge.mode
    if mode.settings is None or mode.burst_s is None:
        return False
    is_whole = ~_is_new(lower, usual)[1:-1]  # the record may cut the strong part off its first and its last frame
    return bool(is_whole.all() and lower.bursts.longest_s <= mode.burst_s + 2 * lower.step_s)


def _shows_more(lower: Timing, usual: Timing) -> bool:
    """Return whether a lower threshold does more than to widen each burst a little."""
    has_new_burst = _is_new(lower, usual).any()
    has_longer_burst = lower.bursts.longest_s > usual.bursts.longest_s + 2 * usual.step_s
    added_s = lower.bursts.length_s.sum() - usual.bursts.length_s.sum()
    return bool(has_new_burst or has_longer_burst or added_s > usual.bursts.step_s.sum())


def at_busiest_frequency(transmitter: Transmitter, span: Span, timing: Timing) -> list[Timing]:
    """Return the same measurement where the most energy lies, if that is not where the strongest millisecond does."""
    bench, request = transmitter.bench.follow_up(), timing.piece.request
    if type(request.method) is not ZeroSpan or not transmitter.mode.repetition_time_s or is_swept(transmitter):
        return []
    mean = bench.measure(span, transmitter.mean_sweep())
    if timing.piece.doubts or not mean.pieces:
        return []
    frequency_hz, level_dbm = mean.stitched()
    is_in_filter = np.abs(frequency_hz - request.span.centre) <= timing.piece.rbw_hz / 2
    busier_dbm = float(level_dbm[is_in_filter].max(initial=-math.inf)) + BUSIER_DB
    own = without_other_emissions(transmitter, mean, Mask((Limit(span, busier_dbm),)))
    if not own.pieces:
        return []
    busiest, at = own.highest()
    if busiest.level_dbm[at] <= busier_dbm:
        return []

    frequency = span.nearest(busiest.frequency_hz[at])
    piece = bench.measure_one(frequency, request.method)
    piece = piece.noting(timing.piece.method, f"at {frequency}, where the most energy is")
    there = bursts_over(transmitter, piece, timing.threshold_dbm)
    if bench.floor(piece)[0] > timing.threshold_dbm:
        there = there.noting(reads_high=NOISE_CROSSES)
    return [there.with_lengths_of(timing), *with_weaker_bursts(transmitter, there)]
