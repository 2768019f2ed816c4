"""Levels between frames and between filter centres.

Behind a Gaussian filter, the logarithm of power is a parabola over frequency for a tone and over time for an
impulse, and no signal's highest level is more sharply curved than that. So parabolas through three levels are
exact for the sharpest peaks, and capping their curvature keeps a nearby null from raising a false one.
"""

import math

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.readers.waveforms.samples import Block

CENTRES_PER_RBW = 3
POINTS_PER_CENTRE = 3

_SILENCE_MW = np.float32(1e-30)
_TONE_CURVATURE = 8 * math.log(2)  # of the natural logarithm of power, per RBW²
_IMPULSE_CURVATURE = 2 * math.pi**2 / math.log(2)  # per 1/RBW²


class Highest:
    """The highest level so far at each centre of a bank but the outer two, and a third of the way to either side."""

    def __init__(self, centres: int, spacing_rbws: float) -> None:
        self._sharpest = _TONE_CURVATURE * spacing_rbws**2
        self._centres = np.full(centres, math.log(_SILENCE_MW))
        self._points = np.full((centres - 2, POINTS_PER_CENTRE), math.log(_SILENCE_MW))
        self._rows, self._frames = np.arange(centres), 0

    def add(self, power_mw: Block) -> None:
        """Takes a block of power that changes little from frame to frame."""
        self._frames += power_mw.shape[1]
        at = power_mw.argmax(axis=1)
        self._note(*(_logarithm(power_mw[rows, frames]) for rows, frames in self._with_neighbours(at)))

    def add_crests(self, power_mw: Block, hop_rbws: float) -> None:
        """Takes a block with a spare frame at each end, and finds the peaks between its frames."""
        self._frames += power_mw.shape[1]
        levels, sharpest = _logarithm(power_mw), np.float32(_IMPULSE_CURVATURE * hop_rbws**2)
        at = _crests(levels[:, :-2], levels[:, 1:-1], levels[:, 2:], sharpest).argmax(axis=1)
        own, below, above = (levels[rows, frames + np.arange(3)[:, None]] for rows, frames in self._with_neighbours(at))

        def curvature(three: Block) -> Block:
            return np.asarray(np.minimum(2 * three[1] - three[0] - three[2], sharpest))

        def between(three: Block, offset: Block) -> Block:
            return np.asarray(three[1] + offset * (three[2] - three[0] - curvature(three) * offset) / 2)

        top = np.clip((own[2] - own[0]) / (2 * np.maximum(curvature(own), 1e-9)), -0.5, 0.5)
        self._note(between(own, top), between(below, top[1:-1]), between(above, top[1:-1]))

    def _with_neighbours(self, at: Block) -> list[tuple[Block, Block]]:
        """Each centre at its own frame, and its two neighbours at that frame: signals that take turns must not mix."""
        return [(self._rows, at), (self._rows[:-2], at[1:-1]), (self._rows[2:], at[1:-1])]

    def _note(self, level: Block, below: Block, above: Block) -> None:
        np.maximum(self._centres, level, out=self._centres)
        np.maximum(self._points, self._around(below, level[1:-1], above), out=self._points)

    def power_mw(self) -> Floats:
        levels = self._points
        if self._frames > 1:
            # A chirp crosses each point at another instant, so the highest levels are interpolated as well.
            levels = np.maximum(levels, self._across())
        return np.asarray(np.exp(levels).reshape(-1), dtype=np.float64)

    def _around(self, below: Block, level: Block, above: Block) -> Block:
        bulge = np.minimum(2 * level - below - above, self._sharpest) / 9
        return np.stack([level + (below - level) / 3 + bulge, level, level + (above - level) / 3 + bulge], axis=1)

    def _across(self) -> Block:
        """By cubics, since a parabola overshoots a plateau's shoulder. The corner between two signals is bridged."""
        below, level, above = self._centres[:-2], self._centres[1:-1], self._centres[2:]
        bends = np.pad(np.clip(2 * level - below - above, 0.0, self._sharpest), 1, mode="edge")
        left, right = ((5 * bends[1:-1] + 4 * other) / 81 for other in (bends[:-2], bends[2:]))
        return np.stack([level + (below - level) / 3 + left, level, level + (above - level) / 3 + right], axis=1)


def _logarithm(power_mw: Block) -> Block:
    return np.asarray(np.log(np.maximum(power_mw, _SILENCE_MW)))


def _crests(before: Block, level: Block, after: Block, sharpest: np.float32) -> Block:
    """The top of the parabola at each frame that is higher than its neighbours. In place, as it runs on every frame."""
    curvature = level - before
    curvature += level
    curvature -= after
    np.clip(curvature, np.float32(1e-9), sharpest, out=curvature)
    rise = np.abs(after - before)
    np.minimum(rise, curvature, out=rise)
    rise *= rise
    rise /= curvature
    rise *= np.float32(1 / 8)
    rise += level
    return np.asarray(rise)
