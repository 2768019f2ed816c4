"""What a path gets of one of the device's antennas, while the turntable stands or turns."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.simulator.antenna import Pattern
from pytest_uwb.simulator.emitters.train import Train
from pytest_uwb.simulator.faces import as_the_device_sees
from pytest_uwb.simulator.scene import Travel

TURN_STEP_DEG = 0.1  # of the table that holds the gain during a turn


@dataclass(frozen=True)
class View:
    """The highest gain as a ratio, the times at which a scanning beam has it, and its share over time in a turn."""

    gain: float
    passes: Train | None = None
    turning: Callable[[Floats], Floats] | None = None


def view_of(
    antenna: Pattern,
    azimuth_deg: Travel,
    elevation_deg: float,
    tilt_deg: float,
    from_s: float,
    to_s: float,
    face: int = 1,
) -> View:
    """Return what a test antenna at this elevation and tilt gets of an antenna between two times."""

    def gain(at_deg: Floats | float) -> Floats:
        if face == 1:
            return antenna.gain(at_deg, elevation_deg, tilt_deg)
        return antenna.gain(*as_the_device_sees(face, at_deg, elevation_deg, tilt_deg))

    first_deg, last_deg = azimuth_deg.at(from_s), azimuth_deg.at(to_s)
    if first_deg == last_deg:
        return View(float(gain(first_deg)), antenna.passes(first_deg))
    steps = int(abs(last_deg - first_deg) / TURN_STEP_DEG) + 2
    angles_deg = np.linspace(first_deg, last_deg, steps)
    times_s = np.linspace(max(from_s, azimuth_deg.from_s), min(to_s, azimuth_deg.to_s), steps)
    gains = gain(angles_deg)
    best = int(np.argmax(gains))
    shares = gains / gains[best]
    passes = antenna.passes(float(angles_deg[best]))
    return View(float(gains[best]), passes, lambda at_s: np.asarray(np.interp(at_s, times_s, shares)))
