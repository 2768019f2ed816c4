"""Uncertainty budgets, in dB, combined as a root sum of squares."""

import math

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.calibration.propagation import reflection
from pytest_uwb.declare.budget import Contribution, Uncertainty

COVERAGE_FACTOR = 2.0
SHORTEST_RANGE = 0.25  # as a range ratio: table B.4 of EN 303 883-1 ends here
PER_CENT_PER_DB = 11.5  # of a voltage (TR 100 028)
_DIVISORS = {"rectangular": math.sqrt(3), "triangular": math.sqrt(6), "u-shaped": math.sqrt(2)}


def standard_db(line: Contribution) -> float:
    """Return the standard uncertainty (k = 1) of one line of a budget."""
    if line.vswr:
        # The reflected wave passes the loss twice.
        per_cent = 100 * float(reflection(np.array(line.vswr)).prod()) * 10 ** (-line.loss_db / 10)
        return per_cent / PER_CENT_PER_DB / _DIVISORS["u-shaped"]
    assert line.value_db is not None and line.distribution is not None
    return line.value_db / (line.k or _DIVISORS[line.distribution])


def budget_db(uncertainty: Uncertainty) -> list[tuple[str, float]]:
    """Return the name of each line of a budget with its standard uncertainty."""
    if uncertainty.expanded_db is not None:
        return [("stated for the path", uncertainty.expanded_db / COVERAGE_FACTOR)]
    return [(line.name, standard_db(line)) for line in uncertainty.budget]


def range_length_db(ratio: Floats) -> Floats:
    """Return the standard uncertainty of measuring short of the far field (EN 303 883-1 table B.4)."""
    return np.select([ratio >= 2, ratio >= 1, ratio >= 0.5], [0.0, 0.10, 0.30], 1.26)


def expanded_db(uncertainty: Uncertainty, added_db: Floats) -> Floats:
    """Return the expanded uncertainty (k = 2) with one more standard uncertainty, which may vary with frequency."""
    combined = math.hypot(*(standard for _, standard in budget_db(uncertainty)))
    return COVERAGE_FACTOR * np.hypot(combined, added_db)
