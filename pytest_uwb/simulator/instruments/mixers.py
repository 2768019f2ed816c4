"""An analyser's external harmonic mixer."""

from dataclasses import dataclass, replace

from pytest_uwb.declare.bench import Path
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
        "j": (220, 325),
    }.items()
}
PRESET_HARMONICS = {"ka": 2, "q": 4, "u": 4, "v": 6, "e": 6, "w": 8, "f": 10, "d": 12, "g": 14, "j": 20}


@dataclass(frozen=True)
class Drive:
    """How an R&S analyser drives the mixer of one band."""

    ports: int
    harmonic: int
    bias_a: float


@dataclass(frozen=True)
class Mixing:
    """How the analyser uses its external mixer during a sweep."""

    waveguide: str
    if_hz: float
    identifies: bool  # a reference sweep follows the test sweep, with the oscillator on the other side
    threshold_db: float | None  # where the two differ by more, the analyser shows the lower
    drive: Drive | None = None  # None where the analyser offers no choice

    def with_images(self, arrivals: list[Arrival], is_reference: bool) -> list[Arrival]:
        """Add each signal's image. It shows twice the IF below it in the test sweep, and above in the reference."""
        shift_hz = 2 * self.if_hz * (1 if is_reference else -1)
        return arrivals + [image_of(arrival, shift_hz) for arrival in arrivals]


def is_received(path: Path, mixing: Mixing | None, usual_ports: int) -> bool:
    """Return whether a path ends at the selected input, with its mixer driven as it must be."""
    mixer = next((element for element in path.chain if element.mixer), None)
    if mixer is None or mixing is None:
        return mixer is None and mixing is None
    harmonic = mixer.harmonic or PRESET_HARMONICS[mixing.waveguide]
    needed = Drive(mixer.ports or usual_ports, harmonic, mixer.bias_a or 0.0)
    return mixer.mixer == mixing.waveguide and mixing.drive in (None, needed)


def image_of(arrival: Arrival, shift_hz: float) -> Arrival:
    """Return the image of a signal, which shows `shift_hz` higher at the same level."""
    emitter = replace(arrival.emitter, shift_hz=arrival.emitter.shift_hz + shift_hz)
    return replace(arrival, emitter=emitter, gain=lambda shown_hz: arrival.gain(shown_hz - shift_hz))
