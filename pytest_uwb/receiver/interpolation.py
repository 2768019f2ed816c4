"""Levels between frames and between filter centres.

Behind a Gaussian filter, the logarithm of power is a parabola over frequency for a tone and over time for an
impulse, and no signal's highest level is more sharply curved than that. So parabolas through three levels are
exact for the sharpest peaks, and limiting their curvature keeps a nearby null from raising a false peak.

A *level* in this file is the natural logarithm of a power in mW.
"""

import math

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.readers.waveforms.samples import Block

CENTRES_PER_RBW = 3
POINTS_PER_CENTRE = 3

_MIN_POWER_MW = np.float32(1e-30)
_MIN_CURVATURE = np.float32(1e-9)  # keeps a division finite where the level is flat
_VALUES_IN_PART = 2**16
_MIN_FRAMES_IN_PART = 256
_MAX_SHARE_TO_PICK = 0.3  # of a block's frames. With more, as behind a tone, it is quicker to work on them all
_TONE_CURVATURE = 8 * math.log(2)  # −d²level/df², with f in RBWs
_IMPULSE_CURVATURE = 2 * math.pi**2 / math.log(2)  # −d²level/dt², with t in 1/RBW


class MaxHold:
    """The highest level so far at each centre of a bank but the outer two, and a third of the way to either side."""

    def __init__(self, centres: int, spacing_rbws: float) -> None:
        self._max_curvature = _TONE_CURVATURE * spacing_rbws**2
        self._centres = np.full(centres, math.log(_MIN_POWER_MW))
        self._points = np.full((centres - 2, POINTS_PER_CENTRE), math.log(_MIN_POWER_MW))
        self._rows = np.arange(centres)
        self._frames = 0

    def add(self, power_mw: Block) -> None:
        """Take a block of power that changes little from frame to frame."""
        self._frames += power_mw.shape[1]
        # The points between the centres see only the highest frame of each part, so a long block is cut.
        length = max(_VALUES_IN_PART // len(power_mw), _MIN_FRAMES_IN_PART)
        for start in range(0, power_mw.shape[1], length):
            part_mw = power_mw[:, start : start + length]
            highest = part_mw.argmax(axis=1)
            self._hold(*(_level(part_mw[rows, frames]) for rows, frames in self._with_neighbours(highest)))

    def add_peaks(self, power_mw: Block, hop_rbws: float) -> None:
        """Take a block with a spare frame at each end, and find the peaks between its frames."""
        self._frames += power_mw.shape[1]
        max_curvature = np.float32(_IMPULSE_CURVATURE * hop_rbws**2)
        highest = _frames_of_highest_peaks(power_mw, max_curvature)
        around = np.arange(-1, 2)[:, None]
        own, below, above = (_level(power_mw[rows, frames + around]) for rows, frames in self._with_neighbours(highest))

        def curvature(three: Block) -> Block:
            return np.asarray(np.minimum(2 * three[1] - three[0] - three[2], max_curvature))

        def parabola(three: Block, offset: Block) -> Block:
            return np.asarray(three[1] + offset * (three[2] - three[0] - curvature(three) * offset) / 2)

        vertex = np.clip((own[2] - own[0]) / (2 * np.maximum(curvature(own), _MIN_CURVATURE)), -0.5, 0.5)
        self._hold(parabola(own, vertex), parabola(below, vertex[1:-1]), parabola(above, vertex[1:-1]))

    def power_mw(self) -> Floats:
        """Return the held power at each point, in rising order of frequency."""
        levels = self._points
        if self._frames > 1:
            # A chirp crosses each point at another instant, so the held levels are interpolated as well.
            levels = np.maximum(levels, self._cubic_through_held_levels())
        return np.asarray(np.exp(levels).reshape(-1), dtype=np.float64)

    def _with_neighbours(self, frames: Block) -> list[tuple[Block, Block]]:
        """Index each centre at its own frame, and its neighbours at that frame: signals that take turns do not mix."""
        return [(self._rows, frames), (self._rows[:-2], frames[1:-1]), (self._rows[2:], frames[1:-1])]

    def _hold(self, level: Block, below: Block, above: Block) -> None:
        np.maximum(self._centres, level, out=self._centres)
        np.maximum(self._points, self._parabola_through(below, level[1:-1], above), out=self._points)

    def _parabola_through(self, below: Block, level: Block, above: Block) -> Block:
        bulge = np.minimum(2 * level - below - above, self._max_curvature) / 9
        return np.stack([level + (below - level) / 3 + bulge, level, level + (above - level) / 3 + bulge], axis=1)

    def _cubic_through_held_levels(self) -> Block:
        """Use cubics, since a parabola overshoots a plateau's shoulder. The corner between two signals is bridged."""
        below, level, above = self._centres[:-2], self._centres[1:-1], self._centres[2:]
        curvature = np.pad(np.clip(2 * level - below - above, 0.0, self._max_curvature), 1, mode="edge")
        left = (5 * curvature[1:-1] + 4 * curvature[:-2]) / 81
        right = (5 * curvature[1:-1] + 4 * curvature[2:]) / 81
        return np.stack([level + (below - level) / 3 + left, level, level + (above - level) / 3 + right], axis=1)


def _level(power_mw: Block) -> Block:
    return np.asarray(np.log(np.maximum(power_mw, _MIN_POWER_MW)))


def _frames_of_highest_peaks(power_mw: Block, max_curvature: np.float32) -> Block:
    """Return the frame of each row beside which its highest peak lies. The first and the last frame are spare.

    A peak rises over its frame by at most an eighth of the curvature, so only frames near a row's highest can win.
    """
    least_mw = power_mw[:, 1:-1].max(axis=1, keepdims=True) * np.exp(-max_curvature / 8)
    can_win = power_mw >= least_mw
    can_win[:, 0] = can_win[:, -1] = False
    if np.count_nonzero(can_win) > _MAX_SHARE_TO_PICK * can_win.size:
        levels = _level(power_mw)
        return np.asarray(_vertex_levels(levels[:, :-2], levels[:, 1:-1], levels[:, 2:], max_curvature).argmax(1) + 1)
    picked = np.flatnonzero(can_win)
    before, level, after = (_level(power_mw.take(picked + step)) for step in (-1, 0, 1))
    peaks = np.full(power_mw.shape, -np.inf, np.float32)
    peaks.put(picked, _vertex_levels(before, level, after, max_curvature))
    return np.asarray(peaks.argmax(axis=1))


def _vertex_levels(before: Block, level: Block, after: Block, max_curvature: np.float32) -> Block:
    """Return the top of the parabola at each frame: level + (after − before)² / (8 × curvature).

    It is worked out in place, because it may run on every frame.
    """
    curvature = level - before
    curvature += level
    curvature -= after
    np.clip(curvature, _MIN_CURVATURE, max_curvature, out=curvature)
    rise = np.abs(after - before)
    np.minimum(rise, curvature, out=rise)
    rise *= rise
    rise /= curvature
    rise *= np.float32(1 / 8)
    rise += level
    return np.asarray(rise)
