"""The keys of a limits file for this Recommendation, which states no limit itself."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from pytest_uwb.api import FieldTable, Limits, MHz, Table, kHz, levels_in
from pytest_uwb.api.keys import Drop, Duration, Frequency, Range, Share, Word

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
    magnetic_field: FieldTable | None = None  # below 30 MHz
    mean_psd: Annotated[Table, levels_in(1 * MHz)] | None = None
    peak_psd: Annotated[Table, levels_in(50 * MHz)] | None = None
    peak_at: Annotated[Literal["every-frequency", "highest-emission"], Word] = "every-frequency"
    spectral_lines: Annotated[Table, levels_in(None)] | None = None
    line_rbw_hz: Annotated[Frequency, Field(ge=1 * kHz, le=100 * kHz)] = Field(30 * kHz, alias="line_rbw")  # 2.8
    for_ground_radar: bool = False  # the limits are meant for the indirect emissions of 1.5

    # What 47 CFR part 15 adds to the methods.
    bandwidth_at_one_time: bool = False  # 15.503(d): a sweep or a hop does not count towards the least width
    f_m_is_highest_of_all: bool = False  # 15.521(e): no emission of the transmitter is higher than that at f_M
    peak_window_in_range: bool = False  # 15.250(d)(3): the 50 MHz around f_M lie in `permitted_range`
    gated_on: bool = False  # 15.521(d): a gated pulse train is judged as if it were always on
    digital_circuitry: Annotated[Table, levels_in(1 * MHz)] | None = None  # 15.521(c)
    stops_within_s: Duration | None = Field(None, alias="stops_within")  # 15.519(a)(1): without an acknowledgement
