"""An analyser's external harmonic mixer."""

from dataclasses import dataclass, replace

from pytest_uwb.simulator.world import Arrival
from pytest_uwb.span import GHz, Span

IF_NOISE_FIGURE_DB = 10.0
WAVEGUIDES = {
    name: Span(low * GHz, high * GHz)
    for name, (low, high) in {
        "ka": (26.5, 40),
        "q": (33, 50),
        "u": (40, 60),
        "v": (50, 75),
        "e": (60, 90),
        "w": (75, 110),
        "f": (90, 140),
        "d": (110, 170),
        "g": (140, 220),
    }.items()
}


@dataclass(frozen=True)
class Mixing:
    """How the analyser uses its external mixer during a sweep."""

    waveguide: str
    if_hz: float
    identifies: bool  # a reference sweep follows the test sweep, with the oscillator on the other side
    threshold_db: float | None  # where the two differ by more, the analyser shows the lower

    def with_images(self, arrivals: list[Arrival], is_reference: bool) -> list[Arrival]:
        """Add each signal's image. It shows twice the IF below it in the test sweep, and above in the reference."""
        shift_hz = 2 * self.if_hz * (1 if is_reference else -1)
        return arrivals + [_image_of(arrival, shift_hz) for arrival in arrivals]


def _image_of(arrival: Arrival, shift_hz: float) -> Arrival:
    emitter = replace(arrival.emitter, shift_hz=arrival.emitter.shift_hz + shift_hz)
    return replace(arrival, emitter=emitter, gain=lambda shown_hz: arrival.gain(shown_hz - shift_hz))
