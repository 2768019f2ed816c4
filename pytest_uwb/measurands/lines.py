"""The top of a line that lies between the points of an RMS sweep."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pytest_uwb.arrays import Floats, from_db, to_db
from pytest_uwb.measurands.filters import NOISE_BANDWIDTH
from pytest_uwb.measurands.noise_floor import scatter_db

FILTER_VARIANCE = 1 / (8 * math.log(2))  # of a Gaussian filter's power response, in RBWs squared
BIN_VARIANCE = 1 / 12  # of an even average over one step, in steps squared
BACKGROUND_RBWS = 2.0  # at this distance from a line, the filter has lost it
MIN_EXCESS_DB = 0.3
MIN_EXCESS_SIGMAS = 6.0  # plain noise does not stand this far above its background
TINY_SHARE = 1e-6  # of a line's excess, for a neighbour that has none


def line_losses_db(level_dbm: Floats, step_rbws: float) -> Floats:
    """Return how far each point reads under the top of the line that it shows. Where it shows none, this is 0.

    The RMS detector averages over a step, so with a point for each RBW a line reads between 0.9 and 2.8 dB low.
    A Gaussian is laid through the line's three highest points, and the widening by that average is taken out.
    """
    reach = math.ceil(round(BACKGROUND_RBWS / step_rbws, 2))
    near = sliding_window_view(np.pad(from_db(level_dbm), reach, mode="reflect"), 2 * reach + 1)
    background = (near[:, 0] + near[:, -1]) / 2
    least_excess_db = max(MIN_EXCESS_DB, MIN_EXCESS_SIGMAS * scatter_db(level_dbm))
    # The corner of a flat top is higher than one side only.
    higher_side = np.maximum(near[:, 0], near[:, -1])
    is_line = (near[:, reach] >= near.max(axis=1)) & (near[:, reach] > higher_side * 10 ** (least_excess_db / 10))

    background = background[is_line]
    excess = near[is_line] - background[:, None]
    excess = np.maximum(excess, TINY_SHARE * excess[:, [reach]])
    fitted = _gaussian_top(excess[:, reach - 1], excess[:, reach], excess[:, reach + 1], step_rbws)
    # The top holds no more than all the power that the points show.
    whole = excess.sum(axis=1) * step_rbws / NOISE_BANDWIDTH

    losses_db = np.zeros_like(level_dbm)
    losses_db[is_line] = to_db(background + np.minimum(fitted, whole)) - level_dbm[is_line]
    return np.maximum(losses_db, 0.0)


def _gaussian_top(left: Floats, middle: Floats, right: Floats, step_rbws: float) -> Floats:
    curvature = np.maximum(np.log(middle**2 / (left * right)), TINY_SHARE)
    top = middle * np.exp(np.log(right / left) ** 2 / (8 * curvature))
    seen_variance = 1 / curvature
    true_variance = np.maximum(seen_variance - BIN_VARIANCE, FILTER_VARIANCE / step_rbws**2)
    return np.asarray(top * np.sqrt(np.maximum(seen_variance / true_variance, 1.0)))
