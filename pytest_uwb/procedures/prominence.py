"""Where no reference trace shows the noise floor: which points of a trace stand out of what a floor can be.

A floor is smooth. It rises with frequency, and steps where an antenna or an amplifier changes. It has no lines, and no
stretch that is far above the floor on both sides of it.
"""

from dataclasses import dataclass

import numpy as np

from pytest_uwb.arrays import Bools, Floats, to_db
from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.requests.analyser import any_sweep
from pytest_uwb.bench.spectrum import Piece
from pytest_uwb.instruments.traces import Settings, Trace
from pytest_uwb.measurands.noise_floor import CLEAR_SNR_DB, MIN_SNR_DB, scatter_db
from pytest_uwb.measurands.spectrum import envelope
from pytest_uwb.span import MHz

BLOCK_POINTS = 25  # the median of this many points is the level of the floor there, unless an emission fills them
LINE_SIGMAS = 8.0  # no point of plain noise lies this many standard deviations above its neighbours
NOISE_SIGMAS = 3.0
MAX_SLOPE_DB_PER_DECADE = 40.0  # twice that of the free-space loss, which leaves room for cables and amplifiers
PEAK_OVER_RMS_DB = 8.0  # the least by which noise reads higher with the peak detector in max hold
# By how much a stretch may be, and certainly is, an emission: above the floor on both sides, or on one side.
HUMP_DB = (10.0, 15.0)
STEP_DB = (20.0, 25.0)


@dataclass(frozen=True)
class Prominence:
    """For each point of a piece, whether it may be an emission, and whether it certainly is one."""

    possible: Bools
    certain: Bools


def prominence(bench: Bench, piece: Piece) -> Prominence:
    """Compare each point of a sweep with its neighbours, and with the other sweeps at hand on its path."""
    trace = piece.trace
    if not trace.settings.span.width:
        nothing = np.zeros(len(piece.reading), dtype=bool)
        return Prominence(nothing, nothing)
    sigma_db = scatter_db(trace.level)
    block_hz, block_dbm = _blocks(trace)
    line_db = piece.reading - np.interp(piece.frequency_hz, block_hz, envelope(block_dbm, 1))
    is_line = line_db >= max(MIN_SNR_DB, LINE_SIGMAS * sigma_db)

    level_dbm = piece.reading - _noise_offset_db(trace.settings) - NOISE_SIGMAS * sigma_db
    from_below_dbm, from_above_dbm = _highest_possible_floor_dbm(bench, piece)
    hump_db = level_dbm - np.maximum(from_below_dbm, from_above_dbm)
    step_db = level_dbm - np.minimum(from_below_dbm, from_above_dbm)
    return Prominence(
        possible=is_line | (hump_db >= HUMP_DB[0]) | (step_db >= STEP_DB[0]),
        certain=(is_line & (line_db >= CLEAR_SNR_DB)) | (hump_db >= HUMP_DB[1]) | (step_db >= STEP_DB[1]),
    )


def _blocks(trace: Trace) -> tuple[Floats, Floats]:
    """Return the middle frequency and the median level of each block of neighbouring points."""
    size = min(BLOCK_POINTS, len(trace.x))
    starts = np.unique(np.minimum(np.arange(0, len(trace.x), size), len(trace.x) - size))
    indices = starts[:, None] + np.arange(size)
    return trace.x[indices].mean(axis=1), np.median(trace.level[indices], axis=1)


def _noise_offset_db(settings: Settings) -> float:
    """Return how much higher noise reads with these settings than with the RMS detector in 1 MHz."""
    offset_db = float(to_db((settings.rbw_hz or 1 * MHz) / MHz))
    if settings.detector != "rms":
        offset_db += PEAK_OVER_RMS_DB
    return offset_db


def _highest_possible_floor_dbm(bench: Bench, piece: Piece) -> tuple[Floats, Floats]:
    """Return the highest floor that the lower frequencies allow at each point, and the one that the higher ones do."""
    own = piece.settings
    block_hz, block_dbm = _blocks(piece.trace)
    frequencies_hz, levels_dbm = [block_hz], [block_dbm - _noise_offset_db(own)]
    for detector in ("rms", "peak"):
        for other in bench.traces_beside(piece, piece.path.declared.range, any_sweep(detector)):
            if other.trace.unit != piece.trace.unit:
                continue
            block_hz, block_dbm = _blocks(other.trace)
            is_beside = (block_hz < own.span.low) | (block_hz > own.span.high)
            more_attenuation_db = max((own.attenuation_db or 0.0) - (other.settings.attenuation_db or 0.0), 0.0)
            frequencies_hz.append(block_hz[is_beside])
            levels_dbm.append(block_dbm[is_beside] - _noise_offset_db(other.settings) + more_attenuation_db)

    known_hz = np.concatenate(frequencies_hz)
    order = np.argsort(known_hz)
    known_hz, known_dbm = known_hz[order], np.concatenate(levels_dbm)[order]
    known_rise_db = _rise_db(known_hz)
    rise_db = _rise_db(piece.frequency_hz)
    below_dbm = np.r_[np.inf, np.minimum.accumulate(known_dbm - known_rise_db)]
    above_dbm = np.r_[np.minimum.accumulate((known_dbm + known_rise_db)[::-1])[::-1], np.inf]
    at = np.searchsorted(known_hz, piece.frequency_hz)
    return below_dbm[at] + rise_db, above_dbm[at] - rise_db


def _rise_db(frequency_hz: Floats) -> Floats:
    return MAX_SLOPE_DB_PER_DECADE * np.log10(np.maximum(frequency_hz, 1.0))
