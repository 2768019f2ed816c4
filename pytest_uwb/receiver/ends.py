"""What lies beyond the ends of a capture that is not periodic.

Taking it for silence is exact if nothing was on the air, but turns a signal that the capture cut through into a
step, whose splatter the device never sent. So where a signal runs steadily into an end, the filters' output in
the zone that feels that end is replaced by the mirror image of the zone beside it.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from pytest_uwb.arrays import Floats
from pytest_uwb.readers.waveforms.waveform import Waveform

ZONE_RBWS = 1.2  # the zone's length times the RBW: 4.5 σ of the impulse response, or -109 dB of a step

_SPREAD_RBWS = math.sqrt(math.log(2) / 2) / math.pi  # the σ of the impulse response's power
_ZONES, _PARTS = 3, 16  # the zones that are looked at, and the parts of each
_QUIET = 0.1  # the power of the outermost quarter zone, against the strongest quarter
_EVENT = 1.5  # the power of the outer zone, against the one beside it
_CHUNK = 2**18


@dataclass(frozen=True, eq=False)
class Cut:
    """An end of the capture that cuts through a signal."""

    inwards_s: Floats
    energy: Floats  # at each of those distances from the end
    spread_s: float

    def mirror_gain(self, mirror_s: float, hop_s: float) -> float:
        """Scales the image, mirrored at this distance from the end, to the energy of what it replaces."""

        def within(distance_s: float) -> float:
            return float(self.energy @ ndtr((distance_s - self.inwards_s) / self.spread_s))

        source = within(2 * mirror_s) - within(mirror_s + hop_s / 2)
        return within(mirror_s - hop_s / 2) / source if source > 0 else 1.0


@dataclass(frozen=True)
class Timeline:
    duration_s: float
    periodic: bool = False
    cut_start: Cut | None = None
    cut_end: Cut | None = None
    repetition_s: float | None = None  # of the signal's power, in a capture that is not periodic


def timeline(waveform: Waveform, periodic: bool, rbw_hz: float) -> Timeline:
    if periodic:
        return Timeline(waveform.duration_s, periodic)
    reach = _ZONES * ZONE_RBWS / rbw_hz * waveform.sample_rate_hz
    marks = np.rint(np.linspace(0, reach, _ZONES * _PARTS + 1)).astype(int)
    inwards_s = (marks[:-1] + marks[1:]) / 2 / waveform.sample_rate_hz
    energies = _energy(waveform, marks), _energy(waveform, waveform.count - marks)
    cuts = [Cut(inwards_s, one, _SPREAD_RBWS / rbw_hz) if _is_steady(one, np.diff(marks)) else None for one in energies]
    return Timeline(waveform.duration_s, periodic, cuts[0], cuts[1])


def _energy(waveform: Waveform, marks: NDArray[np.int64]) -> Floats:
    """Between each mark and the next, without a scope's offset."""
    counts = np.abs(np.diff(marks))
    sums, squares = np.zeros((2, len(counts)))
    for part, low in enumerate(np.minimum(marks[:-1], marks[1:])):
        for start in range(low, low + counts[part], _CHUNK):
            volts = waveform.read(start, min(start + _CHUNK, low + counts[part]))
            squares[part] += np.square(np.abs(volts), dtype=np.float64).sum()
            sums[part] += 0 if waveform.is_complex else volts.sum(dtype=np.float64)
    offset = sums.sum() / counts.sum()
    # A trace of the offset stays, so that an end with nothing else counts as steady, not as a step.
    return np.asarray(np.maximum(squares - 2 * offset * sums + offset**2 * counts, 1e-10 * offset**2 * counts))


def _is_steady(energy: Floats, counts: NDArray[np.int64]) -> bool:
    def power(groups: int) -> Floats:
        sizes = counts.reshape(groups, -1).sum(axis=1)
        return np.asarray(energy.reshape(groups, -1).sum(axis=1)[sizes > 0] / sizes[sizes > 0])

    quarters, zones = power(4 * _ZONES), power(_ZONES)
    return bool(quarters[0] > _QUIET * quarters.max() and zones[0] <= _EVENT * zones[1])
