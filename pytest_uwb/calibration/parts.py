"""What TS 103 052 allows of a path's parts: their bands (tables 4 and 5), and a fixture's validation (6.9)."""

from dataclasses import dataclass

from pytest_uwb.declare.bench import Path
from pytest_uwb.span import GHz, Span

# The table's first figure for each. Some makers' parts go higher, and are then declared without `connector`.
CONNECTORS_GHZ = {"n": 18, "sma": 18, "3.5-mm": 26.5, "2.92-mm": 40, "2.4-mm": 50, "1.85-mm": 65, "1-mm": 110}
# The table ends with W, and takes Q to 55 GHz, where WR-22 ends at 50.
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
}


@dataclass(frozen=True)
class Figure:
    """A declared figure, and the most that it may be."""

    key: str
    value: float | None
    most: float
    unit: str


def bands(path: Path) -> list[tuple[Span, str]]:
    """The band of each part that states one, with the part in words."""
    found = []
    for n, element in enumerate(path.chain, start=1):
        name = f"{element.name or f'chain element {n}'} on path {path.name}"
        if element.connector:
            kind = element.connector.replace("-", " ") if element.connector[0].isdigit() else element.connector.upper()
            found.append((Span(0.0, CONNECTORS_GHZ[element.connector] * GHz), f"the {kind} connector of {name}"))
        for band in dict.fromkeys(filter(None, (element.mixer, element.waveguide))):
            low, high = WAVEGUIDES_GHZ[band]
            found.append((Span(low * GHz, high * GHz), f"the {band.upper()} band waveguide of {name}"))
    return found


def fixture_figures(path: Path) -> list[Figure]:
    fixture = path.fixture
    return [
        Figure("flatness", fixture.flatness_db, 1.0, "dB"),
        Figure("shadowing", fixture.shadowing_db, 2.0, "dB"),
        Figure("coupling_variation", fixture.coupling_variation_db, 2.0, "dB"),
        Figure("vswr", fixture.vswr, 1.5, ""),
    ]


def fixture_faults(path: Path) -> list[str]:
    return [
        f"fixture {path.name} fails its validation: {one.key} is {one.value:g}, over {one.most:g} {one.unit}".strip()
        for one in fixture_figures(path)
        if one.value is not None and one.value > one.most
    ]
