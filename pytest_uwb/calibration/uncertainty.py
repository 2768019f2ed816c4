"""Uncertainty budgets, in dB, combined as a root sum of squares."""

import math

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.calibration.propagation import reflection
from pytest_uwb.declare.bench import Contribution, Uncertainty

COVERAGE_FACTOR = 2.0
SHORTEST_RANGE = 0.25  # as a range ratio: table B.4 ends here
_DIVISORS = {"rectangular": math.sqrt(3), "triangular": math.sqrt(6), "u-shaped": math.sqrt(2)}


def standard_db(line: Contribution) -> float:
    if line.vswr:
        # TR 100 028: a per cent of voltage is 1/11.5 dB. The wave passes the loss twice.
        per_cent = 100 * float(reflection(np.array(line.vswr)).prod()) * 10 ** (-line.loss_db / 10)
        return per_cent / 11.5 / _DIVISORS["u-shaped"]
    assert line.value_db is not None and line.distribution is not None
    return line.value_db / (line.k or _DIVISORS[line.distribution])


def budget_db(uncertainty: Uncertainty) -> list[tuple[str, float]]:
    """Each line with its standard uncertainty."""
    if uncertainty.expanded_db is not None:
        return [("stated for the path", uncertainty.expanded_db / COVERAGE_FACTOR)]
    return [(line.name, standard_db(line)) for line in uncertainty.budget]


def range_length_db(ratio: Floats) -> Floats:
    """Table B.4: the standard uncertainty of measuring short of the far field."""
    return np.select([ratio >= 2, ratio >= 1, ratio >= 0.5], [0.0, 0.10, 0.30], 1.26)


def expanded_db(uncertainty: Uncertainty, added_db: Floats) -> Floats:
    """The expanded uncertainty with one more standard uncertainty, which may vary with frequency."""
    combined = math.hypot(*(standard for _, standard in budget_db(uncertainty)))
    return COVERAGE_FACTOR * np.hypot(combined, added_db)
