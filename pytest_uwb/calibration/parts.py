"""What TS 103 052 allows of a path's parts: their bands (tables 4 and 5), and a fixture's validation (6.9)."""

from dataclasses import dataclass

from pytest_uwb.declare.bench import Path
from pytest_uwb.span import GHz, Span

# Table 4's first figure for each. Some makers' parts go higher, and are then declared without `connector`.
CONNECTORS_GHZ = {"n": 18, "sma": 18, "3.5-mm": 26.5, "2.92-mm": 40, "2.4-mm": 50, "1.85-mm": 65, "1-mm": 110}
# Table 5 ends with W, and takes Q to 55 GHz, where WR-22 ends at 50.
WAVEGUIDES_GHZ = {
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
}
MAX_FLATNESS_DB = 1.0  # 6.9.4, step 1
MAX_SHADOWING_DB = 2.0  # 6.9.4, step 2
MAX_COUPLING_VARIATION_DB = 2.0  # 6.9.1 c)
MAX_VSWR = 1.5  # 6.9.1 e)


@dataclass(frozen=True)
class FixtureFigure:
    """One figure of a fixture's validation, and the maximum that TS 103 052 6.9 allows."""

    fixture: str  # the path's name
    key: str  # under `fixture:` in the bench file
    value: float | None  # None if it is not known
    maximum: float
    unit: str
    is_measured: bool = False  # in this run

    @property
    def fault(self) -> str:
        """Why the fixture fails its validation by this figure, or nothing if it does not."""
        if self.value is None or self.value <= self.maximum:
            return ""
        excess = f"{self.key} is {self.value:g}, over {self.maximum:g} {self.unit}".strip()
        return f"fixture {self.fixture} fails its validation: {excess}"


def part_bands(path: Path) -> list[tuple[Span, str]]:
    """Return the band of each part that states a connector, a waveguide or a mixer, with the part in words."""
    found = []
    for n, element in enumerate(path.chain, start=1):
        name = f"{element.name or f'chain element {n}'} on path {path.name}"
        if element.connector:
            band = Span(0.0, CONNECTORS_GHZ[element.connector] * GHz)
            found.append((band, f"the {_connector_name(element.connector)} connector of {name}"))
        for letter in dict.fromkeys(filter(None, (element.mixer, element.waveguide))):
            low_ghz, high_ghz = WAVEGUIDES_GHZ[letter]
            found.append((Span(low_ghz * GHz, high_ghz * GHz), f"the {letter.upper()} band waveguide of {name}"))
    return found


def _connector_name(key: str) -> str:
    if key[0].isdigit():
        return key.replace("-", " ")
    return key.upper()


def fixture_figures(path: Path) -> list[FixtureFigure]:
    """Return the four figures of a fixture's validation, as the bench file states them."""
    fixture = path.fixture
    return [
        FixtureFigure(path.name, "flatness", fixture.flatness_db, MAX_FLATNESS_DB, "dB"),
        FixtureFigure(path.name, "shadowing", fixture.shadowing_db, MAX_SHADOWING_DB, "dB"),
        FixtureFigure(path.name, "coupling_variation", fixture.coupling_variation_db, MAX_COUPLING_VARIATION_DB, "dB"),
        FixtureFigure(path.name, "vswr", fixture.vswr, MAX_VSWR, ""),
    ]
