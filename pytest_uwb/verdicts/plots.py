"""Traces thinned for the record."""

from collections.abc import Iterable

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.verdicts.masks import Mask
from pytest_uwb.verdicts.results import Line

COLUMNS = 700  # of a plot
MIN_COLUMNS = 8  # of one stretch of a line
LOG_AXIS_RATIO = 10  # a range that is wider than this gets a logarithmic axis


def thinned(x: Floats, y: Floats, columns: int = COLUMNS, keep_lows: bool = False) -> tuple[Floats, Floats]:
    """Return the highest point of each column, so that no peak is lost. With `keep_lows`, the lowest too."""
    if len(x) <= columns * (1 + keep_lows):
        return x, y
    points, longer = divmod(len(x), columns)  # the first columns have one point more
    first, rest = np.split(np.arange(len(x)), [longer * (points + 1)])
    found = []
    for group in (first.reshape(-1, points + 1), rest.reshape(-1, points)):
        found.append(group[:, 0] + y[group].argmax(axis=1))
        if keep_lows:
            found.append(group[:, 0] + y[group].argmin(axis=1))
    kept = np.unique(np.concatenate(found))
    return x[kept], y[kept]


def line(label: str, parts: Iterable[tuple[Floats, Floats]], is_floor: bool = False, keep_lows: bool = False) -> Line:
    """Return separate stretches as one broken line. Each gets columns for its share of the axis."""
    known = [(x[np.isfinite(y)], y[np.isfinite(y)]) for x, y in parts]
    known = sorted(((x, y) for x, y in known if len(x)), key=lambda part: part[0][0])
    xs: list[float] = []
    ys: list[float | None] = []
    for x, y in known:
        low, high = known[0][0][0], max(other[-1] for other, _ in known)
        share = (x[-1] - x[0]) / (high - low) if high > low else 1.0
        if low > 0 and high > LOG_AXIS_RATIO * low:
            share = max(share, np.log(x[-1] / x[0]) / np.log(high / low))
        x, y = thinned(x, y, max(int(COLUMNS * share), MIN_COLUMNS), keep_lows)
        xs += [float(f"{value:.9g}") for value in (*x, x[-1])]
        ys += [*np.round(y, 2).tolist(), None]
    return Line(label=label, kind="floor" if is_floor else "trace", x=xs[:-1], y=ys[:-1])


def limit_line(mask: Mask, label: str = "limit") -> Line:
    """Return a mask as a line, broken where it sets no limit."""
    xs: list[float] = []
    ys: list[float | None] = []
    for limit in mask.limits:
        if xs and limit.span.low > xs[-1]:
            xs, ys = [*xs, xs[-1]], [*ys, None]
        xs += [limit.span.low, limit.span.high]
        ys += [limit.dbm, limit.dbm]
    return Line(label=label, kind="limit", x=xs, y=ys)


def trace_line(label: str, x: Floats, level_db: Floats, columns: int = COLUMNS) -> Line:
    """Return a trace over time or angle as a line of a plot. It is thinned so that its highs and lows are kept."""
    x, level_db = thinned(x, level_db, columns, keep_lows=True)
    return Line(label=label, kind="trace", x=[float(f"{value:.6g}") for value in x], y=np.round(level_db, 1).tolist())
