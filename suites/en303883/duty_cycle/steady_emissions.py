"""Ours: an emission under the bursts, or on their skirt, that is over the plain mask for longer than they are.

It lies under P_thresh in the wide filter, so it is looked for in the spectrum, and timed in 1 MHz.
"""

from dataclasses import replace

import numpy as np

from pytest_uwb.api import Mask, MHz, NotMeasured, Piece, Span, Spectrum, Sweep, ZeroSpan, ms
from pytest_uwb.api.formulas import CLEAR_SNR_DB, MIN_SNR_DB, Bools, Floats

from ..applicability import raised_ranges
from ..emissions.other_emissions import without_other_emissions
from ..emissions.transmitter import Transmitter
from .analyser import zero_span_settings
from .methods import is_swept
from .timing import Timing, bursts_over
from .tuning import own_density

SWEEPS = 3  # a low duty cycle is hardly ever on at one frequency in all of these
SHORT_SWEEP = Sweep(detector="rms", rbw_hz=1 * MHz, dwell_s=1 * ms, step=0.5)
MEAN_UNDER_MASK_DB = 10.0  # an emission that is on for a tenth of the time has a mean this far under its level
OVER_NOISE_DB = 0.5  # by which a threshold lies over the highest noise of an unpowered trace
LONGER_RATIO = 1.5  # an emission with this much more on time than the bursts is another one
WINDOW_S = 1.0


def under_the_bursts(transmitter: Transmitter, span: Span, timing: Timing) -> list[Timing]:
    """Return the on times of such emissions in a span. They can cost a pass, but cannot fail."""
    is_live_zero_span = type(timing.piece.request.method) is ZeroSpan and transmitter.mode.repetition_time_s
    if transmitter.limits.threshold or not is_live_zero_span or is_swept(transmitter) or timing.piece.doubts:
        return []
    plain = Mask.of(transmitter.limits.mean_psd).within(*raised_ranges(transmitter, "ldc")).within(span)
    if not plain.limits:
        return []
    found = []
    for find in (_always_there, _busiest_for_its_level):
        try:
            if point := find(transmitter, span, plain):
                found += _timed(transmitter, point, plain, timing)
        except NotMeasured:  # recordings cannot show it, and leave the open `timing` assumption
            continue
    return found


def _always_there(transmitter: Transmitter, span: Span, plain: Mask) -> Piece | None:
    """Return the point that is furthest over the mask in the lowest of a few quick sweeps."""
    bench = transmitter.bench.follow_up()
    first, *others = (bench.again(n).measure(span, SHORT_SWEEP).whole() for n in range(SWEEPS))

    def lowest(piece: Piece) -> Piece:
        levels_dbm = [np.interp(piece.frequency_hz, *other.stitched()) for other in others]
        return replace(piece, reading=np.min([piece.level_dbm, *levels_dbm], axis=0) - piece.correction_db)

    own = without_other_emissions(transmitter, first.each(lowest), plain)
    excess_db = [piece.level_dbm - plain.at(piece.frequency_hz) for piece in own.pieces]
    return _best_point(transmitter, own, excess_db, [db > 0 for db in excess_db])


def _busiest_for_its_level(transmitter: Transmitter, span: Span, plain: Mask) -> Piece | None:
    """Return the point over the mask whose mean over a repetition is nearest to its worst millisecond."""
    mean = transmitter.bench.follow_up().measure(span, transmitter.mean_sweep()).whole()
    lower = Mask(tuple(replace(limit, dbm=limit.dbm - MEAN_UNDER_MASK_DB) for limit in plain.limits))
    own, worst = without_other_emissions(transmitter, mean, lower), own_density(transmitter, span).stitched()
    shares_db, are_over = [], []
    for piece in own.pieces:
        worst_dbm = np.interp(piece.frequency_hz, *worst)
        shares_db.append(piece.level_dbm - worst_dbm)
        are_over.append((worst_dbm > plain.at(piece.frequency_hz)) & (piece.level_dbm > lower.at(piece.frequency_hz)))
    return _best_point(transmitter, own, shares_db, are_over)


def _best_point(
    transmitter: Transmitter, spectrum: Spectrum, scores: list[Floats], are_over: list[Bools]
) -> Piece | None:
    """Return the point with the highest score among those that are over the mask and stand out of the noise."""
    best: tuple[float, Piece | None] = (-np.inf, None)
    for piece, score, is_over in zip(spectrum.pieces, scores, are_over, strict=True):
        if not is_over.any():
            continue
        counted = np.where(is_over & transmitter.judge.checks.stands_out(piece) & np.isfinite(score), score, -np.inf)
        at = int(np.argmax(counted))
        if counted[at] > best[0]:
            best = float(counted[at]), piece.point(at)
    return best[1]


def _timed(transmitter: Transmitter, point: Piece, plain: Mask, known: Timing) -> list[Timing]:
    bench, frequency = transmitter.bench.follow_up(), Span.at(point.frequency_hz[0])
    piece = bench.measure_one(frequency, replace(zero_span_settings(2 * WINDOW_S, 1 * MHz), detector="rms"))
    threshold_dbm = max(float(plain.at(point.frequency_hz)[0]), float(point.level_dbm[0]) - MIN_SNR_DB)
    threshold_dbm = float(np.fmax(threshold_dbm, bench.floor(piece)[0] + OVER_NOISE_DB))
    why = (
        f"an emission at {frequency} is over the plain mask for longer than the bursts, although it is under their "
        "P_thresh: state the related standard's threshold in the limits"
    )
    timing = bursts_over(transmitter, piece.noting(known.piece.method, reads_high=why), threshold_dbm)
    if _share(timing) <= LONGER_RATIO * _share(known):
        return []
    # Annex D: what stays with the transmitter disabled is not the transmitter's, if the bursts are gone then.
    disabled_dbm = float(bench.floor(piece, "tx-disabled")[0])
    if disabled_dbm < piece.level_dbm[0] - CLEAR_SNR_DB:
        timing = bursts_over(transmitter, timing.piece, max(threshold_dbm, disabled_dbm + OVER_NOISE_DB))
    return [timing] if _share(timing) > LONGER_RATIO * _share(known) else []


def _share(timing: Timing) -> float:
    return float(timing.bursts.length_s.sum()) / timing.bursts.duration_s
