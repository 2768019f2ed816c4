"""What one strong burst must not hide: emissions under a P_thresh that nobody has stated, or at another frequency."""

import math
from dataclasses import replace

import numpy as np

from pytest_uwb.api import Span, ZeroSpan
from pytest_uwb.methods.density import period_sweep
from pytest_uwb.procedures.silence import SEEN_DB
from pytest_uwb.verdicts.masks import Limit, Mask

from . import on_times
from .emissions import other_emissions
from .emissions.transmitter import Transmitter
from .on_times import NOISE_CREST_DB, SUB_BAND, THRESHOLD_DB, TWO_ANALYSERS, Timing

BUSIER_DB = 3.0


def lowest_threshold_dbm(transmitter: Transmitter, timing: Timing) -> float:
    """10 dB under the mean density's limit (5.11.2.3.1) or the highest level, as far as the noise allows."""
    piece = timing.piece
    if transmitter.limits.threshold or piece.method in (TWO_ANALYSERS, SUB_BAND) or piece.doubts:
        return timing.threshold_dbm
    top_dbm, floor_dbm = float(piece.level_dbm[0]), float(transmitter.bench.floor(piece)[0])
    if piece.method != on_times.DIODE:  # which has no levels
        mask = Mask.of(transmitter.limits.mean_psd, transmitter.judge.mitigations.claimed)
        top_dbm = min(top_dbm, float(mask.at(piece.frequency_hz)[0]))
    if np.isnan(floor_dbm):  # then the quietest part stands for the noise
        quiet_dbm = float(np.percentile(piece.trace.level, 25) + piece.correction_db[0])
        floor_dbm = quiet_dbm + NOISE_CREST_DB[piece.settings.detector == "sample"]
    return min(max(top_dbm - THRESHOLD_DB, floor_dbm + SEEN_DB), timing.threshold_dbm)


def with_weaker(transmitter: Transmitter, timing: Timing, threshold_dbm: float | None = None) -> list[Timing]:
    """The same record at the lowest threshold, if that shows more. It can cost a pass, but cannot fail."""
    threshold_dbm = lowest_threshold_dbm(transmitter, timing) if threshold_dbm is None else threshold_dbm
    if threshold_dbm >= timing.threshold_dbm:
        return []
    usual, lower = (
        on_times.at_threshold(transmitter, timing.piece, at) for at in (timing.threshold_dbm, threshold_dbm)
    )
    # A lower threshold widens every burst a little.
    is_new = np.searchsorted(usual.bursts.start_s, lower.bursts.end_s) == np.searchsorted(
        usual.bursts.end_s, lower.bursts.start_s
    )
    wider_s = lower.bursts.length_s.sum() - usual.bursts.length_s.sum()
    is_longer = lower.bursts.longest_s > usual.bursts.longest_s + 2 * timing.step_s
    if not (is_new.any() or is_longer or wider_s > usual.bursts.step_s.sum()):
        return []
    why = (
        f"this counts weaker emissions, from {threshold_dbm:.1f} dBm up to the usual P_thresh of "
        f"{timing.threshold_dbm:.1f} dBm: state the related standard's threshold in the limits"
    )
    return [replace(lower, bursts=lower.bursts.sharpened(timing.bursts.whole)).noting(reads_high=why)]


def elsewhere(transmitter: Transmitter, span: Span, timing: Timing) -> list[Timing]:
    """The same look where the most energy lies, if that is not where the strongest millisecond does."""
    bench, period_s, request = transmitter.bench, transmitter.mode.repetition_time_s, timing.piece.request
    if bench.on_file or type(request.method) is not ZeroSpan or not period_s or on_times.is_swept(transmitter):
        return []
    spectrum = bench.measure(span, period_sweep(period_s, hold=False))
    if timing.piece.doubts or not spectrum.pieces:
        return []
    frequency_hz, level_dbm = spectrum.stitched()
    is_seen = np.abs(frequency_hz - request.span.centre) <= (timing.piece.settings.rbw_hz or 0.0) / 2
    busier_dbm = float(level_dbm[is_seen].max(initial=-math.inf)) + BUSIER_DB
    own, _ = other_emissions.split(transmitter.on(bench), spectrum, Mask((Limit(span, busier_dbm),)))
    piece, at = own.highest() if own.pieces else (None, 0)
    if piece is None or piece.level_dbm[at] <= busier_dbm:
        return []
    point = Span(*[min(max(float(piece.frequency_hz[at]), span.low), span.high)] * 2)
    there = bench.measure_one(point, request.method).noting(
        timing.piece.method, f"at {point}, where the most energy is"
    )
    found = on_times.at_threshold(transmitter, there, timing.threshold_dbm)
    if bench.floor(there)[0] > timing.threshold_dbm:
        found = found.noting(reads_high="the noise crosses P_thresh")
    return [replace(found, bursts=found.bursts.sharpened(timing.bursts.whole)), *with_weaker(transmitter, found)]
