"""A virtual device that listens for other services, and gives way: detect and avoid, or listen before talk."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated

import numpy as np
from pydantic import Field

from pytest_uwb.arrays import Floats
from pytest_uwb.declare.model import Model
from pytest_uwb.declare.quantities import Decibels, Duration, Frequency, Power
from pytest_uwb.simulator.emitters.declared import linear
from pytest_uwb.simulator.emitters.emitter import Emitter
from pytest_uwb.simulator.emitters.pulses import Pulses
from pytest_uwb.span import EVERYWHERE, Span

PULSES_TO_DETECT = 5
_ROUNDING_DB = 0.01  # of a generator's level


@dataclass(frozen=True)
class Victim:
    """One signal of the generator, as it reaches the device."""

    number: int
    emitter: Emitter
    power_mw: float
    from_s: float
    to_s: float


@dataclass(frozen=True)
class Mute:
    band: Span
    gain: float
    from_s: float
    to_s: float


class Listening(Model):
    check_time_s: Duration = Field(alias="check_time")  # from power-on until it transmits
    threshold_dbm: Power = Field(alias="threshold")
    reaction_s: Duration = Field(alias="reaction")
    silence_s: Duration | None = Field(None, alias="silence")  # after the victim's end; else the check time
    bandwidth_hz: Frequency | None = Field(None, alias="bandwidth")  # around the victim; else everything
    depth_db: Annotated[Decibels, Field(ge=0, le=200)] = Field(100.0, alias="depth")
    misses: tuple[int, ...] = ()  # the generator's signals that it does not hear, counted from 1

    def mutes(self, on_s: float, victims: Sequence[Victim]) -> Iterator[Mute]:
        gain, ready_s = linear(-self.depth_db), on_s + self.check_time_s
        yield Mute(EVERYWHERE, gain, on_s, ready_s)
        for victim in victims:
            heard_s, waveform = max(victim.from_s, on_s), victim.emitter.waveform
            if isinstance(waveform, Pulses):
                heard_s += (PULSES_TO_DETECT - 1) * waveform.period_s + waveform.width_s
            is_weak = victim.power_mw < linear(self.threshold_dbm - _ROUNDING_DB)
            if is_weak or heard_s > victim.to_s or victim.number in self.misses:
                continue
            centre_hz = victim.emitter.band.centre
            band = Span(centre_hz, centre_hz).widened((self.bandwidth_hz or math.inf) / 2)
            from_s = heard_s if heard_s < ready_s else heard_s + self.reaction_s
            yield Mute(band, gain, from_s, victim.to_s + (self.silence_s or self.check_time_s))


class Peer(Model):
    """The receiver that acknowledges the device, and how long the device goes on without it."""

    timeout_s: Duration = Field(alias="timeout")  # after the last acknowledgement
    first_timeout_s: Duration | None = Field(None, alias="first_timeout")  # where none ever came; else the timeout
    retry_s: Duration | None = Field(None, alias="retry")  # the pause after which it transmits again, for good

    def mutes(self, on_s: float, peer_off_s: float) -> list[Mute]:
        """Return the silence of a device that was switched on at `on_s`, and whose peer went off at `peer_off_s`."""
        if math.isinf(peer_off_s):
            return []
        stop_s = peer_off_s + self.timeout_s
        if peer_off_s <= on_s:
            stop_s = on_s + (self.first_timeout_s or self.timeout_s)
        return [Mute(EVERYWHERE, linear(-200), stop_s, stop_s + (self.retry_s or math.inf))]


def stretches(mutes: Sequence[Mute], from_s: float, to_s: float) -> list[tuple[float, float, list[Mute]]]:
    """The time in parts during which the same mutes hold."""
    changes_s = {at_s for mute in mutes for at_s in (mute.from_s, mute.to_s) if from_s < at_s < to_s}
    return [
        (start_s, stop_s, [mute for mute in mutes if mute.from_s <= start_s < mute.to_s])
        for start_s, stop_s in pairwise([from_s, *sorted(changes_s), to_s])
    ]


def left_by(mutes: Sequence[Mute], frequency_hz: Floats) -> Floats:
    gain = np.ones_like(frequency_hz, dtype=np.float64)
    for mute in mutes:
        inside = (frequency_hz >= mute.band.low) & (frequency_hz <= mute.band.high)
        gain = np.where(inside, np.minimum(gain, mute.gain), gain)
    return gain
