"""The keys of a limits file for this standard."""

from pathlib import Path
from typing import Annotated

from pytest_uwb.api import GHz, Limits, MHz, Span, Table, kHz, levels_in
from pytest_uwb.declare.quantities import Range

PROFILES = Path(__file__).parent / "profiles"


class RadarLimits(Limits):
    defaults = PROFILES / "_standard.yaml"

    permitted_range: Range = Span(76 * GHz, 77 * GHz)
    mean_eirp: Annotated[Table, levels_in(None)] | None = None
    peak_eirp: Annotated[Table, levels_in(None)] | None = None
    out_of_band: Annotated[Table, levels_in(1 * MHz)] | None = None
    spurious: Annotated[Table, levels_in(1 * MHz, 100 * kHz)] | None = None
    rx_spurious: Annotated[Table, levels_in(None)] | None = None
