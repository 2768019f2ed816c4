"""A signal source: a modulation, and the times at which it is on."""

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.simulator import gaussian
from pytest_uwb.simulator.emitters.train import Train, nested
from pytest_uwb.span import Span

_MIN_DUTY_CYCLE = 1e-12  # keeps a division finite


@dataclass(frozen=True, eq=False)
class Response:
    """A signal behind a filter or in a sensor. A pulse is held as the rectangle of the same peak and energy."""

    on_mw: Floats  # the mean while the train is on, averaged over each point's bin
    peak_mw: Floats  # the highest in each bin
    train: Train | None = None
    noise_like: bool = False  # its envelope is Rayleigh-distributed, up to the peak

    @classmethod
    def pulsed(
        cls, mean_mw: Floats, peak_mw: Floats, duty: Floats, period_s: float, start_s: Floats | float = 0.0
    ) -> "Response":
        """Return the response of pulses that are on for the share `duty` of each period. Powers are in mW."""
        duty = np.clip(duty, _MIN_DUTY_CYCLE, 1.0)
        return cls(mean_mw / duty, peak_mw, Train(period_s, duty * period_s, start_s))

    @property
    def mean_mw(self) -> Floats:
        """The mean power over all time, in mW."""
        return self.on_mw * self.train.duty if self.train else self.on_mw

    def scaled(self, gain: Floats | float) -> "Response":
        """Return the response with its powers multiplied by a ratio."""
        return replace(self, on_mw=self.on_mw * gain, peak_mw=self.peak_mw * gain)


class Waveform(ABC):
    """A modulation that runs without pause. Powers are e.i.r.p."""

    @property
    @abstractmethod
    def band(self) -> Span:
        """The range in which most of the power lies."""

    @property
    def skirt_hz(self) -> float:
        """How far the rest of the power reaches beyond the band, in Hz."""
        return 0.0

    @abstractmethod
    def filtered(self, tuned_hz: Floats, bin_hz: float, rbw_hz: float) -> Response:
        """Return the signal behind a filter that sweeps through a bin of `bin_hz` around each tuned frequency."""

    @abstractmethod
    def whole(self) -> Response:
        """Return the signal with no filter, as a power sensor or a diode detector receives it."""


@dataclass(frozen=True, eq=False)
class Emitter:
    """A waveform with its bursts, its level and its drift, as the device or an ambient source sends it."""

    waveform: Waveform
    bursts: Train | None = None
    gain: float = 1.0
    shift_hz: float = 0.0
    origin_s: float = 0.0  # the time from which its trains count
    passes: Train | None = None  # of a scanning beam
    gives_way: bool = False  # it is the device's transmitter
    while_avoiding: bool = False  # it takes the place of those that give way
    turning: Callable[[Floats], Floats] | None = None  # the share of `gain` over time, while the turntable turns
    harmonic: int = 1  # its drift in frequency is so many times that of the fundamental
    sequence: object = None  # emitters that share this object take turns, as the chirps of a frame do

    def can_meet(self, other: "Emitter") -> bool:
        """Return whether the other is a second emitter that can be on at the same moment."""
        return other is not self and (self.sequence is None or self.sequence is not other.sequence)

    @property
    def band(self) -> Span:
        """The range in which most of the power lies, after the drift."""
        return Span(self.waveform.band.low + self.shift_hz, self.waveform.band.high + self.shift_hz)

    def reach(self, rbw_hz: float) -> Span:
        """Return the range of tuned frequencies at which a filter of this width shows the emitter."""
        return self.band.widened(self.waveform.skirt_hz + gaussian.REACH * rbw_hz)

    def filtered(self, tuned_hz: Floats, bin_hz: float, rbw_hz: float) -> Response:
        """Return the emitter behind a filter that sweeps through a bin of `bin_hz` around each tuned frequency."""
        response = _filtered(self.waveform, (tuned_hz - self.shift_hz).tobytes(), bin_hz, rbw_hz)
        bursts = self.bursts
        ringing_s = gaussian.ringing_s(rbw_hz)
        if bursts and bursts.width_s < ringing_s:  # a narrow filter spreads a burst's energy in time
            longer_s = min(ringing_s, bursts.spacing_s)
            response, bursts = response.scaled(bursts.width_s / longer_s), replace(bursts, width_s=longer_s)
        return self._gated(response, bursts)

    def whole(self) -> Response:
        """Return the emitter with no filter, as a power sensor or a diode detector receives it."""
        return self._gated(self.waveform.whole(), self.bursts)

    def _gated(self, response: Response, bursts: Train | None) -> Response:
        train = nested(self.passes, bursts, response.train)
        train = train and replace(train, start_s=train.start_s + self.origin_s)
        return replace(response.scaled(self.gain), train=train)


def strongest_of_each_sequence(emitters: Sequence[Emitter]) -> list[Emitter]:
    """Return the emitters whose peaks can add up. Of those that take turns, only the strongest counts."""
    rising = sorted(emitters, key=lambda emitter: float(emitter.whole().peak_mw))
    return list({emitter.sequence or emitter: emitter for emitter in rising}.values())


@functools.lru_cache(maxsize=32)
def _filtered(waveform: Waveform, tuned: bytes, bin_hz: float, rbw_hz: float) -> Response:
    """Return `waveform.filtered` from a cache. A scan or a max hold asks for the same sweep hundreds of times."""
    return waveform.filtered(np.frombuffer(tuned), bin_hz, rbw_hz)


def nearest_in_bin(wanted_hz: Floats | float, tuned_hz: Floats, bin_hz: float) -> Floats:
    """Return the frequency in each point's bin that is nearest to the wanted one, in Hz."""
    return np.asarray(np.clip(wanted_hz, tuned_hz - bin_hz / 2, tuned_hz + bin_hz / 2))
