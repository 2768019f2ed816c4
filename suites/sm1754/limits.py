"""The keys of a limits file for this Recommendation, which states no limit itself."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from pytest_uwb.api import Limits, MHz, Table, kHz, levels_in
from pytest_uwb.api.keys import Drop, Frequency, Range, Share, Word

PROFILES = Path(__file__).parent / "profiles"


class ItuLimits(Limits):
    """The limits of a regulation that uses the methods of SM.1754. Every key is optional."""

    scope: Annotated[Literal["whole", "operating-range"], Word] = "whole"
    x_db: Drop = 23.0  # bounds the operating range for `scope`. The band of 2.1 is always 10 dB down
    permitted_range: Range | None = None  # of the -10 dB band
    # Where both are stated, the band must meet one of them.
    min_bandwidth_hz: Frequency | None = Field(None, alias="min_bandwidth")
    min_fractional_bandwidth: Share | None = None
    quasi_peak: Annotated[Table, levels_in(120 * kHz)] | None = None
    mean_psd: Annotated[Table, levels_in(1 * MHz)] | None = None
    peak_psd: Annotated[Table, levels_in(50 * MHz)] | None = None
    peak_at: Annotated[Literal["every-frequency", "highest-emission"], Word] = "every-frequency"
    spectral_lines: Annotated[Table, levels_in(None)] | None = None
    line_rbw_hz: Annotated[Frequency, Field(ge=1 * kHz, le=100 * kHz)] = Field(30 * kHz, alias="line_rbw")  # 2.8
    for_ground_radar: bool = False  # the limits are meant for the indirect emissions of 1.5
