"""How far a reading must stand above the noise floor, and what is left of it without the floor."""

import numpy as np

from pytest_uwb.arrays import Bools, Floats, from_db, to_db

MIN_SNR_DB = 3.0  # less than this above the floor, a reading is not shown to be the device's
CLEAR_SNR_DB = 10.0  # this far above the floor, it is an emission with any detector, and the floor hardly adds to it
PEAK_SCATTER_DB = 3.0  # by which noise in max hold can stand above another sweep of itself
MEDIAN_STEP_SIGMAS = 0.954  # the median distance between two samples of a normal distribution


def without_floor_dbm(level_dbm: Floats, floor_dbm: Floats, detector: str | None = "rms") -> Floats:
    """Return the least that the device alone gives. Powers add in the RMS detector; in others, at worst, voltages."""
    exponent = 1 if detector == "rms" else 2
    return exponent * to_db(from_db(level_dbm / exponent) - from_db(floor_dbm / exponent))


def is_over_without_floor(
    level_dbm: Floats, floor_dbm: Floats, limit_dbm: Floats | float, detector: str | None = "rms"
) -> Bools:
    """Return where a reading stands above a known floor, and is over a limit with that floor taken out."""
    stands_above = level_dbm >= floor_dbm + MIN_SNR_DB
    return np.asarray(stands_above & (without_floor_dbm(level_dbm, floor_dbm, detector) > limit_dbm))


def scatter_db(level_dbm: Floats) -> float:
    """Return the standard deviation of a trace's noise, by the median step between neighbours. Lines do not move it."""
    steps_db = np.abs(np.diff(level_dbm[np.isfinite(level_dbm)]))
    if not len(steps_db):
        return 0.0
    return float(np.median(steps_db)) / MEDIAN_STEP_SIGMAS
