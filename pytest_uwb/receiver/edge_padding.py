"""What the filters take to lie beyond the two ends of a capture that is not periodic.

Padding with zeros is exact if nothing was on the air. But it turns a signal that the capture cut through into a step,
whose splatter the device never sent. So where a signal runs steadily into an end, the filters' output in the *edge
zone*, which that end disturbs, is replaced by the mirror image of the zone beside it.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from pytest_uwb.arrays import Floats
from pytest_uwb.readers.waveforms.waveform import Waveform

EDGE_ZONE_RBWS = 1.2  # the zone's length: 4.5 σ of the impulse response, or -109 dB of a step

_POWER_SIGMA_RBWS = math.sqrt(math.log(2) / 2) / math.pi  # the σ of the impulse response's power
_ZONES = 3  # how many zone lengths are examined at each end
_SLICES_PER_ZONE = 16
_MIN_OUTER_POWER = 0.1  # of the outermost quarter zone, over the strongest quarter. With less, the end is quiet
_MAX_OUTER_RISE = 1.5  # of the outer zone's power, over the next zone's. With more, a single event lies at the end
_OFFSET_RESIDUE = 1e-10  # the share of a DC offset's power that is left in
_CHUNK_SAMPLES = 2**18


@dataclass(frozen=True, eq=False)
class Cut:
    """An end of the capture that cuts through a signal."""

    distance_s: Floats  # of each slice from that end
    energy: Floats  # of each slice, in V² × samples
    sigma_s: float  # of the impulse response's power

    def mirror_gain(self, mirror_s: float, hop_s: float) -> float:
        """Return the power ratio that gives the image, mirrored `mirror_s` from the end, the energy that it hides."""

        def energy_within(distance_s: float) -> float:
            return float(self.energy @ ndtr((distance_s - self.distance_s) / self.sigma_s))

        image = energy_within(2 * mirror_s) - energy_within(mirror_s + hop_s / 2)
        if image <= 0:
            return 1.0
        return energy_within(mirror_s - hop_s / 2) / image


@dataclass(frozen=True)
class Extent:
    """How long a capture lasts, and how the signal goes on at its ends."""

    duration_s: float
    periodic: bool = False
    cut_start: Cut | None = None
    cut_end: Cut | None = None
    repetition_s: float | None = None  # of the signal's power, in a capture that is not periodic


def find_extent(waveform: Waveform, periodic: bool, rbw_hz: float) -> Extent:
    """Examine both ends of the capture, as a filter of this 3 dB width sees them."""
    if periodic:
        return Extent(waveform.duration_s, periodic)
    examined_samples = _ZONES * EDGE_ZONE_RBWS / rbw_hz * waveform.sample_rate_hz
    borders = np.rint(np.linspace(0, examined_samples, _ZONES * _SLICES_PER_ZONE + 1)).astype(int)
    distance_s = (borders[:-1] + borders[1:]) / 2 / waveform.sample_rate_hz

    def cut_at(indices: NDArray[np.int64]) -> Cut | None:
        energy = _slice_energies(waveform, indices)
        if not _is_steady(energy, np.diff(borders)):
            return None
        return Cut(distance_s, energy, _POWER_SIGMA_RBWS / rbw_hz)

    return Extent(waveform.duration_s, periodic, cut_at(borders), cut_at(waveform.count - borders))


def _slice_energies(waveform: Waveform, borders: NDArray[np.int64]) -> Floats:
    """Return Σ(v − offset)² from each border to the next, in V² × samples. The offset is a scope's DC error."""
    counts = np.abs(np.diff(borders))
    sums, squares = np.zeros((2, len(counts)))
    for index, first in enumerate(np.minimum(borders[:-1], borders[1:])):
        stop = first + counts[index]
        for start in range(first, stop, _CHUNK_SAMPLES):
            volts = waveform.read(start, min(start + _CHUNK_SAMPLES, stop))
            squares[index] += np.square(np.abs(volts), dtype=np.float64).sum()
            if not waveform.is_complex:
                sums[index] += volts.sum(dtype=np.float64)
    offset = sums.sum() / counts.sum()
    energy = squares - 2 * offset * sums + offset**2 * counts
    # A residue of the offset stays, so that an end with nothing else counts as steady, not as a step.
    return np.asarray(np.maximum(energy, _OFFSET_RESIDUE * offset**2 * counts))


def _is_steady(energy: Floats, counts: NDArray[np.int64]) -> bool:
    """Return whether a signal runs steadily into the end. The slices are in order from that end inwards."""

    def mean_power(groups: int) -> Floats:
        sizes = counts.reshape(groups, -1).sum(axis=1)
        return np.asarray(energy.reshape(groups, -1).sum(axis=1)[sizes > 0] / sizes[sizes > 0])

    quarters = mean_power(4 * _ZONES)
    zones = mean_power(_ZONES)
    return bool(quarters[0] > _MIN_OUTER_POWER * quarters.max() and zones[0] <= _MAX_OUTER_RISE * zones[1])
