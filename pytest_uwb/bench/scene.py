"""Everything about a measurement but the instrument's settings: the mode, state, condition and position."""

from dataclasses import dataclass
from typing import Literal

from pytest_uwb.declare.device import NORMAL, State

# A set-up other than the usual one. bench/stage.py has the words for each.
Arrangement = Literal["", "field-probe", "fed-fixture", "shadowed-fixture"]


@dataclass(frozen=True)
class Condition:
    """A temperature and a supply voltage. None leaves either as it is on the bench."""

    name: str = NORMAL
    temperature_c: float | None = None
    supply_v: float | None = None
    warm_up_s: float | None = None  # if stated, the device soaks unpowered and then transmits for this long


@dataclass(frozen=True)
class Position:
    """None leaves an axis where it is."""

    azimuth_deg: float | None = None
    elevation_deg: float | None = None
    height_m: float | None = None
    polarisation: Literal["horizontal", "vertical"] | None = None
    face: int | None = None  # on which the device lies: 1 is upright
    tuner_deg: float | None = None  # of a reverberation chamber

    def described(self) -> dict[str, str]:
        """Return the axes that are set, as text for a result."""
        axes = {
            "azimuth": (self.azimuth_deg, "°"),
            "elevation": (self.elevation_deg, "°"),
            "height": (self.height_m, " m"),
            "face": (self.face, ""),
            "tuner": (self.tuner_deg, "°"),
        }
        words = {name: f"{value:g}{unit}" for name, (value, unit) in axes.items() if value is not None}
        return words | ({"polarisation": self.polarisation} if self.polarisation else {})


@dataclass(frozen=True)
class Scene:
    """Everything about a measurement but the instrument's settings."""

    mode: str
    state: State = "transmit"
    condition: Condition = Condition()
    position: Position = Position()
    trial: int = 0  # another number makes a repeat a new measurement
    setting: str = ""  # names what a test may have changed on the device. Scenes with other words share no trace
    arrangement: Arrangement = ""
