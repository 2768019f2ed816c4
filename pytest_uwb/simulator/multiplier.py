"""A frequency multiplier between the generator and a substitution antenna."""

from dataclasses import replace

import numpy as np

from pytest_uwb.arrays import from_db
from pytest_uwb.declare.bench import SubstitutionFeed
from pytest_uwb.simulator.emitters.emitter import Emitter
from pytest_uwb.simulator.paths import curve


def multiplied(signal: Emitter, feed: SubstitutionFeed | None) -> Emitter:
    """Return the generator's signal as it leaves the feed's multiplier, if there is one.

    More than its drive adds nothing. With less, the output falls by as many dB for each dB as its factor says.
    """
    if feed is None or feed.multiplier is None:
        return signal
    multiplier = feed.multiplier
    input_hz, input_mw = signal.band.centre, float(signal.whole().peak_mw)
    output_hz = multiplier.factor * input_hz
    drive = min(input_mw / float(from_db(multiplier.drive_dbm)), 1.0)
    output_mw = float(from_db(curve(multiplier.output)(np.array(output_hz)))) * drive**multiplier.factor
    return replace(signal, shift_hz=signal.shift_hz + output_hz - input_hz, gain=signal.gain * output_mw / input_mw)
