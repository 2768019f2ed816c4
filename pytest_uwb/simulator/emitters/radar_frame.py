"""A radar that sends the chirps of its settings file."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from pytest_uwb.declare.settings.radar import Ramp
from pytest_uwb.simulator.emitters.carriers import Chirp, Tone
from pytest_uwb.simulator.emitters.emitter import Emitter, Waveform
from pytest_uwb.simulator.emitters.train import Train
from pytest_uwb.span import Span

_TIME_DIGITS = 12  # ramps whose times agree to a picosecond are alike


def ramp_emitters(ramps: Sequence[Ramp], frame_s: float, power_mw: float, harmonic: int) -> list[Emitter]:
    """Return one emitter for each kind of ramp, with the times at which the frame sends it.

    `power_mw` is the e.i.r.p. of one transmitter with no back-off.
    """
    starts_s = defaultdict(list)
    for ramp in ramps:
        starts_s[ramp._replace(start_s=0.0, length_s=round(ramp.length_s, _TIME_DIGITS))].append(ramp.start_s)
    emitters = []
    for kind, times_s in starts_s.items():
        train = Train(frame_s, kind.length_s, times_s[0], offsets_s=np.array(times_s) - times_s[0])
        emitters.append(Emitter(_waveform(kind, power_mw * kind.gain, harmonic), train))
    return emitters


def _waveform(ramp: Ramp, power_mw: float, harmonic: int) -> Waveform:
    low_hz, high_hz = sorted((ramp.start_hz * harmonic, ramp.stop_hz * harmonic))
    if low_hz == high_hz:
        return Tone(low_hz, power_mw)
    return Chirp(Span(low_hz, high_hz), power_mw, ramp.length_s, ramp.length_s, ramp.stop_hz < ramp.start_hz)
