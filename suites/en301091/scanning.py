"""B.1 measures unwanted emissions with the scan stopped. Of a beam that scans, the level while it passes counts."""

import math

import numpy as np

from pytest_uwb.api import Assumption, NotMeasured, Piece, Spectrum
from pytest_uwb.api.formulas import Floats, from_db, runs, to_db

from .lines import MAX_LINES, Line, stands_out, watch_line
from .radar import SCAN_STOPPED, Radar

NEAR_LIMIT_DB = 3.0  # a line between two points can be this much higher than it reads
ALWAYS_WATCHED = 3  # lines of a trace, however low. They show a scan that is declared wrongly
TOP_OF_PASS = 0.5  # of the dwell time. Over so much of its 3 dB width, a beam is 0.25 dB under its top
POINTS_IN_WINDOW = 16
STEADY_DB = 1.0  # between the highest level in a window, and that in a quarter of it
ALIKE_DB = 0.3  # between two bounds that count as one value
NOISE_QUANTILE = 0.1  # of a trace that has no unpowered reading

LABEL = "from the mean over the scan to the level while the beam passes"
WHILE_PASSING = "while the beam passes (B.1)"
STOP_THE_SCAN = f"measure with the scan stopped (B.1), and give the mode methods: [{SCAN_STOPPED}]"
UPPER_BOUND = f"this is the most that the emission can be while the beam passes: {STOP_THE_SCAN}"
AVERAGED = "this reading is averaged over the scan"
SCAN_UNKNOWN = Assumption(
    "timing",
    "No unwanted emission exceeds its limit while the beam passes, although only the mean over the scan is known.",
    f"State antenna.dwell_time and antenna.cycle_time, or {STOP_THE_SCAN}.",
)
FLOOR_UNKNOWN = Assumption(
    "mask-unseen",
    "The lowest level of each trace is noise, and no emission that is averaged over the scan.",
    f"Add an unpowered trace, or {STOP_THE_SCAN}.",
)


def while_beam_passes(radar: Radar, density: Spectrum, limit_dbm: float, is_mean: bool) -> Spectrum:
    """Return the density while the beam points at the test antenna, from one that is averaged over the scan.

    With `is_mean`, the limit is for the mean over the repetition time.
    """
    share = _share_of_scan(radar)
    if share is None:
        return density.assuming(SCAN_UNKNOWN)
    parts = (_bounds(radar, piece, share, limit_dbm, is_mean) for piece in density.pieces)
    return Spectrum.join(parts) + Spectrum(gaps=density.gaps)


def _share_of_scan(radar: Radar) -> float | None:
    """Return the share of the time for which the beam points one way. Of two declarations, the lower counts."""
    antenna = radar.device.antenna
    shares = [antenna.scan_duty_factor]
    if antenna.dwell_time_s and antenna.cycle_time_s:
        shares.append(min(antenna.dwell_time_s / antenna.cycle_time_s, 1.0))
    return min(filter(None, shares), default=None)


def _bounds(radar: Radar, sweep: Piece, share: float, limit_dbm: float, is_mean: bool) -> Spectrum:
    """Return a sweep as a lower and an upper bound. Its lines are read in zero span where the bench can do that."""
    dilution = _dilution(radar, sweep, share)
    if dilution <= 1 or not sweep.covers or sweep.doubts:
        return Spectrum((sweep,))
    rise_db = np.full_like(sweep.reading, to_db(dilution))
    if (sweep.level_dbm + rise_db).max() > limit_dbm - NEAR_LIMIT_DB:
        sweep, rise_db = _rise_above_floor(radar, sweep, dilution)

    lines = Spectrum()
    is_emission = stands_out(sweep) | (sweep.level_dbm + rise_db > limit_dbm - NEAR_LIMIT_DB)
    for number, (at, points) in enumerate(_emissions(sweep, rise_db, runs(is_emission))):
        if number >= ALWAYS_WATCHED and sweep.level_dbm[at] + rise_db[at] < limit_dbm - NEAR_LIMIT_DB:
            break
        try:
            line = watch_line(radar, sweep, at, _window_s(radar) / POINTS_IN_WINDOW)
        except NotMeasured:
            continue
        lines += _line_bounds(radar, line, is_mean)
        rise_db[points] = line.rise_db(line.level_dbm(_window_s(radar)))

    highest = sweep.plus(LABEL, "B.1", rise_db).noting(reads_high=UPPER_BOUND)
    return lines + Spectrum((highest,)) + Spectrum((sweep,)).as_lower_bound(AVERAGED)


def _dilution(radar: Radar, sweep: Piece, share: float) -> float:
    """Return the ratio by which a sweep can read low. A max hold of short points catches the beam as it passes."""
    settings, dwell_s = sweep.settings, radar.device.antenna.dwell_time_s
    if settings.detector == "peak":
        return 1.0
    if settings.trace_mode == "max-hold" and settings.dwell_s and dwell_s:
        return min(settings.dwell_s / dwell_s, 1 / share)
    return 1 / share


def _rise_above_floor(radar: Radar, sweep: Piece, dilution: float) -> tuple[Piece, Floats]:
    """Return the sweep, and how far each point can rise. The floor does not scan, so only what is above it rises."""
    floor_dbm = radar.bench.floor(sweep)
    if np.isnan(floor_dbm).any():
        lowest_dbm = np.quantile(sweep.reading, NOISE_QUANTILE) + sweep.correction_db
        floor_dbm = np.where(np.isnan(floor_dbm), lowest_dbm, floor_dbm)
        sweep = sweep.assuming(FLOOR_UNKNOWN)
    device_share = np.clip(1 - from_db(floor_dbm - sweep.level_dbm), 0.0, 1.0)
    return sweep, to_db(1 + device_share * (dilution - 1))


def _emissions(sweep: Piece, rise_db: Floats, stretches: list[tuple[int, int]]) -> list[tuple[int, slice]]:
    """Return the top and the points of the highest emissions, the highest first."""
    level_dbm = sweep.level_dbm + rise_db
    found = [(start + int(np.argmax(level_dbm[start:stop])), slice(start, stop)) for start, stop in stretches]
    return sorted(found, key=lambda emission: -level_dbm[emission[0]])[:MAX_LINES]


def _window_s(radar: Radar) -> float:
    """Return the averaging time within one pass of the beam: whole repetitions, if one fits."""
    antenna, frame_s = radar.device.antenna, radar.judge.mode.repetition_time_s
    dwell_s = antenna.dwell_time_s or (antenna.scan_duty_factor or 1.0) * radar.repetition_time_s
    top_s = TOP_OF_PASS * dwell_s
    if frame_s and frame_s <= top_s:
        return frame_s * math.floor(top_s / frame_s)
    return top_s


def _line_bounds(radar: Radar, line: Line, is_mean: bool) -> Spectrum:
    """Return what a line would read with the scan stopped: one value, or two bounds if the beam passes too fast."""
    mode, window_s = radar.judge.mode, _window_s(radar)
    highest_dbm = line.level_dbm(window_s)
    lowest_dbm = line.level_dbm(max(mode.repetition_time_s or 0.0, window_s))
    if line.level_dbm(window_s / 4) <= highest_dbm + STEADY_DB:  # it is on for the whole pass
        duty_cycle = (mode.duty_cycle or 1.0) if is_mean else 1.0
        lowest_dbm = max(lowest_dbm, highest_dbm + float(to_db(duty_cycle)))

    highest = line.raised_to(highest_dbm, WHILE_PASSING)
    if highest_dbm - lowest_dbm <= ALIKE_DB:
        return Spectrum((highest,))
    lowest = Spectrum((line.raised_to(lowest_dbm, WHILE_PASSING),))
    why = "the beam passes in less than a repetition, so the mean with the scan stopped is at least this"
    return Spectrum((highest.noting(reads_high=UPPER_BOUND),)) + lowest.as_lower_bound(why)
