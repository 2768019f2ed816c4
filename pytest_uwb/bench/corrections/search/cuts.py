"""The level of one emission over a whole turn, and its lobes."""

from dataclasses import dataclass, replace

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.bench.corrections.search.axes import AZIMUTH
from pytest_uwb.bench.corrections.search.probe import Probe, bin_hz, read_rms_or_peak, whole_periods_s
from pytest_uwb.bench.requests.turns import PatternCut, angles_deg
from pytest_uwb.bench.scene import Position
from pytest_uwb.measurands.spectrum import runs
from pytest_uwb.span import Span, ms

GRID_DEG = np.arange(0, 360, 0.25)
POINT_S = 10 * ms  # a turntable turns by a tenth of a degree in this time
HALF_POWER_DB = 3.0
WITHIN_DB = 6.0  # a lobe that shows this much under the highest can still be the stronger one


@dataclass(frozen=True)
class Lobe:
    """The highest point of a lobe in a cut, and its width in azimuth at half power."""

    position: Position
    level_dbm: float
    width_deg: float


@dataclass(frozen=True, eq=False)
class Cut:
    """The levels at `GRID_DEG` in one row, which is a position without an azimuth."""

    row: Position
    level_dbm: Floats

    @property
    def is_flat(self) -> bool:
        """Whether the level is about the same all round."""
        return bool(np.ptp(self.level_dbm) < HALF_POWER_DB)

    def lobes(self, within_db: float = WITHIN_DB) -> list[Lobe]:
        """Return the lobes that come this near to the highest, the highest first."""
        shift = int(np.argmin(self.level_dbm))  # so that no lobe lies across the ends
        level_dbm, azimuth_deg = np.roll(self.level_dbm, -shift), np.roll(GRID_DEG, -shift)
        lobes = []
        for at in tops(level_dbm, within_db):
            start, stop = next(run for run in runs(level_dbm >= level_dbm[at] - HALF_POWER_DB) if run[1] > at)
            position = AZIMUTH.moved(self.row, azimuth_deg[at])
            lobes.append(Lobe(position, float(level_dbm[at]), (stop - start) * float(GRID_DEG[1])))
        return lobes


def tops(level_dbm: Floats, within_db: float = WITHIN_DB) -> list[int]:
    """Return the index of the top of each stretch that comes this near to the highest level, the highest first."""
    found = [
        start + int(np.argmax(level_dbm[start:stop])) for start, stop in runs(level_dbm >= level_dbm.max() - within_db)
    ]
    return sorted(found, key=lambda at: -level_dbm[at])


def cut_of(probe: Probe, frequency_hz: float, row: Position, step_deg: float) -> Cut:
    """Return the cut in a row. The analyser takes it in zero span at `frequency_hz`, a power meter in steps."""
    axes, row = probe.axes, replace(row, azimuth_deg=None)
    if axes.bench.has("analyser"):
        dwell_s = whole_periods_s(axes.bench, POINT_S)
        method = PatternCut(detector="rms", rbw_hz=bin_hz(axes.path), dwell_s=dwell_s, resolution_deg=step_deg)
        trace = read_rms_or_peak(axes.bench.at(row), Span.at(frequency_hz), method, axes.path).pieces[0].trace
        azimuth_deg = angles_deg(trace)
        during = np.isfinite(azimuth_deg)
        azimuth_deg, level_dbm = azimuth_deg[during], trace.level[during] + axes.slant_db(row) * probe.is_wanted
    else:
        azimuth_deg = np.arange(0, 360, step_deg)
        level_dbm = np.array([probe.level_dbm(AZIMUTH.moved(row, angle)) for angle in azimuth_deg])
    return Cut(row, np.asarray(np.interp(GRID_DEG, azimuth_deg, level_dbm, period=360)))
