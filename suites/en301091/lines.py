"""Unwanted emissions that come and go. A sweep shows their mean, so their level is read in zero span."""

from dataclasses import dataclass, replace

import numpy as np

from pytest_uwb.api import NoFollowUp, NotMeasured, Piece, Span, Spectrum, ZeroSpan, remeasure_highest_points
from pytest_uwb.api.formulas import Bools, Floats, from_db, highest, to_db, worst_window_dbm

from .radar import Radar

MAX_LINES = 10  # of one trace, that are read in zero span
LINE_RBWS = 1.5  # on either side of a line, in which a sweep shows it
NOISE_POINTS = 32  # the median of so many points is the noise among them
STANDS_OUT_SIGMAS = 6.0  # noise does not reach this in 100 000 points
MEDIAN_DEVIATION_TO_SIGMA = 1.4826  # of a normal distribution
LEAST_RISE_DB = 0.3  # that is more than the scatter of a long average
IMAGE_DB = 3.0  # by which a mean in zero span may exceed that of the sweep
PERIODS = 2  # are watched, so that one whole burst lies in the trace wherever it starts
SHORTEST_WINDOW_RBWS = 10.0  # a window holds at least this many independent samples
WINDOW_RATIO = 1.2  # from one window to the next
SCATTER_SIGMAS = 4.0  # by which the highest of many windows can be too high


@dataclass(frozen=True)
class Line:
    """One emission: its mean with the filter centred on it, and its power over time."""

    mean: Piece
    over_time: Piece

    def level_dbm(self, window_s: float) -> float:
        """Return the highest reading that is averaged over this time."""
        return worst_window_dbm(self.over_time.trace.level, self._step_s, window_s)

    def level_while_on_dbm(self) -> float:
        """Return the reading in the window that fits the line's bursts.

        A longer window dilutes a burst, and a shorter one picks the highest noise. So the window counts whose reading
        is the highest after its own scatter, 1/√(RBW·T), is taken off.
        """
        rbw_hz = self.over_time.rbw_hz
        longest_s = self._step_s * len(self.over_time.trace.level)
        shortest_s = min(max(self._step_s, SHORTEST_WINDOW_RBWS / rbw_hz), longest_s)
        count = int(np.log(longest_s / shortest_s) / np.log(WINDOW_RATIO)) + 2
        windows_s = np.geomspace(shortest_s, longest_s, count)
        levels_dbm = np.array([self.level_dbm(window_s) for window_s in windows_s])
        scatter_db = to_db(1 + SCATTER_SIGMAS / np.sqrt(rbw_hz * windows_s))
        return float(levels_dbm[np.argmax(levels_dbm - scatter_db)])

    def is_steady(self) -> bool:
        """Return whether the line is on all the time, so that its mean is its level."""
        return self.rise_db(self.level_while_on_dbm()) < LEAST_RISE_DB

    def rise_db(self, reading_dbm: float) -> float:
        """Return how far a reading in zero span lies over the mean."""
        return max(reading_dbm - float(self.mean.reading.max()), 0.0)

    def raised_to(self, reading_dbm: float, when: str) -> Piece:
        """Return the line with a reading in zero span. It is no correction, since the floor does not rise with it."""
        rise_db = self.rise_db(reading_dbm)
        piece = replace(self.mean, reading=self.mean.reading + rise_db)
        piece = piece.noting(warning=f"read in zero span {when}: {rise_db:.1f} dB over its mean")
        return piece.citing(self.over_time).doubting(self.over_time.doubts)

    @property
    def _step_s(self) -> float:
        return float(np.diff(self.over_time.trace.x).mean())


def watch_line(radar: Radar, sweep: Piece, at: int, point_s: float) -> Line:
    """Centre the filter on one point of a sweep, and watch it in zero span. Raises NotMeasured otherwise."""
    near = sweep.within(Span.at(float(sweep.frequency_hz[at])).widened(LINE_RBWS * sweep.rbw_hz)) or sweep
    centred = remeasure_highest_points(radar, Spectrum((near,)))
    if not centred.pieces:
        raise NoFollowUp
    mean, top = centred.highest()
    zero_span = ZeroSpan(
        detector="rms", rbw_hz=sweep.rbw_hz, duration_s=PERIODS * radar.repetition_time_s, dwell_s=point_s
    )
    over_time = radar.bench.on(sweep.path).follow_up().measure_one(Span.at(float(mean.frequency_hz[top])), zero_span)
    line = Line(mean.point(top), over_time)
    if to_db(from_db(over_time.trace.level).mean()) > mean.reading[top] + IMAGE_DB:
        raise NotMeasured("zero span shows more than the sweep did, such as a mixer's image")
    return line


def stands_out(sweep: Piece) -> Bools:
    """Return the points of a sweep that are higher than its noise can be."""
    count = max(len(sweep.reading) // NOISE_POINTS, 1)
    noise_dbm = np.concatenate([np.full_like(part, np.median(part)) for part in np.array_split(sweep.reading, count)])
    rise_db = sweep.reading - noise_dbm
    sigma_db = MEDIAN_DEVIATION_TO_SIGMA * float(np.median(np.abs(rise_db)))
    return np.asarray(rise_db > max(STANDS_OUT_SIGMAS * sigma_db, LEAST_RISE_DB))


def highest_lines(sweep: Piece, level_dbm: Floats, selected: Bools, count: int) -> list[int]:
    """Return the highest of the selected points, one for each line."""
    return highest(sweep.frequency_hz, np.where(selected, level_dbm, -np.inf), count, 2 * LINE_RBWS * sweep.rbw_hz)
