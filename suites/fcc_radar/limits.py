"""The keys of a limits file for the FCC's radar rules."""

from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, model_validator

from pytest_uwb.api import FieldTable, Limits, MHz, Span, Table, kHz, levels_in, ms
from pytest_uwb.api.keys import Decibels, Duration, Frequency, Model, Power, Range, Text, Use

PROFILES = Path(__file__).parent / "profiles"


class Elsewhere(Model):
    """The limits in the rest of the permitted range, outside a tier's own band."""

    mean_dbm: Power = Field(alias="mean")
    peak_dbm: Power = Field(alias="peak")


class Tier(Model):
    """One of the sets of conditions in 15.255, of which a radar must meet any one."""

    name: Text  # its paragraph
    range: Range  # in which the radar must stay
    uses: tuple[Use, ...] = ()  # to which it is open. If none is named, it is open to any use but on an aircraft
    peak_dbm: Power = Field(alias="peak")  # e.i.r.p.
    peak_conducted_dbm: Power | None = Field(None, alias="peak_conducted")
    mean_dbm: Power | None = Field(None, alias="mean")  # e.i.r.p., while the radar transmits
    off_time_s: Duration | None = Field(None, alias="off_time")  # the least in any window
    elsewhere: Elsewhere | None = None


class FccRadarLimits(Limits):
    """The limits of part 95 subpart M, which state `peak_eirp`, or those of 15.255, which state `tiers`."""

    permitted_range: Range = Span(0.0, 0.0)
    # 95.3367
    mean_eirp: Annotated[Table, levels_in(None)] | None = None
    peak_eirp: Annotated[Table, levels_in(None)] | None = None
    # 15.255(c)(2)
    tiers: Annotated[tuple[Tier, ...], Field(min_length=1)] | None = None
    off_time_window_s: Duration = Field(33 * ms, alias="off_time_window")
    shortest_off_time_s: Duration = Field(2 * ms, alias="shortest_off_time")  # a shorter pause does not count
    # 95.3379(a) and 15.255(d)
    magnetic_field: FieldTable | None = None  # below 30 MHz
    quasi_peak: Annotated[Table, levels_in(120 * kHz)] | None = None
    unwanted: Annotated[Table, levels_in(1 * MHz)] | None = None  # of the average
    longest_average_s: Duration | None = Field(None, alias="longest_average")  # 15.35(c)
    peak_over_average_db: Decibels | None = Field(None, alias="peak_over_average")  # 15.35(b)
    under_fundamental_to_hz: Frequency | None = Field(None, alias="under_fundamental_to")

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if not self.extends and not (self.permitted_range.width and (self.tiers or self.peak_eirp)):
            raise ValueError("state extends: part-95m or part-15.255, or else permitted_range with peak_eirp or tiers")
        return self
