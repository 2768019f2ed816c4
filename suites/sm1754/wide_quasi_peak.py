"""The quasi-peak level of a wide emission, from readings at its highest peaks.

The meter needs a second for each 120 kHz. But its reading rises with a signal's peak and with its mean, and with
nothing else. So a reading at one frequency bounds that at another, to within the larger of the two differences.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pytest_uwb.api import Piece, Span, Spectrum, kHz
from pytest_uwb.api.formulas import Floats, from_db, to_db

from .emission import Emission

RBW_HZ = 100 * kHz
MEAN_STEP = 0.25  # in RBWs
SMALLEST_SHARE_OF_FLOOR = 0.1  # a mean that is further under the noise floor cannot be told from it
ENOUGH_DB = 0.3  # once no bound is this far over the highest reading, more readings add nothing
MIN_TUNINGS = 3
USUAL_TUNINGS = 20  # after this many, only a bound that is over the limit is measured
MAX_TUNINGS = 1000


def highest_peaks_first(
    emission: Emission, span: Span, limit_dbm: float, read: Callable[[Span], Spectrum]
) -> Spectrum | None:
    """Return the readings that `read` takes, with an upper bound between them. None means that a sweep is lacking."""
    bench = emission.bench.follow_up()
    peaks = bench.measure(span, emission.peak_sweep(RBW_HZ, (RBW_HZ, 2 * RBW_HZ))).within(span)
    if peaks.gaps:
        return None
    means = bench.measure(span, replace(emission.mean_sweep(RBW_HZ), step=MEAN_STEP)).within(span)
    if means.gaps or means.lacks_rms:
        return None
    return Spectrum.join(_bounded(emission, piece, means, limit_dbm, read) for piece in peaks.pieces)


def _bounded(
    emission: Emission, peaks: Piece, means: Spectrum, limit_dbm: float, read: Callable[[Span], Spectrum]
) -> Spectrum:
    peak_dbm = peaks.level_dbm
    mean_dbm = _mean_without_floor_dbm(emission, means, peaks.frequency_hz)
    bound_dbm = peak_dbm.copy()
    is_open = np.ones(len(peak_dbm), dtype=bool)
    readings: list[Piece] = []
    while is_open.any() and not _is_enough(readings, float(bound_dbm[is_open].max()), limit_dbm):
        at = int(np.argmax(np.where(is_open, bound_dbm, -np.inf)))
        found = read(peaks.span.nearest(peaks.frequency_hz[at]))
        if found.gaps:
            break
        reading = found.highest()[0]
        readings.append(reading)
        is_open[at] = False
        if not reading.reads_low:
            rise_db = np.maximum(peak_dbm - peak_dbm[at], mean_dbm - mean_dbm[at])
            bound_dbm = np.minimum(bound_dbm, reading.level_dbm[0] + rise_db)

    bounds = peaks.plus("from the peak to the quasi-peak, as at the frequencies tuned to", "2.3", bound_dbm - peak_dbm)
    why = f"the quasi-peak level was read at the {len(readings)} highest points, which bound the rest"
    return Spectrum((*readings, bounds.citing(*means.pieces, *readings).noting(reads_high=why)))


def _is_enough(readings: list[Piece], highest_bound_dbm: float, limit_dbm: float) -> bool:
    if len(readings) < MIN_TUNINGS:
        return False
    highest_dbm = max(float(reading.level_dbm[0]) for reading in readings)
    if highest_bound_dbm > limit_dbm >= highest_dbm:
        return len(readings) >= MAX_TUNINGS
    return highest_bound_dbm <= highest_dbm + ENOUGH_DB or len(readings) >= USUAL_TUNINGS


def _mean_without_floor_dbm(emission: Emission, means: Spectrum, frequency_hz: Floats) -> Floats:
    mean_dbm = np.full_like(frequency_hz, -np.inf)
    for piece in means.pieces:
        floor_mw = np.nan_to_num(from_db(emission.bench.floor(piece)))
        net_dbm = to_db(np.maximum(from_db(piece.level_dbm) - floor_mw, SMALLEST_SHARE_OF_FLOOR * floor_mw))
        is_inside = np.abs(frequency_hz - piece.span.centre) <= piece.span.width / 2 + RBW_HZ
        mean_dbm = np.where(
            is_inside, np.maximum(mean_dbm, np.interp(frequency_hz, piece.frequency_hz, net_dbm)), mean_dbm
        )
    return mean_dbm
