"""A trace's binary data, and the checks that its levels can be real."""

import numpy as np

from pytest_uwb.arrays import Floats

from .scpi import Scpi
from .setting import NO_READING_MARK

MIN_PLAUSIBLE_DBM, MAX_PLAUSIBLE_DBM = -300.0, 100.0
# The wrong byte order gives finite numbers, but huge or tiny ones.
MIN_NONZERO_MAGNITUDE = 1e-20
MAX_NO_READING_MARK = 1e38


def read_floats(driver: Scpi, query: str, dtype: str, count: int) -> Floats:
    """Return the `count` numbers of the binary block that answers a query."""
    size = count * np.dtype(dtype).itemsize
    payload = driver.link.query_block(query, size=size)
    if len(payload) != size:
        raise driver.error(f"{query} gave {len(payload)} bytes, but {count} values take {size}")
    with np.errstate(invalid="ignore"):
        return np.frombuffer(payload, dtype).astype(np.float64)


def require_plausible(driver: Scpi, level_dbm: Floats) -> Floats:
    """Return a trace's levels, or raise if no analyser can have measured them."""
    magnitude = np.abs(level_dbm)
    if np.any((magnitude > NO_READING_MARK) & (magnitude < MAX_NO_READING_MARK)):
        raise driver.error("the trace holds 9.9e37, the mark for an overload or no valid reading")
    is_in_range = (level_dbm >= MIN_PLAUSIBLE_DBM) & (level_dbm <= MAX_PLAUSIBLE_DBM)
    is_tiny = (magnitude > 0) & (magnitude <= MIN_NONZERO_MAGNITUDE)
    if not np.all(is_in_range & ~is_tiny):
        raise driver.error("the trace holds impossible levels: it is empty, or its byte order is wrong")
    return level_dbm
