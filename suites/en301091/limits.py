"""The keys of a limits file for this standard."""

from pathlib import Path
from typing import Annotated

from pytest_uwb.api import Device, GHz, Limits, MHz, Span, Table, kHz, levels_in
from pytest_uwb.api.keys import Range

from . import site

PROFILES = Path(__file__).parent / "profiles"


class RadarLimits(Limits):
    """The permitted range (7.1.3), tables 1, 2, 4 and 5, and the receiver's limit (8.1.3)."""

    defaults = PROFILES / "_standard.yaml"

    permitted_range: Range = Span(76 * GHz, 77 * GHz)
    mean_eirp: Annotated[Table, levels_in(None)] | None = None
    peak_eirp: Annotated[Table, levels_in(None)] | None = None
    out_of_band: Annotated[Table, levels_in(1 * MHz)] | None = None
    spurious: Annotated[Table, levels_in(1 * MHz, 100 * kHz)] | None = None
    rx_spurious: Annotated[Table, levels_in(None)] | None = None

    def range_faults(self, distance_m: float, span: Span, name: str, device: Device) -> list[str]:
        """Return why B.1 rules out a path of this length, range and name for any of the device's modes."""
        bands = [mode.band for mode in device.modes if mode.band]
        parts = [part for side in site.SIDES if (part := span.overlap(side))]
        faults = (site.why_too_short(name, distance_m, part, device, band) for band in bands for part in parts)
        return list(dict.fromkeys(filter(None, faults)))
