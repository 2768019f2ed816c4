"""The tolerances with which settings, times and levels are compared."""

import math

# Instruments and their exports round a setting, so two settings within this ratio are the same.
SETTING_RATIO = 1.005
# Two filters, steps or times within this ratio are alike. Beyond it, one is wider or longer than the other.
ALIKE_RATIO = 1.01
# The last bits of floating-point arithmetic, which must not decide a verdict or a count.
ARITHMETIC_DIGITS = 9
ARITHMETIC_ERROR = 10.0**-ARITHMETIC_DIGITS
# A correction or a difference of levels that is smaller than this is not worth a doubt.
NEGLIGIBLE_DB = 0.1


def exceeds(value: float, other: float) -> bool:
    """Return whether a bandwidth or a time is larger than another by more than the two can differ when alike."""
    return value > ALIKE_RATIO * other


def count_to_cover(total: float, part: float) -> int:
    """Return how many whole parts cover a total. A total of exactly n parts gives n, whatever its last bits."""
    return math.ceil(total / part - ARITHMETIC_ERROR)
