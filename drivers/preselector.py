"""An analyser's YIG preselector. It narrows a wide filter, but without it the analyser also shows images."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pytest_uwb.arrays import Bools
from pytest_uwb.instruments.traces import Trace
from pytest_uwb.span import MHz
from pytest_uwb.tolerances import count_to_cover

# The preselector is some 30 MHz wide. It takes 0.1 dB off a short pulse in this RBW, and 6 dB in 50 MHz.
MAX_PRESELECTED_RBW_HZ = 5 * MHz
MIN_IMAGE_DB = 15.0  # the preselector takes less than this off a real signal, and far more off an image
SKIRT_RBWS = 3  # this close to a real signal, the wider filter alone can read that much higher


def may_show_images(bypassed: Trace) -> bool:
    """Return whether a sweep with the preselector bypassed has a response that is high enough to be checked."""
    return bypassed.settings.span.width > 0 and bool(np.ptp(bypassed.level) > MIN_IMAGE_DB)


def image_points(bypassed: Trace, preselected: Trace) -> Bools:
    """Return where only the bypassed sweep responds. Near the span's ends, that may be a signal outside the span."""
    settings = bypassed.settings
    skirt_points = count_to_cover(SKIRT_RBWS * (settings.rbw_hz or 0.0), settings.span.width / settings.points)
    padded_dbm = np.pad(preselected.level, skirt_points, constant_values=np.inf)
    nearby_dbm = sliding_window_view(padded_dbm, 2 * skirt_points + 1).max(axis=1)
    is_image: Bools = bypassed.level > nearby_dbm + MIN_IMAGE_DB
    return is_image
